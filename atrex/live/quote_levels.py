"""From a fair value to the quotes of the market makers and the away exchanges."""

import math
from enum import Enum, auto
from random import Random

from atrex.away.seeds import Level, Quote, clear_of
from atrex.live.pricing import Option
from engine.model.commands import BUY, SELL
from engine.model.market import Market
from engine.model.prices import Category, lowest_tick, next_tick, round_down, round_up, tick_at

# In a shock, how far each stands behind the best price, in ranges of the Acceptable Trade Range.
# A large order then finds a little to trade or route to in each range, and has to step.
_MAKERS_BEHIND = (0.0, 1.4, 3.4)
_AWAY_BEHIND, _AWAY_APART = 0.6, 1.1


class Liquidity(Enum):
    """How a root is quoted. A shock goes from gapped to thin, and back to normal."""

    NORMAL = auto()
    THIN = auto()  # a few times as wide as usual, with next to no size
    GAPPED = auto()  # as thin, and too wide for a market order


def quotes(
    option: Option, liquidity: Liquidity, market: Market, random: Random
) -> tuple[list[Quote], list[Quote]]:
    """One for each market maker, best first, and one for each away exchange."""
    category, setup = option.category, market.setup
    bid, ask = _best_prices(option, liquidity, market.rules.max_spread)

    def behind(price: int, direction: int, ticks: int, ranges: float) -> int:
        if liquidity is not Liquidity.NORMAL:
            price += direction * round(ranges * range_amount(market, option, price))
            return (round_up if direction == BUY else round_down)(price, category)
        for _ in range(ticks):
            price = next_tick(price, direction, category)
        return price

    def level(price: int, ticks: int) -> Level | None:
        usual = option.size * (1 + ticks / 2) if liquidity is Liquidity.NORMAL else 4
        size = min(math.ceil(usual * (0.5 + random.random())), setup.max_quantity)
        return Level(price, size) if 0 < price <= setup.max_price else None

    def quote(ticks: int, ranges: float) -> Quote:
        prices = behind(bid, SELL, ticks, ranges), behind(ask, BUY, ticks, ranges)
        return Quote(level(prices[0], ticks), level(prices[1], ticks))

    makers = [quote(ticks, ranges) for ticks, ranges in enumerate(_MAKERS_BEHIND)]
    away = [quote(rank, _AWAY_BEHIND + rank * _AWAY_APART) for rank in range(len(setup.venues))]
    return makers, away


def passive(
    makers: list[Quote], nbb: int | None, nbo: int | None, category: Category
) -> list[Quote]:
    """The same quotes, each at a price of its own behind the NBBO, so that none takes liquidity."""
    found, limits = [], Quote(Level(nbb, 1) if nbb else None, Level(nbo, 1) if nbo else None)
    for quote in makers:
        found.append(quote := clear_of(quote, limits, category))
        limits = Quote(bid=quote.ask or limits.bid, ask=quote.bid or limits.ask)
    return found


def range_amount(market: Market, option: Option, price: int) -> int:
    table = (
        market.rules.overrides.get(option.underlying.root) or market.rules.ranges[option.category]
    )
    return next(amount for low, amount in reversed(table) if max(price, 0) >= low)


def _best_prices(option: Option, liquidity: Liquidity, max_spread: int) -> tuple[int, int]:
    """A bid of 0 is no bid."""
    fair, category = option.quoted_at, option.category
    if liquidity is Liquidity.GAPPED:
        half = max(max_spread / 2, option.half_spread)
        bid = round_down(max(int(fair - half), 0), category)
        return bid, round_up(max(bid + max_spread + 1, int(fair + half)), category)
    # The chain's spread, a little wider as the option gets dearer.
    half = option.half_spread * math.sqrt((fair + 25) / (option.mid + 25))
    if liquidity is Liquidity.THIN:
        half += min(3 * half, 50) + 2 * tick_at(int(fair), category)
    ask = max(_nearest_tick(fair + half, category), lowest_tick(category))
    return min(_nearest_tick(fair - half, category), next_tick(ask, SELL, category)), ask


def _nearest_tick(value: float, category: Category) -> int:
    tick = tick_at(int(value), category)
    return max(round(value / tick) * tick, 0)
