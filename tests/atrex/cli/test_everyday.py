import csv
import json

import pytest

from atrex.cli.controls import milliseconds
from atrex.text import InputError
from tests.support import command
from tests.support.shorthand import PUT, S, told


@pytest.fixture
def run(atrex):
    return lambda line, *more: command.run(
        *line.split(), *more, "--data-dir", atrex.process.data_dir
    )


async def test_the_help_fits_one_screen():
    status, lines = await command.run("--help", COLUMNS="80")
    assert status == 0
    assert len(lines) <= 24
    assert {"desk", "market"} <= {line.split()[0] for line in lines if line}


def test_a_duration_needs_its_unit():
    assert [milliseconds(each) for each in ("250ms", "1.5 S", "2h")] == [250, 1500, 7_200_000]
    for wrong in "250", "0.5ms", "-1s", "soon":
        with pytest.raises(InputError, match="with a unit"):
            milliseconds(wrong)


async def test_an_order_is_filled_and_listed_with_its_id_as_text(atrex, run):
    firm = await atrex.client("ACME")
    await firm.buy(5, S, "1.00", id="x\x1b[2J")
    status, lines = await run("desk fill --size 2", "x\x1b[2J")
    assert (status, lines[1]) == (
        0,
        rf"ACME x\x1b[2J: buy 5 {S} at 1.00; partial, 2 filled at 1.00, 3 open",
    )
    _, (headings, row) = await run("desk orders")
    assert row[headings.index("Status") :].split() == ["partial", "2", "1.00", "3", "1.00"]


@pytest.mark.slow
async def test_orders_and_trades(atrex, run):
    firm = await atrex.client("ACME")
    await run(f"send buy 5 {S} 1.00 --id A --tif GTC")
    status, lines = await run("desk replace A --quantity 8 --price 1.01")
    assert (status, lines[-1].partition(": ")[2]) == (
        0,
        f"buy 8 {S} at 1.01; new, 0 filled, 8 open",
    )
    status, lines = await run("desk replace A --price 3.01")
    assert status == 1
    assert "BAD_PRICE" in lines[0]

    (own,) = await atrex.orders()
    twin = str(own["order_id"])
    await firm.buy(1, S, "0.90", id=twin)
    for line, says in (
        (f"desk cancel {twin}", "--by orderid"),
        (f"desk replace {twin} --by clordid --quantity 2", "it is ACME's"),
        ("desk fill A --size 9", "size: 9"),
        ("desk cancel NEVER", "no order NEVER"),
        ("desk bust 999999999", "exec_id"),
    ):
        status, (message,) = await run(line)
        assert status == 2
        assert says in message
    await run(f"desk cancel {twin} --firm ACME")
    assert told(await firm.settle()) == ["cancelled OPERATOR"]

    assert await run("desk trades") == (0, ["No trades today."])
    await run(f"desk fill {twin} --by orderid")
    (trade,) = json.loads("\n".join((await run("desk trades --json"))[1]))
    exec_id = trade["exec_id"]
    assert await run(f"desk correct {exec_id} --price 0.95") == (
        0,
        [f"ExecID {exec_id}: CLI buy 8 {S} at 0.95; corrected"],
    )
    await run(f"desk bust {exec_id}")
    _, (headings, row) = await run("desk trades --csv --firm CLI")
    assert dict(zip(headings.split(","), row.split(","), strict=True))["state"] == "busted"


@pytest.mark.slow
async def test_the_market_and_firms(atrex, run):
    firm = await atrex.client("ACME")
    await atrex.away("AWAY1", S, "0.80", "1.50")
    await firm.sell(1, S, "1.00")
    await firm.buy(3, S, "1.08")
    _, lines = await run(f"market book {S.lower()}")
    assert lines[:4] == [
        f"{S}: NBBO 1.05 x 1.50; offer not firm",
        "Market  Size  Bid   Offer  Size",
        "ATRX    2     1.05  -      -",
        "AWAY1   10    0.80  1.50   10",
    ]
    await run("market advance 250ms")
    assert told(await firm.settle()) == ["AT_LIMIT 2@1.08"]
    assert await run("market halt xyz") == (0, ["XYZ is halted."])
    assert told(await firm.buy(1, S, "1.00")) == ["rejected HALTED"]
    await run("market resume XYZ")
    await run("market end-day")
    assert told(await firm.settle()) == ["expired END_OF_DAY"]

    assert await run("desk options ACME autofill=full") == (0, ["ACME: autofill=full"])
    await run("desk fault ACME reject-orders=1 test_request=7")
    assert told(await firm.buy(1, S, "1.00")) == ["rejected OPERATOR"]
    assert told(await firm.buy(1, S, "1.00")) == ["new", "1@1.00 ATRX"]
    status, (message,) = await run("desk fault ACME disconect")
    assert (status, message) == (2, "atrex: disconect: unknown key; did you mean disconnect?")
    await run("desk fault ACME delay_ms=5 disconnect")
    (row,) = (line.split() for line in (await run("desk firms"))[1] if line.startswith("ACME "))
    assert (row[1], row[-1]) == ("no", "delay_ms=5")

    await run("market reset")
    assert await run("desk orders --status all") == (0, ["No orders."])
    await run("market clock real")
    status, (message,) = await run("market advance 1s")
    assert status == 2
    assert "atrex market clock manual" in message


@pytest.mark.slow
async def test_a_replace_keeps_a_stop_a_stop_and_a_spread_a_spread(atrex, run):
    firm = await atrex.client("CLI")
    await firm.buy(2, S, "1.20", id="stop", tags="40=4|99=1.15|59=1")
    legs = f"555=2|600={S}|623=1|624=1|600={PUT}|623=1|624=2"
    await firm.send("AB", f"11=spread|55=XYZ|54=1|38=2|40=2|44=0.10|60=20270104-14:30:00|{legs}")
    await firm.close()
    assert (await run("desk replace stop --quantity 3"))[0] == 0
    assert (await run("desk replace spread --price -0.05"))[0] == 0
    spread, stop = csv.DictReader((await run("desk orders --csv"))[1])
    assert (stop["quantity"], stop["stop_price"], stop["time_in_force"]) == ("3", "1.15", "GTC")
    assert (spread["limit"], spread["legs"]) == ("-0.05", f"buy 1 {S}; sell 1 {PUT}")
    _, (trade, _) = await run("desk fill spread --size 1")
    assert trade.endswith("CLI buy 1 XYZ at -0.05; traded")
