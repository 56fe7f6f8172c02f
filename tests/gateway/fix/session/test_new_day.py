"""A client that starts each day from 1 gets what it may have missed, and nothing else."""

import select
import signal
import time

import pytest

from tests.support.local import eventually
from tests.support.peer import order
from tests.support.venue import Venue


def start_again(peer, fields=""):
    peer.connect().seq = 1
    assert peer.logon(fields).seq == 1
    return peer.drain()


def next_morning(venue, peer):
    venue.call("POST", "/end-of-day")
    return start_again(peer)


def answer_a_test_request(venue, peer):
    venue.fault(peer, test_request="there")
    while peer.receive()[35] != "1":
        pass
    peer.ask("0", "112=there|")


def gist(reports):
    return [each.of(11, 150) for each in reports]


@pytest.fixture
def trader(venue, firm):
    """It has been sent an acknowledgement, and has a GTC order at rest."""
    firm.ack = firm.ask("D", order("gtc", t59=1))[0]
    return firm


def fill(venue, size=1):
    venue.logon().ask("D", order("x", t54=2, t38=size))


def test_on_the_same_day_1_is_too_low(venue, trader):
    trader.logout()
    assert "too low" in trader.connect().try_logon(seq=1)[58]


def test_on_a_new_day_only_1_starts_again_and_carrying_on_still_works(venue, trader):
    trader.logout()
    venue.call("POST", "/end-of-day")
    assert "too low" in trader.connect().try_logon(seq=2)[58]
    assert trader.connect().logon().seq == 6


def test_after_a_clean_logout_only_later_reports_follow(venue, trader):
    trader.ask("D", order("day", t44="0.50"))
    trader.logout()
    fill(venue)
    reports = next_morning(venue, trader)
    assert [each.of(34, 11, 14, 97, 43) for each in reports] == [
        ("2", "gtc", "1", "Y", None),
        ("3", "day", "0", "Y", None),
    ]
    again = trader.ask("2", "7=2|16=3|")
    assert [each.of(34, 17, 97, 43) for each in again] == [
        (each[34], each[17], "Y", "Y") for each in reports
    ]
    assert trader.ask("D", order("day"))[0][150] == "0"
    assert trader.ask("D", order("gtc"))[0][58].startswith("DUPLICATE_ORDER")


def test_after_a_drop_reports_follow_each_day_until_they_are_collected(venue, trader):
    venue.call("PATCH", "/settings", {"max_spread": "1.00"})  # News is not a report
    fill(venue)
    sent = [trader.ack, *(each for each in trader.drain() if each[35] == "8")]
    for _ in range(2):
        venue.drop(trader)
        reports = next_morning(venue, trader)
        assert [each.of(34, 17) for each in reports] == [("2", sent[0][17]), ("3", sent[1][17])]
        assert [each.raw.count(b"\x0197=Y\x01") for each in reports] == [1, 1]
    answer_a_test_request(venue, trader)
    fill(venue)
    venue.drop(trader)
    assert [each[14] for each in next_morning(venue, trader)] == ["2"]


@pytest.mark.parametrize("gap", ["theirs", "ours", "garbled"])
def test_nothing_is_collected_while_a_gap_is_open(venue, trader, gap):
    if gap == "theirs":
        venue.drop(trader)
        fill(venue)
        trader.connect().logon()
    else:
        venue.fault(trader, corrupt_checksums=int(gap == "garbled"))
        fill(venue)
    if gap == "ours":
        trader.seq += 1
    else:
        answer_a_test_request(venue, trader)
    trader.logout()
    assert [each[14] for each in next_morning(venue, trader)] == ["0", "1"]


def test_an_answer_that_follows_a_resend_request_shows_nothing(venue, trader):
    venue.fault(trader, test_request="there")
    trader.send("2", "7=2|16=0|")
    trader.ask("0", "112=there|")
    venue.drop(trader)
    assert gist(next_morning(venue, trader)) == [("gtc", "0")]


