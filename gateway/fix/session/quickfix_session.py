"""A QuickFIX session with no socket of its own.

QuickFIX runs the logon, the sequence numbers, the heartbeats and the logout. It is shown only each
message's header, and we add the body to what it sends. So it opens no port, a client's bytes never
pass through it, and its output can wait for the journal.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any, Protocol

import quickfix as fix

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
from gateway.fix.session.header import addressed, header_error, reject_body
from gateway.fix.session.socketless import envelope, open_session, split_reject

_SENT_BEFORE_LOGON = frozenset("245A")
_LOGOUT_TIMEOUT = 3.0  # QuickFIX's own never runs out with HeartBtInt 0, or on a busy session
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


def _guarded(callback: Callable[..., None]) -> Callable[..., None]:
    """An exception that reached QuickFIX would end the process. Raise it once it has returned."""

    def guard(session: "QuickFixSession", *arguments: Any) -> None:
        try:
            callback(session, *arguments)
        except BaseException as error:
            session._error = session._error or error
        session._hand_back_numbers()

    return guard


class QuickFixSession(fix.Application):  # type: ignore[misc]
    """Shows QuickFIX a header and acts on its verdict, and sends what it has numbered."""

    def __init__(
        self,
        handler: SessionHandler,
        version: str,
        own: str,
        peer: str,
        *,
        max_skew: int = 120,
        stores_messages: bool = False,
        initiate: str | None = None,
    ) -> None:
        """With `stores_messages`, the handler answers ResendRequests itself.

        `initiate` makes this the initiator, and holds any more fields for its Logon.
        """
        super().__init__()
        self.version, self.own, self.peer = version, own, peer
        self.logged_on = self.ended = False
        self._handler, self._max_skew, self._logon_fields = handler, max_skew, initiate or ""
        self._stores_messages = stores_messages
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
        self._on_renumbered()

    @property
    def next_out(self) -> int:
        return self._bypass.next_out or self._quickfix.getExpectedSenderNum()

    @next_out.setter
    def next_out(self, number: int) -> None:
        self._fix.setNextSenderMsgSeqNum(number)

    @property
    def logout_sent(self) -> bool:
        return bool(self._logout_deadline)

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
        self._on_tick()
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
        del self._quickfix, self._engine, self._handler

    # What a subclass fills in.

    def _on_logon(self) -> None:
        raise NotImplementedError

    def _on_tick(self) -> None:
        raise NotImplementedError

    def _on_renumbered(self) -> None:
        """The number that is expected next has been set."""
        raise NotImplementedError

    # QuickFIX's callbacks.

    def onCreate(self, _: object) -> None:
        pass

    @_guarded
    def onLogon(self, _: object) -> None:
        self.logged_on = True
        self._on_logon()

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
