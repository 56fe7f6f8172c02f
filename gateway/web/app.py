"""The control API, put together."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from engine.errors import UnavailableError
from engine.model.commands import BadValueError, NotFoundError, RefusedError
from gateway.control import Control
from gateway.routing.router import ControlError
from gateway.web import books, desk, firms, live, operations, venues
from gateway.web.dashboard import page
from gateway.web.errors import Json, refuse_with


def application(control: Control) -> FastAPI:
    async def catch_up() -> None:
        """So that no answer lags behind what a FIX client has been told."""
        control.core.observers.catch_up()

    app = FastAPIOffline(
        dependencies=[Depends(catch_up)],
        title="Atrex control API",
        version=version("atrex"),
        description="A call that changes something answers once its effects have been sent."
        ' Prices are strings, such as "1.25".',
        redoc_url=None,
        default_response_class=Json,
    )
    refusals: dict[type[Exception], int] = {
        NotFoundError: 404,
        RefusedError: 409,
        BadValueError: 422,
    }
    refuse_with(app, refusals | {ControlError: 502, UnavailableError: 503})
    for part in (
        operations.routes,
        operations.day_routes,
        books.routes,
        desk.order_routes,
        desk.trade_routes,
        venues.routes,
        live.routes,
        firms.routes,
        page.routes,
    ):
        app.include_router(part(control))
    return app
