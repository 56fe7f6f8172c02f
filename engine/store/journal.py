"""The data folder: numbered segments, each a snapshot and the journal of what followed it."""

import fcntl
import os
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Raw, Struct, msgpack

from engine.model.commands import Command
from engine.store import records
from engine.store.records import DataError, TornError
from engine.store.snapshot import MarketState

_OFFSET_BITS = 40
_T = TypeVar("_T")


class Batch(Struct, array_like=True):
    """One record. Commands and the messages they caused are stored together or not at all."""

    commands: list[tuple[int, Command]]  # each with the time at which it was applied
    ledger: Raw


class Snapshot(Struct):
    folder_id: str  # tells this folder's routes from those of an earlier, discarded one
    market: MarketState
    ledger: Raw


def segment_of(position: int) -> int:
    return position >> _OFFSET_BITS


def offset_of(position: int) -> int:
    return position % (1 << _OFFSET_BITS)


class Folder:
    """Reads a data folder. That is safe while an exchange is writing to it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def snapshots(self) -> list[int]:
        return self._numbers("snapshot", "bin")

    def journals(self) -> list[int]:
        return self._numbers("journal", "log")

    def snapshot(self, segment: int) -> Snapshot:
        path = self.snapshot_path(segment)
        for offset, payload in list(records.scan(path)):
            return _decode(payload, Snapshot, path, offset)
        raise records.damaged(path, len(records.HEADER), "the snapshot is missing")

    def batches(self, segment: int) -> Iterator[tuple[int, Batch]]:
        """A segment's records with their positions. Raises TornError after the last whole one."""
        path = self.journal_path(segment)
        if not path.exists():
            raise DataError(f"{path} is missing")
        for offset, payload in records.scan(path):
            yield segment << _OFFSET_BITS | offset, _decode(payload, Batch, path, offset)

    def ledgers(self, position: int, until: int) -> list[Raw]:
        """The ledger's part of each record from one position to another, in the same segment."""
        path, found = self.journal_path(segment_of(position)), []
        for offset, payload in records.scan(path, offset_of(position)):
            found.append(_decode(payload, tuple[Raw, Raw], path, offset)[1])
            if offset >= offset_of(until):
                return found
        raise records.damaged(path, offset_of(until), "the file ends before this record")

    def size(self) -> int:
        paths = [
            *map(self.journal_path, self.journals()),
            *map(self.snapshot_path, self.snapshots()),
        ]
        return sum(path.stat().st_size for path in paths)

    def journal_path(self, segment: int) -> Path:
        return self.path / f"journal-{segment:06d}.log"

    def snapshot_path(self, segment: int) -> Path:
        return self.path / f"snapshot-{segment:06d}.bin"

    def _numbers(self, stem: str, suffix: str) -> list[int]:
        names = (path.stem.partition("-")[2] for path in self.path.glob(f"{stem}-*.{suffix}"))
        return sorted(int(name) for name in names if name.isdecimal())


class Journal(Folder):
    """The one writer of a data folder."""

    def __init__(self, path: Path, *, fsync: bool = False, keep: int = 14) -> None:
        super().__init__(path)
        self._fsync, self._keep = fsync, keep
        self._file: int | None = None
        self._segment = self._offset = 0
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
        return self._segment << _OFFSET_BITS | self._offset

    def wipe(self) -> None:
        for segment in self.snapshots():
            self.snapshot_path(segment).unlink()
        for segment in self.journals():
            self.journal_path(segment).unlink()

    def latest(self) -> Snapshot | None:
        """Where recovery starts; None in a new folder."""
        if snapshots := self.snapshots():
            self._segment = snapshots[-1]
            return self.snapshot(self._segment)
        for segment in self.journals():
            if self.journal_path(segment).stat().st_size > len(records.HEADER):
                raise DataError(f"{self.snapshot_path(segment)} is missing")
        return None

    def replay(self) -> Iterator[tuple[int, Batch]]:
        """What followed the latest snapshot. Only when all of it is read may anything change."""
        for later in self.journals():
            # An empty one is left by a crash just before its snapshot was in place.
            if later > self._segment and any(self.batches(later)):
                raise DataError(f"{self.snapshot_path(later)} is missing")
        try:
            yield from self.batches(self._segment)
        except TornError as torn:
            self.torn = torn
            os.truncate(torn.path, torn.offset)
        self._open(self._segment)

    def append(self, commands: list[tuple[int, Command]], ledger: object) -> None:
        assert self._file is not None
        record = records.pack(self._encode((commands, ledger)))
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
        self._offset += written

    def expiring(self, pinned: Container[int]) -> set[int]:
        """The journals that the next snapshot will make too old to keep.

        The one that it ends always stays: its last reports may not have been read yet.
        """
        oldest = self._segment + 1 - self._keep
        return {
            segment for segment in self.journals() if segment < oldest and segment not in pinned
        }

    def start_segment(self, snapshot: Snapshot, discard: Container[int] = ()) -> None:
        segment = self._segment + 1
        if self._file is not None:
            os.fsync(self._file)
        self._put(self.journal_path(segment), b"")
        self._put(self.snapshot_path(segment), records.pack(self._encode(snapshot)))
        self._open(segment)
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

    def _open(self, segment: int) -> None:
        file = os.open(self.journal_path(segment), os.O_WRONLY | os.O_APPEND)
        if self._file is not None:
            os.close(self._file)
        self._file, self._segment, self._offset = file, segment, os.fstat(file).st_size

    def _put(self, path: Path, content: bytes) -> None:
        """The file appears whole or not at all, even across a power cut."""
        draft = self.path / "draft.tmp"
        try:
            with draft.open("wb") as file:
                file.writelines((records.HEADER, content))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        with suppress(OSError):  # some file systems cannot sync a folder
            folder = os.open(self.path, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _decode(payload: bytes, kind: type[_T], path: Path, offset: int) -> _T:
    try:
        return msgpack.decode(payload, type=kind)
    except msgspec.DecodeError as error:
        raise records.damaged(path, offset, f"the record cannot be read ({error})") from None
