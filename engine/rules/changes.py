"""Requests about one order that has been entered: cancel, replace and status."""

from engine.model.commands import (
    Cancel,
    Replace,
    Status,
)
from engine.model.events import ChangeRefused, RefusalReason
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.rules import (
    checks,
    combinations,
    operator,
    repeats,
    routing,
    stops,
)
from engine.rules.lifecycle import end_order, reduce_booked, remove_from_book
from engine.rules.matching import enter
from engine.rules.spreads import matching as spreads
from engine.rules.spreads import validation as spread_checks


def cancel(market: Market, request: Cancel) -> None:
    if order := _order_to_change(market, request):
        market.client_ids[request.firm][request.client_id] = order
        order.other_ids += (request.client_id,)
        order.cancel_id, order.cancel_echo = request.client_id, request.echo
        end_order(market, order, "cancelled")


def replace(market: Market, request: Replace) -> None:
    if (order := _order_to_change(market, request)) is None:
        return
    if order.in_flight:
        text = f"{order.in_flight} routed away and not yet answered"
        _refuse(market, request, order, "pending", (Reason.PENDING, text))
        return
    book = market.book(order.series)
    waiting = order.awaits_election
    new_stop = waiting and request.stop_price != order.stop_price
    keeps_place = (
        request.limit == order.limit and request.quantity < order.quantity and not new_stop
    )
    completes = request.quantity <= order.filled
    problem = request.problem or checks.halt_problem(market, book) or _fixed_term(order, request)
    if order.legs or request.legs is not None:
        problem = spread_checks.replace_problem(market, order, request, problem)
    elif not problem and (request.quantity <= 0 or not (keeps_place or completes)):
        problem = checks.order_problem(market, book, order, request)
    elif not problem and completes and request.limit is not None:
        problem = checks.price_problem(market, book, request.limit)
    if problem:
        _refuse(market, request, order, "other", problem)
        return

    posted_at = order.price if order.displayed and order.placement == "posted" else None
    if completes or not keeps_place:
        remove_from_book(market, book, order)
    elif order.displayed:
        reduce_booked(market, book, order, order.quantity - request.quantity)
    market.client_ids[request.firm][request.client_id] = order
    original_id = order.client_id
    order.other_ids += (original_id,)
    order.client_id, order.quantity = request.client_id, max(request.quantity, order.filled)
    order.limit, order.echo = request.limit, request.echo or order.echo
    if completes:  # as in FIX's order state matrices
        market.audit(order, "replaced_to_filled", request.client_id, request.quantity)
        market.retire(order)
    else:
        market.audit(order, "replaced", request.client_id, order.quantity, keeps_place)
    market.report(order, "replaced", original_id=original_id)
    if keeps_place or completes:
        return
    if order.legs:
        spreads.enter(market, order)
    elif waiting:
        order.stop_price = request.stop_price
        stops.wait(market, book, order)
    else:
        order.was_posted = order.was_repriced = False
        order.may_hold = True
        routing.forget_returns(book, order)
        enter(market, book, order, posted_at)


def status(market: Market, request: Status) -> None:
    by_client_id = market.find(request.firm, request.client_id)
    if order := by_client_id or market.order_of(request.firm, request.order_id):
        market.report(
            order,
            "status",
            client_id=request.client_id if by_client_id else "",
            request_id=request.request_id,
            request_echo=request.echo,
        )
        return
    unknown = Order(0, request.firm, request.client_id, "", request.side, 0, None)
    unknown.echo, unknown.ended = request.echo, "rejected"
    problem = _unknown(request.client_id, request.order_id)
    market.report(unknown, "status", *problem, request_id=request.request_id)


def order_named(market: Market, request: Cancel | Replace) -> Order | None:
    if request.order_id:
        return market.order_of(request.firm, request.order_id)
    return market.find(request.firm, request.original_id)


def _order_to_change(market: Market, request: Cancel | Replace) -> Order | None:
    order = order_named(market, request)
    if market.is_used(request.firm, request.client_id):
        if not (request.repeat and repeats.answer_change_again(market, request)):
            _refuse(market, request, order, "other", checks.duplicate(request.client_id))
        return None
    if market.rejections and (
        problem := operator.take_rejection(market, request.firm, change=True)
    ):
        _refuse(market, request, order, "other", problem)
        return None
    if refusal := _refusal(request, order):
        _refuse(market, request, order, *refusal)
        return None
    return order


def _refusal(
    request: Cancel | Replace, order: Order | None
) -> tuple[RefusalReason, Problem] | None:
    if order is None:
        return "unknown", _unknown(request.original_id, request.order_id)
    if not order.leaves:
        return "too_late", (Reason.TOO_LATE, f"the order is already {order.status}")
    if order.pending_end:
        return "pending", (Reason.PENDING, "the order is being cancelled, and waits for a route")
    if order.client_id != request.original_id and not request.order_id:
        return "unknown", (Reason.UNKNOWN_ORDER, f"the order's ClOrdID is now {order.client_id}")
    if request.side not in (None, order.side):
        return "other", (Reason.UNSUPPORTED, "the side is not the order's")
    if not _is_within(order, request.series):
        return "other", (Reason.UNSUPPORTED, f"the series is not the order's, {order.series}")
    return None


def _is_within(order: Order, scope: str | None) -> bool:
    """The scope is a series, a root, or everything."""
    return scope == order.series or scope in (None, root_of(order.series)) or order.is_in(scope)


def _refuse(
    market: Market,
    request: Cancel | Replace,
    order: Order | None,
    reason: RefusalReason,
    problem: Problem,
) -> None:
    answer = ChangeRefused(
        firm=request.firm,
        client_id=request.client_id,
        original_id=order.client_id if order and request.order_id else request.original_id,
        order_id=order.id if order else 0,
        series=order.symbol if order else request.series or "",
        status=order.status if order else "rejected",
        is_replace=isinstance(request, Replace),
        reason=reason,
        code=problem[0],
        text=problem[1],
        echo=request.echo,
    )
    market.events.append(answer)
    repeats.remember_rejection(market, answer)


def _fixed_term(order: Order, request: Replace) -> Problem | None:
    for name, value in request.terms.items():
        if getattr(order, name) != value:
            term = name.replace("_", " ")
            return Reason.UNSUPPORTED, f"a replace may change only price and quantity, not {term}"
    if order.awaits_election and request.quantity < order.min_quantity:
        return Reason.BAD_QUANTITY, f"{request.quantity} is under the order's minimum quantity"
    return combinations.replace_problem(order, request) or stops.replace_problem(
        order, request.stop_price
    )


def _unknown(client_id: str, order_id: str) -> Problem:
    name = f"with OrderID {order_id}" if order_id else client_id
    return Reason.UNKNOWN_ORDER, f"this firm has no order {name}"
