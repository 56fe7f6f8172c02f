"""Requests that a firm marks as sent before. None is carried out twice.

PossDupFlag keeps a message's sequence number, so it never reaches back beyond its own session or
day. PossResend is how a client asks again after either has ended, when its ids are free once more.
"""

from msgspec import structs

from engine.model.commands import Cancel, NewOrder, NewSession, Repeat, Replace
from engine.model.events import ChangeRefused
from engine.model.market import Market
from engine.model.reasons import Problem, Reason
from engine.model.state import HandledRequest, RejectedChange


def new_session(market: Market, command: NewSession) -> None:
    firm = command.firm
    market.session_starts[firm] = market.effects.session_starts[firm] = market.last.finished


def answer_order_again(market: Market, request: NewOrder | Cancel | Replace) -> None:
    """For a request that was carried out: on a resend, a status report."""
    if request.repeat == "resend" and (order := market.find(request.firm, request.client_id)):
        market.report(order, "status", client_id=request.client_id, request_echo=request.echo)


def answer_change_again(market: Market, request: Cancel | Replace) -> bool:
    """For a ClOrdID that is in use. False if it was rejected, and the reject was not stored."""
    change = _rejection(market, request.firm, request.client_id)
    if change is None:
        answer_order_again(market, request)
    elif answer := change.answer:
        order = market.order(answer.order_id)
        status = order.status if order else answer.status
        market.events.append(structs.replace(answer, status=status, echo=request.echo))
    return change is None or change.answer is not None


def resends_earlier_order(market: Market, request: NewOrder) -> bool:
    """For a ClOrdID that is free again. A new order may have taken it, so the terms decide."""
    first = market.find(request.firm, request.client_id)
    if first is None or request.repeat != "resend":
        return False
    if (first.series, first.side, first.legs) != (request.series, request.side, request.legs):
        return False
    was_replaced = first.client_id != request.client_id
    return was_replaced or (first.quantity, first.limit) == (request.quantity, request.limit)


def remember_rejection(market: Market, answer: ChangeRefused) -> None:
    key = answer.firm, answer.client_id
    if answer.code == Reason.DUPLICATE_ORDER and _rejection(market, *key):
        return  # the first reject under this ClOrdID stands
    market.last.finished += 1
    market.rejected_changes.pop(key, None)  # so that it goes to the end, with the newest
    change = RejectedChange(market.last.finished, market.day, answer)
    market.rejected_changes[key] = market.effects.rejected_changes[key] = change


def earlier(market: Market, key: tuple[str, str, str], repeat: Repeat) -> HandledRequest | None:
    """The request with this firm, kind and id, which is one that names no single order."""
    if (found := market.handled.get(key)) is None:
        return None
    if repeat == "resend":
        return found if found.day >= market.day - 1 else None
    # With no id there is nothing to know it by, and its sequence number shows that it is new.
    return found if key[2] and market.is_recent(key[0], found) else None


def remember(
    market: Market, key: tuple[str, str, str], answer: tuple[int, int, Problem | None] | None = None
) -> None:
    market.last.finished += 1
    market.handled.pop(key, None)
    handled = HandledRequest(market.last.finished, market.day, answer)
    market.handled[key] = market.effects.handled[key] = handled


def _rejection(market: Market, firm: str, client_id: str) -> RejectedChange | None:
    change = market.rejected_changes.get((firm, client_id))
    return change if change and market.is_recent(firm, change) else None
