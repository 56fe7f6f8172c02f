"""Prometheus metrics. Trading only adds to plain counters; the rest is read at each scrape."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from engine.core import Applied
from engine.model import events
from engine.model.commands import NewOrder
from gateway.control import Control

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_UNCOUNTED = frozenset((events.TopOfBook, events.RangeSet, events.Routed))


class _Histogram:
    """Counts durations by bucket, at less cost than prometheus_client's own."""

    def __init__(self, *bounds: float) -> None:
        self._bounds, self._counts, self._sum = bounds, [0] * (len(bounds) + 1), 0.0

    def add(self, seconds: float, times: int = 1) -> None:
        self._counts[bisect_left(self._bounds, seconds)] += times
        self._sum += seconds * times

    def family(self, name: str, meaning: str) -> Metric:
        buckets = zip([*map(str, self._bounds), "+Inf"], accumulate(self._counts), strict=True)
        return HistogramMetricFamily(f"atrex_{name}", meaning, list(buckets), self._sum)


class Metrics(Collector):
    """Counts the exchange's events, and hands them to Prometheus at a scrape."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._totals: Counter[str] = Counter()
        self._rejects: Counter[tuple[str, ...]] = Counter()
        self._routes: Counter[tuple[str, ...]] = Counter()
        self._error_fills = Counter({(venue,): 0 for venue in control.router.venues})
        self._pauses = _Histogram(0.01, 0.05, 0.1, 0.2, 0.26, 0.5, 1.01, 2.5)
        self._latency = _Histogram(0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.01, 0.05, 0.25, 1.0)
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        control.core.observers.append(self._observe)
        control.acceptor.on_answered = self._latency.add

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        control, totals = self._control, self._totals
        market, venues = control.core.market, control.router.venues
        for name, meaning, value in (
            ("orders", "New orders received", totals["orders"]),
            ("trades", "Trades on our own book", totals["trades"]),
            ("pauses", "Posting periods started", totals["pauses"]),
            ("flash_auctions", "Flash auctions started", totals["flashes"]),
            ("error_account_contracts", "Contracts in those fills", totals["error_contracts"]),
            ("mqtt_messages", "Messages published", control.publisher.published),
            ("dropped_log_lines", "Log lines that nothing read", control.dropped_log_lines()),
        ):
            yield CounterMetricFamily(f"atrex_{name}", meaning, value)
        yield _counters("rejects", "Orders, changes and quotes refused", ["code"], self._rejects)
        yield _counters("routes", "Routes that have ended", ["exchange", "outcome"], self._routes)
        late = "Away fills that no client could be given"
        yield _counters("error_account_fills", late, ["exchange"], self._error_fills)
        yield self._pauses.family("pause_seconds", "How long each posting period ran")
        yield self._latency.family(
            "order_latency_seconds", "From reading a request to answering it"
        )
        for name, meaning, value in (
            ("logged_on_firms", "Firms logged on", len(control.acceptor.connections)),
            ("open_orders", "Open orders and sides of quotes", len(market.orders)),
            ("series", "Series with a book", len(market.books)),
            ("journal_bytes", "Journals and snapshots on disk", control.core.journal.size()),
            ("mqtt_connected", "1 while the broker is connected", control.publisher.up),
            ("order_entry_up", "0 once order entry has stopped", not control.core.failure),
        ):
            yield GaugeMetricFamily(f"atrex_{name}", meaning, value)
        up = GaugeMetricFamily("atrex_away_connected", "1 while logged on", labels=["exchange"])
        for name, away in venues.items():
            up.add_metric([name], away.up)
        yield up

    def _observe(self, batch: list[Applied]) -> None:
        orders = trades = 0
        for applied in batch:
            if type(applied.command) is NewOrder:
                orders += 1
            for event in applied.events:
                if type(event) is events.Report:
                    if event.kind == "rejected":
                        self._rejects[event.code,] += 1
                elif type(event) is events.Trade:
                    trades += 1
                elif type(event) not in _UNCOUNTED:
                    self._count(event, applied.now)
        self._totals["orders"] += orders
        self._totals["trades"] += trades

    def _count(self, event: events.Event, now: int) -> None:
        match event:
            case events.RouteEnded():
                self._routes[event.venue, event.outcome] += 1
            case events.ChangeRefused():
                self._rejects[event.code,] += 1
            case events.QuoteAnswered():
                self._rejects.update((problem[0],) for problem in event.problems if problem)
            case events.PeriodStarted():
                self._totals["pauses"] += 1
            case events.PeriodEnded():
                self._pauses.add((now - event.started) / 1e6)
            case events.FlashStarted():
                self._totals["flashes"] += 1
            case events.ErrorFill():
                self._error_fills[event.venue,] += 1
                self._totals["error_contracts"] += event.size


def _counters(name: str, meaning: str, labels: list[str], counts: Mapping[Any, int]) -> Metric:
    family = CounterMetricFamily(f"atrex_{name}", meaning, labels=labels)
    for values, count in sorted(counts.items()):
        family.add_metric(values, count)
    return family
