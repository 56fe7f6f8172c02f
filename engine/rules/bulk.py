"""Ending very many orders at once, without keeping other firms waiting.

The orders cannot trade from the first moment: each is marked, or in a large market is covered by
a search that will mark it (bulk_search.py). A book drops such orders when it is next used. The
reports follow in slices, or when a request names one of the orders.
"""

from engine.model.bulk_end import BulkEnd
from engine.model.commands import Cancel, Command, Replace, Status
from engine.model.events import Ending
from engine.model.market import Market
from engine.model.order import Order
from engine.rules.lifecycle import end_order, finish, remove_from_book

SLICE = 250
_SEARCHED_IN_A_SLICE = 4000  # resting orders, in the books that drop their ending ones


def end_all(market: Market, orders: list[Order], ending: Ending, code: str, text: str) -> None:
    """None of the orders may be ending already."""
    if len(orders) <= SLICE:
        for order in orders:
            end_order(market, order, ending, code, text)
        return
    bulk, ids = BulkEnd((ending, code, text), market.day, []), {order.id for order in orders}
    for order in in_motion(market):
        if order.id in ids:
            end_order(market, order, *bulk.ending)
    for order in filter(market.is_working, orders):
        bulk.mark(order)
    begin(market, bulk)


def in_motion(market: Market) -> list[Order]:
    """The orders that are posted, held or routed, oldest first.

    They never wait for a slice, since a timer or an away exchange could move them at any moment.
    """
    ids = {route.order_id for route in market.routes.values() if not route.timed_out}
    for timer in market.timers.brief.values():
        if timer.kind == "hold":
            ids.add(timer.key)
        elif timer.kind == "period" and (
            period := market.books[timer.series].side(timer.key).period
        ):
            ids.update(period.posted)
    return [market.orders[order_id] for order_id in sorted(ids)]


def begin(market: Market, bulk: BulkEnd) -> None:
    """From now on, none of its orders can trade."""
    number = market.last.bulk_end = market.last.bulk_end + 1
    market.bulk_ends[number] = market.effects.bulk_ends[number] = bulk
    if bulk.search:
        market.searches[number] = bulk.search
    for series in list(market.changed_books):  # these are in use already
        market.book(series)
    market.spreads.review_crossed()


def do_slice(market: Market, number: int) -> None:
    """Report some more of a bulk ending whose orders are all marked."""
    bulk, done, searched = market.bulk_ends[number], market.bulk_progress.get(number, 0), 0
    for order_id in bulk.order_ids[done : done + SLICE]:
        done += 1
        if order := market.orders.get(order_id):
            if (book := market.books.get(order.series)) and book.bulk_end != market.last.bulk_end:
                searched += book.resting_orders()
            _finish(market, order, bulk)
        if searched > _SEARCHED_IN_A_SLICE:
            break
    market.bulk_progress[number] = done
    if done >= len(bulk.order_ids):
        del market.bulk_ends[number], market.bulk_progress[number]
        market.effects.bulk_ends[number] = None


def finish_named(market: Market, command: Command) -> None:
    """A request about an ending order, or for its ClOrdID, finds it already ended."""
    firm = getattr(command, "firm", "")
    named = [market.find(firm, getattr(command, name, "")) for name in ("client_id", "original_id")]
    # Not for the operator's commands, which may be refused and must then have changed nothing.
    if isinstance(command, Cancel | Replace | Status):
        named.append(market.order_of(firm, command.order_id))
    for order in filter(None, named):
        finish_early(market, order)


def finish_early(market: Market, order: Order) -> None:
    """End and report the order now, if it is part of a bulk ending."""
    if order.leaves and not order.pending_end and (covering := market.search_covering(order)):
        market.bulk_ends[covering].mark(order)
    for number, bulk in market.bulk_ends.items() if order.pending_end else ():
        if bulk.ending is order.pending_end:
            if bulk.search and bulk.search.request:  # or a restart would leave it out of the count
                market.effects.bulk_ends[number] = bulk
            _finish(market, order, bulk)
            break


def _finish(market: Market, order: Order, bulk: BulkEnd) -> None:
    if order.in_flight:
        return
    book = market.book(order.series)  # which drops it
    order.displayed = order.reserve = 0
    remove_from_book(market, book, order)
    market.changed(order)
    finish(market, order)
    order.day = bulk.day
