"""What absent firms can make the exchange keep is bounded, shown, and can be forgotten."""

from contextlib import closing

import pytest

from engine.clock import Clock
from engine.core import Core
from engine.model.commands import AwayQuote
from engine.store.journal import Journal
from gateway.fix.session.message_store import MessageStore
from tests.engine.rules.defaults import make_setup
from tests.support.peer import SERIES, order
from tests.support.venue import Venue

pytestmark = pytest.mark.slow

SETTINGS = """
log_level = "warning"
journal_keep = 1
journal_keep_pinned = 2
max_known_firms = 6
[firms.LISTED]
"""


@pytest.fixture(scope="module")
def shared_venue():
    with Venue(settings=SETTINGS) as running:
        yield running


@pytest.fixture(autouse=True)
def _with_no_firm_known(venue):
    for each in venue.call("GET", "/firms"):
        venue.call("DELETE", f"/firms/{each['firm']}")


def throw_away(venue, peer=None, *more):
    """A firm that leaves an order to expire, and goes."""
    peer = peer or venue.connect()
    peer.logon()
    for each in order("a"), *more:
        peer.ask("D", each)
    peer.logout()
    venue.call("POST", "/end-of-day")
    return peer


def journals(venue):
    return sorted(path.name for path in venue.data_dir.glob("journal-*"))


def test_only_so_many_journals_are_pinned_and_each_by_a_named_firm(venue):
    firms = [throw_away(venue).firm for _ in range(5)]
    pinning = {
        each["firm"]: each["pinned_journals"] for each in venue.call("GET", "/firms?pinning=1")
    }
    assert pinning == {firm: [name] for firm, name in zip(firms[2:], journals(venue), strict=False)}
    assert len(journals(venue)) == 4
    assert [each["such_as"] for each in venue.logged("warning") if "journal" in each] == firms[:2]
    for firm in pinning:
        venue.call("DELETE", f"/firms/{firm}")
    for _ in range(2):
        venue.call("POST", "/end-of-day")
    assert len(journals(venue)) == 2


def away_with_a_fill(venue):
    peer = venue.logon()
    peer.ask("D", order("a"))
    peer.logout()
    venue.call("POST", f"/orders/{venue.open_orders()[-1]['order_id']}/fill")
    venue.call("POST", "/end-of-day")
    return peer


def away_on_its_second_day(venue):
    peer = venue.logon()
    peer.logout()
    venue.call("POST", "/end-of-day")
    return throw_away(venue, peer.connect())


def away_with_an_open_order(venue):
    peer = venue.connect()
    return throw_away(venue, peer, order("gtc", t59=1, t44="0.01"))


def away_and_configured(venue):
    return throw_away(venue, venue.connect("LISTED"))


@pytest.mark.parametrize(
    ("away", "missed"),
    [
        (away_with_a_fill, "F"),
        (away_on_its_second_day, "C"),
        (away_with_an_open_order, "C"),
        (away_and_configured, "C"),
    ],
)
def test_a_firm_that_is_merely_away_outlasts_throw_away_firms(venue, away, missed):
    peer = away(venue)
    for _ in range(5):
        throw_away(venue)
    assert len(journals(venue)) == 4
    seq = peer.connect().logon().seq
    resent = peer.ask("2", f"7={seq - 1}|16=0|")
    assert [each.of(11, 150) for each in resent if each[35] == "8"] == [("a", missed)]


def test_a_fill_that_has_to_go_is_an_error_that_names_the_firm():
    with Venue(settings=SETTINGS) as venue:  # of its own, since the shared one may log no error
        firms = [away_with_a_fill(venue).firm for _ in range(4)]
        assert [each["firm"] for each in venue.logged("error")] == firms[:1]


def test_beyond_the_limit_only_known_firms_log_on_until_one_is_forgotten(venue):
    first, *_ = (venue.logon() for _ in range(6))
    assert "limit of 6 known firms" in venue.connect().try_logon()[58]
    first.logout()
    first.connect().logon()
    assert venue.request("DELETE", f"/firms/{first.firm}").status_code == 409
    first.logout()
    venue.call("DELETE", f"/firms/{first.firm}")
    assert venue.request("DELETE", f"/firms/{first.firm}").status_code == 404
    venue.logon()
    assert len(venue.call("GET", "/firms?limit=2")) == 2


def test_a_forgotten_firm_starts_afresh_even_after_a_crash(venue):
    peer = venue.logon()
    peer.ask("D", order("a", t59=1))
    venue.call("PATCH", f"/firms/{peer.firm}", {"strategy": "DNR"})
    venue.drop(peer)
    venue.call("DELETE", f"/firms/{peer.firm}")
    venue.bounce()
    assert venue.open_orders() == venue.call("GET", "/firms") == []
    peer.connect().seq = 1
    assert peer.logon().seq == 1
    assert venue.firm(peer)["options"]["strategy"] == "SEEK"
    assert [each.of(35, 150) for each in peer.ask("D", order("a", t44="0.01"))] == [("8", "0")]


@pytest.mark.parametrize("traffic", ["heartbeats", "drifting away quotes"])
async def test_an_idle_exchange_keeps_a_folder_of_bounded_size(tmp_path, traffic):
    journal = Journal(tmp_path, keep=2, segment_bytes=5000)
    store, setup = MessageStore(journal, keep=2), make_setup()
    with closing(Core(setup, Clock(manual=True), journal, store)) as core:
        core.open()
        state = store.session("IDLE", "FIX.4.4")
        for _ in range(1500):
            if traffic == "heartbeats":
                state.next_in += 1
                store.update(state)
            else:
                core.submit(AwayQuote(setup.venues[0], SERIES, 100, 10, 105, 10))
            await core.catch_up()
        assert journal.journals()[-1] > 10
        assert len(journal.journals()) == len(journal.snapshots()) == 3
        assert journal.size() < 25_000
