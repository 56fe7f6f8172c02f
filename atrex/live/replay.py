"""Replay: a chain file's quotes, shown by the away exchanges at the times that the file gives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NoReturn

import structlog

from atrex.away.seeds import seeds
from atrex.chain import ChainRow
from engine.core import Core
from engine.model.commands import RefusedError
from gateway.routing.router import Router
from gateway.simulation import Simulation

log = structlog.get_logger()

_LONGEST_ADVANCE = 1000  # times; any before those in one advance of the manual clock go as one


class Replay(Simulation):
    """A series keeps its last quote until the file gives another, and so after the end."""

    def __init__(
        self, core: Core, router: Router, times: Sequence[tuple[int, list[ChainRow]]], speed: float
    ) -> None:
        super().__init__(core, router)
        self._rows = [rows for _, rows in times]
        self._offsets = [round((time - times[0][0]) / speed) for time, _ in times]
        self._speed = speed
        self._forget()

    def state(self) -> dict[str, Any]:
        replay = {"played": self._played, "times": len(self._rows), "speed": self._speed}
        return {"on": False, "underlyings": {}, "shocked": [], "replay": replay}

    async def switch(self, *, on: bool) -> None:
        if on:
            _refuse()

    async def shock(self, root: str, percent: float) -> str:
        _refuse()

    def shift(self, microseconds: int) -> None:
        self._began += microseconds
        super().shift(microseconds)

    async def _begin(self) -> None:
        self._began = self._core.clock.now()
        await self._step()

    def _forget(self) -> None:
        self._began = self._played = 0
        self._latest: defaultdict[str, dict[str, ChainRow]] = defaultdict(dict)  # by exchange

    def _skip_towards(self, until: int) -> None:
        first = bisect_right(self._offsets, until - self._began) - _LONGEST_ADVANCE
        if self.due is not None and first > self._played:
            self.due = self._began + self._offsets[first]

    async def _step(self) -> None:
        """If the file is ahead by several times, only each series' latest quote is shown."""
        reached = bisect_right(self._offsets, self._core.clock.now() - self._began)
        changed = {}
        for rows in self._rows[self._played : reached]:
            for row in rows:
                latest = changed[row.series] = self._latest[row.series]
                latest[row.exchange.casefold()] = row
        self._played = max(reached, self._played)
        more = self._played < len(self._rows)
        self.due = self._began + self._offsets[self._played] if more else None
        setup = self._core.market.setup
        standing = (row for latest in changed.values() for row in latest.values())
        await self._quote_away(seeds(standing, setup.venues, setup.roots))
        if not self._core.clock.manual:  # so that a fast replay cannot outrun the exchange
            await self._router.wait_for_answers()
        if not more:
            log.info("the replay has ended", times=self._played)


def _refuse() -> NoReturn:
    raise RefusedError("live: the away quotes are following --replay; start without it")
