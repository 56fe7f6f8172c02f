"""A folder of format 1 opens as its release left it, whatever the rules have become."""

import hashlib
import json
import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import msgspec
import pytest
from msgspec import msgpack

from atrex.certify.record import command as recording
from atrex.certify.record.history import Wanted
from atrex.text import InputError
from engine.clock import iso
from engine.model.commands import Command
from engine.store import format1, migration, snapshot
from engine.store.folder import Folder
from engine.store.format1 import commands as old_commands
from engine.store.format1 import rules as old_rules
from engine.store.format1.market import Market as OldMarket
from engine.store.format1.settings import Setup as OldSetup
from engine.store.journal import Journal
from engine.store.recovery import recover
from gateway.fix.session.message_store import MessageStore
from gateway.web import views
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds
from tests.engine.store.make_corrected_folder import SAMPLE, SERIES
from tests.engine.store.pictures import picture, stored
from tests.support.venue import Venue

EXPECTED = json.loads((SAMPLE / "expected.json").read_text())


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "data")


def opened(folder):
    journal = Journal(folder)
    try:
        return recover(journal, MessageStore(journal), None)[0]
    finally:
        journal.close()


def queues(book):
    return [[i for _, level in side.depth() for i in level] for side in (book.bids, book.asks)]


def as_then(view, then):
    """Later releases may say more."""
    return {key: view[key] for key in then}


def check_as_the_release_left_it(market):
    assert len(market.orders) == len(EXPECTED["orders"]) > 10
    for then in EXPECTED["orders"]:
        assert as_then(views.order(market.orders[then["order_id"]]), then) == then
    for series, then in EXPECTED["books"].items():
        book = market.books.get(series)
        assert (queues(book) if book else [[], []]) == EXPECTED["queues"][series]
        now = views.book(market, series)
        for part in "bids", "asks", "pauses":
            assert now[part] == then[part]
        assert now["quote"]["condition"] == then["quote"]["condition"]
    for name, (then,) in EXPECTED["explained"].items():
        now = views.explanation(market.find("FIRM", name))
        steps = [[(step["time"], step["kind"]) for step in each["steps"]] for each in (now, then)]
        assert steps[0] == steps[1]
        assert as_then(now | {"steps": then["steps"]}, then) == then


def test_the_killed_sample_has_the_orders_priority_and_history_that_the_release_had(folder):
    check_as_the_release_left_it(opened(folder))
    assert Folder(folder).format(3) == 2
    check_as_the_release_left_it(opened(folder))
    for path in SAMPLE.glob("*-0*"):
        assert (folder / path.name).read_bytes() == path.read_bytes()


def test_its_reports_are_resent_as_they_were_and_it_trades_on():
    venue = Venue()
    shutil.copytree(SAMPLE, venue.data_dir)
    with venue:
        firm = venue.connect("FIRM")
        firm.seq = venue.firm(firm)["next_in"]
        firm.logon()
        resent = [list(each.of(34, 11, 17, 150, 32, 31, 58)) for each in firm.ask("2", "7=1|16=0|")]
        reports = [each for each in EXPECTED["reports"] if each[1]]
        assert [each for each in resent if each[1]][: len(reports)] == reports
        venue.call("POST", "/clock/advance", {"ms": 250})
        assert venue.call("GET", "/explain/pausing")[0]["resting_at"] == "1.10"


def test_an_order_that_stayed_behind_follows_the_market_only_once_its_series_is_used():
    venue = Venue()
    shutil.copytree(SAMPLE, venue.data_dir)
    with venue:
        assert venue.call("GET", "/explain/behind")[0]["resting_at"] == "0.99"
        quote = {"ask": "1.20", "ask_size": 5}
        venue.call("PUT", f"/away/AWAY1/quotes/{SERIES['repriced']}", quote)
        assert venue.call("GET", "/explain/behind")[0]["filled"] == 3


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_migration_that_is_cut_off_at_any_step_starts_again(tmp_path, monkeypatch, call):
    real = getattr(os, call)
    for survived in count():
        folder, calls = shutil.copytree(SAMPLE, tmp_path / str(survived)), count()

        def dying(*arguments, survived=survived, calls=calls):
            if next(calls) == survived:
                raise KeyboardInterrupt
            return real(*arguments)

        with monkeypatch.context() as patched, suppress(KeyboardInterrupt):
            patched.setattr(os, call, dying)
            opened(folder)
            break
        (folder / "draft.tmp").write_bytes(b"half a snapshot")
        check_as_the_release_left_it(opened(folder))
    assert survived >= 2


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(10))
def test_any_format_1_market_converts_to_one_that_trades_on(profile, seed):
    stream = Stream(profile, fixed_seeds(seed))
    old, commands = (
        OldMarket(msgpack.decode(msgpack.encode(stream.setup), type=OldSetup)),
        iter(stream),
    )
    for _, (command, _) in zip(range(30 + 3 * seed), commands, strict=False):
        with suppress(old_commands.RefusedError, msgspec.ValidationError):
            as_stored = msgpack.decode(msgpack.encode(command), type=old_commands.Command)
            old_rules.apply(old, as_stored, stream.now)
    new = snapshot.restore(stored(migration.convert(old)))
    assert list(new.orders) == list(old.orders)
    for series, was in old.books.items():
        if not was.idle:
            book = new.books[series]
            assert (queues(book), list(book.holds)) == (queues(was), list(was.holds))
            for side, then in (book.bids, was.bids), (book.asks, was.asks):
                assert set(side.period.posted if side.period else ()) == set(
                    then.pause.posted if then.pause else ()
                )
    for firm, used in old.client_ids.items():
        assert all(new.is_used(firm, name) for name in used)
    assert picture(snapshot.restore(stored(snapshot.save(new)))) == picture(new)
    stream.market = new
    assert sum(1 for _ in commands) > 10


def test_record_says_why_it_cannot_show_a_corrected_result_and_records_what_came_before(folder):
    for _ in "before the migration", "after it":
        with pytest.raises(InputError, match=r"earlier release did what the rules no longer do"):
            recording.scenarios(folder, Wanted(series=[SERIES["iso"]]), None)
        opened(folder)
    reader = Folder(folder)
    start = next(
        now
        for position, batch in reader.batches(1)
        for now, command in reader.read(batch.commands, list[tuple[int, Command]], position)
        if getattr(command, "client_id", "") == "timed-out"
    )
    text = recording.scenarios(folder, Wanted(until=start), None)
    assert f"Recorded from {iso(start)[:19]}" in text
    assert "routed: AWAY3 buy 5 @ 1.00" in text


def test_the_frozen_rules_are_as_released():
    source = b"".join(
        path.read_bytes() for path in sorted(Path(format1.__path__[0]).glob("[a-z]*.py"))
    )
    assert hashlib.sha256(source).hexdigest()[:16] == "fdc199c5446d97c6"
