"""A QuickFIX session with no socket of its own.

QuickFIX decides everything about logons, sequence numbers, heartbeats, gaps and resends. It is
given each message's header, and we put the body back on what it sends. So it opens no port, a
client's bytes never pass through it, and its output can wait for the journal.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any, Protocol

import quickfix as fix

from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, SOH, MalformedError, Message, clip, field, frame
from gateway.fix.session.header import clock_fault, reversed_route
from gateway.fix.session.logon import logon_fault
from gateway.fix.session.socketless import envelope, open_session

_SESSION_TYPES = frozenset("012345A")
_SENT_BEFORE_LOGON = frozenset("245A")
_MAX_OUT_OF_ORDER = 16 << 20  # bytes of messages held while a gap is filled
_LOGOUT_TIMEOUT = 3.0  # QuickFIX's own never runs out with HeartBtInt 0, or on a busy session
_TIMED_OUT = f"no message arrived in sequence for 2.4 times {named(Tag.HeartBtInt)}"


class Party(Protocol):
    def on_logon(self) -> None: ...

    def on_message(self, message: Message) -> None:
        """An application message or a Reject, in sequence. May raise MalformedError."""

    def on_admin(self, message: Message) -> None:
        """Any other session message that QuickFIX has accepted."""

    def on_output(self, kind: str, raw: bytes) -> bool | None:
        """Send this frame. False takes it back, and its sequence number with it."""

    def on_end(self, why: str) -> None: ...


def _guarded(callback: Callable[..., None]) -> Callable[..., None]:
    """An exception that reached QuickFIX would end the process. Raise it once it has returned."""

    def guard(session: "Session", *arguments: Any) -> None:
        try:
            callback(session, *arguments)
        except BaseException as error:
            session._error = session._error or error

    return guard


class Session(fix.Application):  # type: ignore[misc]
    def __init__(
        self,
        party: Party,
        version: str,
        own: str,
        peer: str,
        *,
        max_skew: int = 120,
        keeps: bool = False,
        initiate: str | None = None,
    ) -> None:
        """`keeps`: the party stores what it sends, and answers ResendRequests itself.

        `initiate` makes this the initiator, and holds any more fields for its Logon.
        """
        super().__init__()
        self.version, self.own, self.peer = version, own, peer
        self.logged_on = self.ended = False
        self._party, self._max_skew, self._logon_fields = party, max_skew, initiate or ""
        self._waiting: dict[int, Message] = {}  # by MsgSeqNum, until QuickFIX reaches them
        self._waiting_size = 0
        self._highest_queued = 0  # QuickFIX holds on to a message even when a gap fill passes it
        self._logout_by = 0.0
        self._keeps = keeps
        self._current: Message | None = None
        self._latest = Message()
        self._body = self._why = ""
        self._hanging_up = self._peer_left = False
        self._taken_back = 0
        self._error: BaseException | None = None
        self._blanks: dict[str, Any] = {}
        self._now = fix.UtcTimeStamp()
        self._initiates = initiate is not None
        self._open()

    @property
    def next_in(self) -> int:
        return self._fix.getExpectedTargetNum()  # type: ignore[no-any-return]

    @next_in.setter
    def next_in(self, number: int) -> None:
        self._fix.setNextTargetMsgSeqNum(number)
        if number <= self._highest_queued:
            self.end("the sequence numbers were set back into a gap")

    @property
    def next_out(self) -> int:
        return self._fix.getExpectedSenderNum()  # type: ignore[no-any-return]

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._fix.setNextSenderMsgSeqNum(number)

    def receive(self, message: Message) -> None:
        kind = message.get(Tag.MsgType)
        try:
            seq = message.whole(Tag.MsgSeqNum)
            if message[Tag.BeginString] != self.version:
                raise MalformedError(Tag.BeginString, 0, f"must stay {self.version}")
            if kind == "A" and self.logged_on:
                self._start_again(message)
        except MalformedError as error:
            self.end(str(error))
            return
        expected = self.next_in if kind == "5" or kind == "A" else 0
        self._current = self._latest = message
        self._fix.next(envelope(message, self.version, seq), self._now)
        if self._current is not None:
            self._current = None
            self._wait(seq, message)
        elif expected and seq != expected:
            if kind == "5":  # QuickFIX has counted it, in place of a message that is still to come
                self._fix.setNextTargetMsgSeqNum(expected)
            elif seq >= self.next_in:
                self._highest_queued = max(seq, self._highest_queued)
        if self._waiting and self.next_in > self._highest_queued:
            self._waiting, self._waiting_size = {}, 0
        self._after()

    def send(self, kind: str, body: str) -> tuple[int, str]:
        """Returns the message's MsgSeqNum and SendingTime."""
        text = self._send_blank(kind, body).toString()
        head = text[text.index("\x0135=") + 1 : -7]
        if kind not in _SESSION_TYPES:
            self._party.on_output(kind, frame(self.version, head + body))
        elif self._error:
            self._after()
        _, seq, _, sent_at, _ = head.split(SOH, 4)  # QuickFIX's order: 35, 34, 49, 52
        return int(seq[3:]), sent_at[3:]

    def tick(self) -> None:
        """Lets QuickFIX send what is due: a Logon, a Heartbeat or a TestRequest."""
        self._fix.next(self._now)
        if self._logout_by and monotonic() > self._logout_by:
            self._hanging_up = True
        self._after()

    def logout(self, why: str) -> None:
        """Ask the peer to log out. The session ends when it answers, or soon after."""
        self._why, self._logout_by = why, self._logout_by or monotonic() + _LOGOUT_TIMEOUT
        self._fix.logout(why)
        self.tick()
        self._fix.logon()

    def end(self, why: str) -> None:
        """Send a Logout, and do not wait for an answer."""
        self._why, self._hanging_up = why, True
        self._send_blank("5", "")
        self._after()

    def dispose(self) -> None:
        """Free QuickFIX's side. Not from inside one of its callbacks."""
        del self._fix, self._engine, self._party

    # QuickFIX's callbacks.

    def onCreate(self, _: object) -> None:
        pass

    @_guarded
    def onLogon(self, _: object) -> None:
        self.logged_on = True
        self._party.on_logon()

    @_guarded
    def onLogout(self, _: object) -> None:
        self._hanging_up = True

    @_guarded
    def fromApp(self, _: object, __: object) -> None:
        if self.ended:
            return
        message = self._accepted()
        try:
            if message.fault:
                raise message.fault
            self._party.on_message(message)
        except MalformedError as error:
            self._reject(message, error)

    @_guarded
    def fromAdmin(self, _: object, __: object) -> None:
        message = self._accepted()
        if message[Tag.MsgType] == "5":
            self._peer_left = True
            self._why = self._why or message.get(Tag.Text, "the peer logged out")
        self._party.on_admin(message)

    def toApp(self, _: object, __: object) -> None:
        pass  # `send` reads the header once QuickFIX has filled it in

    @_guarded
    def toAdmin(self, blank: Any, _: object) -> None:
        text = blank.toString()
        head = text[text.index("\x0135=") + 1 : -7]
        kind, body, self._body = head[3], self._body, ""
        if kind == "4" and self._keeps:  # it would skip every message
            return
        if kind == "5":
            head = self._logout_with_reason(head)
        elif kind == "A":
            body = self._logon_fields
        elif kind == "3" and not body:
            self._current = None  # QuickFIX has refused it
            if f"{SOH}372=4{SOH}373=5{SOH}" in head:
                body = field(Tag.RefTagID, Tag.NewSeqNo)
        if kind in _SENT_BEFORE_LOGON or self._fix.isLoggedOn():  # noqa: SIM102
            if self._party.on_output(kind, frame(self.version, head + body)) is False:
                self._taken_back = self.next_out

    # The rest.

    def _open(self) -> None:
        options = {"MaxLatency": str(self._max_skew)}
        if self._initiates:
            options |= {"ConnectionType": "initiator", "ResetOnLogon": "Y"}
        self._engine, self._fix = open_session(self, self.version, self.own, self.peer, **options)

    def _start_again(self, logon: Message) -> None:
        """QuickFIX resets before it checks a Logon, and keeps its queue across the reset."""
        why = logon_fault(logon, self.own, self._max_skew) or self._wrong_name(logon)
        if not why and logon.get(Tag.ResetSeqNumFlag) != "Y":
            why = f"a second Logon on a connection needs {named(Tag.ResetSeqNumFlag)}=Y"
        if why:
            raise MalformedError("", 0, why)
        if not self._initiates:
            self._waiting, self._waiting_size, self._highest_queued = {}, 0, 0
            self._open()

    def _send_blank(self, kind: str, body: str) -> Any:
        if (blank := self._blanks.get(kind)) is None:
            blank = self._blanks[kind] = fix.Message()
            blank.getHeader().setField(35, kind)
        self._body = body
        self._fix.send(blank)
        self._body = ""
        return blank

    def _accepted(self) -> Message:
        """The message that QuickFIX is calling about: the new one, and then any that waited."""
        message, self._current = self._current, None
        if message is None:
            message = self._waiting.pop(self.next_in)
            self._waiting_size -= _size(message)
        return message

    def _wait(self, seq: int, message: Message) -> None:
        """QuickFIX has passed over this message: as a duplicate, or until a gap is filled."""
        if seq > self.next_in and not self._hanging_up:
            self._waiting[seq] = message
            self._waiting_size += _size(message)
            self._highest_queued = max(seq, self._highest_queued)
            if self._waiting_size > _MAX_OUT_OF_ORDER:
                self.end(f"too many messages arrived after the gap at {self.next_in}")

    def _reject(self, message: Message, error: MalformedError) -> None:
        # FIX 4.2's list of reasons ends at 11.
        reason = None if self.version == FIX42 and error.reason > 11 else error.reason
        self.send(
            "3",
            reversed_route(message)
            + field(Tag.RefSeqNum, message.whole(Tag.MsgSeqNum))
            + field(Tag.RefTagID, error.tag)
            + field(Tag.RefMsgType, message.get(Tag.MsgType))
            + field(Tag.SessionRejectReason, reason)
            + field(Tag.Text, error),
        )

    def _logout_with_reason(self, head: str) -> str:
        """QuickFIX gives no reason for most of its own Logouts, and no remedy for any."""
        head, _, text = head.partition(f"{SOH}{Tag.Text}=")
        head, text = head.removesuffix(SOH) + SOH, text.removesuffix(SOH)
        if self._peer_left:
            return head
        if not self._why:
            self._hanging_up = True
            if text.startswith("MsgSeqNum too low"):
                text += f"; to start again from 1, log on with {named(Tag.ResetSeqNumFlag)}=Y"
            self._why = text or self._diagnosis()
        return head + field(Tag.Text, self._why)

    def _diagnosis(self) -> str:
        message = self._latest
        later = f"{named(Tag.OrigSendingTime)} is later than {named(Tag.SendingTime)}"
        if why := self._wrong_name(message):
            return why
        return clock_fault(message, self._max_skew - 1) or later

    def _wrong_name(self, message: Message) -> str | None:
        for tag, right in (Tag.SenderCompID, self.peer), (Tag.TargetCompID, self.own):
            if message.get(tag) != right:
                return f"{named(tag)} is {clip(message.get(tag, 'missing'))}, but must be {right}"
        return None

    def _after(self) -> None:
        if self._taken_back:
            if self.next_out == self._taken_back + 1:
                self.next_out = self._taken_back
            self._taken_back = 0
        if self._hanging_up and not self.ended:
            if not self._why:  # QuickFIX would hang up without a word
                self._why = _TIMED_OUT if self.logged_on else "no Logon arrived in time"
                self._send_blank("5", "")
            self.ended, self.logged_on = True, False
            self._party.on_end(self._why)
        error, self._error = self._error, None
        if error:
            raise error


def _size(message: Message) -> int:
    return int(message[Tag.BodyLength])
