"""kill -9, and a restart on the same folder."""

import random
import signal
import subprocess
import threading
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

from atrex.testing import Exchange
from tests.support.command import ATREX
from tests.support.local import eventually
from tests.support.peer import SERIES, Follower, order
from tests.support.venue import Venue

ORDERS_A_ROUND = 400


@pytest.fixture(scope="module")
def shared_venue():
    with Venue(settings="journal_keep = 1") as running:
        yield running


def pour(peer, messages):
    with suppress(OSError):
        for at in range(0, len(messages), 7):
            peer.write(b"".join(messages[at : at + 7]))


def kill_under_load(venue, peers, chance, prefix):
    """Kills it once a seeded number of answers is in. Returns each order's quantity."""
    quantities, senders = {}, []
    for peer in peers:
        messages = []
        for n in range(ORDERS_A_ROUND):
            name, size = f"{prefix}-{peer.firm}-{n}", chance.randint(1, 9)
            terms = {"t54": chance.choice("12"), "t44": f"1.0{chance.randint(0, 3)}", "t38": size}
            messages.append(peer.encode("D", order(name, **terms)))
            quantities[name] = size
        senders.append(threading.Thread(target=pour, args=(peer, messages)))
    for sender in senders:
        sender.start()
    for _ in range(chance.randrange(ORDERS_A_ROUND // 2)):
        peers[0].receive()
    venue.stop(signal.SIGKILL)
    for sender in senders:
        sender.join()
    peers[0].until_closed()  # the other loses whatever it had not read
    return quantities


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "fsync"), [(1, "false"), (2, "true")])
def test_each_order_and_each_fill_is_seen_once(seed, fsync):
    chance, quantities = random.Random(seed), {}
    with Venue("--clock", "real", settings=f"fsync = {fsync}") as venue:
        peers = [venue.logon(version=each, kind=Follower) for each in ("FIX.4.2", "FIX.4.4")]
        venue.call("POST", "/reset")
        for round_ in range(2):
            quantities |= kill_under_load(venue, peers, chance, round_)
            venue.start()
            for peer in peers:
                peer.resume()
        venue.call("PUT", "/clock", {"clock": "manual"})
        reports = [report for peer in peers for report in peer.catch_up()]
        resting = {each["cl_ord_id"]: each["leaves"] for each in venue.open_orders()}
        for peer in peers:
            again = [each for each in peer.ask("2", "7=1|16=0|") if each[35] == "8"]
            facts = 34, 11, 17, 37, 150, 32, 31, 60
            assert [each.of(*facts) for each in again] == [r.of(*facts) for r in peer.reports]
        assert venue.logged("error") == []
    assert sorted(int(each[17]) for each in reports) == list(range(1, len(reports) + 1))
    assert Counter(each[11] for each in reports if each[150] == "0") == Counter(list(quantities))
    assert len({each[37] for each in reports}) == len(quantities)
    left, traded = dict(quantities), Counter()
    for fill in (each for each in reports if 30 in each):
        left[fill[11]] -= int(fill[32])
        assert left[fill[11]] == int(fill[151])
        traded[fill[54]] += int(fill[32]) * (fill[30] == "ATRX")
    assert traded["1"] == traded["2"] > 0
    assert resting == {name: size for name, size in left.items() if size}


@pytest.mark.slow
async def test_a_quickfix_client_recovers_by_itself(venue):
    async with Exchange(venue) as exchange:
        client = await exchange.client("ENGINE")
        for n in range(200):
            client.post("D", order(f"o{n}", t54=1 + n % 2))
        await client.receive()
        venue.bounce()
        await client.drop()
        await client.logon()
        await client.settle()
        seen = Counter((each[11], each[150]) for each in client.received if each.type == "8")
        assert seen == Counter((f"o{n}", kind) for n in range(200) for kind in "0F")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_books_priorities_pauses_settings_and_ids_carry_on(venue, how):
    other, peer = "NPN270115C00050000", venue.logon(kind=Follower)
    venue.call("PATCH", "/settings?effective=now", {"max_spread": "0.75"})
    venue.call("PATCH", "/settings", {"max_iterations": 2})
    venue.call("POST", "/roots/SPY/halt")
    venue.call("PATCH", f"/firms/{peer.firm}", {"strategy": "DNR"})
    for name in "abc":
        peer.ask("D", order(name, t55=other))
    peer.ask("G", order("a2", t41="a", t55=other, t38=6))  # to the back of the queue
    peer.ask("D", order("near", t54=2, t44="0.90"))
    peer.ask("D", order("far", t54=2, t44="1.50"))
    assert "ATR_POSTED" in peer.ask("D", order("posted", t38=10, t44="1.50"))[-1][58]
    venue.call("POST", "/clock/advance", {"ms": 100})

    def state():
        paths = "/settings", "/roots", "/orders", "/clock", "/explain/posted"
        book = venue.call("GET", f"/books/{SERIES}")
        kept = book["quote"], book["pauses"], venue.firm(peer)["options"]
        return [*kept, *(venue.call("GET", path) for path in paths)]

    before, last = state(), max(int(each[17]) for each in peer.reports if 17 in each)
    venue.stop(how)
    peer.until_closed()
    venue.start()
    assert state() == before
    for name in "AWAY1", "AWAY2", "AWAY3":
        venue.call("PUT", f"/away/{name}/quotes/{SERIES}", {})
    peer.resume()
    assert "DUPLICATE_ORDER" in peer.ask("D", order("b", t55=other))[0][58]
    fills = peer.ask("D", order("sweep", t55=other, t54=2, t38=16))
    assert [each[11] for each in fills if each[11] != "sweep"] == ["b", "c", "a2"]
    assert int(fills[0][17]) == last + 2
    venue.call("POST", "/clock/advance", {"ms": 149})
    assert peer.drain() == []
    venue.call("POST", "/clock/advance", {"ms": 1})
    assert peer.drain()[0][11] == "posted"


