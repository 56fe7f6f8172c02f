"""Tells quotes from the notes between them, and refuses a row whose cells may have shifted."""

import re
from collections.abc import Callable, Iterator
from typing import Final

from atrex.chain.dates import possible_dates
from atrex.chain.header_search import is_header
from atrex.chain.headers import normalize
from atrex.chain.layout import Layout
from atrex.chain.numbers import is_number
from atrex.chain.problems import ChainError, Warnings, excerpt
from atrex.chain.symbols import is_symbol
from atrex.chain.table import Row, Table

_REMARK: Final = re.compile(r"#(?![A-Z/0]+[!?]?$)|//")  # but not a spreadsheet's #N/A or #REF!
_TOTAL: Final = re.compile(r"(grand |sub-?)?totals?\b|(sum|average|count)\b", re.IGNORECASE)
# thinkorswim's heading for an expiry: its date, the days to go, and what a contract delivers.
_SECTION: Final = re.compile(r"[0-9]{1,2} [A-Za-z]{3} [0-9]{2} +\([0-9]+\) +(.+)")
_SPLIT_NUMBER: Final = re.compile(r"\$?[0-9]+,([0-9]{1,2}|[0-9]{3}(\.[0-9]+)?)")


def quote_rows(table: Table, layout: Layout, warnings: Warnings) -> Iterator[Row]:
    header = list(map(normalize, table.header.cells))
    series, expiries = layout.places("series"), layout.places("expiry")
    numeric = layout.places("strike", "strike_x1000", "bid", "ask")
    needed = max(numeric + series, default=0) + 1
    is_standard = True
    for title in table.titles:
        is_standard = _section_is_standard(title, warnings, default=is_standard)
        if any(map(is_symbol, title.cells)):
            warnings.add("note", title.line, f"skipped, as it is above the header: {_start(title)}")
    # Nearly every row is plainly a quote, and is spared the tests for anything else.
    at_number, at_name = (numeric or [0])[0], (series or expiries or [0])[0]
    names_series: Callable[[str], object] = is_symbol if series else possible_dates
    for row in table.rows():
        cells = row.cells
        if (
            len(cells) == len(header)
            and cells[0][:1].isalnum()
            and is_number(cells[at_number])
            and names_series(cells[at_name])
            and is_standard
            and (series or expiries)
        ):
            yield row
            continue
        if not any(map(is_symbol, map(row.cell, series))) or _REMARK.match(row.cells[0]):
            if _SECTION.fullmatch(row.cells[0]):
                is_standard = _section_is_standard(row, warnings)
                continue
            if _repeats(row, header):
                continue
            if _is_note(row, expiries, numeric, needed):
                if is_header(row.cells):
                    cause = "a second table with other columns starts here"
                    raise ChainError(f"{cause}; save the one that you want by itself", row.line)
                warnings.add("note", row.line, f"skipped, as it is not a quote: {_start(row)}")
                continue
        if len(row.cells) != len(header) and not _has_one_side(row, layout):
            _check_width(row, table, needed, warnings)
        if is_standard:
            yield row


def _section_is_standard(row: Row, warnings: Warnings, *, default: bool = True) -> bool:
    """Mini and adjusted options have roots of their own, which thinkorswim does not give."""
    if not (heading := _SECTION.fullmatch(row.cells[0])):
        return default
    if re.fullmatch(r"100(?: +\(?[A-Za-z ]+\)?)*", heading[1]):
        return True
    text = f"this section is left out, as its contracts are not for 100 shares: {_start(row)}"
    warnings.add("section", row.line, text)
    return False


def _has_one_side(row: Row, layout: Layout) -> bool:
    """Side by side, a row may end where the columns of a put that is not listed would begin."""
    if len(layout.prefixes) < 2:
        return False
    sides = [
        [at for field, at in layout.sources.items() if field.startswith(prefix) and type(at) is int]
        for prefix in layout.prefixes
    ]
    left, right = sorted(sides, key=lambda places: max(places, default=0))
    shared = [at for at in layout.places("strike", "strike_x1000") if at not in right]
    return max(left + shared, default=0) < len(row.cells) <= min(right, default=0)


def _start(row: Row) -> str:
    return excerpt(" ".join(filter(None, row.cells)))


def _repeats(row: Row, header: list[str]) -> bool:
    """Joined files repeat the header."""
    return any(header) and all(normalize(row.cell(at)) == name for at, name in enumerate(header))


def _is_note(row: Row, expiries: list[int], numeric: list[int], needed: int) -> bool:
    first = next(filter(None, row.cells))
    if _REMARK.match(first):
        return True
    if any(possible_dates(row.cell(at)) for at in expiries):
        return sum(map(bool, row.cells)) == 1  # a date alone heads a section
    if any(map(is_symbol, row.cells)):
        return False
    if _TOTAL.match(first) or (len(row.cells) < needed and " " in first):
        return True
    return not any(is_number(row.cell(at)) for at in numeric)


def _check_width(row: Row, table: Table, needed: int, warnings: Warnings) -> None:
    cells, width = row.cells, len(table.header.cells)
    count = f"the row has {len(cells)} cells and the header has {width}"
    usual = len(cells) == table.usual_width
    if len(cells) < needed:
        raise ChainError(f"{count}; is it cut short?", row.line)
    if len(cells) < width:
        if not usual:
            warnings.add("short", row.line, f"{count}; the last ones are taken as empty")
        return
    # Some programs end every row with a separator. Otherwise a comma may have split a number.
    split = table.separator == "," and any(
        _SPLIT_NUMBER.fullmatch(f"{cells[at]},{cells[at + 1]}") for at in range(needed)
    )
    if any(cells[width:]) or (split and not (usual and len(cells) == width + 1)):
        hint = "; a number with a comma in it needs quotation marks" if split else ""
        raise ChainError(count + hint, row.line)
