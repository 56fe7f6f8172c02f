"""A chain file with several times, played as away quotes."""

import pytest

from atrex.chain import read_chain
from atrex.testing import ControlError, Exchange
from atrex.text import InputError
from tests.support.command import atrex as run
from tests.support.local import eventually_async

CALL, OTHER = "XYZ270115C00050000", "ABC270115P00010000"
FILE = f"""symbol,time,bid,ask
{CALL},2027-01-04 09:31:00,1.10,1.15
{CALL},2027-01-04 09:30:00,1.00,1.05
{OTHER},2027-01-04 09:31:00,0.40,0.45
{CALL},2027-01-04 09:33:00,,0.95
"""


@pytest.fixture
def saved(tmp_path):
    def save(text=FILE):
        (path := tmp_path / "quotes.csv").write_text(text)
        return path

    return save


async def nbbo(exchange, series=CALL):
    return tuple((await exchange.book(series))["nbbo"].values())


@pytest.mark.parametrize(
    ("header", "first", "second", "seconds"),
    [
        ("time", "9:59:59.5", "10:00:01", 1.5),
        ("time", "12:30 PM", "1:00 PM", 1800),
        ("timestamp", "1799073000000", "1799073000250", 0.25),
        ("timestamp", "2027-01-04T23:59:00Z", "2027-01-05T00:01:00Z", 120),
        ("date", "2027-01-04", "2027-01-06", 2 * 86_400),
        ("date,time", "1/13/2027,16:00", "1/14/2027,09:30", 17.5 * 3600),
    ],
)
def test_the_gap_between_two_times_is_read(saved, header, first, second, seconds):
    path = saved(f"symbol,bid,ask,{header}\n{CALL},2,3,{second}\n{CALL},1,2,{first}\n")
    (start, [opening]), (end, _) = read_chain(path, replay=True).times
    assert (end - start, opening.bid) == (seconds * 1_000_000, 100)


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        (f"symbol,bid,ask\n{CALL},1,2\n", "line 2: .*--chain-column time=HEADER"),
        (f"symbol,bid,ask,time\n{CALL},1,2,09:30\n", "one time, so there is nothing to replay"),
        (f"symbol,bid,ask,time\n{CALL},1,2,09:30\n{CALL},1,2,noon\n", "line 3: .*'noon'"),
        (f"symbol,bid,ask,time\n{CALL},3,2,09:30\n{CALL},3,2,09:31\n", "columns are swapped"),
    ],
)
def test_a_file_that_cannot_be_replayed_says_why(saved, text, refusal):
    with pytest.raises(InputError, match=refusal):
        read_chain(saved(text), replay=True)


@pytest.mark.slow
async def test_its_times_are_played_in_order_as_the_clock_moves(saved):
    async with Exchange.private("--replay", str(saved()), "--speed", "60") as exchange:
        await exchange.advance(999)
        assert (await nbbo(exchange), await nbbo(exchange, OTHER)) == (
            ("1.00", "1.05"),
            (None, None),
        )
        await exchange.advance(1)
        assert (await nbbo(exchange), await nbbo(exchange, OTHER)) == (
            ("1.10", "1.15"),
            ("0.40", "0.45"),
        )
        await (await exchange.client()).buy(1, CALL, "1.00")
        await exchange.advance(60_000)
        assert await nbbo(exchange) == ("1.00", "1.01")  # not 0.95, which would cross our bid
        assert (await exchange.call("GET", "/live"))["replay"]["played"] == 3
        with pytest.raises(ControlError, match=r"409.*--replay"):
            await exchange.call("PUT", "/live", {"on": True})

        async def ended():
            return await nbbo(exchange) == (None, "0.95")

        await exchange.reset(seed=True)
        assert await nbbo(exchange) == ("1.00", "1.05")
        await exchange.advance(2900)
        await exchange.call("PUT", "/clock", {"clock": "real"})
        await eventually_async(ended)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "refusal"),
    [
        (["--speed", "2"], "give --replay FILE too"),
        (["--replay", "a.csv", "--speed", "0"], "--speed: speed: should be greater"),
        (["--replay", "a.csv", "--live"], "replay and live both"),
        (["--replay", "a.csv", "--chain", "b.csv"], "replay and chain both"),
    ],
)
def test_flags_that_make_no_sense_together_are_refused(flags, refusal):
    result = run("serve", *flags)
    assert (result.returncode, refusal in result.stderr) == (2, True), result.stderr
