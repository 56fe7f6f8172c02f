"""A stock QuickFIX initiator ends with every fill, whatever happens to its connection."""

import random
import signal
import subprocess
import sys
from collections import Counter

import pytest

from tests.end_to_end.stock_client import Link, StockClient, documented_settings, fix
from tests.support.local import eventually
from tests.support.paths import ROOT
from tests.support.peer import SERIES, order
from tests.support.venue import Venue

PASSWORD = "s3cret"


@pytest.fixture(scope="module")
def shared_venue():
    settings = f'log_level = "warning"\nfirms.ACME.password = "{PASSWORD}"'
    with Venue(settings=settings) as running:
        yield running


@pytest.fixture
def stock(venue, tmp_path):
    """Makes the one client of a test."""
    made = []

    def stock(engine, **changes):
        made.append(StockClient(documented_settings(tmp_path, **changes), engine))
        made[0].password = PASSWORD
        return made[0]

    yield stock
    made.pop().close()
    eventually(lambda: venue.request("DELETE", "/firms/ACME").is_success)


def sell(venue, count):
    """Each contract is sold by an order of its own, and so is a fill of its own."""
    seller = venue.connect("SELLER")
    seller.logon("141=Y|")
    for _ in range(count):
        seller.send("D", order(f"s{random.getrandbits(64)}", t54=2, t38=1))
    assert sum(each[150] == "F" for each in seller.drain()) == count
    seller.logout()
    return count


def check(client, sold):
    fills = client.fills()
    first_copies = {each[17]: each for each in reversed(fills)}
    assert [int(each[14]) for each in fills if first_copies[each[17]] is each] == [
        *range(1, sold + 1)
    ]
    repeats = [each for each in fills if first_copies[each[17]] is not each]
    assert all("Y" in (each.get(43), each.get(97)) for each in repeats)


class Ordeal:
    """One client with a large order at rest. Each disruption has fills before and during it."""

    def __init__(self, venue, client, link, chance):
        self.venue, self.client, self.link, self.chance = venue, client, link, chance
        self.sold = 0
        self.until(self.is_on)
        client.buy("resting", 100_000)
        self.until(lambda: client.reports)

    def step(self):
        self.client.poll()
        self.link.relay()

    def until(self, condition):
        eventually(lambda: any(self.step() or condition() for _ in range(5)))

    def is_on(self):
        return self.client.session.isLoggedOn()

    def is_off(self):
        return not self.is_on()

    def trade(self):
        self.sold += sell(self.venue, self.chance.randrange(4))

    def recover(self):
        self.until(self.is_on)
        if self.chance.random() < 0.7:  # otherwise the next disruption falls in its resend
            self.catch_up()

    def catch_up(self):
        self.until(lambda: len({each[17] for each in self.client.fills()}) == self.sold)

    def disconnect(self, *, half_open=False):
        self.trade()
        self.link.cut(half_open=half_open)
        self.until(self.is_off)
        self.trade()

    def be_refused(self):
        client = self.client
        client.password, enough = "wrong", client.logons_sent + self.chance.randint(1, 7)
        self.until(lambda: client.logons_sent >= enough)
        client.password = PASSWORD

    def drop(self):
        self.disconnect()

    def half_open(self):
        self.disconnect(half_open=True)

    def refused_with_fills_waiting(self):
        self.disconnect()
        self.be_refused()

    def refused_after_a_logout(self):
        self.client.session.logout()
        self.be_refused()
        self.trade()

    def restart(self):
        self.trade()
        how = self.chance.choice((signal.SIGTERM, signal.SIGKILL))
        self.venue.popen.send_signal(how)
        self.until(self.is_off)
        self.link.cut()
        self.venue.popen.wait()
        self.venue.start()
        for away in "AWAY1", "AWAY2", "AWAY3":
            self.venue.call("PUT", f"/away/{away}/quotes/{SERIES}", {})
        self.trade()

    def new_day(self):
        if self.chance.random() < 0.5:
            self.catch_up()
        else:
            self.disconnect(half_open=self.chance.random() < 0.2)
        self.client.end_day()
        self.link.relay()
        self.venue.call("POST", "/sync")
        self.venue.call("POST", "/end-of-day")
        self.trade()
        if self.chance.random() < 0.4:
            self.be_refused()


WEIGHTS = {
    Ordeal.drop: 25,
    Ordeal.refused_with_fills_waiting: 18,
    Ordeal.refused_after_a_logout: 17,
    Ordeal.new_day: 26,
    Ordeal.half_open: 8,
    Ordeal.restart: 6,
}


@pytest.mark.parametrize("each", ["briefly", pytest.param("often", marks=pytest.mark.slow)])
@pytest.mark.timeout(900)
def test_every_fill_arrives_and_any_repeat_is_marked(venue, stock, each):
    chance, link = random.Random(11), Link(venue.fix_port)
    quick = [kind for kind in WEIGHTS if kind not in (Ordeal.half_open, Ordeal.restart)]
    plan = [*Counter(WEIGHTS).elements()] * 2 if each == "often" else quick * 3
    chance.shuffle(plan)
    client = stock(fix.SocketInitiator, SocketConnectPort=link.port, ReconnectInterval=3600)
    try:
        ordeal = Ordeal(venue, client, link, chance)
        for disruption in plan:
            disruption(ordeal)
            ordeal.recover()
        ordeal.catch_up()
    except AssertionError:
        print(disruption.__name__, client.logons_sent, venue.call("GET", "/firms/ACME"))
        for each in venue.call("GET", "/firms/ACME/messages?limit=20"):
            print(each["direction"], *(f"{tag}={value}" for tag, _, value in each["fields"][2:]))
        raise
    finally:
        link.close()
    assert ordeal.sold > len(plan)
    check(client, ordeal.sold)


@pytest.mark.slow
def test_the_documented_settings_through_a_drop_a_restart_and_a_new_day(venue, stock):
    client = stock(fix.ThreadedSocketInitiator, SocketConnectPort=venue.fix_port)
    client.engine.start()
    eventually(client.session.isLoggedOn)
    client.buy("resting", 100)
    eventually(lambda: client.reports)

    def restart():
        venue.bounce(signal.SIGTERM)
        for away in "AWAY1", "AWAY2", "AWAY3":
            venue.call("PUT", f"/away/{away}/quotes/{SERIES}", {})

    def drop():
        venue.call("POST", "/firms/ACME/faults", {"disconnect": True})

    def new_day():
        drop()
        venue.call("POST", "/end-of-day")

    for sold, disruption in enumerate((drop, restart, new_day), 1):
        disruption()
        sell(venue, 1)
        eventually(lambda: len(client.fills()) == sold)  # noqa: B023
    check(client, 3)


@pytest.mark.slow
def test_the_example_client_comes_back_after_a_clean_restart(venue):
    def logged_on():
        return venue.call("GET", "/firms/EXAMPLE")["logged_on"]

    command = [sys.executable, ROOT / "examples/client.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as client:
        try:
            print(f"log on to 127.0.0.1:{venue.fix_port} as EXAMPLE", file=client.stdin, flush=True)
            eventually(logged_on)
            venue.bounce(signal.SIGTERM)
            eventually(logged_on)
        finally:
            client.kill()
