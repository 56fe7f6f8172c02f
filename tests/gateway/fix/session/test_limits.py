"""Past each limit comes a clear refusal, and other firms trade on."""

import select
from contextlib import suppress

import psutil
import pytest

from tests.support.local import eventually
from tests.support.peer import SERIES, Follower, order
from tests.support.venue import Venue

SMALL = """
log_level = "warning"
max_message_bytes = 8192
logon_timeout_s = 2
max_firms = 3
max_field_bytes = 7000
max_unread_bytes = 65536
max_quantity = 100
max_price = "50.00"
max_series = 2
max_http_body_bytes = 1024
"""
BULKY = "x" * 7000  # an Account, which every report echoes


@pytest.fixture(scope="module")
def shared_venue(tmp_path_factory):
    (chain := tmp_path_factory.mktemp("chain") / "one.csv").write_text(
        f"series,bid,ask\n{SERIES},1.00,1.05\n"
    )
    with Venue("--chain", str(chain), settings=SMALL) as running:
        yield running


@pytest.fixture
def bystander(venue):
    peer = venue.logon()
    yield peer
    assert peer.ask("D", order("after", t44="0.01"))[-1].of(11, 150) == ("after", "0")


@pytest.mark.parametrize("logged_on", [False, True])
def test_a_long_message_is_refused_from_its_length_alone(venue, bystander, logged_on):
    peer = venue.logon() if logged_on else venue.connect()
    peer.write(b"8=FIX.4.4\x019=8193\x01")
    (logout,) = peer.until_closed()
    assert logout.of(35, 58) == ("5", "BodyLength(9) is 8193, over the limit of 8192")


def test_a_message_of_exactly_the_limit_is_taken(venue):
    peer = venue.logon()
    length = int(peer.encode("D", order("a", t58="x"), seq=2).split(b"\x01")[1][2:])
    assert peer.ask("D", order("a", t58="x" * (8193 - length)))[0][150] == "0"


def test_a_logon_must_come_in_time(venue, bystander):
    silent, slow = venue.connect(), venue.connect()
    slow.write(slow.encode("A", "98=0|108=30|")[:-10])
    assert silent.until_closed() == []
    assert slow.receive().of(56, 58) == (slow.firm, "no whole Logon arrived within 2 seconds")


def test_the_number_of_firms(venue, bystander):
    second, _ = venue.logon(), venue.logon()
    assert "limit of 3 logged-on firms" in venue.connect().try_logon()[58]
    venue.drop(second)
    venue.logon()


def test_quantity_price_and_series(venue, bystander):
    peer = venue.logon()

    def outcome(name, **changes):
        return peer.ask("D", order(name, **changes))[0].get(58, "accepted")

    assert outcome("a", t38=100, t44="50.00") == "accepted"
    assert outcome("b", t38=101) == "BAD_QUANTITY: 101 is outside 1 to 100 contracts"
    assert outcome("c", t44="50.05") == "BAD_PRICE: 50.05 is outside 0.01 to 50.00"
    assert outcome("d", t55="XYZ270115P00001000") == "accepted"
    assert "the limit of 2 series" in outcome("e", t55="XYZ270115P00002000")


def test_an_http_body(venue, bystander):
    assert venue.request("PATCH", "/settings", {"tables": "x" * 1024}).status_code == 413


@pytest.mark.slow
def test_a_firm_that_does_not_read_is_dropped_and_a_slow_resend_recovers_all(venue, bystander):
    peer, count = venue.logon(kind=Follower, window=8192), 1200
    with suppress(ConnectionError):
        for n in range(count):
            peer.send("D", order(f"o{n}", t1=BULKY))
    eventually(lambda: not venue.firm(peer)["logged_on"])
    taken = venue.firm(peer)["next_in"] - 2
    peer.connect().seq = taken + 2
    peer.logon()  # it asks for megabytes, and reads nothing until the exchange has had to wait
    for _ in range(600):
        bystander.drain()
    assert venue.firm(peer)["logged_on"]
    assert [each[11] for each in peer.catch_up()] == [f"o{n}" for n in range(taken)]
    assert 10 < taken == len(venue.open_orders())


def test_a_fast_sender_is_held_back_by_tcp(venue, bystander):
    """Duplicates cost the exchange work and get no answer, and the same bytes serve again."""
    peer, process = venue.logon(), psutil.Process(venue.popen.pid)
    burst = peer.encode("0", "43=Y|122=20200101-00:00:00|", seq=1) * 10_000
    before, sent = process.memory_info().rss, 0
    peer.socket.setblocking(False)
    with pytest.raises(BlockingIOError):  # noqa: PT012
        while sent < 1 << 28:
            sent += peer.socket.send(burst[sent % len(burst) :])
    for _ in range(50):
        assert bystander.drain() == []
        while select.select([], [peer.socket], [], 0)[1] and sent < 1 << 28:
            sent += peer.socket.send(burst[sent % len(burst) :])
    assert process.memory_info().rss - before < 16 << 20
    venue.fault(peer, disconnect=True)


def test_messages_after_a_gap_are_not_held_without_end(venue, bystander):
    peer = venue.logon()
    peer.seq += 1
    with suppress(ConnectionError):
        for _ in range(2500):
            peer.send("0", f"58={BULKY}|")
    assert peer.until_closed()[-1][58] == "too many messages arrived after the gap at 2"


@pytest.mark.slow
def test_memory_and_files_stay_flat_over_many_logons(venue):
    process, peer = psutil.Process(venue.popen.pid), venue.connect()

    def visit(times):
        for _ in range(times):
            peer.connect().seq = 1
            peer.logon("141=Y|")
            peer.ask("H", order("unknown"))
            peer.ask("2", "7=1|16=0|")
            peer.logout()
        return process.memory_info().rss

    files = process.num_fds()
    warm = visit(400)
    assert visit(1200) - warm < 6 << 20
    peer.close()
    eventually(lambda: process.num_fds() <= files)


def test_the_length_of_an_id_or_of_echoed_text(venue, bystander):
    peer = venue.logon()
    most = 7000
    for tag, kind in (11, "D"), (50, "D"), (1, "D"), (41, "F"):
        fits, too_long = (order(f"o{tag}", **{f"t{tag}": "x" * n}) for n in (most, most + 1))
        (reject,) = peer.ask(kind, too_long)
        assert reject.of(35, 371, 373) == ("3", str(tag), "5")
        assert reject[58].endswith(f"is {most + 1} bytes long, over the limit of {most}")
        assert peer.ask(kind, fits)[0][35] in ("8", "9")
    assert peer.ask("D", order("ignored", t7777="x" * 7500))[0][150] == "0"
