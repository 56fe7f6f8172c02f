"""Throughput and latency over loopback, the exchange and the baseline taking turns."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from time import perf_counter, process_time
from typing import NamedTuple

from atrex.load import flows
from atrex.load.flows import Request
from atrex.load.run import market_of
from atrex.load.sender import percentile
from atrex.testing.process import Process
from benchmarks import rig
from benchmarks.client import Burst, Client, OneAtATime
from benchmarks.rig import FIRMS, Baseline, call, check, ratios, show, spread

Flow = Callable[[str, int], Iterator[Request]]  # from a ClOrdID prefix and the firm's number
_BUSIEST_SENDER = 0.25  # of a core; beyond that, the sender may be what is measured
_LONGEST_BURST = 100_000  # so that no SendingTime goes stale while it waits
_runs = count()


class Workload(NamedTuple):
    """What is sent, by how many firms, and at what pace."""

    flow: Flow
    requests: int
    firms: int = 1
    pace: type[Burst | OneAtATime] = Burst


class Outcome(NamedTuple):
    """What one run of a workload measured."""

    rate: float
    latencies: list[float]
    reports: Counter[str]
    requests: int
    server_cpu: float  # µs for each request
    sender_load: float  # the part of a core that the sender used


def crossing(prefix: str, firm: int) -> Iterator[Request]:
    return flows.crossing(prefix, crossed_series(firm))


def crossed_series(firm: int) -> str:
    return f"SPY270115C{(100 + firm) * 1000:08d}"


def measure(
    port: int,
    workload: Workload,
    server_cpu: Callable[[], float] = float,
    catch_up: Callable[[], object] = object,
) -> Outcome:
    """`catch_up` waits for the work that the server does after its last answer."""
    clients = [Client(port, f"LOAD{n + 1}") for n in range(workload.firms)]
    prefix, each = f"{next(_runs)}-", workload.requests // workload.firms // 2 * 2
    total = each * workload.firms
    pace = workload.pace(
        {client: list(islice(workload.flow(prefix, n), each)) for n, client in enumerate(clients)}
    )
    used, own, started = server_cpu(), process_time(), perf_counter()
    latencies = pace.run()
    elapsed, own, used = perf_counter() - started, process_time() - own, server_cpu() - used
    catch_up()
    reports: Counter[str] = sum((client.finish() for client in clients), Counter())
    check("orders rejected", reports["8"], 0)
    if workload.flow is crossing:
        check("reports", reports, {"0": total, "F": total})
    return Outcome(
        rate=total / elapsed,
        latencies=sorted(latencies),
        reports=reports,
        requests=total,
        server_cpu=used / total * 1e6,
        sender_load=own / elapsed,
    )


async def drive(port: int, flow: Flow, total: int) -> Outcome:
    """A burst, with the caller's own tasks running meanwhile. Of several, it returns the last."""
    while total > _LONGEST_BURST:
        await asyncio.to_thread(measure, port, Workload(flow, _LONGEST_BURST))
        total -= _LONGEST_BURST
    return await asyncio.to_thread(measure, port, Workload(flow, total))


def compare(ours: Process, bare: Baseline, workload: Workload) -> tuple[Outcome, Outcome]:
    call(ours, "POST", "/reset", {"seed": True})
    assert ours.popen is not None
    first = measure(
        ours.fix_port, workload, rig.cpu_clock(ours.popen.pid), lambda: call(ours, "POST", "/sync")
    )
    bare.answer_with(first.reports.total() / first.requests)
    second = measure(bare.fix_port, workload, rig.cpu_clock(bare.pid))
    check("as many reports", abs(first.reports.total() - second.reports.total()) <= 1, True)
    return first, second


def run(rounds: int, scale: float) -> None:
    total = max(int(20_000 * scale), 4 * FIRMS)
    with rig.exchange() as ours, rig.baseline() as bare:
        market = market_of(call(ours, "GET", "/books"), call(ours, "GET", "/roots"))
        check("series quoted", len(market), 1500)

        def mixed(prefix: str, firm: int) -> Iterator[Request]:
            return flows.mixed(prefix, market, str(firm))

        workloads = {
            "crossing": Workload(crossing, total),
            "mixed, 1,500 series": Workload(mixed, total),
            f"crossing, {FIRMS} firms": Workload(crossing, total, FIRMS),
            "one at a time": Workload(crossing, total // 5, pace=OneAtATime),
        }
        compare(ours, bare, Workload(crossing, total // 10))  # to warm both up
        results: dict[str, list[tuple[Outcome, Outcome]]] = {name: [] for name in workloads}
        for _ in range(rounds):
            for name, workload in workloads.items():
                results[name].append(compare(ours, bare, workload))
            rig.warn_if_busy()
    _report(results)


def _report(results: dict[str, list[tuple[Outcome, Outcome]]]) -> None:
    show("", "Atrex", "baseline", "ratio")
    singly = results.pop("one at a time")
    for name, pairs in results.items():
        _show_both(f"requests a second, {name}", pairs, lambda each: each.rate)
        _show_both("  CPU for each, µs", pairs, lambda each: each.server_cpu)
    _show_both("order to acknowledgement, p50, µs", singly, lambda each: _latency(each, 0.5))
    _show_both("order to acknowledgement, p99, µs", singly, lambda each: _latency(each, 0.99))
    _show_both("  CPU for each, µs", singly, lambda each: each.server_cpu)
    many, one = results[f"crossing, {FIRMS} firms"], results["crossing"]
    scaling = (ratios([p[n].rate for p in many], [p[n].rate for p in one]) for n in (0, 1))
    show(f"{FIRMS} firms against 1", *scaling)
    load = max(each.sender_load for pairs in results.values() for pair in pairs for each in pair)
    show("the sender's busiest burst, cores", f"{load:.2f}")
    if load > _BUSIEST_SENDER:
        print("  WARNING: the sender was busy enough to have limited a rate.")


def _latency(outcome: Outcome, fraction: float) -> float:
    return percentile(outcome.latencies, fraction) * 1e6


def _show_both(
    what: str, pairs: Sequence[tuple[Outcome, Outcome]], figure: Callable[[Outcome], float]
) -> None:
    mine, theirs = ([figure(pair[n]) for pair in pairs] for n in (0, 1))
    show(what, spread(mine), spread(theirs), ratios(mine, theirs) if all(theirs) else "")
