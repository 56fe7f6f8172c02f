"""A channel that writes no faster than its client reads, and drops a client that stops reading."""

from collections import deque
from collections.abc import Iterator
from time import monotonic

from engine.store.records import DataError
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import field, parse
from gateway.fix.session.backlog import Backlog
from gateway.fix.session.channel import TICK, Channel, Scheduler

# The MsgType and body of each message, made when it is asked for. None means "nothing yet".
Stream = Iterator[tuple[str, str] | None]

_CHUNK_BYTES = 1 << 18  # moved to the socket in one turn
_MOST_FRAMES_AT_ONCE = 4096  # in one release; the rest of a larger burst joins the backlog
_STREAM_SECONDS, _STREAM_MESSAGES = 0.002, 200  # for one turn
# Counted in ticks, so that a stall of our own is not held against the client.
_STALLED_TICKS, _BEHIND_TICKS = round(5 / TICK), round(10 / TICK)


class PacedChannel(Channel):
    """Output that the socket has no room for waits in `backlog`.

    Stored messages wait in the journal, so any number of them can. Others take memory, and while
    that is over the limit the client's input waits too.
    """

    def __init__(self, scheduler: Scheduler, max_message: int, max_unread: int) -> None:
        super().__init__(scheduler, max_message, max_unread)
        self.backlog = Backlog(self.stored_frames)
        self.streams: deque[tuple[Stream, bool]] = deque()
        self.streaming = False  # what is being sent comes from a stream
        self._input_held = False
        self._written_at_tick = self._stalled_ticks = 0
        self._behind_by = self._behind_ticks = 0

    # What a subclass fills in.

    def send(self, kind: str, body: str, *, keep: bool = True) -> None:
        raise NotImplementedError

    def stored_frames(self, first: int, last: int) -> Iterator[bytes]:
        raise NotImplementedError

    def on_unreadable(self, error: Exception) -> None:
        """The journal could not be read. What was to come from it has left the backlog."""
        raise NotImplementedError

    # Output.

    def has_backlog(self) -> bool:
        return bool(self.backlog.entries or self.streams)

    def has_more_to_write(self) -> bool:
        return self.has_backlog() and not (self.congested or self.closed)

    def write_in_turn(self, raw: bytes, delay: float = 0.0) -> None:
        if self.backlog.entries or self.congested or len(self._outbox) >= _MOST_FRAMES_AT_ONCE:
            self.backlog.add_frame(raw, delay)
            self.scheduler.flush_later(self)
        elif self._outbox and not (delay or self._delayed):  # so a flush is due already
            self._outbox.append(raw)
        else:
            self.write(raw, delay)

    def stream(self, messages: Stream, *, keep: bool) -> None:
        """Send a long answer a little at a time. Other messages may go out in between."""
        self.streams.append((messages, keep))
        if len(self.streams) == 1 and not (self.backlog.entries or self.congested):
            self._advance_stream()
        self.scheduler.flush_later(self)

    def answers_after_streams(self, heartbeat: bytes) -> bool:
        """Put off the answer to a TestRequest, so that it follows all that was asked for before."""
        if self.streaming or not self.streams:
            return False
        if (request_id := parse(heartbeat).get(Tag.TestReqID)) is None:
            return False
        self.streams.append((iter([("0", field(Tag.TestReqID, request_id))]), False))
        return True

    def write_last_chunk(self) -> None:
        """At a disconnect. A Logout further back is dropped too, or it would arrive after a gap."""
        if self.backlog.entries and not self.transport.is_closing():
            self._advance_backlog(_CHUNK_BYTES)
        self.backlog.clear()
        self.streams.clear()

    def unread(self) -> int:
        return self._in_memory() + self.backlog.bytes_in_journal

    def discard_output(self) -> None:
        super().discard_output()
        self.backlog.clear()
        self.streams.clear()

    def after_flush(self) -> None:
        self.on_flushed()
        if self.has_more_to_write():
            if self.backlog.entries:
                self._advance_backlog(min(self.max_unread // 4, _CHUNK_BYTES))
            else:
                self._advance_stream()
            self.scheduler.flush_later(self)
        if self._input_held and self.backlog.bytes_in_memory <= self.max_unread:
            self._input_held = False
            self.scheduler.wake(self)

    def work(self) -> bool:
        if self.backlog.bytes_in_memory > self.max_unread and not self.at_eof:
            self._input_held = True
            return False
        return super().work()

    def check_reader(self) -> None:
        """Called at each tick. Being over the limit is allowed while the client is catching up."""
        unread, in_memory = self.unread(), self._in_memory()
        written = self.sent - self.transport.get_write_buffer_size()
        stalled = unread > self.max_unread and written == self._written_at_tick
        self._written_at_tick, self._stalled_ticks = written, (self._stalled_ticks + 1) * stalled
        if in_memory <= self.max_unread or in_memory < self._behind_by:
            self._behind_by = self._behind_ticks = 0
        else:
            self._behind_by = self._behind_by or in_memory
            self._behind_ticks += 1
        over = f"{unread} bytes are unread, over the limit of {self.max_unread}"
        if self._stalled_ticks >= _STALLED_TICKS:
            self.abort(f"{over}, and the client has stopped reading")
        elif self._behind_ticks >= _BEHIND_TICKS:
            self.abort(f"{over}, and the client is not catching up")

    def _in_memory(self) -> int:
        return super().unread() + self.backlog.bytes_in_memory

    def _advance_backlog(self, most_bytes: int) -> None:
        try:
            frames = self.backlog.take(most_bytes)
        except (DataError, OSError) as error:
            self.backlog.keep_only_frames()
            self.on_unreadable(error)
            return
        for raw, delay in frames:
            self.write(raw, delay)

    def _advance_stream(self) -> None:
        (messages, keep), until = self.streams[0], monotonic() + _STREAM_SECONDS
        for sent, message in enumerate(messages, 1):
            if message is None:
                return
            self.streaming = True
            self.send(*message, keep=keep)
            self.streaming = False
            if sent == _STREAM_MESSAGES or monotonic() > until:
                return
        self.streams.popleft()
