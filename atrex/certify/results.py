"""What became of a scenario. The terminal, JUnit and HTML reports all show these."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Outcome = Literal["passed", "failed", "skipped"]
NOT_CHECKED = "not checked: "  # how a failure begins, if it only follows from an earlier one
_COLUMNS = ("expected", "received")


class Comparison(NamedTuple):
    """One row of the table that a failure shows."""

    what: str
    expected: str
    received: str
    good: bool


class LadderRow(NamedTuple):
    """One line of a message ladder. With no parties it is a step's heading."""

    words: str
    sender: str = ""
    receiver: str = ""
    fields: tuple[tuple[str, str], ...] = ()


class FailedError(Exception):
    """Ends a scenario or a checklist item as failed."""

    def __init__(
        self,
        why: str,
        rows: list[Comparison] | None = None,
        line: int = 0,
        columns: tuple[str, str] = _COLUMNS,
    ) -> None:
        super().__init__(why)
        self.why, self.rows, self.line, self.columns = why, rows or [], line, columns


class SkippedError(Exception):
    """Ends one as skipped: the user's client cannot be made to do what it needs."""


@dataclass
class Result:
    """The outcome of one scenario or checklist item, with the messages that led to it."""

    name: str
    rule: str
    file: str
    line: int
    version: str
    firms: list[str]
    outcome: Outcome = "passed"
    why: str = ""  # it failed or was skipped
    rows: list[Comparison] = field(default_factory=list)
    ladder: list[LadderRow] = field(default_factory=list)
    seconds: float = 0.0
    columns: tuple[str, str] = _COLUMNS  # the headings over `rows`
    stderr: str = ""  # what the user's adapter wrote meanwhile

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.line else ""

    def fail(self, failure: FailedError) -> None:
        self.outcome, self.why, self.rows = "failed", failure.why, failure.rows
        self.line, self.columns = failure.line or self.line, failure.columns


def tally(results: list[Result]) -> str:
    outcomes = [result.outcome for result in results]
    counts = ((name, outcomes.count(name)) for name in ("failed", "passed", "skipped"))
    return ", ".join(f"{count} {name}" for name, count in counts if count) or "nothing was played"


def visible(text: str) -> str:
    """With control characters spelled out: a terminal would obey them, and XML cannot hold them."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
