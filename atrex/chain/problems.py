"""How the reader objects: a refusal stops it, a warning goes with the chain."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

WARNINGS_OF_A_KIND: Final = 5


class ChainError(ValueError):
    """Why the file is refused. `read_chain` adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class Warnings:
    """The first few of each kind, so that a common one cannot bury a rare one."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._kept: list[tuple[int, str, str]] = []

    def add(self, kind: str, line: int, text: str) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= WARNINGS_OF_A_KIND:
            self._kept.append((line, kind, text))

    def lines(self) -> list[str]:
        last = {kind: at for at, (_, kind, _) in enumerate(self._kept)}
        lines = []
        for at, (line, kind, text) in enumerate(self._kept):
            more = self.counts[kind] - WARNINGS_OF_A_KIND if last[kind] == at else 0
            lines.append(f"line {line}: {text}" + (f" ({more:,} more like it)" * (more > 0)))
        return lines


def excerpt(cell: str) -> str:
    """A cell as a message quotes it: short, and on one line."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def listed(items: Iterable[str], limit: int = 8) -> str:
    every = list(items)
    more = f" and {len(every) - limit:,} more" if len(every) > limit else ""
    return ", ".join(every[:limit]) + more
