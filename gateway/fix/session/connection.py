"""A firm's connection: its Logon, what it sends us, and its end."""

from collections.abc import Callable
from time import monotonic
from typing import Protocol

import structlog

from engine.errors import UnavailableError
from engine.store.records import DataError
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message, field, parse, readable, redacted
from gateway.fix.session import tcp
from gateway.fix.session.admission import Admission
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.faults import Faults
from gateway.fix.session.firm_channel import MAX_WAITING, FirmChannel
from gateway.fix.session.lengths import check_lengths
from gateway.fix.session.logon import EXCHANGE, refusal
from gateway.fix.session.message_index import REPORTS
from gateway.fix.session.message_store import MessageStore, SessionState
from gateway.fix.session.receipts import Receipts
from gateway.fix.session.session import Session
from gateway.fix.session.traffic import Traffic
from gateway.validation import FirmOptions, Limits

log = structlog.get_logger()

_PROBE_ID, _PROBE_SECONDS = "SECOND-LOGON", 2


class Owner(Protocol):
    """What a connection needs of the acceptor that made it."""

    scheduler: Scheduler
    store: MessageStore
    admission: Admission
    traffic: Traffic
    limits: Limits
    connections: dict[str, "Connection"]
    faults: dict[str, Faults]
    dirty: dict["Connection", None]
    on_message: Callable[["Connection", Message], None]
    on_answered: Callable[[float, int], None]

    def options(self, firm: str) -> FirmOptions: ...

    def admit(self, logon: Message) -> SessionState | str: ...

    def refuse(self, logon: Message, address: str, why: str) -> int: ...

    def logged_on(self, connection: "Connection", *, from_one: bool) -> None: ...

    def disconnected(self, connection: "Connection", why: str) -> None: ...


