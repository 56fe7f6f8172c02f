"""One TCP connection that carries FIX, and the scheduler that gives every connection its turn."""

import asyncio
from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import cast

import structlog

from gateway.fix.codec.wire import Framer, GarbledError, TooLongError
from gateway.fix.session import tcp

log = structlog.get_logger()

_TURN = 24  # messages from one connection before the next is served
# Seconds of input before output and other sockets are seen to. Each release costs several orders'
# time, so slices are long, except when a timer's report must not be late.
_SLICE, _SHORT_SLICE = 0.01, 0.0015
_READ_AHEAD = 1 << 16  # beyond this, a fast sender is held back by TCP
_WRITE_AHEAD = 1 << 16  # beyond this, a resend waits for its reader
_LINGER = 2.0
TICK = 0.25


class Channel(asyncio.Protocol):
    """A FIX connection. Its input waits for a turn, and its output until the journal is written."""

    urgent = False  # served ahead of the queue

    def __init__(self, scheduler: "Scheduler", max_message: int, max_unread: int) -> None:
        self.scheduler = scheduler
        self.framer = Framer(max_message)
        self.address = ""
        self.closed = False
        self.at_eof = False
        self.congested = False
        self.awaits_answer = False  # its further input waits, so that answers keep their order
        self.forced = False  # it was closed against the peer's will
        self.received = self.sent = 0  # bytes
        self.read_at = 0.0  # when the oldest input that is waiting was read
        self._idle = True
        self.max_unread = max_unread
        self._outbox: list[bytes] = []
        self._delayed: deque[tuple[float, bytes]] = deque()
        self._delayed_bytes = 0
        self._paused = self._shut = False

    # What a subclass fills in.

    def on_frame(self, raw: bytes) -> None:
        raise NotImplementedError

    def on_garbled(self, why: str) -> None:
        log.warning("ignored a garbled FIX message", address=self.address, reason=why)

    def on_too_long(self, why: str) -> None:
        self.close(why)

    def on_sent(self, frames: list[bytes]) -> None:
        """These have just been given to the socket."""

    def on_flushed(self) -> None:
        """Every connection's output is out, so what is caused now waits for the next release."""

    def on_tick(self) -> None:
        pass

    def on_closed(self, why: str) -> None:
        pass

    def on_unread(self) -> None:
        """The peer went without waiting for our last output."""

    # asyncio's side.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.address = ":".join(map(str, (transport.get_extra_info("peername") or ())[:2]))
        self.opened = monotonic()
        self.transport.set_write_buffer_limits(min(self.max_unread // 4, _WRITE_AHEAD))
        self.scheduler.add(self)

    def data_received(self, data: bytes) -> None:
        if self.closed:
            return
        self.received += len(data)
        if self._idle:
            self._idle, self.read_at = False, monotonic()
        self.framer.buffer += data
        if len(self.framer.buffer) > _READ_AHEAD and not self._paused:
            self._paused = True
            self.transport.pause_reading()
        self.scheduler.serve(self)

    def eof_received(self) -> bool:
        """What arrived before the end is still carried out, and answered if that is possible."""
        self.at_eof = True
        if self._shut and tcp.is_undelivered(self.transport):
            self.on_unread()
        self.scheduler.wake(self)
        return not self.closed and self.transport.can_write_eof()

    def connection_lost(self, exc: Exception | None) -> None:
        self.at_eof = True
        if exc and self.closed:  # output to a closed socket draws a reset
            self.on_unread()
        self.scheduler.wake(self)

    def pause_writing(self) -> None:
        self.congested = True

    def resume_writing(self) -> None:
        self.congested = False
        self.scheduler.flush_later(self)

    # The scheduler's side.

    def work(self) -> bool:
        """Take one turn. True if there may be more."""
        for _ in range(_TURN):
            if self.closed or self.awaits_answer:
                return False
            try:
                raw = self.framer.next()
            except GarbledError as error:
                self.on_garbled(str(error))
            except TooLongError as error:
                self.on_too_long(str(error))
            else:
                if raw is None:
                    self._input_exhausted()
                    return False
                self.on_frame(raw)
        return True

    def write(self, raw: bytes, delay: float = 0.0) -> None:
        """A delayed frame holds back those behind it, since FIX messages keep their order."""
        if delay or self._delayed:
            self._delayed.append((monotonic() + delay, raw))
            self._delayed_bytes += len(raw)
            if len(self._delayed) == 1:
                self.scheduler.loop.call_later(delay, self._send_delayed)
        else:
            self._outbox.append(raw)
        self.scheduler.flush_later(self)

    def discard_output(self) -> None:
        self._outbox.clear()
        self._delayed.clear()
        self._delayed_bytes = 0

    def unread(self) -> int:
        return self.transport.get_write_buffer_size() + self._delayed_bytes

    def flush(self) -> None:
        frames, self._outbox = self._outbox, []
        if self._shut or self.transport.is_closing():
            if frames and not self._shut:
                self.on_unread()
            return
        if frames:
            self.transport.write(data := b"".join(frames))
            self.sent += len(data)
            self.on_sent(frames)
        if self.closed:
            self._hang_up()

    def after_flush(self) -> None:
        if not self.closed and (unread := self.unread()) > self.max_unread:
            self.abort(f"{unread} bytes are unread, over the limit of {self.max_unread}")
        self.on_flushed()

    def has_more_to_write(self) -> bool:
        """True if more output will follow with no further input."""
        return False

    def abort(self, why: str) -> None:
        """Close at once, with no more output."""
        self.forced = True
        self.transport.abort()
        self.close(why)

    def close(self, why: str) -> None:
        """Stop reading now, and hang up once the waiting output has been released."""
        if not self.closed:
            self.closed = True
            self.framer.buffer.clear()
            self.scheduler.remove(self)
            self.on_closed(why)
            self.scheduler.flush_later(self)

    def _input_exhausted(self) -> None:
        self._idle = True
        if self.at_eof:
            self.close("the peer closed the connection")
        elif self._paused and not self.transport.is_closing():
            self._paused = False
            self.transport.resume_reading()

    def _send_delayed(self) -> None:
        while self._delayed and (wait := self._delayed[0][0] - monotonic()) <= 0:
            self._outbox.append(self._delayed.popleft()[1])
            self._delayed_bytes -= len(self._outbox[-1])
        if self._delayed:
            self.scheduler.loop.call_later(wait, self._send_delayed)
        self.scheduler.flush_later(self)

    def _hang_up(self) -> None:
        # Closing over unread input sends a reset, which can destroy our Logout on its way.
        self._shut = True
        if self.at_eof:
            self.on_unread()
        if self.at_eof or self.transport.is_closing() or not self.transport.can_write_eof():
            self.transport.close()
        else:
            self.transport.write_eof()
            self.transport.resume_reading()
        self.scheduler.loop.call_later(_LINGER, self.transport.abort)


class Scheduler:
    """Serves connections in turn, a slice at a time, and commits after each slice."""

    def __init__(
        self,
        commit: Callable[[], None] | None = None,
        will_commit: Callable[[], object] = object,
        must_hurry: Callable[[], bool] = bool,
    ) -> None:
        """`commit` must end by calling `release`. With none, nothing has to be stored first."""
        self.loop = asyncio.get_running_loop()
        self.channels: set[Channel] = set()
        self._commit, self._must_hurry = commit or self.release, must_hurry
        self._will_commit = will_commit
        self._queue: deque[Channel] = deque()
        self._waiting: set[Channel] = set()
        self._unflushed: dict[Channel, None] = {}
        self._due = False
        self._alone: Channel | None = None  # the only one that had input in the last slice
        self._ticker: asyncio.TimerHandle | None = None

    def add(self, channel: Channel) -> None:
        self.channels.add(channel)
        self._ticker = self._ticker or self.loop.call_later(TICK, self._tick)

    def remove(self, channel: Channel) -> None:
        self.channels.discard(channel)
        self._alone = None

    def serve(self, channel: Channel) -> None:
        """Input has been read. While one connection is alone, it has no others to wait for."""
        if channel is self._alone and not self._due:
            self._due = True
            self.wake(channel)
            self._run()
        else:
            self.wake(channel)

    def wake(self, channel: Channel) -> None:
        if channel not in self._waiting:
            self._waiting.add(channel)
            (self._queue.appendleft if channel.urgent else self._queue.append)(channel)
            self._run_soon()

    def flush_later(self, channel: Channel) -> None:
        """The channel has output for the next release."""
        self._unflushed[channel] = None
        if not self._due:
            self._run_soon()

    def release(self) -> None:
        unflushed, self._unflushed = self._unflushed, {}
        for channel in unflushed:
            try:
                channel.flush()
            except Exception:
                _give_up(channel)
        for channel in unflushed:
            try:
                channel.after_flush()
            except Exception:
                _give_up(channel)

    def discard_output(self) -> None:
        for channel in (*self.channels, *self._unflushed):
            channel.discard_output()

    async def drained(self, *, urgent_only: bool = False) -> None:
        """Wait until the input so far is carried out, and answered as far as there is room."""
        # A sender that never pauses cannot hold this up: no socket buffers hide more than this.
        channels = (channel for channel in self.channels if channel.urgent or not urgent_only)
        enough = {channel: channel.received + (8 << 20) for channel in channels}
        while enough:
            # Only a whole round with nothing to do shows that a socket is empty too.
            idle_at = {each: each.received for each in enough if not self._is_busy(each)}
            for _ in range(3):  # the loop polls its sockets, reads them, and runs the scheduler
                await asyncio.sleep(0)
            enough = {
                channel: bytes_
                for channel, bytes_ in enough.items()
                if idle_at.get(channel) != channel.received and channel.received < bytes_
            }

    def _is_busy(self, channel: Channel) -> bool:
        return channel in self._waiting or channel.awaits_answer or channel.has_more_to_write()

    def _run_soon(self) -> None:
        if not self._due:
            self._due = True
            self.loop.call_soon(self._run)

    def _run(self) -> None:
        queue, began = self._queue, monotonic()
        self._will_commit()
        self._alone = queue[0] if len(queue) == 1 else None
        while queue:
            channel = queue.popleft()
            if self._guarded(channel, channel.work):
                queue.append(channel)
            else:
                self._waiting.discard(channel)
            if queue and monotonic() - began > (_SHORT_SLICE if self._must_hurry() else _SLICE):
                break
        self._due = False
        if queue:
            self._run_soon()
        self._commit()

    def _tick(self) -> None:
        for channel in list(self.channels):
            self._guarded(channel, channel.on_tick)
        self._ticker = self.loop.call_later(TICK, self._tick) if self.channels else None

    @staticmethod
    def _guarded(channel: Channel, step: Callable[[], bool | None]) -> bool | None:
        try:
            return step()
        except Exception:
            _give_up(channel)
            return False


def _give_up(channel: Channel) -> None:
    log.exception("a FIX connection failed", address=channel.address)
    channel.close("internal error")
