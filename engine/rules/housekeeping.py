"""Work that is too large for one command. The core asks for a slice at a time, between others."""

from collections.abc import Sized
from itertools import islice
from typing import TypeVar

from engine.model.book import Book
from engine.model.commands import MassCancel
from engine.model.events import Forgotten, QuotesCancelled
from engine.model.market import Market
from engine.model.order import Order
from engine.model.state import HandledRequest, RejectedChange
from engine.rules import bulk, bulk_search, mass_cancel

SLICE = 500
FREED_AT_ONCE = 5000
_Key = TypeVar("_Key")
_Request = TypeVar("_Request", RejectedChange, HandledRequest)


def is_due(market: Market) -> bool:
    most = market.setup.max_finished_orders
    return (
        bool(market.bulk_ends or market.books_to_publish or market.books_to_prune)
        or bool(market.discards)
        or market.last.day_cleared != market.last.day
        or len(market.finished) > most
        or len(market.rejected_changes) > most
        or len(market.handled) > most
    )


def do_slice(market: Market) -> None:
    market.discards.free(FREED_AT_ONCE)
    if market.searches:  # first, because a firm may be waiting for its answer
        _search(market)
    elif market.books_to_publish:
        _publish(market)
    elif market.bulk_ends:
        bulk.do_slice(market, next(iter(market.bulk_ends)))
    elif market.books_to_prune:
        _prune(market)
    else:
        _forget_finished(market)


def review(market: Market, books: list[Book]) -> None:
    """Have these books' quotes published again, in this order."""
    market.books_to_publish += books
    _publish(market)


def end_day(market: Market) -> None:
    """On an exchange of ordinary size, all of it is done at once."""
    market.books_to_prune = list(market.books.values())
    if not market.bulk_ends:
        _prune(market)
        _forget_finished(market)


def _search(market: Market) -> None:
    if (over := bulk_search.do_slice(market)) is None:
        return
    number, search = over
    count = len(market.bulk_ends[number].order_ids)
    if isinstance(search.request, MassCancel):
        mass_cancel.answer(market, search.request, search.last_order, count)
    elif search.request:
        market.events.append(QuotesCancelled(search.request, len(search.series), None))
    if count <= bulk.SLICE:  # a few reports do not wait behind an earlier ending's many
        bulk.do_slice(market, number)


def _publish(market: Market) -> None:
    for book in market.books_to_publish[:SLICE]:
        if book.series in market.books:
            market.book(book.series)
    del market.books_to_publish[:SLICE]
    if not market.books_to_publish:
        market.lost_venues.clear()


def _prune(market: Market) -> None:
    """Drop the books that hold nothing."""
    routed = {route.series for route in market.routes.values()}
    for book in market.books_to_prune[-SLICE * 10 :]:
        needed = book.series in routed or book.root in market.halted
        if book.idle and not needed and market.books.get(book.series) is book:
            market.drop_book(book)
    del market.books_to_prune[-SLICE * 10 :]
    if not market.books_to_prune and len(market.orders) < FREED_AT_ONCE:
        market.orders = dict(market.orders)  # a dict gives its room back only when it is rebuilt


def _forget_finished(market: Market) -> None:
    """Forget what ended before yesterday, and the oldest of the rest when there are too many."""
    last, most = market.last, market.setup.max_finished_orders
    excess = _excess(market, market.finished)
    orders = list(islice(market.finished.values(), SLICE))
    stale = next((n for n, order in enumerate(orders) if order.day >= last.day - 1), len(orders))
    for order in orders[: max(stale, excess)]:
        _forget(market, order)
    if excess > stale:
        market.events.append(Forgotten(min(excess, SLICE) - stale, most))

    effects = market.effects
    gone = max(
        _forget_requests(market, market.rejected_changes, effects.rejected_changes),
        _forget_requests(market, market.handled, effects.handled),
    )
    if stale < SLICE and gone < SLICE:
        last.day_cleared = last.day


def _forget_requests(
    market: Market, table: dict[_Key, _Request], stored: dict[_Key, _Request | None]
) -> int:
    """Returns how many went."""
    excess = _excess(market, table)
    gone = [
        key
        for n, (key, request) in enumerate(islice(table.items(), SLICE))
        if request.day < market.day - 1 or n < excess
    ]
    for key in gone:
        del table[key]
        stored[key] = None
    return len(gone)


def _excess(market: Market, table: Sized) -> int:
    """How many must go. A little room is made too, so that this is not done for every order."""
    most = market.setup.max_finished_orders
    return len(table) - most + min(most // 100, SLICE) if len(table) > most else 0


def _forget(market: Market, order: Order) -> None:
    del market.finished[order.id]
    market.last.forgotten = order.finished
    for execution in market.fills_of(order):
        del market.executions[execution.id]
    if order.is_quote:
        return
    used = market.client_ids[order.firm]
    for client_id in order.client_id, *order.other_ids:
        if used.get(client_id) is order:  # a later order may have taken the id since
            del used[client_id]
    if not used:
        del market.client_ids[order.firm]
