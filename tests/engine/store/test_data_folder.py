"""The stored files: an earlier release's, torn ones, damaged ones, and a disk that fills."""

import os
import resource
import shutil
import signal
import sys
from pathlib import Path
from typing import get_args

import pytest

from atrex.testing.process import StartError
from engine.model.commands import Command, MoveClock
from engine.model.state import MarketState
from engine.store import records, recovery
from engine.store.folder import Folder
from engine.store.journal import Journal
from engine.store.records import DataError
from gateway.fix.session.message_store import MessageStore
from tests.engine.store.make_stored_folder import LEGS, OTHER, PAUSED
from tests.engine.store.pictures import picture
from tests.support.peer import Follower, order
from tests.support.venue import Venue

JOURNAL, SNAPSHOT = "journal-000003.log", "snapshot-000003.bin"


@pytest.fixture(params=range(1, records.FORMAT + 1), ids="format-{}".format)
def sample(request):
    return Path(__file__).with_name(f"format-{request.param}")


@pytest.fixture
def offsets(sample):
    return [offset for offset, _ in records.scan(sample / JOURNAL)]


@pytest.fixture
def folder(sample, tmp_path):
    return shutil.copytree(sample, tmp_path / "data")


@pytest.fixture
def stopped(sample):
    """An exchange that will start on a copy of the sample."""
    venue = Venue()
    shutil.copytree(sample, venue.data_dir)
    yield venue
    venue.close()


def recover(folder):
    journal = Journal(folder)
    try:
        journal.market, _ = recovery.recover(journal, MessageStore(journal), None)
    finally:
        journal.close()
    return journal


