"""What outlives a connection: sequence numbers, the messages sent, and firms' changed options.

It is stored in the journal, in the same record as the commands that caused it. The structs here
are part of that format: add fields last, with a default.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

from msgspec import Raw, Struct, field, msgpack

from engine.store.folder import Folder, segment_of

Options = dict[str, dict[str, Any]]  # by firm

# Records this close share one entry, which keeps the index small and a lookup short.
_INDEX_RANGE_BYTES = 1 << 16


class StoredMessage(Struct, array_like=True, frozen=True, gc=False):
    """A message that has been sent, as it is stored for a resend."""

    seq: int
    kind: str
    sent_at: str
    body: str


class IndexRange(Struct, array_like=True, gc=False):
    """Where in the journal a run of one session's messages is."""

    first: int
    last: int
    position: int  # of its first record
    until: int  # and of its last
    cut: bool = False  # its records hold later numbers, which have been used again


class SessionState(Struct, array_like=True, eq=False):
    """The sequence numbers of one firm's session in one FIX version."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0  # the first number used since the firm left; 0 while it is here
    undelivered: tuple[int, int] = (0, 0)  # what it missed while away, and has not asked for since
    index: list[IndexRange] = field(default_factory=list)


class SessionUpdate(Struct, array_like=True):
    """What one batch changed in one session."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0
    undelivered: tuple[int, int] = (0, 0)
    reused_from: int = 0  # these numbers will be used again
    messages: list[StoredMessage] = field(default_factory=list)


class StoreUpdate(Struct, array_like=True):
    """The store's part of a journal record."""

    updates: list[SessionUpdate]
    versions: dict[str, str]
    options: Options | None


class StoreSnapshot(Struct):
    """The store's part of a snapshot."""

    sessions: list[SessionState] = field(name="accounts")
    versions: dict[str, str] = field(name="latest")
    options: Options


_decode_changes = msgpack.Decoder(StoreUpdate | None).decode


class MessageStore:
    """Every session's state, and an index of its messages, which themselves stay on disk."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.sessions: dict[tuple[str, str], SessionState] = {}
        self.versions: dict[str, str] = {}  # the version in which each firm last logged on
        self.options: Options = {}
        self.before_take: Callable[[], None] = lambda: None
        self._updates: dict[SessionState, SessionUpdate] = {}
        self._new_versions: dict[str, str] = {}
        self._options_changed = False

    def session(self, firm: str, version: str) -> SessionState:
        if (state := self.sessions.get((firm, version))) is None:
            state = self.sessions[firm, version] = SessionState(firm, version)
        return state

    def current(self, firm: str) -> SessionState | None:
        return self.sessions.get((firm, self.versions.get(firm, "")))

    def logged_on(self, state: SessionState) -> None:
        self.versions[state.firm] = self._new_versions[state.firm] = state.version
        update, since = self.update(state), state.unsent_from
        stored = state.index[-1].last if state.index and not update.reused_from else 0
        newest = update.messages[-1].seq if update.messages else stored
        if 0 < since <= newest:
            state.undelivered = state.undelivered[0] or since, newest
        state.unsent_from = 0

    def resent(self, state: SessionState, last: int) -> None:
        if 0 < state.undelivered[1] <= last:
            state.undelivered = 0, 0
            self.update(state)

    def update(self, state: SessionState) -> SessionUpdate:
        """Marks the session as changed."""
        if (update := self._updates.get(state)) is None:
            update = self._updates[state] = SessionUpdate(state.firm, state.version)
        return update

    def discard_from(self, state: SessionState, first: int) -> None:
        update = self.update(state)
        update.reused_from = min(update.reused_from or first, first)
        update.messages = [message for message in update.messages if message.seq < first]
        if first <= state.undelivered[0]:
            state.undelivered = 0, 0

    def set_options(self, options: Options) -> None:
        self._options_changed |= options != self.options
        self.options = options

    def read(self, state: SessionState, first: int, last: int) -> Iterator[StoredMessage]:
        """The stored messages in a range, in order."""
        start = bisect_left(state.index, first, key=lambda span: span.last)
        for span in state.index[start:]:
            if span.first > last:
                return
            if not self.folder.journal_path(segment_of(span.position)).exists():
                continue
            upto = min(last, span.last)
            for stored in self.folder.ledgers(span.position, span.until):
                changes = _decode_changes(stored)
                for update in changes.updates if changes else ():
                    if (update.firm, update.version) == (state.firm, state.version):
                        yield from (
                            message for message in update.messages if first <= message.seq <= upto
                        )

    # The core's side; see engine.core.Ledger.

    def take(self, position: int) -> StoreUpdate | None:
        self.before_take()
        if not (self._updates or self._options_changed):
            return None
        for state, update in self._updates.items():
            update.next_in, update.next_out = state.next_in, state.next_out
            update.unsent_from, update.undelivered = state.unsent_from, state.undelivered
            _index(state, update, position)
        options = self.options if self._options_changed else None
        changes = StoreUpdate(list(self._updates.values()), self._new_versions, options)
        self._updates, self._new_versions, self._options_changed = {}, {}, False
        return changes

    def replay(self, stored: Raw, position: int) -> None:
        if (changes := _decode_changes(stored)) is None:
            return
        for update in changes.updates:
            state = self.session(update.firm, update.version)
            state.next_in, state.next_out = update.next_in, update.next_out
            state.unsent_from, state.undelivered = update.unsent_from, update.undelivered
            _index(state, update, position)
        self.versions |= changes.versions
        if changes.options is not None:
            self.options = changes.options

    def pinned(self) -> set[int]:
        """Reports wait for an absent firm for as long as it takes."""
        return {
            segment_of(span.position)
            for state in self.sessions.values()
            for span in state.index
            if 0 < state.unsent_from <= span.last
            or (state.undelivered[0] <= span.last and span.first <= state.undelivered[1])
        }

    def save(self, discarded: set[int]) -> StoreSnapshot:
        for state in self.sessions.values() if discarded else ():
            kept = (each for each in state.index if segment_of(each.position) not in discarded)
            state.index = list(kept)
        return StoreSnapshot(list(self.sessions.values()), self.versions, self.options)

    def load(self, stored: Raw) -> None:
        saved = msgpack.decode(stored, type=StoreSnapshot)
        self.sessions = {(each.firm, each.version): each for each in saved.sessions}
        self.versions, self.options = saved.versions, saved.options


def _index(state: SessionState, update: SessionUpdate, position: int) -> None:
    index = state.index
    if update.reused_from:
        while index and index[-1].first >= update.reused_from:
            index.pop()
        if index and index[-1].last >= update.reused_from:
            index[-1].last, index[-1].cut = update.reused_from - 1, True
    if not update.messages:
        return
    if index and position - (run := index[-1]).position < _INDEX_RANGE_BYTES and not run.cut:
        run.last, run.until = update.messages[-1].seq, position
    else:
        index.append(
            IndexRange(update.messages[0].seq, update.messages[-1].seq, position, position)
        )
