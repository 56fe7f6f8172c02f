"""Gaps that follow gaps, Logouts that cross other messages, and Rejects of a wrong header."""

import pytest

from tests.support.peer import framed, order, stamp


def kinds(messages, *tags):
    return [each.of(35, *tags) for each in messages]


@pytest.mark.parametrize("in_session", [False, True])
def test_a_reset_needs_number_one(venue, in_session):
    peer = venue.logon() if in_session else venue.connect()
    peer.send("A", "98=0|108=0|141=Y|", seq=3)
    peer.send_again("D", order("yesterday"), 2)
    (logout,) = peer.until_closed()
    assert "MsgSeqNum(34) must be 1 with ResetSeqNumFlag(141)=Y" in logout[58]
    assert venue.open_orders() == []


def test_a_resent_logon_does_not_reset_the_session_again(firm):
    firm.ask("D", order("a"))
    firm.send_again("A", "98=0|108=0|141=Y|", 1)
    assert firm.ask("D", order("b"))[0].seq == 4


@pytest.mark.parametrize("new_seq", [5, 6])
def test_a_gap_straight_after_a_gap_fill_is_asked_for(firm, new_seq):
    firm.send("0", seq=5)
    assert firm.receive().of(35, 7, 16) == ("2", "2", "0")
    firm.send("4", f"123=Y|36={new_seq}|", seq=2)
    firm.send("D", order("b"), seq=7)
    assert firm.receive().of(35, 7, 16) == ("2", "6", "0")
    firm.send_again("D", order("a"), 6)
    firm.seq = 8
    assert kinds(firm.drain(), 11) == [("8", "a"), ("8", "b")]


def test_a_resend_request_after_a_gap_is_answered_and_the_gap_is_asked_for(firm):
    firm.ask("D", order("a"))
    firm.send("2", "7=2|16=2|", seq=6)
    assert kinds([firm.receive(), firm.receive()], 11, 7) == [("8", "a", None), ("2", None, "4")]
    firm.send_again("4", "123=Y|36=6|", 4)
    firm.send("D", order("c"), seq=8)
    assert firm.receive().of(35, 7) == ("2", "7")
    firm.send_again("D", order("b"), 7)
    firm.seq = 9
    assert kinds(firm.drain(), 11) == [("8", "b"), ("8", "c")]


def test_one_gap_is_asked_for_once_and_again_if_the_answer_loses_a_message(firm):
    for seq in 5, 6, 7:
        firm.send("0", seq=seq)
    firm.send_again("D", order("a"), 2)
    firm.send_again("D", order("c"), 4)
    heard = [firm.receive() for _ in range(3)]
    assert kinds(heard, 7, 11) == [("2", "2", None), ("8", None, "a"), ("2", "3", None)]
    firm.send_again("D", order("b"), 3)
    firm.seq = 8
    assert kinds(firm.drain(), 11) == [("8", "b"), ("8", "c")]


def test_a_gap_that_is_left_over_is_asked_for_though_nothing_more_arrives(venue):
    peer = venue.logon()
    peer.send("0", seq=4)
    peer.send("D", order("a"), seq=6)
    peer.send_again("4", "123=Y|36=5|", 2)
    assert kinds([peer.receive(), peer.receive()], 7) == [("2", "2"), ("2", "5")]


def test_a_logout_after_a_gap_is_confirmed_once_the_gap_is_filled(venue, firm):
    firm.send("5", seq=3)
    assert firm.receive().of(35, 7) == ("2", "2")
    firm.send_again("D", order("a"), 2)
    firm.send_again("4", "123=Y|36=4|", 3)
    assert kinds(firm.until_closed(), 11) == [("8", "a"), ("5", None)]
    assert venue.firm(firm)["next_in"] == 4


def test_a_resend_is_finished_before_a_logout_is_confirmed(firm):
    firm.write(b"".join(firm.encode("D", order(f"o{n}")) for n in range(450)))
    firm.drain()
    firm.write(firm.encode("2", "7=2|16=0|") + firm.encode("5"))
    *resent, gap_fill, logout = firm.until_closed()
    assert [each.of(11, 43) for each in resent] == [(f"o{n}", "Y") for n in range(450)]
    assert kinds([gap_fill, logout]) == [("4",), ("5",)]


