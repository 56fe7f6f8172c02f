"""Which series a request means, and which of them the exchange lists."""

import heapq
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeVar

from engine.core import Core
from engine.model import series as osi
from engine.model.events import WasReset
from engine.model.market import Market
from engine.model.reasons import Problem, Reason
from engine.rules import expiry
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import Message, clip
from gateway.fix.dialect.instruments import given_parts, instrument
from gateway.fix.dialect.order_terms import NO_SYMBOL

_SLICE = 4000  # items searched before other firms get a turn

_T = TypeVar("_T")


class Selection(NamedTuple):
    """One series; or those of a root, or of all roots, that have the parts given."""

    series: str = ""
    root: str = ""
    parts: re.Pattern[str] | None = None  # for the end of an OSI symbol

    def matches(self, series: str) -> bool:
        if self.series:
            return series == self.series
        if self.root and osi.root_of(series) != self.root:
            return False
        return self.parts is None or self.parts.search(series) is not None


def selection(message: Message, market: Market) -> tuple[Selection, Problem | None]:
    """From the instrument's tags, of which any may be missing, or from UnderlyingSymbol."""
    symbol = message.get(Tag.Symbol, NO_SYMBOL).rstrip(" ")
    if symbol in (NO_SYMBOL, "*"):
        symbol = message.get(Tag.UnderlyingSymbol, "")
    try:
        chosen = _read_selection(message, symbol)
    except ValueError as error:
        return Selection(), (Reason.UNKNOWN_SERIES, str(error))
    if chosen.root and chosen.root not in market.setup.roots:
        return chosen, (Reason.UNKNOWN_SERIES, f"root {clip(chosen.root)} is not listed")
    return chosen, None


def _read_selection(message: Message, symbol: str) -> Selection:
    given = instrument(message) if Tag.Symbol in message else None
    if given and given.series:
        return Selection(given.series, osi.root_of(given.series))
    if symbol and not osi.ROOT.fullmatch(symbol):
        if given and given.problem:
            raise ValueError(given.problem[1])
        raise ValueError(f"{named(Tag.UnderlyingSymbol)} is {clip(symbol)}, which is no root")
    if message.get(Tag.SecurityType, "OPT") != "OPT" or message.get(Tag.CFICode, "O")[0] != "O":
        raise ValueError("only options are listed")
    expiry, right, strike = given_parts(message)
    month = message.get(Tag.MaturityMonthYear, "")[2:6]
    if not (expiry or month or right) and strike is None:
        return Selection(root=symbol)
    day = f"{expiry:%y%m%d}" if expiry else f"{month or '....'}.."
    price = "." * 8 if strike is None else f"{strike:08d}"
    return Selection(root=symbol, parts=re.compile(f"{day}{right or '.'}{price}$"))


def search(items: Sequence[_T], wanted: Callable[[_T], bool]) -> Generator[None, None, list[_T]]:
    """Filters a long list. For a stream: it yields None whenever other firms are due a turn."""
    found: list[_T] = []
    for start in range(0, len(items), _SLICE):
        if start:
            yield None
        found += filter(wanted, items[start : start + _SLICE])
    return found


class ListedSeries:
    """The chain's series, and any other that has a book.

    Any expiry and strike of a listed root trades, so this is not a limit on what may be ordered.
    """

    def __init__(self, core: Core, chain: Iterable[str]) -> None:
        self.has_chain = True  # a reset empties the market, unless it loads the chain again
        self._core, self._chain = core, dict.fromkeys(chain)
        core.on(WasReset, lambda _: self.set_has_chain(False))

    def set_has_chain(self, loaded: bool) -> None:
        self.has_chain = loaded

    def select(self, chosen: Selection) -> Generator[None, None, tuple[int, Iterator[str]]]:
        """How many series match, and they in the order of their symbols. Yields like `search`."""
        if chosen.series:
            return 1, iter([chosen.series])
        market, chain = self._core.market, self._chain if self.has_chain else {}
        names = yield from search(list(chain), chosen.matches)
        names += yield from search(
            list(market.books), lambda each: each not in chain and chosen.matches(each)
        )
        if market.rules.expire_series:
            is_over = cache(partial(expiry.is_over, market))
            names = yield from search(names, lambda each: not is_over(osi.expiry_of(each)))
        runs = []
        for start in range(0, len(names), _SLICE):
            if start:
                yield None
            runs.append(sorted(names[start : start + _SLICE]))
        return len(names), heapq.merge(*runs)
