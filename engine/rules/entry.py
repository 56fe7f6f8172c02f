"""A new order: checking it, acknowledging or rejecting it, and handing it on to be matched."""

from engine.model.commands import (
    NewOrder,
)
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Problem, Reason
from engine.rules import (
    checks,
    combinations,
    expiry,
    flash,
    operator,
    repeats,
    stops,
)
from engine.rules.matching import enter
from engine.rules.profiles import PROFILES
from engine.rules.spreads import matching as spreads
from engine.rules.spreads import validation as spread_checks


def new_order(market: Market, request: NewOrder) -> None:
    duplicate = market.is_used(request.firm, request.client_id)
    if duplicate and _answered_from_first_order(market, request):
        return
    if request.repeat and repeats.resends_earlier_order(market, request):
        repeats.answer_order_again(market, request)
        return
    order = Order(
        0,
        request.firm,
        request.client_id,
        request.series,
        request.side,
        request.quantity,
        request.limit,
        request.time_in_force,
        request.strategy,
        request.all_or_none or request.time_in_force == "FOK",
        request.iso,
        request.customer,
        request.return_after_first,
        request.skip_flash,
        request.echo,
    )
    order.legs, order.self_trade = request.legs, request.self_trade
    if has_more_terms := request.has_more_terms:
        _copy_more_terms(request, order)
    if duplicate:
        _reject(market, order, checks.duplicate(request.client_id))
        return
    order.id = market.last.order = market.last.order + 1
    market.client_ids[request.firm][request.client_id] = order
    problem = request.problem
    if market.rejections:
        problem = operator.take_rejection(market, request.firm, change=False) or problem
    count = market.open_orders.get(request.firm, 0)
    if count >= market.setup.max_open_orders:
        text = f"a firm may have {market.setup.max_open_orders} open orders (max_open_orders)"
        problem = problem or (Reason.LIMIT_REACHED, text)
    if problem := problem or _check(market, request, order, has_more_terms):
        _reject(market, order, problem)
        return
    market.orders[order.id] = order
    market.open_orders[request.firm] = count + 1
    market.report(order, "accepted")
    book = market.books[order.series]
    if order.expire_time is not None:
        expiry.start_timer(market, order)
    if order.legs:
        spreads.enter(market, order, order.min_quantity)
    elif order.stop_price is not None:
        stops.wait(market, book, order)
    elif request.auction is None:
        enter(market, book, order, None, order.min_quantity)
    else:
        flash.respond(market, book, order, request.auction)


def _copy_more_terms(request: NewOrder, order: Order) -> None:
    order.stop_price, order.post_only = request.stop_price, request.post_only
    order.min_quantity, order.max_floor = request.min_quantity, request.max_floor
    order.expire_date, order.expire_time = request.expire_date, request.expire_time


def _check(market: Market, request: NewOrder, order: Order, has_more_terms: bool) -> Problem | None:
    if request.series not in market.books and (unlisted := market.unlisted(request.series)):
        return unlisted
    if request.legs:
        return spread_checks.new_spread_problem(market, request, order)
    book = market.book(request.series)
    return (
        checks.halt_problem(market, book)
        or PROFILES[market.rules.profile].refusal(request)
        or (None if request.auction is None else flash.response_problem(market, book, request))
        or (_more_terms_problem(market, request, order) if has_more_terms else None)
        or checks.order_problem(market, book, order)
    )


def _more_terms_problem(market: Market, request: NewOrder, order: Order) -> Problem | None:
    return combinations.problem(request) or expiry.order_problem(market, order)


def _reject(market: Market, order: Order, problem: Problem) -> None:
    order.ended = "rejected"
    if order.id:
        market.retire(order)
    if not order.legs and (book := market.books.get(order.series)):
        nbbo = book.bids.national(market.self_help), book.asks.national(market.self_help)
        market.audit(order, "received", order.quantity, order.limit, *nbbo)
    market.report(order, "rejected", *problem)


def _answered_from_first_order(market: Market, request: NewOrder) -> bool:
    """Answers a ClOrdID that is in use, unless only a rejected cancel or replace has used it.

    As in FIX's order state matrices, the rejection of a duplicate carries the first order's
    state. Otherwise a client would take that order for rejected while it still works.
    """
    first = market.find(request.firm, request.client_id)
    if first is None or (first.finished and not market.is_recent(request.firm, first)):
        return False
    if request.repeat:
        repeats.answer_order_again(market, request)
        return True
    market.audit(first, "duplicate", request.client_id)
    market.report(
        first,
        "rejected",
        *checks.duplicate(request.client_id),
        client_id=request.client_id,
        request_echo=request.echo,
        audited=True,
    )
    return True
