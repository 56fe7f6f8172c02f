"""The exchange, its clients and its feeds in plain `def` tests."""

import threading

import pytest

from atrex.testing import Client, ControlError, Exchange, ExchangeError, SyncExchange
from tests.support.local import eventually, free_port
from tests.support.shorthand import S, told


def test_each_call_has_taken_effect_when_it_returns(atrex_sync):
    firm, feed = atrex_sync.client("ACME"), atrex_sync.feed(S)
    atrex_sync.halt("XYZ")
    assert told(firm.buy(1, S, "1.00")) == ["rejected HALTED"]
    atrex_sync.resume("XYZ")
    assert told(firm.buy(1, S, "1.00")) == ["new"]
    feed.settle()
    assert feed.latest[S]["bid"] == "1.00"
    with pytest.raises(ControlError, match="not listed"):
        atrex_sync.halt("NOSUCH")


def test_a_client_keeps_its_session_between_calls_and_takes_assignments(atrex_sync):
    with atrex_sync.client("ACME") as firm:
        firm.next_out += 3
        firm.post("1", {112: "GAP"})
        eventually(lambda: [m for m in firm.transcript if m.sent and m.type == "4"], "a gap fill")
    assert not firm.logged_on


def test_a_new_method_needs_no_second_definition(atrex_sync, monkeypatch):
    async def name(self, suffix):
        return type(self).__name__ + suffix

    for kind in Exchange, Client:
        monkeypatch.setattr(kind, "name", name, raising=False)
    assert (atrex_sync.name("!"), atrex_sync.client().name(suffix="?")) == ("Exchange!", "Client?")
    assert {each for each in dir(Exchange) if each[0] != "_"} <= set(dir(atrex_sync))
    with pytest.raises(AttributeError, match="hlat"):
        atrex_sync.hlat("XYZ")


def test_outside_pytest_it_leaves_no_thread_behind(atrex_sync):
    before = set(threading.enumerate())
    with SyncExchange(atrex_sync.url) as exchange:
        firm = exchange.client("OTHER")
    assert firm.transcript[-1].type == "5"
    with pytest.raises(RuntimeError, match="closed"):
        exchange.halt("XYZ")
    nowhere = SyncExchange(f"http://127.0.0.1:{free_port()}")
    with pytest.raises(ExchangeError, match="nothing is listening"), nowhere:
        pass
    assert set(threading.enumerate()) <= before


@pytest.mark.slow
def test_a_private_exchange_ends_with_its_block():
    with SyncExchange.private(settings='profile = "ise"') as exchange:
        assert exchange.settings()["profile"] == "ise"
    assert not exchange.process.running
