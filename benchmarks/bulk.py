"""How long another firm waits while 300,000 orders are listed, canceled, expired or saved."""

import asyncio
import multiprocessing
import time
from collections.abc import Awaitable, Iterator
from itertools import count
from multiprocessing.connection import Connection

import httpx
import uvloop

from atrex.load import flows
from atrex.load.sender import Sender
from atrex.testing.process import Process
from benchmarks import rig
from benchmarks.rig import HOST, call, check, series_name, show
from engine.model.commands import BUY, SELL
from gateway.fix.codec.wire import template

_ORDERS = 300_000
_IOC, _GTC = template("59=3|"), template("59=1|")
_MASS_CANCEL = flows.Request("q", "all", template("11=all|530=7|"))


async def run(_rounds: int, scale: float) -> None:
    """Once each, since the figure is the worst wait and each takes many seconds to set up."""
    size = max(int(_ORDERS * scale), 1000)
    with rig.exchange() as ours:
        for where, books in ("1,500 series", 1500), ("one series", 1):
            firm = await _load(ours, size, books, gtc=False)
            await _measure(ours, f"mass cancel, {where}", _mass_cancel(ours, firm))
            check("cancels", firm.reports["4"], size)
            await firm.log_out()
        for what, gtc in ("end of day, Day orders", False), ("end of day, GTC orders", True):
            firm = await _load(ours, size, 1500, gtc=gtc)
            await _measure(ours, what, asyncio.to_thread(call, ours, "POST", "/end-of-day"))
            await firm.drain()
            check("expiries", firm.reports["C"], 0 if gtc else size)
            await firm.log_out()
        await _measure(ours, "listing every order", asyncio.to_thread(_list_orders, ours, size))


async def _load(ours: Process, size: int, books: int, *, gtc: bool) -> Sender:
    def orders() -> Iterator[flows.Request]:
        for n in range(size):
            request = flows.order(f"o{n}", series_name(n % books), BUY, 1, 1 + n // books % 40)
            yield request._replace(body=request.body + _GTC) if gtc else request

    call(ours, "POST", "/reset", {"seed": True})
    firm = await Sender.log_on(HOST, ours.fix_port, "LARGE")
    await firm.pipeline(orders(), 1000)
    check("resting orders", firm.reports["0"], size)
    await asyncio.to_thread(call, ours, "POST", "/sync")
    return firm


async def _mass_cancel(ours: Process, firm: Sender) -> None:
    firm.send([_MASS_CANCEL])
    await asyncio.to_thread(call, ours, "POST", "/sync")
    await firm.drain()


def _list_orders(ours: Process, size: int) -> None:
    url = f"{ours.url}/orders?firm=LARGE&limit={size}"
    reply = httpx.get(url, timeout=300, trust_env=False).raise_for_status()
    check("orders listed", reply.content.count(b'"order_id"'), size)


async def _measure(ours: Process, what: str, work: Awaitable[object]) -> None:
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
    show(what, f"longest wait {max(waits) * 1000:.0f} ms", f"{len(waits)} orders in {took:.1f} s")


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
