"""The demo: one large buy order walks up a thin book, and is recorded frame by frame.

It changes no setting and trades only in an unused series. A real pause is too short to follow, so
the page plays the frames slowly. Where the exchange as it stands cannot show pauses, the same
order is worked on a private copy of the rules, and is labelled so.
"""

import asyncio
from datetime import date
from time import monotonic
from typing import NamedTuple

from fastapi import APIRouter, HTTPException

from engine.core import Applied, Core
from engine.model.commands import BUY, SELL, AwayQuote, Cancel, NewOrder
from engine.model.market import Market
from engine.model.series import compose
from engine.model.settings import Rules, Setup
from engine.rules.explain import explain
from gateway.control import Control
from gateway.demo import PAUSES, ThinBook, thin_book
from gateway.web import views
from gateway.web.dashboard.chart import chart
from gateway.web.dashboard.history import commands_by_series
from gateway.web.dashboard.stages import Copy, Exchange, Stage
from gateway.web.views import View

MAKER, TAKER = "⟨demo maker⟩", "⟨demo buyer⟩"  # see ticket.FIRM

_EXPIRY = date(2030, 1, 18)
_TIMEOUT = 30.0
_PLAIN = Setup(
    Rules("nom", 500, 250, 5, 150, 0, 2000, {"penny": ((0, 5),)}),
    {"XYZ": "penny"},
    ("AWAY1", "AWAY2"),
)


class Script(NamedTuple):
    """The series and the book that one run of the demo uses."""

    series: str
    book: ThinBook


def routes(control: Control) -> APIRouter:
    api, core, playing = APIRouter(), control.core, asyncio.Lock()

    @api.post("/dashboard/demo")
    async def demo() -> View:
        if playing.locked():
            raise HTTPException(409, "demo: it is already playing; try again in a moment")
        async with playing:
            await control.sync()
            acts, script = [], _script(core.market)
            why = _timers_in_the_way(core) if script else "no root is open to the demo's orders"
            if script and not why:
                acts.append(await _play(Exchange(control), script) | {"copy": None})
                why = _too_few_pauses(acts[0], core.market.rules)
            if why:
                copy = Copy(Market(_PLAIN), core.clock.now())
                script = _script(copy.market)
                assert script is not None
                acts.append(await _play(copy, script) | {"copy": why})
            return {"acts": [act for act in acts if act["frames"]]}

    return api


def _script(market: Market) -> Script | None:
    setup = market.setup
    for root in sorted(setup.roots.keys() - market.halted, key=lambda name: (name != "XYZ", name)):
        category = setup.roots[root]
        table = market.rules.overrides.get(root) or market.rules.ranges[category]
        book = thin_book(table, category)
        names = (compose(root, _EXPIRY, "C", strike * 1000) for strike in range(50, 99_999))
        series = next((name for name in names if name not in market.books), None)
        fits = book.limit <= setup.max_price and book.quantity <= setup.max_quantity
        if series and fits and not market.unlisted(series):
            return Script(series, book)
    return None


def _timers_in_the_way(core: Core) -> str:
    """Moving the manual clock would step, cancel or time out someone else's orders."""
    rules, due = core.market.rules, core.timers.next_due()
    needed = ((PAUSES + 1) * rules.posting_period_ms + rules.flash_ms) * 1000
    if core.clock.manual and due is not None and due <= core.clock.now() + needed:
        return "other orders are waiting on the manual clock, so the demo must not move it"
    return ""


def _too_few_pauses(act: View, rules: Rules) -> str:
    if sum("posted" in each for each in act["chart"]["ranges"]) >= PAUSES:
        return ""
    if rules.profile == "ise":
        return "the ise profile never pauses; this is the same order under nom"
    return "the exchange did not let the order step; this is the same order with default settings"


async def _play(stage: Stage, script: Script) -> View:
    series, market = script.series, stage.market
    camera = _Camera(market, series, f"demo-{market.last.order + 1}")
    thin, away = script.book, (await stage.venues())[:1]
    bid, (ask, ask_size) = thin.away_bid, thin.away_offer
    resting = [(SELL, price, size) for price, size in thin.offers]
    if not away:  # no exchange can show the away quote, so it rests here
        resting += [(BUY, bid, ask_size), (SELL, ask, ask_size)]
    stage.observers.append(camera.observe)
    try:
        for number, (side, price, size) in enumerate(resting, 1):
            name = f"{camera.name}.{number}"
            await stage.send(NewOrder(MAKER, name, series, side, size, price, customer=False))
        for venue in away:
            await stage.quote(AwayQuote(venue, series, bid, ask_size, ask, ask_size))
        camera.shoot()
        await stage.send(NewOrder(TAKER, camera.name, series, BUY, thin.quantity, thin.limit))
        order, deadline = market.find(TAKER, camera.name), monotonic() + _TIMEOUT
        while order and order.id in market.orders and monotonic() < deadline:
            book = market.books[series]
            if not (book.bids.period or book.holds or order.in_flight):
                break
            await stage.wait()
        drawn = chart(camera.tape, market.books.get(series))
    finally:
        stage.observers.remove(camera.observe)
        for left in [each for each in market.orders.values() if each.firm in (TAKER, MAKER)]:
            await stage.send(Cancel(left.firm, f"{left.client_id}.end", left.client_id))
        for venue in away:
            await stage.quote(AwayQuote(venue, series, None, 0, None, 0))
    return {
        "series": series,
        "order": order and views.order(order),
        "frames": camera.frames if order else [],
        "chart": drawn,
    }


class _Camera:
    """Records the series as the order is worked: a frame for each step of the replay."""

    def __init__(self, market: Market, series: str, name: str) -> None:
        self.name = name  # the buy order's ClOrdID
        self.tape: list[Applied] = []
        self.frames: list[View] = []
        self._market, self._series, self._told = market, series, 0

    def observe(self, batch: list[Applied]) -> None:
        ours = [applied for _, applied in commands_by_series(batch, (self._series,))]
        self.tape += ours
        if ours and self.frames:
            self.shoot()

    def shoot(self) -> None:
        market = self._market
        order = market.find(TAKER, self.name)
        steps = explain(order)[self._told :] if order else []
        self._told += len(steps)
        frame = {
            "now": self.tape[-1].now if self.tape else market.now,
            "book": views.book(market, self._series),
            "slots": len(chart(self.tape, None)["times"]),
            "steps": [step.text for step in steps],
        }
        # A frame for each time the order is worked; a route's answer joins the latest.
        if len(self.frames) > 1 and not any(step.kind in ("range", "hold_ended") for step in steps):
            earlier = self.frames.pop()
            frame |= {"now": earlier["now"], "steps": earlier["steps"] + frame["steps"]}
        self.frames.append(frame)
