"""Ending very many orders at once, without keeping other firms waiting.

Each order is marked at once, and cannot trade from then on. A book drops its marked orders when
it is next used. The reports follow in slices, or when a request names one of the orders.
"""

from collections import deque
from collections.abc import Iterable

from engine.model.commands import Cancel, Command, Replace, Status
from engine.model.events import Ending
from engine.model.market import Market
from engine.model.order import Order
from engine.model.state import BulkEnd
from engine.rules.lifecycle import end_order

Mark = tuple[Ending, str, str]  # with its code and text

SLICE = 250
_SEARCHED_IN_A_SLICE = 10_000  # resting orders, in the books that drop their marked ones


def end_all(market: Market, orders: Iterable[Order], ending: Ending, code: str, text: str) -> None:
    """None of the orders may be ending already."""
    mark, ids = (ending, code, text), []
    for order in orders:
        order.pending_end = mark
        ids.append(order.id)
    end_marked(market, mark, ids)


def spared_orders() -> deque[Order]:
    """For `end_marked`. Only a few are of use, and a long list would be one more pass to free."""
    return deque(maxlen=_SEARCHED_IN_A_SLICE)


def end_marked(
    market: Market, mark: Mark, ids: list[int], spared: deque[Order] | None = None
) -> None:
    """For a caller that sets `pending_end` as it searches, since each pass over the orders is slow.

    `spared` is every other order of the market that is not ending, if the caller knows them.
    """
    if len(ids) <= SLICE:
        at_once = [market.orders[order_id] for order_id in ids]
    else:
        # These are few, and a timer or an away exchange could move them at any moment.
        moving = (order for order in _in_motion(market) if order.pending_end is mark)
        at_once = sorted(moving, key=lambda order: order.id)
        number = market.last.bulk_end = market.last.bulk_end + 1
        market.bulk_ends[number] = market.effects.bulk_ends[number] = BulkEnd(mark, market.day, ids)
        market.spared_levels = None
        if spared is not None and len(spared) < _SEARCHED_IN_A_SLICE:
            market.spared_levels = {(o.series, o.side, o.price) for o in (*spared, *at_once)}
        market.spreads.review_crossed()
    for order in at_once:
        order.pending_end = None
    for order in at_once:
        end_order(market, order, *mark)


def do_slice(market: Market) -> None:
    number, bulk = next(iter(market.bulk_ends.items()))
    done, searched = market.bulk_progress.get(number, 0), 0
    for order_id in bulk.order_ids[done : done + SLICE]:
        done += 1
        if order := market.orders.get(order_id):
            if (book := market.books.get(order.series)) and book.bulk_end != market.last.bulk_end:
                searched += sum(map(len, (*book.bids.levels.values(), *book.asks.levels.values())))
            finish_early(market, order)
        if searched > _SEARCHED_IN_A_SLICE:
            break
    market.bulk_progress[number] = done
    if done >= len(bulk.order_ids):
        del market.bulk_ends[number], market.bulk_progress[number]
        market.effects.bulk_ends[number] = None


def finish_named(market: Market, command: Command) -> None:
    """A request about a marked order, or for its ClOrdID, finds it already ended."""
    firm = getattr(command, "firm", "")
    named = [market.find(firm, getattr(command, name, "")) for name in ("client_id", "original_id")]
    # Not for the operator's commands, which may be refused and must then have changed nothing.
    if isinstance(command, Cancel | Replace | Status):
        named.append(market.order_of(firm, command.order_id))
    for order in filter(None, named):
        finish_early(market, order)


def finish_early(market: Market, order: Order) -> None:
    """End and report the order now, if a bulk ending has marked it."""
    if (ending := order.pending_end) is None or order.in_flight:
        return
    market.book(order.series)
    order.pending_end, order.displayed, order.reserve = None, 0, 0
    end_order(market, order, *ending)
    for bulk in market.bulk_ends.values():
        if bulk.ending is ending:
            order.day = bulk.day


def _in_motion(market: Market) -> set[Order]:
    """The orders that are posted, held or routed."""
    ids = {route.order_id for route in market.routes.values() if not route.timed_out}
    for timer in market.timers.running.values():
        if timer.kind == "hold":
            ids.add(timer.key)
        elif timer.kind == "period" and (
            period := market.books[timer.series].side(timer.key).period
        ):
            ids.update(period.posted)
    return {market.orders[order_id] for order_id in ids}
