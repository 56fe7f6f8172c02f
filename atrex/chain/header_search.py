"""Finds the header line and the separator, by the rows that each candidate explains."""

import csv
import re
from collections.abc import Collection, Iterator
from typing import Final, NamedTuple

from atrex.chain.headers import meaning, normalize
from atrex.chain.numbers import is_number
from atrex.chain.problems import ChainError
from atrex.chain.symbols import is_symbol

SEPARATORS: Final = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe"}
TITLE_LINES: Final = 100
_ROWS_TRIED: Final = 50


class Header(NamedTuple):
    """The header's cells, and the lines that it takes up."""

    start: int
    end: int  # a wrapped header cell spans lines; a file with no header has start == end
    separator: str
    cells: list[str]


def is_header(cells: list[str]) -> bool:
    return {"bid", "ask"} <= _fields(cells) and not any(is_number(cell) for cell in cells[1:])


def find_header(lines: list[str], columns: Collection[str]) -> Header:
    """`columns` are the headers, or the column numbers, that the user gave."""
    named = {normalize(name) for name in columns if not name.startswith("@")} - {""}
    candidates, known = [], []
    for candidate in _candidates(lines):
        candidates.append(candidate)
        if is_header(candidate.cells) and len(candidate.cells) >= 3:
            # The underlying's own quote often comes first, under a Bid and an Ask of its own.
            if _explains_options(candidate, lines, named):
                return candidate
            known.append(candidate)

    def merit(candidate: Header) -> tuple[int, int]:
        cells = candidate.cells
        given = named & set(map(normalize, cells))
        return len(_fields(cells)) + len(given), sum(map(bool, cells))

    # With no header that we know, the likeliest line lets the next message list its columns.
    words = [each for each in candidates if not _values(each.cells) or _counts_up(each.cells)]
    first = _first_quote_row([each for each in candidates if each not in words])
    if first:
        above = [each for each in words if each.start < first.start]
        words = [each for each in above if _heads(each, first)] or [*filter(known.count, above)]
        if not words and any(map(str.isdigit, named)):
            return Header(first.start, first.start, first.separator, [""] * len(first.cells))
        words = words or [each for each in above if merit(each)[0] >= 2]
    elif known:
        return known[0]
    if words and merit(best := max(words, key=merit))[1] >= 2:
        return best
    if kind := {"{": "JSON", "[": "JSON", "<": "HTML or XML"}.get(_first_character(lines)):
        raise ChainError(f"this looks like {kind}, and a chain is a CSV file")
    by_number = "; or give each column's number, as in --chain-column bid=2 --chain-column ask=3"
    raise ChainError(
        f"no header in the first {TITLE_LINES} lines: one must name the columns, as in "
        "series,bid,ask, with commas, semicolons, tabs or pipes between them"
        + (by_number if first else "")
    )


def has_quotes(text: str, columns: Collection[str]) -> bool:
    """Whether a sheet, or a file in an archive, is a table of options."""
    lines = [line + "\n" for line in text.split("\n", 2 * TITLE_LINES)[: 2 * TITLE_LINES]]
    try:
        header = find_header(lines, columns)
    except ChainError:
        return False
    return _explains_options(header, lines, set(map(normalize, columns)) - {""})


def split_cells(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first row's cells, and how many lines it takes."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return cleaned(next(reader, [])), reader.line_num
    except csv.Error:
        return [], 1


def cleaned(raw: list[str]) -> list[str]:
    row = "".join(raw)
    if "=" in row or "'" in row or "\u200b" in row:
        return [_unwrapped(cell.replace("\u200b", "").strip()) for cell in raw]
    return list(map(str.strip, raw))


def _unwrapped(cell: str) -> str:
    """="1.05" and '1.05 are how a spreadsheet is told to leave a value alone."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")


def _fields(cells: list[str]) -> set[str]:
    found = filter(None, map(meaning, cells))
    return {known.field.removeprefix("call_").removeprefix("put_") for known in found}


def _explains_options(header: Header, lines: list[str], named: set[str]) -> bool:
    """Whether a row with a series in it follows, before any other header does."""
    strikes = [
        at
        for at, name in enumerate(header.cells)
        if "strike" in _fields([name]) or not named.isdisjoint((normalize(name), str(at + 1)))
    ]
    for line in lines[header.end : header.end + _ROWS_TRIED]:
        cells = split_cells([line], header.separator)[0]
        if cells != header.cells and is_header(cells):
            return False
        has_strike = any(is_number(cells[at]) for at in strikes if at < len(cells))
        if has_strike or any(map(is_symbol, cells)):
            return True
    return False


def _values(cells: list[str]) -> int:
    return sum(is_symbol(cell) or is_number(cell) for cell in cells)


def _counts_up(cells: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2."""
    return list(filter(None, cells)) == [str(n) for n in range(sum(map(bool, cells)))]


def _first_quote_row(rows: list[Header]) -> Header | None:
    """Split by the separator that makes the most sense of it: 1,05;1,10 has two numbers."""
    rows = [row for row in rows if _values(row.cells) >= 3]
    rows = [row for row in rows if any(map(is_symbol, row.cells))] or rows
    same_line = [row for row in rows if row.start == rows[0].start]
    return max(same_line, key=lambda row: _values(row.cells), default=None)


def _heads(line: Header, row: Header) -> bool:
    """A title has fewer cells than the rows have, or only empty ones more."""
    filled = sum(map(bool, line.cells))
    return line.separator == row.separator and filled >= max(sum(map(bool, row.cells)) - 1, 3)


def _first_character(lines: list[str]) -> str:
    return "".join(lines[:TITLE_LINES]).lstrip()[:1]


def _candidates(lines: list[str]) -> Iterator[Header]:
    separators = list(SEPARATORS)
    for at, line in enumerate(lines[:TITLE_LINES]):
        if declared := re.match(r'"?sep=([^"\n])"?[,;\s]*$', line, re.IGNORECASE):
            separators.insert(0, declared[1])
            continue
        for separator in separators:
            cells, used = split_cells(lines[at : at + 20], separator)
            # A title's stray quotation mark would swallow the real header.
            if any(cell.count(separator) > 1 and "\n" in cell for cell in cells):
                continue
            if len(cells) > 1:
                yield Header(at, at + used, separator, cells)
