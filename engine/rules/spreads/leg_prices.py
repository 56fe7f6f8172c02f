"""The prices at which the legs print when two spreads trade with each other.

They must add up to the net price, lie within each leg's market, and be as near to the legs'
midpoints as they can. That is a small integer program. Trying every price would take too long in
a wide or empty market, so it is solved by branch and bound.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple

from engine.model.prices import MAX_PRICE

_RADIX = MAX_PRICE + 1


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

    def search(limits: list[tuple[int, int]]) -> _Solution | None:
        if any(low > high for low, high in limits):
            return None
        return _Search(ratios, markets, limits).best(0, net)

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


class _Solution(NamedTuple):
    cost: int
    prices: tuple[int, ...]


class _Segment(NamedTuple):
    """A stretch of one leg's prices over which its cost changes evenly."""

    cost_per_cent: int  # of the net price
    leg: int
    cents: int  # that it adds to the net price


class _Search:
    """Fixes one leg at a time. The bound on the rest is their cost if prices could be fractions.

    A cost is one integer. Its leading digit, in a radix above any price, is the distance from the
    midpoints; the legs' prices follow in order, to break ties.
    """

    def __init__(
        self, ratios: Sequence[int], markets: Sequence[LegMarket], limits: list[tuple[int, int]]
    ) -> None:
        self._ratios, self._limits = ratios, limits
        self._middles = [market.twice_midpoint for market in markets]
        self._scale = lcm(*ratios)  # so that every cost per cent is whole
        # The best whole prices lie within this of the best fractional ones (Eisenbrand and
        # Weismantel's proximity bound, for one constraint).
        self._reach = 2 * max(map(abs, ratios)) + 1
        # Each leg starts at the end of its limits that gives the lowest net price.
        self._starts = [ends[ratio < 0] for ratio, ends in zip(ratios, limits, strict=True)]
        self._start_costs = [self._cost(leg, price) for leg, price in enumerate(self._starts)]
        self._segments = sorted(each for leg in range(len(ratios)) for each in self._cut(leg))
        self._solved: dict[tuple[int, int], _Solution | None] = {}

    def best(self, leg: int, net: int) -> _Solution | None:
        """The cheapest prices for this leg and the later ones that add up to `net`."""
        if (leg, net) not in self._solved:
            self._solved[leg, net] = self._solve(leg, net)
        return self._solved[leg, net]

    def _solve(self, leg: int, net: int) -> _Solution | None:
        ratio, (low, high) = self._ratios[leg], self._limits[leg]
        if net % (common := gcd(*self._ratios[leg:])) or not (relaxed := self._relax(leg, net)):
            return None
        if leg == len(self._ratios) - 1:
            return _Solution(relaxed[0], (net // ratio,))
        # Only every `step`th price leaves a remainder that the later ratios can make up.
        step, centre = gcd(*self._ratios[leg + 1 :]) // common, relaxed[1]
        first = centre + (net // common * pow(ratio // common, -1, step) - centre) % step
        upward = range(first, min(high, centre + self._reach + 1) + 1, step)
        downward = range(first - step, max(low, centre - self._reach - 1) - 1, -step)
        best = None
        for prices in upward, downward:
            for price in prices:
                cost, rest = self._cost(leg, price), net - ratio * price
                bound = self._relax(leg + 1, rest)
                if bound is None or (best and cost + bound[0] >= best.cost):
                    if price == centre:  # rounded, so the bound may still fall beyond it
                        continue
                    break
                later = self.best(leg + 1, rest)
                if later and (best is None or cost + later.cost < best.cost):
                    best = _Solution(cost + later.cost, (price, *later.prices))
        return best

    def _relax(self, leg: int, net: int) -> tuple[int, int] | None:
        """The least cost of the remaining legs at fractional prices, and this price, floored."""
        ratios, starts = self._ratios, self._starts
        missing = net - sum(r * p for r, p in zip(ratios[leg:], starts[leg:], strict=True))
        if missing < 0:
            return None
        cost, amount = sum(self._start_costs[leg:]), ratios[leg] * starts[leg]
        for cost_per_cent, owner, cents in self._segments:
            if owner >= leg and missing:
                used = min(cents, missing)
                cost, missing = cost + used * cost_per_cent, missing - used
                amount += used if owner == leg else 0
        return None if missing else (cost, amount // ratios[leg])

    def _cut(self, leg: int) -> list[_Segment]:
        ratio, (low, high), middle = self._ratios[leg], self._limits[leg], self._middles[leg]
        bends = (min(max(price, low), high) for price in (middle // 2, (middle + 1) // 2))
        ends = sorted({low, high, *bends})
        return [
            _Segment(
                (self._cost(leg, a + 1) - self._cost(leg, a)) // ratio, leg, (b - a) * abs(ratio)
            )
            for a, b in pairwise(ends)
        ]

    def _cost(self, leg: int, price: int) -> int:
        count, distance = len(self._ratios), abs(2 * price - self._middles[leg])
        digits: int = distance * _RADIX**count + price * _RADIX ** (count - 1 - leg)
        return digits * self._scale
