"""What absent firms can make the exchange keep is bounded, shown, and can be forgotten."""

import pytest

from tests.support.peer import order
from tests.support.venue import Venue

SETTINGS = """
log_level = "warning"
journal_keep = 1
journal_keep_pinned = 2
max_known_firms = 6
"""


@pytest.fixture(scope="module")
def shared_venue():
    with Venue(settings=SETTINGS) as running:
        yield running


@pytest.fixture(autouse=True)
def _with_no_firm_known(venue):
    for each in venue.call("GET", "/firms"):
        venue.call("DELETE", f"/firms/{each['firm']}")


def throw_away(venue):
    """A firm that leaves an order to expire, and never comes back."""
    peer = venue.logon()
    peer.ask("D", order("a"))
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


@pytest.mark.slow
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
