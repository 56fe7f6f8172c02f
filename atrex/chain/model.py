"""A chain that has been read, and the account of it that `atrex check` prints."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from atrex.chain.problems import listed
from engine.model.prices import dollars
from engine.model.series import root_of


class ChainRow(NamedTuple):
    """One series' quote at one exchange."""

    series: str
    bid: int | None  # cents; an empty side is None, with size 0
    ask: int | None
    bid_size: int
    ask_size: int
    exchange: str = ""

    def __str__(self) -> str:
        bid = "no bid" if self.bid is None else f"{dollars(self.bid)} ({self.bid_size})"
        ask = "no offer" if self.ask is None else f"{dollars(self.ask)} ({self.ask_size})"
        return f"{self.series}  {bid} x {ask}  {self.exchange}".rstrip()


@dataclass(frozen=True)
class Chain:
    """The quotes in a file."""

    path: Path
    rows: list[ChainRow]  # in the file's order, one for each series and exchange
    warnings: list[str]
    reading: list[str]  # how the file was understood
    # For a replay: each time in microseconds, in order, with its rows. `rows` is the first time's.
    times: list[tuple[int, list[ChainRow]]] = field(default_factory=list)

    @property
    def roots(self) -> list[str]:
        return sorted(set(map(root_of, self.series)))

    @property
    def series(self) -> set[str]:
        later = {row.series for _, rows in self.times for row in rows}
        return later.union(row.series for row in self.rows)

    def describe(self) -> list[str]:
        rows = self.rows
        series = {row.series for row in rows}
        no_bid = series - {row.series for row in rows if row.bid is not None}
        no_ask = series - {row.series for row in rows if row.ask is not None}
        expiries = sorted({symbol[-15:-9] for symbol in series})
        exchanges = sorted({row.exchange for row in rows} - {""})
        return [
            f"{self.path}: {len(series):,} series, {len(no_bid):,} with no bid, "
            f"{len(no_ask):,} with no offer",
            *self.reading,
            f"roots: {listed(self.roots, 20)}",
            f"expiries: {listed((f'20{e[:2]}-{e[2:4]}-{e[4:]}' for e in expiries), 20)}",
            *([f"exchanges: {listed(exchanges, 20)}"] if exchanges else []),
            *(f"sample: {rows[at]}" for at in sorted({0, len(rows) // 2, len(rows) - 1})),
        ]
