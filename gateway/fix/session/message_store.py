"""What outlives a connection: sequence numbers, the messages sent, and firms' changed options.

It is stored in the journal, in the same record as the commands that caused it. The structs here
are part of that format: add fields last, with a default.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from msgspec import Raw, Struct, field, msgpack, structs

from engine.store.folder import Folder, segment_of
from gateway.fix.session import message_index
from gateway.fix.session.message_index import REPORTS, Index, IndexRange, StoredMessage
from gateway.fix.session.pins import Pin, drop_weakest

Options = dict[str, dict[str, Any]]  # by firm
NOTHING = 0, 0  # as a range of sequence numbers


class LastLogon(Struct, array_like=True, frozen=True, gc=False):
    """When a firm last logged on, from which a later Logon is known to be on a new day."""

    trading_day: int
    date: str  # in `time_zone`
    # Since then the client has started again from 1 and been refused, last with this number.
    refused_seq: int = 0
    returning: bool = False  # it had logged on on an earlier day too


class SessionState(Struct, array_like=True, eq=False):
    """The sequence numbers of one firm's session in one FIX version."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0  # `next_out` when the firm left; 0 while it is logged on
    undelivered: tuple[int, int] = NOTHING  # what it cannot have, and has not yet asked for
    index: Index = field(default_factory=list)
    collected: int = 0  # the client has shown that it has every message up to this one
    last_logon: LastLogon | None = None
    missed_fill: bool = False  # one is among the undelivered


class SessionUpdate(Struct, array_like=True):
    """What one batch changed in one session."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0
    undelivered: tuple[int, int] = NOTHING
    reused_from: int = 0  # these numbers will be used again
    messages: list[StoredMessage] = field(default_factory=list)
    collected: int = 0
    last_logon: LastLogon | None = None  # if it changed
    carried: Index | None = None  # a new session's whole index, before `messages`
    missed_fill: bool = False


class StoreUpdate(Struct, array_like=True):
    """The store's part of a journal record."""

    updates: list[SessionUpdate]
    versions: dict[str, str]
    options: Options | None
    forgotten: tuple[str, ...] = ()  # firms; they go before the updates are applied


class StoreSnapshot(Struct):
    """The store's part of a snapshot."""

    sessions: list[SessionState] = field(name="accounts")
    versions: dict[str, str] = field(name="latest")
    options: Options
    pinned: list[int] = field(default_factory=list)


_decode_update = msgpack.Decoder(StoreUpdate | None).decode


