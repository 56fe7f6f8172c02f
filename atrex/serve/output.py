"""Standard output and error, written so that a reader who stops cannot stop the exchange."""

import atexit
import os
import select
import stat
import threading
import time
from collections.abc import Callable
from contextlib import suppress

MAX_WAITING_BYTES = 4 << 20
_GATHER = 0.01  # seconds between writes, since waking a thread for each order would slow it
_CHUNK = 1 << 16


class Output:
    """A file is written at once. A pipe or terminal has a thread, and drops what does not fit."""

    def __init__(self, descriptor: int, notice: Callable[[int], bytes] | None = None) -> None:
        """`notice` makes the line that stands where so many lines were dropped."""
        self.dropped = 0
        self._descriptor, self._notice = descriptor, notice
        self._waiting, self._unreported, self._written = bytearray(), 0, 0
        self._changed = threading.Condition()
        self._is_file = True
        with suppress(OSError):
            self._is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        if not self._is_file:
            threading.Thread(target=self._run, daemon=True).start()
            atexit.register(self.drain)

    def write(self, lines: bytes) -> None:
        if self._is_file:
            self._write_all(lines)
            return
        with self._changed:
            if len(self._waiting) > MAX_WAITING_BYTES or self._unreported:
                self.dropped += (count := lines.count(b"\n"))
                self._unreported += count
            else:
                self._waiting += lines
                self._changed.notify_all()

    def drain(self, timeout: float = 0.5) -> None:
        """Wait for what is written to leave, for as long as the reader takes some of it."""
        with self._changed:
            while self._waiting:
                written = self._written
                self._changed.wait(timeout)
                if self._written == written:
                    return

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting)
                # Whole lines, because the child processes write to the same place.
                size = self._waiting.find(b"\n", _CHUNK) + 1 or len(self._waiting)
                lines = bytes(self._waiting[:size])
            self._write_all(lines)
            with self._changed:
                del self._waiting[:size]
                self._written += size
                if self._unreported and len(self._waiting) <= MAX_WAITING_BYTES // 2:
                    self._waiting += self._notice(self._unreported) if self._notice else b""
                    self._unreported = 0
                self._changed.notify_all()
            if size < _CHUNK:
                time.sleep(_GATHER)

    def _write_all(self, lines: bytes) -> None:
        while lines:
            try:
                lines = lines[os.write(self._descriptor, lines) :]
            except BlockingIOError:  # whoever started us left it non-blocking
                select.select([], [self._descriptor], [])
            except OSError:
                self.dropped += lines.count(b"\n")
                return
