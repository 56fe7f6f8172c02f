"""A firm's requests about its orders: new, cancel, replace and status."""

from . import checks, flash
from .commands import Cancel, Disconnect, MassCancel, NewOrder, Problem, Replace, Status
from .events import ChangeRefused, MassCancelled, RefusalReason
from .lifecycle import close, lift, unshow
from .market import Market
from .matching import enter
from .order import Order
from .series import root_of


def new_order(market: Market, request: NewOrder) -> None:
    used = market.client_ids[request.firm]
    duplicate = request.client_id in used
    if duplicate and _is_repeat(market, request):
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
    if duplicate:
        _reject(market, order, _duplicate(request.client_id))
        return
    order.id = market.last.order = market.last.order + 1
    used[request.client_id] = order
    if problem := request.problem or market.unlisted(request.series) or _check(market, request):
        _reject(market, order, problem)
        return
    market.orders[order.id] = order
    market.report(order, "accepted")
    book = market.books[order.series]
    if request.auction is None:
        enter(market, book, order)
    else:
        flash.respond(market, book, order, request.auction)


def cancel(market: Market, request: Cancel) -> None:
    if order := _order_to_change(market, request):
        market.client_ids[request.firm][request.client_id] = order
        order.cancel_id = request.client_id
        close(market, order, "cancelled")


def replace(market: Market, request: Replace) -> None:
    if (order := _order_to_change(market, request)) is None:
        return
    if order.in_flight:
        text = f"{order.in_flight} routed away and not yet answered"
        _refuse(market, request, order, "pending", ("PENDING", text))
        return
    book = market.book(order.series)
    keeps_place = request.limit == order.limit and request.quantity < order.quantity
    problem = request.problem or checks.halt_problem(market, book) or _fixed_term(order, request)
    if not problem and request.quantity <= order.filled:
        problem = "BAD_QUANTITY", f"{request.quantity} is not more than the {order.filled} filled"
    if not problem and not keeps_place:
        problem = checks.terms_problem(market, book, request.quantity, request.limit, order)
    if problem:
        _refuse(market, request, order, "other", problem)
        return

    rested_at = order.price if order.shown else None
    if not keeps_place:
        lift(market, book, order)
    elif order.shown:
        unshow(market, book, order, order.quantity - request.quantity)
    market.client_ids[request.firm][request.client_id] = order
    order.client_id, order.quantity = request.client_id, request.quantity
    order.limit, order.echo = request.limit, request.echo or order.echo
    market.note(order, "replaced", request.client_id, order.quantity, keeps_place)
    market.report(order, "replaced", original_id=request.original_id)
    if not keeps_place:
        order.reference = order.threshold = None
        order.was_posted = order.was_held = False
        order.ignored = ()
        enter(market, book, order, rested_at)


def status(market: Market, request: Status) -> None:
    if order := market.find(request.firm, request.client_id):
        market.report(order, "status", request_id=request.request_id)
        return
    unknown = Order(0, request.firm, request.client_id, "", request.side, 0, None)
    unknown.echo, unknown.ended = request.echo, "rejected"
    market.report(unknown, "status", *_unknown(request.client_id), request_id=request.request_id)


def mass_cancel(market: Market, request: MassCancel) -> None:
    problem = request.problem or scope_problem(market, request.scope)
    orders = [
        order
        for order in market.orders.values()
        if order.firm == request.firm
        and not (problem or order.is_quote or order.closing)
        and request.side in (None, order.side)
        and request.scope in (None, order.series, root_of(order.series))
    ]
    market.last.order += 1
    market.events.append(MassCancelled(request, market.last.order, len(orders), problem))
    for order in orders:
        close(market, order, "cancelled", "MASS_CANCEL", "at the firm's request")


def disconnect(market: Market, command: Disconnect) -> None:
    for order in [order for order in market.orders.values() if order.firm == command.firm]:
        close(market, order, "cancelled", "DISCONNECTED", "the firm chose cancel on disconnect")


def scope_problem(market: Market, scope: str | None) -> Problem | None:
    if scope is None or (root := root_of(scope) or scope) in market.setup.roots:
        return None
    return "UNKNOWN_SERIES", f"root {root} is not listed"


def _check(market: Market, request: NewOrder) -> Problem | None:
    book = market.book(request.series)
    return (
        checks.halt_problem(market, book)
        or market.profile.refusal(request)
        or (None if request.auction is None else flash.response_problem(market, book, request))
        or checks.terms_problem(market, book, request.quantity, request.limit)
    )


def _reject(market: Market, order: Order, problem: Problem) -> None:
    order.ended = "rejected"
    if book := market.books.get(order.series):
        nbbo = book.bids.national(market.muted), book.asks.national(market.muted)
        market.note(order, "received", order.quantity, order.limit, *nbbo)
    market.report(order, "rejected", *problem)


def _is_repeat(market: Market, request: NewOrder | Cancel | Replace) -> bool:
    """A request we already have, marked as sent again, is not carried out again."""
    if request.repeat == "resend" and (order := market.find(request.firm, request.client_id)):
        market.report(order, "status")
    return bool(request.repeat)


def _order_to_change(market: Market, request: Cancel | Replace) -> Order | None:
    used, order = market.client_ids[request.firm], market.find(request.firm, request.original_id)
    if request.client_id in used:
        if not _is_repeat(market, request):
            _refuse(market, request, order, "other", _duplicate(request.client_id))
        return None
    used[request.client_id] = None
    if refusal := _refusal(request, order):
        _refuse(market, request, order, *refusal)
        return None
    return order


def _refusal(
    request: Cancel | Replace, order: Order | None
) -> tuple[RefusalReason, Problem] | None:
    if order is None:
        return "unknown", _unknown(request.original_id)
    if not order.leaves:
        return "too_late", ("TOO_LATE", f"the order is already {order.status}")
    if order.closing:
        return "pending", ("PENDING", "the order is being cancelled, and waits for a route")
    if order.client_id != request.original_id:
        return "unknown", ("UNKNOWN_ORDER", f"the order's ClOrdID is now {order.client_id}")
    if request.side not in (None, order.side):
        return "other", ("UNSUPPORTED", "the side is not the order's")
    if request.series not in (None, order.series, root_of(order.series)):
        return "other", ("UNSUPPORTED", f"the series is not the order's, {order.series}")
    return None


def _refuse(
    market: Market,
    request: Cancel | Replace,
    order: Order | None,
    reason: RefusalReason,
    problem: Problem,
) -> None:
    market.events.append(
        ChangeRefused(
            *(request.firm, request.client_id, request.original_id),
            order_id=order.id if order else 0,
            series=order.series if order else request.series or "",
            status=order.status if order else "rejected",
            is_replace=isinstance(request, Replace),
            reason=reason,
            code=problem[0],
            text=problem[1],
            echo=request.echo,
        )
    )


def _fixed_term(order: Order, request: Replace) -> Problem | None:
    for name, value in request.terms.items():
        if getattr(order, name) != value:
            term = name.replace("_", " ")
            return "UNSUPPORTED", f"a replace may change only price and quantity, not {term}"
    return None


def _duplicate(client_id: str) -> Problem:
    return "DUPLICATE_ORDER", f"ClOrdID {client_id} has been used today"


def _unknown(client_id: str) -> Problem:
    return "UNKNOWN_ORDER", f"this firm has no order {client_id}"
