"""Whole prices that add up to a net price, as near to the legs' midpoints as they can be.

That is a small integer program. It is easy if prices may be fractions, and the best whole prices
are near those. With R the largest ratio, they are at most R + 1 one-cent moves away that raise the
net price, and as many that lower it. Among more moves, some would cancel out (Lambert's bound on
zero-sum sequences) and could be left out at no loss. So the work depends on the ratios alone,
however wide or empty the markets are.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple


class LegRange(NamedTuple):
    """The prices open to a leg. A sold leg's ratio is negative."""

    ratio: int
    low: int
    high: int
    twice_midpoint: int

    def distance(self, price: int) -> int:
        """From the midpoint, in half cents."""
        return abs(2 * price - self.twice_midpoint)

    def runs(self, *cuts: int) -> list[tuple[int, int]]:
        """Its prices, cut at these and wherever the distance stops changing evenly."""
        cuts += self.twice_midpoint // 2, (self.twice_midpoint + 1) // 2
        inside = (price for price in cuts if self.low < price < self.high)
        return list(pairwise(sorted({self.low, self.high, *inside})))


class Solution(NamedTuple):
    """Of two, the lesser is the better."""

    distance: int
    prices: tuple[int, ...]


def nearest(legs: Sequence[LegRange], net: int) -> Solution | None:
    """None if no prices add up. Ties go to the lowest price in the first leg, then the second."""
    if any(leg.low > leg.high for leg in legs):
        return None
    if len(legs) == 2:
        return _of_two(legs[0], legs[1], net)
    if (centres := _fractional(legs, net)) is None:
        return None
    reach = max(abs(leg.ratio) for leg in legs) + 1
    near = [
        leg._replace(low=max(leg.low, centre - reach), high=min(leg.high, centre + reach))
        for leg, centre in zip(legs, centres, strict=True)
    ]
    return _of_three(near, net) if len(legs) == 3 else _Sums(near, centres, reach).nearest(net)


def _of_two(first: LegRange, second: LegRange, net: int) -> Solution | None:
    if net % (common := gcd(first.ratio, second.ratio)):
        return None
    # Only every `step`th price of the first leg leaves a whole price for the second.
    step = abs(second.ratio) // common
    offset = net // common * pow(first.ratio // common, -1, step)
    sign = 1 if first.ratio > 0 else -1
    least, most = sorted(sign * (net - second.ratio * end) for end in (second.low, second.high))
    low, high = (
        max(first.low, -(-least // abs(first.ratio))),
        min(first.high, most // abs(first.ratio)),
    )
    low, high = low + (offset - low) % step, high - (high - offset) % step
    if low > high:
        return None
    # The best is next to a price that puts one of the legs at its midpoint.
    found = []
    for twice in (
        first.twice_midpoint,
        (2 * net - second.ratio * second.twice_midpoint) // first.ratio,
    ):
        below = twice // 2 - (twice // 2 - offset) % step
        for each in below, below + step:
            price = min(max(each, low), high)
            other = (net - first.ratio * price) // second.ratio
            found.append((first.distance(price) + second.distance(other), (price, other)))
    return Solution(*min(found))


def _of_three(legs: Sequence[LegRange], net: int) -> Solution | None:
    first, second, third = legs
    return min(
        (
            Solution(first.distance(price) + rest.distance, (price, *rest.prices))
            for price in range(first.low, first.high + 1)
            if (rest := _of_two(second, third, net - first.ratio * price))
        ),
        default=None,
    )


def _fractional(legs: Sequence[LegRange], net: int) -> list[int] | None:
    """The best prices if they could be fractions, to the cent. None if the net is out of range.

    Each leg starts where it gives the lowest net price, and the cheapest moves make up the rest.
    """
    prices = [leg.low if leg.ratio > 0 else leg.high for leg in legs]
    missing = net - sum(leg.ratio * price for leg, price in zip(legs, prices, strict=True))
    if missing < 0:
        return None
    scale, moves = lcm(*(leg.ratio for leg in legs)), []
    for at, leg in enumerate(legs):
        for low, high in leg.runs():
            cost = (leg.distance(low + 1) - leg.distance(low)) * scale // leg.ratio
            # At an equal cost, early legs are lowered first and raised last.
            moves.append((cost, (len(legs) - at) * (1 if leg.ratio > 0 else -1), at, high - low))
    for _, _, at, cents in sorted(moves):
        ratio = legs[at].ratio
        used = min(missing, cents * abs(ratio))
        prices[at] += used // ratio
        missing -= used
    return None if missing else prices


_Table = dict[int, int]


class _Sums:
    """What the legs can add up to, built from the last leg to the first.

    A table maps a distance to the net prices that have it, as the bits of one integer, so that one
    shift moves them all. Both are counted from the centres, and net prices from bit `_zero`.
    """

    def __init__(self, legs: Sequence[LegRange], centres: Sequence[int], reach: int) -> None:
        self._legs = list(zip(legs, centres, strict=True))
        self._farthest = 4 * reach
        self._zero = min(reach**2, sum(abs(leg.ratio) * (leg.high - leg.low) for leg in legs))
        self._mask = (2 << 2 * self._zero) - 1

    def nearest(self, net: int) -> Solution | None:
        tables = [{0: 1 << self._zero}]
        for leg, centre in reversed(self._legs):
            tables.append(self._with_leg(tables[-1], leg, centre))
        bit = self._zero + net - sum(leg.ratio * centre for leg, centre in self._legs)
        left = min((key for key, nets in tables.pop().items() if nets >> bit & 1), default=None)
        if left is None:
            return None
        prices, total = [], 0
        for (leg, centre), later in zip(self._legs, reversed(tables), strict=True):
            for price in range(leg.low, leg.high + 1):
                rest = left - leg.distance(price) + leg.distance(centre)
                rest_bit = bit - leg.ratio * (price - centre)
                if rest_bit >= 0 and later.get(rest, 0) >> rest_bit & 1:
                    break
            left, bit, total = rest, rest_bit, total + leg.distance(price)
            prices.append(price)
        return Solution(total, tuple(prices))

    def _with_leg(self, table: _Table, leg: LegRange, centre: int) -> _Table:
        result = dict(table)
        for low, high in leg.runs(centre):
            start, away = (low, 1) if low >= centre else (high, -1)
            run: _Table = {}
            farther = leg.distance(start) - leg.distance(centre)
            self._add(run, table, farther, leg.ratio * (start - centre))
            # Each pass doubles the prices covered.
            slope, covered = leg.distance(start + away) - leg.distance(start), 1
            while cents := min(covered, high - low + 1 - covered):
                self._add(run, dict(run), slope * cents, leg.ratio * away * cents)
                covered += cents
            self._add(result, run, 0, 0)
        return result

    def _add(self, target: _Table, source: _Table, distance: int, net: int) -> None:
        for key, nets in source.items():
            if abs(moved := key + distance) <= self._farthest:
                shifted = (nets << net) & self._mask if net > 0 else nets >> -net
                target[moved] = target.get(moved, 0) | shifted
