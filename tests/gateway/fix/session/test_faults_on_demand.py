"""POST /firms/FIRM/faults."""

import time

import pytest

from tests.support.peer import Follower, order


@pytest.fixture
def trader(venue):
    peer = venue.logon(kind=Follower)
    peer.ask("D", order("a"))
    return peer


def test_corrupt_checksums(venue, firm):
    venue.fault(firm, corrupt_checksums=2)
    assert [firm.ask("D", order(name))[0].intact for name in "abc"] == [False, False, True]
    assert all(each.intact for each in firm.ask("2", "7=1|16=0|"))


def test_a_delay_holds_reports_and_keeps_their_order(venue, trader):
    venue.fault(trader, delay_ms=200)
    started = time.monotonic()
    assert [each.of(11, 34) for each in trader.ask("D", order("b"))] == [("b", "4")]
    assert time.monotonic() - started >= 0.2


def test_delayed_reports_that_a_disconnection_loses_are_sent_again(venue, trader):
    venue.fault(trader, delay_ms=600_000)
    trader.send("D", order("b"))
    venue.fault(trader, delay_ms=0, disconnect=True)
    assert trader.until_closed() == []
    trader.resume()
    assert [each.of(11, 43) for each in trader.reports] == [("a", None), ("b", "Y")]


def test_withheld_heartbeats_use_no_numbers(venue):
    peer = venue.connect()
    venue.fault(peer, withhold_heartbeats=True)
    peer.logon(heartbeat=1)
    assert [each.of(35, 34) for each in peer.until_closed()] == [("5", "2")]


def test_ignored_test_requests_use_no_numbers(venue, firm):
    venue.fault(firm, ignore_test_requests=True)
    firm.send("1", "112=anyone|")
    firm.send("D", order("a"))
    assert firm.receive().of(35, 34) == ("8", "2")
    venue.call("POST", "/reset")
    assert firm.drain() == []


def test_skipped_numbers_are_gap_filled(venue, trader):
    venue.fault(trader, skip=10)
    assert trader.ask("D", order("b"))[0].seq == 14
    assert [each[11] for each in trader.catch_up()] == ["a", "b"]


def test_a_duplicate_and_a_resend_keep_the_exec_id(venue, trader):
    exec_id = trader.reports[0][17]
    venue.fault(trader, duplicate=True)
    assert [each.of(34, 43, 97, 17) for each in trader.drain()] == [("2", "Y", None, exec_id)]
    for seq in "5", "7":
        venue.fault(trader, resend=True)
        (report,) = trader.drain()
        assert report.of(34, 43, 97, 17) == (seq, None, "Y", exec_id)
        assert report.raw.count(b"\x0197=") == 1


def test_numbers_set_back_are_used_again(venue, firm):
    for name in "ab":
        firm.ask("D", order(name))
    firm.ask("2", "7=1|16=0|")
    venue.fault(firm, next_out=3)
    assert firm.ask("D", order("c"))[0].seq == 3
    again = firm.ask("2", "7=2|16=0|")
    assert [each.of(34, 11) for each in again] == [("2", "a"), ("3", "c"), ("4", None)]


def test_expecting_a_lower_number_asks_for_a_resend(venue, trader):
    venue.fault(trader, next_in=2)
    assert [each[11] for each in trader.catch_up()] == ["a"]
    assert len(venue.open_orders()) == 1


def test_expecting_a_higher_number_logs_out(venue, firm):
    venue.fault(firm, next_in=40)
    firm.send("0")
    assert "expecting 40 but received 2" in firm.until_closed()[-1][58]


@pytest.mark.parametrize("answers", [True, False])
def test_a_logout_ends_the_session_whether_or_not_it_is_answered(venue, trader, answers):
    venue.fault(trader, logout="closing early")
    assert trader.receive().of(35, 58) == ("5", "closing early")
    if answers:
        trader.send("5")
    assert trader.until_closed() == []
    trader.resume()
    assert trader.ask("D", order("b"))[0][150] == "0"


def test_a_test_request(venue, firm):
    venue.fault(firm, test_request="there?")
    assert [each.of(35, 34, 112) for each in firm.drain()] == [("1", "2", "there?")]


def test_reset_sequence(venue, trader):
    venue.fault(trader, reset_sequence=True)
    assert trader.until_closed() == []
    again = venue.connect(trader.firm)
    assert again.logon().seq == 1
    again.drain()
    assert [each[35] for each in again.ask("2", "7=1|16=0|")] == ["4"]


@pytest.mark.parametrize("fault", ["duplicate", "resend", "disconnect"])
def test_a_fault_that_cannot_be_carried_out_changes_nothing(venue, fault):
    reply = venue.request("POST", "/firms/NOBODY/faults", {fault: True, "delay_ms": 5})
    assert reply.status_code == 409
    assert venue.call("GET", "/firms/NOBODY")["faults"]["delay_ms"] == 0
