"""Cancelling many of a firm's orders: at its request, or because it has disconnected."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter

from engine.model.bulk_end import Mark
from engine.model.commands import Disconnect, MassCancel
from engine.model.events import MassCancelled
from engine.model.market import Market
from engine.model.order import Order
from engine.model.order_filter import OrderFilter
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.rules import bulk, bulk_search, checks, repeats


def mass_cancel(market: Market, request: MassCancel) -> None:
    if request.repeat and (first := repeats.earlier(market, _key(request), request.repeat)):
        if request.repeat == "resend" and first.answer:
            market.events.append(MassCancelled(request, *first.answer))
        return
    order_id = market.last.order = market.last.order + 1
    if problem := request.problem or checks.scope_problem(market, request.scope):
        answer(market, request, order_id, 0, problem)
        return
    scopes = None if request.scope is None else frozenset([request.scope])
    wanted = OrderFilter(request.firm, request.side, scopes, is_quote=False)
    mark: Mark = "cancelled", Reason.MASS_CANCEL, "at the firm's request"
    if (found := _find(market, request.firm, wanted, request.scope)) is None:
        repeats.remember(market, _key(request))
        bulk_search.start(market, wanted, mark, request)
    else:
        answer(market, request, order_id, len(found))
        bulk.end_all(market, found, *mark)


def answer(
    market: Market, request: MassCancel, order_id: int, count: int, problem: Problem | None = None
) -> None:
    repeats.remember(market, _key(request), (order_id, count, problem))
    market.events.append(MassCancelled(request, order_id, count, problem))


def disconnect(market: Market, command: Disconnect) -> None:
    wanted = OrderFilter(command.firm)
    mark: Mark = "cancelled", Reason.DISCONNECTED, "the firm chose cancel on disconnect"
    if (found := _find(market, command.firm, wanted, None)) is None:
        bulk_search.start(market, wanted, mark)
    else:
        bulk.end_all(market, found, *mark)


def _key(request: MassCancel) -> tuple[str, str, str]:
    return request.firm, "mass cancel", request.client_id


def _find(market: Market, firm: str, wanted: OrderFilter, scope: str | None) -> list[Order] | None:
    """Oldest first. Looks among the firm's orders, the market's or the series', if any are few."""
    own = market.client_ids.get(firm, {}) if firm in market.open_orders else {}
    quotes = market.quotes.get(firm, {}) if wanted.is_quote is None else {}
    if len(own) + 2 * len(quotes) < len(market.orders):
        sides = (side for quote in quotes.values() for side in quote.sides)
        found = bulk_search.find(market, wanted, chain(own.values(), sides))
    else:
        found = bulk_search.find(market, wanted, market.orders.values())
    if found is None and scope and root_of(scope):
        found = bulk_search.find(market, wanted, _orders_in(market, scope))
    return found and sorted(found, key=attrgetter("id"))


def _orders_in(market: Market, series: str) -> Iterator[Order]:
    """Every working order in the series, among a few others."""
    if book := market.books.get(series):
        for level in *book.bids.levels.values(), *book.asks.levels.values():
            yield from level.values()
        yield from (entry[-1] for entry in book.stops)
    yield from bulk.in_motion(market)
    for queue in market.spreads.queues.values():
        for spreads in queue.levels.values():
            yield from spreads.values()
