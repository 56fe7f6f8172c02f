"""Completes the sessions of a format 1 folder, which recorded neither receipts nor logon times."""

from contextlib import suppress
from datetime import UTC, datetime, tzinfo

from msgspec import Raw, Struct, msgpack

from engine.store.folder import Batch, Folder
from engine.store.records import DataError
from gateway.fix.session.message_store import LastLogon, MessageStore, SessionState

_END_OF_DAY = msgpack.encode(["EndOfDay"])


class _Logons(Struct, array_like=True):
    """A StoreUpdate, without the cost of reading its messages."""

    updates: Raw
    versions: dict[str, str]


_decode_logons = msgpack.Decoder(_Logons | None).decode


def complete_sessions(store: MessageStore, today: LastLogon, zone: tzinfo) -> None:
    """No report counts as collected. When each firm last logged on is read from the journals."""
    sessions = [s for s in store.sessions() if s.last_logon is None and (s.next_in > 1 or s.index)]
    if not sessions:
        return
    recent = _logons_since_end_of_day(store.folder)
    for state in sessions:
        day_has_ended = recent is not None and (state.firm, state.version) not in recent
        seen = _last_seen(store, state)
        date = seen.astimezone(zone).date().isoformat() if seen else today.date
        store.set_last_logon(state, LastLogon(today.trading_day - day_has_ended, date))
        if state.index and 0 < state.unsent_from <= state.index[-1].last:
            store.mark_undelivered(state, state.unsent_from, state.index[-1].last)


def _logons_since_end_of_day(folder: Folder) -> set[tuple[str, str]] | None:
    """Firms and their versions. None if no day ends in the journals that are left."""
    later: set[tuple[str, str]] = set()
    for segment in reversed(folder.journals()):
        logons: set[tuple[str, str]] = set()
        day_ended = False
        with suppress(DataError, OSError):  # a start does not depend on the older journals
            for _, batch in folder.batches(segment):
                if _ends_day(batch):
                    logons, day_ended = set(), True
                if update := _decode_logons(batch.gateway):
                    logons.update(update.versions.items())
        later |= logons
        if day_ended:
            return later
    return None


def _ends_day(batch: Batch) -> bool:
    commands = msgpack.decode(batch.commands, type=list[tuple[int, Raw]])
    return any(bytes(command) == _END_OF_DAY for _, command in commands)


def _last_seen(store: MessageStore, state: SessionState) -> datetime | None:
    """When the last message before it left was sent; failing that, the first one since."""
    if not state.index:
        return None
    left_at = state.unsent_from or state.next_out
    run = next((run for run in reversed(state.index) if run.first < left_at), state.index[0])
    with suppress(DataError, OSError):
        messages = list(store.read(state, run.first, min(run.last, max(left_at - 1, run.first))))
        if messages:
            sent_at = messages[-1].sent_at[:17]
            return datetime.strptime(sent_at, "%Y%m%d-%H:%M:%S").replace(tzinfo=UTC)
    return None
