"""What an operator can do to a running exchange. A call returns once its effects are sent."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from engine.core import Core
from engine.errors import UnavailableError
from engine.model.commands import Command, MoveClock, NewOrder, Reset
from engine.model.prices import Category
from engine.model.settings import Table
from gateway.fix.session.acceptor import Acceptor
from gateway.mqtt.publisher import Publisher
from gateway.routing.router import AwayExchange, ControlError, Router
from gateway.simulation import Simulation

_RECONNECT_TIMEOUT = 10.0


@dataclass
class Control:
    """The parts of a running exchange, and the operations that span them."""

    core: Core
    acceptor: Acceptor
    router: Router
    publisher: Publisher
    simulation: Simulation
    table_sets: dict[str, dict[Category, Table]]
    endpoints: dict[str, Any]  # where clients connect; no secrets
    on_reset: Callable[[bool], None]  # told whether the chain was loaded again
    on_clock: Callable[[str], None]  # told `real` or `manual`
    fix_open: bool = False
    starting: str = "starting"  # how far the start has come
    _lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    dropped_log_lines: Callable[[], int] = int

    def outages(self) -> dict[str, str]:
        """What is down, and why."""
        down = {name: away.outage for name, away in self.router.venues.items() if not away.up}
        if self.publisher.outage:
            down["mqtt"] = self.publisher.outage
        if self.core.failure or not self.fix_open:
            down["fix"] = self.core.failure or self.starting
        return {name: why or "connecting" for name, why in down.items()}

    async def sync(self) -> dict[str, Any]:
        """Wait until all input so far is carried out, and its reports and quotes are sent."""
        await self.acceptor.scheduler.drained()
        waiting = await self.router.wait_for_answers()
        await self.core.catch_up()
        if self.core.failure:
            raise UnavailableError(self.core.failure)
        if not await self.publisher.flush():
            waiting.append("mqtt")
        return {"settled": not waiting, "waiting_for": waiting}

    async def submit(self, command: Command) -> None:
        """Apply a command. When this returns, nothing else has happened since."""
        if type(command) is NewOrder and not self.fix_open:
            raise UnavailableError(f"no order is taken yet; {self.starting}")
        await self.acceptor.scheduler.drained()  # orders sent before the call come before it
        self.core.submit(command)

    async def command(self, command: Command) -> dict[str, Any]:
        await self.submit(command)
        return await self.sync()

    async def advance(self, ms: int) -> dict[str, Any]:
        async with self._lock:
            await self.sync()
            until = self.core.clock.now() + ms * 1000
            await self.simulation.advance(until)
            while self.core.timers.fire_next(until):
                await self.router.wait_for_answers()
            self.core.clock.move_to(until)
            return await self.command(MoveClock())

    async def switch_clock(self, kind: str) -> dict[str, Any]:
        """Until the next start. Back on real time, whatever is overdue fires at once."""
        async with self._lock:
            self.on_clock(kind)
            for away in self.router.venues.values():
                away.clock = kind
                await away.send_clock()
            await self.sync()
            clock = self.core.clock
            before, clock.manual = clock.now(), kind == "manual"
            clock.move_to(before)
            if clock.now() < before:
                self.core.timers.reschedule_close()
            self.simulation.shift(clock.now() - before)
            self.endpoints["clock"] = kind
            return await self.command(MoveClock())

    async def reset(self, *, seed: bool) -> dict[str, Any]:
        async with self._lock:
            await self.acceptor.scheduler.drained()
            await self.simulation.stop()
            # The away exchanges first, so that nothing of theirs arrives in the clean market.
            with self.core.away_quotes_missing():
                unreachable = await self._reset_venues(seed=False)
                await self.router.wait_for_answers()
                self.core.submit(Reset())
            self.acceptor.reset()
            self.on_reset(seed)
            if seed:
                unreachable = await self._reset_venues(seed=True)
                for away in self.router.venues.values():
                    if away.link and away.up and away.venue.control_url is None:
                        away.link.subscribe()
                await self.simulation.start()
            waiting = (await self.sync())["waiting_for"]
            waiting += [name for name in unreachable if name not in waiting]
            return {"settled": not waiting, "waiting_for": waiting}

    async def change_away(
        self, away: AwayExchange, method: str, path: str, body: object
    ) -> dict[str, Any]:
        """Change an away exchange through its own control API; the effects reach us over FIX."""
        await self.acceptor.scheduler.drained()
        await self.router.wait_for_answers()  # routes already sent meet the exchange as it was
        state = await self._call_away(away, method, path, body)
        return state | await self.sync()

    async def _call_away(
        self, away: AwayExchange, method: str, path: str, body: object
    ) -> dict[str, Any]:
        state: dict[str, Any] = await away.call(method, path, body)
        await away.answered()
        away.latency_ms = state["latency_ms"]
        if state["mode"] != "offline":
            await away.attempt(_RECONNECT_TIMEOUT)
        return state

    async def _reset_venues(self, *, seed: bool) -> list[str]:
        async def reset(away: AwayExchange) -> str:
            try:
                await self._call_away(away, "POST", "/reset", {"seed": seed})
            except ControlError:
                return away.name
            return ""

        driven = [away for away in self.router.venues.values() if away.venue.control_url]
        return list(filter(None, await asyncio.gather(*map(reset, driven))))
