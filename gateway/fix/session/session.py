"""A QuickFIX session with no socket of its own.

QuickFIX runs the logon, the sequence numbers, the heartbeats and the logout. It is shown only each
message's header, and we add the body to what it sends. So it opens no port, a client's bytes never
pass through it, and its output can wait for the journal.
"""

from collections.abc import Callable
from time import monotonic, time_ns
from typing import Any, Protocol

import quickfix as fix

from gateway.fix.codec import strict
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import (
    BAD_TIME,
    FIX42,
    SOH,
    MalformedError,
    Message,
    field,
    frame,
)
from gateway.fix.session.bypass import SESSION_TYPES, Bypass
from gateway.fix.session.gaps import GapQueue
from gateway.fix.session.header import addressed, header_error, reject_body
from gateway.fix.session.logon import logon_fault
from gateway.fix.session.socketless import envelope, is_malformed, open_session, split_reject

_SENT_BEFORE_LOGON = frozenset("245A")
_MAX_OUT_OF_ORDER = 16 << 20  # bytes of messages held while a gap is filled
_LOGOUT_TIMEOUT = 3.0  # QuickFIX's own never runs out with HeartBtInt 0, or on a busy session
_LOGOUT_GAP_TIMEOUT = 1.5  # a stock initiator waits 2 seconds for the answer to its Logout
_TIMED_OUT = f"no message arrived in sequence for 2.4 times {named(Tag.HeartBtInt)}"

_LATE_ORIGINAL = f"{named(Tag.OrigSendingTime)} is later than {named(Tag.SendingTime)}"


class SessionHandler(Protocol):
    """The owner of a session: it has the socket, and acts on the messages."""

    def on_logon(self) -> None: ...

    def on_message(self, message: Message) -> None:
        """An application message or a Reject, in sequence. May raise MalformedError."""

    def on_admin(self, message: Message) -> None:
        """Any other session message that QuickFIX has accepted."""

    def on_garbled(self, why: str) -> None:
        """A message has been ignored, and has used no sequence number."""

    def on_output(self, kind: str, raw: bytes) -> bool | None:
        """Send this frame. Return False to discard it, and use its sequence number again."""

    def on_end(self, why: str) -> None: ...


def _sequence_reset_error(message: Message, seq: int) -> MalformedError | None:
    """Unless it is a gap fill, its own number is ignored, even when it has to be rejected."""
    is_reset = message.get(Tag.MsgType) == "4" and message.get(Tag.GapFillFlag) != "Y"
    return message.fault if is_reset and is_malformed(message, seq) else None


def _guarded(callback: Callable[..., None]) -> Callable[..., None]:
    """An exception that reached QuickFIX would end the process. Raise it once it has returned."""

    def guard(session: "Session", *arguments: Any) -> None:
        try:
            callback(session, *arguments)
        except BaseException as error:
            session._error = session._error or error
        session._hand_back_numbers()

    return guard