class Connection(FirmChannel):
    """One client's socket, and once its Logon is admitted, that firm's session."""

    def __init__(self, acceptor: Owner) -> None:
        limits = acceptor.limits
        super().__init__(acceptor.scheduler, acceptor.store, limits)
        self.requests = 0  # submitted, and not yet answered
        self._acceptor = acceptor
        self._unlogged: list[bytes] = []
        self._first_bytes = b""
        self._logon = Message()
        self._from_one = False  # a Logon that starts the numbers again is being judged
        self._longest_value = limits.max_field_bytes
        self._has_sent_long = False  # until it has, no value can be over that limit
        self._accepted = self._leaving = self._probing = False

    def logout(self, why: str) -> None:
        self._leaving = True
        self.session.logout(why)

    def probe(self) -> None:
        """Drop the connection unless the client shows that it is still there."""
        faults, loop = self.faults or Faults(), self.scheduler.loop
        if self._probing or faults.withhold_heartbeats:
            return
        self._probing, received = True, self.received
        self.send("1", field(Tag.TestReqID, _PROBE_ID), keep=False)

        def decide() -> None:
            self._probing = False
            if self.received == received and not self.closed:
                self.abort(f"no answer to a TestRequest in {_PROBE_SECONDS} s, at a second Logon")

        # The second wait lets the socket be read, in case the loop was busy through the first.
        loop.call_later(_PROBE_SECONDS + faults.delay_ms / 1000, loop.call_later, 0.01, decide)

    def save_numbers(self) -> None:
        """Put the session's numbers in the next journal record."""
        if not self._from_one:
            self.state.next_in, self.state.next_out = self.session.next_in, self.session.next_out
        self._store.update(self.state)

    # Channel

    def work(self) -> bool:
        if not self.firm:
            self._first_bytes = bytes(self.framer.buffer[:512])
        try:
            return super().work()
        except UnavailableError:  # the firm has been told why
            return False
        finally:
            if self._unlogged:  # it is logged at the next release, even if it has no answer
                self.scheduler.flush_later(self)

    def on_frame(self, raw: bytes) -> None:
        message = parse(raw)
        if not self.firm and not self._admit(message):
            return
        self._unlogged.append(redacted(raw, message))
        self._acceptor.dirty[self] = None
        if len(raw) > self._longest_value:
            self._has_sent_long = True
        if message.get(Tag.MsgType) == "5":
            self.receipts.logout_arrived(self._written_to())
            self._leaving = True
        self.session.receive(message)
        if not self.session.logged_on and not self.closed:
            self.session.end("the Logon was not accepted")

    def on_garbled(self, why: str) -> None:
        if self.firm:
            log.warning("ignored a garbled message", firm=readable(self.firm), reason=why)
        else:
            self._refuse(self._sender(), f"the first message is not valid FIX: {why}")

    def on_too_long(self, why: str) -> None:
        if self.firm:
            self.session.end(why)
        else:
            self._refuse(self._sender(), why)

    def on_tick(self) -> None:
        timeout = self._acceptor.limits.logon_timeout_s
        if self.firm:
            self.session.tick()
            self.receipts.tick(self._written_to())
            self.check_reader()
        elif monotonic() - self.opened > timeout:
            if self.received:
                self._refuse(self._sender(), f"no whole Logon arrived within {timeout} seconds")
            self.close("silent")

    def on_flushed(self) -> None:
        if self._unlogged:
            self.on_sent([])
        if self.requests:
            self._acceptor.on_answered(monotonic() - self.read_at, self.requests)
            self.requests = 0
        if self.closed and self._acceptor.connections.get(self.firm) is None:
            self._acceptor.traffic.close(self.firm)

    def on_sent(self, frames: list[bytes]) -> None:
        if self.firm:
            received, self._unlogged = self._unlogged, []
            self._acceptor.traffic.add(self.firm, received, frames)

    def on_closed(self, why: str) -> None:
        if not self.firm:
            return
        self.write_last_chunk()
        self.save_numbers()
        if self._acceptor.connections.get(self.firm) is self:
            self._acceptor.disconnected(self, why)
        else:
            self._acceptor.admission.note_refusal(self._logon, self.address, why)
        self.scheduler.loop.call_soon(self.session.dispose)

    def on_unread(self) -> None:
        if self.firm and self.firm not in self._acceptor.connections:
            self.receipts.logout_unread()
            self.scheduler.flush_later(self)  # which has the journal written

    # Session

    def on_logon(self) -> None:
        try:
            self._acceptor.logged_on(self, from_one=self._from_one)
        except (DataError, OSError) as error:
            self.on_unreadable(error)
            return
        expects = int(self._logon.get(Tag.NextExpectedMsgSeqNum, 0))
        if self._from_one:
            self._from_one, self.receipts.may_have_gap = False, False
            if 0 < expects < (ours := self._logon.whole(Tag.MsgSeqNum)):
                self.resend(expects, ours)
        elif expects:
            self.receipts.next_expected(expects)
            if expects < self.state.next_out:
                self.resend(expects, 0)

    def on_message(self, message: Message) -> None:
        if self._has_sent_long:
            check_lengths(message, self._longest_value)
        self._acceptor.on_message(self, message)

    def on_admin(self, message: Message) -> None:
        match message[Tag.MsgType]:
            case "0":
                self.receipts.heartbeat(message)
            case "2":
                self.receipts.resend_requested()
                self.resend(message.whole(Tag.BeginSeqNo), message.whole(Tag.EndSeqNo))
            case "5" if not self.session.has_gap:
                self.receipts.logged_out_cleanly()
            case "A" if message.get(Tag.ResetSeqNumFlag) == "Y":
                self._logon, self._from_one = message, True
                self.renumbered()

    def on_output(self, kind: str, raw: bytes) -> bool:
        if self.closed:
            return True
        self._acceptor.dirty[self] = None
        delay, faults = 0.0, self.faults
        if kind in REPORTS:
            if faults:
                raw, delay = self._with_faults(raw, faults), faults.delay_ms / 1000
        elif self._withholds(kind, raw):
            return False
        elif kind == "A":
            self._accepted = True
        elif kind in ("1", "5"):
            self.receipts.sent(kind, raw)
        self.write_in_turn(raw, delay)
        return True

    def on_end(self, why: str) -> None:
        self.forced = not self._leaving
        self.close(why)

    # The rest.

    @property
    def asked_for_reset(self) -> bool:
        return self._logon.get(Tag.ResetSeqNumFlag) == "Y"

    def _admit(self, logon: Message) -> bool:
        acceptor = self._acceptor
        if isinstance(state := acceptor.admit(logon), str):
            self._refuse(logon, state)
            return False
        self.session = Session(
            self,
            state.version,
            EXCHANGE,
            state.firm,
            max_skew=acceptor.limits.max_clock_skew_s,
            stores_messages=True,
            has_backlog=self.has_backlog,
            is_strict=lambda: acceptor.options(state.firm).strict,
        )
        self._logon, self._from_one = logon, acceptor.admission.starts_new_session(logon, state)
        if self._from_one:
            # A client that was refused on its first tries may have counted a Logout for each.
            self.session.next_out = logon.whole(Tag.MsgSeqNum)
        else:
            self.session.next_in, self.session.next_out = state.next_in, state.next_out
        self.firm, self.state, self.released_to = state.firm, state, state.next_out
        self.faults, self.receipts = acceptor.faults.get(self.firm), Receipts(self._store, state)
        tcp.keep_alive(self.transport)
        return True

    def _refuse(self, message: Message, why: str) -> None:
        if seq := self._acceptor.refuse(message, self.address, why):
            self.write(refusal(message, EXCHANGE, why, seq))
        self.close(why)

    def _withholds(self, kind: str, raw: bytes) -> bool:
        if self.faults and self.faults.suppresses(kind, raw):
            return True
        if kind == "0":
            return len(self.streams) < MAX_WAITING and self.answers_after_streams(raw)
        return kind == "5" and self._logout_misleads()

    def _logout_misleads(self) -> bool:
        """QuickFIX would count it in place of the first report that it has yet to ask for."""
        if self._accepted:
            return self.receipts.has_gap and not self._leaving
        return self._acceptor.admission.logout_could_lose_reports(self._logon, self.state)

    def _sender(self) -> Message:
        """Whatever can be made out of a first message that cannot be read whole."""
        message = parse(self._first_bytes)
        if not message.get(Tag.BeginString, "").startswith("FIX"):
            message.clear()
        return message
