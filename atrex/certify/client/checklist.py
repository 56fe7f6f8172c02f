"""What a broker's client must get right. We play the exchange, and judge what it does.

These are the items that need more than a scenario can say. checklist.yaml has the others.
"""

from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from atrex.certify.client.under_test import SERIES, ClientUnderTest
from atrex.certify.results import FailedError
from atrex.certify.scenario import loader
from gateway.fix.codec.tags import Tag

CONTRA_FIRM = "CERT-CONTRA"  # trades with the client in checklist.yaml
_SCENARIOS = Path(__file__).with_suffix(".yaml")

Check = Callable[[ClientUnderTest], Awaitable[None]]


class Item(NamedTuple):
    """One thing that a client must do. The session is logged on, and the market is empty."""

    name: str
    tags: Sequence[str]
    rule: str
    check: Check


ITEMS: list[Item] = []  # for any client
_ADAPTER_ITEMS: list[Item] = []  # only for one whose view of its orders we can ask for


def with_adapter(firm: str, version: str) -> list[Item | loader.Scenario]:
    """The longer checklist. Its last two items stay last: one is slow, and one logs out."""
    scenarios = loader.load([_SCENARIOS], version, client=firm)
    for each in scenarios:
        each.file = "client/checklist.yaml"
    return [*ITEMS[:-2], *scenarios, *_ADAPTER_ITEMS, *ITEMS[-2:]]


def _item(name: str, tag: str, rule: str, into: list[Item] = ITEMS) -> Callable[[Check], Check]:
    def add(check: Check) -> Check:
        into.append(Item(name, [tag], rule, check))
        return check

    return add


@_item("Logs on, and answers a TestRequest", "session", "A Heartbeat echoes the TestReqID")
async def _logs_on(client: ClientUnderTest) -> None:
    await client.round_trip()


@_item("Sends a limit order, and adds up its fills", "orders", "Away fills are the order's own")
async def _fills(client: ClientUnderTest) -> None:
    await client.contra("sell", 3, "1.04")
    await client.exchange.away(client.test_exchange.venues[0], SERIES, "1.00", "1.05", 4)
    await client.order("buy", 7, "1.05")
    await client.confirm_bought(7)


@_item("Cancels an order", "orders", "OrigClOrdID names the order, and ClOrdID is new")
async def _cancels(client: ClientUnderTest) -> None:
    await client.cancel(await client.order("sell", 10, "1.20"))


