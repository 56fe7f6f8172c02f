"""How late a posting period ends while order entry is saturated, as its owner sees it."""

import asyncio
import time
from datetime import datetime
from itertools import count, takewhile

from atrex.load import flows
from atrex.load.sender import Sender, percentile
from atrex.testing.process import Process
from benchmarks import rig, service
from benchmarks.rig import FIRMS, HOST, call, check, show
from engine.model.commands import BUY, SELL

_PERIOD_MS = 20
_SERIES = "NPN270115C00900000"


async def run(rounds: int, scale: float) -> None:
    with rig.exchange() as ours:
        for firms in 1, FIRMS:
            lateness = sorted(await _measure(ours, firms, max(int(100 * rounds * scale), 10)))
            marks = {"least": 0.0, "p50": 0.5, "p99": 0.99}
            figures = (f"{name} {percentile(lateness, f) * 1000:.1f}" for name, f in marks.items())
            show(
                f"lateness under {firms} firms, ms", ", ".join(figures), f"{len(lateness)} periods"
            )


async def _measure(ours: Process, firms: int, periods: int) -> list[float]:
    """One order steps on and on. Each of its reports is due a period after the step before."""
    call(ours, "POST", "/reset")
    settings = {"posting_period_ms": _PERIOD_MS, "max_iterations": min(periods + 1, 1000)}
    call(ours, "PATCH", "/settings?effective=now", settings)
    owner = await Sender.log_on(HOST, ours.fix_port, "OWNER")
    crowd = [await Sender.log_on(HOST, ours.fix_port, f"LOAD{n + 1}") for n in range(firms)]
    arrivals: list[float] = []

    def on_report(message: dict[bytes, bytes]) -> None:
        if message.get(b"150") == b"D":
            arrivals.append(time.time())

    def running(_: object) -> bool:
        return not owner.reports["4"]

    owner.on_report = on_report
    flood = asyncio.gather(
        *(
            sender.pipeline(takewhile(running, service.crossing("", n)), 1000 // firms)
            for n, sender in zip(count(), crowd)
        )
    )
    await asyncio.sleep(0.2)
    owner.send(
        [flows.order("s", _SERIES, SELL, 1, 1_00), flows.order("b", _SERIES, BUY, 2, 9000_00)]
    )
    await flood
    await asyncio.gather(*(sender.log_out() for sender in (owner, *crowd)))
    steps = call(ours, "GET", "/explain/b")[0]["steps"]
    posted = [
        datetime.fromisoformat(s["time"]).timestamp() for s in steps if s["kind"] == "restated"
    ]
    check("postings reported", len(arrivals), len(posted))
    return [
        seen - start - _PERIOD_MS / 1000 for start, seen in zip(posted, arrivals[1:], strict=False)
    ]
