"""The simulated exchanges' control API. The exchange's own `/away` calls are passed on to it."""

from typing import Any

from fastapi import FastAPI, HTTPException
from msgspec import msgpack

from atrex.away.seeds import Level, Quote
from atrex.away.venue import AwayOrder, SimulatedVenue
from engine.model.prices import dollars
from gateway.fix.codec.wire import readable
from gateway.validation import ClockRequest, ResetRequest, VenueChanges, VenueQuote
from gateway.web.errors import Json, refuse_with, series_named

View = dict[str, Any]


def application(venues: dict[str, SimulatedVenue]) -> FastAPI:
    app = FastAPI(title="Away exchange", docs_url=None, redoc_url=None, default_response_class=Json)
    refuse_with(app, {})

    def named(name: str) -> SimulatedVenue:
        if name not in venues:
            raise HTTPException(404, f"venue: this process runs {', '.join(venues)}")
        return venues[name]

    @app.get("/health")
    async def health() -> View:
        return {"status": "ok", "down": {}}

    @app.get("/away/{name}")
    async def state(name: str) -> View:
        venue = named(name)
        return {"name": name, "mode": venue.mode, "latency_ms": venue.latency_ms}

    @app.patch("/away/{name}")
    async def change(name: str, request: VenueChanges) -> View:
        if request.latency_ms is not None:
            named(name).latency_ms = request.latency_ms
        if request.mode is not None:
            named(name).set_mode(request.mode)
        return await state(name)

    @app.put("/away/{name}/quotes/{series}")
    async def quote(name: str, series: str, request: VenueQuote) -> View:
        sides = (request.bid, request.bid_size), (request.ask, request.ask_size)
        levels = (Level(price, size) if price and size else None for price, size in sides)
        named(name).set_quote(series_named(series), Quote(*levels))
        return await state(name)

    @app.put("/away/{name}/clock")
    async def clock(name: str, request: ClockRequest) -> View:
        named(name).drifts = request.clock == "real"
        return await state(name)

    @app.post("/away/{name}/reset")
    async def reset(name: str, request: ResetRequest | None = None) -> View:
        named(name).reset(seed=bool(request and request.seed))
        return await state(name)

    @app.get("/away/{name}/orders")
    async def orders(name: str, after: int = 0) -> list[View]:
        return [_view(order) for order in named(name).orders.values() if order.number > after]

    return app


def _view(order: AwayOrder) -> View:
    return {
        "number": order.number,
        "cl_ord_id": readable(order.client_id),
        "series": order.series,
        "side": "buy" if order.is_buy else "sell",
        "quantity": order.quantity,
        "price": dollars(order.limit),
        "filled": order.filled,
        "state": order.state,
        "fields": {tag: readable(value) for tag, value in msgpack.decode(order.fields)},
    }
