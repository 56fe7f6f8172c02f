"""No run of refused Logons costs a client a report, and the reason can always be found."""

import psutil
import pytest

from atrex.testing import Exchange, LogonError
from tests.support.command import atrex as command
from tests.support.local import eventually
from tests.support.peer import SERIES, order

STALE = {"sent_at": "20200101-00:00:00"}


def refused(peer, fields="", **header):
    """What a Logon draws before its connection is closed."""
    peer.connect().send("A", f"98=0|108=0|{fields}", **header)
    return peer.until_closed()


def reason(venue, peer):
    return venue.firm(peer)["last_refusal"]["reason"]


@pytest.fixture
def absent(venue):
    """A firm that logged out cleanly, with an order at rest."""
    peer = venue.logon()
    peer.ask("D", order("a"))
    peer.logout()
    return peer


@pytest.mark.parametrize(("fields", "header"), [("", {}), ("141=Y|", {}), ("", STALE)])
def test_a_second_connection_is_closed_with_no_message(venue, firm, fields, header):
    firm.ask("D", order("a"))
    for version in "FIX.4.2", "FIX.4.4":
        assert refused(venue.connect(firm.firm, version), fields, **header) == []
    assert ("SendingTime" if header else "already logged on") in reason(venue, firm)
    assert venue.logged("warning")[-1]["reason"] == reason(venue, firm)
    assert [each[35] for each in firm.drain()] == ([] if header else ["1"])  # only a valid one
    assert firm.ask("2", "7=2|16=2|")[0][11] == "a"


def test_a_second_logon_drops_the_old_link_only_if_that_is_silent(venue):
    alive, dead = venue.logon(), venue.logon()
    for peer in alive, dead:
        assert refused(venue.connect(peer.firm)) == []
    alive.send("0", f"112={alive.receive()[112]}|")
    assert [each[35] for each in dead.until_closed()] == ["1"]
    assert "no answer to a TestRequest" in venue.logged("warning")[-1]["reason"]
    assert alive.drain() == []
    assert dead.connect().logon().seq == 3


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux lists a socket's timers")
def test_tcp_keepalive_is_on(venue):
    port = venue.logon().socket.getsockname()[1]
    ends = [f"0100007F:{each:04X}" for each in (venue.fix_port, port)]

    def timer():
        with open("/proc/net/tcp") as table:  # noqa: PTH123
            return next(row[5][:2] for row in map(str.split, table) if row[1:3] == ends)

    eventually(lambda: timer() == "02")


def test_with_no_report_waiting_the_logout_uses_one_of_our_numbers(venue, absent):
    logouts = [refused(absent, **STALE)[0] for _ in range(3)]
    assert [each.of(35, 34) for each in logouts] == [("5", "5"), ("5", "6"), ("5", "7")]
    assert logouts[0][58] == reason(venue, absent)
    assert absent.connect().logon().seq == 8


@pytest.mark.parametrize(("fields", "header"), [("", STALE), ("789=50|", {}), ("108=x|", {})])
def test_with_a_report_waiting_there_is_no_logout(venue, absent, fields, header):
    venue.logon().ask("D", order("x", t54=2))
    assert refused(absent, fields, **header) == []
    assert reason(venue, absent)
    assert absent.connect().logon().seq == 6


def test_a_report_that_was_written_may_still_be_waiting(venue):
    peer = venue.logon()
    peer.ask("D", order("a"))
    venue.drop(peer)
    assert refused(peer, **STALE) == []


def test_a_garbled_logon_is_no_exception(venue, absent):
    venue.logon().ask("D", order("x", t54=2))
    absent.connect().write(absent.encode("A", "98=0|108=0|")[:-4] + b"999\x01")
    assert absent.until_closed() == []
    assert "CheckSum(10)" in reason(venue, absent)


@pytest.mark.parametrize(("fields", "header"), [("", {}), ("", STALE), ("141=Y|", STALE)])
def test_a_number_too_low_or_a_reset_gets_its_logout_all_the_same(venue, absent, fields, header):
    venue.logon().ask("D", order("x", t54=2))
    (logout,) = refused(absent, fields, seq=1, **header)
    assert logout.of(35, 34, 58) == ("5", "6", reason(venue, absent))


def test_a_stranger_is_told_and_shown_but_not_remembered(venue):
    stranger = venue.connect()
    assert [refused(stranger, **STALE)[0].seq for _ in range(2)] == [1, 1]
    assert "SendingTime" in reason(venue, stranger)
    assert stranger.firm in [each["firm"] for each in venue.call("GET", "/firms?refused=true")]
    assert stranger.firm not in [each["firm"] for each in venue.call("GET", "/firms")]


def test_no_logout_of_ours_overtakes_a_gap_that_the_client_has_yet_to_ask_for(venue, absent):
    venue.logon().ask("D", order("x", t54=2))
    absent.connect().logon()
    absent.send("0", seq=1)
    assert absent.until_closed() == []
    assert "too low" in venue.logged("warning")[-1]["reason"]


def test_a_strict_firm_has_its_logon_checked(venue):
    peer = venue.connect()
    venue.call("PATCH", f"/firms/{peer.firm}", {"strict": True})
    assert "Price(44)" in refused(peer, "44=1|")[0][58]


async def test_the_client_and_the_command_fetch_the_reason(venue):
    peer = venue.logon()
    async with Exchange(venue) as exchange:
        with pytest.raises(LogonError) as refusal:
            await exchange.client(peer.firm)
    assert refusal.value.reason == f"{peer.firm} is already logged on, on another connection"
    peer.drain()
    flags = "--firm", peer.firm, "--data-dir", str(venue.data_dir)
    assert refusal.value.reason in command("send", "buy", "1", SERIES, "1.00", *flags).stderr
