"""Reads a chain in two passes: the first learns how the file writes numbers and dates."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from types import MappingProxyType
from typing import Final, Literal, NamedTuple

from atrex.chain.collector import QuoteCollector
from atrex.chain.dates import Order, proven_order, time_of_day
from atrex.chain.days import DayFilter, day_field
from atrex.chain.layout import Layout, find_layout
from atrex.chain.model import Chain
from atrex.chain.numbers import Numbers, decimal_mark
from atrex.chain.problems import ChainError, Warnings, excerpt
from atrex.chain.row_reader import RowReader
from atrex.chain.shape import quote_rows
from atrex.chain.symbols import read_symbol
from atrex.chain.table import SEPARATORS, Table
from atrex.chain.times import TimesCollector
from atrex.text import InputError, read_text
from engine.model.series import split

_MARKS: Final = {"point": ".", "comma": ","}


class _Conventions(NamedTuple):
    mark: str | None
    order: Order | None
    days: dict[str, int]


def read_chain(
    path: Path,
    *,
    day: str | None = None,
    dates: Order | None = None,
    columns: Mapping[str, str] = MappingProxyType({}),
    decimal: Literal["point", "comma"] | None = None,
    replay: bool = False,
) -> Chain:
    """Raises InputError. The keywords are the --chain-... flags; `replay` keeps every time."""
    text = read_text(path)
    try:
        if dates not in {None, "dmy", "mdy"}:
            raise ChainError(f"--chain-dates is dmy or mdy, not {dates!r}")
        if decimal not in {None, *_MARKS}:
            raise ChainError(f"--chain-decimal is point or comma, not {decimal!r}")
        wanted = _wanted_day(day)
        table = Table(text, columns.values())
        if not table.sample:
            raise ChainError("there are no quotes under the header", table.header.line)
        layout = find_layout(table, columns)
        return _read(path, table, layout, wanted, dates, _MARKS.get(decimal or ""), replay=replay)
    except ChainError as error:
        where = f"{path}, line {error.line}" if error.line else path
        raise InputError(f"{where}: {error}") from None


def _wanted_day(day: str | None) -> date | None:
    try:
        return None if day is None else date.fromisoformat(day)
    except ValueError:
        raise ChainError(f"--chain-day {excerpt(day or '')} is not a day as YYYY-MM-DD") from None


def _read(
    path: Path,
    table: Table,
    layout: Layout,
    wanted: date | None,
    order: Order | None,
    mark: str | None,
    *,
    replay: bool,
) -> Chain:
    found = _conventions(table, layout)
    order, mark = order or found.order, mark or found.mark
    days = DayFilter(layout, found.days if wanted or not replay else {}, order, wanted)
    warnings = Warnings()
    cells, market = RowReader(layout, Numbers(mark), order, warnings), QuoteCollector(warnings)
    by_time = TimesCollector(warnings, order)
    first_fault, faults = None, 0
    for row in days.select(quote_rows(table, layout, warnings)):
        try:
            quotes = list(cells.quotes(row))
        except ValueError as error:  # the engine's own checks of a series, too
            first_fault = first_fault or (str(error), row.line)
            faults += 1
            continue
        time = layout.cell(row, "time") or layout.cell(row, "day")
        for quote in quotes:
            if replay:
                by_time.add(quote, row.line, layout.cell(row, "day"), layout.cell(row, "time"))
            else:
                market.add(quote, row.line, time_of_day(time) if time else None)
    if first_fault:
        cause, line = first_fault
        raise ChainError(cause + f" (the first of {faults:,} bad rows)" * (faults > 1), line)
    times = by_time.times() if replay else []
    rows = times[0][1] if replay else market.rows()
    separator = SEPARATORS.get(table.separator, repr(table.separator))
    form = [f"header on line {table.header.line}", f"{separator} between cells"]
    form += ["decimal comma"] * (mark == ",") + [f"dates as {order}"] * bool(order)
    reading = [", ".join(form), *layout.describe(table), *days.summary]
    if times:
        span = timedelta(microseconds=times[-1][0] - times[0][0])
        reading.append(f"to replay: {len(times):,} times over {span}; the first is described here")
    return Chain(path, rows, warnings.lines(), reading, times)


def _conventions(table: Table, layout: Layout) -> _Conventions:
    numeric, field = layout.places("bid", "ask", "strike"), day_field(layout)
    numbers: set[str] = set()
    expiries: dict[str, str] = {}
    days: dict[str, int] = {}
    for row in quote_rows(table, layout, Warnings()):
        numbers.update(map(row.cell, numeric))
        expiries.setdefault(
            layout.cell(row, "expiry"), layout.cell(row, layout.prefixes[0] + "series")
        )
        days.setdefault(layout.cell(row, field), row.line)
    mark = decimal_mark(numbers)
    if mark is None and table.separator == "," and not any("," in cell for cell in numbers):
        mark = "."  # where commas part the cells, 1.050 is not a thousand and fifty
    return _Conventions(mark, proven_order([*expiries, *days], _with_symbols(expiries)), days)


def _with_symbols(expiries: dict[str, str]) -> Iterator[tuple[str, date]]:
    for cell, symbol in expiries.items():
        with suppress(ValueError):
            yield cell, split(read_symbol(symbol)).expiry
