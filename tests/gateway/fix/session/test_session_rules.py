"""Logons, sequence numbers, gaps, resends and heartbeats."""

import socket
from contextlib import suppress

import pytest

from tests.support.local import eventually
from tests.support.peer import Follower, order, stamp


def numbers(venue, peer):
    state = venue.firm(peer)
    return state["next_in"], state["next_out"]


@pytest.mark.parametrize(
    ("fields", "header"),
    [("", {"sent_at": "20200101-00:00:00"}), ("", {"target": "ELSE"}), ("789=7|", {})],
)
@pytest.mark.parametrize("in_session", [False, True])
def test_a_refused_reset_resets_nothing(venue, fields, header, in_session):
    peer = venue.logon()
    peer.ask("D", order("a"))
    if not in_session:
        venue.drop(peer)
        peer.connect()
    assert peer.try_logon(f"141=Y|{fields}", seq=1, **header)[35] == "5"
    assert peer.connect().logon().seq == 5
    assert peer.ask("2", "7=2|16=2|")[0][11] == "a"


@pytest.mark.parametrize("kind", ["A", "0"])
def test_a_number_that_is_too_low(venue, firm, kind):
    firm.drain()
    if kind == "A":
        venue.drop(firm)
        firm.connect()
    firm.send(kind, "98=0|108=0|" if kind == "A" else "", seq=1)
    (logout,) = firm.until_closed()
    assert "expecting 3 but received 1" in logout[58]
    assert "ResetSeqNumFlag(141)=Y" in logout[58]
    firm.connect().seq = 1
    assert firm.logon("141=Y|").of(34, 141) == ("1", "Y")
    assert firm.drain() == []


def test_messages_after_a_gap_wait_and_keep_their_order(firm):
    firm.seq += 2
    firm.send("D", order("c"))
    firm.send("D", order("d", t44="x"))
    firm.send("D", order("e"))
    assert firm.receive().of(35, 7, 16) == ("2", "2", "0")
    firm.send_again("D", order("a"), 2)
    firm.send_again("4", "123=Y|36=4|", 3)
    firm.send_again("D", order("c"), 4)
    assert [each.of(11, 45) for each in firm.drain()] == [
        *(("a", None), ("c", None), (None, "5"), ("e", None))
    ]


def test_a_reject_after_a_gap_does_not_stand_in_for_the_missing_order(firm):
    firm.seq += 1
    firm.send("3", "45=1|")
    firm.send_again("D", order("a"), 2)
    assert [each.of(35, 11) for each in firm.drain()] == [("2", None), ("8", "a")]


def test_a_logout_after_a_gap_does_not_stand_in_for_the_missing_order(firm):
    firm.seq += 1
    firm.logout()
    firm.connect().logon()
    assert firm.receive().of(35, 7) == ("2", "2")


def test_a_sequence_reset_does_not_displace_an_order_that_waits(firm):
    firm.send("D", order("a"), seq=5)
    firm.send("4", "36=3|", seq=5)
    firm.send_again("4", "123=Y|36=5|", 3)
    firm.seq = 6
    assert [each.of(35, 11) for each in firm.drain()] == [("2", None), ("8", "a")]


def test_sequence_resets_only_go_forward(firm):
    firm.send("4", "36=50|", seq=1)
    firm.seq = 50
    assert firm.drain() == []
    assert [each.of(35, 371) for each in firm.ask("4", "36=9|", seq=1)] == [("3", "36")]
    assert [each.of(35, 371) for each in firm.ask("4", "123=Y|36=52|")] == [("3", "36")]


def test_a_duplicate_needs_its_original_time(firm):
    assert firm.ask("D", "43=Y|" + order("a"), seq=1)[0].of(35, 371) == ("3", "122")
    firm.send("D", f"43=Y|122={stamp(30)}|" + order("a"), seq=1)
    assert "OrigSendingTime(122) is later" in firm.until_closed()[-1][58]


