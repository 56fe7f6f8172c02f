"""Who gets an order's quantity, among the orders that rest at one price.

It goes round the displayed sizes. A reserve order that is refilled waits for the next round, so
all that is displayed trades before any reserve does. Under pro rata, customers have the first
rounds to themselves.
"""

from collections.abc import Callable, Collection, Iterable
from heapq import nlargest
from itertools import takewhile
from typing import Final

from engine.model.book import Book
from engine.model.level import Level
from engine.model.market import Market
from engine.model.order import Order
from engine.model.settings import Allocation
from engine.rules import self_trade
from engine.rules.lifecycle import reduce_displayed, trade
from engine.rules.ranges import within

Shares = list[tuple[Order, int]]

# After this many rounds, whole rounds are traded as one fill each. The shares are the same, and a
# large reserve that shows one contract cannot hold up the exchange with a million reports.
_SINGLE_ROUNDS = 100


def in_time(queue: Iterable[Order], wanted: int) -> Shares:
    shares = []
    for resting in queue:
        shares.append((resting, size := min(wanted, resting.displayed)))
        if not (wanted := wanted - size):
            break
    return shares


def pro_rata(queue: Collection[Order], wanted: int) -> Shares:
    """Customers in time. Then the others by size: rounded up, largest first, while any is left."""
    if shares := in_time((resting for resting in queue if resting.customer), wanted):
        return shares
    left, total = wanted, sum(resting.displayed for resting in queue)
    for resting in nlargest(wanted, queue, key=lambda each: each.displayed):  # ties stay in time
        size = min(-(-wanted * resting.displayed // total), resting.displayed, left)
        shares.append((resting, size))
        if not (left := left - size):
            break
    return shares


POLICIES: Final[dict[Allocation, Callable[[Collection[Order], int], Shares]]] = {
    "time": in_time,
    "pro_rata": pro_rata,
}


def next_round(market: Market, level: Level, wanted: int, rounds_done: int) -> Shares:
    shares = POLICIES[market.rules.allocation](level.values(), wanted)
    if rounds_done >= _SINGLE_ROUNDS:
        whole_rounds = wanted // sum(size for _, size in shares)
        rounds = min(whole_rounds, *(each.booked // each.displayed for each, _ in shares))
        return [(resting, size * rounds) for resting, size in shares]
    return shares


def trade_at(market: Market, book: Book, order: Order, price: int) -> None:
    """Trade until the order or the price is used up."""
    levels, rounds_done = book.side(-order.side).levels, 0
    while (wanted := order.unplaced) and (level := levels.get(price)):
        shares = next_round(market, level, wanted, rounds_done)
        own = next((each for each, _ in shares if self_trade.conflict(order, each)), None)
        if own:
            shares = in_time(_ahead_of_own(market, order, level), wanted)
        else:
            rounds_done += 1
        for resting, size in shares:
            reduce_displayed(market, book, resting, size)
            trade(market, order, resting, size, price)
        if own:
            self_trade.prevent(market, order, own)


def available(market: Market, book: Book, order: Order, cap: int, wanted: int) -> bool:
    """Whether that much of the order can trade here now, without passing an away price."""
    opposite = book.side(-order.side)
    away = None if order.sweeping else opposite.best_away(market.self_help)
    if away and within(away.price, cap, order.side):
        cap = away.price
    for price, level in opposite.depth():
        if wanted <= 0 or not within(price, cap, order.side):
            break
        if order.self_trade == "allow" and level.size >= wanted:
            return True
        others = [each for each in level.values() if not self_trade.conflict(order, each)]
        if len(others) < len(level) and self_trade.cancels_incoming(order):
            # It would be cancelled on reaching its firm's order, so nothing behind that counts.
            return size_ahead_of_own(market, order, level) >= wanted
        wanted -= sum(each.booked for each in others)
    return wanted <= 0


def size_ahead_of_own(market: Market, order: Order, level: Level) -> int:
    """How much trades at this price before the order reaches one of its own firm's."""
    ahead = _ahead_of_own(market, order, level)
    by_size = market.rules.allocation == "pro_rata"
    if by_size and len(ahead) == sum(each.customer for each in level.values()):
        return sum(each.booked for each in ahead)
    return sum(each.displayed for each in ahead)


def size_to_last_customer(market: Market, level: Level) -> int:
    """How much must trade at this price before no customer's order is left there."""
    if market.rules.allocation == "pro_rata":
        return sum(each.booked for each in level.values() if each.customer)
    customers = ((_refills(each), at) for at, each in enumerate(level.values()) if each.customer)
    refills, place = max(customers, default=(0, -1))
    size = 0
    for at, each in enumerate(level.values()):
        # Those behind that customer have one round less.
        if (rounds := refills + (at <= place)) > 0:
            size += min(each.displayed + (rounds - 1) * each.max_floor, each.booked)
    return size


def _refills(order: Order) -> int:
    return -(-order.reserve // order.max_floor) if order.reserve else 0


def _ahead_of_own(market: Market, order: Order, level: Level) -> list[Order]:
    """Those who have priority over the firm's own orders at this price. Pro rata has none."""
    queue: Iterable[Order] = level.values()
    if market.rules.allocation == "pro_rata":
        queue = (each for each in queue if each.customer)
    return list(takewhile(lambda each: not self_trade.conflict(order, each), queue))
