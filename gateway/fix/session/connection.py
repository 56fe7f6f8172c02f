"""A firm's connection: its Logon, its session, and the answers to its ResendRequests."""

from collections import deque
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Protocol

import structlog

from engine.core import StoppedError
from engine.store.records import DataError
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message, parse, readable, redacted
from gateway.fix.session import resend
from gateway.fix.session.channel import Channel, Scheduler
from gateway.fix.session.faults import Faults
from gateway.fix.session.logon import refusal
from gateway.fix.session.message_store import MessageStore, SessionState, StoredMessage
from gateway.fix.session.session import Session
from gateway.fix.session.traffic import Traffic
from gateway.validation import Limits

log = structlog.get_logger()

EXCHANGE = "ATREX"
_MAX_RESENDS = 1000
_REPORTS = frozenset(("8", "9", "b", "AI", "r"))


class Owner(Protocol):
    """What a connection needs of the acceptor that made it."""

    scheduler: Scheduler
    store: MessageStore
    traffic: Traffic
    limits: Limits
    connections: dict[str, "Connection"]
    faults: dict[str, Faults]
    dirty: dict["Connection", None]
    on_message: Callable[["Connection", Message], None]
    on_answered: Callable[[float, int], None]

    def admit(self, connection: "Connection", logon: Message) -> SessionState | None: ...

    def logged_on(self, connection: "Connection") -> None: ...

    def disconnected(self, connection: "Connection", why: str) -> None: ...


