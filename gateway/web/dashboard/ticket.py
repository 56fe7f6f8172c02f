"""The order ticket: orders typed into the page, checked by the same rules as any other."""

from datetime import date
from itertools import count
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException
from pydantic import AwareDatetime, Field, StrictBool

from engine.model.commands import BUY, SELL, Cancel, Leg, NewOrder, Strategy, TimeInForce
from gateway.control import Control
from gateway.validation import Model, NetPrice, Price, whole
from gateway.web import views
from gateway.web.books import listed_series
from gateway.web.dashboard import blotter
from gateway.web.dashboard.blotter import TICKET_FIRM
from gateway.web.views import View

_SIDES = {"buy": BUY, "sell": SELL}


class TicketLeg(Model):
    """One leg of a spread on the ticket."""

    series: Annotated[str, Field(pattern=r"^[ -~]{1,100}$")]
    side: Literal["buy", "sell"]
    ratio: Annotated[int, whole(1, 999_999)]


class Ticket(Model):
    """An order's terms. The quantity is added once the exchange's limit on it is known."""

    series: Annotated[str, Field(pattern=r"^[ -~]{1,100}$")]
    side: Literal["buy", "sell"]
    limit: NetPrice | None  # None is a market order, so it must be said
    time_in_force: TimeInForce = "DAY"
    strategy: Strategy = "SEEK"
    all_or_none: StrictBool = False
    iso: StrictBool = False
    customer: StrictBool = True
    return_after_first: StrictBool = False
    skip_flash: StrictBool = False
    auction: Annotated[str, Field(pattern=r"^F[0-9]{1,18}$")] | None = None
    stop_price: Price | None = None
    min_quantity: Annotated[int, whole(0, 999_999_999)] = 0
    max_floor: Annotated[int, whole(0, 999_999_999)] = 0
    post_only: StrictBool = False
    expire_date: date | None = None
    expire_time: AwareDatetime | None = None
    legs: Annotated[tuple[TicketLeg, ...], Field(max_length=20)] = ()  # in place of the series


class CancelRequest(Model):
    """The order that the page cancels."""

    order_id: Annotated[int, whole(1, (1 << 63) - 1)]


def routes(control: Control) -> APIRouter:
    api, core = APIRouter(), control.core
    numbers = count(core.market.last.order + 1)

    def unused(prefix: str) -> str:
        while core.market.is_used(TICKET_FIRM, name := f"{prefix}{next(numbers)}"):
            pass
        return name

    class LimitedTicket(Ticket):
        quantity: Annotated[int, whole(1, core.market.setup.max_quantity)]

    @api.post("/dashboard/orders")
    async def send(ticket: LimitedTicket) -> View:
        legs = tuple(
            Leg(listed_series(control, leg.series), _SIDES[leg.side], leg.ratio)
            for leg in ticket.legs
        )
        if not legs and (ticket.limit or 0) < 0:
            raise HTTPException(422, "limit: only a spread's can be below 0.00")
        terms: View = dict(ticket) | {
            "series": legs[0].series if legs else listed_series(control, ticket.series),
            "side": _SIDES[ticket.side],
            "legs": legs,
            "expire_date": str(ticket.expire_date or ""),
            "expire_time": ticket.expire_time and round(ticket.expire_time.timestamp() * 1e6),
        }
        await control.command(NewOrder(TICKET_FIRM, client_id := unused("T"), **terms))
        if (order := core.market.find(TICKET_FIRM, client_id)) is None:
            raise HTTPException(409, "order: a reset or the end of the day came straight after it")
        return blotter.explained(core.market, order)

    @api.post("/dashboard/cancel")
    async def cancel(request: CancelRequest) -> View:
        order = core.market.orders.get(request.order_id)
        if order is None or order.firm != TICKET_FIRM:
            raise HTTPException(404, f"order_id: the ticket has no open order {request.order_id}")
        await control.command(Cancel(TICKET_FIRM, unused("C"), order.client_id))
        return views.order(order)

    return api
