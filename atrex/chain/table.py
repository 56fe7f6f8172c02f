"""Finds the table in a text: its separator, its header, and its rows with their line numbers."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Final, NamedTuple

from atrex.chain.headers import meaning, normalize
from atrex.chain.numbers import is_number
from atrex.chain.problems import ChainError
from atrex.chain.symbols import is_symbol

SEPARATORS: Final = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe"}
TITLE_LINES: Final = 100
SAMPLE_ROWS: Final = 1000


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, at: int) -> str:
        return self.cells[at] if at < len(self.cells) else ""


class _Header(NamedTuple):
    start: int
    end: int  # a spreadsheet's wrapped header cell spans lines
    separator: str
    cells: list[str]


class Table:
    """The header of a CSV text, the titles above it and the rows under it."""

    def __init__(self, text: str, named: Collection[str]) -> None:
        """`named` are headers that the user gave: they help to find the header line."""
        if not text.strip():
            raise ChainError("the file is empty")
        self._lines = [line + "\n" for line in text.split("\n")]
        found = _find_header(self._lines, {normalize(name) for name in named} - {""})
        self._start = found.end
        self.separator = found.separator
        self.header = Row(found.start + 1, found.cells)
        self.titles = [
            Row(at + 1, cells)
            for at in range(found.start)
            if any(cells := _split(self._lines[at : at + 1], self.separator)[0])
        ]
        self.sample = list(islice(self.rows(), SAMPLE_ROWS))
        widths = Counter(len(row.cells) for row in self.sample)
        self.usual_width = max(widths, key=widths.__getitem__, default=0)

    def rows(self) -> Iterator[Row]:
        """The rows under the header that are not empty."""
        lines = islice(self._lines, self._start, None)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = self._start + 1
        try:
            for raw in reader:
                following = self._start + reader.line_num + 1
                if following > line + 1 and any(self._hides_rows(cell) for cell in raw):
                    raise ChainError('a quotation mark (") is opened and not closed', line)
                if any(cells := _cleaned(raw)):
                    yield Row(line, cells)
                line = following
        except csv.Error:
            raise ChainError("a cell is too long; is a quotation mark not closed?", line) from None

    def label(self, at: int) -> str:
        """A column as --chain-column takes it: by its header, or by number if that is unclear."""
        name = self.header.cells[at]
        unique = sum(normalize(other) == normalize(name) for other in self.header.cells) == 1
        return name if name and unique and name.isprintable() and len(name) <= 40 else str(at + 1)

    def _hides_rows(self, cell: str) -> bool:
        return "\n" in cell and cell.count(self.separator) >= len(self.header.cells) - 1


def is_header(cells: list[str]) -> bool:
    fields = _fields(cells)
    return {"bid", "ask"} <= fields and not any(is_number(cell) for cell in cells[1:])


def _fields(cells: list[str]) -> set[str]:
    found = filter(None, map(meaning, cells))
    return {known.field.removeprefix("call_").removeprefix("put_") for known in found}


def _find_header(lines: list[str], named: set[str]) -> _Header:
    candidates = []
    for candidate in _candidates(lines):
        if is_header(candidate.cells) and len(candidate.cells) >= 3:
            return candidate
        candidates.append(candidate)

    def merit(candidate: _Header) -> tuple[int, int]:
        cells = candidate.cells
        return len(_fields(cells)) + len(named & set(map(normalize, cells))), sum(map(bool, cells))

    # With no header that we know, the likeliest line lets the next message list its columns.
    words = [c for c in candidates if not any(is_symbol(x) or is_number(x) for x in c.cells)]
    if words and merit(best := max(words, key=merit))[1] >= 2:
        return best
    first = "".join(lines[:TITLE_LINES]).lstrip()[:1]
    if kind := {"{": "JSON", "[": "JSON", "<": "HTML or XML"}.get(first):
        raise ChainError(f"this looks like {kind}, and a chain is a CSV file")
    raise ChainError(
        f"no header in the first {TITLE_LINES} lines: one must name the columns, as in "
        "series,bid,ask, with commas, semicolons, tabs or pipes between them"
    )


def _candidates(lines: list[str]) -> Iterator[_Header]:
    separators = list(SEPARATORS)
    for at, line in enumerate(lines[:TITLE_LINES]):
        if declared := re.match(r'"?sep=([^"\n])"?[,;\s]*$', line, re.IGNORECASE):
            separators.insert(0, declared[1])
            continue
        for separator in separators:
            cells, used = _split(lines[at : at + 20], separator)
            # A title's stray quotation mark would swallow the real header.
            if any(cell.count(separator) > 1 and "\n" in cell for cell in cells):
                continue
            if len(cells) > 1:
                yield _Header(at, at + used, separator, cells)


def _split(lines: list[str], separator: str) -> tuple[list[str], int]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return _cleaned(next(reader, [])), reader.line_num
    except csv.Error:
        return [], 1


def _cleaned(raw: list[str]) -> list[str]:
    row = "".join(raw)
    if "=" in row or "'" in row or "\u200b" in row:
        return [_unwrapped(cell.replace("\u200b", "").strip()) for cell in raw]
    return list(map(str.strip, raw))


def _unwrapped(cell: str) -> str:
    """="1.05" and '1.05 are how a spreadsheet is told to leave a value alone."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")
