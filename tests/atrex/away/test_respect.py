"""The simulated exchanges keep clear of our quote, and a user's own is not told of it."""

import asyncio
import time

import pytest

from atrex.testing import Exchange
from gateway.fix.codec.wire import FIX44, Framer, field, frame, parse, utc_timestamp
from tests.support.local import eventually_async

SERIES = "XYZ270115C00050000"  # 1.00 x 1.05 in the chain


async def offers(exchange):
    return [each["ask"] for each in (await exchange.book(SERIES))["away"]]


async def until_offers(exchange, wanted):
    async def reached():
        return wanted(await offers(exchange))

    await eventually_async(reached)


async def test_they_refill_behind_our_bid_and_come_back_when_it_goes():
    async with Exchange.private() as exchange:
        await exchange.reset(seed=True)
        client = await exchange.client()
        await client.buy(500, SERIES, "1.20", id="B")
        await exchange.advance(1000)
        await exchange.call("PUT", "/clock", {"clock": "real"})
        await until_offers(exchange, all)
        assert await offers(exchange) == ["1.21"] * 3
        assert (await exchange.book(SERIES))["nbbo"] == {"bid": "1.20", "ask": "1.21"}

        await exchange.away("AWAY3", SERIES, ask="1.10")
        await client.cancel("B")
        await until_offers(exchange, lambda seen: "1.21" not in seen)
        await client.buy(1, SERIES, "1.10", id="ISO", tags={18: "f"})
        await until_offers(exchange, lambda seen: seen == ["1.11", "1.11", "1.10"])


@pytest.mark.slow
async def test_they_open_behind_an_order_that_has_come_back_from_the_journal():
    async with Exchange.private() as exchange:
        await exchange.reset()
        await (await exchange.client()).buy(5, SERIES, "1.20", tags={59: "1"})
        await asyncio.to_thread(exchange.process.stop)
        await asyncio.to_thread(exchange.process.start)
        async with Exchange(exchange.process) as again:
            assert await offers(again) == ["1.21"] * 3


@pytest.mark.slow
async def test_one_that_does_not_subscribe_is_sent_no_quotes():
    heard, peers = [], []

    async def acceptor(reader, writer):
        framer, sent = Framer(1 << 16), 0

        def send(kind, body):
            nonlocal sent
            sent += 1
            head = {35: kind, 34: sent, 49: "OWN", 52: utc_timestamp(time.time_ns() // 1000)}
            head = "".join(field(str(tag), value) for tag, value in (head | {56: "ATREX"}).items())
            writer.write(frame(FIX44, head + body.replace("|", "\x01")))

        peers.append(send)
        while data := await reader.read(1 << 16):
            framer.buffer += data
            while raw := framer.next():
                heard.append(message := parse(raw))
                if message["35"] == "A":
                    send("A", "98=0|108=30|141=Y|")
                elif message["35"] == "1":
                    send("0", f"112={message['112']}|")
        writer.close()

    async with await asyncio.start_server(acceptor, "127.0.0.1", 0) as server:
        settings = f'[[away]]\nname = "OWN"\nport = {server.sockets[0].getsockname()[1]}'
        async with Exchange.private(settings=settings) as exchange:
            await (await exchange.client()).buy(5, SERIES, "1.20")
            await exchange.call("PUT", "/live", {"on": True})
            await exchange.call("PUT", "/live", {"on": False})
            # Had the quote been sent unasked, it would come before this answer, under another id.
            peers[0]("V", "262=mine|263=1|264=1|267=2|269=0|269=1|146=1|55=*|")
            await (await exchange.client("OTHER")).buy(5, SERIES, "1.21")
            await eventually_async(lambda: any(each.get("270") == "1.21" for each in heard))
    assert [each["35"] for each in heard[:3]] == ["A", "V", "1"]
    assert {each["35"] for each in heard} <= set("AV15W")
    assert {each["262"] for each in heard if each["35"] == "W"} == {"mine"}
