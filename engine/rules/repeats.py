"""Requests that a firm marks as sent before. None is carried out twice in a day and session."""

from msgspec import structs

from engine.model.commands import Cancel, NewOrder, Replace
from engine.model.events import ChangeRefused
from engine.model.market import Market
from engine.model.reasons import Problem
from engine.model.state import HandledRequest, RejectedChange


def answer_again(market: Market, request: NewOrder | Cancel | Replace) -> None:
    """For a ClOrdID that is in use: its cancel reject again, or on a resend, a status report."""
    change = market.rejected_changes.get((request.firm, request.client_id))
    if change and market.is_recent(request.firm, change):
        if answer := change.answer:
            order = market.order(answer.order_id)
            status = order.status if order else answer.status
            market.events.append(structs.replace(answer, status=status, echo=request.echo))
    elif request.repeat == "resend" and (order := market.find(request.firm, request.client_id)):
        market.report(order, "status", client_id=request.client_id, request_echo=request.echo)


def remember_rejection(market: Market, answer: ChangeRefused) -> None:
    key = answer.firm, answer.client_id
    market.last.finished += 1
    market.rejected_changes.pop(key, None)  # so that it goes to the end, with the newest
    change = RejectedChange(market.last.finished, market.day, answer)
    market.rejected_changes[key] = market.effects.rejected_changes[key] = change


def earlier(market: Market, key: tuple[str, str, str]) -> HandledRequest | None:
    """The request with this firm, kind and id, which is one that names no single order."""
    found = market.handled.get(key)
    return found if found and market.is_recent(key[0], found) else None


def remember(
    market: Market, key: tuple[str, str, str], answer: tuple[int, int, Problem | None] | None = None
) -> None:
    market.last.finished += 1
    market.handled.pop(key, None)
    handled = HandledRequest(market.last.finished, market.day, answer)
    market.handled[key] = market.effects.handled[key] = handled
