"""The prices at which the legs print when two spreads trade with each other.

They must add up to the net price, lie within each leg's market, and be as near to the legs'
midpoints as they can.
"""

from collections.abc import Sequence
from typing import NamedTuple

from engine.model.prices import MAX_PRICE
from engine.rules.spreads.price_search import LegRange, Solution, nearest


class LegMarket(NamedTuple):
    """The prices between which a leg may print, and whether a customer's order rests at each."""

    bid: int | None
    offer: int | None
    customer_bid: bool = False
    customer_offer: bool = False

    @property
    def twice_midpoint(self) -> int:
        return (self.bid or self.offer or 1) + (self.offer or self.bid or 1)

    def limits(self, above_bid: bool = False, below_offer: bool = False) -> tuple[int, int]:
        low = self.bid + above_bid if self.bid else 1
        return low, self.offer - below_offer if self.offer else MAX_PRICE


def net_limits(ratios: Sequence[int], markets: Sequence[LegMarket]) -> tuple[int, int]:
    """No net price outside these has leg prices."""
    ends = [sorted(r * p for p in m.limits()) for r, m in zip(ratios, markets, strict=True)]
    return sum(low for low, _ in ends), sum(high for _, high in ends)


def leg_prices(ratios: Sequence[int], markets: Sequence[LegMarket], net: int) -> list[int] | None:
    """None if there are none. A sold leg's ratio is negative. Ties go to a low first leg."""

    def search(limits: list[tuple[int, int]]) -> Solution | None:
        legs = zip(ratios, limits, markets, strict=True)
        return nearest([LegRange(r, *ends, each.twice_midpoint) for r, ends, each in legs], net)

    whole = [market.limits() for market in markets]
    if (best := search(whole)) and _passes_a_customer(markets, best.prices):
        # Either no leg prints at a customer's price, or some leg is strictly inside its market.
        choices = [
            [market.limits(market.customer_bid, market.customer_offer) for market in markets]
        ]
        for at, market in enumerate(markets):
            choices.append([*whole[:at], market.limits(True, True), *whole[at + 1 :]])
        best = min(filter(None, map(search, choices)), default=None)
    return list(best.prices) if best else None


def _passes_a_customer(markets: Sequence[LegMarket], prices: Sequence[int]) -> bool:
    legs = list(zip(markets, prices, strict=True))
    return all(price in (market.bid, market.offer) for market, price in legs) and any(
        (market.customer_bid and price == market.bid)
        or (market.customer_offer and price == market.offer)
        for market, price in legs
    )
