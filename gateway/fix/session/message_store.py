"""What outlives a connection: sequence numbers, the messages sent, and firms' changed options.

It is stored in the journal, in the same record as the commands that caused it. The structs here
are part of that format: add fields last, with a default.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import Any

from msgspec import Raw, Struct, field, msgpack

from engine.store.journal import Folder, segment_of

Options = dict[str, dict[str, Any]]  # by firm

# Records this close share a stretch, which keeps the index small and a lookup short.
_STRETCH_BYTES = 1 << 16


class Kept(Struct, array_like=True, frozen=True, gc=False):
    """A message that has been sent, as it is stored for a resend."""

    seq: int
    kind: str
    sent_at: str
    body: str


class Stretch(Struct, array_like=True, gc=False):
    """Where in the journal a run of one session's messages is."""

    first: int
    last: int
    position: int  # of its first record
    until: int  # and of its last
    cut: bool = False  # its records hold later numbers, which have been used again


class Account(Struct, array_like=True, eq=False):
    """One firm's session in one FIX version."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0  # the first number used since the firm left; 0 while it is here
    owed: tuple[int, int] = (0, 0)  # what it missed while away, and has not asked for since
    stretches: list[Stretch] = field(default_factory=list)


class Entry(Struct, array_like=True):
    """What one batch changed in one account."""

    firm: str
    version: str
    next_in: int = 1
    next_out: int = 1
    unsent_from: int = 0
    owed: tuple[int, int] = (0, 0)
    forget_from: int = 0  # these numbers will be used again
    kept: list[Kept] = field(default_factory=list)


class Changes(Struct, array_like=True):
    entries: list[Entry]
    latest: dict[str, str]
    options: Options | None


class Saved(Struct):
    accounts: list[Account]
    latest: dict[str, str]
    options: Options


_decode_changes = msgpack.Decoder(Changes | None).decode


class Ledger:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.accounts: dict[tuple[str, str], Account] = {}
        self.latest: dict[str, str] = {}  # the version in which each firm last logged on
        self.options: Options = {}
        self.before_take: Callable[[], None] = lambda: None
        self._entries: dict[Account, Entry] = {}
        self._new_latest: dict[str, str] = {}
        self._options_changed = False

    def account(self, firm: str, version: str) -> Account:
        if (account := self.accounts.get((firm, version))) is None:
            account = self.accounts[firm, version] = Account(firm, version)
        return account

    def current(self, firm: str) -> Account | None:
        return self.accounts.get((firm, self.latest.get(firm, "")))

    def arrive(self, account: Account) -> None:
        self.latest[account.firm] = self._new_latest[account.firm] = account.version
        entry, since = self.entry(account), account.unsent_from
        stored = account.stretches[-1].last if account.stretches and not entry.forget_from else 0
        newest = entry.kept[-1].seq if entry.kept else stored
        if 0 < since <= newest:
            account.owed = account.owed[0] or since, newest
        account.unsent_from = 0

    def resent(self, account: Account, last: int) -> None:
        if 0 < account.owed[1] <= last:
            account.owed = 0, 0
            self.entry(account)

    def entry(self, account: Account) -> Entry:
        """Marks the account as changed."""
        if (entry := self._entries.get(account)) is None:
            entry = self._entries[account] = Entry(account.firm, account.version)
        return entry

    def forget(self, account: Account, first: int) -> None:
        entry = self.entry(account)
        entry.forget_from = min(entry.forget_from or first, first)
        entry.kept = [kept for kept in entry.kept if kept.seq < first]
        if first <= account.owed[0]:
            account.owed = 0, 0

    def set_options(self, options: Options) -> None:
        self._options_changed |= options != self.options
        self.options = options

    def read(self, account: Account, first: int, last: int) -> Iterator[Kept]:
        """The stored messages in a range, in order."""
        start = bisect_left(account.stretches, first, key=lambda stretch: stretch.last)
        for stretch in account.stretches[start:]:
            if stretch.first > last:
                return
            if not self.folder.journal_path(segment_of(stretch.position)).exists():
                continue
            upto = min(last, stretch.last)
            for stored in self.folder.ledgers(stretch.position, stretch.until):
                changes = _decode_changes(stored)
                for entry in changes.entries if changes else ():
                    if (entry.firm, entry.version) == (account.firm, account.version):
                        yield from (kept for kept in entry.kept if first <= kept.seq <= upto)

    # The core's side; see engine.core.Ledger.

    def take(self, position: int) -> Changes | None:
        self.before_take()
        if not (self._entries or self._options_changed):
            return None
        for account, entry in self._entries.items():
            entry.next_in, entry.next_out = account.next_in, account.next_out
            entry.unsent_from, entry.owed = account.unsent_from, account.owed
            _index(account, entry, position)
        options = self.options if self._options_changed else None
        changes = Changes(list(self._entries.values()), self._new_latest, options)
        self._entries, self._new_latest, self._options_changed = {}, {}, False
        return changes

    def replay(self, stored: Raw, position: int) -> None:
        if (changes := _decode_changes(stored)) is None:
            return
        for entry in changes.entries:
            account = self.account(entry.firm, entry.version)
            account.next_in, account.next_out = entry.next_in, entry.next_out
            account.unsent_from, account.owed = entry.unsent_from, entry.owed
            _index(account, entry, position)
        self.latest |= changes.latest
        if changes.options is not None:
            self.options = changes.options

    def pinned(self) -> set[int]:
        """Reports wait for an absent firm for as long as it takes."""
        return {
            segment_of(stretch.position)
            for account in self.accounts.values()
            for stretch in account.stretches
            if 0 < account.unsent_from <= stretch.last
            or (account.owed[0] <= stretch.last and stretch.first <= account.owed[1])
        }

    def save(self, discarded: set[int]) -> Saved:
        for account in self.accounts.values() if discarded else ():
            kept = (
                each for each in account.stretches if segment_of(each.position) not in discarded
            )
            account.stretches = list(kept)
        return Saved(list(self.accounts.values()), self.latest, self.options)

    def load(self, stored: Raw) -> None:
        saved = msgpack.decode(stored, type=Saved)
        self.accounts = {(each.firm, each.version): each for each in saved.accounts}
        self.latest, self.options = saved.latest, saved.options


def _index(account: Account, entry: Entry, position: int) -> None:
    stretches = account.stretches
    if entry.forget_from:
        while stretches and stretches[-1].first >= entry.forget_from:
            stretches.pop()
        if stretches and stretches[-1].last >= entry.forget_from:
            stretches[-1].last, stretches[-1].cut = entry.forget_from - 1, True
    if not entry.kept:
        return
    if stretches and position - (run := stretches[-1]).position < _STRETCH_BYTES and not run.cut:
        run.last, run.until = entry.kept[-1].seq, position
    else:
        stretches.append(Stretch(entry.kept[0].seq, entry.kept[-1].seq, position, position))
