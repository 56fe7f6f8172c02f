"""Recent commands and their events. Trading only stores references; pages work out the rest."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from heapq import nlargest
from itertools import islice

from msgspec import structs

from engine.core import Applied, Core
from engine.model.commands import (
    AwayQuote,
    Configure,
    MoveClock,
    NewOrder,
    Reset,
    RouteReport,
    VenueDown,
)
from engine.model.events import Alert, FlashStarted, PeriodStarted, Report, Trade, WasReset
from engine.model.market import Market
from engine.model.order import Order
from engine.model.reasons import Reason
from gateway.crowd import CROWD

# Memory is bounded by a rough count: 4 for a command, and 1 for an event or 256 bytes of journal.
_RECENT_WEIGHT = 24_000
_ORDERS = _TRADES = 1000
_ALERTS = 20
_KEPT_LONGER = 8  # the latest series to pause, and as many of the latest to be viewed
CHART_COMMANDS, CHART_EVENTS = 300, 1200

_PLACEHOLDER = MoveClock()


class History:
    """What the page shows of the past, in bounded memory: the latest commands and orders."""

    def __init__(self, core: Core) -> None:
        self.commands = 0  # seen since the start
        self.resets = 0
        self.orders: deque[Order] = deque(reversed(_newest(core.market)), _ORDERS)
        # The same without the crowd's, which would otherwise soon push these out.
        self.client_orders = deque((o for o in self.orders if o.firm not in CROWD), _ORDERS)
        # Each with its time. A report is of a fill at an away exchange.
        self.trades: deque[tuple[int, Trade | Report]] = deque(maxlen=_TRADES)
        self.alerts: deque[tuple[int, Alert]] = deque(maxlen=_ALERTS)
        self._core = core
        self._recent: deque[tuple[list[Applied], int]] = deque()
        self._weight, self._position = 0, core.journal.position
        # Paused and watched series keep what has left `_recent`, so a flood hides no pause.
        self._older: dict[str, deque[Applied]] = {}
        self._paused: dict[str, None] = {}
        self._watched: dict[str, None] = {}
        core.observers.append(self._observe)
        core.on(Trade, lambda trade: self.trades.append((core.market.now, trade)))
        core.on(Alert, lambda alert: self.alerts.append((core.market.now, alert)))
        core.on(WasReset, lambda _: self.trades.clear())
        core.on(WasReset, lambda _: self.alerts.clear())
        core.on(PeriodStarted, self._note_pause)
        core.on(FlashStarted, self._note_pause)

    @property
    def last_paused(self) -> str | None:
        return next(reversed(self._paused), None)

    def commands_in(self, series: str) -> list[Applied]:
        """The series' latest commands, oldest first, with no gaps. It now counts as watched."""
        self._keep_longer(self._watched, series)
        recent = (applied for batch, _ in self._recent for applied in batch)
        whole = [
            *self._older[series],
            *(applied for _, applied in commands_by_series(recent, (series,))),
        ]
        latest, room = [], CHART_EVENTS
        for applied in islice(reversed(whole), CHART_COMMANDS):
            latest.append(structs.replace(applied, events=applied.events[-room:]))
            if (room := room - len(applied.events)) <= 0:
                break
        return latest[::-1]

    def _observe(self, batch: list[Applied]) -> None:
        self.commands += len(batch)
        market, weight, start = self._core.market, 4 * len(batch), 0
        for applied in batch:
            command, events = applied.command, applied.events
            weight += len(events)
            if type(command) is NewOrder:
                if events and type(first := events[0]) is Report and first.kind != "status":
                    if first.code == Reason.DUPLICATE_ORDER:
                        self._add_order(_duplicate(market, command, first))
                    elif order := market.find(command.firm, command.client_id):
                        self._add_order(order)
            elif type(command) is RouteReport:
                for event in events:
                    if type(event) is Report and event.market == command.venue:
                        self.trades.append((applied.now, event))
            elif type(command) is Reset:
                start = 1 + next(i for i, each in enumerate(batch) if each is applied)
                self._forget()
        # The journal's growth measures the clients' text. Its jump to a new segment is ignored.
        position = self._core.journal.position
        written, self._position = position - self._position, position
        weight += written >> 8 if 0 < written < 1 << 30 else 0
        self._recent.append((batch[start:] if start else batch, weight))
        self._weight += weight
        while self._weight > _RECENT_WEIGHT:
            oldest, weight = self._recent.popleft()
            self._weight -= weight
            if self._older:
                self._keep(oldest)

    def _add_order(self, order: Order) -> None:
        self.orders.append(order)
        if order.firm not in CROWD:
            self.client_orders.append(order)

    def _keep(self, batch: list[Applied]) -> None:
        for series, applied in commands_by_series(batch, self._older):
            if len(applied.events) > CHART_EVENTS:
                applied = structs.replace(applied, events=applied.events[-CHART_EVENTS:])
            self._older[series].append(applied)

    def _note_pause(self, event: PeriodStarted | FlashStarted) -> None:
        self._keep_longer(self._paused, event.series)

    def _keep_longer(self, latest: dict[str, None], series: str) -> None:
        latest.pop(series, None)
        latest[series] = None
        if series not in self._older:
            self._older[series] = deque(maxlen=CHART_COMMANDS)
        if len(latest) > _KEPT_LONGER:
            del latest[oldest := next(iter(latest))]
            if oldest not in self._paused and oldest not in self._watched:
                del self._older[oldest]

    def _forget(self) -> None:
        self.resets += 1
        self._weight = 0
        self.client_orders.clear()
        for each in (self._recent, self._older, self._paused, self._watched, self.orders):
            each.clear()


