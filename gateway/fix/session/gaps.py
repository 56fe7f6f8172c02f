"""Messages that arrive ahead of their sequence number, and when to ask for those before them.

QuickFIX's own queue is not used. It takes a gap fill that skips its queued message for an answer
still in progress, and then never asks about the next gap; and it sees no gap behind a
ResendRequest or a Logout.
"""

from time import monotonic

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import Message

# Seconds without progress before asking again: after part of an answer, and after none.
_AFTER_PARTIAL_ANSWER, _AFTER_NO_ANSWER = 2.0, 10.0


class GapQueue:
    """`expected` is always the session's next inbound MsgSeqNum."""

    def __init__(self) -> None:
        # None stands for a message that was acted on at once, and only has to be counted.
        self.messages: dict[int, Message | None] = {}
        self.size = 0  # bytes
        self._requested = range(0)
        self._progress_at = 0.0
        self._expected = 0

    def add(self, seq: int, message: Message | None) -> None:
        if not self.messages:
            self._progress_at = monotonic()
        if seq not in self.messages:
            self.messages[seq] = message
            self.size += _size(message)

    def pop(self, seq: int) -> Message | None:
        message = self.messages.pop(seq)
        self.size -= _size(message)
        return message

    def advance(self, expected: int) -> None:
        """Notes progress, and drops the messages that a SequenceReset has skipped."""
        if expected == self._expected:
            return
        skipped = range(self._expected, expected)
        for seq in skipped if len(skipped) < len(self.messages) else list(self.messages):
            if seq < expected and seq in self.messages:
                self.pop(seq)
        self._expected, self._progress_at = expected, monotonic()

    def is_new(self, expected: int, *, resent: bool) -> bool:
        """Whether an early message shows a gap that no ResendRequest is going to fill.

        A resent one shows that the answer to our request has itself lost a message.
        """
        return expected not in self._requested or (resent and expected != self._requested.start)

    def is_stalled(self, expected: int) -> bool:
        unanswered = self._requested and expected == self._requested.start
        wait = _AFTER_NO_ANSWER if unanswered else _AFTER_PARTIAL_ANSWER
        return bool(self.messages) and self.idle_for() > wait

    def idle_for(self) -> float:
        return monotonic() - self._progress_at

    def note_request(self, expected: int) -> None:
        self._requested = range(expected, min(self.messages))
        self._expected, self._progress_at = expected, monotonic()


def _size(message: Message | None) -> int:
    return int(message[Tag.BodyLength]) if message else 64
