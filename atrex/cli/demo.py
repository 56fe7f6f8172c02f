"""`atrex demo`: the protections at work on a private exchange, as FIX and MQTT report them."""

import asyncio
import sys
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime

from atrex.cli import display
from atrex.cli.display import say
from atrex.testing import Client, Exchange, ExchangeError, Feed, Message
from engine.model.prices import dollars
from gateway.demo import thin_book

SERIES = "XYZ270115C00050000"
_STEP_DELAY = 0.7  # seconds between steps on a terminal, for the eye to follow


@dataclass
class Stage:
    """The demo's exchange and firms, and the ways in which it prints what they see."""

    exchange: Exchange
    broker: Client
    maker: Client
    feed: Feed
    started: datetime

    async def step(self, title: str) -> None:
        if sys.stdout.isatty():
            await asyncio.sleep(_STEP_DELAY)
        say()
        say(title)

    async def market(self, offers: dict[str, int]) -> None:
        """Rests these offers here, and prints the whole market as the exchange has it."""
        for price, size in offers.items():
            await self.maker.sell(size, SERIES, price)
        await self.feed.settle()
        book = await self.exchange.book(SERIES)
        asks = [f"{level['size']} at {level['price']} here" for level in book["asks"]]
        asks += [f"{q['ask_size']} at {q['ask']} on {q['venue']}" for q in book["away"] if q["ask"]]
        say(f"  NBBO {book['nbbo']['bid']} x {book['nbbo']['ask']}. Offered: {', '.join(asks)}.")

    async def show(self, reports: list[Message]) -> None:
        lines = [f"FIX   {display.report(each)}" for each in reports + await self.broker.settle()]
        events = await self.feed.settle()
        lines += [f"MQTT  {display.published(each)}" for each in events if each.kind != "trade"]
        elapsed = await _now(self.exchange) - self.started
        for line in lines:
            say(f"  {elapsed.total_seconds() * 1000:4.0f} ms  {line}")

    async def next_timer(self, title: str) -> bool:
        if not (due := (await self.exchange.call("GET", "/clock"))["next_timer"]):
            return False
        wait = datetime.fromisoformat(due) - await _now(self.exchange)
        await self.step(title)
        await self.exchange.advance(round(wait.total_seconds() * 1000))
        await self.show([])
        return True

    async def ending(self, cl_ord_id: str, *codes: str) -> None:
        (order,) = await self.exchange.explain(cl_ord_id)
        await self.step(f"Its thresholds, as `atrex explain {cl_ord_id}` gives them:")
        for step in order["steps"]:
            if step["kind"] == "range":
                say(f"  {step['text']}")
        say()
        filled = f"{order['filled']} of {order['quantity']} filled"
        say(f"The order is {order['status']}: {filled}, at {order['average_price']} on average.")
        if missing := set(codes) - {each.code for each in self.broker.received}:
            raise ExchangeError(f"the demo went wrong: the exchange never sent {min(missing)}")


async def demo(profile: str, story: Callable[[Stage], Awaitable[None]] | None = None) -> bool:
    """With no other story, it tells that of the profile's protections."""
    say(f"Starting a private exchange with the {profile} profile. The demo moves its clock.")
    async with Exchange.private("--profile", profile) as exchange:
        await exchange.reset()
        broker, maker = await exchange.client("BROKER"), await exchange.client("MAKER")
        stage = Stage(exchange, broker, maker, await exchange.feed(SERIES), await _now(exchange))
        if story:
            await story(stage)
        else:
            await _wide_market(stage)
            await (_flash if profile == "ise" else _stepping)(stage)
    say("Next: `atrex serve`, which prints an order to try.")
    return True


async def _wide_market(stage: Stage) -> None:
    await stage.step(f"1. A market order to buy 10 {SERIES} meets a very wide market.")
    await stage.exchange.away("AWAY1", SERIES, "1.00", "50.00")
    await stage.market({})
    await stage.show(await stage.broker.buy(10, SERIES, id="WIDE"))


async def _stepping(stage: Stage) -> None:
    thin = thin_book()
    limit, (ask, ask_size) = dollars(thin.limit), thin.away_offer
    await stage.step(f"2. An order to buy {thin.quantity} at {limit} meets a thin one.")
    await stage.exchange.away("AWAY1", SERIES, dollars(thin.away_bid), dollars(ask), ask_size)
    await stage.market({dollars(price): size for price, size in thin.offers})
    await stage.show(await stage.broker.buy(thin.quantity, SERIES, limit, id="LARGE"))
    while await stage.next_timer("The posting period ends, and the order gets its next range."):
        pass
    await stage.ending("LARGE", "SPREAD_TOO_WIDE", "ATR_POSTED")


async def _flash(stage: Stage) -> None:
    await stage.step("2. An order to buy 70 at 1.10 has to route, so it is first shown to members.")
    await stage.exchange.away("AWAY1", SERIES, "0.80", "0.90", 20)
    await stage.market({"0.93": 40})
    await stage.show(await stage.broker.buy(70, SERIES, "1.10", id="LARGE"))
    await stage.step("During the auction, AWAY2 makes a better offer.")
    await stage.exchange.away("AWAY2", SERIES, "0.80", "0.86", 10)
    await stage.market({})
    await stage.next_timer("The auction ends, and the threshold is recalculated from the new NBO.")
    await stage.ending("LARGE", "SPREAD_TOO_WIDE", "ATR_CANCELLED")


async def _now(exchange: Exchange) -> datetime:
    return datetime.fromisoformat((await exchange.call("GET", "/clock"))["time"])
