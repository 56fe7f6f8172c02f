"""After each command, resting spreads that can now trade do so.

Only the first of each queue matters, and it is looked at only when a trigger fires. If its unit
costs 30 cents too much and has three legs, it cannot leg in until one of them has improved by 10.
"""

from collections.abc import Iterable
from heapq import heappop, heappush

from engine.model.market import Market
from engine.model.order import Order
from engine.model.series import root_of
from engine.model.spread_book import Queue, Trigger, Unit, reverse
from engine.rules.ranges import NO_LIMIT
from engine.rules.spreads.leg_prices import leg_prices, net_limits
from engine.rules.spreads.legs import LegBook
from engine.rules.spreads.matching import carry_out, work
from engine.rules.spreads.planning import Plan, meeting


def are_affected(market: Market) -> bool:
    spreads = market.spreads
    if spreads.due:
        return True
    for series in market.changed_books:
        if series in spreads.triggers or series in spreads.crossed:
            return True
    return False


def follow(market: Market) -> bool:
    """True if any legged in, which changes the legs' books."""
    looked_at: set[Unit] = set()
    ready: list[tuple[int, Unit]] = []  # between different spreads, the older goes first
    _fire_triggers(market, market.changed_books)
    legged = False
    while market.spreads.due or ready:
        due, market.spreads.due = market.spreads.due, set()
        looked_at |= due
        for unit in due:
            if queue := _open_queue(market, unit):
                heappush(ready, (queue.first.priority, unit))
        if not ready:
            break
        priority, unit = heappop(ready)
        queue = market.spread_queue(unit)
        if queue and queue.first.priority == priority and _can_leg(market, queue):
            order, legged = queue.first, True
            work(market, order, Plan(market, order, legging_only=True))
            market.spreads.due.add(unit)
            _fire_triggers(market, dict(unit))  # it may have ended a pause
    _retry_crossed(market, looked_at)
    return legged


def _open_queue(market: Market, unit: Unit) -> Queue | None:
    """A halted root's queues are left alone, and all are looked at when it resumes."""
    return None if root_of(unit[0][0]) in market.halted else market.spread_queue(unit)


def _fire_triggers(market: Market, changed: Iterable[str]) -> None:
    for series in changed:
        for contracts in list(market.spreads.triggers.get(series, ())):
            if (cost := LegBook(market, series, contracts).cost()) is not None:
                market.spreads.fire(series, contracts, cost)


def _can_leg(market: Market, queue: Queue) -> bool:
    """If it cannot, its triggers are set for when it might."""
    legs = []
    for series, contracts in queue.unit:
        if (cost := LegBook(market, series, contracts).cost()) is None:
            market.spreads.set_triggers(queue.unit, [Trigger(series, contracts, NO_LIMIT)])
            return False
        legs.append(Trigger(series, contracts, cost))
    if (excess := sum(leg.cost for leg in legs) - queue.best) <= 0:
        return True
    share = -(-excess // len(legs))
    market.spreads.set_triggers(queue.unit, [leg._replace(cost=leg.cost - share) for leg in legs])
    return False


def _retry_crossed(market: Market, units: set[Unit]) -> None:
    """Two spreads that crossed without leg prices trade when the legs' markets allow it."""
    spreads = market.spreads
    for series in list(market.changed_books):
        if series in spreads.crossed:
            bounds = LegBook(market, series, 1).bounds()
            if bounds != spreads.crossed_at.get(series):
                spreads.crossed_at[series] = bounds
                units |= spreads.crossed[series]
    for unit in sorted({max(unit, reverse(unit)) for unit in units}):
        while (sides := _crossed_queues(market, unit)) and _trade_best_pair(market, *sides):
            pass
        spreads.set_crossed(unit, sides is not None)


def _crossed_queues(market: Market, unit: Unit) -> tuple[Queue, Queue] | None:
    buyers, sellers = _open_queue(market, unit), market.spread_queue(reverse(unit))
    return (buyers, sellers) if buyers and sellers and buyers.best + sellers.best >= 0 else None


def _trade_best_pair(market: Market, buyers: Queue, sellers: Queue) -> bool:
    """The later of the two takes the earlier one's price, as it would have on arrival."""
    markets = [LegBook(market, *leg).bounds() for leg in buyers.unit]
    pairs = []
    for takers, makers in (buyers, sellers), (sellers, buyers):
        ratios = [contracts for _, contracts in takers.unit]
        low, high = net_limits(ratios, markets)
        for bid in makers.between(-min(high, takers.best), -low):
            maker = next(iter(makers.levels[bid].values()))
            taker = _first_after(takers, -bid, maker.priority)
            if taker and (prices := leg_prices(ratios, markets, -bid)):
                units = min(taker.leaves, maker.leaves)
                pairs.append((taker, meeting(taker, maker, prices, units)))
                break
    if pairs:
        carry_out(market, *min(pairs, key=lambda pair: pair[0].priority))
    return bool(pairs)


def _first_after(queue: Queue, least: int, priority: int) -> Order | None:
    """The first in the queue that bids at least that much, and arrived later than `priority`."""
    for bid in queue.between(least, queue.best):
        if next(reversed((level := queue.levels[bid]).values())).priority > priority:
            return next(order for order in level.values() if order.priority > priority)
    return None
