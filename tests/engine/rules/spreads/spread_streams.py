"""Random trading days in three series of one root, with spreads among the orders."""

from msgspec import structs

from engine.model import commands as c
from engine.model.settings import Changes
from tests.engine.rules.streams import Stream

SERIES = ("XYZ280121C00040000", "XYZ280121C00045000", "XYZ280121P00040000")
# Few enough that spreads meet each other.
_UNITS = ((1, -1, 0), (1, -1, 0), (1, 0, 1), (0, 2, -3), (1, -2, 0), (1, -2, 1))


class WithSpreads:
    """Makes any stream trade spreads. The prices are low, so that all of them can be tried."""

    def add_spreads(self):
        self.ladders = {name: list(range(4, 20)) for name in SERIES}
        self.moves |= {"spread": 30, "change_spread": 8}
        self.spreads = []

    def targets(self):
        return [report for report in super().targets() if not report.legs]

    def net_price(self, legs):
        if self.chance(0.08):
            return None
        return sum(leg.side * leg.ratio * 11 for leg in legs) + self.dice.randint(-7, 7)

    def more_terms(self):
        return {}

    def spread(self):
        sign = self.pick(1, -1)
        legs = [
            c.Leg(series, sign if ratio > 0 else -sign, abs(ratio))
            for series, ratio in zip(SERIES, self.pick(*_UNITS), strict=True)
            if ratio
        ]
        self.dice.shuffle(legs)
        order = c.NewOrder(
            firm=self.pick("A", "B"),
            client_id=self.name("s"),
            series=legs[0].series,
            side=self.pick(c.BUY, c.SELL),
            quantity=self.pick(1, 1, 2, 3, 5, 12),
            limit=self.net_price(legs),
            time_in_force=self.pick("DAY", "DAY", "DAY", "DAY", "GTC", "GTC", "IOC", "FOK"),
            customer=self.chance(0.5),
            legs=tuple(legs),
            **self.more_terms(),
        )
        self.spreads.append((order.firm, order.client_id))
        yield order

    def change_spread(self):
        orders = [order for key in self.spreads if (order := self.market.find(*key))]
        for order in [self.pick(*orders[-8:])] if orders else ():
            ids = order.firm, self.name("s"), order.client_id
            limit = self.pick(order.limit, self.net_price(order.legs))
            size = self.pick(order.quantity - 1, order.quantity, 4)
            yield self.pick(c.Cancel(*ids), *[c.Replace(*ids, size, limit, legs=order.legs)] * 2)


class SpreadStream(WithSpreads, Stream):
    def __init__(self, profile, seeds, wild=False):
        super().__init__(profile, seeds, wild)
        self.add_spreads()


class EveryTermStream(SpreadStream):
    """Also reserves, self-trade prevention, pro rata, minimums and the operator."""

    def __init__(self, profile, seeds, wild=False):
        super().__init__(profile, seeds, wild)
        self.moves |= {"operate": 4, "allocate": 1}

    def allocate(self):
        yield c.ChangeSettings(Changes(allocation=self.pick("time", "pro_rata")), now=True)

    def self_trade(self):
        return self.pick("allow", "allow", "cancel_resting", "cancel_incoming", "cancel_both")

    def more_terms(self):
        return {"self_trade": self.self_trade(), "min_quantity": self.pick(0, 0, 0, 0, 1, 2)}

    def order(self, *args):
        for order in super().order(*args):
            floor = self.pick(0, 0, 1, 2) if order.time_in_force in ("DAY", "GTC") else 0
            yield structs.replace(order, max_floor=floor, self_trade=self.self_trade())
