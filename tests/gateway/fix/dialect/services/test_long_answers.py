"""A long answer waits for its reader, and keeps nobody else waiting."""

import pytest

from tests.support.peer import order, stamp

COUNT = 4000


def series(number):
    return f"XYZ280121C{number + 1:08d}"


@pytest.fixture
def slow_reader(venue):
    """A firm with an order in each of many series, whose socket takes little at a time."""
    peer = venue.connect(version="FIXT.1.1", window=1 << 15)
    peer.logon("1137=9|")
    for first in range(0, COUNT, 500):
        orders = (order(f"o{n}", t55=series(n)) for n in range(first, first + 500))
        peer.write(b"".join(peer.encode("D", each) for each in orders))
        peer.drain()
    return peer


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("x", "320=r|559=4|"),
        ("c", "320=r|321=3|55=XYZ|"),
        ("AF", "584=r|585=7|"),
        ("V", "262=r|263=0|264=0|267=1|269=0|146=1|55=XYZ|"),
    ],
)
def test_others_trade_and_so_does_the_firm_that_asked(venue, slow_reader, kind, fields):
    own = order("own", t55="SPY270115C00500000", t60=stamp())
    slow_reader.write(slow_reader.encode(kind, fields) + slow_reader.encode("D", own))
    assert venue.logon().ask("D", order("other", t55="SPY270115C00500000"))[0][150] == "0"
    heard = slow_reader.drain()
    assert [each.get(11) for each in heard].index("own") < len(heard) / 2
    assert [each.seq for each in heard] == list(range(heard[0].seq, heard[-1].seq + 1))
    assert sum(each.raw.count(b"\x0155=XYZ") for each in heard) == COUNT


@pytest.mark.slow
def test_a_halt_of_a_large_root_reaches_every_series(venue, slow_reader):
    assert len(slow_reader.ask("V", "262=r|263=1|264=0|265=1|267=1|269=0|146=1|55=XYZ|")) == COUNT
    venue.call("POST", "/roots/XYZ/halt")
    status, *updates = slow_reader.drain()
    assert status.of(35, 326) == ("f", "2")
    assert sorted(each.of(55, 276) for each in updates) == [(series(n), "B") for n in range(COUNT)]
