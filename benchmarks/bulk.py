"""How long another firm waits while very many orders are listed, canceled, expired or saved."""

import asyncio
import multiprocessing
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Iterator
from itertools import count
from multiprocessing.connection import Connection
from typing import NamedTuple

import httpx
import uvloop

from atrex.load import flows
from atrex.load.sender import Sender
from atrex.testing.process import Process
from benchmarks import rig
from benchmarks.rig import HOST, call, check, series_name, show, spread
from engine.model.commands import BUY, SELL
from gateway.fix.codec.wire import template

_ORDERS, _SERIES = 300_000, 60_000
_IOC, _GTC = template("59=3|"), template("59=1|")
_MASS_CANCEL = "q", template("11=all|530=7|60=20270104-14:30:00|")
_QUOTE, _QUOTE_CANCEL = (
    template("117=%d|55=%s|132=0.05|133=60|134=1|135=1|"),
    ("Z", template("117=all|298=4|")),
)


class _Result(NamedTuple):
    what: str
    longest_wait: float
    took: float


async def run(rounds: int, scale: float) -> None:
    results: defaultdict[str, list[_Result]] = defaultdict(list)
    for _ in range(rounds):
        for workload, size in (_many_orders, _ORDERS), (_many_series, _SERIES):
            async for result in workload(max(int(size * scale), 1000)):
                results[result.what].append(result)
    show("", "longest wait, ms", "the work took, s")
    for what, each in results.items():
        waits = [result.longest_wait * 1000 for result in each]
        show(what, spread(waits), spread([result.took for result in each], ".1f"))


async def _many_orders(size: int) -> AsyncIterator[_Result]:
    with rig.exchange() as ours:
        for where, books, staying in (
            ("1,500 series", 1500, 0),
            ("one series", 1, 0),
            ("one series that is shared", 1, size // 10),
        ):
            call(ours, "POST", "/reset", {"seed": True})
            await (await _load(ours, "THIRD", staying, books)).log_out()
            firm = await _load(ours, "LARGE", size, books)
            yield await _measure(ours, f"mass cancel, {where}", _ask(ours, firm, _MASS_CANCEL))
            check("cancels", firm.reports["4"], size)
            await firm.log_out()
        for what, terms in ("end of day, Day orders", ""), ("end of day, GTC orders", _GTC):
            call(ours, "POST", "/reset", {"seed": True})
            firm = await _load(ours, "LARGE", size, 1500, terms)
            yield await _measure(ours, what, asyncio.to_thread(call, ours, "POST", "/end-of-day"))
            await firm.drain()
            check("expiries", firm.reports["C"], 0 if terms else size)
            await firm.log_out()
        listing = asyncio.to_thread(_list_orders, ours, size)
        yield await _measure(ours, "listing every order", listing)
        yield await _measure(ours, "no bulk work, to compare", asyncio.sleep(5 * size / _ORDERS))


async def _many_series(size: int) -> AsyncIterator[_Result]:
    """A market maker bids and offers in every series of a large chain."""
    with rig.exchange(size) as ours:
        maker = await Sender.log_on(HOST, ours.fix_port, "MAKER")

        async def operate(what: str, method: str, path: str, body: object = None) -> _Result:
            work = asyncio.to_thread(call, ours, method, path, body)
            result = await _measure(ours, f"{what}, {size:,} series", work)
            await maker.drain()
            return result

        await _quote(ours, maker, size)
        cancel = _ask(ours, maker, _QUOTE_CANCEL)
        yield await _measure(ours, f"quote cancel, {size:,} series", cancel)
        check("open orders", call(ours, "GET", "/orders?firm=MAKER&limit=1"), [])
        await _quote(ours, maker, size)
        yield await operate("halt", "POST", "/roots/XYZ/halt")
        check("cancels", maker.reports["4"], 2 * size)
        yield await operate("resume", "POST", "/roots/XYZ/resume")
        await _quote(ours, maker, size)
        yield await operate("an away exchange lost", "PATCH", "/away/AWAY1", {"mode": "offline"})
        yield await operate("end of day", "POST", "/end-of-day")
        check("expiries", maker.reports["C"], 2 * size)
        await maker.log_out()


async def _load(ours: Process, name: str, size: int, books: int, terms: str = "") -> Sender:
    def orders() -> Iterator[flows.Request]:
        for n in range(size):
            request = flows.order(f"o{n}", series_name(n % books), BUY, 1, 1 + n // books % 40)
            yield request._replace(body=request.body + terms)

    firm = await Sender.log_on(HOST, ours.fix_port, name)
    await firm.pipeline(orders(), 1000)
    check("resting orders", firm.reports["0"], size)
    await asyncio.to_thread(call, ours, "POST", "/sync")
    return firm


async def _quote(ours: Process, maker: Sender, size: int) -> None:
    for first in range(0, size, 1000):
        numbers = range(first, min(first + 1000, size))
        maker.tell([("S", _QUOTE % (number, series_name(number))) for number in numbers])
        await maker.drain()
    await asyncio.to_thread(call, ours, "POST", "/sync")


async def _ask(ours: Process, firm: Sender, message: tuple[str, str]) -> None:
    firm.tell([message])
    await asyncio.to_thread(call, ours, "POST", "/sync")
    await firm.drain()


def _list_orders(ours: Process, size: int) -> None:
    url = f"{ours.url}/orders?firm=LARGE&limit={size}"
    reply = httpx.get(url, timeout=300, trust_env=False).raise_for_status()
    check("orders listed", reply.content.count(b'"order_id"'), size)


async def _measure(ours: Process, what: str, work: Awaitable[object]) -> _Result:
    context = multiprocessing.get_context("spawn")
    here, there = context.Pipe()
    other = context.Process(target=_other_firm, args=(ours.fix_port, there), daemon=True)
    other.start()
    await asyncio.to_thread(here.recv)
    began = time.perf_counter()
    await work
    took = time.perf_counter() - began
    here.send(None)
    waits: list[float] = await asyncio.to_thread(here.recv)
    other.join()
    return _Result(what, max(waits), took)


def _other_firm(port: int, parent: Connection) -> None:
    """In a process of its own, so that reading 300,000 reports is not counted against it."""

    async def trade() -> None:
        firm = await Sender.log_on(HOST, port, "OTHER")
        parent.send(None)
        for n in count():
            name = f"{time.time_ns()}-{n}"
            request = flows.order(name, series_name(0), SELL, 1, 50_00)
            firm.send([request._replace(body=request.body + _IOC)])
            await firm.answered()
            if parent.poll():
                break
            await asyncio.sleep(0.002)
        await firm.log_out()
        parent.send(firm.latencies)

    uvloop.run(trade())
