"""Throughput and latency over loopback, the exchange and the baseline taking turns."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count, islice
from time import perf_counter
from typing import NamedTuple

from atrex.load import flows
from atrex.load.flows import Request
from atrex.load.run import market_of
from atrex.load.sender import Sender, percentile
from atrex.testing.process import Process
from benchmarks import rig
from benchmarks.rig import FIRMS, HOST, Baseline, call, check, ratios, show, spread

Flow = Callable[[str, int], Iterator[Request]]  # from a ClOrdID prefix and the firm's number
_WINDOW = 1000  # unanswered requests, over all firms
_runs = count()


class Outcome(NamedTuple):
    rate: float
    latencies: list[float]
    reports: Counter[str]


def crossing(prefix: str, firm: int) -> Iterator[Request]:
    return flows.crossing(prefix, crossed_series(firm))


def crossed_series(firm: int) -> str:
    return f"SPY270115C{(100 + firm) * 1000:08d}"


async def drive(
    port: int, flow: Flow, total: int, firms: int = 1, window: int = _WINDOW
) -> Outcome:
    senders = [await Sender.log_on(HOST, port, f"LOAD{n + 1}") for n in range(firms)]
    prefix, each = f"{next(_runs)}-", total // firms // 2 * 2
    started = perf_counter()
    await asyncio.gather(
        *(s.pipeline(islice(flow(prefix, n), each), window // firms) for n, s in enumerate(senders))
    )
    elapsed = perf_counter() - started
    latencies = sorted(latency for sender in senders for latency in sender.latencies)
    reports: Counter[str] = sum((sender.reports for sender in senders), Counter())
    check("requests answered", len(latencies), each * firms)
    check("orders rejected", reports["8"], 0)
    if flow is crossing:
        check("reports", reports, {"0": each * firms, "F": each * firms})
    await asyncio.gather(*(sender.log_out() for sender in senders))
    return Outcome(len(latencies) / elapsed, latencies, reports)


async def compare(
    ours: Process, bare: Baseline, flow: Flow, total: int, firms: int = 1, window: int = _WINDOW
) -> tuple[Outcome, Outcome]:
    call(ours, "POST", "/reset", {"seed": True})
    first = await drive(ours.fix_port, flow, total, firms, window)
    call(ours, "POST", "/sync")  # so that none of its work runs on into the baseline's turn
    bare.answer_with(first.reports.total() / len(first.latencies))
    second = await drive(bare.fix_port, flow, total, firms, window)
    check("as many reports", abs(first.reports.total() - second.reports.total()) <= 1, True)
    return first, second


async def run(rounds: int, scale: float) -> None:
    total = max(int(20_000 * scale), 4 * FIRMS)
    with rig.exchange() as ours, rig.baseline() as bare:
        market = market_of(call(ours, "GET", "/books"), call(ours, "GET", "/roots"))
        check("series quoted", len(market), 1500)

        def mixed(prefix: str, firm: int) -> Iterator[Request]:
            return flows.mixed(prefix, market, str(firm))

        workloads: dict[str, tuple[Flow, int, int, int]] = {
            "crossing": (crossing, total, 1, _WINDOW),
            "mixed, 1,500 series": (mixed, total, 1, _WINDOW),
            f"crossing, {FIRMS} firms": (crossing, total, FIRMS, _WINDOW),
            "one at a time": (crossing, total // 5, 1, 1),
        }
        await compare(ours, bare, crossing, total // 10)  # to warm both up
        results: dict[str, list[tuple[Outcome, Outcome]]] = {name: [] for name in workloads}
        for _ in range(rounds):
            for name, workload in workloads.items():
                results[name].append(await compare(ours, bare, *workload))

    show("", "Atrex", "baseline", "ratio")
    singly = results.pop("one at a time")
    rates = {
        name: [[pair[n].rate for pair in pairs] for n in (0, 1)] for name, pairs in results.items()
    }
    for name, (mine, theirs) in rates.items():
        show(f"requests a second, {name}", spread(mine), spread(theirs), ratios(mine, theirs))
    for label, fraction in ("p50", 0.5), ("p99", 0.99):
        mine, theirs = (
            [percentile(p[n].latencies, fraction) * 1e6 for p in singly] for n in (0, 1)
        )
        show(
            f"order to acknowledgement, {label}, µs",
            spread(mine),
            spread(theirs),
            ratios(mine, theirs),
        )
    many, one = rates[f"crossing, {FIRMS} firms"], rates["crossing"]
    show(f"{FIRMS} firms against 1", ratios(many[0], one[0]), ratios(many[1], one[1]))