@_item("Replaces an order, then cancels it", "orders", "A change names the latest ClOrdID")
async def _replaces(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00")
    await client.contra("sell", 4, "1.00")
    await client.catch_up()
    await client.replace(order, 12, "1.01")
    await client.cancel(order)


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
    await client.cancel(await client.order("buy", 10, "1.50"))
    await client.confirm_bought(4)


@_item("Takes a cancel that it did not ask for", "protection", "SR-NASDAQ-2013-145: orders return")
async def _returned(client: ClientUnderTest) -> None:
    await client.contra("sell", 2, "1.00")
    await client.contra("sell", 3, "1.08")
    await client.order("buy", 10, "1.50")
    await client.note("advance: 1000 ms")
    await client.exchange.advance(1000)
    await client.next("our cancel", lambda m: m.code == "ATR_RETURNED", sent=False)
    await client.confirm_bought(5)


@_item("Asks for a resend after a sequence gap", "recovery", "A gap may hide a fill")
async def _gap(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    missing = (await client.fault(skip=3))["next_out"] - 3
    await client.contra("sell", 6, "1.00")
    await _asks_again(client, missing)
    await client.confirm_bought(6)


@_item("Recovers a fill that had a bad checksum", "recovery", "A garbled message is ignored")
async def _garbled(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.fault(corrupt_checksums=1)
    await client.contra("sell", 2, "1.00")
    await client.contra("sell", 5, "1.00")
    spoilt = await client.next("our fill", lambda m: m.get(Tag.LastQty) == "2", sent=False)
    await _asks_again(client, int(spoilt[Tag.MsgSeqNum]))
    await client.confirm_bought(7)


@_item("Counts a repeated fill once", "recovery", "PossDupFlag and PossResend mark repeats")
async def _repeated(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.contra("sell", 3, "1.00")
    await client.fault(duplicate=True)
    await client.fault(resend=True)
    await client.confirm_bought(3)


@_item("Answers our ResendRequest", "recovery", "What is sent again is marked, or gap-filled")
async def _resends(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00")
    lost = next(each for each in client.seen if each.sent and each.type == "D")[Tag.MsgSeqNum]
    await client.fault(next_in=int(lost), test_request="GAP")
    again = await client.next(
        f"message {lost}, or a gap fill in its place,", lambda m: m.get(Tag.MsgSeqNum) == lost
    )
    if again.get(Tag.PossDupFlag) != "Y":
        raise FailedError(f"message {lost} came again without PossDupFlag(43)=Y")
    await client.catch_up()
    await client.cancel(order)


@_item(
    "Reconnects, and recovers a missed fill", "recovery", "Sequence numbers outlive a connection"
)
async def _reconnects(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.fault(delay_ms=600_000)  # so the fill is lost, however soon it is back
    await client.contra("sell", 8, "1.00")
    await client.fault(delay_ms=0, disconnect=True)
    logon = await client.log_on(reset=False)
    if logon and logon.get(Tag.ResetSeqNumFlag) == "Y":
        raise FailedError("it logged on with ResetSeqNumFlag(141)=Y, which loses the fill")
    await client.next(
        "a request for what it missed",
        lambda m: m.get(Tag.LastQty) == "8" and m.get(Tag.PossDupFlag) == "Y",
        sent=False,
    )
    await client.confirm_bought(8)


@_item("Sends Heartbeats, and tests a silent line", "heartbeat", "Both are due after HeartBtInt")
async def _heartbeats(client: ClientUnderTest) -> None:
    interval = int(client.logon.get(Tag.HeartBtInt) or 0) if client.logon else 30
    if not interval:
        raise FailedError("its HeartBtInt(108) is 0, so it would never notice a dead line")
    await client.instruct({"do": "wait", "seconds": 2 * interval})
    await client.fault(withhold_heartbeats=True)
    await client.next("a TestRequest", lambda m: m.type == "1", more=2 * interval)
    await client.fault(withhold_heartbeats=False)
    await client.next(
        "a Heartbeat", lambda m: m.type == "0" and Tag.TestReqID not in m, more=2 * interval
    )


@_item("Logs out", "session", "A session ends with a Logout")
async def _logs_out(client: ClientUnderTest) -> None:
    await client.log_out()


@_item(
    "Takes a fill that crosses a replace",
    "changes",
    "Until the replace is acknowledged, fills come under the old ClOrdID",
    _ADAPTER_ITEMS,
)
async def _crosses(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00")
    # The fill is lost on its way, so the replace is sure to leave first. Its resend comes
    # ahead of the answer.
    await client.fault(corrupt_checksums=1)
    await client.contra("sell", 4, "1.00")
    await client.replace(order, 12, "1.01")
    await client.contra("sell", 8, "1.01")


@_item(
    "Starts day two from 1, and takes what it missed overnight",
    "day",
    "A new day's Logon has 34=1, and uncollected reports follow with PossResend(97)",
    _ADAPTER_ITEMS,
)
async def _day_two(client: ClientUnderTest) -> None:
    await client.order("buy", 10, "1.00")
    await client.contra("sell", 3, "1.00")
    await client.catch_up()
    await client.log_out()
    await client.contra("sell", 2, "1.00")
    await _log_on_next_day(client)
    await client.cancel(await client.order("sell", 5, "1.20"))


@_item(
    "Follows a GTC order into the next day's session",
    "day",
    "Sequence numbers start again each day, but a GTC order keeps its ClOrdID",
    _ADAPTER_ITEMS,
)
async def _overnight(client: ClientUnderTest) -> None:
    order = await client.order("buy", 10, "1.00", tags={Tag.TimeInForce: "1"})
    await client.log_out()
    await _log_on_next_day(client)
    await client.contra("sell", 3, "1.00")
    await client.catch_up()
    await client.cancel(order)


async def _log_on_next_day(client: ClientUnderTest) -> None:
    await client.note("end_of_day")
    await client.exchange.end_of_day()
    await client.instruct({"do": "new_day"})
    if logon := await client.log_on(reset=False):
        if logon.get(Tag.ResetSeqNumFlag) == "Y":
            raise FailedError("it logged on with ResetSeqNumFlag(141)=Y, which loses the fill")
        if (number := logon.get(Tag.MsgSeqNum)) != "1":
            raise FailedError(f"its Logon on the new day has MsgSeqNum(34)={number}, not 1")
    await client.catch_up()


async def _asks_again(client: ClientUnderTest, missing: int) -> None:
    asked = await client.next("a ResendRequest", lambda m: m.type == "2")
    if not (begin := asked.get(Tag.BeginSeqNo) or "").isdecimal() or int(begin) > missing:
        raise FailedError(f"its ResendRequest begins at {begin}, after the gap at {missing}")
