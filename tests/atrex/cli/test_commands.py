import json
import os
import signal
import socket

import pytest
import trustme

from atrex.testing import Exchange, Process
from tests.support.command import run, started, until
from tests.support.shorthand import S

HOSTILE = "x\x1b[2J\n\u202ey"
ESCAPED = r"x\x1b[2J\n\u202ey"


def at(exchange):
    return "--data-dir", exchange.process.data_dir


@pytest.fixture
def closed_port():
    with socket.socket() as held:  # bound and not listening, so it stays ours
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


async def test_send_prints_reports_until_the_order_rests(atrex):
    await atrex.away("AWAY1", S, "0.90", "1.00", 4)
    flags = "--id", "A", "--fix-version", "4.2", "--tif", "gtc", "--tag", "Account=X"
    assert await run("send", "buy", 10, S.lower(), "1.00", *flags, *at(atrex)) == (
        0,
        [
            f"accepted  buy 10 {S} at 1.00 (ClOrdID A)",
            "filled    4 at 1.00 on AWAY1; 6 left",
            "open      4 of 10 filled, at 1.00; 6 resting at 1.00",
        ],
    )
    assert (await atrex.explain("A", "CLI"))[0]["time_in_force"] == "GTC"
    assert await run("send", "buy", 1, S, *at(atrex)) == (
        1,
        ["rejected  SPREAD_TOO_WIDE: NBBO 1.00 x no offer is wider than 5.00"],
    )


async def test_send_takes_the_order_types(atrex):
    flags = "--stop", "1.00", "--max-floor", 2, "--min-qty", 1, "--expire", "2099-01-05T10:00-05:00"
    terms = "stop 1.00, minimum 1, showing 2, good till 20990105-15:00:00.000"
    assert await run("send", "buy", 5, S, "1.05", "--id", "A", *flags, *at(atrex)) == (
        0,
        [
            f"accepted  buy 5 {S} at 1.05, {terms} (ClOrdID A)",
            "open      0 of 5 filled; waiting for the market here to reach 1.00",
        ],
    )
    flags = "--post-only", "--max-floor", 2, "--expire", "2099-01-05"
    _, lines = await run("send", "sell", 5, S, "1.10", *flags, *at(atrex))
    assert lines[-1] == "open      0 of 5 filled; 5 resting at 1.10, showing 2"
    status, lines = await run("send", "buy", 1, S, "--expire", "2099-01-05T10:00", *at(atrex))
    assert (status, "with its zone" in lines[0]) == (2, True)


async def test_send_follows_an_order_through_its_steps(atrex):
    maker = await atrex.client("MAKER")
    await maker.sell(1, S, "1.00")
    await maker.sell(1, S, "1.12")
    await atrex.call("PUT", "/clock", {"clock": "real"})
    status, lines = await run("send", "buy", 2, S, "MKT", *at(atrex))
    kinds = ["accepted", "filled", "posted", "posted", "filled", "done"]
    assert (status, [line.split()[0] for line in lines]) == (0, kinds)
    assert lines[-1] == "done      2 of 2 filled, at 1.06 on average"


@pytest.mark.slow
async def test_send_does_not_wait_for_a_manual_clock_unless_it_follows(atrex, closed_port):
    maker = await atrex.client("MAKER")
    await maker.sell(1, S, "1.00")
    _, lines = await run("send", "buy", 2, S, "2.00", *at(atrex))
    assert "1 posted at 1.05, and the clock is manual" in lines[-1]
    await atrex.reset()
    _, lines = await run("send", "buy", 2, S, "1.00", *at(atrex), "--http-port", closed_port)
    assert lines[-1] == "open      0 of 2 filled; 2 open, and no report for 2.5 seconds"
    async with started("send", "sell", 1, S, "1.50", "--follow", *at(atrex)) as following:
        await until(following, "accepted")
        await maker.buy(1, S, "1.50")
        assert (await until(following, "done"))[0] == "filled    1 at 1.50 here; none left"
        assert await following.wait() == 0


