"""Collects the quotes into a market that away exchanges could show: one each, and not crossed."""

from typing import Final, NamedTuple

from atrex.chain.model import ChainRow
from atrex.chain.problems import ChainError, Warnings
from engine.model.prices import dollars

MAX_SERIES: Final = 2_000_000


class _Entry(NamedTuple):
    quote: ChainRow
    line: int
    moment: int | None


class QuoteCollector:
    """Keeps the latest quote of each series and exchange."""

    def __init__(self, warnings: Warnings) -> None:
        self._warnings = warnings
        self._entries: dict[tuple[str, str], _Entry] = {}
        self._series: set[str] = set()
        self._clashes: dict[tuple[str, str], ChainError] = {}

    def add(self, quote: ChainRow, line: int, moment: int | None) -> None:
        key = quote.series, quote.exchange.casefold()
        entry = _Entry(quote, line, moment)
        if (held := self._entries.setdefault(key, entry)) is entry:
            self._series.add(quote.series)
            if len(self._series) > MAX_SERIES:
                raise ChainError(f"the file has more than {MAX_SERIES:,} series", line)
            return
        twice = f"{quote.series} is also on line {held.line}"
        if moment is not None and held.moment is not None and moment != held.moment:
            self._warnings.add("later", line, f"{twice}; the quote with the later time is kept")
            if moment > held.moment:
                self._entries[key] = entry
                self._clashes.pop(key, None)
        elif quote[:5] == held.quote[:5]:
            self._warnings.add("twice", line, f"{twice}, with the same quote")
        elif key not in self._clashes:  # a later quote may yet replace them both
            self._clashes[key] = ChainError(
                f"{twice}, with another quote; remove one, or name the column that tells them "
                "apart: --chain-column exchange=HEADER, day=HEADER or time=HEADER",
                line,
            )

    def rows(self) -> list[ChainRow]:
        for clash in self._clashes.values():
            raise clash
        rows: list[ChainRow] = []
        crossed: list[int] = []
        sound = 0
        for quote, line, _ in self._entries.values():
            if quote.bid and quote.ask and quote.bid >= quote.ask:
                market = f"{quote.series} {dollars(quote.bid)} x {dollars(quote.ask)}"
                if quote.bid > quote.ask:
                    self._warnings.add("crossed", line, f"{market} is crossed, so it is left out")
                    crossed.append(line)
                    continue
                self._warnings.add("locked", line, f"{market} is locked")
            sound += bool(quote.bid and quote.ask)
            rows.append(quote)
        if len(crossed) > sound:
            raise ChainError(
                f"the bid is above the ask, as in {len(crossed):,} of {len(crossed) + sound:,} "
                "two-sided quotes; if the columns are swapped, give --chain-column bid=HEADER "
                "--chain-column ask=HEADER",
                crossed[0],
            )
        if not rows:
            raise ChainError("there are no quotes under the header")
        return rows