def commands_by_series(
    commands: Iterable[Applied], wanted: Collection[str]
) -> Iterator[tuple[str, Applied]]:
    """What each command did to each of the wanted series."""
    for applied in commands:
        now, command, events = applied.now, applied.command, applied.events
        own = command.series if type(command) is NewOrder or type(command) is AwayQuote else ""
        # Quotes come last, so this shows at once whether the command reached another series.
        alone = own and (not events or getattr(events[-1], "series", "") == own)
        # Except after a spread's trade, which has seven events or more and may move no quote.
        if alone and (len(events) < 7 or not any(getattr(each, "legs", ()) for each in events)):
            if own in wanted:
                yield own, applied
            continue
        parts: dict[str, Applied] = {}
        if type(command) is VenueDown or type(command) is Configure:
            parts = {series: Applied(now, command, []) for series in wanted}
        elif own in wanted:
            parts[own] = Applied(now, command, [])
        for event in events:
            if (series := getattr(event, "series", "")) in wanted:
                if series not in parts:
                    # Without the command, which may be a quote in thousands of series.
                    parts[series] = Applied(now, _PLACEHOLDER, [])
                parts[series].events.append(event)
        if parts:
            yield from parts.items()


def _duplicate(market: Market, request: NewOrder, report: Report) -> Order:
    """The engine keeps no order for a ClOrdID used twice, but its sender will look for one."""
    order = Order(
        id=-report.exec_id,
        firm=request.firm,
        client_id=request.client_id[:256],
        series=request.series,
        side=request.side,
        quantity=request.quantity,
        limit=request.limit,
        time_in_force=request.time_in_force,
        strategy=request.strategy,
        legs=request.legs,
    )
    order.ended = "rejected"
    market.audit(order, "rejected", report.code, report.text[:512])
    return order


def _newest(market: Market) -> list[Order]:
    """The orders that came back from the journal, newest first."""
    found = {
        order.id: order
        for used in market.client_ids.values()
        for order in islice(reversed(used.values()), 4 * _ORDERS)
    }
    return [found[order_id] for order_id in nlargest(_ORDERS, found)]
