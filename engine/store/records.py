"""The stored files: a line that names the format, then checksummed records."""

import mmap
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from zlib import crc32

FORMAT = 2
HEADER = b"ATREX %04d\n" % FORMAT

# The length has its own checksum, so that a damaged one is never taken for a torn tail.
_PREFIX = struct.Struct("<III")  # length, checksum of the length, checksum of the payload
_EMPTY_SECTOR = bytes(512)


class DataError(Exception):
    """The data folder cannot be used. Nothing in it has been changed."""


class TornError(DataError):
    """The file ends in a record that was never finished."""

    def __init__(self, path: Path, offset: int) -> None:
        super().__init__(f"{path} is damaged at offset {offset}: the record is incomplete")
        self.path, self.offset = path, offset


def pack(payload: bytes) -> bytes:
    size = len(payload)
    return _PREFIX.pack(size, crc32(size.to_bytes(4, "little")), crc32(payload)) + payload


def scan(path: Path, offset: int = len(HEADER)) -> Iterator[tuple[int, bytes]]:
    """Each record's offset and payload, from the one at `offset`."""
    with path.open("rb") as file:
        _format(path, file.read(len(HEADER)))
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            while offset < len(data):
                if (payload := _record_at(data, offset)) is None:
                    raise _fault(path, data, offset)
                yield offset, payload
                offset += _PREFIX.size + len(payload)


def damaged(path: Path, offset: int, why: str) -> DataError:
    return DataError(f"{path} is damaged at offset {offset}: {why}")


def format_of(path: Path) -> int:
    with path.open("rb") as file:
        return _format(path, file.read(len(HEADER)))


def _format(path: Path, header: bytes) -> int:
    if not (found := re.fullmatch(rb"ATREX (\d{4})\n", header)) or not int(found[1]):
        raise damaged(path, 0, "it does not begin as an Atrex data file")
    if (number := int(found[1])) > FORMAT:
        raise DataError(
            f"{path} has format {number} at offset 6, and this release reads up to"
            f" format {FORMAT}; use a later release"
        )
    return number


def _length_at(data: mmap.mmap, offset: int) -> int | None:
    if offset + _PREFIX.size > len(data):
        return None
    size, check, _ = _PREFIX.unpack_from(data, offset)
    return size if check == crc32(data[offset : offset + 4]) else None


def _record_at(data: mmap.mmap, offset: int) -> bytes | None:
    if not (size := _length_at(data, offset)):
        return None
    payload = data[offset + _PREFIX.size : offset + _PREFIX.size + size]
    whole = len(payload) == size and crc32(payload) == _PREFIX.unpack_from(data, offset)[2]
    return payload if whole else None


def _fault(path: Path, data: mmap.mmap, offset: int) -> DataError:
    """A write that was cut short is the last thing in the file, and has bytes missing.

    After a power cut the missing bytes may read as zeros. No whole payload ends in one.
    """
    rest = data[offset + _PREFIX.size :]
    if (size := _length_at(data, offset)) is not None:
        unwritten = len(rest) < size or rest.endswith(b"\0") or _EMPTY_SECTOR in rest
        torn = unwritten and not rest[size:].strip(b"\0")
    elif rest and crc32(rest) == _PREFIX.unpack_from(data, offset)[2]:
        torn = False
    else:
        torn = not any(_record_at(data, later) for later in range(offset + 1, len(data)))
    return TornError(path, offset) if torn else damaged(path, offset, "the checksum is wrong")
