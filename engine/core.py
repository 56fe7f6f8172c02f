"""The one place where commands are put in order, applied and journaled.

Commands are applied as they arrive, but nothing they cause may leave the process until `commit`
has stored them. One write covers a whole batch.
"""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import structlog
from msgspec import Struct

from engine.clock import Clock
from engine.errors import UnavailableError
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
from engine.timer_runner import TimerRunner

log = structlog.get_logger()
_E = TypeVar("_E", bound=Event)

_NEAR, _IMMINENT = 5_000_000, 20_000  # microseconds until a timer is due


class Applied(Struct, frozen=True, gc=False):
    """A command, with its time and what it caused."""

    now: int
    command: Command
    events: list[Event]


class Core:
    """Applies commands to the market, and stores them."""

    def __init__(self, setup: Setup, clock: Clock, journal: Journal, gateway: GatewayState) -> None:
        self.clock, self.journal, self._gateway = clock, journal, gateway
        self.failure: str | None = None
        self.closed_cleanly = False
        self.releases: list[Callable[[], None]] = []  # called first once a batch is stored
        self.observers = Observers[Applied]()  # and then these
        # Called after a command's handlers, with the series whose books it may have changed.
        self.after_command: list[Callable[[Collection[str]], None]] = []
        self.on_failure: list[Callable[[str], None]] = []
        self._setup = setup
        self._handlers: defaultdict[type, list[Callable[[Any], None]]] = defaultdict(list)
        self._batch: list[Applied] = []
        self._batch_is_urgent = False  # a timer has fired, or a pause or auction has begun or ended
        self._commit_due = self._snapshot_due = False
        self._background: asyncio.Task[None] | None = None
        self.market, self.folder_id = recover(journal, gateway, setup)
        self._checkpoints = Checkpoints(journal, gateway, self.market, self.folder_id)
        self.timers = TimerRunner(clock, self.market, self._apply_due, self.commit)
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
        self.timers.open()
        self.submit(SetOpen(False))
        self.submit(Configure(self._setup))

    def start_timers(self) -> None:
        with suppress(UnavailableError):
            self.submit(SetOpen(True))
        self.timers.start()

    def stop_timers(self) -> None:
        """Before a stop drops the away quotes, so that no order moves for the lack of them."""
        self.timers.running = False
        with suppress(UnavailableError):
            self._apply(SetOpen(False), self.clock.now())

    @contextmanager
    def away_quotes_missing(self) -> Iterator[None]:
        """While they are cleared on purpose, no order moves for the lack of them."""
        self.submit(SetOpen(False))
        try:
            yield
        finally:
            self.submit(SetOpen(self.timers.running))

    def submit(self, command: Command) -> list[Event]:
        """Apply a command, after any timer that is due before it."""
        now = self.clock.now()
        closes_at = self.timers.closes_at
        if self.market.timers.may_be_due(now) or (closes_at and closes_at <= now):
            self.timers.fire_overdue(now)
        return self._apply(command, now)

    def must_hurry(self) -> bool:
        """Whether a long batch would make a timer's report late."""
        return self._batch_is_urgent or self.timers.due_within(_IMMINENT)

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
            self.timers.set_alarm()
        # A pause or an auction is soon over, so news of it never waits.
        self.observers.tell(batch, urgent=not self.timers.running or self.timers.due_within(_NEAR))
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
        self.timers.running = self._snapshot_due = False
        log.error("order entry has stopped", reason=reason, remedy="fix the cause, then restart")
        for handler in self.on_failure:
            handler(self.failure)

    def close(self) -> None:
        self.timers.running = False
        self.commit()
        if self._background:
            self._background.cancel()
        self._checkpoints.abandon()
        try:
            self._store_all()
            self._checkpoints.take_last()
        except UnavailableError:
            pass
        except Exception as error:
            self._cannot_write("a snapshot", error)
        self.closed_cleanly = not self.failure
        self.failure = self.failure or "the exchange has shut down"
        self.journal.close()

    def _apply(self, command: Command, now: int) -> list[Event]:
        if self.failure:
            raise UnavailableError(self.failure)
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
            raise UnavailableError(self.failure) from error
        if not self._commit_due:
            self.commit_soon()
        return events

    def _apply_due(self, command: FireTimer | EndOfDay, now: int) -> None:
        if isinstance(command, FireTimer):
            self._batch_is_urgent = True
        self._apply(command, now)

    def _commit_if_due(self) -> None:
        if self._commit_due:
            self.commit()

    def _note_urgent(self, _: Event) -> None:
        self._batch_is_urgent = True

    def _day_ended(self, _: DayEnded) -> None:
        self._snapshot_due = True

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
        except UnavailableError:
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
            raise UnavailableError(self.failure)

    def _cannot_write(self, what: str, error: Exception) -> None:
        why = error.strerror if isinstance(error, OSError) else f"internal error ({error!r})"
        self.fail(f"cannot write {what} in {self.journal.path}: {why}")
