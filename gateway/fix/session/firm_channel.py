"""What we send a firm: each message is stored, so that it can be sent again."""

from collections.abc import Iterator
from time import time_ns

import structlog

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import parse, readable, utc_timestamp
from gateway.fix.session import resend
from gateway.fix.session.channel import Scheduler
from gateway.fix.session.faults import Faults
from gateway.fix.session.message_index import StoredMessage
from gateway.fix.session.message_store import MessageStore, SessionState
from gateway.fix.session.paced import PacedChannel, Stream
from gateway.fix.session.receipts import Receipts
from gateway.fix.session.session import Session
from gateway.validation import Limits

log = structlog.get_logger()

MAX_WAITING = 1000  # resends, and likewise streams
_UNREADABLE = "the stored messages cannot be read; see the exchange's log"


class FirmChannel(PacedChannel):
    """The output of one firm's session, and the answers to its ResendRequests."""

    session: Session
    state: SessionState
    receipts: Receipts

    def __init__(self, scheduler: Scheduler, store: MessageStore, limits: Limits) -> None:
        super().__init__(scheduler, limits.max_message_bytes, limits.max_unread_bytes)
        self._store = store
        self.firm = ""  # set once its Logon is admitted
        self.faults: Faults | None = None
        self.released_to = 1  # the first number that the client cannot have seen
        self._most_in_memory = limits.max_unread_bytes // 4  # of stored messages that wait

    def send(self, kind: str, body: str, *, keep: bool = True) -> None:
        seq, sent_at = self.session.send(kind, body)
        if keep:
            self._store.update(self.state).messages.append(StoredMessage(seq, kind, sent_at, body))
            if self.backlog.bytes_in_memory > self._most_in_memory and not self.faults:
                self.backlog.leave_to_journal(seq)

    def stream(self, messages: Stream, *, keep: bool) -> None:
        if len(self.streams) < MAX_WAITING:
            super().stream(messages, keep=keep)
        else:
            self.session.end("too many requests are waiting for their answers")

    def resend(self, first: int, last: int) -> None:
        """As a ResendRequest asks: 0, or anything beyond the end, means everything so far."""
        newest = self.session.next_out - 1
        first, last = max(first, 1), min(last or newest, newest)
        if self.backlog.resends >= MAX_WAITING:
            self.backlog.keep_only_frames()
            self.session.end("too many ResendRequests are waiting")
        elif first <= last:
            self.backlog.add_resend(self._resend_chunks(first, last))
            self.scheduler.flush_later(self)

    def is_up_to_date(self) -> bool:
        """True if a message written now would be the next that the client expects."""
        return not (self.backlog.entries or self._delayed or self.receipts.has_gap)

    def renumbered(self) -> None:
        """Outgoing numbers will be used again, so what waits under the old ones is gone."""
        self.backlog.keep_only_frames()
        self.receipts.renumbered()

    def flush(self) -> None:
        super().flush()
        if self.firm:
            self.released_to = self.state.next_out

    def stored_frames(self, first: int, last: int) -> Iterator[bytes]:
        now = utc_timestamp(time_ns() // 1000)
        for message in self._store.read(self.state, first, last):
            yield self.session.framed(message.kind, message.seq, now, message.body)
        self._store.mark_sent(self.state, first, last)

    def on_unreadable(self, error: Exception) -> None:
        log.error("cannot resend", firm=readable(self.firm), reason=str(error))
        if not self.closed:
            self.session.end(_UNREADABLE)

    def _written_to(self) -> int:
        """The last number that the client can have read in sequence; 0 if that is not known."""
        known = self.sent and self.is_up_to_date() and not self.congested
        return self.released_to - 1 if known else 0

    def _with_faults(self, raw: bytes, faults: Faults) -> bytes:
        if faults.corrupt_checksums:
            seq = parse(raw).whole(Tag.MsgSeqNum)
            self._store.mark_undelivered(self.state, seq, seq)
        return faults.corrupt(raw)

    def _resend_chunks(self, first: int, last: int) -> Iterator[list[bytes]]:
        stored = self._store.read(self.state, first, last)
        yield from resend.chunks(self.session, first, last, stored, self.max_unread // 4)
        self._store.mark_sent(self.state, first, last)
