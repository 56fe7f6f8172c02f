"""The one place where commands are put in order, applied and journaled.

Commands are applied as they arrive, but nothing they cause may leave the process until `commit`
has stored them. One write covers a whole batch.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import structlog
from msgspec import Struct

from engine.clock import Clock
from engine.model.commands import (
    Command,
    Configure,
    EndOfDay,
    FireTimer,
    Housekeep,
    RefusedError,
    SetOpen,
)
from engine.model.events import DayEnded, Event, FlashStarted, PeriodEnded, PeriodStarted
from engine.model.settings import Setup
from engine.observers import Observers
from engine.rules import dispatch, housekeeping
from engine.store import effects
from engine.store.checkpoint import Checkpoints
from engine.store.journal import Journal
from engine.store.recovery import GatewayState, recover

log = structlog.get_logger()
_E = TypeVar("_E", bound=Event)

# Wake at least this often, because the loop's timers do not count a laptop's sleep.
_LONGEST_NAP = 30.0
_LONGEST_DAY = 25 * 3600 * 1_000_000  # microseconds, when daylight saving ends
_CLOCK_SLEW = 60_000_000  # a correction this small must not end a day twice
_LONGEST_READ = 1.0  # an away exchange that never stops sending must not hold up the timers
_NEAR, _IMMINENT = 5_000_000, 20_000  # microseconds until a timer is due


class Applied(Struct, frozen=True, gc=False):
    """A command, with its time and what it caused."""

    now: int
    command: Command
    events: list[Event]


class StoppedError(Exception):
    """Order entry has stopped, and only a restart brings it back."""


class Core:
    """Applies commands to the market, stores them, and runs the timers."""

    def __init__(self, setup: Setup, clock: Clock, journal: Journal, gateway: GatewayState) -> None:
        self.clock, self.journal, self._gateway = clock, journal, gateway
        self.failure: str | None = None
        self.closed_cleanly = False
        self.next_close: Callable[[int], int] | None = None  # the end of day after a given time
        self.releases: list[Callable[[], None]] = []  # called first once a batch is stored
        self.observers = Observers[Applied]()  # and then these
        # Called after a command's handlers, with the series whose books it may have changed.
        self.after_command: list[Callable[[Collection[str]], None]] = []
        self.on_failure: list[Callable[[str], None]] = []
        self.read_away: Callable[[], Awaitable[None]] | None = None  # until their input is done
        self._reading_away: asyncio.Task[None] | None = None
        self._away_read_at = 0
        self._setup = setup
        self._handlers: defaultdict[type, list[Callable[[Any], None]]] = defaultdict(list)
        self._batch: list[Applied] = []
        self._batch_is_urgent = False  # a timer has fired, or a pause or auction has begun or ended
        self._commit_due = self._snapshot_due = False
        self._closes_at: int | None = None
        self._alarm: tuple[int, asyncio.TimerHandle] | None = None
        self._ticking = False
        self._background: asyncio.Task[None] | None = None
        self.market, self.folder_id = recover(journal, gateway, setup)
        self._checkpoints = Checkpoints(journal, gateway, self.market, self.folder_id)
        if self.market.now:
            clock.move_to(self.market.now)

    def on(self, kind: type[_E], handler: Callable[[_E], None]) -> None:
        """Call `handler` as the event happens. It must hold its output until the release."""
        self._handlers[kind].append(handler)

    def open(self) -> None:
        """Put the configured settings in force. Timers wait for `start_timers`."""
        self._loop = asyncio.get_running_loop()
        self.on(DayEnded, self._day_ended)
        for kind in PeriodStarted, PeriodEnded, FlashStarted:
            self.on(kind, self._note_urgent)
        if self.next_close:
            # The stored time is ahead of ours if a manual clock was advanced in the last run.
            stored, now = self.market.now, self.clock.now()
            self._closes_at = self.next_close(stored if 0 < stored < now + _CLOCK_SLEW else now)
        self.submit(SetOpen(False))
        self.submit(Configure(self._setup))

    def end_missed_day(self) -> None:
        """Before any away quote arrives, since yesterday's Day orders could route to it."""
        if self.next_close and self._closes_at and self._closes_at <= (now := self.clock.now()):
            self._close_day(now)

    def _close_day(self, now: int) -> None:
        """Closes that were missed count as one, which is the last of them."""
        assert self.next_close is not None
        assert self._closes_at is not None
        last = self._closes_at
        while self._closes_at <= now:
            last, self._closes_at = self._closes_at, self.next_close(self._closes_at)
        self._apply(EndOfDay(last), now)

    def reschedule_close(self) -> None:
        """For a clock that has been set back, past an end of day that must now come again."""
        if self.next_close and self._closes_at:
            self._closes_at = min(self._closes_at, self.next_close(self.clock.now()))

    def start_timers(self) -> None:
        with suppress(StoppedError):
            self.submit(SetOpen(True))
        self._ticking = True
        self._wake()

    def stop_timers(self) -> None:
        """Before a stop drops the away quotes, so that no order moves for the lack of them."""
        self._ticking = False
        with suppress(StoppedError):
            self._apply(SetOpen(False), self.clock.now())

    @contextmanager
    def away_quotes_missing(self) -> Iterator[None]:
        """While they are cleared on purpose, no order moves for the lack of them."""
        self.submit(SetOpen(False))
        try:
            yield
        finally:
            self.submit(SetOpen(self._ticking))

    def submit(self, command: Command) -> list[Event]:
        """Apply a command, after any timer that is due before it."""
        now = self.clock.now()
        overdue = self.market.timers.may_be_due(now) or (self._closes_at and self._closes_at <= now)
        if overdue and self._ticking and not self.clock.manual:
            self._fire_overdue(now)
        return self._apply(command, now)

    def must_hurry(self) -> bool:
        """Whether a long batch would make a timer's report late."""
        return self._batch_is_urgent or self._timer_due_within(_IMMINENT)

    def next_due(self) -> int | None:
        due, closes_at = self.market.timers.next_due(), self._closes_at
        return due if closes_at is None or (due is not None and due <= closes_at) else closes_at

    def fire_next(self, until: int) -> bool:
        """Fire the earliest timer, if it is due by `until`. A manual clock moves to it."""
        due = self.next_due()
        if due is None or due > until:
            return False
        if self.clock.manual:
            self.clock.move_to(max(due, self.clock.now()))
        now = self.clock.now() if self.clock.manual else until
        if due == self.market.timers.next_due():
            self._batch_is_urgent = True
            self._apply(FireTimer(), now)
        else:
            self._close_day(now)
        return True

    def will_commit(self) -> None:
        """The caller commits before it yields to the loop, so none need be scheduled."""
        self._commit_due = True

    def commit_soon(self) -> None:
        if not self._commit_due:
            self._commit_due = True
            self._loop.call_soon(self._commit_if_due)

    def commit(self) -> None:
        """Store the batch, and then let its effects out."""
        self._commit_due = self._batch_is_urgent = False
        batch, self._batch = self._batch, []
        if not self.failure:
            try:
                changes = self._gateway.take(self.journal.position)
                if batch or changes is not None:
                    commands = [(applied.now, applied.command) for applied in batch]
                    self.journal.append(commands, changes, effects.take(self.market))
            except Exception as error:
                self._cannot_write("the journal", error)
                batch = []
        for release in self.releases:
            release()
        if batch:
            self._set_alarm()
        # A pause or an auction is soon over, so news of it never waits.
        self.observers.tell(batch, urgent=not self._ticking or self._timer_due_within(_NEAR))
        if self._background is None and self._has_background_work() and not self.failure:
            self._background = self._loop.create_task(self._work_in_background())

    async def catch_up(self) -> None:
        """Commit, and wait for any bulk work or snapshot that is due."""
        self.commit()
        self.observers.catch_up()
        if self._background:
            await asyncio.wait([self._background])

    def fail(self, reason: str) -> None:
        """Memory is now ahead of the journal, so nothing more may be said from it."""
        if self.failure:
            return
        self.failure = f"order entry has stopped: {reason}"
        self._batch.clear()
        self._ticking = self._snapshot_due = False
        log.error("order entry has stopped", reason=reason, remedy="fix the cause, then restart")
        for handler in self.on_failure:
            handler(self.failure)

    def close(self) -> None:
        self._ticking = False
        self.commit()
        if self._background:
            self._background.cancel()
        self._checkpoints.abandon()
        try:
            self._store_all()
            self._checkpoints.take_last()
        except StoppedError:
            pass
        except Exception as error:
            self._cannot_write("a snapshot", error)
        self.closed_cleanly = not self.failure
        self.failure = self.failure or "the exchange has shut down"
        self.journal.close()

    def _apply(self, command: Command, now: int) -> list[Event]:
        if self.failure:
            raise StoppedError(self.failure)
        try:
            events = dispatch.apply(self.market, command, now)
            self._batch.append(Applied(now, command, events))
            handlers, changed = self._handlers, self.market.last_changed
            for event in events:
                for handler in handlers[type(event)]:
                    handler(event)
            for listener in self.after_command:
                listener(changed)
        except RefusedError:
            raise
        except Exception as error:
            log.exception("a command failed", command=type(command).__name__)
            self.fail(f"internal error in {type(command).__name__}")
            raise StoppedError(self.failure) from error
        if not self._commit_due:
            self.commit_soon()
        return events

    def _commit_if_due(self) -> None:
        if self._commit_due:
            self.commit()

    def _timer_due_within(self, microseconds: int) -> bool:
        due = self.market.timers.next_due()
        return due is not None and due - self.clock.now() < microseconds

    def _note_urgent(self, _: Event) -> None:
        self._batch_is_urgent = True

    def _day_ended(self, _: DayEnded) -> None:
        self._snapshot_due = True

    def _fire_overdue(self, now: int) -> None:
        """A route times out only once away input is read, since its answer may be waiting there."""
        while (due := self.next_due()) is not None and due <= now:
            timer = self.market.timers.first()
            timeout = timer and timer.kind == "route" and timer.due == due
            if timeout and self.read_away and due > self._away_read_at:
                if self._reading_away is None:
                    self._reading_away = self._loop.create_task(self._read_away_first(now))
                return
            self.fire_next(now)

    async def _read_away_first(self, now: int) -> None:
        assert self.read_away is not None
        with suppress(TimeoutError):
            await asyncio.wait_for(self.read_away(), _LONGEST_READ)
        self._reading_away, self._away_read_at = None, now
        self._wake()
        self._away_read_at = 0  # the clock may be set back

    def _set_alarm(self) -> None:
        due = self.next_due()
        if due is None or self.clock.manual or not self._ticking or self._reading_away:
            return
        if self._alarm:
            if self._alarm[0] <= due:
                return
            self._alarm[1].cancel()
        # The loop counts whole milliseconds; rounding up saves waking too early and spinning.
        delay = min(max(due - self.clock.now() + 999, 0) // 1000 / 1000, _LONGEST_NAP)
        self._alarm = due, self._loop.call_later(delay, self._wake)

    def _wake(self) -> None:
        self._alarm = None
        if self._closes_at and self._closes_at - self.clock.now() > _LONGEST_DAY + _CLOCK_SLEW:
            self.reschedule_close()  # the system's clock was wrong
        try:
            if self._ticking and not self.clock.manual:
                self._fire_overdue(self.clock.now())
        except StoppedError:
            return
        self.commit()
        self._set_alarm()

    def _has_background_work(self) -> bool:
        return self._snapshot_due or self.journal.full or housekeeping.is_due(self.market)

    async def _work_in_background(self) -> None:
        """Bulk work and snapshots, in slices, with everyone else's turn between them."""
        try:
            while True:
                if housekeeping.is_due(self.market):
                    self.submit(Housekeep())
                    self.commit()
                    await asyncio.sleep(0)
                elif self._snapshot_due or self.journal.full:
                    self._snapshot_due = False
                    await self._checkpoints.take(self._store_all)
                else:
                    break
        except StoppedError:
            pass
        except Exception as error:
            self._cannot_write("a snapshot", error)
        finally:
            self._background = None

    def _store_all(self) -> None:
        self.commit()
        while self._batch:
            self.commit()
        if self.failure:
            raise StoppedError(self.failure)

    def _cannot_write(self, what: str, error: Exception) -> None:
        why = error.strerror if isinstance(error, OSError) else f"internal error ({error!r})"
        self.fail(f"cannot write {what} in {self.journal.path}: {why}")