def test_a_resend_repeats_reports_and_gap_fills_the_rest(firm):
    first, second = firm.ask("D", order("a"))[0], firm.ask("D", order("b"))[0]
    again = firm.ask("2", "7=1|16=0|")
    assert [each.of(34, 35, 36, 43) for each in again] == [
        ("1", "4", "2", "Y"),
        ("2", "8", None, "Y"),
        ("3", "4", "4", "Y"),
        ("4", "8", None, "Y"),
        ("5", "4", "6", "Y"),
    ]
    for original, copy in (first, again[1]), (second, again[3]):
        assert copy[122] == original[52]
        assert {tag for tag in copy if copy[tag] != original.get(tag)} <= {9, 10, 43, 52, 122}
    assert [each.of(34, 36) for each in firm.ask("2", "7=3|16=3|")] == [("3", "4")]
    assert [each[34] for each in firm.ask("2", "7=4|16=999999|")] == ["4", "5"]
    assert firm.ask("2", "7=500|16=0|") == []
    assert firm.ask("2", "7=4|16=2|")[0].of(35, 371) == ("3", "16")


def test_a_report_between_two_resends_is_first_sent_as_itself(firm):
    firm.ask("D", order("a"))
    again = "7=2|16=0|"
    firm.write(firm.encode("2", again) + firm.encode("D", order("b")) + firm.encode("2", again))
    reports = [each.of(11, 43) for each in firm.drain() if each[35] == "8"]
    assert reports == [("a", "Y"), ("b", None), ("a", "Y"), ("b", "Y")]


def test_gaps_both_ways_at_logon(venue):
    peer = venue.logon(kind=Follower)
    peer.ask("D", order("a"))
    venue.drop(peer)
    venue.logon().ask("D", order("x", t54=2))
    peer.encode("D", order("b"))  # lost on its way
    peer.resume()
    assert [each.of(11, 150) for each in peer.reports] == [("a", "0"), ("a", "F"), ("b", "0")]


def test_next_expected_number_in_a_logon(venue):
    peer = venue.logon()
    peer.ask("D", order("a"))
    venue.drop(peer)
    assert peer.connect().logon("789=2|").seq == 4
    assert [each.of(34, 11, 36) for each in peer.drain()] == [("2", "a", None), ("3", None, "5")]
    venue.drop(peer)
    peer.connect().logon("789=6|")
    assert peer.drain() == []
    venue.drop(peer)
    assert "NextExpectedMsgSeqNum too high" in peer.connect().try_logon("789=50|")[58]


def test_a_reset_within_a_session_forgets_all_that_went_before(venue):
    peer = venue.connect()
    peer.seq = 4
    peer.logon()
    peer.send_again("4", "123=Y|36=5|", 1)
    peer.ask("D", order("a"))
    peer.ask("2", "7=1|16=0|")
    peer.send("D", order("stale"), seq=11)
    assert peer.receive()[35] == "2"
    peer.seq = 1
    assert peer.logon("141=Y|").of(34, 141) == ("1", "Y")
    assert [peer.drain() for _ in range(12)] == [[]] * 12
    assert [each.of(35, 36) for each in peer.ask("2", "7=1|16=0|")] == [("4", "14")]


def test_a_second_logon_with_no_reset_ends_the_session(firm):
    assert "needs ResetSeqNumFlag(141)" in firm.try_logon()[58]


def test_another_comp_id_ends_the_session(venue, firm):
    name, firm.firm = firm.firm, "OTHER"
    firm.send("D", order("a"))
    assert firm.until_closed()[-1][58] == f"SenderCompID(49) is OTHER, but must be {name}"
    assert venue.open_orders() == []


def test_silence_brings_a_test_request_and_then_a_logout_that_says_why(venue):
    patient, silent = venue.logon(), venue.connect()
    silent.logon(heartbeat=1)
    heard = silent.until_closed()
    assert {each[35] for each in heard[:-1]} <= {"0", "1"}
    assert "HeartBtInt(108)" in heard[-1][58]
    assert patient.drain() == []  # with HeartBtInt 0 it hears nothing, and is never timed out


def test_orders_sent_just_before_hanging_up_are_carried_out(venue):
    peer = venue.logon()
    peer.write(b"".join(peer.encode("D", order(f"o{n}")) for n in range(300)))
    peer.socket.shutdown(socket.SHUT_WR)
    again = venue.connect(peer.firm)

    def let_in():
        with suppress(ConnectionError):
            return again.connect().try_logon("141=Y|", seq=1)

    assert eventually(let_in)[35] == "A"
    assert len(venue.open_orders()) == 300


def test_a_message_with_no_answer_is_in_the_traffic_log_at_once(venue, firm):
    firm.send("0", "112=unanswered|")
    venue.call("POST", "/sync")
    last = venue.call("GET", f"/firms/{firm.firm}/messages")[-1]
    assert [112, "TestReqID", "unanswered"] in last["fields"]
    assert numbers(venue, firm) == (3, 2)
