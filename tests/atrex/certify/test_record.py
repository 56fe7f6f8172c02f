import asyncio

import pytest
import yaml

from atrex import settings
from atrex.certify.play import run
from atrex.certify.record import script
from atrex.certify.record.command import moment, scenarios
from atrex.certify.record.history import Excerpt, Wanted
from atrex.certify.scenario.loader import PACK, load
from atrex.certify.scenario.schema import SERIES
from atrex.testing import Exchange, Process
from atrex.text import InputError
from engine.model.commands import (
    AwayQuote,
    Configure,
    EndOfDay,
    FireTimer,
    NewOrder,
    RouteReport,
    VenueDown,
)
from engine.model.market import Market
from gateway.fix.session.traffic import Traffic
from tests.atrex.certify.support import failures, play, read
from tests.support.command import atrex as run_atrex

PUT = "XYZ270115P00050000"


@pytest.fixture(scope="module")
def process():
    """Not the session's, where another test may have set the clock back."""
    with Process() as process:
        yield process


@pytest.fixture
async def atrex(process):
    async with Exchange(process) as exchange:
        await exchange.reset()
        yield exchange


async def clock(exchange):
    """A moment later than all that has happened."""
    return moment("", (await exchange.call("POST", "/clock/advance", {"ms": 1}))["time"])


def reports_in(results):
    """What each firm was told, by scenario."""
    return [
        sorted(r.words for r in result.ladder if r.sender == "ATREX" and r.receiver == "CERT")
        for result in results
    ]


@pytest.mark.slow
@pytest.mark.timeout(600)
async def test_recordings_of_the_pack_pass_and_tell_the_same_story(atrex, tmp_path):
    names = ["route", "auction", "halt", "unusable", "mass", "day", "steps", "on disconnect"]
    originals = run.select(load([PACK], "4.4"), names, [])
    originals = [each for each in originals if "response trades" not in each.name]  # it subscribes
    since = await clock(atrex)
    told = await play(atrex, originals)
    text = scenarios(atrex.process.data_dir, Wanted(since), None)
    retold = await play(atrex, read(tmp_path, text))
    assert (len(retold), failures(retold)) == (len(originals), {})
    for first, again in zip(reports_in(told), reports_in(retold), strict=True):
        assert [w for w in again if "News" not in w] == [w for w in first if "News" not in w]


@pytest.mark.slow
async def test_recordings_of_the_order_types_pass_and_tell_the_same_story(atrex, tmp_path):
    originals = load([PACK / "11-order-types.yaml"], "4.4")
    since = await clock(atrex)
    told = await play(atrex, originals)
    text = scenarios(atrex.process.data_dir, Wanted(since), None)
    retold = await play(atrex, read(tmp_path, text))
    assert (failures(told), failures(retold)) == ({}, {})
    assert "GTD 1999 ms" in text or "GTD 2000 ms" in text
    assert "GTD today" in text
    for first, again in zip(reports_in(told), reports_in(retold), strict=True):
        assert [w for w in again if "News" not in w] == [w for w in first if "News" not in w]


@pytest.mark.slow
async def test_recordings_of_spreads_pass_and_tell_the_same_story(atrex, tmp_path):
    names = ["legs in when", "ahead of a customer", "as one order", "across two prices", "twice"]
    originals = run.select(load([PACK], "4.4"), names, ["multileg"])
    since = await clock(atrex)
    told = await play(atrex, originals)
    retold = await play(
        atrex, read(tmp_path, scenarios(atrex.process.data_dir, Wanted(since), None))
    )
    assert (len(retold), failures(retold)) == (len(names), {})
    assert reports_in(retold) == reports_in(told)


@pytest.mark.slow
async def test_recordings_of_the_operators_work_pass_and_tell_the_same_story(atrex, tmp_path):
    pack = load([PACK], "4.4")
    originals = run.select(pack, [], ["operator"]) + run.select(
        pack, ["busted", "again"], ["states"]
    )
    since = await clock(atrex)
    told = await play(atrex, originals)
    text = scenarios(atrex.process.data_dir, Wanted(since), None)
    retold = await play(atrex, read(tmp_path, text))
    assert (len(retold), failures(retold)) == (len(originals), {})
    assert reports_in(retold) == reports_in(told)


async def test_a_bust_reaches_back_to_its_trade(atrex, tmp_path):
    maker, taker = await atrex.client("MAKER"), await atrex.client("TAKER")
    await maker.quote(SERIES, ask="1.00", id="Q1")
    await taker.buy(3, SERIES, "1.00", id="B1")
    (resting,) = await taker.buy(1, PUT, "1.00", id="B2")
    await maker.quote(SERIES, id="Q2")
    since = await clock(atrex)
    await atrex.bust((await atrex.trades("MAKER"))[0]["exec_id"])
    await taker.cancel("B2", id="C", tags={41: None, 37: resting[37]})
    await maker.close()
    await taker.close()
    text = scenarios(atrex.process.data_dir, Wanted(since), None)
    for line in "operator: bust Q1 offer fill 1", "B1 busted 3 @ 1.00", "send: C cancel B2":
        assert line in text
    assert failures(await play(atrex, read(tmp_path, text))) == {}