@pytest.mark.slow
def test_reports_wait_for_an_absent_firm_until_it_has_asked_for_them(venue):
    peer = venue.logon(kind=Follower)
    peer.ask("D", order("gtc", t59=1))
    peer.ask("D", order("day", t44="0.50"))
    venue.drop(peer)
    venue.logon().ask("D", order("x", t54=2))

    def pass_days():
        for _ in range(4):
            venue.call("POST", "/end-of-day")
        return len(list(venue.data_dir.glob("journal-*")))

    pass_days()
    glance = venue.connect(peer.firm)  # it logs on, and goes before it has asked
    glance.seq = peer.seq
    glance.logon()
    venue.drop(glance)
    assert pass_days() == 3
    venue.bounce()
    peer.seq = glance.seq
    peer.resume()
    assert [each.of(11, 150) for each in peer.reports[2:]] == [("gtc", "F"), ("day", "C")]
    assert pass_days() == 2
    assert {each[35] for each in peer.ask("2", "7=1|16=0|")} == {"4"}


def test_the_last_reports_of_a_day_can_be_sent_again(venue):
    peer = venue.logon(kind=Follower)
    peer.ask("D", order("a"))
    venue.call("POST", "/end-of-day")
    venue.drop(peer)
    peer.resume()
    assert [each[150] for each in peer.reports] == ["0", "C"]


@pytest.mark.slow
def test_a_crash_cancels_on_disconnect_and_times_out_a_route_that_nobody_knows(venue):
    careful, router = venue.logon(kind=Follower), venue.logon(kind=Follower)
    venue.call("PATCH", f"/firms/{careful.firm}", {"cancel_on_disconnect": True})
    careful.ask("D", order("a", t44="0.10"))
    venue.offer_away("1.00", 10)
    venue.call("PATCH", "/away/AWAY1", {"mode": "hold"})
    router.ask("D", order("routed"))
    venue.bounce()
    venue.call("POST", "/clock/advance", {"ms": 2000})
    for peer, code in (careful, "DISCONNECTED"), (router, "ROUTE_TIMEOUT"):
        peer.resume()
        assert [each[150] for each in peer.reports] == ["0", "4"]
        assert peer.reports[1][58].startswith(code)
    assert venue.call("GET", "/away/AWAY1/orders") == []


@pytest.mark.slow
def test_a_day_that_ended_while_it_was_down_ends_before_anything_trades():
    with Venue("--clock", "real") as venue:
        peer = venue.logon(kind=Follower)
        venue.call("POST", "/reset")
        peer.ask("D", order("day", "847=SRCH|", t44="1.05"))  # the chain offers 1.05
        venue.stop(signal.SIGKILL)
        close = datetime.now(UTC) + timedelta(seconds=1)
        venue.config.write_text(f'end_of_day = "{close:%H:%M:%S}"\ntime_zone = "UTC"')
        eventually(lambda: datetime.now(UTC) > close)
        venue.start()
        peer.resume()
        assert [each[150] for each in peer.reports] == ["0", "C"]


@pytest.fixture
def lone_away(tmp_path):
    (config := tmp_path / "away.toml").write_text("")
    command = [*ATREX, "away", "--config", config, "--clock", "manual"]
    command += ["--port", "0", "--control-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            _, fix, control = (process.stdout.readline().split()[-1] for _ in range(3))
            yield int(fix.rpartition(":")[2]), control.removesuffix("/away/AWAY1")
        finally:
            process.kill()


@pytest.mark.slow
def test_routes_to_an_exchange_that_lives_on_are_settled_and_never_sent_twice(lone_away):
    port, url = lone_away
    with Venue(settings=f'away = [{{name="AWAY1", port={port}, control_url="{url}"}}]') as venue:
        peer = venue.logon(kind=Follower)
        venue.call("POST", "/reset")
        venue.offer_away("1.00", 5000)
        venue.call("PATCH", "/away/AWAY1", {"mode": "hold"})
        for name in "filled while down", "also":
            peer.ask("D", order(name))
        venue.call("POST", "/sync")
        venue.stop(signal.SIGKILL)
        venue.http.patch(f"{url}/away/AWAY1", json={"mode": "fill"}).raise_for_status()
        venue.start()
        peer.resume()
        assert [each.of(150, 30) for each in peer.reports[2:]] == [("F", "AWAY1")] * 2

        pour(peer, [peer.encode("D", order(f"o{n}", t38=1)) for n in range(600)])
        for _ in range(100):
            peer.receive()
        venue.bounce()
        peer.resume()
        venue.call("POST", "/clock/advance", {"ms": 2000})
        endings = [each for each in peer.catch_up() if each[151] == "0"]
        assert len(endings) == len({each[11] for each in endings}) == 602
        routes = venue.call("GET", "/away/AWAY1/orders")
        filled = sum(int(each[14]) for each in endings)
        assert sum(each["quantity"] for each in routes) == filled
        assert all(each[39] == "2" or "ROUTE_TIMEOUT" in each[58] for each in endings)
