"""Reading a data folder: numbered segments, each a snapshot and the journal of what followed."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec
from msgspec import Raw, Struct, msgpack

from engine.model.state import MarketState
from engine.store import effects, records
from engine.store.records import DataError

_OFFSET_BITS = 40
_T = TypeVar("_T")


class Batch(Struct, array_like=True):
    """One record: commands, the messages that they caused, and what they did to the market."""

    commands: Raw  # each with the time at which it was applied; recovery does not read them
    gateway: Raw
    effects: Raw = Raw()  # format 1 has none


class SnapshotHead(Struct, tag=True):
    """A snapshot file's first record."""

    folder_id: str  # tells this folder's routes from those of an earlier, discarded one
    gateway: Raw


class SnapshotPart(Struct, tag=True):
    """Some of the market's rows."""

    state: MarketState


class SnapshotEnd(Struct, tag=True):
    """Trading goes on while the parts are written, so they agree only from this position."""

    whole_at: int
    complete: bool = True  # so that the record never ends in a zero byte; see records.py


class Snapshot(NamedTuple):
    """A snapshot that has been read, with its parts put together."""

    folder_id: str
    gateway: Raw
    state: MarketState
    whole_at: int


_SnapshotRecord: Any = SnapshotHead | SnapshotPart | SnapshotEnd


def position_of(segment: int, offset: int) -> int:
    return segment << _OFFSET_BITS | offset


def segment_of(position: int) -> int:
    return position >> _OFFSET_BITS


def offset_of(position: int) -> int:
    return position % (1 << _OFFSET_BITS)


class Folder:
    """Reads a data folder. That is safe while an exchange is writing to it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def snapshots(self) -> list[int]:
        return self._numbers("snapshot", "bin")

    def journals(self) -> list[int]:
        return self._numbers("journal", "log")

    def format(self, segment: int) -> int:
        return records.format_of(self.snapshot_path(segment))

    def snapshot(self, segment: int) -> Snapshot:
        """One of the current format; migration.py reads the earlier ones."""
        path, state = self.snapshot_path(segment), MarketState()
        head: SnapshotHead | None = None
        for offset, payload in records.scan(path):
            match decode(payload, _SnapshotRecord, path, offset):
                case SnapshotHead() as found:
                    head = found
                case SnapshotPart(part):
                    effects.lay_over(state, part)
                case SnapshotEnd(whole_at) if head:
                    return Snapshot(head.folder_id, head.gateway, state, whole_at)
        raise records.damaged(path, path.stat().st_size, "the snapshot is incomplete")

    def batches(self, segment: int) -> Iterator[tuple[int, Batch]]:
        """A segment's records with their positions. Raises TornError after the last whole one."""
        path = self.journal_path(segment)
        if not path.exists():
            raise DataError(f"{path} is missing")
        for offset, payload in records.scan(path):
            yield position_of(segment, offset), decode(payload, Batch, path, offset)

    def read(self, part: Raw, kind: type[_T], position: int) -> _T:
        """Decode a part of the batch that is at this position."""
        return decode(part, kind, self.journal_path(segment_of(position)), offset_of(position))

    def gateway_parts(self, position: int, until: int) -> list[Raw]:
        """The gateway's part of each record from one position to another, in the same segment."""
        path, found = self.journal_path(segment_of(position)), []
        for offset, payload in records.scan(path, offset_of(position)):
            found.append(decode(payload, Batch, path, offset).gateway)
            if offset >= offset_of(until):
                return found
        raise records.damaged(path, offset_of(until), "the file ends before this record")

    def size(self) -> int:
        total = 0
        for path in *self.path.glob("journal-*.log"), *self.path.glob("snapshot-*.bin"):
            with suppress(FileNotFoundError):  # old segments are deleted in another thread
                total += path.stat().st_size
        return total

    def journal_path(self, segment: int) -> Path:
        return self.path / f"journal-{segment:06d}.log"

    def snapshot_path(self, segment: int) -> Path:
        return self.path / f"snapshot-{segment:06d}.bin"

    def _numbers(self, stem: str, suffix: str) -> list[int]:
        names = (path.stem.partition("-")[2] for path in self.path.glob(f"{stem}-*.{suffix}"))
        return sorted(int(name) for name in names if name.isdecimal())


def decode(payload: bytes | Raw, kind: type[_T], path: Path, offset: int) -> _T:
    try:
        return msgpack.decode(payload, type=kind)
    except msgspec.DecodeError as error:
        raise records.damaged(path, offset, f"the record cannot be read ({error})") from None
