"""A QuickFIX session with no socket of its own.

QuickFIX decides everything about logons, sequence numbers, heartbeats, gaps and resends. It is
given each message's header, and we put the body back on what it sends. So it opens no port, a
client's bytes never pass through it, and its output can wait for the journal.
"""

from collections.abc import Callable, Sequence
from time import time_ns
from typing import Any, NamedTuple, Protocol

import quickfix as fix

from gateway.fix.header import clock_fault, reversed_route
from gateway.fix.tags import Tag, named
from gateway.fix.wire import (
    FIX42,
    SOH,
    MalformedError,
    Message,
    clip,
    field,
    frame,
    template,
    utc_timestamp,
)

_ADMIN = frozenset("012345A")
_SENT_BEFORE_LOGON = frozenset("245A")
_MAX_OUT_OF_ORDER = 16 << 20  # bytes of messages held while a gap is filled
_ENVELOPE = template("8=%s|9=0|35=%s|34=%d|49=%s|56=%s|52=%s|%s10=000|")
_ANY_APPLICATION_TYPE = "D"


class Kept(NamedTuple):
    """A message that has been sent, as it is stored for a resend."""

    seq: int
    kind: str
    sent_at: str
    body: str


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
        """`keeps`: the party stores what it sends, and answers ResendRequests through `resend`.

        `initiate` makes this the initiator, and holds any more fields for its Logon.
        """
        super().__init__()
        self.version, self.own, self.peer = version, own, peer
        self.logged_on = self.ended = False
        self._party, self._max_skew, self._logon_fields = party, max_skew, initiate or ""
        self._waiting: dict[int, Message] = {}  # by MsgSeqNum, until QuickFIX reaches them
        self._waiting_size = 0
        self._keeps = keeps
        self._current: Message | None = None
        self._latest = Message()
        self._body = self._head = self._why = ""
        self._resending: dict[int, Kept] | None = None
        self._resent: dict[int, bytes] = {}
        self._muted = self._hanging_up = self._peer_left = False
        self._taken_back = 0
        self._error: BaseException | None = None
        self._blanks: dict[str, Any] = {}
        self._now = fix.UtcTimeStamp()
        self._open(initiator=initiate is not None)

    @property
    def next_in(self) -> int:
        return self._fix.getExpectedTargetNum()  # type: ignore[no-any-return]

    @next_in.setter
    def next_in(self, number: int) -> None:
        self._fix.setNextTargetMsgSeqNum(number)
        if self._waiting:
            self.end("the sequence numbers were changed while a gap was being filled")

    @property
    def next_out(self) -> int:
        return self._fix.getExpectedSenderNum()  # type: ignore[no-any-return]

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._fix.setNextSenderMsgSeqNum(number)

    def receive(self, message: Message) -> None:
        try:
            seq = message.whole(Tag.MsgSeqNum)
            envelope = self._envelope(message, seq)
        except MalformedError as error:
            self.end(str(error))
            return
        if self._waiting_size > _MAX_OUT_OF_ORDER:
            self.end(f"too many messages arrived after the gap at {self.next_in}")
            return
        self._current = self._latest = message
        self._fix.next(envelope, self._now)
        self._current = None
        if self._waiting or seq >= self.next_in:
            self._wait(seq, message)
        self._after()

    def send(self, kind: str, body: str) -> tuple[int, str]:
        """Returns the message's MsgSeqNum and SendingTime."""
        self._send_blank(kind, body)
        if self._error:
            self._after()
        _, seq, _, sent_at, _ = self._head.split(SOH, 4)  # QuickFIX's order: 35, 34, 49, 52
        return int(seq[3:]), sent_at[3:]

    def tick(self) -> None:
        """Lets QuickFIX send what is due: a Logon, a Heartbeat or a TestRequest."""
        self._fix.next(self._now)
        self._after()

    def logout(self, why: str) -> None:
        """Ask the peer to log out. The session ends when it answers, or soon after."""
        self._why = why
        self._fix.logout(why)
        self.tick()
        self._fix.logon()

    def end(self, why: str) -> None:
        """Send a Logout, and do not wait for an answer."""
        self._why, self._hanging_up = why, True
        self._send_blank("5", "")
        self._after()

    def resend(self, first: int, last: int, kept: Sequence[Kept]) -> list[bytes]:
        """QuickFIX's answer to a ResendRequest for this range. What is not kept is gap-filled."""
        next_out, self._muted = self.next_out, True
        self._fix.setPersistMessages(True)
        # Its store cannot be written from Python, so it is shown each message being sent again.
        for seq, kind in ({first: "0", last: "0"} | {each.seq: each.kind for each in kept}).items():
            self.next_out = seq
            self._send_blank(kind, "")
        self.next_out, self._muted = next_out, False
        self._resending, self._resent = {each.seq: each for each in kept}, {}
        request = f"7={first}{SOH}16={last}{SOH}"
        now = utc_timestamp(time_ns() // 1000)
        self._fix.next(
            _ENVELOPE % (self.version, "2", 0, self.peer, self.own, now, request), self._now
        )
        self._fix.setPersistMessages(False)
        self._resending = None
        self._after()
        # It announces a message before the gap fill that it sends ahead of it.
        return [self._resent[seq] for seq in sorted(self._resent)]

    def dispose(self) -> None:
        """Free QuickFIX's side. Not from inside one of its callbacks."""
        self._muted = True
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
        self._why = self._why or "no message arrived in time"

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
        if self._resending is not None:
            return
        message = self._accepted()
        kind = message[Tag.MsgType]
        if kind == "5":
            self._peer_left = True
            self._why = self._why or message.get(Tag.Text, "the peer logged out")
        if kind == "3":
            self._party.on_message(message)
        else:
            self._party.on_admin(message)

    @_guarded
    def toApp(self, blank: Any, _: object) -> None:
        if self._muted:
            return
        text = blank.toString()
        self._head = head = text[text.index("\x0135=") + 1 : -7]
        if self._resending is None:
            self._party.on_output(self._kind, frame(self.version, head + self._body))
            return
        kept = self._resending[int(blank.getHeader().getField(34))]
        head = head[: head.index("\x01122=") + 1] + field(Tag.OrigSendingTime, kept.sent_at)
        self._resent[kept.seq] = frame(self.version, head + kept.body)

    @_guarded
    def toAdmin(self, blank: Any, _: object) -> None:
        if self._muted:
            return
        text = blank.toString()
        self._head = head = text[text.index("\x0135=") + 1 : -7]
        kind, body, self._body = head[3], self._body, ""
        if kind == "4":
            if self._resending is not None:
                self._resent[int(blank.getHeader().getField(34))] = frame(self.version, head)
                return
            if self._keeps:  # it would skip every message; `resend` gives the real answer
                return
        if kind == "5":
            head = self._logout_with_reason(head)
        elif kind == "A":
            body = self._logon_fields
        elif kind == "3" and not body:
            self._current = None  # QuickFIX has refused it
        if kind in _SENT_BEFORE_LOGON or self._fix.isLoggedOn():  # noqa: SIM102
            if self._party.on_output(kind, frame(self.version, head + body)) is False:
                self._taken_back = self.next_out

    # The rest.

    def _open(self, *, initiator: bool) -> None:
        options = {
            "ConnectionType": "initiator" if initiator else "acceptor",
            "SocketAcceptPort": "0",  # required, though the engine is never started
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "HeartBtInt": "15",
            "ResetOnLogon": "Y" if initiator else "N",
            "MaxLatency": str(self._max_skew),
            "UseDataDictionary": "N",
            "ValidateLengthAndChecksum": "N",
            "PersistMessages": "N",
        }
        dictionary, settings = fix.Dictionary(), fix.SessionSettings()
        for name, value in options.items():
            dictionary.setString(name, value)
        session_id = fix.SessionID(self.version, self.own, self.peer)
        settings.set(session_id, dictionary)
        engine = fix.SocketInitiator if initiator else fix.SocketAcceptor
        self._engine = engine(self, fix.MemoryStoreFactory(), settings)
        self._fix = self._engine.getSession(session_id)
        self._fix.setIsNonStopSession(True)

    def _send_blank(self, kind: str, body: str) -> None:
        if (blank := self._blanks.get(kind)) is None:
            blank = self._blanks[kind] = fix.Message()
            blank.getHeader().setField(35, kind)
        self._kind, self._body = kind, body
        self._fix.send(blank)
        self._body = ""

    def _envelope(self, message: Message, seq: int) -> str:
        """What QuickFIX needs of a message. A malformed one still uses up its number."""
        kind, more = _ANY_APPLICATION_TYPE, ""
        try:
            sent_at = message.timestamp(Tag.SendingTime)[:17]
            if message.get(Tag.PossDupFlag) == "Y":
                more = field(Tag.PossDupFlag, "Y")
                if Tag.OrigSendingTime in message:
                    more += field(Tag.OrigSendingTime, message.timestamp(Tag.OrigSendingTime)[:17])
            if message[Tag.MsgType] in _ADMIN and not message.fault:
                kind, more = message[Tag.MsgType], more + self._admin_fields(message)
        except MalformedError as error:
            message.fault = message.fault or error
            sent_at = utc_timestamp(time_ns() // 1000)
        sender, target = message.get(Tag.SenderCompID, "?"), message.get(Tag.TargetCompID, "?")
        if kind == "A" and self.logged_on and message.get(Tag.ResetSeqNumFlag) != "Y":
            raise MalformedError("", 0, "a second Logon on a connection needs ResetSeqNumFlag(141)")
        if message[Tag.BeginString] != self.version:
            raise MalformedError(Tag.BeginString, 0, f"must stay {self.version}")
        return _ENVELOPE % (self.version, kind, seq, sender, target, sent_at, more)

    def _admin_fields(self, message: Message) -> str:
        def number(tag: str) -> str:
            return field(tag, message.whole(tag))

        def flag(tag: str) -> str:
            return field(tag, message.choice(tag, "YN")) if tag in message else ""

        match message[Tag.MsgType]:
            case "1":
                return field(Tag.TestReqID, message[Tag.TestReqID])
            case "2":
                return number(Tag.BeginSeqNo) + number(Tag.EndSeqNo)
            case "4":
                return number(Tag.NewSeqNo) + flag(Tag.GapFillFlag)
            case "A":
                expects = Tag.NextExpectedMsgSeqNum
                more = number(expects) if expects in message else ""
                return number(Tag.HeartBtInt) + flag(Tag.ResetSeqNumFlag) + more
        return ""

    def _accepted(self) -> Message:
        """The message that QuickFIX is calling about: the new one, and then any that waited."""
        message, self._current = self._current, None
        if message is None:
            message = self._waiting.pop(self.next_in)
            self._waiting_size -= _size(message)
        return message

    def _wait(self, seq: int, message: Message) -> None:
        next_in = self.next_in
        if seq >= next_in:
            self._waiting[seq] = message
            self._waiting_size += _size(message)
        if message.get(Tag.MsgType) == "4" or len(self._waiting) < 4:
            self._waiting = {n: each for n, each in self._waiting.items() if n >= next_in}
            self._waiting_size = sum(map(_size, self._waiting.values()))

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
        for tag, right in (Tag.SenderCompID, self.peer), (Tag.TargetCompID, self.own):
            if message.get(tag) != right:
                return f"{named(tag)} is {clip(message.get(tag, 'missing'))}, but must be {right}"
        later = f"{named(Tag.OrigSendingTime)} is later than {named(Tag.SendingTime)}"
        return clock_fault(message, self._max_skew - 1) or later

    def _after(self) -> None:
        if self._taken_back:
            if self.next_out == self._taken_back + 1:
                self.next_out = self._taken_back
            self._taken_back = 0
        if self._hanging_up and not self.ended:
            self.ended, self.logged_on = True, False
            self._party.on_end(self._why)
        error, self._error = self._error, None
        if error:
            raise error


def _size(message: Message) -> int:
    return int(message[Tag.BodyLength])
