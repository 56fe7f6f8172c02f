"""Reads a chain in two passes: the first learns how the file writes numbers and dates."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Final, Literal

from atrex.chain.collector import QuoteCollector, TimesCollector
from atrex.chain.dates import Order, proven_order
from atrex.chain.days import Days
from atrex.chain.files import ChainText
from atrex.chain.header_search import SEPARATORS, has_quotes
from atrex.chain.layout import find_layout
from atrex.chain.model import Chain, ChainRow
from atrex.chain.numbers import Numbers, decimal_mark
from atrex.chain.problems import ChainError, Warnings, excerpt
from atrex.chain.row_reader import DEFAULT_SIZE, RowReader
from atrex.chain.shape import quote_rows
from atrex.chain.strikes import in_thousandths, too_far_apart
from atrex.chain.symbols import read_symbol
from atrex.chain.table import Row, Table
from atrex.text import InputError
from engine.model.series import split

_MARKS: Final = {"point": ".", "comma": ","}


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
    source = ChainText(path, partial(has_quotes, columns=columns.values()))
    try:
        if dates not in {None, "dmy", "mdy"}:
            raise ChainError(f"--chain-dates is dmy or mdy, not {dates!r}")
        if decimal not in {None, *_MARKS}:
            raise ChainError(f"--chain-decimal is point or comma, not {decimal!r}")
        file = _ChainFile(source, columns, _wanted_day(day), dates, _MARKS.get(decimal or ""))
        if not replay:
            return Chain(path, file.latest_quotes(), file.warning_lines(), file.reading())
        times = file.quotes_by_time()
    except ChainError as error:
        where = f", line {error.line}" if error.line else ""
        raise InputError(str(path) + source.located(f"{where}: {error}")) from None
    span = timedelta(microseconds=times[-1][0] - times[0][0])
    summary = f"to replay: {len(times):,} times over {span}; the first is described here"
    return Chain(path, times[0][1], file.warning_lines(), [*file.reading(), summary], times)


def _wanted_day(day: str | None) -> date | None:
    try:
        return None if day is None else date.fromisoformat(day)
    except ValueError:
        raise ChainError(f"--chain-day {excerpt(day or '')} is not a day as YYYY-MM-DD") from None


class _ChainFile:
    """A file whose columns, decimal mark, order of dates, strikes and days have been decided."""

    def __init__(
        self,
        source: ChainText,
        columns: Mapping[str, str],
        wanted: date | None,
        order: Order | None,
        mark: str | None,
    ) -> None:
        self._source, self.warnings = source, Warnings()
        table = self.table = Table(source.text, columns.values())
        if not table.sample:
            raise ChainError("there are no quotes under the header", table.header.line)
        layout = self.layout = find_layout(table, columns)
        self.days = Days(table, layout, self._rows)
        numbers, expiries, days = self._spellings()
        self._order = order or proven_order([*expiries, *days], _with_symbols(expiries))
        self._mark = mark or decimal_mark(numbers)
        if not self._mark and table.separator == "," and not any("," in cell for cell in numbers):
            self._mark = "."  # where commas part the cells, 1.050 is not a thousand and fifty
        self.days_held = self.days.choose(days, self._order, wanted, self.warnings)
        # Unless asked otherwise, Databento writes its prices as whole billionths of a dollar.
        billionths = layout.databento and all(cell.isdigit() or not cell for cell in numbers)
        billionths = billionths and any(len(cell) > 6 for cell in numbers)
        self._numbers = Numbers(self._mark, billionths=billionths)
        if layout.strikes_unchecked and in_thousandths(table, layout, self._rows(), self._numbers):
            self.layout = layout._replace(strike_x1000=True)
            if not layout.thetadata:
                text = "by the prices, the strikes are in thousandths of a dollar, and are read so"
                self.warnings.add("strikes", table.header.line, text)
        if unread := layout.unread_sizes(table):
            text = f"{excerpt(unread)} is not read, so each size is {DEFAULT_SIZE}; to read it, "
            remedy = "give --chain-column bid_size=HEADER --chain-column ask_size=HEADER"
            if layout.prefixes != [""]:
                remedy = "give --chain-column call_bid_size=HEADER, and so on for each size"
            self.warnings.add("sizes", table.header.line, text + remedy)

    def latest_quotes(self) -> list[ChainRow]:
        self.days.refuse_several(self.days_held)
        collector, timed = QuoteCollector(self.warnings), self.days.has_times
        for row, quotes in self._quotes():
            time = self.days.time(row) if timed else None
            for quote in quotes:
                collector.add(quote, row.line, time)
        rows = collector.rows(self.layout.swap_flags(self.table))
        if self.layout.strikes_unchecked and (text := too_far_apart(rows)):
            self.warnings.add("strikes apart", self.table.header.line, text)
        return rows

    def quotes_by_time(self) -> list[tuple[int, list[ChainRow]]]:
        remedy = "--chain-column time=HEADER names the column"
        if not self.days.has_times:
            why = "a replay needs the quote's time in each row"
            raise ChainError(f"{why}; {remedy}", self.table.sample[0].line)
        collector = TimesCollector(self.warnings)
        for row, quotes in self._quotes():
            if (time := self.days.time(row)) is None:
                cell = self.layout.cell(row, "time") or self.layout.cell(row, "day")
                why = f"time {excerpt(cell)} is not one such as 09:30:00 or 2027-01-04 09:30"
                raise ChainError(f"{why}; {remedy}", row.line)
            for quote in quotes:
                collector.add(quote, row.line, time // 1000)
        return collector.times(self.layout.swap_flags(self.table))

    def _quotes(self) -> Iterator[tuple[Row, list[ChainRow]]]:
        """Raises at the end if any row is bad, so that they can be counted."""
        reader = RowReader(self.layout, self._numbers, self._order, self.warnings)
        rows = quote_rows(self.table, self.layout, self.warnings)
        first_fault, faults = None, 0
        for row in self.days.select(rows, self.warnings):
            try:
                quotes = reader.quotes(row)
            except ValueError as error:  # the engine's own checks of a series, too
                first_fault = first_fault or (str(error), row.line)
                faults += 1
            else:
                yield row, quotes
        if first_fault:
            cause, line = first_fault
            raise ChainError(cause + f" (the first of {faults:,} bad rows)" * (faults > 1), line)

    def warning_lines(self) -> list[str]:
        return self._source.warnings + list(map(self._source.located, self.warnings.lines()))

    def reading(self) -> list[str]:
        table = self.table
        header = f"header on line {table.header.line}" if table.has_header else "no header"
        separator = SEPARATORS.get(table.separator, repr(table.separator))
        form = [self._source.located(header), f"{separator} between cells"]
        form += ["decimal comma"] * (self._mark == ",")
        form += [f"dates as {self._order}"] * bool(self._order)
        form += ["prices in billionths"] * self._numbers.billionths
        form += ["strikes in thousandths"] * self.layout.strike_x1000
        return [", ".join(form), *self.layout.describe(table), *self.days.summary]

    def _rows(self) -> Iterator[Row]:
        return quote_rows(self.table, self.layout, Warnings())

    def _spellings(self) -> tuple[set[str], dict[str, str], dict[str, int]]:
        """Each number; each expiry, with a symbol that has it; each day, with its first line."""
        layout = self.layout
        numeric, dated = layout.places("bid", "ask", "strike"), layout.places("expiry")
        symbols, at_day = layout.places("series"), [*layout.places(self.days.field), -1][0]
        numbers: set[str] = set()
        expiries = {value: "" for value in [layout.sources.get("expiry")] if isinstance(value, str)}
        days: dict[str, int] = {}
        padding = [""] * (layout.width + 1)
        for row in self._rows():
            cells = row.cells + padding
            for at in numeric:
                numbers.add(cells[at])
            for at in dated:
                if (cell := cells[at]) not in expiries:
                    expiries[cell] = row.cell(symbols[0]) if symbols and at == dated[0] else ""
            days.setdefault(cells[at_day], row.line)
        return numbers, expiries, days


def _with_symbols(expiries: dict[str, str]) -> Iterator[tuple[str, date]]:
    for cell, symbol in expiries.items():
        with suppress(ValueError):
            yield cell, split(read_symbol(symbol)).expiry
