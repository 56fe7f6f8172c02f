"""A QuickFIX client that validates against the standard's dictionaries takes every report."""

from datetime import date, datetime, timedelta

import pytest

from atrex.testing import ExchangeError, dictionary
from tests.support.shorthand import S
from tests.support.stock import counterpart, needs_stock

HIGHER = "XYZ270115C00055000"
LEGS = [("buy", 1, S), ("sell", 2, HIGHER)]

pytestmark = needs_stock


@pytest.fixture(params=dictionary.VERSIONS)
async def stock(request, atrex, monkeypatch):
    for name in "path", "transport_path":
        ours = getattr(dictionary, name)
        monkeypatch.setattr(dictionary, name, lambda v, ours=ours: counterpart(ours(v)))
    return await atrex.client("STOCK", version=request.param)


async def test_every_report_on_a_spread(atrex, stock):
    await stock.sell(3, S, "1.00")
    await stock.buy(1, HIGHER, "0.60")
    await stock.buy(5, HIGHER, "0.55")
    legs = f"555=2|600={S}|623=1|624=1|564=O|654=a|600={HIGHER}|623=2|624=2|564=C|654=b"
    head = "11=A|1=ACCT|21=1|55=XYZ|167=MLEG|54=1|38=5|40=2|44=0|59=1|77=O|60=20270104-14:30:00"
    _, fill, *_ = await stock.send("AB", f"{head}|{legs}")
    await stock.send("AB", f"{head}|{legs}")  # a duplicate
    await stock.send("AB", f"97=Y|{head}|{legs}")
    await atrex.call("POST", f"/trades/{fill[17]}/bust")
    await stock.replace("A", 6, "-0.30", id="B")
    await stock.spread("sell", 1, LEGS, "-0.30")
    await stock.status("B")
    await stock.cancel("B")
    await stock.cancel("B")
    await stock.spread("buy", 1, LEGS, "-1.00", tif="IOC")
    await stock.spread("buy", 1, LEGS[:1], "1.00")
    await stock.spread("buy", 1, [LEGS[0], ("sell", 1, "nonsense")], "1.00")
    await stock.spread("buy", 1, LEGS, "-0.001")
    await stock.spread("buy", 1, LEGS, "-1.00")
    await atrex.end_of_day()
    await stock.settle()
    old = stock.version == "4.2"
    kinds = {(each[442], each[150], each.get(20)) for each in stock.received if 442 in each}
    assert {kind for whose, kind, _ in kinds if whose == "3"} >= set(
        "012458C" if old else "0F458CHI"
    )
    assert {(kind, how) for whose, kind, how in kinds if whose == "2"} >= (
        {("1", "0"), ("2", "0"), ("1", "1")} if old else {("F", None), ("H", None)}
    )


async def test_every_report_on_the_order_types_and_protections(atrex, stock):
    now = datetime.fromisoformat((await atrex.call("GET", "/clock"))["time"])
    await stock.sell(9, S, "1.00", max_floor=2, expire=now + timedelta(seconds=1))
    await stock.buy(2, S, stop_price="1.00", min_quantity=1, expire=date(2099, 1, 5), id="A")
    await stock.replace("A", 3, "1.05", id="B")
    await stock.status("B")
    await stock.buy(1, S, "1.00")
    await stock.buy(1, S, "1.00", post_only=True)
    await stock.buy(9, S, "1.00", min_quantity=9)
    await stock.buy(1, S, "1.00", expire=date(2020, 1, 6))
    await stock.buy(9, S, "1.00", tif="IOC", max_floor=1)
    await stock.buy(1, S, "1.00", stop_price="0.001", tags="110=1.5|59=6|126=20990105-15:00:00.5")
    await atrex.configure(price_protection=True, expire_series=True)
    await atrex.firm("STOCK", self_trade="cancel_incoming")
    await stock.buy(1, S, "1.00")
    await stock.buy(1, S, "2.50")
    await stock.buy(1, "XYZ200117C00050000", "1.00")
    await atrex.advance(1000)
    await stock.settle()
    assert {each.code for each in stock.received if each.type == "8"} == {
        *("", "ELECTED", "WOULD_TRADE", "NOT_FILLED", "EXPIRED", "UNSUPPORTED", "BAD_PRICE"),
        *("SELF_TRADE", "PRICE_PROTECTION", "EXPIRED_SERIES"),
    }


@pytest.mark.parametrize("stock", ["4.2", "4.4"], indirect=True)
async def test_that_client_does_refuse_what_the_standard_lacks(stock):
    expiry = "541=20270115" if stock.version == "4.2" else "200=202701|205=15"
    with pytest.raises(ExchangeError, match=r"541|205"):
        await stock.buy(1, "XYZ", "1.00", tags=f"{expiry}|201=1|202=50")
