"""Each firm's FIX messages, in and out, one a line, in files of bounded size."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Thread
from time import time_ns
from typing import NamedTuple

from engine.clock import iso

_ESCAPE, _NEWLINE = b"\\\n"
_ESCAPED = re.compile(rb"\\(.)")
_LARGE_FILE = 1 << 18
_Exchanged = tuple[int, list[bytes], list[bytes]]  # nanoseconds, frames in, frames out


class Line(NamedTuple):
    """One logged message."""

    time: str
    direction: str  # in or out, as the exchange sees it
    raw: bytes


class Traffic:
    """A firm has a newer and an older file. The oldest of all go when the folder is full."""

    def __init__(self, data_dir: Path, firm_bytes: int = 0, total_bytes: int = 0) -> None:
        self.folder = data_dir / "fix"
        self._file_bytes, self._total_bytes = firm_bytes // 2, total_bytes
        self._open: dict[str, tuple[int, int]] = {}  # descriptor and size
        self._until_prune = 0
        self._unwritten: defaultdict[str, list[_Exchanged]] = defaultdict(list)

    def add(self, firm: str, received: list[bytes], sent: list[bytes]) -> None:
        """They are written at the next `flush`, under the present time."""
        if self._file_bytes:
            self._unwritten[firm].append((time_ns(), received, sent))

    def flush(self) -> None:
        while self._unwritten:
            firm, unwritten = self._unwritten.popitem()
            self._write(firm, _text(unwritten))

    def _write(self, firm: str, text: bytes) -> None:
        """A log that cannot be written never stops trading."""
        with suppress(OSError):
            file, size = self._open.get(firm) or self._start(firm)
            if size and size + len(text) > self._file_bytes:
                self._close(firm)
                older = self._path(firm).with_suffix(".old")
                _delete(older)  # to rename over it, ext4 would wait for the disk
                self._path(firm).replace(older)
                file, size = self._start(firm)
            self._open[firm] = file, size + os.write(file, text)
            self._until_prune -= len(text)
            if self._until_prune < 0:
                self._prune()

    def close(self, firm: str) -> None:
        self.flush()
        self._close(firm)

    def _close(self, firm: str) -> None:
        if opened := self._open.pop(firm, None):
            os.close(opened[0])

    def read(self, firm: str, tail_bytes: int | None = None) -> Iterator[Line]:
        """Oldest first; with `tail_bytes`, no more than that from the end of each file."""
        for path in self._path(firm).with_suffix(".old"), self._path(firm):
            yield from _lines(path, tail_bytes)

    def firms(self) -> list[str]:
        found = set()
        for path in self.folder.glob("*-*.*"):
            if line := next(_lines(path, None), None):
                tag = rb"\x0149=([^\x01]*)" if line.direction == "in" else rb"\x0156=([^\x01]*)"
                found |= {name.decode("latin-1") for name in re.findall(tag, line.raw)[:1]}
        return sorted(found)

    def _path(self, firm: str) -> Path:
        # The digest keeps names apart that differ in punctuation, or only in case.
        digest = hashlib.sha256(firm.encode(errors="replace")).hexdigest()[:10]
        return self.folder / f"{re.sub(r'[^A-Za-z0-9]', '_', firm)[:32]}-{digest}.log"

    def _start(self, firm: str) -> tuple[int, int]:
        self.folder.mkdir(exist_ok=True)
        file = os.open(self._path(firm), os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
        self._open[firm] = file, os.fstat(file).st_size
        return self._open[firm]

    def _prune(self) -> None:
        self._until_prune = self._total_bytes // 16
        files = sorted((p.stat().st_mtime, p.stat().st_size, p) for p in self.folder.glob("*-*.*"))
        excess = sum(size for _, size, _ in files) + self._until_prune - self._total_bytes
        writing = {self._path(firm): firm for firm in self._open} if excess > 0 else {}
        for _, size, path in files:
            if excess <= 0:
                return
            if path in writing:
                self._close(writing[path])
            _delete(path)
            excess -= size


def _delete(path: Path) -> None:
    """Freeing a large file can wait for the disk. That happens at its last close, in a thread."""
    with suppress(FileNotFoundError):
        if path.stat().st_size < _LARGE_FILE:
            path.unlink()
            return
        file = os.open(path, os.O_RDONLY)
        try:
            path.unlink()
        finally:
            Thread(target=os.close, args=(file,), daemon=True).start()


def _text(unwritten: list[_Exchanged]) -> bytes:
    parts: list[bytes] = []
    for nanoseconds, received, sent in unwritten:
        now = iso(nanoseconds // 1000).encode()
        for direction, frames in (b" in ", received), (b" out ", sent):
            if not frames:
                continue
            if _ESCAPE in (joined := b"".join(frames)) or _NEWLINE in joined:
                frames = [raw.replace(b"\\", b"\\\\").replace(b"\n", b"\\n") for raw in frames]
            start = now + direction
            parts += start, (b"\n" + start).join(frames), b"\n"
    return b"".join(parts)


def _lines(path: Path, tail_bytes: int | None) -> Iterator[Line]:
    with suppress(FileNotFoundError), path.open("rb") as file:
        if tail_bytes is not None and (start := os.fstat(file.fileno()).st_size - tail_bytes) > 0:
            file.seek(start - 1)
            file.readline()
        for line in file:
            parts = line.split(b" ", 2)
            if len(parts) == 3 and line.endswith(b"\n"):
                raw = _ESCAPED.sub(lambda m: b"\n" if m[1] == b"n" else m[1], parts[2][:-1])
                yield Line(parts[0].decode("latin-1"), parts[1].decode("latin-1"), raw)
