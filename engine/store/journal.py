"""Writing a data folder: the journal's records, and the snapshots that let old ones go."""

import fcntl
import os
import sys
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path

from msgspec import Raw, msgpack

from engine.model.commands import Command
from engine.model.state import MarketState
from engine.store import records
from engine.store.folder import (
    Batch,
    Folder,
    SnapshotEnd,
    SnapshotHead,
    SnapshotPart,
    position_of,
)
from engine.store.records import DataError, TornError

SEGMENT_BYTES = 64 << 20
_WRITE_BACK_BYTES = 1 << 20


class Journal(Folder):
    """The one writer of a data folder."""

    def __init__(
        self, path: Path, *, fsync: bool = False, keep: int = 14, segment_bytes: int = SEGMENT_BYTES
    ) -> None:
        super().__init__(path)
        self._fsync, self._keep, self._segment_bytes = fsync, keep, segment_bytes
        self._file: int | None = None
        self._segment = self._offset = 0
        self._full_at = segment_bytes
        self._encode = msgpack.Encoder().encode
        self.torn: TornError | None = None
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = os.open(path / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            raise DataError(
                f"cannot use the data folder {path}: {error.strerror}; choose one with --data-dir"
            ) from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(self._lock)
            raise DataError(
                f"the data folder {path} is in use by another exchange; choose one with --data-dir"
            ) from None

    @property
    def position(self) -> int:
        """Where the next record will go."""
        return position_of(self._segment, self._offset)

    @property
    def full(self) -> bool:
        """Whether a start would spend longer on this journal than on a new snapshot."""
        return self._offset > self._full_at

    def wipe(self) -> None:
        for segment in self.snapshots():
            self.snapshot_path(segment).unlink()
        for segment in self.journals():
            self.journal_path(segment).unlink()

    def latest(self) -> int | None:
        """The segment at which recovery starts; None in a new folder."""
        if snapshots := self.snapshots():
            self._segment = snapshots[-1]
            self._set_full_at(self._segment)
            return self._segment
        for segment in self.journals():
            if self.journal_path(segment).stat().st_size > len(records.HEADER):
                raise DataError(f"{self.snapshot_path(segment)} is missing")
        return None

    def replay(self) -> Iterator[tuple[int, Batch]]:
        """What followed the latest snapshot. Only when all of it is read may anything change.

        Later journals are left by a crash while their snapshot was being written.
        """
        first = last = self._segment
        for later in self.journals():
            if later > first and self.journal_path(later).stat().st_size > len(records.HEADER):
                if self.format(first) == 1:  # it began no journal before its snapshot was whole
                    raise DataError(f"{self.snapshot_path(later)} is missing")
                last = later
        for segment in range(first, last):
            yield from self.batches(segment)
        try:
            yield from self.batches(last)
        except TornError as torn:
            self.torn = torn
            os.truncate(torn.path, torn.offset)
        self._open(last)

    def append(
        self, commands: list[tuple[int, Command]], gateway: object, effects: MarketState
    ) -> None:
        assert self._file is not None
        # The last element keeps the record from ending in a zero byte; see records.py.
        record = records.pack(self._encode((commands, gateway, effects, True)))
        try:
            written = os.write(self._file, record)
            while written < len(record):
                written += os.write(self._file, record[written:])
            if self._fsync:
                os.fsync(self._file)
        except OSError:
            with suppress(OSError):  # clients will be told that it never happened
                os.ftruncate(self._file, self._offset)
            raise
        _write_back(self._file, self._offset, written)
        self._offset += written

    def sync(self) -> None:
        if self._file is not None:
            os.fsync(self._file)

    def expiring(self, pinned: Container[int]) -> set[int]:
        """The journals that the next snapshot will make too old to keep.

        The one that it ends always stays: its last reports may not have been read yet.
        """
        oldest = self._segment + 1 - self._keep
        return {
            segment for segment in self.journals() if segment < oldest and segment not in pinned
        }

    def start_segment(self, folder_id: str, gateway: object) -> "Draft":
        """Records now go to a new journal. Its snapshot is the caller's to fill and finish."""
        self.sync()
        segment = self._segment + 1
        Draft(self.path).put(self.journal_path(segment))
        self._open(segment)
        draft = Draft(self.path)
        draft.write(SnapshotHead(folder_id, Raw(self._encode(gateway))))
        return draft

    def add_part(self, draft: "Draft", part: MarketState) -> None:
        draft.write(SnapshotPart(part))

    def finish_segment(self, draft: "Draft", whole_at: int, discard: Container[int]) -> None:
        """This waits for the disk, so it may run in another thread while records are appended."""
        segment = self._segment
        draft.write(SnapshotEnd(whole_at))
        self.sync()  # a part may hold what the journal's latest records did
        draft.put(self.snapshot_path(segment))
        self._set_full_at(segment)
        for old in self.snapshots():
            if old < segment - self._keep:
                self.snapshot_path(old).unlink()
        for old in self.journals():
            if old in discard:
                self.journal_path(old).unlink()

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None
        os.close(self._lock)

    def _set_full_at(self, segment: int) -> None:
        self._full_at = max(self._segment_bytes, self.snapshot_path(segment).stat().st_size)

    def _open(self, segment: int) -> None:
        file = os.open(self.journal_path(segment), os.O_WRONLY | os.O_APPEND)
        if self._file is not None:
            os.close(self._file)
        self._file, self._segment, self._offset = file, segment, os.fstat(file).st_size


class Draft:
    """A file that appears whole or not at all, even across a power cut."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "draft.tmp"
        self._file = self._path.open("wb")
        self._file.write(records.HEADER)

    def write(self, record: object) -> None:
        start = self._file.tell()
        written = self._file.write(records.pack(msgpack.encode(record)))
        _write_back(self._file.fileno(), start, written)

    def put(self, path: Path) -> None:
        try:
            self._file.flush()
            os.fsync(self._file.fileno())
            self._path.replace(path)
        finally:
            self.discard()
        with suppress(OSError):  # some file systems cannot sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def discard(self) -> None:
        if not self._file.closed:
            with suppress(OSError):
                self._file.close()
            self._path.unlink(missing_ok=True)


def _write_back(file: int, start: int, size: int) -> None:
    """Start each megabyte on its way to the disk, once these bytes have completed it.

    Otherwise a snapshot's sync has hundreds to write, and the journal's appends wait behind it.
    """
    first, last = start // _WRITE_BACK_BYTES, (start + size) // _WRITE_BACK_BYTES
    if last > first and sys.platform == "linux":
        with suppress(OSError):  # it is only advice, and pages that are still dirty stay cached
            length = (last - first) * _WRITE_BACK_BYTES
            os.posix_fadvise(file, first * _WRITE_BACK_BYTES, length, os.POSIX_FADV_DONTNEED)
