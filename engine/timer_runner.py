"""Fires the rules' timers, and the end of the day, when the clock reaches them."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from engine.clock import Clock
from engine.errors import UnavailableError
from engine.model.commands import EndOfDay, FireTimer
from engine.model.market import Market

# Wake at least this often, because the loop's timers do not count a laptop's sleep.
_LONGEST_SLEEP = 30.0
_LONGEST_DAY = 25 * 3600 * 1_000_000  # microseconds, when daylight saving ends
_CLOCK_SLEW = 60_000_000  # a correction this small must not end a day twice
_LONGEST_READ = 1.0  # an away exchange that never stops sending must not hold up the timers


class TimerRunner:
    """Turns what falls due into commands. On the manual clock, only `fire_next` fires any."""

    def __init__(
        self,
        clock: Clock,
        market: Market,
        apply: Callable[[FireTimer | EndOfDay, int], None],
        commit: Callable[[], None],
    ) -> None:
        self._clock, self._market, self._apply, self._commit = clock, market, apply, commit
        self.running = False
        self.next_close: Callable[[int], int] | None = None  # the end of day after a given time
        self.closes_at: int | None = None
        self.read_away: Callable[[], Awaitable[None]] | None = None  # until their input is done
        self._reading_away: asyncio.Task[None] | None = None
        self._away_read_at = 0
        self._alarm: tuple[int, asyncio.TimerHandle] | None = None

    def open(self) -> None:
        """Schedule the first end of day. Nothing fires until `start`."""
        self._loop = asyncio.get_running_loop()
        if self.next_close:
            # The stored time is ahead of ours if a manual clock was advanced in the last run.
            stored, now = self._market.now, self._clock.now()
            self.closes_at = self.next_close(stored if 0 < stored < now + _CLOCK_SLEW else now)

    def start(self) -> None:
        self.running = True
        self._wake()

    def end_missed_day(self) -> None:
        """Before any away quote arrives, since yesterday's Day orders could route to it."""
        if self.next_close and self.closes_at and self.closes_at <= (now := self._clock.now()):
            self._close_day(now)

    def reschedule_close(self) -> None:
        """For a clock that has been set back, past an end of day that must now come again."""
        if self.next_close and self.closes_at:
            self.closes_at = min(self.closes_at, self.next_close(self._clock.now()))

    def next_due(self) -> int | None:
        due, closes_at = self._market.timers.next_due(), self.closes_at
        return due if closes_at is None or (due is not None and due <= closes_at) else closes_at

    def due_within(self, microseconds: int) -> bool:
        """Whether one of the rules' timers is. The end of the day does not count."""
        due = self._market.timers.next_due()
        return due is not None and due - self._clock.now() < microseconds

    def fire_next(self, until: int) -> bool:
        """Fire the earliest timer, if it is due by `until`. A manual clock moves to it."""
        due, clock = self.next_due(), self._clock
        if due is None or due > until:
            return False
        if clock.manual:
            clock.move_to(max(due, clock.now()))
        now = clock.now() if clock.manual else until
        if due == self._market.timers.next_due():
            self._apply(FireTimer(), now)
        else:
            self._close_day(now)
        return True

    def fire_overdue(self, now: int) -> None:
        """A route times out only once away input is read, since its answer may be waiting there."""
        if not self.running or self._clock.manual:
            return
        while (due := self.next_due()) is not None and due <= now:
            timer = self._market.timers.first()
            timeout = timer and timer.kind == "route" and timer.due == due
            if timeout and self.read_away and due > self._away_read_at:
                if self._reading_away is None:
                    self._reading_away = self._loop.create_task(self._read_away_first(now))
                return
            self.fire_next(now)

    def set_alarm(self) -> None:
        due = self.next_due()
        if due is None or self._clock.manual or not self.running or self._reading_away:
            return
        if self._alarm:
            if self._alarm[0] <= due:
                return
            self._alarm[1].cancel()
        # The loop counts whole milliseconds; rounding up saves waking too early and spinning.
        delay = min(max(due - self._clock.now() + 999, 0) // 1000 / 1000, _LONGEST_SLEEP)
        self._alarm = due, self._loop.call_later(delay, self._wake)

    def _close_day(self, now: int) -> None:
        """Closes that were missed count as one, which is the last of them."""
        assert self.next_close is not None
        assert self.closes_at is not None
        last = self.closes_at
        while self.closes_at <= now:
            last, self.closes_at = self.closes_at, self.next_close(self.closes_at)
        self._apply(EndOfDay(last), now)

    async def _read_away_first(self, now: int) -> None:
        assert self.read_away is not None
        with suppress(TimeoutError):
            await asyncio.wait_for(self.read_away(), _LONGEST_READ)
        self._reading_away, self._away_read_at = None, now
        self._wake()
        self._away_read_at = 0  # the clock may be set back

    def _wake(self) -> None:
        self._alarm = None
        if self.closes_at and self.closes_at - self._clock.now() > _LONGEST_DAY + _CLOCK_SLEW:
            self.reschedule_close()  # the system's clock was wrong
        try:
            self.fire_overdue(self._clock.now())
        except UnavailableError:
            return
        self._commit()
        self.set_alarm()
