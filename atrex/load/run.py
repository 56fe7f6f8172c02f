"""`atrex load`: a flow from several firms for a while, and what came back."""

import asyncio
import secrets
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import islice, takewhile
from time import perf_counter
from typing import Any, NamedTuple

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from atrex.load import flows
from atrex.load.flows import Request, SeriesQuote
from atrex.load.sender import Sender, percentile
from atrex.testing import Exchange, ExchangeError
from engine.model.prices import cents, lowest_tick
from engine.model.series import root_of

_WINDOW = 200  # unanswered requests that each firm allows when there is no set rate
_EXEC_TYPES = {
    "0": "accepted",
    "F": "fills",
    "4": "cancelled",
    "5": "replaced",
    "6": "pending",
    "D": "restated",
    "8": "rejected",
    "C": "expired",
    "refused": "cancels or replaces refused",
}


class Load(NamedTuple):
    """What to send, as the command's flags give it."""

    flow: str
    rate: int  # 0 is as fast as the exchange answers
    firms: int
    seconds: float
    seed: int


def market_of(books: list[dict[str, Any]], roots: dict[str, Any]) -> list[SeriesQuote]:
    """The series that have an offer, from the control API's /books and /roots."""
    market = []
    for book in books:
        bid, ask = book["nbbo"]["bid"], book["nbbo"]["ask"]
        category = roots[root_of(book["series"])]["category"]
        if ask:
            bid = cents(bid) if bid else lowest_tick(category)
            market.append(SeriesQuote(book["series"], bid, cents(ask), category))
    return market


async def run_load(load: Load, control: Exchange, host: str, fix_port: int) -> list[str]:
    async with control as exchange:
        books, roots = [await exchange.call("GET", path) for path in ("/books", "/roots")]
    return await _run(load, host, fix_port, market_of(books, roots))


async def _run(load: Load, host: str, port: int, market: list[SeriesQuote]) -> list[str]:
    if not market:
        raise ExchangeError(
            'no series is quoted; POST /reset with {"seed": true} loads the chain again'
        )
    senders = [await Sender.log_on(host, port, f"LOAD{n + 1}") for n in range(load.firms)]
    run, started = secrets.token_hex(3), perf_counter()  # ClOrdIDs may not repeat within a day

    async def drive(number: int, sender: Sender) -> None:
        requests = _requests(load, f"{run}-", number, market)
        if load.rate:
            share = len(range(number, round(load.rate * load.seconds), load.firms))
            await sender.pace(
                islice(requests, share), load.rate / load.firms, started + number / load.rate
            )
        else:
            in_time = takewhile(lambda _: perf_counter() < started + load.seconds, requests)
            await sender.pipeline(in_time, _WINDOW)

    work = asyncio.gather(*(drive(number, sender) for number, sender in enumerate(senders)))
    columns = BarColumn(), TextColumn("{task.description}"), TimeRemainingColumn()
    quiet = not sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False, disable=quiet) as bar:
        task = bar.add_task("", total=load.seconds)
        while not (await asyncio.wait([work], timeout=0.25))[0]:
            answered = f"{sum(len(sender.latencies) for sender in senders):,} answered"
            bar.update(task, completed=perf_counter() - started, description=answered, refresh=True)
    await work
    elapsed = perf_counter() - started
    for sender in senders:
        await sender.log_out()
    return _summary(senders, elapsed)


def _requests(load: Load, prefix: str, number: int, market: list[SeriesQuote]) -> Iterator[Request]:
    if load.flow == "mixed":
        return flows.mixed(prefix, market, f"{load.seed} {number}")
    # A strike that no chain has, so that no away quote stands between the two orders.
    return flows.crossing(prefix, f"{market[0].series[:-8]}{99_999_000 - number:08d}")


def _summary(senders: list[Sender], elapsed: float) -> list[str]:
    latencies = sorted(each for sender in senders for each in sender.latencies)
    reports: Counter[str] = sum((sender.reports for sender in senders), Counter())
    if not (total := len(latencies)):
        return ["No request fell within that time."]
    marks = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999, "max": 1.0}
    counts = (f"{n:,} {_EXEC_TYPES.get(kind, kind)}" for kind, n in reports.most_common())
    return [
        f"Requests  {total:,} in {elapsed:.1f} s, {total / elapsed:,.0f} a second",
        f"Reports   {', '.join(counts)}",
        "Latency   "
        + "  ".join(f"{n} {percentile(latencies, f) * 1000:.2f} ms" for n, f in marks.items()),
    ]
