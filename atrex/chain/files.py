"""A chain's text, from a plain or compressed file, a zip archive or a workbook."""

import bz2
import csv
import gzip
import io
import lzma
import re
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from datetime import date, time
from pathlib import Path
from typing import IO, Any, Final, NamedTuple

from atrex import text
from atrex.chain.problems import excerpt
from atrex.text import InputError

_COMPRESSED: Final[dict[bytes, Callable[[IO[bytes]], Any]]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_ZIP, _OLD_EXCEL = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_DAMAGE: Final = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_MAX_NESTING: Final = 3


class Part(NamedTuple):
    """One table's text, from a file that may hold several."""

    name: str  # of a sheet, or of a file in an archive
    text: str


class ChainText:
    """The sheets or files that hold quotes, one after another, as if they had been joined."""

    def __init__(self, path: Path, has_quotes: Callable[[str], bool]) -> None:
        parts = [part for part in _parts(text.read_bytes(path), path, "", 0) if part.text.strip()]
        wanted = [part for part in parts if has_quotes(part.text)] if len(parts) > 1 else parts
        wanted = wanted or [max(parts, key=lambda part: len(part.text), default=Part("", ""))]
        self.warnings = [
            f"{excerpt(part.name)} is skipped, as it holds no table of quotes"
            for part in parts
            if part not in wanted
        ]
        self.text = "\n".join(part.text for part in wanted)
        self._names = [part.name for part in wanted]
        self._starts = [0]
        for part in wanted[:-1]:
            self._starts.append(self._starts[-1] + part.text.count("\n") + 1)

    def located(self, message: str) -> str:
        """With each line number counted within its own sheet or file."""

        def place(match: re.Match[str]) -> str:
            at = bisect_right(self._starts, max(int(match[1]) - 1, 0)) - 1
            return f"line {int(match[1]) - self._starts[at]} of {excerpt(self._names[at])}"

        return re.sub(r"\bline ([0-9]{1,12})\b", place, message) if self._names[0] else message


def _parts(data: bytes, path: Path, name: str, depth: int) -> Iterator[Part]:
    """Known by their contents, since downloads are often misnamed."""
    place = path / name
    opener = next((opener for start, opener in _COMPRESSED.items() if re.match(start, data)), None)
    try:
        if depth < _MAX_NESTING and opener:
            unpacked = opener(io.BytesIO(data)).read(text.MAX_BYTES + 1)
            _check_size(len(unpacked), place)
            yield from _parts(unpacked, path, name, depth + 1)
        elif depth < _MAX_NESTING and data.startswith(_ZIP):
            yield from _archive(data, path, name, depth)
        elif data.startswith(_OLD_EXCEL):
            yield from _sheets(data, place)
        else:
            yield Part(name, text.decode(data, place))
    except _DAMAGE as error:
        raise InputError(f"{place}: it is damaged or cut short ({error})") from None


def _archive(data: bytes, path: Path, name: str, depth: int) -> Iterator[Part]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(sum(member.file_size for member in archive.infolist()), path / name)
    if any(re.match(r"xl/workbook\.|content\.xml$", each) for each in archive.namelist()):
        yield from _sheets(data, path / name)
        return
    unreadable: list[InputError] = []
    found = False
    for member in archive.infolist():
        if member.is_dir() or re.search(r"(^|/)(\.[^./]|__MACOSX/)", member.filename):
            continue
        try:
            content = archive.read(member)
        except (RuntimeError, NotImplementedError):
            why = "it is encrypted, or compressed in an unusual way; unpack it first"
            raise InputError(f"{path / name}: {why}") from None
        shown = re.sub(r"[^\w ./+()-]", "_", member.filename).lstrip("/")
        if re.search(r"\.(pdf|html?|docx?|png|jpe?g)$", shown, re.IGNORECASE):
            unreadable.append(InputError(f"{path / shown}: this is not a table of quotes"))
        else:
            found = True
            yield from _parts(content, path, shown, depth + 1)
    if unreadable and not found:
        raise unreadable[0]


def _sheets(data: bytes, place: Path) -> Iterator[Part]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            lines = io.StringIO()
            csv.writer(lines, lineterminator="\n").writerows(map(_cell, row) for row in rows)
            yield Part(name, lines.getvalue())
    except CalamineError as error:
        why = excerpt(str(error))
        raise InputError(f"{place}: the workbook cannot be read ({why}); save it as CSV") from None


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, date | time):
        return value.isoformat()
    return " ".join(str(value).split())  # on one line, so that a line's number is the row's


def _check_size(size: int, place: Path) -> None:
    if size > text.MAX_BYTES:
        raise InputError(f"{place}: unpacked, it is larger than {text.MAX_BYTES >> 20} MiB")
