"""The sessions in a folder of format 1: which may start again from 1, and what then follows."""

import shutil
from datetime import UTC

import pytest
from msgspec import Raw, msgpack

from engine.store.folder import Batch, Folder, position_of
from engine.store.journal import Journal
from engine.store.recovery import recover
from gateway.fix.session.message_index import StoredMessage
from gateway.fix.session.message_store import LastLogon, MessageStore
from gateway.fix.session.upgrade import complete_sessions
from tests.support.paths import ROOT

TODAY = LastLogon(0, "2027-01-05")
SAMPLE = ROOT / "tests/engine/store/format-1"


def completed(folder):
    journal = Journal(folder)
    try:
        recover(journal, store := MessageStore(journal), None)
        complete_sessions(store, TODAY, UTC)
        return {state.firm: state for state in store.sessions()}
    finally:
        journal.close()


def test_the_stored_sample(tmp_path):
    sessions = completed(shutil.copytree(SAMPLE, tmp_path / "data"))
    # Each of these logged on after the sample's end of day.
    assert [sessions[firm].last_logon.trading_day for firm in ("OLD", "NEW", "GONE")] == [0, 0, 0]
    assert not any(state.collected for state in sessions.values())
    assert sessions["GONE"].undelivered == (4, 4)  # the cancel on disconnect


class Journals(Folder):
    """Each is given as its records: the firm that logs on, or `close` for the end of a day."""

    def __init__(self, *journals):
        self._journals = journals

    def journals(self):
        return list(range(len(self._journals)))

    def batches(self, segment):
        for word in self._journals[segment].split():
            close = word == "close"
            commands = [(0, ["EndOfDay"] if close else ["Disconnect", "EndOfDay"])]
            gateway = None if close else [[], {word: "FIX.4.4"}, None]
            yield 0, Batch(Raw(msgpack.encode(commands)), Raw(msgpack.encode(gateway)))


@pytest.mark.parametrize(
    ("journals", "day"),
    [
        (("A", "B"), 0),
        (("A close", ""), -1),
        (("A close", "B", "B"), -1),
        (("A close", "A", "B"), 0),
        (("close", "A close", "B"), -1),
        (("B close A",), 0),
    ],
)
def test_a_day_that_ended_before_the_upgrade_counts(journals, day):
    store = MessageStore(Journals(*journals))
    (state := store.session("A", "FIX.4.4")).next_in = 5
    complete_sessions(store, TODAY, UTC)
    assert state.last_logon == LastLogon(day, TODAY.date)


def test_a_fill_made_today_does_not_hide_that_the_firm_left_yesterday(monkeypatch):
    store = MessageStore(Journals("A"))
    state = store.session("A", "FIX.4.4")
    sent = [
        StoredMessage(2, "8", "20270104-20:00:00.000", ""),
        StoredMessage(4, "8", "20270105-14:30:00.000", ""),
    ]
    store.update(state).messages += sent
    state.next_in, state.next_out, state.unsent_from = 4, 5, 4
    store.take(position_of(0, 0))
    monkeypatch.setattr(store, "_load", lambda *_: sent)
    complete_sessions(store, TODAY, UTC)
    assert (state.last_logon.date, state.undelivered) == ("2027-01-04", (4, 4))
