"""The exchange's children: killed, and never left behind."""

import asyncio
import json
import os
import signal
import sys

import aiomqtt
import psutil
import pytest

from tests.support.local import PATIENCE, eventually
from tests.support.peer import SERIES, order
from tests.support.venue import Venue


def kill_and_await_its_successor(venue, role, meanwhile):
    old = venue.children()[role]
    old.kill()
    eventually(lambda: venue.request("GET", "/health").status_code == 503 or not is_alive(old))
    meanwhile()
    eventually(lambda: venue.children().get(role, old).pid != old.pid)
    eventually(lambda: venue.request("GET", "/health").is_success)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_away_exchanges_come_back_and_their_routes_time_out(venue):
    peer = venue.logon()
    venue.offer_away("1.00", 10)
    venue.call("PATCH", "/away/AWAY1", {"mode": "hold"})
    peer.ask("D", order("a"))
    venue.call("POST", "/sync")
    kill_and_await_its_successor(venue, "away", lambda: peer.ask("D", order("b", t44="0.05")))
    venue.call("POST", "/clock/advance", {"ms": 2000})
    (ended,) = peer.drain()
    assert (ended[11], ended[58].split(":")[0]) == ("a", "ROUTE_TIMEOUT")
    assert venue.call("GET", "/away/AWAY1/orders") == []
    venue.offer_away("1.00", 10)
    peer.send("D", order("c"))
    assert [peer.receive().get(30) for _ in range(2)] == [None, "AWAY1"]


async def test_trading_goes_on_without_the_broker_and_its_quotes_come_back(venue):
    peer, other = venue.logon(), "XYZ270115P00001000"
    peer.ask("D", order("before", t55=other, t44="0.20"))
    kill_and_await_its_successor(venue, "broker", lambda: peer.ask("D", order("during")))
    venue.call("POST", "/sync")
    async with aiomqtt.Client("127.0.0.1", venue.mqtt_port) as client, asyncio.timeout(PATIENCE):
        for series, bid in (other, "0.20"), (SERIES, "1.00"):
            await client.subscribe(f"atrex/quotes/{series}")
            while (quote := json.loads((await anext(client.messages)).payload))["series"] != series:
                pass
            assert quote["bid"] == bid


class GroupLeader(Venue):
    """As a shell starts it, so that Ctrl-C can be sent to its group alone."""

    def command(self):
        lead = "import os, sys; os.setpgid(0, 0); os.execv(sys.argv[1], sys.argv[1:])"
        return [sys.executable, "-c", lead, *super().command()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("send", "how"),
    [
        (os.kill, signal.SIGTERM),
        (os.killpg, signal.SIGINT),
        (os.killpg, signal.SIGTERM),
        (os.kill, signal.SIGKILL),
    ],
)
def test_no_process_is_left_behind(send, how):
    with GroupLeader() as venue:
        peer, children = venue.logon(), list(venue.children().values())
        assert len(children) == 2
        send(venue.popen.pid, how)
        heard = [each.of(35, 58) for each in peer.until_closed()]
        status = venue.popen.wait(PATIENCE)
        eventually(lambda: not any(map(is_alive, children)))
        if how != signal.SIGKILL:
            assert (status, heard) == (0, [("5", "the exchange is shutting down")])
            assert "Traceback" not in venue.log.read_text()
            assert (venue.data_dir / "snapshot-000002.bin").exists()
