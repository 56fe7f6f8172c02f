"""How a client shows that it has our messages. Writing one to its socket shows nothing."""

from collections import deque

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message, parse
from gateway.fix.session.channel import TICK
from gateway.fix.session.message_store import MessageStore, SessionState

_TICKS_IN_FLIGHT = round(1 / TICK)  # what was written longer ago is taken to have arrived


class Receipts:
    """Follows one connection, and tells the store what the client has collected.

    Its answer to a TestRequest or a Logout covers all that we sent before that, unless it had a
    gap. A gap shows as a ResendRequest, which comes before any such answer.
    """

    def __init__(self, store: MessageStore, state: SessionState) -> None:
        self._store, self._state = store, state
        # Reports from before this connection may be missing, and it has not yet asked for any.
        self.may_have_gap = store.has_uncollected(state)
        self._test_requests: dict[str, int] = {}  # the MsgSeqNum of each, by TestReqID
        self._logout_covers: int | None = None
        self._written = deque([0], _TICKS_IN_FLIGHT + 1)  # the last number written, at each tick
        self._if_unread: int | None = None

    @property
    def has_gap(self) -> bool:
        """It certainly lacks some reports, and has not asked for them."""
        return self.may_have_gap and bool(self._state.undelivered[1])

    def sent(self, kind: str, raw: bytes) -> None:
        """We have sent a TestRequest or a Logout."""
        message = parse(raw)
        seq = message.whole(Tag.MsgSeqNum)
        if kind == "1":
            self._test_requests.setdefault(message[Tag.TestReqID], seq)
        elif self._logout_covers is None:
            self._logout_covers = seq

    def next_expected(self, seq: int) -> None:
        """Its Logon says so, in NextExpectedMsgSeqNum."""
        self._store.mark_collected(self._state, seq - 1)
        self.may_have_gap = False

    def resend_requested(self) -> None:
        self.may_have_gap = False
        self._test_requests.clear()
        if self._logout_covers is not None:
            self._logout_covers = 0

    def heartbeat(self, message: Message) -> None:
        if seq := self._test_requests.pop(message.get(Tag.TestReqID, ""), 0):
            self._confirm(seq)

    def tick(self, written_to: int) -> None:
        self._written.append(written_to)

    def logout_arrived(self, written_to: int) -> None:
        """It cannot have seen more than was written by then, and may not wait for the rest."""
        if self._logout_covers is None:
            self._logout_covers = written_to
            self._if_unread = max(self._state.collected, self._written[0])

    def logout_unread(self) -> None:
        """It hung up straight after its own Logout, as QuickFIX does at EndTime.

        Reports that crossed that Logout on the wire are lost, so the latest do not count.
        """
        if self._if_unread is not None and self._state.collected == self._logout_covers:
            self._state.collected = min(self._if_unread, self._state.collected)
            self._store.update(self._state)

    def logged_out_cleanly(self) -> None:
        self._confirm(self._logout_covers or 0)

    def renumbered(self) -> None:
        """What was noted under the old numbers shows nothing about the new ones."""
        self._test_requests.clear()
        self._written = deque([0], self._written.maxlen)

    def _confirm(self, seq: int) -> None:
        if not self._state.undelivered[1]:
            self._store.mark_collected(self._state, seq)
            self.may_have_gap &= not seq
