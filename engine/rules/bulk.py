"""Ending very many orders at once, without keeping other firms waiting.

Each order is marked at once, and cannot trade from then on. A book drops its marked orders when
it is next used. The reports follow in slices, or when a request names one of the orders.
"""

from engine.model.commands import Cancel, Command, Replace, Status
from engine.model.events import Ending
from engine.model.market import Market
from engine.model.order import Order
from engine.model.state import BulkEnd
from engine.rules.lifecycle import end_order

SLICE = 250


def end_all(market: Market, orders: list[Order], ending: Ending, code: str, text: str) -> None:
    """None of the orders may be ending already."""
    if len(orders) <= SLICE:
        for order in orders:
            end_order(market, order, ending, code, text)
        return
    number = market.last.bulk_end = market.last.bulk_end + 1
    bulk = BulkEnd((ending, code, text), market.day, [order.id for order in orders])
    mark = bulk.ending
    for order in orders:
        order.pending_end = mark
    market.bulk_ends[number] = market.effects.bulk_ends[number] = bulk
    market.spreads.review_crossed()
    # These are few, and a timer or an away exchange could move them at any moment.
    moving = [order for order in _in_motion(market) if order.pending_end is mark]
    for order in moving:
        order.pending_end = None
    for order in sorted(moving, key=lambda order: order.id):
        end_order(market, order, ending, code, text)


def do_slice(market: Market) -> None:
    number, bulk = next(iter(market.bulk_ends.items()))
    done = market.bulk_progress.get(number, 0)
    for order_id in bulk.order_ids[done : done + SLICE]:
        if order := market.orders.get(order_id):
            finish_early(market, order)
    market.bulk_progress[number] = done + SLICE
    if done + SLICE >= len(bulk.order_ids):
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
