"""Text files as people save them: any common encoding, any line ending."""

import codecs
import re
import stat
from collections.abc import Callable
from pathlib import Path
from typing import Final

MAX_BYTES: Final = 1 << 30

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)
# Without a mark, mostly-ASCII text shows its encoding by which of each four bytes are zero.
_ZEROS: Final[dict[tuple[int, ...], str]] = {
    (1, 2, 3): "UTF-32-LE",
    (0, 1, 2): "UTF-32-BE",
    (1, 3): "UTF-16-LE",
    (0, 2): "UTF-16-BE",
}
_SIGNATURES: Final = (
    (rb"(?s)PK\x03\x04.*(xl/|opendocument\.spreadsheet)", "a spreadsheet; save it as CSV"),
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet or another Office file; save it as CSV or plain text"),
    (rb"\x1f\x8b", "compressed with gzip; unpack it first"),
    (rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", "compressed; unpack it first"),
    (rb"(?s).{257}ustar[ \0]", "a tar archive; unpack it first"),
    (rb"PAR1\x15|ARROW1\0|SQLite format 3\0", "a binary table; export it as CSV"),
    (rb"%PDF-", "a PDF, not plain text"),
    (rb"\{\\rtf", "rich text; save it as plain text"),
)
_CONTROL: Final = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NOT_UTF8: Final = re.compile("[\udc80-\udcff]")  # as "surrogateescape" keeps such bytes
# The five bytes that Windows-1252 leaves undefined keep their Latin-1 meaning.
_LEGACY: Final = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class InputError(Exception):
    """A file that we cannot use. The message is one line for the user: the file, and why."""


def read_text(path: Path, warn: Callable[[str], None] | None = None) -> str:
    """The file's text, with no byte-order mark and with every line ending as a newline.

    A file cannot say which legacy code page it is in, so `warn` is told when one is assumed.
    """
    return decode(read_bytes(path), path, warn)


def decode(data: bytes, path: Path, warn: Callable[[str], None] | None = None) -> str:
    """As `read_text`, for a file that has been read or unpacked."""
    start = data[:4096]
    for signature, kind in _SIGNATURES:
        if re.match(signature, start):
            raise InputError(f"{path}: this is {kind}")
    text = _decode(data, path).replace("\ufeff", "")  # joined files have marks in the middle
    # CR CR LF is what Windows makes of a CSV that was written in text mode.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # DOS's end of file, which `copy a+b` still appends
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{path}: this is not a text file (control character {ord(control[0]):#04x} "
            f"on line {line})"
        )
    if legacy := _NOT_UTF8.search(text):
        line = text.count("\n", 0, legacy.start())
        # Byte by byte, so that a UTF-8 file with one line pasted from Windows reads right too.
        text = text.translate(_LEGACY)
        if warn:
            read = text.split("\n")[line].strip()[:100]
            warn(
                f"{path}:{line + 1}: this is not UTF-8, and was read as Windows-1252: `{read}`."
                " If that is wrong, save the file as UTF-8."
            )
    return text


def read_bytes(path: Path) -> bytes:
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"{path}: this is a folder, not a file")
        if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
            raise InputError(f"{path}: this is a device or a socket, not a file")
        data = bytearray()
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                data += block
                if len(data) > MAX_BYTES:
                    raise InputError(f"{path}: the file is larger than {MAX_BYTES >> 20} MiB")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name") from None
    return bytes(data)


def _decode(data: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding := marked or _ZEROS.get(_zero_places(data[:4096])):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            damage = f"damaged {encoding} text" if marked else "not a text file"
            raise InputError(f"{path}: this is {damage} (at byte {error.start})") from None
    return data.decode(errors="surrogateescape")


def _zero_places(start: bytes) -> tuple[int, ...]:
    return tuple(at for at in range(4) if 2 * start[at::4].count(0) > len(start[at::4]))