def test_a_report_that_crosses_a_logout_is_not_collected_if_the_client_hangs_up(venue):
    def cross():
        """Nothing if the machine was too slow for the two to count as crossing."""
        peer, began = venue.logon(), time.monotonic()
        peer.send("D", order("a", t59=1))
        select.select([peer.socket], [], [])
        peer.send("5")
        venue.drop(peer)
        return time.monotonic() - began < 0.7 and peer

    assert gist(next_morning(venue, eventually(cross))) == [("a", "0")]


def test_nor_is_one_that_the_clients_engine_had_read_when_it_hung_up(venue):
    """No reset tells of this, since it left nothing unread."""

    def hang_up():
        peer, began = venue.logon(), time.monotonic()
        peer.ask("D", order("a", t59=1))
        venue.popen.send_signal(signal.SIGSTOP)  # so that it is gone before our Logout is written
        peer.send("5")
        peer.close()
        venue.popen.send_signal(signal.SIGCONT)
        venue.drop(peer)
        return time.monotonic() - began < 0.7 and peer

    peer = eventually(hang_up)
    eventually(lambda: venue.firm(peer)["uncollected_reports"])
    assert gist(next_morning(venue, peer)) == [("a", "0")]


def test_refusals_on_a_new_day_do_not_spoil_it(venue, trader):
    trader.logout()
    venue.call("POST", "/end-of-day")
    trader.seq = 1
    for _ in range(2):
        assert trader.connect().try_logon(sent_at="20200101-00:00:00")[35] == "5"
    fill(venue)
    assert trader.connect().logon().seq == 3  # it has counted both Logouts
    assert trader.receive().of(35, 7) == ("2", "1")
    assert trader.receive().of(34, 14, 97) == ("5", "1", "Y")


def test_a_reset_of_the_exchange_forgets_uncollected_reports(venue, trader):
    venue.drop(trader)
    fill(venue)
    venue.call("POST", "/reset")
    assert not venue.firm(trader)["uncollected_reports"]
    assert next_morning(venue, trader) == []


@pytest.mark.parametrize("keep", [False, True])
def test_keep_reports_does_the_same_for_a_reset(venue, trader, keep):
    venue.call("PATCH", f"/firms/{trader.firm}", {"keep_reports": keep})
    trader.logout()
    fill(venue, 5)
    assert [each.of(34, 14, 97) for each in start_again(trader, "141=Y|")] == [
        ("2", "5", "Y")
    ] * keep
    assert trader.ask("D", order("gtc"))[0][58].startswith("DUPLICATE_ORDER")


def test_keep_reports_covers_a_reset_straight_after_an_order(venue, trader):
    venue.call("PATCH", f"/firms/{trader.firm}", {"keep_reports": True})
    request, trader.seq = trader.encode("D", order("b")), 1
    trader.write(request + trader.encode("A", "98=0|108=0|141=Y|"))
    assert [each.of(34, 11, 97) for each in trader.drain()] == [
        ("4", "b", None),
        ("1", None, None),
        ("2", "gtc", "Y"),
        ("3", "b", "Y"),
    ]


@pytest.mark.slow
def test_a_new_date_will_do_and_a_new_session_survives_a_crash():
    zones = "Etc/GMT+12", "Etc/GMT-14"  # never on the same date
    with Venue(settings=f'time_zone = "{zones[0]}"') as venue:
        eventually(lambda: "Day orders never expire" in venue.log.read_text())
        venue.call("POST", "/reset")
        peer = venue.logon()
        peer.ask("D", order("1", t59=3))
        venue.config.write_text(f'time_zone = "{zones[1]}"')
        venue.bounce()
        assert gist(start_again(peer)) == [("1", "0"), ("1", "4")]
        assert peer.ask("D", order("1", t44="0.01"))[0][150] == "0"
        venue.bounce()
        assert "too low" in peer.connect().try_logon(seq=1)[58]
        peer.connect().logon()
        assert [each.of(34, 150, 97) for each in peer.ask("2", "7=2|16=5|") if 150 in each] == [
            ("2", "0", "Y"),
            ("3", "4", "Y"),
            ("5", "0", None),
        ]