def first_orders(venue):
    """Those that the sample of every format has."""
    return [each for each in venue.open_orders() if each["firm"] != "MORE"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*-0*")}


def flip(path, at):
    data = bytearray(path.read_bytes())
    data[at] ^= 0x04
    path.write_bytes(data)


def test_the_sample_holds_every_kind_of_command_of_its_format(sample):
    files, stored = Folder(sample), list[tuple[int, Command]]
    batches = (each for n in (1, 2, 3) for each in files.batches(n))
    kinds = {type(c) for at, batch in batches for _, c in files.read(batch.commands, stored, at)}
    assert kinds >= set(get_args(Command)[:19])


@pytest.mark.slow
def test_a_new_day_brings_every_report_that_the_sample_does_not_show_as_collected(sample, stopped):
    """Format 1 did not record what was collected, so none of it counts."""
    stopped.start()
    old = stopped.connect("OLD", "FIX.4.2")
    old.seq = stopped.firm(old)["next_in"]
    old.logon()
    stored = [each[17] for each in old.ask("2", "7=1|16=0|") if each[35] == "8"]
    stopped.drop(old)
    stopped.call("POST", "/end-of-day")
    old.connect().seq = 1
    assert old.logon().seq == 1
    carried = old.drain()
    assert {each[97] for each in carried} == {"Y"}
    assert [each[150] for each in carried[-2:]] == ["C", "C"]
    expected = stored if sample.name == "format-1" else stored[len(stored) + 2 - len(carried) :]
    assert [each[17] for each in carried[:-2]] == expected


def test_the_sample_opens_with_all_that_it_held(stopped):
    stopped.start()
    facts = "firm", "cl_ord_id", "time_in_force", "leaves", "resting_at"
    assert [tuple(map(each.get, facts)) for each in reversed(first_orders(stopped))] == [
        ("OLD", "gtc", "GTC", 5, "1.00"),
        ("OLD", "resting", "DAY", 5, "1.00"),
        ("NEW", "q1", "DAY", 7, "0.50"),
        ("NEW", "q1", "DAY", 8, "2.00"),
        ("NEW", "far", "DAY", 5, "1.50"),
        ("OLD", "posted", "DAY", 5, "1.00"),
    ]
    assert stopped.call("GET", f"/books/{PAUSED}")["quote"]["condition"] == "X"
    assert stopped.call("GET", "/settings")["max_spread"] == "0.75"
    assert stopped.call("GET", "/firms/GONE")["options"]["cancel_on_disconnect"]
    assert stopped.call("GET", "/explain/routed")[0]["status"] == "filled"
    old = stopped.connect("OLD", "FIX.4.2")
    old.seq = stopped.firm(old)["next_in"]
    old.logon()
    stored = [each for each in old.ask("2", "7=1|16=0|") if each[35] == "8"]
    assert [each.of(11, 150) for each in stored] == [
        *(("gtc", "0"), ("yesterday", "0"), ("yesterday", "C"), ("resting", "0")),
        *(("posted", "0"), ("posted", "1"), ("posted", "D"), ("posted", "D")),
    ]
    assert stored[0].of(17, 1) == ("1", "caf\xe9")
    fills = old.ask("D", order("sell", t55=OTHER, t54=2, t38=6))
    assert [each.of(11, 32) for each in fills if each[54] == "1"] == [
        *(("gtc", "5"), ("resting", "1"))
    ]


@pytest.mark.parametrize("sample", range(2, records.FORMAT + 1), indirect=True)
def test_the_sample_keeps_the_later_order_types_and_the_operators_records(stopped):
    stopped.start()
    trades = stopped.call("GET", "/trades?firm=MORE")
    assert [(each["size"], each["price"], each["state"]) for each in trades] == [
        (2, "0.99", "corrected"),
        (1, "1.00", "busted"),
    ]
    assert stopped.call("GET", f"/books/{LEGS[0]}")["bids"] == [{"price": "1.00", "size": 2}]

    def still_open():
        return [each["cl_ord_id"] for each in stopped.call("GET", "/orders?firm=MORE")]

    assert still_open() == ["spread", "dated", "stop", "reserve"]
    firm, other = stopped.connect("MORE"), stopped.logon()
    firm.logon("141=Y|")
    assert firm.ask("D", order("unlucky"))[0][58].startswith("OPERATOR")
    other.ask("D", order("all-of-it", t55=LEGS[0], t54=2, t38=17))
    other.ask("D", order("electing", t55=LEGS[0], t44="1.10"))
    assert stopped.call("GET", "/explain/stop")[0]["resting_at"] == "1.20"
    stopped.call("POST", "/end-of-day")
    assert still_open() == ["dated"]


@pytest.mark.parametrize("zeros", [0, 4096])
def test_a_last_record_cut_anywhere_is_dropped(sample, folder, offsets, zeros):
    whole = (sample / JOURNAL).read_bytes()
    for end in range(offsets[-1] + 1, len(whole), 3):
        (folder / JOURNAL).write_bytes(whole[:end] + bytes(zeros))
        journal = Journal(folder)
        journal.latest()
        assert len(list(journal.replay())) == len(offsets) - 1
        journal.close()
        assert journal.torn.offset == offsets[-1]
        assert (folder / JOURNAL).read_bytes() == whole[: offsets[-1]]


@pytest.mark.parametrize("record", [0, 7, -1])
@pytest.mark.parametrize("byte", [0, 3, 5, 9, 12, 20])
def test_a_flipped_bit_in_any_whole_record_stops_the_start(folder, offsets, record, byte):
    flip(folder / JOURNAL, offsets[record] + byte)
    before = contents(folder)
    with pytest.raises(DataError, match=f"{JOURNAL} is damaged at offset {offsets[record]}:"):
        recover(folder)
    assert contents(folder) == before


def later_format(path):
    path.write_bytes(b"ATREX 9999" + path.read_bytes()[10:])


@pytest.mark.parametrize(
    ("name", "harm", "says"),
    [
        (SNAPSHOT, lambda path: flip(path, 500), "is damaged at offset"),
        (SNAPSHOT, lambda path: os.truncate(path, 500), "is damaged at offset"),
        (SNAPSHOT, lambda path: os.truncate(path, 11), "is damaged at offset 11"),
        (SNAPSHOT, later_format, "has format 9999.*use a later release"),
        (JOURNAL, later_format, "has format 9999.*use a later release"),
        (JOURNAL, lambda path: os.truncate(path, 0), "is damaged at offset 0"),
        (JOURNAL, Path.unlink, "is missing"),
    ],
)
def test_other_damage_names_the_file_and_changes_nothing(folder, name, harm, says):
    harm(folder / name)
    before = contents(folder)
    with pytest.raises(DataError, match=f"{name} {says}"):
        recover(folder)
    assert contents(folder) == before


def test_a_missing_snapshot_stops_the_start_unless_the_journals_stand_in_for_it(sample, folder):
    whole = recover(shutil.copytree(sample, folder / "whole")).market
    (folder / SNAPSHOT).unlink()
    if sample.name == "format-1":
        with pytest.raises(DataError, match=f"{SNAPSHOT} is missing"):
            recover(folder)
    else:
        assert picture(recover(folder).market) == picture(whole)


def test_a_crash_while_a_snapshot_was_being_written(sample, folder):
    (folder / "journal-000004.log").write_bytes(records.HEADER)
    (folder / "draft.tmp").write_bytes(b"half a snapshot")
    assert recover(folder).position == recover(shutil.copytree(sample, folder / "as-was")).position


@pytest.mark.slow
def test_serve_with_damage_then_a_torn_tail_then_a_rival_then_fresh(sample, offsets, stopped):
    path = stopped.data_dir / JOURNAL
    flip(path, offsets[1] + 15)
    with pytest.raises(StartError, match=f"{JOURNAL} is damaged at offset {offsets[1]}.*--fresh"):
        stopped.start()
    assert "Traceback" not in stopped.log.read_text()

    path.write_bytes((sample / JOURNAL).read_bytes()[:-3])
    stopped.start()
    warning = stopped.logged("warning")[0]
    assert (warning["file"], warning["offset"]) == (str(path), offsets[-1])

    rival = Venue("--fresh", "--data-dir", str(stopped.data_dir))
    with pytest.raises(StartError, match="in use by another exchange"), rival:
        pass
    assert len(first_orders(stopped)) == 6
    assert (stopped.data_dir / SNAPSHOT).exists()

    stopped.flags.append("--fresh")
    stopped.bounce()
    assert stopped.open_orders() == stopped.call("GET", "/firms") == []
    assert stopped.connect("OLD", "FIX.4.2").logon().seq == 1


@pytest.mark.parametrize("fsync", [False, True])
def test_fsync_covers_each_record_and_one_that_fails_is_taken_back(folder, monkeypatch, fsync):
    journal, synced = Journal(folder, fsync=fsync), []
    journal.latest()
    list(journal.replay())
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    journal.append([(1, MoveClock())], None, MarketState())
    assert synced == [(folder / JOURNAL).stat().st_size] * fsync
    if fsync:
        before = contents(folder)
        monkeypatch.setattr(os, "fsync", lambda _: os.fstat(-1))
        with pytest.raises(OSError, match="Bad file"):
            journal.append([(2, MoveClock())], None, MarketState())
        assert contents(folder) == before
    journal.close()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
@pytest.mark.parametrize("during", ["the journal", "a snapshot"])
def test_a_full_disk_stops_order_entry_and_a_restart_loses_nothing(during):
    with Venue(settings='log_level = "warning"') as venue:
        peer, names = venue.logon(kind=Follower), [f"o{n}" for n in range(90)]
        for name in names[:50]:
            peer.ask("D", order(name, t44="0.10", t59=1))
        venue.call("POST", "/end-of-day")
        resource.prlimit(venue.popen.pid, resource.RLIMIT_FSIZE, (4000, 4000))
        if during == "a snapshot":
            assert venue.request("POST", "/end-of-day").status_code == 503
        peer.write(b"".join(peer.encode("D", order(name, t44="0.10")) for name in names[50:]))
        logout = peer.until_closed()[-1]
        assert logout[58].startswith(f"order entry has stopped: cannot write {during} in ")
        assert logout[58].endswith("File too large")
        assert venue.connect().try_logon()[58] == logout[58]
        assert venue.request("GET", "/health").json()["down"]["fix"] == logout[58]
        assert venue.request("POST", "/roots/XYZ/halt").status_code == 503
        venue.bounce(signal.SIGTERM)
        peer.resume()
        assert [each.of(11, 150) for each in peer.reports] == [(name, "0") for name in names]
        assert len(venue.open_orders()) == len(names)