@pytest.mark.slow
async def test_send_with_tls_and_a_password(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "c")
    settings = f'tls_cert = "{tmp_path / "c"}"\n[firms.ACME]\npassword = "sésame"\n'
    async with Exchange.private(settings=settings) as exchange:
        order = "send", "buy", 1, S, "0.01", "--firm", "ACME", *at(exchange)
        status, lines = await run(*order, "--config", exchange.process.config)
        assert (status, lines[-1]) == (0, "open      0 of 1 filled; 1 resting at 0.01")
        status, (line,) = await run(*order, "--ca", ca, "--password", "wrong")
        assert (status, "ACME cannot log on: the password" in line) == (2, True)
        status, (line,) = await run(*order, "--tls")
        assert (status, "certificate verify failed" in line) == (2, True)
        exchange.process.stop()
        status, lines = await run("log", "--raw", "--type", "Logon", *at(exchange))
        assert (status, len(lines), "|554=***|" in lines[0]) == (0, 2, True)


@pytest.mark.slow
async def test_a_guarded_exchange_is_reached_with_its_token_and_watched_over_a_restart(tmp_path):
    with Process(settings='published_on = "0.0.0.0"\nopen_logon = true') as process:
        elsewhere = "--http-port", process.http_port, "--data-dir", tmp_path
        status, (line,) = await run("settings", *elsewhere)
        assert (status, "ATREX_CONTROL_TOKEN" in line) == (2, True)
        assert (await run("settings", "--data-dir", process.data_dir))[0] == 0
        async with started("watch", "--json", "--mqtt-port", process.mqtt_port) as watching:
            await until(watching, "Watching")
            process.stop()
            await until(watching, "trying again")
            process.start()
            async with Exchange(process) as exchange:
                feed = await exchange.feed(S)
                await (await exchange.client()).buy(1, S, "0.01")
                assert [each.data["bid"] for each in await feed.settle()] == ["0.01"]
            assert json.loads((await until(watching, S))[-1])["bid"] == "0.01"


@pytest.mark.slow
async def test_misuse_and_an_absent_exchange_are_one_line(closed_port, tmp_path):
    ports = {f"ATREX_{name}_PORT": str(closed_port) for name in ("FIX", "HTTP", "MQTT")}
    cases = {
        ("send", "buy", 1, S): f"FIX at 127.0.0.1:{closed_port}: Connection refused; start `atrex",
        ("watch",): "--mqtt-port",
        ("settings",): "nothing is listening; start `atrex serve`",
        ("log",): "no FIX traffic is logged",
        ("send", "hold", 1, S): "must be buy or sell",
        ("send", "buy", 1, S, "1,10"): "a number such as 1.10, or MKT",
        ("send", "buy", 1, S, "--tag", "9001"): "'9001' is not TAG=VALUE",
        ("watch", "XYZ"): "not an OSI symbol",
        ("demo", "--profile", "cboe"): "must be nom or ise",
    }
    for words, expected in cases.items():
        status, lines = await run(*words, ATREX_DATA_DIR=str(tmp_path), **ports)
        assert (status, len(lines), expected in lines[0]) == (2, 1, True), lines


async def test_watch_shows_the_current_quote_then_what_happens(atrex):
    maker, firm = await atrex.client("MAKER"), await atrex.client("FIRM")
    await maker.sell(1, S, "1.00")
    async with started("watch", S, "--no-nbbo", *at(atrex)) as watching:
        await until(watching, "no bid x 1 at 1.00")
        await firm.buy(3, S, "2.00")
        lines = await until(watching, "quote") + await until(watching, "trade")
        assert [line[14:] for line in lines] == [
            f"{S}    quote     2 at 1.05 x no offer  OFFER NOT FIRM",
            f"{S}    trade     1 at 1.00",
        ]
        watching.send_signal(signal.SIGINT)
        assert (await watching.stdout.read(), await watching.wait()) == (b"", 0)


