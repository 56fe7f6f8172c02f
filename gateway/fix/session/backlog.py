"""A connection's output that waits until the client has room for it. All of it goes in order."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

Frame = tuple[bytes, float]  # with the seconds for which a fault delays it
Chunks = Iterator[list[bytes]]


@dataclass(slots=True)
class _InJournal:
    """Consecutive messages that will be read back from the journal when their turn comes."""

    first: int
    last: int
    size: int


_MESSAGES_AT_A_TIME = 200


class Backlog:
    """Frames in memory, messages in the journal, and resends that are made a chunk at a time."""

    def __init__(self, read_frames: Callable[[int, int], Iterator[bytes]]) -> None:
        """`read_frames` gives the stored messages from one sequence number to another."""
        self.entries: deque[Frame | _InJournal | Chunks] = deque()
        self.bytes_in_memory = self.bytes_in_journal = self.resends = 0
        self._read_frames = read_frames

    def add_frame(self, raw: bytes, delay: float) -> None:
        self.entries.append((raw, delay))
        self.bytes_in_memory += len(raw)

    def add_resend(self, chunks: Chunks) -> None:
        self.entries.append(chunks)
        self.resends += 1

    def add_stored(self, first: int, last: int, size: int = 0) -> None:
        tail = self.entries[-1] if self.entries else None
        if isinstance(tail, _InJournal) and tail.last == first - 1:
            tail.last, tail.size = last, tail.size + size
        else:
            self.entries.append(_InJournal(first, last, size))
        self.bytes_in_journal += size

    def leave_to_journal(self, seq: int) -> None:
        """The latest frame is stored under this number, so memory need not hold it too."""
        latest = self.entries.pop()
        assert isinstance(latest, tuple)
        self.bytes_in_memory -= len(latest[0])
        self.add_stored(seq, seq, len(latest[0]))

    def take(self, most_bytes: int) -> list[Frame]:
        """The next frames, ending with the one that reaches `most_bytes`."""
        frames: list[Frame] = []
        while self.entries and most_bytes > 0:
            more = self._take_from_first()
            most_bytes -= sum(len(raw) for raw, _ in more)
            frames += more
        return frames

    def keep_only_frames(self) -> None:
        self.entries = deque(each for each in self.entries if isinstance(each, tuple))
        self.bytes_in_journal = self.resends = 0

    def clear(self) -> None:
        self.entries.clear()
        self.bytes_in_memory = self.bytes_in_journal = self.resends = 0

    def _take_from_first(self) -> list[Frame]:
        entry = self.entries[0]
        if isinstance(entry, tuple):
            self.entries.popleft()
            self.bytes_in_memory -= len(entry[0])
            return [entry]
        if isinstance(entry, _InJournal):
            return self._read_back(entry)
        if (chunk := next(entry, None)) is None:
            self.entries.popleft()
            self.resends -= 1
        return [(raw, 0.0) for raw in chunk or ()]

    def _read_back(self, entry: _InJournal) -> list[Frame]:
        last = min(entry.last, entry.first + _MESSAGES_AT_A_TIME - 1)
        frames = [(raw, 0.0) for raw in self._read_frames(entry.first, last)]
        share = entry.size * (last + 1 - entry.first) // (entry.last + 1 - entry.first)
        entry.first, entry.size = last + 1, entry.size - share
        self.bytes_in_journal -= share
        if entry.first > entry.last:
            self.entries.popleft()
        return frames
