"""The Acceptable Trade Range: how far from a reference price an order may trade (2011-105)."""

from bisect import bisect_right
from functools import lru_cache

from engine.model.book import Book
from engine.model.commands import BUY
from engine.model.events import RangeSet
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import Category, lowest_tick, next_tick, round_down, round_up

NO_LIMIT = 10**15


@lru_cache(maxsize=1 << 13)
def threshold(side: int, reference: int, amount: int, category: Category) -> int:
    """Rounded to a tick toward the reference, but at least one tick beyond it."""
    nearest = next_tick(reference, side, category)
    if side == BUY:
        return max(round_down(reference + amount, category), nearest)
    return max(min(round_up(reference - amount, category), nearest), lowest_tick(category))


def set_range(market: Market, book: Book, order: Order, reference: int, why: str) -> None:
    override = market.rules.overrides.get(book.root)
    rows = override or market.rules.ranges[book.category]
    low, amount = rows[bisect_right(rows, (reference, NO_LIMIT), 1) - 1]
    order.reference = reference
    order.threshold = threshold(order.side, reference, amount, book.category)
    table = book.root if override else book.category
    market.audit(order, "range", why, reference, table, low, amount, order.threshold)
    market.events.append(RangeSet(book.series, order.id, order.side, reference, order.threshold))


def limit_of(order: Order, category: Category) -> int:
    """A market sell acts as a limit sell at the lowest tick."""
    if order.limit is not None:
        return order.limit
    return NO_LIMIT if order.side == BUY else lowest_tick(category)


def cap_of(order: Order, category: Category) -> int:
    """The furthest price at which the order may trade: its limit or its threshold."""
    limit = order.limit or limit_of(order, category)
    if order.threshold is None or (order.threshold - limit) * order.side >= 0:
        return limit
    return order.threshold


def within(price: int, cap: int, side: int) -> bool:
    """Up to and including the cap."""
    return (cap - price) * side >= 0
