"""A start waits for the away quotes, however long they take."""

import asyncio
import json
import random
import signal
import subprocess
from types import SimpleNamespace

import httpx
import psutil
import pytest

from atrex.away.quote_table import pack, unpack
from atrex.away.seeds import Level, Quote
from atrex.serve import away_quotes
from atrex.settings import load
from engine.model.commands import AwayQuote
from engine.model.market import Market
from gateway.fix.codec.wire import FIX44, MalformedError, frame
from gateway.routing.market_data import increments, parse_apart, read_increments
from tests.support.command import ATREX
from tests.support.local import PATIENCE, environment, eventually, free_port
from tests.support.venue import Venue

SERIES = [f"XYZ270115C{strike:05d}000" for strike in range(1, 101)]
QUOTES = {
    series: Quote(Level(n, n + 1) if n % 3 else None, Level(9_999_999, 999_999) if n % 5 else None)
    for n, series in enumerate(SERIES)
}


def read(body):
    message = parse_apart(frame(FIX44, f"35=X\x01{body}"))
    return read_increments(message, "A", Market(load(environ={}).setup([])))


def test_quotes_reach_the_away_process_and_come_back_unchanged():
    assert (unpack(pack(QUOTES)), unpack(pack({}))) == (QUOTES, {})
    assert [quote for body in increments("1", QUOTES) for quote in read(body)] == [
        AwayQuote("A", series, *(bid or (None, 0)), *(ask or (None, 0)))
        for series, (bid, ask) in QUOTES.items()
    ]


def test_a_table_of_quotes_behaves_as_a_dict_does():
    table, plain, chance = unpack(pack(dict(list(QUOTES.items())[:60]))), {}, random.Random(1)
    plain |= table
    for _ in range(500):
        series, quote = chance.choice(SERIES), chance.choice([None, *list(QUOTES.values())[:6]])
        before = table.copy(), dict(plain)
        if quote is None or chance.random() < 0.3:
            assert table.pop(series, None) == plain.pop(series, None)
        else:
            table[series] = plain[series] = quote
        assert (table, len(table), series in table) == (plain, len(plain), series in plain)
        assert before[0] == before[1]
    assert table.copy(only_quoted=True) == {name: q for name, q in plain.items() if any(q)} != plain


@pytest.mark.parametrize(
    ("right", "wrong"), [("269=1", "269=2"), ("270=0.01", "270=-1"), ("270115", "271315")]
)
def test_an_increment_that_is_not_understood_is_rejected_whole(right, wrong):
    with pytest.raises(MalformedError):
        read(next(increments("1", QUOTES)).replace(right, wrong))


@pytest.mark.parametrize(("each_second", "waited"), [(5000, 40), (1, 10)])
async def test_an_exchange_elsewhere_is_awaited_while_its_market_arrives(
    monkeypatch, each_second, waited
):
    exchange = SimpleNamespace(up=False, link=SimpleNamespace(quotes_received=0), seconds=0)

    async def attempt(timeout):
        exchange.seconds += timeout
        exchange.link.quotes_received += each_second
        exchange.up = exchange.seconds == 40
        await asyncio.sleep(0)
        return exchange.up

    exchange.attempt = attempt
    monkeypatch.setattr(away_quotes, "monotonic", lambda: exchange.seconds)
    await away_quotes._wait_for(exchange, 2_000_000, is_own=False)
    assert exchange.seconds == waited


@pytest.mark.slow
def test_no_order_is_taken_while_the_away_quotes_are_late(tmp_path):
    port, log, ready = free_port(), tmp_path / "log", tmp_path / "endpoints.json"
    ports = "--fix-port=0", "--mqtt-port=0", f"--http-port={port}"
    http = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=PATIENCE)
    command = [*ATREX, "serve", *ports, "--data-dir", tmp_path]
    with (
        log.open("w") as file,
        subprocess.Popen(command, env=environment(), stderr=file) as process,
    ):

        def away():
            children = psutil.Process(process.pid).children()
            return next((each for each in children if each.cmdline()[-1:] == ["away"]), None)

        try:
            (child := eventually(away)).send_signal(signal.SIGSTOP)
            try:
                eventually(lambda: log.read_text().count("loading away quotes") > 6)  # over 12 s
                down = http.get("/health").json()["down"]
                assert down["fix"] == "starting: 0 of 156 away quotes are in"
                ticket = {
                    "series": "XYZ270115C00050000",
                    "side": "buy",
                    "quantity": 1,
                    "limit": "1.00",
                }
                assert http.post("/dashboard/orders", json=ticket).status_code == 503
                assert not ready.exists()
            finally:
                child.send_signal(signal.SIGCONT)
            eventually(ready.exists)
            assert json.loads(ready.read_text())["http_port"] == port
            assert len(http.get("/books/XYZ270115C00050000").json()["away"]) == 3
        finally:
            process.kill()
            http.close()


@pytest.mark.slow
def test_a_start_and_a_reset_end_only_when_the_last_of_many_quotes_is_in(tmp_path):
    series = [f"XYZ280121C{strike:05d}000" for strike in range(1, 5001)]
    (chain := tmp_path / "chain.csv").write_text(
        "series,bid,ask\n" + "".join(f"{each},1.00,1.10\n" for each in series)
    )
    with Venue("--chain", str(chain)) as venue:

        def bids():
            return [quote["bid"] for quote in venue.call("GET", f"/books/{series[-1]}")["away"]]

        assert bids() == ["1.00", "0.99", "0.98"]
        for seed, wanted in (False, []), (True, ["1.00", "0.99", "0.98"]):
            assert venue.call("POST", "/reset", {"seed": seed})["settled"]
            assert bids() == wanted
