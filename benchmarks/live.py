"""What the live market costs with 1,500 series: CPU time, memory, journal, and a shock."""

import statistics
import time
from itertools import product

import psutil

from atrex.live.pricing import black
from atrex.testing.process import Process
from benchmarks import rig
from benchmarks.rig import call, check, show, spread
from engine.model.prices import dollars, round_down, round_up

_UNDERLYING = 100_00


def run(rounds: int, scale: float) -> None:
    seconds = max(10 * scale, 2)
    with rig.exchange(chain=_chain()) as ours:
        assert ours.popen is not None
        exchange = psutil.Process(ours.popen.pid)
        processes = [exchange, *exchange.children()]
        check("processes", len(processes), 3)

        def used() -> float:
            return sum(sum(each.cpu_times()[:2]) for each in processes)

        def megabytes() -> float:
            return sum(each.memory_info().rss for each in processes) / 1e6

        def cost(path: str, method: str, body: object, seconds: float) -> tuple[float, float]:
            """The CPU seconds that a call and its aftermath take, and the seconds that pass."""
            before, began = used(), time.monotonic()
            call(ours, method, path, body)
            time.sleep(seconds)
            return used() - before, time.monotonic() - began

        show("opening, CPU s", f"{cost('/live', 'PUT', {'on': True}, 1)[0]:.1f}")
        opening, stored, began = _nbbos(ours), _stored(ours), time.monotonic()
        shares, sizes = [], []
        for _ in range(rounds):
            cpu, passed = cost("/live", "GET", None, seconds)
            shares.append(cpu / passed * 100)
            sizes.append(f"{megabytes():.0f}")
        rate = (_stored(ours) - stored) / (time.monotonic() - began)
        moved = statistics.mean(a != b for a, b in zip(opening, _nbbos(ours), strict=True))
        check("quotes moved", moved > 0, True)
        show("all three processes, % of a core", spread(shares, ".1f"))
        show("series whose NBBO moved, %", f"{moved * 100:.0f}")
        show(f"MB after each {seconds:.0f} s", " ".join(sizes))
        show("journal, MB an hour", f"{rate * 3600 / 1e6:.0f}")
        shock = cost("/roots/XYZ/shock", "POST", {"percent": -8}, 1)[0]
        while call(ours, "GET", "/live")["shocked"]:
            shock += cost("/live", "GET", None, 1)[0]
        show("a shock to every series, CPU s", f"{shock + cost('/sync', 'POST', None, 2)[0]:.1f}")


def _chain() -> str:
    """Ten monthly expiries of 75 strikes, at a volatility of 30%."""
    lines = ["symbol,bid,ask"]
    for month, strike, right in product(range(1, 11), range(63, 138), "CP"):
        value = black(_UNDERLYING, strike * 100, 0.3 * (month / 12) ** 0.5, is_call=right == "C")
        bid, ask = round_down(int(value * 0.99), "penny"), round_up(int(value * 1.01) + 2, "penny")
        lines.append(f"XYZ27{month:02d}15{right}{strike * 1000:08d},{dollars(bid)},{dollars(ask)}")
    return "\n".join(lines)


def _nbbos(process: Process) -> list[object]:
    return sorted(call(process, "GET", "/books"), key=lambda book: book["series"])


def _stored(process: Process) -> int:
    return sum(path.stat().st_size for path in process.data_dir.glob("journal-*"))