def test_no_request_is_carried_out_after_our_logout(venue, firm):
    venue.fault(firm, logout="closing")
    assert firm.receive()[35] == "5"
    firm.write(firm.encode("D", order("a")) + firm.encode("5"))
    assert kinds(firm.until_closed(), 372, 379, 380) == [("j", "D", "a", "4")]
    assert venue.open_orders() == []


@pytest.mark.parametrize(("version", "stated"), [("FIX.4.2", None), ("FIX.4.4", "2")])
def test_our_logon_states_the_next_number_when_theirs_does(venue, version, stated):
    assert venue.connect(version=version).logon("789=1|").get(789) == stated
    assert 789 not in venue.connect(version=version).logon()


@pytest.mark.parametrize("resends_unasked", [True, False])
def test_a_logon_after_a_gap_is_told_the_first_missing_number(venue, resends_unasked):
    peer = venue.connect()
    peer.seq = 3
    assert peer.logon("789=1|")[789] == "1"
    if not resends_unasked:
        peer.send("0")
        assert peer.receive().of(35, 7) == ("2", "1")
    peer.send_again("4", "123=Y|36=2|", 1)
    peer.send_again("D", order("a"), 2)
    assert kinds(peer.drain(), 11) == [("8", "a")]


def test_the_answers_to_a_logon_and_a_logout_reverse_their_sub_ids(venue):
    peer = venue.connect()
    peer.send("A", "50=desk|98=0|108=0|")
    logon = peer.receive()
    assert logon.raw.index(b"\x0157=desk") < logon.raw.index(b"\x0198=")
    peer.send("5", "50=other|")
    assert peer.receive().of(35, 57) == ("5", "other")


@pytest.mark.parametrize("ahead", [0, 3])
@pytest.mark.parametrize(("kind", "fields"), [("0", ""), ("F", "11=a|"), ("4", "123=Y|36=9|")])
@pytest.mark.parametrize("wrong", ["target", "time"])
def test_a_reject_of_a_header_names_the_real_type(firm, ahead, kind, fields, wrong):
    header = {"target": "ELSE"} if wrong == "target" else {"sent_at": stamp(-600)}
    firm.send(kind, f"50=desk|{fields}", seq=2 + ahead, **header)
    reject, logout = firm.until_closed()
    reason = "9" if wrong == "target" else "10"
    assert reject.of(35, 45, 372, 373, 57) == ("3", str(2 + ahead), kind, reason, "desk")
    assert ("TargetCompID(56)" if wrong == "target" else "SendingTime(52)") in logout[58]


@pytest.mark.parametrize(("original", "reason"), [("", "1"), ("122=noon|", "6")])
def test_a_reject_of_a_duplicate_names_the_real_type(firm, original, reason):
    (reject,) = firm.ask("F", f"43=Y|{original}11=a|", seq=1)
    assert reject.of(371, 372, 373) == ("122", "F", reason)


@pytest.mark.parametrize("kind", ["0", "5", "D"])
@pytest.mark.parametrize("tag", [49, 52, 56])
@pytest.mark.parametrize(("written", "reason"), [("", "1"), ("{}=|", "4")])
def test_a_header_field_that_is_missing_or_empty_is_only_rejected(
    venue, kind, tag, written, reason
):
    peer = venue.logon()
    header = {49: peer.firm, 52: stamp(), 56: "ATREX"}
    fields = "".join(f"{t}={v}|" if t != tag else written.format(t) for t, v in header.items())
    peer.write(framed(f"35={kind}|34=2|{fields}{order('a')}"))
    peer.seq = 3
    assert kinds(peer.drain(), 371, 372, 373) == [("3", str(tag), kind, reason)]
    assert venue.open_orders() == []


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        (lambda raw: raw[:-4] + raw[-3:], "CheckSum(10) should be"),
        (lambda raw: raw[:-4] + b"\x01", "CheckSum(10) should be"),
        (lambda raw: raw.replace(b"\x019=", b"\x019=1"), "BodyLength(9) is 1"),
    ],
)
def test_a_logon_that_is_shorter_than_it_says_is_told_why(venue, spoil, named):
    peer = venue.connect()
    peer.write(spoil(peer.encode("A", "98=0|108=30|")))
    assert named in peer.until_closed()[0][58]
