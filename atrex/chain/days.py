"""A chain is one day's market: picks that day's rows from a file that may hold several."""

from collections.abc import Iterable, Iterator
from datetime import date

from atrex.chain.dates import Order, possible_dates, read_date
from atrex.chain.layout import Layout
from atrex.chain.numbers import is_absent
from atrex.chain.problems import ChainError, listed
from atrex.chain.table import Row


class DayFilter:
    """Checks that one day is chosen, and passes on that day's rows."""

    def __init__(
        self, layout: Layout, cells: dict[str, int], order: Order | None, wanted: date | None
    ) -> None:
        """`cells` has each spelling of a day in the file, and the first line that uses it."""
        self._layout = layout
        self._wanted = wanted
        self._days: dict[str, date] = {}
        self.summary: list[str] = []
        dated = {cell: line for cell, line in cells.items() if possible_dates(cell)}
        spellings = {tuple(possible_dates(cell).items()) for cell in dated}
        try:
            self._read(cells if wanted else dated, order)
        except ChainError:
            # With one day in the file, which day it is changes nothing.
            if wanted or len(spellings) > 1:
                raise
        days = sorted(set(self._days.values()))
        span = listed(map(str, days), 5) + (f", up to {days[-1]}" if len(days) > 5 else "")
        if wanted is None and len(days) > 1:
            raise ChainError(
                f"the file holds {len(days):,} days ({span}); choose one, as in --chain-day "
                f"{days[-1]}, or give --chain-column {day_field(layout)}= if those are not the "
                "days of the quotes"
            )
        if wanted and not days:
            raise ChainError(
                "--chain-day needs a column with each quote's day; give --chain-column day=HEADER"
            )
        if wanted and wanted not in days:
            raise ChainError(f"--chain-day {wanted} is not in the file, which holds {span}")
        if days:
            among = f", of {len(days):,} in the file" if len(days) > 1 else ""
            self.summary.append(f"day of the quotes: {wanted or days[0]}{among}")

    def select(self, rows: Iterable[Row]) -> Iterator[Row]:
        field = day_field(self._layout)
        for row in rows:
            if not self._wanted or self._days[self._layout.cell(row, field)] == self._wanted:
                yield row

    def _read(self, cells: dict[str, int], order: Order | None) -> None:
        if all(map(is_absent, cells)):
            return
        for cell, line in cells.items():
            try:
                self._days[cell] = read_date("day", cell, order)
            except ChainError as error:
                raise ChainError(str(error), line) from None


def day_field(layout: Layout) -> str:
    """A timestamp gives the day when no other column does."""
    return "day" if "day" in layout.sources else "time"
