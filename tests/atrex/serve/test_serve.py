import json
import re
import shlex
import signal
import socket
import subprocess
import sys
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import psutil
import pytest

from atrex.testing import Exchange, Process
from engine.clock import iso, next_daily
from tests.support.command import atrex
from tests.support.local import eventually

SERIES = "XYZ270115C00050000"


def test_help_loads_nothing_slow():
    script = "import sys, atrex.cli; print(*sorted({name.split('.')[0] for name in sys.modules}))"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert {"quickfix", "fastapi", "pydantic", "structlog", "httpx", "yaml"}.isdisjoint(loaded)


@pytest.mark.parametrize("busy", ["fix", "http", "mqtt"])
def test_a_busy_port_is_one_line_that_names_the_flag(busy, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ports = [f"--{name}-port={port * (name == busy)}" for name in ("fix", "http", "mqtt")]
        result = atrex("serve", *ports, "--data-dir", tmp_path)
    line = f"atrex: {busy.upper()} port {port} is in use; choose another with --{busy}-port\n"
    assert (result.returncode, result.stderr) == (2, line)


def test_check_prints_what_it_read(tmp_path):
    (tmp_path / "s.toml").write_text("max_spread = 0.5\n[firms.A]\npassword = 'hunter2'")
    (tmp_path / "c.csv").write_text("Symbol;Bid;Ask\nABC270115P00012500;1,10;1,25\n")
    result = atrex("check", tmp_path / "s.toml", tmp_path / "c.csv")
    assert result.returncode == 0
    for expected in "max_spread        0.50", "ABC (penny)", "ABC270115P00012500", "1.25":
        assert expected in result.stdout
    assert "hunter2" not in result.stdout


def test_the_banner_s_first_order_fills_and_is_logged():
    with Process() as process:
        offered = eventually(lambda: re.findall(r".* send .*", process.log.read_text()))
        result = atrex(*shlex.split(offered[-1])[1:])
        assert result.returncode == 0, result.stderr
        assert "AWAY1" in result.stdout
        assert process.stop() == 0
        lines = [json.loads(t) for t in process.log.read_text().splitlines() if t.startswith("{")]
    story = [line for line in lines if "cl_ord_id" in line]
    assert [line["event"] for line in story] == ["accepted", "routed", "fill"]
    assert all(line["firm"] and line["series"] == SERIES for line in story)
    assert {line["level"] for line in lines} == {"info"}


@pytest.fixture(scope="module")
def configured(tmp_path_factory):
    """One exchange with each of the settings that the next tests look at."""
    chain = tmp_path_factory.mktemp("chain") / "chain.csv"
    chain.write_text(
        "symbol,bid,ask,exchange\nABC270115C00010000,2.95,3.00,\nABC270115P00010000,0,0.10,away2\n"
    )
    closes = datetime.now(ZoneInfo("Asia/Kolkata")) + timedelta(hours=2)
    settings = f'log_format = "text"\nend_of_day = "{closes:%H:%M}"\ntime_zone = "Asia/Kolkata"'
    with Process("--chain", str(chain), settings=settings) as process:
        process.closes = closes
        yield process


@pytest.fixture
async def exchange(configured):
    async with Exchange(configured) as exchange:
        yield exchange


async def test_a_chain_seeds_the_away_exchanges(exchange):
    async def away(series):
        book = await exchange.book(series)
        return [(e["venue"], e["bid"], e["ask"], e["ask_size"]) for e in book["away"]]

    seeded = [
        ("AWAY1", "2.95", "3.00", 10),
        ("AWAY2", "2.94", "3.05", 10),
        ("AWAY3", "2.93", "3.10", 10),
    ]
    assert await away("ABC270115C00010000") == seeded
    assert await away("ABC270115P00010000") == [("AWAY2", None, "0.10", 10)]
    await exchange.reset()
    assert await away("ABC270115C00010000") == []
    await exchange.reset(seed=True)
    assert await away("ABC270115C00010000") == seeded


async def test_a_client_s_text_cannot_forge_a_line_of_the_readable_log(exchange):
    client = await exchange.client()
    await client.buy(1, SERIES, "0.50", id="a\n\x1b[2Jb")
    log = exchange.process.log.read_text()
    assert r"cl_ord_id='a\n\x1b[2Jb'" in log
    assert "\x1b" not in log


async def test_the_day_ends_at_the_configured_time_in_its_zone(exchange):
    client, closes = await exchange.client(), exchange.process.closes
    for day in "first", "second":
        await client.buy(1, SERIES, "0.50", id=day)
        await exchange.advance(3_600_000)
        assert (await exchange.explain(day))[0]["status"] == "new"
        await exchange.advance(23 * 3_600_000)
        (order,) = await exchange.explain(day)
        assert order["status"] == "expired"
        assert order["steps"][-1]["time"][11:19] == f"{closes.astimezone(UTC):%H:%M}:00"


@pytest.mark.parametrize(
    ("after", "due"),
    [
        ("2027-03-13T20:59:59", "2027-03-13T21:00:00"),
        ("2027-03-13T21:00:00", "2027-03-14T20:00:00"),  # the clocks go forward that night
        ("2027-11-06T20:00:00", "2027-11-07T21:00:00"),
    ],
)
def test_the_next_close_follows_daylight_saving(after, due):
    now = int(datetime.fromisoformat(f"{after}Z").timestamp()) * 1_000_000
    assert iso(next_daily(now, time(16), ZoneInfo("America/New_York"))) == f"{due}.000000Z"


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_start_stops_it_cleanly(how):
    process = Process()
    with subprocess.Popen(process.command(), stderr=subprocess.PIPE, text=True) as popen:
        while len(psutil.Process(popen.pid).children()) < 2:
            assert popen.poll() is None
        popen.send_signal(how)
        said = popen.communicate()[1]
    process.close()
    assert (popen.returncode, "Traceback" in said) == (0, False)
