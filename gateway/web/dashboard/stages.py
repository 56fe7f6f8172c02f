"""Where the demo can be played: on the exchange, or on a private copy of the rules."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from msgspec import structs

from engine.core import Applied
from engine.model.commands import AwayQuote, Command, FireTimer, RouteReport
from engine.model.events import Routed
from engine.model.market import Market
from engine.model.prices import dollars_or_none
from engine.rules import dispatch
from gateway.control import Control
from gateway.routing.router import ControlError

_QUICK_MS = 100  # an away exchange slower than this would hold the demo up


Observer = Callable[[list[Applied]], None]


class Stage(Protocol):
    """A market that the demo can send commands to, and watch."""

    market: Market
    observers: list[Observer]

    async def venues(self) -> list[str]:
        """Those that will fill a route."""

    async def send(self, command: Command) -> None: ...

    async def quote(self, quote: AwayQuote) -> None:
        """Have an away exchange show this."""

    async def wait(self) -> None:
        """Let some time pass."""


class Exchange:
    """The running exchange, as a stage."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self.market = control.core.market
        self.observers: list[Observer] = control.core.observers

    async def venues(self) -> list[str]:
        found: list[str] = []
        if self.market.rules.route_timeout_ms < 5 * _QUICK_MS:
            return found  # a route that timed out would get its exchange ignored for everyone
        for name, away in self._control.router.venues.items():
            with suppress(ControlError):
                if away.up and name not in self.market.self_help:
                    state = await away.call("GET")
                    if state["mode"] == "fill" and state["latency_ms"] <= _QUICK_MS:
                        found.append(name)
        return found

    async def send(self, command: Command) -> None:
        await self._control.command(command)

    async def quote(self, quote: AwayQuote) -> None:
        away = self._control.router.venues[quote.venue]
        body: dict[str, object] = {"bid": dollars_or_none(quote.bid), "bid_size": quote.bid_size}
        body |= {"ask": dollars_or_none(quote.ask), "ask_size": quote.ask_size}
        with suppress(ControlError):  # the demo does without that fill
            await self._control.change_away(away, "PUT", f"/quotes/{quote.series}", body)

    async def wait(self) -> None:
        core = self._control.core
        if core.clock.manual and (due := core.timers.next_due()) is not None:
            await self._control.advance(max(due - core.clock.now() + 999, 0) // 1000)
        else:
            await asyncio.sleep(0.02)


class Copy:
    """Its away exchanges fill every buy at once, and its time passes only when asked."""

    def __init__(self, market: Market, now: int) -> None:
        self.market, self._now = market, now
        self.observers: list[Observer] = []
        self._quotes: dict[str, AwayQuote] = {}

    async def venues(self) -> list[str]:
        return list(self.market.setup.venues)

    async def send(self, command: Command) -> None:
        events = dispatch.apply(self.market, command, self._now)
        for observer in self.observers:
            observer([Applied(self._now, command, events)])
        for route in (event for event in events if isinstance(event, Routed)):
            await self.send(RouteReport(route.venue, route.route_id, route.size, route.price, True))
            await self.quote(structs.replace(self._quotes[route.venue], ask=None, ask_size=0))

    async def quote(self, quote: AwayQuote) -> None:
        self._quotes[quote.venue] = quote
        await self.send(quote)

    async def wait(self) -> None:
        self._now = self.market.timers.next_due() or self._now
        await self.send(FireTimer())
