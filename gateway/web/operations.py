"""Calls that run the exchange: health, syncing, the clock, settings and the trading day."""

from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Response

from engine.clock import iso
from engine.model.commands import ChangeSettings, EndOfDay, Halt, Resume
from engine.rules.expiry import date_at
from gateway.control import Control
from gateway.validation import ClockRequest, Model, ResetRequest, RuleChanges, whole
from gateway.web import metrics, views
from gateway.web.views import View

_YEAR_MS = 366 * 86_400_000


class Advance(Model):
    """How far to move the manual clock."""

    ms: Annotated[int, whole(0, _YEAR_MS)]


def routes(control: Control) -> APIRouter:
    api, core = APIRouter(tags=["exchange"]), control.core
    registry = metrics.Metrics(control)

    @api.get("/health")
    async def health(response: Response) -> View:
        """200 when FIX, MQTT and every away exchange are up; otherwise 503, naming what is down."""
        down = control.outages()
        response.status_code = 503 if down else 200
        return {"status": "down" if down else "ok", "down": down}

    @api.get("/metrics", response_class=Response)
    async def prometheus() -> Response:
        """For Prometheus."""
        return Response(registry.text(), media_type=metrics.CONTENT_TYPE)

    @api.get("/endpoints")
    async def endpoints() -> View:
        """Where FIX and MQTT clients connect."""
        return control.endpoints

    @api.post("/sync")
    async def sync() -> View:
        """Answers when all input so far is carried out, and its reports and quotes are sent."""
        return await control.sync()

    @api.post("/reset")
    async def reset(request: ResetRequest | None = None) -> View:
        """Silently empties the market and restores what was configured. Firms stay logged on."""
        return await control.reset(seed=bool(request and request.seed))

    @api.get("/clock")
    async def clock() -> View:
        due = core.timers.next_due()
        kind = "manual" if core.clock.manual else "real"
        now = core.clock.now()
        today = date_at(core.market, now)
        return {"clock": kind, "time": iso(now), "date": today, "next_timer": due and iso(due)}

    @api.put("/clock")
    async def switch_clock(request: ClockRequest) -> View:
        """Stops the rules' clock where it stands, or puts it back on real time."""
        return await control.switch_clock(request.clock) | await clock()

    @api.post("/clock/advance")
    async def advance(request: Advance) -> View:
        """Moves the manual clock, firing each timer that falls due."""
        if not core.clock.manual:
            raise HTTPException(409, "clock: it is real; use --clock manual, or PUT /clock")
        return await control.advance(request.ms) | await clock()

    return api


def day_routes(control: Control) -> APIRouter:
    api, core = APIRouter(tags=["trading day"]), control.core

    def listed(root: str) -> str:
        if root not in core.market.setup.roots:
            raise HTTPException(404, f"root: {root[:100]} is not listed")
        return root

    @api.get("/settings")
    async def settings() -> View:
        """The settings in force, and under `staged` those that wait for the end of the day."""
        return views.settings(core.market)

    @api.get("/settings/tables")
    async def table_sets() -> View:
        """The named sets of range tables."""
        sets = control.table_sets.items()
        return {name: {c: views.table(rows) for c, rows in each.items()} for name, each in sets}

    @api.patch("/settings")
    async def change_settings(
        request: RuleChanges, effective: Literal["now", "next_day"] = "next_day"
    ) -> View:
        """Checked whole and announced, then applied at the end of the day, or `now`."""
        try:
            changes = request.changes(control.table_sets)
        except ValueError as error:
            raise HTTPException(422, f"tables: {error}") from None
        if unlisted := sorted(changes.overrides.keys() - core.market.setup.roots.keys()):
            raise HTTPException(422, f"overrides.{unlisted[0]}: that root is not listed")
        await control.command(ChangeSettings(changes, now=effective == "now"))
        return views.settings(core.market)

    @api.post("/roots/{root}/halt")
    async def halt(root: str) -> View:
        return await control.command(Halt(listed(root)))

    @api.post("/roots/{root}/resume")
    async def resume(root: str) -> View:
        return await control.command(Resume(listed(root)))

    @api.post("/end-of-day")
    async def end_of_day() -> View:
        """Expires Day orders and quotes, keeps GTC orders, and applies staged settings."""
        return await control.command(EndOfDay())

    return api
