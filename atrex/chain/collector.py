"""Collects the quotes into a market that away exchanges could show: one each, and not crossed."""

from collections import defaultdict
from typing import Final

from atrex.chain.days import SECOND
from atrex.chain.model import ChainRow
from atrex.chain.problems import ChainError, Warnings
from engine.model.prices import dollars

MAX_SERIES: Final = 2_000_000


class QuoteCollector:
    """Keeps the latest quote of each series and exchange."""

    def __init__(self, warnings: Warnings) -> None:
        self._warnings = warnings
        self._entries: dict[tuple[str, str], tuple[ChainRow, int, int | None]] = {}
        self._series: set[str] = set()
        self._clashes: dict[tuple[str, str], ChainError] = {}

    def add(self, quote: ChainRow, line: int, time: int | None) -> None:
        key, entry = (quote.series, quote.exchange.casefold()), (quote, line, time)
        if (held := self._entries.setdefault(key, entry)) is entry:
            self._series.add(quote.series)
            if len(self._series) > MAX_SERIES:
                raise ChainError(f"the file has more than {MAX_SERIES:,} series", line)
            return
        held_quote, held_line, held_time = held
        twice = f"{quote.series} is also on line {held_line}"
        # Ticks may share a time, and are then in order. Snapshots are on the second.
        if time is not None and held_time is not None and (time != held_time or time % SECOND):
            self._warnings.add("later", line, f"{twice}; the quote with the later time is kept")
            if time >= held_time:
                self._entries[key] = entry
                self._clashes.pop(key, None)
        elif quote[:5] == held_quote[:5]:
            self._warnings.add("twice", line, f"{twice}, with the same quote")
        elif key not in self._clashes:  # a later quote may yet replace them both
            self._clashes[key] = ChainError(
                f"{twice}, with another quote; remove one, or name the column that tells them "
                "apart: --chain-column exchange=HEADER, root=HEADER, day=HEADER or time=HEADER",
                line,
            )

    def rows(self, swap_flags: str) -> list[ChainRow]:
        """`swap_flags` would read the bids as offers, and the offers as bids."""
        for clash in self._clashes.values():
            raise clash
        check = _Soundness(self._warnings)
        rows = [quote for quote, line, _ in self._entries.values() if check.passes(quote, line)]
        check.refuse_if_swapped(swap_flags)
        if not rows:
            raise ChainError("there are no quotes under the header")
        return rows


class TimesCollector:
    """Keeps every time, for a replay. Of two quotes at one time, the later line counts."""

    def __init__(self, warnings: Warnings) -> None:
        self._check = _Soundness(warnings)
        self._quotes: defaultdict[int, dict[tuple[str, str], ChainRow]] = defaultdict(dict)

    def add(self, quote: ChainRow, line: int, microseconds: int) -> None:
        if self._check.passes(quote, line):
            self._quotes[microseconds][quote.series, quote.exchange.casefold()] = quote

    def times(self, swap_flags: str) -> list[tuple[int, list[ChainRow]]]:
        self._check.refuse_if_swapped(swap_flags)
        if len(self._quotes) < 2:
            raise ChainError(
                "all its quotes have one time, so there is nothing to replay; load it with "
                "--chain, or name the column of times with --chain-column time=HEADER"
            )
        return [(time, list(self._quotes[time].values())) for time in sorted(self._quotes)]


class _Soundness:
    """A crossed quote is left out. What is only odd is kept, with a warning."""

    def __init__(self, warnings: Warnings) -> None:
        self._warn = warnings.add
        self._crossed: list[int] = []
        self._two_sided = 0

    def passes(self, quote: ChainRow, line: int) -> bool:
        series, bid, ask = quote[:3]
        if bid and series[-9] == "P" and 10 * bid > int(series[-8:]):
            cause = "are the strikes and the prices both in dollars?"
            self._warn("dear", line, f"{series} is bid {dollars(bid)}, above its strike; {cause}")
        self._two_sided += bool(bid and ask)
        if not (bid and ask and bid >= ask):
            return True
        market = f"{series} {dollars(bid)} x {dollars(ask)}"
        if bid > ask:
            self._warn("crossed", line, f"{market} is crossed, so it is left out")
            self._crossed.append(line)
        else:
            self._warn("locked", line, f"{market} is locked")
        return bid == ask

    def refuse_if_swapped(self, swap_flags: str) -> None:
        if 2 * len(self._crossed) > self._two_sided:
            raise ChainError(
                f"the bid is above the ask, as in {len(self._crossed):,} of {self._two_sided:,} "
                f"two-sided quotes; if the columns are swapped, give {swap_flags}",
                self._crossed[0],
            )
