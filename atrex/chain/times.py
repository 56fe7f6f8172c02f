"""Collects a file's quotes by their times, for a replay."""

from collections import defaultdict

from atrex.chain.dates import Order, microseconds
from atrex.chain.model import ChainRow
from atrex.chain.problems import ChainError, Warnings
from engine.model.prices import dollars


class TimesCollector:
    """Of two quotes for one series, exchange and time, the later line counts."""

    def __init__(self, warnings: Warnings, order: Order | None) -> None:
        self._warnings, self._order = warnings, order
        self._quotes: defaultdict[int, dict[tuple[str, str], ChainRow]] = defaultdict(dict)
        self._times: dict[tuple[str, str], int] = {}  # by the cells that give it
        self._crossed: list[int] = []
        self._sound = 0

    def add(self, quote: ChainRow, line: int, day: str, time: str) -> None:
        if (when := self._times.get((day, time))) is None:
            try:
                when = self._times[day, time] = microseconds(day, time, self._order)
            except ChainError as error:
                raise ChainError(str(error), line) from None
        if quote.bid and quote.ask and quote.bid > quote.ask:
            market = f"{quote.series} {dollars(quote.bid)} x {dollars(quote.ask)}"
            self._warnings.add("crossed", line, f"{market} is crossed, so it is left out")
            self._crossed.append(line)
        else:
            self._sound += bool(quote.bid and quote.ask)
            self._quotes[when][quote.series, quote.exchange.casefold()] = quote

    def times(self) -> list[tuple[int, list[ChainRow]]]:
        if len(self._crossed) > self._sound:
            raise ChainError(
                "the bid is above the ask in most quotes; if the columns are swapped, give "
                "--chain-column bid=HEADER --chain-column ask=HEADER",
                self._crossed[0],
            )
        if len(self._quotes) < 2:
            raise ChainError(
                "all its quotes have one time, so there is nothing to replay; load it with "
                "--chain, or name the column of times with --chain-column time=HEADER"
            )
        return [(when, list(self._quotes[when].values())) for when in sorted(self._quotes)]
