"""`atrex demo --spread`: the same legs bought as a spread, and then as two single orders."""

from atrex.cli.demo import SERIES, Stage
from atrex.cli.display import say
from atrex.testing import ExchangeError, Message

PUT = "XYZ270115P00050000"
_OFFERS = {SERIES: {"0.90": 10, "0.97": 20}, PUT: {"1.20": 30}}
_LIMITS = {SERIES: "1.00", PUT: "1.20"}
_QUANTITY, _NET_LIMIT = 30, "2.20"
_REACHED_THRESHOLD = ("ATR_POSTED", "ATR_CANCELLED")


async def play(stage: Stage) -> None:
    await stage.step(f"1. A spread buys {_QUANTITY} straddles for up to {_NET_LIMIT} net.")
    await _offer(stage)
    legs = [("buy", 1, series) for series in _OFFERS]
    await stage.show(await stage.broker.spread("buy", _QUANTITY, legs, _NET_LIMIT, id="SPREAD"))
    as_spread = list(stage.broker.received)
    say("  It legged in at once. A complex order has no range, so the quotes stayed firm.")

    await stage.step("2. The same legs, as two single orders.")
    await _offer(stage)
    for name, (series, limit) in zip(("CALL", "PUT"), _LIMITS.items(), strict=True):
        await stage.show(await stage.broker.buy(_QUANTITY, series, limit, id=name))
    while await stage.next_timer("The posting period ends, and the call gets its next range."):
        pass
    as_singles = stage.broker.received[len(as_spread) :]
    if _met_the_range(as_spread) or not _met_the_range(as_singles):
        raise ExchangeError("the demo went wrong: only the single order should meet the range")

    say()
    for name in "SPREAD", "CALL", "PUT":
        (order,) = await stage.exchange.explain(name)
        filled = f"{order['filled']} of {order['quantity']} filled"
        say(f"{name:<7}is {order['status']}: {filled}, at {order['average_price']} on average.")


async def _offer(stage: Stage) -> None:
    for series, offers in _OFFERS.items():
        for price, size in offers.items():
            await stage.maker.sell(size, series, price)
        say(f"  {series} is offered: {', '.join(f'{n} at {p}' for p, n in offers.items())}.")
    await stage.feed.settle()


def _met_the_range(reports: list[Message]) -> bool:
    return any(report.code in _REACHED_THRESHOLD for report in reports)
