"""A client that keeps reading gets any amount of output, in order, and stays logged on."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from gateway.fix.session.backlog import Backlog
from gateway.fix.session.channel import TICK, Scheduler
from gateway.fix.session.paced import PacedChannel
from tests.support.local import eventually
from tests.support.peer import SERIES, order
from tests.support.venue import Venue

pytestmark = pytest.mark.slow

ORDERS = 1500
BULKY = "x" * 6000  # an Account, which every report echoes


@pytest.fixture(scope="module")
def shared_venue():
    with Venue(settings='log_level = "warning"\nmax_unread_bytes = 65536') as running:
        yield running


@pytest.fixture
def maker(venue):
    """Its expiries will be over a hundred times the limit, and more than any socket buffers."""
    peer = venue.logon(window=1 << 16)
    venue.call("PATCH", f"/firms/{peer.firm}", {"cancel_on_disconnect": True})
    peer.ask("D", order("gtc", t59=1, t44="0.01"))
    for start in range(0, ORDERS, 5):
        peer.write(b"".join(peer.encode("D", order(start + n, t1=BULKY)) for n in range(5)))
        peer.drain()
    return peer


def test_a_firm_is_not_disconnected_by_its_own_expiries(venue, maker):
    maker.ask("V", f"262=1|263=1|264=1|146=1|55={SERIES}|")
    venue.call("POST", "/end-of-day")
    messages = maker.drain()
    assert [each.seq for each in messages] == [*range(messages[0].seq, messages[-1].seq + 1)]
    assert all(each.intact and 43 not in each for each in messages)
    assert [each.of(11, 150, 1) for each in messages if each[35] == "8"] == [
        (str(n), "C", BULKY) for n in range(ORDERS)
    ]
    # The book changes at once, and the expiries follow in slices.
    assert b"\x01269=0\x01270=0.01\x01" in [each for each in messages if each[35] == "W"][-1].raw
    assert len(venue.open_orders()) == 1


def test_the_next_day_brings_any_number_of_reports_ahead_of_the_new_ones(venue, maker):
    venue.call("PATCH", f"/firms/{maker.firm}", {"cancel_on_disconnect": False})
    venue.drop(maker)
    venue.call("POST", "/end-of-day")
    maker.connect().seq = 1
    maker.logon()
    reports = maker.ask("D", order("new"))
    assert [each.seq for each in reports] == [*range(2, 2 * ORDERS + 4)]
    assert [each.of(11, 150, 97) for each in reports] == [
        ("gtc", "0", "Y"),
        *((str(n), kind, "Y") for kind in "0C" for n in range(ORDERS)),
        ("new", "0", None),
    ]


def test_a_backlog_holds_stored_messages_as_numbers_and_gives_all_back_in_order():
    backlog = Backlog(lambda first, last: (b"%05d" % seq for seq in range(first, last + 1)))
    for seq in range(1, 1001):
        backlog.add_frame(b"%05d" % seq, 0)
        if seq % 300:
            backlog.leave_to_journal(seq)
    assert (backlog.bytes_in_memory, backlog.bytes_in_journal, len(backlog.entries)) == (
        15,
        4985,
        7,
    )
    taken = []
    while frames := backlog.take(100):
        assert len(frames) <= 220
        taken += frames
    assert [int(raw) for raw, _ in taken] == [*range(1, 1001)]
    assert (backlog.bytes_in_memory, backlog.bytes_in_journal) == (0, 0)


def test_a_client_that_asks_and_never_reads_is_held_back_and_then_dropped(venue):
    peer, process = venue.logon(window=1 << 16), psutil.Process(venue.popen.pid)
    before = process.memory_info().rss
    with pytest.raises(ConnectionError):  # noqa: PT012
        for _ in range(50_000):
            peer.send("1", f"112={BULKY}|")
    assert process.memory_info().rss - before < 32 << 20
    eventually(lambda: not venue.firm(peer)["logged_on"])
    warning = venue.logged("warning")[-1]
    assert (warning["event"], warning["firm"]) == ("disconnected a firm", peer.firm)
    assert "over the limit of 65536" in warning["reason"]


@pytest.mark.parametrize(
    ("arrives", "read", "dropped_after", "why"),
    [
        (300, 200, 10, "is not catching up"),
        (0, 0, 5, "has stopped reading"),
        (200, 300, None, None),
    ],
)
async def test_a_client_over_the_limit_stays_only_while_it_catches_up(
    arrives, read, dropped_after, why
):
    """In bytes a tick, of output that is not stored."""
    channel, reasons = PacedChannel(Scheduler(), 1000, 1000), []
    channel.transport = SimpleNamespace(get_write_buffer_size=lambda: 0)
    channel.abort = reasons.append
    for _ in range(1000):
        channel.backlog.add_frame(b"x" * 100, 0)
    seconds = 0
    while seconds < 60 and not reasons:
        for _ in range(arrives // 100):
            channel.backlog.add_frame(b"x" * 100, 0)
        channel.sent += sum(len(raw) for raw, _ in channel.backlog.take(read))
        channel.check_reader()
        seconds += TICK
    if why is None:
        assert reasons == []
    else:
        assert (round(seconds), reasons[0].endswith(why)) == (dropped_after, True)


def test_a_market_maker_in_60_000_series_outlasts_its_own_expiries():
    series = [f"XYZ280121C{strike:05d}000" for strike in range(1, 60_001)]
    with Venue(settings='log_level = "warning"') as venue:
        peer = venue.logon()
        venue.call("PATCH", f"/firms/{peer.firm}", {"cancel_on_disconnect": True})
        peer.ask("D", order("gtc", t59=1, t44="0.01"))
        for start in range(0, len(series), 500):
            entries = "".join(
                f"299={n}|55={each}|132=1.00|133=1.10|134=10|135=10|"
                for n, each in enumerate(series[start : start + 500])
            )
            peer.ask("i", f"117=Q{start}|296=1|302=1|304=500|295=500|{entries}")
        with ThreadPoolExecutor() as pool:
            ended = pool.submit(venue.http.post, f"{venue.url}/end-of-day", timeout=None)
            kinds = Counter(peer.receive().of(35, 150) for _ in range(120_000))
        assert (kinds, peer.drain()) == ({("8", "C"): 120_000}, [])
        assert ended.result().status_code == 200
        assert (len(venue.open_orders()), venue.logged("warning")) == (1, [])
