"""The order ticket: orders typed into the page, checked by the same rules as any other."""

from itertools import count
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException
from pydantic import Field, StrictBool

from engine.model.commands import BUY, SELL, Cancel, NewOrder, Strategy, TimeInForce
from gateway.control import Control
from gateway.validation import Model, Price, whole
from gateway.web import views
from gateway.web.books import listed_series
from gateway.web.views import View

# A CompID is bytes read as Latin-1, which has no such brackets: no FIX client can be this firm.
FIRM = "⟨ticket⟩"


class Ticket(Model):
    series: Annotated[str, Field(pattern=r"^[ -~]{1,100}$")]
    side: Literal["buy", "sell"]
    quantity: Annotated[int, whole(1, 999_999_999)]
    limit: Price | None  # None is a market order, so it must be said
    time_in_force: TimeInForce = "DAY"
    strategy: Strategy = "SEEK"
    all_or_none: StrictBool = False
    iso: StrictBool = False
    customer: StrictBool = True
    return_after_first: StrictBool = False
    skip_flash: StrictBool = False
    auction: Annotated[str, Field(pattern=r"^F[0-9]{1,18}$")] | None = None


class CancelRequest(Model):
    order_id: Annotated[int, whole(1, (1 << 63) - 1)]


def routes(control: Control) -> APIRouter:
    api, core = APIRouter(), control.core
    numbers = count(core.market.last.order + 1)

    def unused(prefix: str) -> str:
        while (name := f"{prefix}{next(numbers)}") in core.market.client_ids.get(FIRM, ()):
            pass
        return name

    @api.post("/dashboard/orders")
    async def send(ticket: Ticket) -> View:
        terms: View = dict(ticket) | {
            "series": listed_series(control, ticket.series),
            "side": BUY if ticket.side == "buy" else SELL,
        }
        await control.command(NewOrder(FIRM, client_id := unused("T"), **terms))
        if (order := core.market.find(FIRM, client_id)) is None:
            raise HTTPException(409, "order: a reset or the end of the day came straight after it")
        return views.order(order) | {"last_step": views.explanation(order)["steps"][-1]["text"]}

    @api.post("/dashboard/cancel")
    async def cancel(request: CancelRequest) -> View:
        order = core.market.orders.get(request.order_id)
        if order is None or order.firm != FIRM:
            raise HTTPException(404, f"order_id: the ticket has no open order {request.order_id}")
        await control.command(Cancel(FIRM, unused("C"), order.client_id))
        return views.order(order)

    return api
