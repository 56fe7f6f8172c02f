"""Calls that drive the away exchanges."""

import asyncio

from fastapi import APIRouter, HTTPException

from gateway.control import Control
from gateway.routing.router import AwayExchange, ControlError
from gateway.validation import VenueChanges, VenueQuote, suggestion
from gateway.web.books import listed_series
from gateway.web.views import View


def routes(control: Control) -> APIRouter:
    api, venues = APIRouter(tags=["away exchanges"]), control.router.venues

    def named(venue: str) -> AwayExchange:
        if venue not in venues:
            raise HTTPException(404, f"venue: {venue[:100]} is unknown; {suggestion('', venues)}")
        return venues[venue]

    async def state(away: AwayExchange) -> View:
        try:
            own = await away.call("GET")
        except ControlError:
            own = {"name": away.name, "mode": None, "latency_ms": None}
        return {**own, "connected": away.up, "ignored": away.name in control.core.market.self_help}

    @api.get("/away")
    async def all_venues() -> list[View]:
        """Each away exchange's mode, and whether we are connected, in routing order."""
        return list(await asyncio.gather(*map(state, venues.values())))

    @api.get("/away/{venue}")
    async def one_venue(venue: str) -> View:
        return await state(named(venue))

    @api.patch("/away/{venue}")
    async def change(venue: str, request: VenueChanges) -> View:
        """How the exchange answers our routes, and after how long."""
        return await control.change_away(named(venue), "PATCH", "", request.model_dump())

    @api.put("/away/{venue}/quotes/{series}")
    async def quote(venue: str, series: str, request: VenueQuote) -> View:
        """Sets the exchange's quote. It then sends it to us over FIX."""
        path = f"/quotes/{listed_series(control, series)}"
        return await control.change_away(named(venue), "PUT", path, request.model_dump())

    @api.get("/away/{venue}/orders")
    async def orders(venue: str, after: int = 0) -> list[View]:
        """Our routes as the exchange saw them since the last reset, with `number` above `after`."""
        return list(await named(venue).call("GET", f"/orders?after={after}"))

    return api
