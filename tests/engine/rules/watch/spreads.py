"""The watcher's view of spreads: every unit is whole, at its net price, and printed leg by leg."""

from collections import Counter
from dataclasses import dataclass

from engine.model.prices import dollars
from tests.engine.rules.watch.guarantees import LIMITS_AND_PRIORITY, MISSED_TRADE, QUANTITY, Breach
from tests.engine.rules.watch.observed import beyond


@dataclass(slots=True)
class SeenSpread:
    request: object
    quantity: int
    limit: int | None
    filled: int = 0


class Spreads:
    def __init__(self):
        self.open = {}
        self.prevent_self_trades = set()  # firms whose spreads may cancel their other orders
        # Of the command in hand. All three come to nothing by its end.
        self._contracts = Counter()  # by order and series: filled, and not yet reported as a leg
        self._money = Counter()  # by order: its fills' net price, less its legs' prices
        self._unprinted = Counter()  # by series, side and price: reported, and not yet printed

    def report(self, report, command):
        if report.kind in ("busted", "corrected"):
            if not report.is_leg and (spread := self.open.get(report.order_id)):
                spread.quantity -= spread.filled - report.filled
                spread.filled = report.filled
            return
        if report.is_leg:
            self._leg(report)
            return
        if report.kind == "accepted":
            self.open[report.order_id] = SeenSpread(command, command.quantity, command.limit)
            if command.self_trade != "allow":
                self.prevent_self_trades.add(command.firm)
        spread = self.open[report.order_id]
        if report.kind == "replaced":
            spread.quantity, spread.limit = max(command.quantity, spread.filled), command.limit
        elif report.kind == "fill":
            self._fill(spread, report)
        ended = report.kind in ("cancelled", "expired")
        expected = spread.quantity, spread.filled, 0 if ended else spread.quantity - spread.filled
        if (report.quantity, report.filled, report.leaves) != expected:
            raise Breach(QUANTITY, f"a spread has quantity, fills and leaves {expected}: {report}")
        if not report.leaves:
            del self.open[report.order_id]

    def printed(self, trade, sides):
        for side in sides:
            self._unprinted[trade.series, side, trade.price] -= trade.size

    def check(self, watcher):
        for counts in self._contracts, self._money, self._unprinted:
            if any(counts.values()):
                raise Breach(QUANTITY, f"a spread and its legs do not add up: {counts}")
            counts.clear()
        for spread in self.open.values():
            request = spread.request
            if spread.limit is None or request.time_in_force in ("IOC", "FOK"):
                raise Breach(QUANTITY, f"spread {request.client_id} may not rest")
            net = _net_price_of_a_unit(watcher, request)
            if net is not None and not beyond(net, spread.limit, request.side):
                raise Breach(MISSED_TRADE, f"{request.client_id} could leg in at {dollars(net)}")

    def _fill(self, spread, report):
        if beyond(report.last_price, spread.limit, report.side):
            raise Breach(LIMITS_AND_PRIORITY, f"a spread traded beyond its limit: {report}")
        spread.filled += report.last_size
        self._money[report.order_id] += report.side * report.last_size * report.last_price
        for leg in spread.request.legs:
            key = report.order_id, leg.series, report.side * leg.side
            self._contracts[key] += report.last_size * leg.ratio

    def _leg(self, report):
        self._contracts[report.order_id, report.series, report.side] -= report.last_size
        self._money[report.order_id] -= report.side * report.last_size * report.last_price
        self._unprinted[report.series, report.side, report.last_price] += report.last_size


def _net_price_of_a_unit(watcher, request):
    """From the published quotes alone. None if they cannot fill one, or are not firm."""
    net = 0
    for leg in request.legs:
        series, side = watcher.listed(leg.series), request.side * leg.side
        price, size = series.published[-side]
        if size < leg.ratio or series.root in watcher.halted or not series.firm[-side]:
            return None
        net += leg.side * leg.ratio * price
    return net
