"""The FIX acceptor: which firms may log on, which are logged on, and sending to either kind."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, time_ns
from typing import Any

import structlog

from engine.core import Core
from engine.errors import UnavailableError
from engine.model.commands import Disconnect, NewSession
from gateway.fix.codec import strict
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import SOH, Message, readable, spellings, utc_timestamp
from gateway.fix.session.admission import Admission
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.connection import Connection
from gateway.fix.session.faults import Faults
from gateway.fix.session.logon import EXCHANGE, refusal
from gateway.fix.session.message_index import StoredMessage
from gateway.fix.session.message_store import MessageStore, SessionState
from gateway.fix.session.traffic import Traffic
from gateway.fix.session.upgrade import complete_sessions
from gateway.validation import Firm, FirmOptions, Limits

log = structlog.get_logger()

_FILL = re.compile(f"{SOH}{Tag.LastQty}=[1-9]")
# Logouts sent after a failure are not in the journal. A client that counted them must find our
# next number too high, which it can recover from, and never too low.
_UNCOUNTED = "uncounted-logouts"
_NUMBERS_TO_SKIP = 100_000
_SHUTTING_DOWN = "the exchange is shutting down"
_ANSWER_SECONDS = 1.0  # at a shutdown, for a client's ResendRequest, and then for its Logout


class Acceptor:
    """Holds every firm's connection and options. Its `Connection`s report to it."""

    on_message: Callable[[Connection, Message], None]

    def __init__(
        self,
        *,
        core: Core,
        scheduler: Scheduler,
        store: MessageStore,
        admission: Admission,
        traffic: Traffic,
        limits: Limits,
        defaults: FirmOptions,
    ) -> None:
        self.core, self.scheduler, self.store = core, scheduler, store
        self.admission, self.traffic, self.limits = admission, traffic, limits
        self.connections: dict[str, Connection] = {}  # the firms that are logged on
        self.faults: dict[str, Faults] = {}
        # Told how many seconds some requests took, and how many they were.
        self.on_answered: Callable[[float, int], None] = lambda _seconds, _count: None
        self.on_leave: list[Callable[[Connection], None]] = []
        self.on_options_changed: list[Callable[[], None]] = []
        self.dirty: dict[Connection, None] = {}  # whose numbers may have moved in this batch
        self._defaults = defaults
        self._options: dict[str, FirmOptions] = {}  # of the firms that have their own
        self._closing = self._will_skip_numbers = False
        store.before_take = self._save_numbers
        store.is_configured = lambda firm: readable(firm) in admission.configured
        store.has_open_orders = lambda firm: firm in core.market.open_orders
        core.observers.flushes.append(traffic.flush)
        core.on_failure.append(self._stop_order_entry)

    def recover(self) -> None:
        """After a start: whoever was logged on has been disconnected."""
        marker = self.core.journal.path / _UNCOUNTED
        skip = _NUMBERS_TO_SKIP if marker.exists() else 0
        complete_sessions(self.store, self.admission.today(), self.admission.time_zone)
        for state in self.store.sessions():
            was_logged_on = not state.unsent_from
            if was_logged_on or skip:
                state.unsent_from = state.unsent_from or state.next_out
                state.next_out += skip
                self.store.update(state)
            if was_logged_on and self.options(state.firm).cancel_on_disconnect:
                self.core.submit(Disconnect(state.firm))
        self.core.timers.end_missed_day()
        self.core.commit()
        if not self.core.failure:
            marker.unlink(missing_ok=True)

    def options(self, firm: str) -> FirmOptions:
        if (options := self._options.get(firm)) is not None:
            return options
        configured = self.admission.configured.get(readable(firm))
        if configured is None and firm not in self.store.options:
            options = self._defaults
        else:
            own = (configured or Firm()).model_dump(exclude_unset=True, exclude={"password"})
            options = self._defaults.model_copy(update=own | self.store.options.get(firm, {}))
        if firm in self.store.firms:
            self._options[firm] = options
        return options

    def change_options(self, firm: str, changes: dict[str, Any]) -> None:
        everyone = self.store.options
        self.store.set_options(everyone | {firm: everyone.get(firm, {}) | changes})
        self._options_changed()

    def reset(self) -> None:
        """Back to the configured options, with no faults, and no reports left to collect."""
        self.store.set_options({})
        self._options_changed()
        self.faults.clear()
        self.admission.refusals.clear()
        self._save_numbers()
        for state in self.store.sessions():
            self.store.mark_collected(state, state.next_out - 1)
        for connection in self.connections.values():
            connection.faults = None

    def forget(self, firm: str) -> None:
        """Cancel an absent firm's orders, and drop its numbers, messages and options."""
        self.core.submit(Disconnect(firm))
        self.core.submit(NewSession(firm))
        self.store.forget(firm)
        self._options_changed()
        self.faults.pop(firm, None)
        self.admission.refusals.pop(firm, None)
        log.info("forgot a firm", firm=readable(firm))

    def version(self, firm: str) -> str:
        return self.store.versions.get(firm, "")

    def send(self, firm: str, kind: str, body: str) -> None:
        """An absent firm finds a gap at its next Logon, and asks for these."""
        if (connection := self.connections.get(firm)) is not None:
            connection.send(kind, body)
        elif (state := self.store.current(firm)) is not None:
            seq, now = state.next_out, utc_timestamp(time_ns() // 1000)
            self.store.update(state).messages.append(StoredMessage(seq, kind, now, body))
            self.store.mark_undelivered(state, seq, seq, fill=bool(_FILL.search(body)))
            state.next_out += 1

    def renumber(self, state: SessionState, next_in: int | None, next_out: int | None) -> None:
        connection = self.connections.get(state.firm)
        if connection:
            connection.save_numbers()
        if next_out and next_out < state.next_out:
            self.store.discard_from(state, next_out)
            if connection:
                connection.renumbered()
        state.next_in, state.next_out = next_in or state.next_in, next_out or state.next_out
        self.store.update(state)
        if connection:
            connection.session.next_out = state.next_out
            if next_in:
                connection.session.next_in = next_in

    async def close(self) -> None:
        """Log every firm out, and give their engines a moment to answer."""
        self._closing = True
        # A Logout that overtook a client's first ResendRequest would be counted as a lost report.
        await _until(lambda: not any(map(_may_still_ask, self.connections.values())))
        for connection in list(self.connections.values()):
            if not connection.receipts.has_gap:
                connection.logout(_SHUTTING_DOWN)
        await _until(lambda: not self.connections)
        for connection in list(self.connections.values()):
            connection.close(_SHUTTING_DOWN)

    # What its connections call.

    def admit(self, logon: Message) -> SessionState | str:
        """The session that a Logon may join, or why it may not."""
        if why := self.admission.objection(logon):
            return why
        firm, version = logon[Tag.SenderCompID], logon[Tag.BeginString]
        if self.options(firm).strict and (error := strict.first_error(logon, version)):
            return str(error)
        if (old := self.connections.get(firm)) and old.at_eof:
            while old.work():  # what it sent before it went is carried out, and then it closes
                pass
        if self.core.failure or self._closing:
            return spellings(self.core.failure or _SHUTTING_DOWN)[0]
        if old := self.connections.get(firm):
            old.probe()
            return f"{firm} is already logged on, on another connection"
        if len(self.connections) >= self.limits.max_firms:
            return f"the limit of {self.limits.max_firms} logged-on firms is reached"
        return self.store.session(firm, version)

    def refuse(self, logon: Message, address: str, why: str) -> int:
        """Returns the MsgSeqNum for the Logout, or 0 if none may be sent."""
        self.admission.note_refusal(logon, address, why)
        state = self.admission.known_session(logon)
        if logon.get(Tag.SenderCompID) in self.connections:
            return 0
        if self.admission.logout_could_lose_reports(logon, state):
            return 0
        if state is None:
            return 1
        if self.core.failure and not self._will_skip_numbers:
            return 0  # a restart would use its number again
        state.next_out += 1
        self.store.update(state)
        return state.next_out - 1

    def logged_on(self, connection: Connection, *, from_one: bool) -> None:
        """`from_one`: its Logon has started the sequence numbers again."""
        firm, state = connection.firm, connection.state
        new_day = from_one and self.admission.is_new_day(state)
        if from_one and connection.asked_for_reset and not self.options(firm).keep_reports:
            self.store.discard_from(state, 1)
        elif from_one:
            first = connection.session.next_out
            connection.session.next_out = end = self.store.carry_over(state, first)
            if end > first:
                connection.backlog.add_stored(first, end - 1)
        self.store.logged_on(state, self.admission.today())
        if self.connections.get(firm) is not connection:
            self.connections[firm] = connection
            version, address = state.version, connection.address
            log.info("logged on", firm=readable(firm), version=version, address=address)
        if new_day:
            self.core.submit(NewSession(firm))

    def disconnected(self, connection: Connection, why: str) -> None:
        firm, state = connection.firm, connection.state
        state.unsent_from = state.next_out
        del self.connections[firm]
        if connection.forced:
            log.warning("disconnected a firm", firm=readable(firm), reason=readable(why))
        else:
            log.info("logged out", firm=readable(firm), reason=readable(why))
        for listener in self.on_leave:
            listener(connection)
        if self.options(firm).cancel_on_disconnect:
            with suppress(UnavailableError):
                self.core.submit(Disconnect(firm))

    # The rest.

    def _options_changed(self) -> None:
        self._options.clear()
        for listener in self.on_options_changed:
            listener()

    def _save_numbers(self) -> None:
        for connection in self.dirty:
            if not connection.closed:
                connection.save_numbers()
        self.dirty.clear()

    def _stop_order_entry(self, why: str) -> None:
        """What is waiting to be sent is not in the journal, so it never happened."""
        with suppress(OSError):
            (self.core.journal.path / _UNCOUNTED).touch()
            self._will_skip_numbers = True
        why = spellings(why)[0]
        admitted = {
            channel: channel.is_up_to_date()
            for channel in self.scheduler.channels
            if isinstance(channel, Connection) and channel.firm
        }
        self.scheduler.discard_output()
        for connection, up_to_date in admitted.items():
            names = {Tag.SenderCompID: connection.firm, Tag.BeginString: connection.state.version}
            if self._will_skip_numbers and up_to_date:
                connection.write(refusal(Message(names), EXCHANGE, why, connection.released_to))
            connection.close(why)


def _may_still_ask(connection: Connection) -> bool:
    return connection.receipts.may_have_gap and monotonic() - connection.opened < _ANSWER_SECONDS


async def _until(condition: Callable[[], bool]) -> None:
    for _ in range(100):
        if not condition():
            await asyncio.sleep(_ANSWER_SECONDS / 100)
