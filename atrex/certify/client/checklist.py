"""What a broker's client must get right. We play the exchange, and judge by what it sends.

Nobody can see into its books, so where that matters it is asked to sell what it has bought.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from time import monotonic
from typing import NamedTuple

from atrex.certify.client.under_test import SERIES, ClientUnderTest
from atrex.certify.play.exchange import Target, open_exchange
from atrex.certify.report.console import Progress
from atrex.certify.results import FailedError, LadderRow, Result
from atrex.network import authority
from atrex.testing import ControlError, ExchangeError, Message
from atrex.text import InputError
from gateway.fix.codec.tags import Tag

Check = Callable[[ClientUnderTest], Awaitable[None]]


class Item(NamedTuple):
    name: str
    tags: Sequence[str]
    rule: str
    check: Check


ITEMS: list[Item] = []


def _item(name: str, tag: str, rule: str) -> Callable[[Check], Check]:
    def add(check: Check) -> Check:
        ITEMS.append(Item(name, [tag], rule, check))
        return check

    return add


@_item("Logs on, and answers a TestRequest", "session", "A Heartbeat echoes the TestReqID")
async def _logs_on(client: ClientUnderTest) -> None:
    place = authority(client.exchange.fix_host, client.exchange.fix_port)
    client.tell(f"log on to {place} as {client.firm}")
    await _until_logged(client, on=True)
    await client.read()
    if not client.has_log:
        raise InputError("--client reads the firm's FIX log, which fix_log_firm_bytes turns off")


@_item("Sends a limit order, and adds up its fills", "orders", "Away fills are the order's own")
async def _fills(client: ClientUnderTest) -> None:
    await client.contra("sell", 3, "1.04")
    await client.exchange.away(client.test_exchange.venues[0], SERIES, "1.00", "1.05", 4)
    await client.order("buy", 7, "1.05")
    await _sells_what_it_bought(client, 7)


@_item("Cancels an order", "orders", "OrigClOrdID names the order, and ClOrdID is new")
async def _cancels(client: ClientUnderTest) -> None:
    await _cancel(client, await client.order("sell", 10, "1.20"))


@_item("Replaces an order, then cancels it", "orders", "A change names the latest ClOrdID")
async def _replaces(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00")
    await client.contra("sell", 4, "1.00")
    await client.round_trip()
    client.tell("replace it with 12 at 1.01")
    change = await client.request("35=G 41=$id 54=1 38=12 44=1.01", {"id": order[Tag.ClOrdID]})
    await _cancel(client, change)


@_item("Takes a market order's rejection", "protection", "SR-NASDAQ-2011-080: spread protection")
async def _rejected(client: ClientUnderTest) -> None:
    await client.exchange.away(client.test_exchange.venues[0], SERIES, "1.00", "9.00")
    await client.order("buy", 5)
    await client.next("our rejection", lambda m: m.code == "SPREAD_TOO_WIDE", sent=False)


@_item(
    "Keeps an order that is posted", "protection", "SR-NASDAQ-2011-105: a restatement is no fill"
)
async def _posted(client: ClientUnderTest) -> None:
    await client.contra("sell", 4, "1.00")
    await _cancel(client, await client.order("buy", 10, "1.50"))
    await _sells_what_it_bought(client, 4)


@_item("Takes a cancel that it did not ask for", "protection", "SR-NASDAQ-2013-145: orders return")
async def _returned(client: ClientUnderTest) -> None:
    await client.contra("sell", 2, "1.00")
    await client.contra("sell", 3, "1.08")
    await client.order("buy", 10, "1.50")
    client.ladder.append(LadderRow("advance: 1000 ms"))
    await client.exchange.advance(1000)
    await client.next("our cancel", lambda m: m.code == "ATR_RETURNED", sent=False)
    await _sells_what_it_bought(client, 5)


@_item("Asks for a resend after a sequence gap", "recovery", "A gap may hide a fill")
async def _gap(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.round_trip()
    missing = (await client.fault(skip=3))["next_out"] - 3
    await client.contra("sell", 6, "1.00")
    await _asks_again(client, missing)
    await _sells_what_it_bought(client, 6)


@_item("Recovers a fill that had a bad checksum", "recovery", "A garbled message is ignored")
async def _garbled(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.fault(corrupt_checksums=1)
    await client.contra("sell", 2, "1.00")
    await client.contra("sell", 5, "1.00")
    spoilt = await client.next("our fill", lambda m: m.get(Tag.LastQty) == "2", sent=False)
    await _asks_again(client, int(spoilt[Tag.MsgSeqNum]))
    await _sells_what_it_bought(client, 7)


@_item("Counts a repeated fill once", "recovery", "PossDupFlag and PossResend mark repeats")
async def _repeated(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.contra("sell", 3, "1.00")
    await client.fault(duplicate=True)
    await client.fault(resend=True)
    await _sells_what_it_bought(client, 3)


@_item("Answers our ResendRequest", "recovery", "What is sent again is marked, or gap-filled")
async def _resends(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00")
    lost = order[Tag.MsgSeqNum]
    await client.fault(next_in=int(lost), test_request="GAP")
    again = await client.next(
        f"message {lost}, or a gap fill in its place,", lambda m: m.get(Tag.MsgSeqNum) == lost
    )
    if again.get(Tag.PossDupFlag) != "Y":
        raise FailedError(f"message {lost} came again without PossDupFlag(43)=Y")
    await _cancel(client, order)


@_item(
    "Reconnects, and recovers a missed fill", "recovery", "Sequence numbers outlive a connection"
)
async def _reconnects(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.round_trip()
    await client.fault(delay_ms=600_000)  # so the fill is lost, however soon it is back
    await client.contra("sell", 8, "1.00")
    await client.fault(delay_ms=0, disconnect=True)
    client.tell("log on again, keeping your sequence numbers")
    logon = await client.next("a Logon", lambda m: m.type == "A")
    if logon.get(Tag.ResetSeqNumFlag) == "Y":
        raise FailedError("it logged on with ResetSeqNumFlag(141)=Y, which loses the fill")
    await client.next(
        "a request for what it missed",
        lambda m: m.get(Tag.LastQty) == "8" and m.get(Tag.PossDupFlag) == "Y",
        sent=False,
    )
    await _sells_what_it_bought(client, 8)


@_item("Sends Heartbeats, and tests a silent line", "heartbeat", "Both are due after HeartBtInt")
async def _heartbeats(client: ClientUnderTest) -> None:
    interval = int(client.logon.get(Tag.HeartBtInt) or 0) if client.logon else 30
    if not interval:
        raise FailedError("its HeartBtInt(108) is 0, so it would never notice a dead line")
    client.tell(f"wait for about {2 * interval} seconds")
    await client.fault(withhold_heartbeats=True)
    await client.next("a TestRequest", lambda m: m.type == "1", more=2 * interval)
    await client.fault(withhold_heartbeats=False)
    await client.next(
        "a Heartbeat", lambda m: m.type == "0" and Tag.TestReqID not in m, more=2 * interval
    )


@_item("Logs out", "session", "A session ends with a Logout")
async def _logs_out(client: ClientUnderTest) -> None:
    client.tell("log out")
    await client.next("a Logout", lambda m: m.type == "5")
    await _until_logged(client, on=False)


async def certify(
    target: Target, firm: str, items: list[Item], timeout: float, progress: Progress
) -> None:
    async with open_exchange(target) as test_exchange:
        if not test_exchange.venues:
            raise InputError("--client needs an away exchange that can be driven; there is none")
        client = ClientUnderTest(
            test_exchange, firm, timeout, lambda text: progress.say(text, "bold cyan")
        )
        gone = ""
        for item in items:
            began = monotonic()
            result = Result(item.name, item.rule, "client", 0, "", [firm])
            try:
                if gone:
                    raise FailedError(f"not checked: {gone}")
                await _check(item, client, result)
            except FailedError as failure:
                result.fail(failure)
            except ExchangeError as error:
                result.fail(
                    FailedError(error.detail if isinstance(error, ControlError) else str(error))
                )
            state = await client.state()
            if item is ITEMS[0] and result.outcome == "failed" and not state["logged_on"]:
                gone = "it is not logged on"
            result.version = (state["version"] or "FIX.?").removeprefix("FIX.")
            result.seconds = monotonic() - began
            progress.add(result)


async def _check(item: Item, client: ClientUnderTest, result: Result) -> None:
    await client.begin()
    result.ladder = client.ladder
    if item is not ITEMS[0] and not (await client.state())["logged_on"]:
        client.tell("log on again, keeping your sequence numbers")
        await _until_logged(client, on=True)
    await item.check(client)
    await client.end()


async def _until_logged(client: ClientUnderTest, *, on: bool) -> None:
    deadline = monotonic() + client.timeout
    while (await client.state())["logged_on"] != on:
        if monotonic() > deadline:
            await client.read()
            what = "log on" if on else "disconnect"
            raise FailedError(f"it did not {what} within {client.timeout:g} seconds")
        await asyncio.sleep(0.05)


async def _cancel(client: ClientUnderTest, order: Message) -> None:
    await client.round_trip()
    client.tell("cancel it")
    await client.request(f"35=F 41=$id 54={order[Tag.Side]}", {"id": order[Tag.ClOrdID]})


async def _sells_what_it_bought(client: ClientUnderTest, size: int) -> None:
    await client.round_trip()
    client.tell("sell what that order bought at 2.00")
    await client.request(f"35=D 54=2 38={size} 40=2 44=2.00")


async def _asks_again(client: ClientUnderTest, missing: int) -> None:
    asked = await client.next("a ResendRequest", lambda m: m.type == "2")
    if not (begin := asked.get(Tag.BeginSeqNo) or "").isdecimal() or int(begin) > missing:
        raise FailedError(f"its ResendRequest begins at {begin}, after the gap at {missing}")
