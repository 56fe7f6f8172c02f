"""An exchange and `atrex away` in separate processes."""

import re
import signal
import subprocess

import psutil
import pytest

from atrex.testing import ControlError, Exchange
from tests.support.command import ATREX, atrex
from tests.support.local import environment, eventually_async

SERIES = "XYZ270115C00050000"


class Alone:
    def __init__(self):
        self.port = self.control_port = 0

    def start(self):
        command = [*ATREX, "away", "FAR", "--clock", "manual"]
        command += [f"--port={self.port}", f"--control-port={self.control_port}"]
        self.popen = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment())
        said = "".join(self.popen.stdout.readline() for _ in range(3))
        self.port, self.control_port = re.findall(r"127\.0\.0\.1:(\d+)", said)

    def stop(self, how=signal.SIGKILL):
        self.popen.send_signal(how)
        self.popen.communicate()
        return self.popen.returncode

    def settings(self, *, driven=True):
        url = f'control_url = "http://127.0.0.1:{self.control_port}"' if driven else ""
        return f'[[away]]\nname = "FAR"\nport = {self.port}\n{url}'


@pytest.fixture
def far():
    (far := Alone()).start()
    yield far
    if far.popen.returncode is None:
        far.stop()


async def until_connected(exchange, connected):
    async def reached():
        return (await exchange.call("GET", "/away"))[0]["connected"] == connected

    await eventually_async(reached)


@pytest.mark.slow
async def test_we_route_to_it_lose_its_quotes_when_it_stops_and_reconnect(far):
    async with Exchange.private(settings=far.settings()) as exchange:
        client = await exchange.client()
        *_, fill = await client.buy(5, SERIES, "1.05")
        assert (fill[30], fill[31], fill[32]) == ("FAR", "1.05", "5")
        (route,) = await exchange.routes("FAR")
        assert [route["fields"][tag] for tag in ("35", "18", "40", "44", "59")] == [
            "D",
            "f",
            "2",
            "1.05",
            "3",
        ]

        assert far.stop(signal.SIGTERM) == 0
        await until_connected(exchange, False)
        assert (await exchange.book(SERIES))["nbbo"] == {"bid": None, "ask": None}
        with pytest.raises(ControlError, match=r"503.*FAR"):
            await exchange.call("GET", "/health")
        with pytest.raises(ControlError, match=r"502.*FAR's control API cannot be reached"):
            await exchange.venue("FAR", "half")

        far.start()
        await until_connected(exchange, True)
        assert (await exchange.book(SERIES))["nbbo"] == {"bid": "1.00", "ask": "1.05"}


@pytest.mark.slow
async def test_one_with_no_control_api_is_asked_for_its_quotes_again_on_a_seeded_reset(far):
    async with Exchange.private(settings=far.settings(driven=False)) as exchange:
        await exchange.reset()
        assert (await exchange.book(SERIES))["nbbo"]["ask"] is None
        await exchange.reset(seed=True)
        assert (await exchange.book(SERIES))["nbbo"]["ask"] == "1.05"


@pytest.mark.slow
async def test_a_frozen_one_does_not_hang_a_sync(far):
    async with Exchange.private(settings=far.settings()) as exchange:
        far.popen.send_signal(signal.SIGSTOP)
        assert await exchange.call("POST", "/sync") == {"settled": False, "waiting_for": ["FAR"]}


def test_it_will_not_open_to_the_network_unguarded():
    result = atrex("away", "--host", "0.0.0.0", "--port", 0, "--control-port", 0)
    assert (result.returncode, "needs a password" in result.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "offer"), [(False, None), (True, "1.05")])
async def test_built_in_ones_that_die_come_back_as_the_last_reset_left_them(seed, offer):
    async with Exchange.private() as exchange:
        await exchange.reset(seed=seed)
        children = psutil.Process(exchange.process.popen.pid).children()
        (child,) = (each for each in children if each.cmdline()[-1] == "away")
        await exchange.away("AWAY1", SERIES, ask="1.01")
        child.kill()
        while (await exchange.book(SERIES))["nbbo"]["ask"] == "1.01":
            pass
        await until_connected(exchange, True)
        assert (await exchange.book(SERIES))["nbbo"]["ask"] == offer


@pytest.mark.slow
async def test_it_refills_behind_our_bid_and_never_through_it(far):
    async with Exchange.private(settings=far.settings()) as exchange:
        await (await exchange.client()).buy(500, SERIES, "1.20")
        await exchange.advance(1000)
        await exchange.call("PUT", "/clock", {"clock": "real"})

        async def refilled():
            nbbo = (await exchange.book(SERIES))["nbbo"]
            return nbbo["ask"] and nbbo

        assert await eventually_async(refilled) == {"bid": "1.20", "ask": "1.21"}


@pytest.mark.slow
async def test_it_follows_the_live_market_again_after_a_restart(far):
    async with Exchange.private("--live", settings=far.settings(driven=False)) as exchange:
        await exchange.call("POST", "/roots/XYZ/shock", {"percent": 8})
        await exchange.advance(8000)
        (before,) = (await exchange.book(SERIES))["away"]
        assert float(before["bid"]) > 3
        far.stop()
        await until_connected(exchange, False)
        far.start()
        await until_connected(exchange, True)
        assert (await exchange.book(SERIES))["away"][0]["bid"] == before["bid"]
