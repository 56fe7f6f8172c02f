"""A FIX session's input: which messages QuickFIX is shown, and when.

An ordinary message goes around it. One that follows a gap waits here, and so does a Logout.
"""

from collections.abc import Callable
from time import time_ns
from typing import Any

from gateway.fix.codec import strict
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import MalformedError, Message, field
from gateway.fix.session.bypass import SESSION_TYPES
from gateway.fix.session.gaps import GapQueue
from gateway.fix.session.header import header_error, reject_body
from gateway.fix.session.logon import logon_fault
from gateway.fix.session.quickfix_session import QuickFixSession, SessionHandler
from gateway.fix.session.socketless import is_malformed

_MAX_OUT_OF_ORDER = 16 << 20  # bytes of messages held while a gap is filled
_LOGOUT_GAP_TIMEOUT = 1.5  # a stock initiator waits 2 seconds for the answer to its Logout


def _sequence_reset_error(message: Message, seq: int) -> MalformedError | None:
    """Unless it is a gap fill, its own number is ignored, even when it has to be rejected."""
    is_reset = message.get(Tag.MsgType) == "4" and message.get(Tag.GapFillFlag) != "Y"
    return message.fault if is_reset and is_malformed(message, seq) else None


class Session(QuickFixSession):
    """One connection's FIX session, from its Logon to its Logout."""

    def __init__(
        self,
        handler: SessionHandler,
        version: str,
        own: str,
        peer: str,
        *,
        has_backlog: Callable[[], bool] = bool,
        is_strict: Callable[[], bool] = bool,
        **options: Any,
    ) -> None:
        """While `has_backlog` says that output is waiting, the peer's Logout is not confirmed."""
        super().__init__(handler, version, own, peer, **options)
        self._has_backlog, self._is_strict = has_backlog, is_strict
        self._gap = GapQueue()
        self._peer_logout: Message | None = None  # not yet confirmed

    @property
    def has_gap(self) -> bool:
        """True while messages from the peer are known to be missing."""
        return bool(self._gap.messages)

    def receive(self, message: Message) -> None:
        if self.logged_on and self._is_strict():
            if strict.is_garbled(message):
                self._handler.on_garbled(f"{named(Tag.MsgType)} is not the third field")
                return
            message.fault = strict.first_error(message, self.version)
        bypass = self._bypass
        expected = bypass.next_in or self.next_in
        gap_or_logout = self._gap.messages or self._peer_logout or self._logout_deadline
        if gap_or_logout or not (self.logged_on and bypass.would_accept(message, expected)):
            self._receive_through_quickfix(message)
            return
        self._current, bypass.next_in = message, expected
        try:
            self._deliver(message)
        finally:
            bypass.next_in = expected + 1
        if self._disconnecting or self._error or self._discarded_seq:
            self._finish()

    def dispose(self) -> None:
        super().dispose()
        del self._has_backlog, self._is_strict

    def _on_logon(self) -> None:
        if seq := self._logon_seq:
            self._fix.setNextTargetMsgSeqNum(self.next_in - 1)
            self._gap.add(seq, None)
            if not self._states_next_expected():  # or our Logon has already said what to resend
                self._request_resend()
        self._handler.on_logon()

    def _on_tick(self) -> None:
        if self._peer_logout:
            self._catch_up()
        elif self._gap.messages and self._gap.is_stalled(self.next_in) and self.logged_on:
            self._request_resend()

    def _on_renumbered(self) -> None:
        self._gap = GapQueue()  # what waited was numbered the old way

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
