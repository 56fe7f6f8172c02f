"""Keeps the messages about which there is nothing to decide out of QuickFIX.

A call into QuickFIX costs as much as matching an order. But its timers and its check of the
sender's clock count whole seconds. So once it has accepted an application message, it would accept
the next in sequence with the same header in the same second, and only its count would change.
Likewise once it has sent one. We do that counting, and tell it before it is next called.

It still sees every session message, every message out of sequence or marked as a duplicate, and
the first message each way in each second.
"""

from operator import itemgetter
from time import time_ns
from typing import Final

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import MAX_NUMBER, MalformedError, Message, is_timestamp, utc_timestamp

SESSION_TYPES: Final = frozenset("012345A")
_TO_THE_SECOND = len("20270104-14:30:00")
_SECOND = 1_000_000_000
_IDENTITY_TAGS = Tag.BeginString, Tag.SenderCompID, Tag.TargetCompID
_IDENTITY = itemgetter(*_IDENTITY_TAGS)
_HEADER = itemgetter(Tag.MsgType, Tag.MsgSeqNum, Tag.SendingTime, *_IDENTITY_TAGS)


class Bypass:
    """One session's side of this. A number is 0 while QuickFIX's own is the right one."""

    def __init__(self) -> None:
        self.next_in = self.next_out = 0
        self._identity = "", "", ""  # of the message that QuickFIX last accepted
        self._their_time = ""
        self._accepts_from = self._accepts_until = 0  # nanoseconds
        self._sent_in = "never"
        self._millisecond, self._now = 0, ""

    def note_accepted(self, message: Message, shown_at: int) -> None:
        """QuickFIX was shown this application message at `time_ns()`, and found nothing wrong."""
        self._identity, self._their_time = _IDENTITY(message), message[Tag.SendingTime]
        self._accepts_from = shown_at - shown_at % _SECOND
        self._accepts_until = self._accepts_from + _SECOND

    def note_sent(self, sent_at: str) -> None:
        self._sent_in, self._millisecond = sent_at[:_TO_THE_SECOND], 0

    def would_accept(self, message: Message, expected: int) -> bool:
        try:
            kind, seq, sent_at, version, sender, target = _HEADER(message)
        except MalformedError:
            return False
        if sent_at != self._their_time:
            same_second = sent_at[:_TO_THE_SECOND] == self._their_time[:_TO_THE_SECOND]
            if not (same_second and is_timestamp(sent_at)):
                return False
            self._their_time = sent_at
        return (
            self._accepts_from <= time_ns() < self._accepts_until
            and seq == f"{expected}"
            and (version, sender, target) == self._identity
            and kind not in SESSION_TYPES
            and Tag.PossDupFlag not in message
            and message.fault is None
            and expected <= MAX_NUMBER
        )

    def sending_time(self) -> str:
        """For an application message; empty if this one has to go through QuickFIX."""
        if (millisecond := time_ns() // 1_000_000) != self._millisecond:
            now = utc_timestamp(millisecond * 1000)
            self._millisecond, self._now = millisecond, now if now.startswith(self._sent_in) else ""
        return self._now
