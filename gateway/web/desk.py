"""The operator's desk: today's orders and trades, and filling, canceling, busting or correcting."""

from collections.abc import Callable, Iterable
from typing import Annotated, Literal, Self

from fastapi import APIRouter, Depends, HTTPException, Path, Query, Response
from pydantic import Field, model_validator

from engine.model.commands import BustTrade, CorrectTrade, OperatorCancel, OperatorFill
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order
from engine.rules import operator
from gateway.control import Control
from gateway.fix.codec.wire import spellings
from gateway.validation import Model, NetPrice, Price, whole
from gateway.web import views
from gateway.web.errors import series_named
from gateway.web.long_lists import Format, descending, listing, only_known_parameters
from gateway.web.views import View

Size = Annotated[int, whole(1, 999_999_999)]
Id = Annotated[str, Path(description="As in the FIX reports")]
Status = Literal[
    "open",
    "all",
    "new",
    "partial",
    "pending",
    "filled",
    "cancelled",
    "canceled",
    "expired",
    "rejected",
]
Form = Annotated[Format, Query(alias="format")]

_OPEN_ORDERS_LISTED = 200  # unless `limit` says otherwise
_STRICT = [Depends(only_known_parameters)]


class FillRequest(Model):
    """What the house trades with a resting order."""

    size: Size | None = Field(default=None, description="By default, all that rests")
    price: NetPrice | None = Field(default=None, description="By default, where it rests")


class Correction(Model):
    """A trade's right price or size. What is left out stays as it is."""

    price: Price | None = None
    size: Size | None = Field(None, description="No larger than before")

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.price is None and self.size is None:
            raise ValueError("give a price, a size or both")
        return self


class Nothing(Model):
    """The call takes no values, so any that is given is an error."""


def order_routes(control: Control) -> APIRouter:
    api, market = APIRouter(tags=["orders and trades"]), control.core.market

    @api.get("/orders", response_model=list[View])
    async def orders(
        firm: str | None = None,
        series: str | None = None,
        limit: Annotated[int | None, Query(ge=1, description="200 for open orders in JSON")] = None,
        status: Status = "open",
        form: Form = "json",
    ) -> Response:
        """Orders and sides of quotes, newest first: the open ones, or today's with a status."""
        belongs, found = _filter(firm, series), await _orders(market, status)
        only = {"open": None, "all": None, "canceled": "cancelled"}.get(status, status)

        def wanted(order: Order) -> bool:
            if not belongs(order):
                return False
            if status == "open":
                return order.leaves > 0
            return _is_todays(market, order) and only in (None, order.status)

        if limit is None and (status, form) == ("open", "json"):
            limit = _OPEN_ORDERS_LISTED
        rows = (views.order(each) if each and wanted(each) else None for each in found)
        return listing(rows, form=form, name="orders", columns=views.ORDER_COLUMNS, limit=limit)

    @api.get("/orders/{order_id}", dependencies=_STRICT)
    async def one_order(order_id: Id) -> View:
        """An order by its OrderID, with each of its steps."""
        return views.explanation(operator.known_order(market, _number("order_id", order_id)))

    @api.post("/orders/{order_id}/fill", dependencies=_STRICT)
    async def fill(order_id: Id, request: FillRequest | None = None) -> View:
        """The house takes the other side of a resting order. Answers with the execution."""
        terms = request or FillRequest()
        await control.submit(OperatorFill(_number("order_id", order_id), terms.size, terms.price))
        order = operator.known_order(market, int(order_id))
        execution = market.executions[order.last_fill]
        if execution.package:  # the spread's own fill comes before its legs'
            execution = market.executions[execution.package[0]]
        return views.execution(execution, order) | await control.sync()

    @api.post("/orders/{order_id}/cancel", dependencies=_STRICT)
    async def cancel(order_id: Id, _: Nothing | None = None) -> View:
        """An unsolicited cancel, with the code OPERATOR. Answers with the order."""
        await control.submit(OperatorCancel(_number("order_id", order_id)))
        order = operator.known_order(market, int(order_id))
        outcome = await control.sync()
        return views.order(order) | outcome

    return api


def trade_routes(control: Control) -> APIRouter:
    api = APIRouter(tags=["orders and trades"], dependencies=_STRICT)
    market = control.core.market

    @api.get("/trades", response_model=list[View])
    async def trades(
        firm: str | None = None,
        series: str | None = None,
        order_id: str | None = None,
        form: Form = "json",
    ) -> Response:
        """Today's executions, oldest first. A trade here has one for each side and leg."""
        belongs, today = _filter(firm, None), market.day
        symbol = series and series_named(series)
        if order_id is None:
            found = list(market.executions.values())
        else:
            found = market.fills_of(operator.known_order(market, _number("order_id", order_id)))

        def row(execution: Execution) -> View | None:
            order = market.order(execution.order_id) if execution.day == today else None
            if not order or not belongs(order) or execution.is_net(order):
                return None
            wanted = not symbol or execution.series(order) == symbol
            return views.execution(execution, order) if wanted else None

        return listing(map(row, found), form=form, name="trades", columns=views.EXECUTION_COLUMNS)

    async def amend(command: BustTrade | CorrectTrade) -> View:
        await control.submit(command)
        execution = market.executions[command.exec_id]
        view = views.execution(execution, operator.known_order(market, execution.order_id))
        return view | await control.sync()

    @api.post("/trades/{exec_id}/bust")
    async def bust(exec_id: Id, _: Nothing | None = None) -> View:
        """Cancels a trade, for both of its firms. Its quantity does not go back on the book."""
        return await amend(BustTrade(_number("exec_id", exec_id)))

    @api.post("/trades/{exec_id}/correct")
    async def correct(exec_id: Id, request: Correction) -> View:
        """Changes a trade's price, or lowers its size, for both of its firms."""
        return await amend(CorrectTrade(_number("exec_id", exec_id), request.price, request.size))

    return api


def _number(name: str, text: str) -> int:
    """Ids are text in FIX, so one that is no number is simply unknown."""
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise HTTPException(404, f"{name}: {text[:100]} is unknown; the ids here are numbers")
    return int(text)


def _filter(firm: str | None, series: str | None) -> Callable[[Order], bool]:
    firms, symbol = firm and spellings(firm), series and series_named(series)
    return lambda order: (not firms or order.firm in firms) and (not symbol or order.is_in(symbol))


async def _orders(market: Market, status: Status) -> Iterable[Order | None]:
    """Newest first. None is an order that has been forgotten since the call began."""
    if status in ("open", "new", "partial", "pending"):
        return reversed(list(market.orders.values()))
    return map(market.order, await descending([*market.finished, *market.orders]))


def _is_todays(market: Market, order: Order) -> bool:
    """Those that the last end of day expired count too, or they could never be listed."""
    if order.leaves or order.day == market.day:
        return True
    return order.ended == "expired" and order.day == market.day - 1
