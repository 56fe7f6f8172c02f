"""The FIX acceptor: which firms may log on, which are logged on, and sending to either kind."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import time_ns
from typing import Any

import structlog

from engine.core import Core, StoppedError
from engine.model.commands import Disconnect
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message, readable, spellings, utc_timestamp
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.connection import EXCHANGE, Connection
from gateway.fix.session.faults import Faults
from gateway.fix.session.logon import logon_fault, password_fault, refusal
from gateway.fix.session.message_store import MessageStore, SessionState, StoredMessage
from gateway.fix.session.traffic import Traffic
from gateway.validation import Firm, FirmOptions, Limits

log = structlog.get_logger()

# Logouts sent after a failure are not in the journal. A client that counted them must find our
# next number too high, which it can recover from, and never too low.
_UNCOUNTED = "uncounted-logouts"
_NUMBERS_TO_SKIP = 100_000


class Acceptor:
    """Holds every firm's connection and options. Its `Connection`s report to it."""

    on_message: Callable[[Connection, Message], None]

    def __init__(
        self,
        *,
        core: Core,
        scheduler: Scheduler,
        store: MessageStore,
        traffic: Traffic,
        limits: Limits,
        firms: dict[str, Firm],
        defaults: FirmOptions,
        open_logon: bool,
    ) -> None:
        self.core, self.scheduler, self.store = core, scheduler, store
        self.traffic, self.limits = traffic, limits
        self.connections: dict[str, Connection] = {}  # the firms that are logged on
        self.faults: dict[str, Faults] = {}
        # Told how many seconds some requests took, and how many they were.
        self.on_answered: Callable[[float, int], None] = lambda _seconds, _count: None
        self.on_leave: list[Callable[[Connection], None]] = []
        self.dirty: dict[Connection, None] = {}  # whose numbers may have moved in this batch
        self.configured, self._defaults, self._open_logon = firms, defaults, open_logon
        self._options: dict[str, FirmOptions] = {}
        self._closing = False
        store.before_take = self._save_numbers
        core.on_failure.append(self._stop_order_entry)

    def recover(self) -> None:
        """After a start: whoever was logged on has been disconnected."""
        marker = self.core.journal.path / _UNCOUNTED
        skip = _NUMBERS_TO_SKIP if marker.exists() else 0
        for state in list(self.store.sessions.values()):
            was_here = not state.unsent_from
            state.unsent_from = state.unsent_from or state.next_out
            state.next_out += skip
            self.store.update(state)
            if was_here and self.options(state.firm).cancel_on_disconnect:
                self.core.submit(Disconnect(state.firm))
        self.core.end_missed_day()
        self.core.commit()
        if not self.core.failure:
            marker.unlink(missing_ok=True)

    def options(self, firm: str) -> FirmOptions:
        if (options := self._options.get(firm)) is None:
            configured = self.configured.get(readable(firm), Firm())
            own = configured.model_dump(exclude_unset=True, exclude={"password"})
            changed = self.store.options.get(firm, {})
            options = self._options[firm] = self._defaults.model_copy(update=own | changed)
        return options

    def change_options(self, firm: str, changes: dict[str, Any]) -> None:
        everyone = self.store.options
        self.store.set_options(everyone | {firm: everyone.get(firm, {}) | changes})
        self._options.clear()

    def reset(self) -> None:
        """Back to the configured options, with no faults."""
        self.store.set_options({})
        self._options.clear()
        self.faults.clear()
        for connection in self.connections.values():
            connection.faults = None

    def version(self, firm: str) -> str:
        return self.store.versions.get(firm, "")

    def send(self, firm: str, kind: str, body: str) -> None:
        """An absent firm finds a gap at its next Logon, and asks for these."""
        if (connection := self.connections.get(firm)) is not None:
            connection.send(kind, body)
        elif (state := self.store.current(firm)) is not None:
            message = StoredMessage(state.next_out, kind, utc_timestamp(time_ns() // 1000), body)
            self.store.update(state).messages.append(message)
            state.next_out += 1

    def renumber(self, state: SessionState, next_in: int | None, next_out: int | None) -> None:
        connection = self.connections.get(state.firm)
        if connection:
            connection.save_numbers()
        if next_out and next_out < state.next_out:
            self.store.discard_from(state, next_out)
            state.unsent_from = min(state.unsent_from, next_out)
        state.next_in, state.next_out = next_in or state.next_in, next_out or state.next_out
        self.store.update(state)
        if connection:
            connection.session.next_out = state.next_out
            if next_in:
                connection.session.next_in = next_in

    def admit(self, connection: Connection, logon: Message) -> SessionState | None:
        firm = logon.get(Tag.SenderCompID, "")
        why = logon_fault(logon, EXCHANGE, self.limits.max_clock_skew_s) or self._not_let_in(logon)
        if not why and (old := self.connections.get(firm)) and old.at_eof:
            while old.work():  # what it sent before it went is carried out, and then it closes
                pass
        if why := why or self._no_room(firm):
            connection.refuse(logon, why)
            return None
        return self.store.session(firm, logon[Tag.BeginString])

    def logged_on(self, connection: Connection) -> None:
        firm, version = connection.firm, connection.state.version
        self.connections[firm] = connection
        self.store.logged_on(connection.state)
        log.info("logged on", firm=readable(firm), version=version, address=connection.address)

    def disconnected(self, connection: Connection, why: str) -> None:
        firm, state = connection.firm, connection.state
        connection.save_numbers()
        state.unsent_from = state.unsent_from or state.next_out
        if self.connections.get(firm) is not connection:
            log.warning("logon refused", firm=readable(firm), reason=readable(why))
            return
        del self.connections[firm]
        log.info("logged out", firm=readable(firm), reason=readable(why))
        for listener in self.on_leave:
            listener(connection)
        if self.options(firm).cancel_on_disconnect:
            with suppress(StoppedError):
                self.core.submit(Disconnect(firm))

    async def close(self) -> None:
        """Log every firm out, and give their engines a moment to answer."""
        self._closing = True
        for connection in list(self.connections.values()):
            connection.session.logout("the exchange is shutting down")
        for _ in range(100):
            if self.connections:
                await asyncio.sleep(0.01)
        for connection in list(self.connections.values()):
            connection.close("the exchange is shutting down")

    def _save_numbers(self) -> None:
        for connection in self.dirty:
            if not connection.closed:
                connection.save_numbers()
        self.dirty.clear()

    def _not_let_in(self, logon: Message) -> str | None:
        name = readable(logon[Tag.SenderCompID])
        if name in self.configured:
            return password_fault(logon, self.configured[name].password)
        if self._open_logon:
            return None
        remedy = "the operator adds it under [firms], or sets open_logon"
        return f"{logon[Tag.SenderCompID]} is not a configured firm; {remedy}"

    def _no_room(self, firm: str) -> str | None:
        if self.core.failure or self._closing:
            return spellings(self.core.failure or "the exchange is shutting down")[0]
        if firm in self.connections:
            return f"{firm} is already logged on, on another connection"
        if len(self.connections) >= self.limits.max_firms:
            return f"the limit of {self.limits.max_firms} logged-on firms is reached"
        return None

    def _stop_order_entry(self, why: str) -> None:
        """What is waiting to be sent is not in the journal, so it never happened."""
        marked = False
        with suppress(OSError):
            (self.core.journal.path / _UNCOUNTED).touch()
            marked = True
        why = spellings(why)[0]
        self.scheduler.discard_output()
        for channel in list(self.scheduler.channels):
            if isinstance(channel, Connection) and channel.firm:
                names = {Tag.SenderCompID: channel.firm, Tag.BeginString: channel.state.version}
                if marked:
                    channel.write(refusal(Message(names), EXCHANGE, why, channel.released_to))
                channel.close(why)
