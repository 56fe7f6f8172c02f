"""Where in the journal a session's sent messages are, and reading them back.

The structs here are stored: add fields last, with a default.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Final

from msgspec import Struct

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import field

# ExecutionReport, OrderCancelReject, the two answers to a quote, and OrderMassCancelReport.
REPORTS: Final = frozenset(("8", "9", "b", "AI", "r"))
POSS_RESEND: Final = field(Tag.PossResend, "Y")

# Records this close share one entry, which keeps the index small and a lookup short.
_RANGE_BYTES = 1 << 16
_SEQ = attrgetter("seq")


class StoredMessage(Struct, array_like=True, frozen=True, gc=False):
    """A message that has been sent, as it is stored for a resend."""

    seq: int
    kind: str
    sent_at: str
    body: str

    def under_new_number(self, seq: int) -> "StoredMessage":
        body = POSS_RESEND + self.body.removeprefix(POSS_RESEND)
        return StoredMessage(seq, self.kind, self.sent_at, body)


class IndexRange(Struct, array_like=True, gc=False):
    """A run of one session's messages that lie close together in the journal."""

    first: int
    last: int
    position: int  # of its first record
    until: int  # and of its last
    closed: bool = False  # later messages start a new range
    reports: int | None = None  # how many of the messages are reports, if that is known
    # For reports carried over from an earlier session: the first and last of the numbers that they
    # are stored under. They now run on from `first`, so carrying them over copies nothing.
    stored_as: tuple[int, int] | None = None


Index = list[IndexRange]
# Every message of the session in a range's records, under the numbers that they were stored with.
Loader = Callable[[IndexRange], list[StoredMessage]]


def add(index: Index, messages: list[StoredMessage], position: int) -> None:
    reports = len([each for each in messages if each.kind in REPORTS])
    if index and position - (run := index[-1]).position < _RANGE_BYTES and not run.closed:
        run.last, run.until = messages[-1].seq, position
        if run.reports is not None:
            run.reports += reports
    else:
        first, last = messages[0].seq, messages[-1].seq
        index.append(IndexRange(first, last, position, position, reports=reports))


def cut(index: Index, first: int) -> None:
    """Leave out the messages from this number on."""
    while index and index[-1].first >= first:
        index.pop()
    if index and (run := index[-1]).last >= first:
        run.last, run.closed = first - 1, True
        run.reports = first - run.first if run.stored_as else None


def after(index: Index, seq: int) -> Index:
    """The ranges that reach beyond a number."""
    return index[bisect_right(index, seq, key=attrgetter("last")) :]


def read(index: Index, load: Loader, first: int, last: int) -> Iterator[StoredMessage]:
    for run in after(index, first - 1):
        if run.first > last:
            return
        if run.stored_as is None:
            yield from between(load(run), first, min(last, run.last))
        else:
            for seq, message in _reports(run, load):
                if first <= seq <= last:
                    yield message.under_new_number(seq)


def carry_over(index: Index, load: Loader, collected: int, first: int) -> Index:
    """The reports after `collected`, numbered again from `first`, one after another."""
    carried: Index = []
    for run in after(index, collected):
        count, stored_as = run.reports, run.stored_as or (run.first, run.last)
        if count is None or run.first <= collected:
            wanted = [message.seq for seq, message in _reports(run, load) if seq > collected]
            if count := len(wanted):
                stored_as = wanted[0], wanted[-1]
        if count:
            carried.append(
                IndexRange(
                    first=first,
                    last=first + count - 1,
                    position=run.position,
                    until=run.until,
                    closed=True,
                    reports=count,
                    stored_as=stored_as,
                )
            )
            first += count
    return carried


def between(messages: list[StoredMessage], first: int, last: int) -> list[StoredMessage]:
    return messages[bisect_left(messages, first, key=_SEQ) : bisect_right(messages, last, key=_SEQ)]


def _reports(run: IndexRange, load: Loader) -> Iterator[tuple[int, StoredMessage]]:
    """A range's reports as they are stored, each with the number that it has now."""
    stored = between(load(run), *(run.stored_as or (run.first, run.last)))
    reports = [each for each in stored if each.kind in REPORTS]
    numbers = range(run.first, run.last + 1) if run.stored_as else map(_SEQ, reports)
    return zip(numbers, reports, strict=False)
