"""What the service costs: time to start, CPU when idle, and memory. It reads Linux's /proc."""

import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from atrex.load import flows
from atrex.load.flows import Request
from atrex.testing.process import Process
from benchmarks import rig, service
from benchmarks.rig import call, check, series_name, show, spread
from engine.model.commands import BUY

_DAYS = 10


async def run(rounds: int, scale: float) -> None:
    show("atrex --help, s", spread([_help() for _ in range(rounds)], ".2f"))
    show("start to ready, s", spread([_start() for _ in range(rounds)], ".2f"))
    if sys.platform != "linux":
        show("idle CPU and memory", "not measured: they need Linux")
        return
    show("idle, all three processes, % of a core", f"{_idle(max(20 * scale, 1)):.1f}")
    await _growth(max(int(100_000 * scale), 1000))
    await _days(max(int(20_000 * scale), 1000))


def _help() -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "atrex", "--help"], check=True, capture_output=True)
    return time.perf_counter() - started


def _start() -> float:
    started = time.perf_counter()
    with Process("--clock", "real") as process:
        elapsed = time.perf_counter() - started
        check("health", call(process, "GET", "/health")["status"], "ok")
    return elapsed


def _idle(seconds: float) -> float:
    with Process("--clock", "real") as process:
        pid = _pid(process)
        pids = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        check("processes", len(pids), 3)

        def used() -> float:
            stats = (
                Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split() for each in pids
            )
            return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")

        before = used()
        time.sleep(seconds)
        return (used() - before) / seconds * 100


async def _growth(step: int) -> None:
    """Ten steps of resting orders, with the crossing workload after the first and the last."""
    with rig.exchange() as ours:

        async def microseconds() -> float:
            outcomes = [
                await service.drive(ours.fix_port, service.crossing, step // 5) for _ in "123"
            ]
            return 1e6 / sorted(outcome.rate for outcome in outcomes)[1]

        await service.drive(ours.fix_port, _resting, step)
        small, before = await microseconds(), _resident(ours)
        await service.drive(ours.fix_port, _resting, 9 * step)
        each = (_resident(ours) - before) / (9 * step)
        large = await microseconds()
    show("bytes a resting order", f"{each:,.0f}")
    what = f"{10 * step:,} resting against {step:,}, µs"
    show(what, f"{large:.0f}", f"{small:.0f}", f"{large / small:.2f}")


async def _days(orders: int) -> None:
    with rig.exchange() as ours:
        sizes = []
        for _ in range(_DAYS):
            await service.drive(ours.fix_port, service.crossing, orders)
            await service.drive(ours.fix_port, _resting, orders)
            call(ours, "POST", "/end-of-day")
            sizes.append(f"{_resident(ours) / 1e6:.0f}")
    show(f"MB after each day of {2 * orders:,} orders", " ".join(sizes))


def _resting(prefix: str, _: int) -> Iterator[Request]:
    chance = random.Random(prefix)
    for number in count():
        series = series_name(chance.randrange(1500))
        yield flows.order(f"{prefix}{number}", series, BUY, 10, chance.randint(1, 20))


def _resident(process: Process) -> int:
    pages = Path(f"/proc/{_pid(process)}/statm").read_text().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE")


def _pid(process: Process) -> int:
    assert process.popen is not None
    return process.popen.pid