async def test_watch_shows_the_nbbo_and_the_status_and_as_json_only_on_request(atrex):
    await atrex.away("AWAY1", S, "0.90", "1.00")
    await (await atrex.client("FIRM")).buy(3, S, "0.95")
    await atrex.sync()
    async with (
        started("watch", S, *at(atrex)) as text,
        started("watch", S, "--json", *at(atrex)) as plain,
        started("watch", S, "--json", "--nbbo", *at(atrex)) as full,
    ):
        assert [line[36:] for line in (await until(text, "no offer"))[1:]] == [
            "status    the exchange is online",
            "NBBO      3 at 0.95 x 10 at 1.00",
            "quote     3 at 0.95 x no offer",
        ]
        for watching, kinds in (plain, ["quote"]), (full, ["status", "nbbo", "quote"]):
            lines = (await until(watching, '"quote"'))[1:]
            assert [json.loads(line)["event"] for line in lines] == kinds


async def test_settings_shows_what_is_in_force_and_what_is_staged(atrex):
    rows = [{"from": "0.00", "amount": "0.25"}]
    await atrex.configure(effective="next_day", max_iterations=2, overrides={"XYZ": rows})
    _, lines = await run("settings", *at(atrex))
    text = " ".join(" ".join(lines).split())
    assert "max_spread 5.00" in text
    assert "ranges.penny from 0.00 2.00 5.00 10.00 20.00 50.00 amount 0.05 0.10 0.20" in text
    assert text.endswith("end of the day max_iterations 2 overrides.XYZ from 0.00 amount 0.25")
    _, lines = await run("settings", "--json", *at(atrex))
    assert json.loads("".join(lines)) == await atrex.settings()


async def test_explain_and_log_show_an_order_and_keep_its_text_harmless(atrex):
    firm = await atrex.client("LOGGED", version="4.2")
    await atrex.away("AWAY1", S, "0.90", "1.00")
    await firm.buy(1, S, "1.00", id=HOSTILE)
    await firm.buy(0, S, "1.00", id="other")

    _, lines = await run("explain", HOSTILE, *at(atrex))
    assert lines[0] == f"LOGGED {ESCAPED}: buy 1 {S} at 1.00; filled, 1 filled at 1.00, 0 open"
    assert "threshold 1.05" in lines[2]
    assert await run("explain", "nope", *at(atrex)) == (
        2,
        ["atrex: cl_ord_id: no order today has ClOrdID nope"],
    )

    _, lines = await run("log", "LOGGED", "--id", HOSTILE, *at(atrex))
    kinds = [line.split()[2:4] for line in lines]
    assert kinds == [["in", "NewOrderSingle(D)"], *[["out", "ExecutionReport(8)"]] * 2]
    for shown in f"ClOrdID(11)={ESCAPED}", "OrdStatus(39)=2 (filled)", "LastShares(32)=1":
        assert shown in lines[2]
    _, lines = await run("log", "--tag", "ExecType=8", "--last", 1, "--raw", *at(atrex))
    assert ["|11=other|" in line for line in lines] == [True]


def group_is_gone(process):
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.mark.parametrize(
    ("profile", "story"),
    [
        ("nom", ["0.90 here", "ATR_POSTED", "on AWAY1", "OFFER NOT FIRM", "range 2", "70 of 70"]),
        pytest.param(
            "ise",
            ["Flash auction F", "on AWAY2", "ATR_CANCELLED: reached threshold 0.91", "0.95"],
            marks=pytest.mark.slow,
        ),
    ],
)
@pytest.mark.slow
async def test_the_demo_tells_its_story_and_leaves_nothing(tmp_path, profile, story):
    async with started("demo", "--profile", profile, TMPDIR=str(tmp_path)) as demo:
        for text in "SPREAD_TOO_WIDE", "accepted", *story:
            await until(demo, text)
        assert await demo.wait() == 0
    assert group_is_gone(demo)
    assert os.listdir(tmp_path) == []  # noqa: PTH208


async def test_a_demo_that_is_ended_early_leaves_nothing(tmp_path):
    async with started("demo", TMPDIR=str(tmp_path)) as demo:
        await until(demo, "Starting")
        demo.terminate()
        assert (await demo.stdout.read(), await demo.wait()) == (b"", 130)
    assert os.listdir(tmp_path) == []  # noqa: PTH208