async def test_one_order_brings_what_bears_on_it_and_no_more(atrex, tmp_path):
    maker, taker = await atrex.client("MAKER", version="4.2"), await atrex.client('É "1"')
    await maker.sell(1, SERIES, "1.00", id="gone")
    await maker.cancel("gone")
    await maker.sell(1, PUT, "2.00", id="elsewhere")
    await atrex.configure(max_iterations=2)
    await maker.sell(2, SERIES, "1.00", id="status")
    await taker.buy(5, SERIES, "1.50", id='$my "order"')
    await atrex.advance(250)
    await maker.sell(1, SERIES, "3.00", id="later")
    await maker.close()
    await taker.close()
    text = scenarios(atrex.process.data_dir, Wanted(order='$my "order"'), "mine")
    steps = yaml.safe_load(text)["steps"]
    assert [next(iter(step.values())) for step in steps] == [
        {"max_iterations": 2},
        '"status" sell 2 @ 1.00',
        '"$$my ""order""" buy 5 @ 1.50',
        "250 ms",
    ]
    assert steps[-1]["expect"] == {'É "1"': ['"$$my ""order""" cancelled ATR_RETURNED']}
    assert [result.outcome for result in await play(atrex, read(tmp_path, text))] == ["passed"]


async def test_a_stretch_reaches_back_for_an_order_that_it_names(atrex):
    client = await atrex.client()
    await client.buy(1, SERIES, "1.00", id="old", tif="IOC")
    since = await clock(atrex)
    await client.cancel("old", id="late")
    await client.buy(1, PUT, "1.00", id="other")
    await clock(atrex)
    await client.buy(1, SERIES, "1.00", id="after")
    text = scenarios(atrex.process.data_dir, Wanted(since, since, [SERIES]), None)
    sends = [step["send"] for step in yaml.safe_load(text)["steps"]]
    assert sends == ["old buy 1 @ 1.00 IOC", "late cancel old"]
    with pytest.raises(InputError, match="no order or quote that fits"):
        scenarios(atrex.process.data_dir, Wanted(order="never"), None)


async def test_a_quote_that_moves_under_a_route_and_a_venue_that_drops_one(atrex, tmp_path):
    setup = settings.load(environ={}).setup([])
    journal = [
        AwayQuote("AWAY1", SERIES, None, 0, 104, 10),
        NewOrder("CERT", "B1", SERIES, 1, 4, 104),
        RouteReport("AWAY1", 1, 4, 103, done=True),
        AwayQuote("AWAY1", SERIES, None, 0, 103, 15),
        NewOrder("CERT", "B2", SERIES, 1, 4, 104),
        VenueDown("AWAY1"),
        FireTimer(),
    ]
    market = Market(setup)
    writer = script.Script(Excerpt({1, 4}, {SERIES: 1}, 6), setup.rules, Traffic(tmp_path))
    for number, command in enumerate(journal):
        writer.apply(number, 2_000_400 if number == 6 else 0, command, market)
    text = yaml.dump({"name": "x", "steps": script.steps(writer.drafts, SERIES, {"CERT": "CERT"})})
    for line in "B1 fill 4 @ 1.03 on AWAY1", "AWAY1 offline", "B2 cancelled ROUTE_TIMEOUT":
        assert line in text
    assert failures(await play(atrex, read(tmp_path, text))) == {}


@pytest.mark.slow
async def test_an_expiry_during_a_restart_and_one_on_a_later_date(tmp_path):
    setup = settings.load(environ={}).setup([])
    start, hour = 1_800_000_000_000_000, 3_600_000_000  # 03:00 on 2027-01-15 in New York
    journal = [
        (0, NewOrder("CERT", "TIME", SERIES, 1, 4, 104, "GTD", expire_time=start + 5_000_000)),
        (0, NewOrder("CERT", "DATE", SERIES, 1, 4, 103, "GTD", expire_date="2027-01-16")),
        (1, Configure(setup)),
        (13, EndOfDay()),
        (37, EndOfDay()),
    ]
    market = Market(setup)
    writer = script.Script(Excerpt({0, 1}, {SERIES: 0}, 4), setup.rules, Traffic(tmp_path))
    for number, (hours, command) in enumerate(journal):
        writer.apply(number, start + hours * hour, command, market)
    text = yaml.dump({"name": "x", "steps": script.steps(writer.drafts, SERIES, {"CERT": "CERT"})})
    for line in "GTD 5000 ms", "GTD tomorrow", "TIME expired EXPIRED", "DATE expired EXPIRED":
        assert line in text
    async with Exchange.private() as exchange:  # its clock moves on by a day
        assert failures(await play(exchange, read(tmp_path, text))) == {}


@pytest.mark.slow
@pytest.mark.timeout(600)
async def test_the_command_records_a_running_exchange_on_the_real_clock(tmp_path):
    toml = 'roots.ABC = "non_penny"\naway = [{name = "CBOE", mode = "half"}]'
    series, path = "ABC270115C00050000", tmp_path / "surprise.yaml"
    async with Exchange.private("--clock", "real", settings=toml) as exchange:
        await exchange.away("CBOE", series, "0.90", "1.00")
        client = await exchange.client()
        reports = await client.buy(30, series, "1.40", id="B1")
        while not any(report.code == "AT_LIMIT" for report in reports):
            reports.append(await client.receive())
        flags = "record", path, "--order", "B1", "--data-dir", exchange.process.data_dir
        done = await asyncio.to_thread(run_atrex, *flags)
    assert (done.returncode, "it passes" in done.stderr) == (0, True), done.stderr
    for line in "B1 fill 5 @ 1.00 on CBOE", "B1 restated ATR_POSTED @ 1.30", "ABC: non_penny":
        assert line in path.read_text()


def test_a_folder_with_no_journal_and_a_bad_time_are_misuse(tmp_path):
    with pytest.raises(InputError, match="there is no journal here"):
        scenarios(tmp_path, Wanted(), None)
    with pytest.raises(InputError, match="--since: noon should be 14:30:05"):
        moment("--since", "noon")
    assert moment("", "1970-01-01T01:00:01+01:00") == moment("", "1970-01-01 00:00:01") == 10**6
