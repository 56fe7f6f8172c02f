"""Calls that drive the live market."""

from typing import Annotated

from fastapi import APIRouter, HTTPException
from pydantic import AfterValidator, Field, StrictBool

from gateway.control import Control
from gateway.validation import Model
from gateway.web.views import View


def _plausible(percent: float) -> float:
    if not -90 <= percent <= 100:
        raise ValueError("should be a number from -90 to 100")
    return percent


class Switch(Model):
    """Whether the live market runs."""

    on: StrictBool


class Shock(Model):
    """How far a root's underlying jumps."""

    percent: Annotated[float, Field(examples=[-8]), AfterValidator(_plausible)]


def routes(control: Control) -> APIRouter:
    api, simulation = APIRouter(tags=["live market"]), control.simulation

    @api.get("/live")
    async def live() -> View:
        """Whether the crowd is trading, each underlying's price, and how far a replay has got."""
        return simulation.state()

    @api.put("/live")
    async def switch(request: Switch) -> View:
        """Brings in the simulated market makers and takers, or sends them away."""
        await control.sync()
        await simulation.switch(on=request.on)
        return await control.sync() | simulation.state()

    @api.post("/roots/{root}/shock")
    async def shock(root: str, request: Shock) -> View:
        """The underlying jumps, and its options are thin and wide for a few seconds."""
        if root not in control.core.market.setup.roots:
            raise HTTPException(404, f"root: {root[:100]} is not listed")
        await control.sync()
        series = await simulation.shock(root, request.percent)
        return await control.sync() | simulation.state() | {"series": series}

    return api
