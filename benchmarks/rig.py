"""The two servers under test, each in a process of its own, and how results are printed."""

import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
import psutil

from atrex.testing.process import Process
from engine.model.prices import dollars

FIRMS = 50
HOST = "127.0.0.1"
_BUSY_CORES = 0.2


class CheckError(Exception):
    """The reports were not what the workload must cause, so its figure means nothing."""


def check(what: str, got: object, wanted: object) -> None:
    if got != wanted:
        raise CheckError(f"{what}: got {got}, wanted {wanted}")


def series_name(number: int) -> str:
    return f"XYZ270115{'CP'[number % 2]}{(10 + number // 2) * 1000:08d}"


def call(process: Process, method: str, path: str, body: object = None) -> Any:
    reply = httpx.request(method, process.url + path, json=body, timeout=300, trust_env=False)
    return reply.raise_for_status().json()


@contextmanager
def exchange(series: int = 1500, chain: str = "") -> Iterator[Process]:
    """As users run it: the real clock, the journal, default logging, and an MQTT subscriber."""
    process = Process("--clock", "real", settings='chain = "chain.csv"')
    bids = (50 + 5 * (number % 190) for number in range(series))
    rows = (f"{series_name(n)},{dollars(bid)},{dollars(bid + 10)}\n" for n, bid in enumerate(bids))
    (process.folder / "chain.csv").write_text(chain or "symbol,bid,ask\n" + "".join(rows))
    with process, _module("subscriber", process.endpoints["mqtt_url"]) as subscriber:
        assert subscriber.stdout is not None
        subscriber.stdout.readline()
        yield process
        check("the subscriber got messages", int(subscriber.communicate()[0]) > 0, True)


class Baseline:
    """A running `benchmarks.baseline`."""

    def __init__(self, process: "subprocess.Popen[str]", port: int) -> None:
        self._process, self.pid, self.fix_port = process, process.pid, port

    def answer_with(self, reports_each: float) -> None:
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        print(reports_each, file=self._process.stdin, flush=True)
        check("the baseline", self._process.stdout.readline(), "set\n")


@contextmanager
def baseline() -> Iterator[Baseline]:
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    with (
        tempfile.TemporaryDirectory() as store,
        _module("baseline", str(port), store, str(FIRMS)) as process,
    ):
        bare = Baseline(process, port)
        bare.answer_with(2)
        time.sleep(0.5)  # its thread has yet to listen
        yield bare


def cpu_clock(pid: int) -> Callable[[], float]:
    """Reads the seconds of CPU that a process has used, in all its threads but no child."""
    process = psutil.Process(pid)
    return lambda: sum(process.cpu_times()[:2])


def warn_if_busy() -> None:
    """Call it while nothing of ours is working."""
    if (cores := sum(psutil.cpu_percent(0.3, percpu=True)) / 100) > _BUSY_CORES:
        print(
            f"  WARNING: other work is using {cores:.1f} cores, which spoils rates, latencies and"
            " their ratios. The CPU times suffer least.",
            flush=True,
        )


def spread(values: Sequence[float], form: str = ",.0f") -> str:
    """The median, and the lowest and highest."""
    return f"{statistics.median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def ratios(ours: Sequence[float], theirs: Sequence[float]) -> str:
    """Round by round, so that a change in the machine's speed falls on both."""
    return spread([a / b for a, b in zip(ours, theirs, strict=True)], ".2f")


def show(what: str, *figures: str) -> None:
    print(f"  {what:<44}" + "".join(f"{figure:<30}" for figure in figures).rstrip(), flush=True)


def _module(name: str, *arguments: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-m", f"benchmarks.{name}", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=Path(__file__).parent.parent,
    )
