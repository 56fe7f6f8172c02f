"""Each away exchange's opening quotes, from an option chain."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from engine.model.commands import BUY, SELL
from engine.model.prices import MAX_PRICE, Category, next_tick
from engine.model.series import root_of

if TYPE_CHECKING:
    from atrex.chain import ChainRow


class Level(NamedTuple):
    """One side of an away quote."""

    price: int
    size: int


class Quote(NamedTuple):
    """An away exchange's best bid and offer in one series."""

    bid: Level | None = None
    ask: Level | None = None


def seeds(
    rows: "Iterable[ChainRow]", venues: Sequence[str], roots: Mapping[str, Category]
) -> dict[str, dict[str, Quote]]:
    """A row goes to the exchange that it names, or else to the first.

    An exchange with no row of its own shows the first one's quote, a tick worse for each place
    that it stands behind it.
    """
    by_name = {venue.upper(): venue for venue in venues}
    quotes: dict[str, dict[str, Quote]] = {venue: {} for venue in venues}
    unplaced: dict[str, Quote] = {}
    for series, bid, ask, bid_size, ask_size, exchange in rows:
        quote = Quote(Level(bid, bid_size) if bid else None, Level(ask, ask_size) if ask else None)
        if venue := by_name.get(exchange.upper()):
            quotes[venue][series] = quote
        else:
            unplaced[series] = _best_of(unplaced[series], quote) if series in unplaced else quote
    first, *others = quotes.values() or [{}]
    for series, quote in unplaced.items():
        if series in first:
            quote = _best_of(first[series], quote)
        first[series], category = quote, roots[root_of(series)]
        for behind, other in enumerate(others, 1):
            if series not in other:
                other[series] = Quote(
                    _worse(quote.bid, SELL, behind, category),
                    _worse(quote.ask, BUY, behind, category),
                )
    return quotes


def widened(quote: Quote, bid_ticks: int, ask_ticks: int, category: Category) -> Quote:
    bid, ask = quote
    return Quote(_worse(bid, SELL, bid_ticks, category), _worse(ask, BUY, ask_ticks, category))


def clear_of(quote: Quote, other: Quote, category: Category) -> Quote:
    """Each side that would lock or cross the other quote stands a tick behind it."""
    bid, ask = quote
    if bid and other.ask and bid.price >= other.ask.price:
        price = next_tick(other.ask.price, SELL, category)
        bid = Level(price, bid.size) if price > 0 else None
    if ask and other.bid and ask.price <= other.bid.price:
        price = next_tick(other.bid.price, BUY, category)
        ask = Level(price, ask.size) if price <= MAX_PRICE else None
    return Quote(bid, ask)


def _worse(level: Level | None, direction: int, ticks: int, category: Category) -> Level | None:
    return level and Level(_worse_price(level.price, direction, ticks, category), level.size)


@lru_cache(maxsize=1 << 14)  # a chain has the same few thousand prices over and over
def _worse_price(price: int, direction: int, ticks: int, category: Category) -> int:
    for _ in range(ticks):
        if 0 < (worse := next_tick(price, direction, category)) <= MAX_PRICE:
            price = worse
    return price


def _best_of(one: Quote, other: Quote) -> Quote:
    bids = [level for level in (one.bid, other.bid) if level]
    asks = [level for level in (one.ask, other.ask) if level]
    return Quote(max(bids, default=None), min(asks, key=lambda level: level.price, default=None))
