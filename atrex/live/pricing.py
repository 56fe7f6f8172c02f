"""Fair values: each root's underlying takes a seeded random walk, and its options follow it.

All that the model knows comes from the chain's prices, and nothing from the calendar, so an old
chain works as well as today's. Values are floats, in cents, and are estimates: only `quoting`
turns one into a price, on a tick.
"""

import math
import random
import statistics
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from atrex.away.seeds import Quote
from engine.model.prices import Category, tick_at
from engine.model.series import split

# A volatility here is total: the standard deviation of the log price, from now to expiry.
_LEAST_VOLATILITY, _MOST_VOLATILITY, _USUAL_VOLATILITY = 0.002, 3.0, 0.05
_STEP = 0.004  # of the nearest expiry's volatility: about 0.5% of an at-the-money premium
_REVERSION = 0.0003  # a step, so that a market left running for weeks stays near its strikes
_FURTHEST = math.log(100)  # from the opening price, however many shocks there are


def black(forward: float, strike: float, volatility: float, *, is_call: bool) -> float:
    """Black's formula, with no discounting."""
    d1 = math.log(forward / strike) / volatility + volatility / 2
    call = (forward * math.erfc(-d1 / 2**0.5) - strike * math.erfc((volatility - d1) / 2**0.5)) / 2
    return call if is_call else call - forward + strike


class Underlying:
    """A root's stock or index. `level` is its price as a multiple of where it opened."""

    def __init__(self, root: str, random_seed: int) -> None:
        self.root = root
        self.options: list[Option] = []  # the nearest expiry first
        self.level = 1.0
        self._log_level = self._mean = 0.0
        # Its own generator, so that nobody's orders change its path.
        self._random = random.Random(f"{random_seed} {root}")

    @property
    def price(self) -> int:
        return round(self.options[0].expiry.forward * self.level)

    def move(self) -> None:
        step = _STEP * min(max(self.options[0].expiry.volatility, 0.02), 0.1)
        pull = _REVERSION * (self._mean - self._log_level)
        self._log_level += pull + self._random.gauss(0, step)
        self.level = math.exp(self._log_level)

    def jump(self, percent: float) -> None:
        wanted = self._log_level + math.log1p(percent / 100)
        self._log_level = self._mean = min(max(wanted, -_FURTHEST), _FURTHEST)
        self.level = math.exp(self._log_level)

    def at_the_money(self, *, is_call: bool) -> "Option":
        """In the nearest expiry; the other right only if there is none of this one."""
        return min(self.options, key=lambda o: (o.is_call != is_call, o.expiry.rank, o.distance))


@dataclass(slots=True)
class Expiry:
    """What the options of one root and expiry share."""

    rank: int  # 0 for the nearest
    forward: float = 0.0  # at the opening
    volatility: float = _USUAL_VOLATILITY  # at the money


@dataclass(slots=True, eq=False)
class Option:
    """A series, with its quote in the chain. It keeps the volatility which that implies."""

    series: str
    underlying: Underlying
    expiry: Expiry
    category: Category
    is_call: bool
    strike: float
    mid: float
    half_spread: float
    size: int
    quoted_at: float  # its fair value when it was last quoted
    _fit: tuple[float, float] | None = field(default=None, init=False)

    def fair(self) -> float:
        forward, is_call = self.expiry.forward, self.is_call
        if self._fit is None:  # only now, so that a huge chain starts at once
            implied = self.implied_volatility() or self.expiry.volatility
            self._fit = implied, black(forward, self.strike, implied, is_call=is_call)
        volatility, opening = self._fit
        value = black(forward * self.underlying.level, self.strike, volatility, is_call=is_call)
        return max(self.mid + (value - opening), 0.0)

    @property
    def distance(self) -> float:
        """From the money, in standard deviations."""
        forward = self.expiry.forward * self.underlying.level
        return abs(math.log(self.strike / forward)) / self.expiry.volatility

    def implied_volatility(self) -> float | None:
        """None if no volatility explains the chain's price, as when that has no time value."""

        def too_dear(volatility: float) -> bool:
            value = black(self.expiry.forward, self.strike, volatility, is_call=self.is_call)
            return value >= self.mid

        low, high = _LEAST_VOLATILITY, _MOST_VOLATILITY
        if too_dear(low) or not too_dear(high):
            return None
        for _ in range(14):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if too_dear(middle) else (middle, high)
        return high


def underlyings(
    chain: Mapping[str, Quote], roots: Mapping[str, Category], random_seed: int
) -> dict[str, Underlying]:
    """A series with neither a bid nor an offer has no price to start from, and is left out."""
    grouped: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for series in sorted(series for series, quote in chain.items() if any(quote)):
        grouped[series[:-15], series[-15:-9]].append(series)
    found: dict[str, Underlying] = {}
    for (root, _), symbols in grouped.items():
        if (underlying := found.get(root)) is None:
            underlying = found[root] = Underlying(root, random_seed)
        expiry = Expiry(rank=underlying.options[-1].expiry.rank + 1 if underlying.options else 0)
        options = [_option(each, chain[each], underlying, expiry, roots[root]) for each in symbols]
        expiry.forward = _forward(options)
        nearest = min(options, key=lambda option: option.distance)
        expiry.volatility = nearest.implied_volatility() or _USUAL_VOLATILITY
        underlying.options += options
    return found


def _option(
    series: str, quote: Quote, underlying: Underlying, expiry: Expiry, category: Category
) -> Option:
    parts = split(series)
    bid = quote.bid.price if quote.bid else 0
    ask = quote.ask.price if quote.ask else bid + 2 * tick_at(bid, category)
    return Option(
        series=series,
        underlying=underlying,
        expiry=expiry,
        category=category,
        is_call=parts.right == "C",
        strike=parts.strike / 10,
        mid=(bid + ask) / 2,
        half_spread=max(ask - bid, tick_at(bid, category)) / 2,
        size=min(max(*(level.size for level in quote if level), 10), 200),
        quoted_at=(bid + ask) / 2,
    )


def _forward(options: list[Option]) -> float:
    """By put-call parity, at the strike whose two quotes leave the least doubt."""
    calls = {each.strike: each for each in options if each.is_call}
    puts = {each.strike: each for each in options if not each.is_call}
    if pairs := [(calls[strike], put) for strike, put in puts.items() if strike in calls]:
        call, put = min(pairs, key=lambda pair: sum(o.mid + 2 * o.half_spread for o in pair))
        return max(call.strike + call.mid - put.mid, 1.0)
    # Otherwise the middle strike, as far as no option is then worth less than its exercise.
    lowest = max((put.strike - put.mid for put in puts.values()), default=1.0)
    highest = min((call.strike + call.mid for call in calls.values()), default=math.inf)
    return max(min(statistics.median(each.strike for each in options), highest), lowest, 1.0)