class MessageStore:
    """Every session's state, and an index of its messages, which themselves stay on disk."""

    def __init__(self, folder: Folder, *, keep: int = 14, max_pinned: int = 14) -> None:
        """The folder keeps `keep` journals. Up to `max_pinned` older ones wait for absent firms."""
        self.folder = folder
        self.firms: dict[str, dict[str, SessionState]] = {}  # by firm, and then by version
        self.versions: dict[str, str] = {}  # the version in which each firm last logged on
        self.options: Options = {}
        self.before_take: Callable[[], None] = lambda: None
        self.is_configured: Callable[[str], bool] = lambda _firm: False
        self.has_open_orders: Callable[[str], bool] = lambda _firm: False
        self._keep, self._max_pinned = keep, max_pinned
        self._updates: dict[SessionState, SessionUpdate] = {}
        self._new_versions: dict[str, str] = {}
        self._forgotten: tuple[str, ...] = ()
        self._options_changed = False
        self._pinned_before: list[int] = []  # at the last snapshot
        self._last_read: tuple[object, list[StoredMessage]] = None, []

    def session(self, firm: str, version: str) -> SessionState:
        versions = self.firms.setdefault(firm, {})
        if (state := versions.get(version)) is None:
            state = versions[version] = SessionState(firm, version, unsent_from=1)
        return state

    def sessions(self) -> list[SessionState]:
        return [state for versions in self.firms.values() for state in versions.values()]

    def current(self, firm: str) -> SessionState | None:
        """The session in which the firm last logged on."""
        return self.firms[firm][self.versions[firm]] if firm in self.versions else None

    def update(self, state: SessionState) -> SessionUpdate:
        """Marks the session as changed."""
        if (update := self._updates.get(state)) is None:
            update = self._updates[state] = SessionUpdate(state.firm, state.version)
        return update

    def logged_on(self, state: SessionState, when: LastLogon) -> None:
        self.versions[state.firm] = self._new_versions[state.firm] = state.version
        last = state.last_logon or when
        new_day = (last.trading_day, last.date) != (when.trading_day, when.date)
        self.set_last_logon(state, structs.replace(when, returning=last.returning or new_day))
        state.unsent_from = 0

    def set_last_logon(self, state: SessionState, when: LastLogon) -> None:
        state.last_logon = self.update(state).last_logon = when

    def set_options(self, options: Options) -> None:
        self._options_changed |= options != self.options
        self.options = options

    def forget(self, firm: str) -> None:
        for state in self.firms.pop(firm, {}).values():
            self._updates.pop(state, None)
        self.versions.pop(firm, None)
        self._new_versions.pop(firm, None)
        self._forgotten += (firm,)
        self.set_options({name: own for name, own in self.options.items() if name != firm})

    # What the client has, and what it lacks.

    def mark_undelivered(
        self, state: SessionState, first: int, last: int, *, fill: bool = False
    ) -> None:
        low, high = state.undelivered
        state.missed_fill = fill or (state.missed_fill and high > 0)
        state.undelivered = min(low or first, first), max(high, last)
        self.update(state)

    def mark_sent(self, state: SessionState, first: int, last: int) -> None:
        low, high = state.undelivered
        if first <= low <= last:
            state.undelivered = (last + 1, high) if last < high else NOTHING
            self.update(state)

    def mark_collected(self, state: SessionState, last: int) -> None:
        if last > state.collected:
            state.collected = last
            self.mark_sent(state, 1, last)
            self.update(state)

    def has_uncollected(self, state: SessionState) -> bool:
        """True if there is a report that the client may never have seen."""
        runs = message_index.after(state.index, state.collected)
        return any(run.reports != 0 for run in runs) or bool(self._unstored_reports(state))

    # The messages.

    def read(self, state: SessionState, first: int, last: int) -> Iterator[StoredMessage]:
        """The messages in a range, in order, with those that await the next journal record."""
        update = self._updates.get(state)
        unstored = message_index.between(update.messages, first, last) if update else []
        stored_to = unstored[0].seq - 1 if unstored else last
        yield from message_index.read(state.index, partial(self._load, state), first, stored_to)
        yield from unstored

    def discard_from(self, state: SessionState, first: int) -> None:
        """These numbers will be used again."""
        update = self.update(state)
        update.reused_from = min(update.reused_from or first, first)
        update.messages = message_index.between(update.messages, 1, first - 1)
        message_index.cut(state.index, first)
        if update.carried is not None:
            update.carried = list(state.index)
        low, high = state.undelivered
        state.undelivered = (low, min(high, first - 1)) if low < first else NOTHING
        state.collected = min(state.collected, first - 1)

    def carry_over(self, state: SessionState, first: int) -> int:
        """Start a new session that holds only the uncollected reports, numbered from `first`.

        Returns the number after the last of them.
        """
        load = partial(self._load, state)
        carried = message_index.carry_over(state.index, load, state.collected, first)
        unstored = self._unstored_reports(state)
        self.discard_from(state, 1)
        update, seq = self.update(state), carried[-1].last + 1 if carried else first
        state.index, update.carried = list(carried), carried
        update.messages = [each.under_new_number(n) for n, each in enumerate(unstored, seq)]
        if (end := seq + len(unstored)) > first:
            self.mark_undelivered(state, first, end - 1)
        return end

    def pinned_by(self, state: SessionState) -> list[int]:
        """The journals that hold messages which the firm has yet to ask for."""
        low, high = state.undelivered
        runs = message_index.after(state.index, low - 1) if high else ()
        return sorted({segment_of(run.position) for run in runs if run.first <= high})

    # The core's side; see engine.core.

    def take(self, position: int) -> StoreUpdate | None:
        self.before_take()
        if not (self._updates or self._options_changed or self._forgotten):
            return None
        for state, update in self._updates.items():
            update.next_in, update.next_out = state.next_in, state.next_out
            update.unsent_from, update.undelivered = state.unsent_from, state.undelivered
            update.collected, update.missed_fill = state.collected, state.missed_fill
            if update.messages:
                message_index.add(state.index, update.messages, position)
        options = self.options if self._options_changed else None
        taken = StoreUpdate(
            list(self._updates.values()), self._new_versions, options, self._forgotten
        )
        self._updates, self._new_versions, self._forgotten = {}, {}, ()
        self._options_changed = False
        return taken

    def replay(self, stored: Raw, position: int) -> None:
        if (taken := _decode_update(stored)) is None:
            return
        for firm in taken.forgotten:
            self.firms.pop(firm, None)
            self.versions.pop(firm, None)
        for update in taken.updates:
            state = self.session(update.firm, update.version)
            state.next_in, state.next_out = update.next_in, update.next_out
            state.unsent_from, state.undelivered = update.unsent_from, update.undelivered
            state.collected, state.missed_fill = update.collected, update.missed_fill
            state.last_logon = update.last_logon or state.last_logon
            if update.carried is not None:
                state.index = update.carried
            elif update.reused_from:
                message_index.cut(state.index, update.reused_from)
            if update.messages:
                message_index.add(state.index, update.messages, position)
        self.versions |= taken.versions
        if taken.options is not None:
            self.options = taken.options

    def pinned(self) -> set[int]:
        """The journals to keep beyond the usual number."""
        pins, journals = self._pins(), self.folder.journals()
        kept_anyway = journals[-self._keep :]
        # One snapshot's grace, in case a resend has just been lost with its connection.
        wanted = {*self._pinned_before, *pins}.difference(kept_anyway)
        return drop_weakest(self.folder, wanted.intersection(journals), pins, self._max_pinned)

    def save(self, discarded: set[int]) -> StoreSnapshot:
        sessions = self.sessions()
        for state in sessions if discarded else ():
            state.index = [run for run in state.index if segment_of(run.position) not in discarded]
        self._pinned_before = sorted(self._pins())
        return StoreSnapshot(
            sessions=sessions,
            versions=self.versions,
            options=self.options,
            pinned=self._pinned_before,
        )

    def load(self, stored: Raw) -> None:
        saved = msgpack.decode(stored, type=StoreSnapshot)
        self.firms = {}
        for state in saved.sessions:
            self.firms.setdefault(state.firm, {})[state.version] = state
        self.versions, self.options = saved.versions, saved.options
        self._pinned_before = saved.pinned

    def _pins(self) -> dict[int, list[Pin]]:
        pins = defaultdict(list)
        for state in self.sessions():
            if state.undelivered[1]:
                firm, last = state.firm, state.last_logon
                regular = self.is_configured(firm) or bool(last and last.returning)
                pin = Pin(regular, state.missed_fill or self.has_open_orders(firm), firm)
                for segment in self.pinned_by(state):
                    pins[segment].append(pin)
        return pins

    def _unstored_reports(self, state: SessionState) -> list[StoredMessage]:
        messages = update.messages if (update := self._updates.get(state)) else ()
        return [each for each in messages if each.kind in REPORTS and each.seq > state.collected]

    def _load(self, state: SessionState, run: IndexRange) -> list[StoredMessage]:
        """The last result is kept, since paced output reads one range a little at a time."""
        key = state.firm, state.version, run.position, run.until
        if key != self._last_read[0]:
            if not self.folder.journal_path(segment_of(run.position)).exists():
                return []
            messages = []
            for stored in self.folder.gateway_parts(run.position, run.until):
                taken = _decode_update(stored)
                for update in taken.updates if taken else ():
                    if (update.firm, update.version) == key[:2]:
                        messages += update.messages
            self._last_read = key, messages
        return self._last_read[1]
