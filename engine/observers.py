"""The work that follows a stored batch and can wait: logs, MQTT, metrics and the dashboard."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Generic, TypeVar

import structlog

log = structlog.get_logger()
_T = TypeVar("_T")

_CLOSE = 0.002  # seconds between batches
_RUN = 16  # close batches in a row; that many mean a client is sending as fast as it is answered
_LONGEST_WAIT = 0.05


class Observers(list[Callable[[list[_T]], None]], Generic[_T]):
    """Functions that are told of every stored command, in order, after its answers are sent.

    That is at once, unless small batches are coming back to back. Each would then hold up the next
    order, so they are gathered for a moment, which also makes the work several times cheaper.
    """

    def __init__(self) -> None:
        super().__init__()
        self.flushes: list[Callable[[], None]] = []  # of output that has been gathered likewise
        self._waiting: list[_T] = []
        self._last_at, self._run = 0.0, 0
        self._timer: asyncio.TimerHandle | None = None

    def tell(self, batch: list[_T], *, urgent: bool) -> None:
        self._waiting += batch
        now = monotonic()
        self._run = self._run + 1 if now - self._last_at < _CLOSE and not urgent else 0
        self._last_at = now
        if self._run < _RUN:
            self.catch_up()
        elif self._timer is None:
            self._timer = asyncio.get_running_loop().call_later(_LONGEST_WAIT, self.catch_up)

    def catch_up(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
        for flush in self.flushes:
            flush()
        batch, self._waiting = self._waiting, []
        for observer in self if batch else ():
            try:
                observer(batch)
            except Exception:
                log.exception("an observer failed")
        self._last_at = monotonic()  # so that the observers' own time is not taken for idleness