class Connection(Channel):
    """One client's socket, and once its Logon is admitted, that firm's session."""

    session: Session
    state: SessionState

    def __init__(self, acceptor: Owner) -> None:
        limits = acceptor.limits
        super().__init__(acceptor.scheduler, limits.max_message_bytes, limits.max_unread_bytes)
        self.firm = ""  # set once its Logon is admitted
        self.faults: Faults | None = None
        self.released_to = 1  # the first number that the client cannot have seen
        self.requests = 0  # submitted, and not yet answered
        self._acceptor = acceptor
        self._unlogged: list[tuple[bytes, bytes]] = []
        self._first_bytes = b""
        # Resends, and the live output that came after each, with its delay. All goes in order.
        self._backlog: deque[Iterator[list[bytes]] | tuple[bytes, float]] = deque()
        self._resends = self._backlog_bytes = 0

    def send(self, kind: str, body: str, *, keep: bool = True) -> None:
        seq, sent_at = self.session.send(kind, body)
        if keep:
            self._acceptor.store.update(self.state).messages.append(
                StoredMessage(seq, kind, sent_at, body)
            )

    def resend(self, first: int, last: int) -> None:
        """As a ResendRequest asks: 0, or anything beyond the end, means everything so far."""
        newest = self.session.next_out - 1
        last = min(last or newest, newest)
        if self._resends >= _MAX_RESENDS:
            self.session.end("too many ResendRequests are waiting")
        elif max(first, 1) <= last:
            self._backlog.append(self._chunks(max(first, 1), last))
            self._resends += 1
            self.scheduler.flush_later(self)

    def save_numbers(self) -> None:
        """Put the session's numbers in the next journal record."""
        self.state.next_in, self.state.next_out = self.session.next_in, self.session.next_out
        self._acceptor.store.update(self.state)

    def refuse(self, message: Message, why: str) -> None:
        firm = readable(message.get(Tag.SenderCompID, ""))[:200]
        log.warning("logon refused", firm=firm, address=self.address, reason=readable(why))
        self.write(refusal(message, EXCHANGE, why))
        self.close(why)

    # Channel

    def work(self) -> bool:
        if not self.firm:
            self._first_bytes = bytes(self.framer.buffer[:512])
        try:
            return super().work()
        except StoppedError:  # the firm has been told why
            return False
        finally:
            if self._unlogged:  # it is logged at the next release, even if it has no answer
                self.scheduler.flush_later(self)

    def on_frame(self, raw: bytes) -> None:
        message = parse(raw)
        if not self.firm and not self._admit(message):
            return
        self._unlogged.append((b"in", redacted(raw, message)))
        self._acceptor.dirty[self] = None
        self.session.receive(message)
        if not self.session.logged_on and not self.closed:
            self.session.end("the Logon was not accepted")

    def on_garbled(self, why: str) -> None:
        if self.firm:
            log.warning("ignored a garbled message", firm=readable(self.firm), reason=why)
        else:
            self.refuse(self._sender(), f"the first message is not valid FIX: {why}")

    def on_too_long(self, why: str) -> None:
        if self.firm:
            self.session.end(why)
        else:
            self.refuse(self._sender(), why)

    def on_tick(self) -> None:
        timeout = self._acceptor.limits.logon_timeout_s
        if self.firm:
            self.session.tick()
        elif monotonic() - self.opened > timeout:
            if self.received:
                self.refuse(self._sender(), f"no whole Logon arrived within {timeout} seconds")
            self.close("silent")

    def unread(self) -> int:
        return super().unread() + self._backlog_bytes

    def discard_output(self) -> None:
        super().discard_output()
        self._backlog.clear()
        self._resends = self._backlog_bytes = 0

    def flush(self) -> None:
        super().flush()
        if self.firm:
            self.released_to = self.state.next_out

    def on_flushed(self) -> None:
        if self._unlogged:
            self.on_sent([])
        if self.requests:
            self._acceptor.on_answered(monotonic() - self.read_at, self.requests)
            self.requests = 0
        if self._backlog and not self.congested:
            self._resend_more()
        if self.closed and self._acceptor.connections.get(self.firm) is None:
            self._acceptor.traffic.close(self.firm)

    def on_sent(self, frames: list[bytes]) -> None:
        if self.firm:
            received, self._unlogged = self._unlogged, []
            self._acceptor.traffic.write(self.firm, received + [(b"out", raw) for raw in frames])

    def on_closed(self, why: str) -> None:
        if self.firm:
            self._drop_resends()
            self._acceptor.disconnected(self, why)
            self.scheduler.loop.call_soon(self.session.dispose)

    # Session's party

    def on_logon(self) -> None:
        if self._acceptor.connections.get(self.firm) is not self:
            self._acceptor.logged_on(self)
        message = self._logon
        if expects := int(message.get(Tag.NextExpectedMsgSeqNum, 0)):  # noqa: SIM102
            if expects < self.session.next_out - 1:
                self.resend(expects, 0)

    def on_message(self, message: Message) -> None:
        self._acceptor.on_message(self, message)

    def on_admin(self, message: Message) -> None:
        if message[Tag.MsgType] == "A":
            self._logon = message
            if message.get(Tag.ResetSeqNumFlag) == "Y":
                self._acceptor.store.discard_from(self.state, 1)
                self._drop_resends()
        elif message[Tag.MsgType] == "2":
            self.resend(message.whole(Tag.BeginSeqNo), message.whole(Tag.EndSeqNo))

    def on_output(self, kind: str, raw: bytes) -> bool:
        if self.closed:
            return True
        self._acceptor.dirty[self] = None
        delay = 0.0
        if faults := self.faults:
            if faults.suppresses(kind, raw):
                return False
            if kind in _REPORTS:
                raw, delay = faults.corrupt(raw), faults.delay_ms / 1000
        if self._backlog:
            self._backlog.append((raw, delay))
            self._backlog_bytes += len(raw)
            self.scheduler.flush_later(self)
        else:
            self.write(raw, delay)
        return True

    def on_end(self, why: str) -> None:
        self.close(why)

    # The rest.

    def _admit(self, message: Message) -> bool:
        if (state := self._acceptor.admit(self, message)) is None:
            return False
        skew = self._acceptor.limits.max_clock_skew_s
        self.session = Session(
            self,
            state.version,
            EXCHANGE,
            state.firm,
            max_skew=skew,
            stores_messages=True,
            has_backlog=lambda: bool(self._backlog),
            is_strict=lambda: self._acceptor.options(self.firm).strict,
        )
        self.session.next_in, self.session.next_out = state.next_in, state.next_out
        self.firm, self.state, self.released_to = state.firm, state, state.next_out
        self.faults = self._acceptor.faults.get(self.firm)
        return True

    def _sender(self) -> Message:
        """Whatever can be made out of a first message that cannot be read whole."""
        message = parse(self._first_bytes)
        if not message.get(Tag.BeginString, "").startswith("FIX"):
            message.clear()
        return message

    def _chunks(self, first: int, last: int) -> Iterator[list[bytes]]:
        store = self._acceptor.store
        stored = store.read(self.state, first, last)
        yield from resend.chunks(self.session, first, last, stored, self.max_unread // 4)
        store.resent(self.state, last)

    def _resend_more(self) -> None:
        """One chunk each time the client has room, so a long resend holds nobody up."""
        backlog = self._backlog
        assert not isinstance(backlog[0], tuple)
        try:
            frames = next(backlog[0], None)
        except (DataError, OSError) as error:
            log.error("cannot resend", firm=readable(self.firm), reason=str(error))
            self.session.end("the stored messages cannot be read; see the exchange's log")
            return
        for raw in frames or ():
            self.write(raw)
        if frames is None:
            backlog.popleft()
            self._resends -= 1
            while backlog and isinstance(live := backlog[0], tuple):
                backlog.popleft()
                self._backlog_bytes -= len(live[0])
                self.write(*live)
        self.scheduler.flush_later(self)

    def _drop_resends(self) -> None:
        for each in self._backlog:
            if isinstance(each, tuple):
                self.write(*each)
        self._backlog.clear()
        self._resends = self._backlog_bytes = 0