class Session(fix.Application):  # type: ignore[misc]
    """One connection's FIX session, from its Logon to its Logout."""

    def __init__(
        self,
        handler: SessionHandler,
        version: str,
        own: str,
        peer: str,
        *,
        max_skew: int = 120,
        stores_messages: bool = False,
        has_backlog: Callable[[], bool] = bool,
        is_strict: Callable[[], bool] = bool,
        initiate: str | None = None,
    ) -> None:
        """With `stores_messages`, the handler answers ResendRequests itself.

        While `has_backlog` says that output is waiting, the peer's Logout is not confirmed.
        `initiate` makes this the initiator, and holds any more fields for its Logon.
        """
        super().__init__()
        self.version, self.own, self.peer = version, own, peer
        self.logged_on = self.ended = False
        self._handler, self._max_skew, self._logon_fields = handler, max_skew, initiate or ""
        self._stores_messages, self._has_backlog = stores_messages, has_backlog
        self._is_strict = is_strict
        self._gap = GapQueue()
        self._peer_logout: Message | None = None  # not yet confirmed
        self._logout_deadline = 0.0
        self._current = Message()  # the message whose header QuickFIX is looking at
        self._logon_seq = 0  # of a Logon that arrived after a gap
        self._body = self._end_reason = ""
        self._disconnecting = self._peer_left = False
        self._discarded_seq = 0
        self._error: BaseException | None = None
        self._blanks: dict[str, Any] = {}
        self._now = fix.UtcTimeStamp()
        self._initiates = initiate is not None
        self._open()

    @property
    def _fix(self) -> Any:
        """QuickFIX's session, once it has been told of the messages that went around it."""
        self._hand_back_numbers()
        return self._quickfix

    @property
    def next_in(self) -> int:
        return self._bypass.next_in or self._quickfix.getExpectedTargetNum()

    @next_in.setter
    def next_in(self, number: int) -> None:
        self._fix.setNextTargetMsgSeqNum(number)
        self._gap = GapQueue()  # what waited was numbered the old way

    @property
    def next_out(self) -> int:
        return self._bypass.next_out or self._quickfix.getExpectedSenderNum()

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._fix.setNextSenderMsgSeqNum(number)

    @property
    def has_gap(self) -> bool:
        """True while messages from the peer are known to be missing."""
        return bool(self._gap.messages)

    @property
    def logout_sent(self) -> bool:
        return bool(self._logout_deadline)

    def receive(self, message: Message) -> None:
        if self.logged_on and self._is_strict():
            if strict.is_garbled(message):
                self._handler.on_garbled(f"{named(Tag.MsgType)} is not the third field")
                return
            message.fault = strict.first_error(message, self.version)
        bypass = self._bypass
        expected = bypass.next_in or self.next_in
        unsettled = self._gap.messages or self._peer_logout or self._logout_deadline
        if unsettled or not (self.logged_on and bypass.would_accept(message, expected)):
            self._receive_through_quickfix(message)
            return
        self._current, bypass.next_in = message, expected
        try:
            self._deliver(message)
        finally:
            bypass.next_in = expected + 1
        if self._disconnecting or self._error or self._discarded_seq:
            self._finish()

    def _receive_through_quickfix(self, message: Message) -> None:
        kind = message.get(Tag.MsgType)
        try:
            seq = message.whole(Tag.MsgSeqNum)
            if message[Tag.BeginString] != self.version:
                raise MalformedError(Tag.BeginString, 0, f"must stay {self.version}")
            if kind == "A" and self.logged_on:
                if message.get(Tag.PossDupFlag) == "Y" and seq < self.next_in:
                    return
                self._reset_in_session(message)
        except MalformedError as error:
            self.end(str(error))
            return
        expected = self.next_in
        if not self.logged_on or kind == "A":
            self._receive_logon(message, seq, expected)
        elif seq != expected and (fault := _sequence_reset_error(message, seq)):
            self.send("3", reject_body(message, fault))
        elif seq > expected or kind == "5":
            self._receive_early(message, seq, expected)
        else:
            shown_at = time_ns()
            self._show(message, seq)
            plain = not (kind in SESSION_TYPES or message.fault or Tag.PossDupFlag in message)
            if plain and seq == expected and not self._disconnecting:
                self._bypass.note_accepted(message, shown_at)
        if self._gap.messages or self._peer_logout:
            self._catch_up()
        self._finish()

    def send(self, kind: str, body: str) -> tuple[int, str]:
        """Returns the message's MsgSeqNum and SendingTime."""
        bypass, is_application = self._bypass, kind not in SESSION_TYPES
        if is_application and self.logged_on and (now := bypass.sending_time()):
            bypass.next_out = (number := bypass.next_out or self.next_out) + 1
            self._handler.on_output(kind, self.framed(kind, number, now, body))
            return number, now
        text = self._send_blank(kind, body).toString()
        head = text[text.index("\x0135=") + 1 : -7]
        _, seq, _, sent_at, _ = head.split(SOH, 4)  # QuickFIX's order: 35, 34, 49, 52
        if is_application:
            bypass.note_sent(sent_at[3:])
            self._handler.on_output(kind, frame(self.version, head + body))
        elif self._error:
            self._finish()
        return int(seq[3:]), sent_at[3:]

    def framed(self, kind: str, seq: int, sent_at: str, body: str) -> bytes:
        """A message that already has its number, with the header that QuickFIX would write."""
        return frame(
            self.version,
            f"35={kind}\x0134={seq}\x0149={self.own}\x0152={sent_at}\x0156={self.peer}\x01{body}",
        )

    def tick(self) -> None:
        """Sends what is due: a Logon, Heartbeat, TestRequest, ResendRequest or Logout."""
        self._fix.next(self._now)
        if self._logout_deadline and monotonic() > self._logout_deadline:
            self._disconnecting = True
        if self._peer_logout:
            self._catch_up()
        elif self._gap.messages and self._gap.is_stalled(self.next_in) and self.logged_on:
            self._request_resend()
        self._finish()

    def logout(self, why: str) -> None:
        """Ask the peer to log out. The session ends when it answers, or soon after."""
        self._end_reason = why
        self._logout_deadline = self._logout_deadline or monotonic() + _LOGOUT_TIMEOUT
        self._fix.logout(why)
        self.tick()
        self._fix.logon()

    def end(self, why: str) -> None:
        """Send a Logout, and do not wait for an answer."""
        self._send_last_logout(why)
        self._finish()

    def dispose(self) -> None:
        """Free QuickFIX's side. Not from inside one of its callbacks."""
        del self._quickfix, self._engine, self._handler, self._has_backlog, self._is_strict

    # QuickFIX's callbacks.

    def onCreate(self, _: object) -> None:
        pass

    @_guarded
    def onLogon(self, _: object) -> None:
        self.logged_on = True
        if seq := self._logon_seq:
            self._fix.setNextTargetMsgSeqNum(self.next_in - 1)
            self._gap.add(seq, None)
            if not self._states_next_expected():  # or our Logon has already said what to resend
                self._request_resend()
        self._handler.on_logon()

    @_guarded
    def onLogout(self, _: object) -> None:
        self._disconnecting = True

    @_guarded
    def fromApp(self, _: object, __: object) -> None:
        if not self.ended:
            self._deliver(self._current)

    @_guarded
    def fromAdmin(self, _: object, __: object) -> None:
        message = self._current
        if message[Tag.MsgType] == "5":
            self._peer_left = True
            self._end_reason = self._end_reason or message.get(Tag.Text, "the peer logged out")
        self._handler.on_admin(message)

    def toApp(self, _: object, __: object) -> None:
        pass  # `send` reads the header once QuickFIX has filled it in

    @_guarded
    def toAdmin(self, blank: Any, _: object) -> None:
        text = blank.toString()
        head = text[text.index("\x0135=") + 1 : -7]
        kind, body, self._body = head[3], self._body, ""
        if kind == "4" and self._stores_messages:  # QuickFIX stores none, so would skip them all
            return
        if kind == "5":
            head = self._logout_with_reason(head)
        elif kind == "A":
            head, body = addressed(head, self._current), self._logon_fields
            if self._states_next_expected():
                body += field(Tag.NextExpectedMsgSeqNum, self.next_in + (not self._logon_seq))
        elif kind == "3" and not body:
            # QuickFIX's own Reject describes the header that it was shown, not the real message.
            head, error = split_reject(head, self._current)
            body = reject_body(self._current, error)
        if kind in _SENT_BEFORE_LOGON or self._fix.isLoggedOn():  # noqa: SIM102
            if self._handler.on_output(kind, frame(self.version, head + body)) is False:
                self._discarded_seq = self.next_out

    # Receiving.

    def _deliver(self, message: Message) -> None:
        try:
            if message.fault:
                raise message.fault
            self._handler.on_message(message)
        except MalformedError as error:
            self.send("3", reject_body(message, error))
            if error.reason == BAD_TIME:
                self._send_last_logout(str(error))

    def _show(self, message: Message, seq: int, *, checked: bool = False) -> None:
        """Lets QuickFIX judge the header. It calls back if the message is to be acted on."""
        self._current = message
        self._fix.next(envelope(message, seq, self.peer, self.own, checked=checked), self._now)

    def _receive_logon(self, logon: Message, seq: int, expected: int) -> None:
        early = seq > expected and logon.get(Tag.ResetSeqNumFlag) != "Y"
        self._logon_seq = seq if early else 0
        self._show(logon, expected if early else seq)

    def _receive_early(self, message: Message, seq: int, expected: int) -> None:
        """A message that follows a gap, or a Logout, which waits for all that is before it."""
        kind = message.get(Tag.MsgType)
        if error := header_error(message, self.peer, self.own, self._max_skew):
            self.send("3", reject_body(message, error))
            self._fix.setNextTargetMsgSeqNum(expected + (seq == expected))
            self.end(str(error))
            return
        held: Message | None = message
        if not is_malformed(message, seq):
            if kind == "4" and message.get(Tag.GapFillFlag) != "Y":  # its own number is ignored
                self._show(message, seq, checked=True)
                return
            if kind == "2":  # answered at once, or two sides with gaps would wait for each other
                self._show(message, seq, checked=True)
                held = None
            elif kind == "5":
                self._peer_logout, held = message, None
        if seq <= expected and held:
            self._show(message, seq)
        elif seq >= expected:
            self._gap.add(seq, held)
        if self._gap.size > _MAX_OUT_OF_ORDER:
            self.end(f"too many messages arrived after the gap at {expected}")
        elif seq > expected and not self.logout_sent:
            resent = message.get(Tag.PossDupFlag) == "Y"
            if self._gap.is_new(expected, resent=resent):
                self._request_resend()

    def _catch_up(self) -> None:
        """Acts on the waiting messages whose turn has come, and then on the peer's Logout."""
        while not self._disconnecting:
            self._gap.advance(seq := self.next_in)
            if seq not in self._gap.messages:
                break
            if message := self._gap.pop(seq):
                self._show(message, seq, checked=True)
            else:
                self._fix.setNextTargetMsgSeqNum(seq + 1)
        if (logout := self._peer_logout) is None or self._disconnecting:
            return
        filling = self._gap.messages and self._gap.idle_for() < _LOGOUT_GAP_TIMEOUT
        if self.logout_sent or not (filling or self._has_backlog()):
            self._peer_logout, expected = None, self.next_in
            self._show(logout, expected, checked=True)
            self._fix.setNextTargetMsgSeqNum(expected)  # QuickFIX counts any Logout

    def _request_resend(self) -> None:
        self._gap.note_request(first := self.next_in)
        self.send("2", field(Tag.BeginSeqNo, first) + field(Tag.EndSeqNo, 0))

    def _reset_in_session(self, logon: Message) -> None:
        """QuickFIX resets its numbers before it checks a Logon, so it is checked here first."""
        why = logon_fault(logon, self.own, self._max_skew)
        if not why and (error := header_error(logon, self.peer, self.own, self._max_skew)):
            raise error
        if not why and logon.get(Tag.ResetSeqNumFlag) != "Y":
            why = f"a second Logon on a connection needs {named(Tag.ResetSeqNumFlag)}=Y"
        if why:
            raise MalformedError("", 0, why)
        self._gap, self._peer_logout = GapQueue(), None
        if not self._initiates:
            self._open()

    # Sending.

    def _open(self) -> None:
        options = {"MaxLatency": str(self._max_skew)}
        if self._initiates:
            options |= {"ConnectionType": "initiator", "ResetOnLogon": "Y"}
        self._bypass = Bypass()
        self._engine, self._quickfix = open_session(
            self, self.version, self.own, self.peer, **options
        )

    def _hand_back_numbers(self) -> None:
        bypass = self._bypass
        if bypass.next_in:
            self._quickfix.setNextTargetMsgSeqNum(bypass.next_in)
        if bypass.next_out:
            self._quickfix.setNextSenderMsgSeqNum(bypass.next_out)
        bypass.next_in = bypass.next_out = 0

    def _send_blank(self, kind: str, body: str) -> Any:
        """Has QuickFIX number and stamp a message with no body."""
        if (blank := self._blanks.get(kind)) is None:
            blank = self._blanks[kind] = fix.Message()
            blank.getHeader().setField(35, kind)
        self._body = body
        self._fix.send(blank)
        self._body = ""
        return blank

    def _send_last_logout(self, why: str) -> None:
        self._end_reason, self._disconnecting = why, True
        self._send_blank("5", "")

    def _states_next_expected(self) -> bool:
        """From FIX 4.4 on, a Logon with NextExpectedMsgSeqNum is answered with one."""
        asked = Tag.NextExpectedMsgSeqNum in self._current
        return asked and self.version != FIX42 and not self._initiates

    def _logout_with_reason(self, head: str) -> str:
        """QuickFIX gives no reason for most of its own Logouts, and no remedy for any."""
        head, _, text = head.partition(f"{SOH}{Tag.Text}=")
        head, text = head.removesuffix(SOH) + SOH, text.removesuffix(SOH)
        if self._peer_left:
            return addressed(head, self._current)
        if not self._end_reason:
            self._disconnecting = True
            if text.startswith("MsgSeqNum too low"):
                text += f"; to start again from 1, log on with {named(Tag.ResetSeqNumFlag)}=Y"
            self._end_reason = text or str(
                header_error(self._current, self.peer, self.own, self._max_skew - 1)
                or _LATE_ORIGINAL
            )
        return head + field(Tag.Text, self._end_reason)

    def _finish(self) -> None:
        """What cannot be done inside QuickFIX's callbacks."""
        if self._discarded_seq:
            if self.next_out == self._discarded_seq + 1:
                self.next_out = self._discarded_seq
            self._discarded_seq = 0
        if self._disconnecting and not self.ended:
            if not self._end_reason:  # QuickFIX would disconnect with no Logout
                self._send_last_logout(_TIMED_OUT if self.logged_on else "no Logon arrived in time")
            self.ended, self.logged_on = True, False
            self._handler.on_end(self._end_reason)
        error, self._error = self._error, None
        if error:
            raise error
