"""The house takes the other side of a resting spread, for the operator or for autofill."""

from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import MAX_PRICE
from engine.model.spread_book import unit_of
from engine.rules.spreads import fills
from engine.rules.spreads.leg_prices import LegMarket, leg_prices
from engine.rules.spreads.legs import LegBook
from engine.rules.spreads.planning import Match


class _AnyPrice(LegMarket):
    """A leg's market whose midpoint counts, but whose bounds do not."""

    def limits(self, above_bid: bool = False, below_offer: bool = False) -> tuple[int, int]:
        return 1, MAX_PRICE


def match(market: Market, order: Order, units: int, net: int) -> Match | None:
    """The legs print within their markets if they can. None if no prices at all add up."""
    legs = [LegBook(market, *leg) for leg in unit_of(order)]
    ratios, markets = [leg.contracts for leg in legs], [leg.bounds() for leg in legs]
    unbounded = [_AnyPrice(each.bid, each.offer) for each in markets]
    cost = order.side * net
    if not (prices := leg_prices(ratios, markets, cost) or leg_prices(ratios, unbounded, cost)):
        return None
    prints = zip(legs, prices, strict=True)
    return Match(units, {leg.series: [(units * leg.ratio, p)] for leg, p in prints}, house=True)


def trade(market: Market, order: Order, found: Match, why: str) -> None:
    market.audit(order, "house", why)
    fills.trade(market, order, found)
