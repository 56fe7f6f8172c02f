"""When each row was quoted. A chain is one day's market, though a file may hold several."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import Final

from atrex.chain.dates import Order, is_unix_time, possible_dates, read_date, time_of_day
from atrex.chain.headers import normalize
from atrex.chain.layout import Layout
from atrex.chain.numbers import is_absent
from atrex.chain.problems import ChainError, Warnings, excerpt, listed
from atrex.chain.table import Row, Table

SECOND: Final = 10**9  # times are in nanoseconds
_DAY: Final = 86_400 * SECOND
_EPOCH: Final = date(1970, 1, 1)
_NUMBER: Final = re.compile(r"([0-9]{1,18})(?:[.,]([0-9]{1,20}))?")
# Headers that vendors also use for the last trade, and those that show there is one.
_VAGUE: Final = re.compile("(trade)?(date|day)|(date)?time(stamp)?|tsevent")
_LAST_PRICE: Final = re.compile("(last|latest)(sale|trade)?(price|px)?")


class Days:
    """Knows the day and time of each row, and passes on the rows of the day that is wanted."""

    def __init__(self, table: Table, layout: Layout, rows: Callable[[], Iterable[Row]]) -> None:
        self.summary: list[str] = []
        self._table, self._layout, self._rows = table, layout, rows
        self._days: dict[str, date] = {}
        self._wanted: date | None = None
        self._of_last_trade = False
        self._times = lru_cache(maxsize=4096)(self._time)
        self._time_unit = self._unit_of_plain_times()
        # A timestamp gives the day when no other column does.
        self.field = "day" if "day" in layout.sources else "" if self._time_unit else "time"

    def choose(
        self, cells: dict[str, int], order: Order | None, wanted: date | None, warnings: Warnings
    ) -> list[date]:
        """`cells` has each spelling in the day's column, and its first line. Returns the days."""
        dated = {cell: line for cell, line in cells.items() if possible_dates(cell)}
        spellings = {tuple(possible_dates(cell).items()) for cell in dated}
        # Barchart gives today's trades a time, and older ones a date.
        mixed = bool(dated) and any(":" in cell for cell in cells.keys() - dated.keys())
        if (len(spellings) > 1 or mixed) and self._is_last_trade():
            self._of_last_trade = True
            why = f"{excerpt(self._header())} is taken for the last trade's time"
            self.summary.append(f"{why}, since no series comes on two days")
            if wanted:
                text = f"{why}, so --chain-day leaves no row out"
                warnings.add("last trade", self._table.header.line, text)
            return []
        present = {cell: line for cell, line in cells.items() if not is_absent(cell)}
        try:
            self._read(present if wanted else dated, order)
        except ChainError:
            # With one day in the file, which day it is changes nothing.
            if wanted or len(spellings) > 1:
                raise
        days = sorted(set(self._days.values()))
        if wanted and not days:
            raise ChainError(
                "--chain-day needs a column with each quote's day; give --chain-column day=HEADER"
            )
        if wanted and wanted not in days:
            raise ChainError(f"--chain-day {wanted} is not in the file, which holds {_span(days)}")
        if days:
            among = f", of {len(days):,} in the file" if len(days) > 1 else ""
            self.summary.append(f"day of the quotes: {wanted or days[0]}{among}")
        self._wanted = wanted
        return [wanted] if wanted else days

    def refuse_several(self, days: list[date]) -> None:
        if len(days) < 2:
            return
        choice = f"choose one, as in --chain-day {days[-1]}"
        if not self._series_repeat():
            fields = (field for field in ("day", "time") if field in self._layout.sources)
            off = " ".join(f"--chain-column {field}=" for field in fields)
            choice += f", or give {off} to keep every row, as no series comes on two days"
        raise ChainError(f"the file holds {len(days):,} days ({_span(days)}); {choice}")

    def select(self, rows: Iterable[Row], warnings: Warnings) -> Iterator[Row]:
        for row in rows:
            if not self._wanted or (day := self._day(row)) == self._wanted:
                yield row
            elif day is None:
                warnings.add("no day", row.line, "the row has no day, so it is left out")

    @property
    def has_times(self) -> bool:
        return not self._of_last_trade and not {"day", "time"}.isdisjoint(self._layout.sources)

    def time(self, row: Row) -> int | None:
        """Nanoseconds since 1970 in the file's own zone, or since midnight if it gives no day."""
        return self._times(self._layout.cell(row, "day"), self._layout.cell(row, "time"))

    def _time(self, day_cell: str, time_cell: str) -> int | None:
        cell = time_cell or day_cell
        if self._time_unit and (number := _NUMBER.fullmatch(time_cell)):
            whole, fraction = number.groups("")
            time: int | None = int(whole + fraction) * self._time_unit // 10 ** len(fraction)
        else:
            time = time_of_day(cell)
        day = self._days.get(day_cell if self.field == "day" else time_cell)
        if is_unix_time(cell) or day is None:
            return time
        return (day - _EPOCH).days * _DAY + (time or 0)

    def _day(self, row: Row) -> date | None:
        return self._days.get(self._layout.cell(row, self.field))

    def _read(self, cells: dict[str, int], order: Order | None) -> None:
        for cell, line in cells.items():
            try:
                self._days[cell] = read_date("day", cell, order)
            except ChainError as error:
                raise ChainError(str(error), line) from None

    def _header(self, field: str = "") -> str:
        return self._table.header.cells[self._layout.places(field or self.field)[0]]

    def _unit_of_plain_times(self) -> int:
        """Nanoseconds in one unit of a time column that holds bare numbers; otherwise 0."""
        cells = {self._layout.cell(row, "time") for row in self._table.sample}
        if not (numbers := [cell for cell in cells if _NUMBER.fullmatch(cell)]):
            return 0
        if normalize(self._header("time")).startswith("ms"):
            return SECOND // 1000
        # 57600 is as much 4 pm in seconds as it is a spreadsheet's day in 2057.
        given = "time" in self._layout.given and all(map(str.isdigit, numbers))
        if all(map(possible_dates, numbers)) and not (given and max(map(len, numbers)) <= 6):
            return 0
        return _DAY if all(re.match("0[.,]", cell) for cell in numbers) else SECOND

    def _is_last_trade(self) -> bool:
        header = normalize(self._header())
        if self.field in self._layout.given or not _VAGUE.fullmatch(header):
            return False
        has_last = any(_LAST_PRICE.fullmatch(normalize(each)) for each in self._table.header.cells)
        return (has_last or header == "time") and not self._series_repeat()

    def _series_repeat(self) -> bool:
        """Whether any series is quoted on two days, as most are in a file of several days."""
        read = self._layout.cells_of(self._layout.prefixes[0])
        seen: dict[tuple[str, ...], object] = {}
        for row in self._rows():
            cells, day = read(row), possible_dates(self._layout.cell(row, self.field))
            series = cells.series, cells.root, cells.expiry, cells.strike, cells.type
            if any(series) and seen.setdefault(series, day) != day:
                return True
        return False


def _span(days: list[date]) -> str:
    return listed(map(str, days), 5) + (f", up to {days[-1]}" if len(days) > 5 else "")
