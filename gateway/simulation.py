"""What moves the market by itself, on the exchange's clock. `atrex/live` has the two kinds."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import structlog

from engine.core import Core
from engine.errors import UnavailableError
from gateway.routing.market_data import Sides
from gateway.routing.router import Router

log = structlog.get_logger()

_QUOTES_AT_ONCE = 100  # unanswered, so that no route waits behind thousands and times out
_LONGEST_SLEEP = 30.0  # the loop's timers do not count a laptop's sleep


class Simulation(ABC):
    """Takes one step at a time, when `due`. On the manual clock, only `advance` takes any."""

    def __init__(self, core: Core, router: Router) -> None:
        self.due: int | None = None  # None while it is off
        self._core, self._router = core, router
        self._lock = asyncio.Lock()
        self._rescheduled = asyncio.Event()

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """What `GET /live` answers."""

    @abstractmethod
    async def switch(self, *, on: bool) -> None:
        """Bring the crowd in, or send it away. Raises RefusedError."""

    @abstractmethod
    async def shock(self, root: str, percent: float) -> str:
        """Returns the series that the first large order went to. Raises RefusedError."""

    async def start(self) -> None:
        """From the beginning, as configured: after a start, or a reset that loads the chain."""
        async with self._lock:
            await self._begin()
        self._rescheduled.set()

    async def stop(self) -> None:
        """Before a reset, which removes its orders and quotes."""
        async with self._lock:
            self.due = None
            self._forget()
            for away in self._router.venues.values():
                away.indicative.clear()

    async def advance(self, until: int) -> None:
        """Move the manual clock through each step that is due, and the timers before it."""
        core = self._core
        async with self._lock:
            self._skip_towards(until)
            while self.due is not None and self.due <= until:
                while core.timers.fire_next(self.due):
                    await self._router.wait_for_answers()
                core.clock.move_to(max(self.due, core.clock.now()))
                await self._step()
                await self._router.wait_for_answers()

    def shift(self, microseconds: int) -> None:
        """The clock has been switched, and jumped this far. The next step keeps its wait."""
        if self.due is not None:
            self.due += microseconds
        self._rescheduled.set()

    async def run(self) -> None:
        """Takes the steps that fall due on the real clock."""
        while True:
            self._rescheduled.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._rescheduled.wait(), self._wait())
            async with self._lock:
                if self._wait() != 0:
                    continue
                try:
                    await self._step()
                except UnavailableError:
                    return
                except Exception:
                    log.exception("the simulated market failed, and has stopped")
                    self.due = None

    async def _quote_away(self, quotes: Mapping[str, Mapping[str, Sides]]) -> None:
        """Have the simulated exchanges show these, which are by exchange and then by series."""
        for name, away in self._router.venues.items():
            own = list(quotes.get(name, {}).items())
            for start in range(0, len(own), _QUOTES_AT_ONCE):
                away.indicate(dict(own[start : start + _QUOTES_AT_ONCE]))
                # On the manual clock, waiting makes the quotes always arrive in the same order.
                if len(own) > _QUOTES_AT_ONCE or self._core.clock.manual:
                    await away.answered()

    def _wait(self) -> float | None:
        """Seconds until the next step; None if real time will not bring one."""
        if self.due is None or self._core.clock.manual:
            return None
        milliseconds = max(self.due - self._core.clock.now() + 999, 0) // 1000
        return min(milliseconds / 1000, _LONGEST_SLEEP)

    @abstractmethod
    async def _begin(self) -> None: ...

    @abstractmethod
    def _forget(self) -> None: ...

    @abstractmethod
    def _skip_towards(self, until: int) -> None:
        """Put `due` later if need be, so that a long advance takes a bounded number of steps."""

    @abstractmethod
    async def _step(self) -> None:
        """Do what is due, and set `due` again."""
