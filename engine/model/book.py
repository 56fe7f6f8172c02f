"""One series: our resting orders in price-time priority, and our view of the away quotes."""

import sys
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

from msgspec import Struct

from engine.model.commands import BUY, SELL
from engine.model.events import TopOfBook
from engine.model.level import DEEP, Level
from engine.model.order import Hold, Order
from engine.model.prices import Category
from engine.model.series import root_of
from engine.model.stop_book import StopBook
from engine.model.timers import Timer

_K = TypeVar("_K")


class AwayLevel(Struct, array_like=True, gc=False):
    """One side of an away exchange's quote."""

    venue: str
    rank: int
    price: int
    size: int  # what is left of it for new routes
    quoted: int = 0  # the size as it was sent
    returned: set[int] | None = None  # orders that it sent back unfilled, and that now ignore it


@dataclass(slots=True)
class PostingPeriod:
    """A pause on one side of a book, which all the orders posted on that side share."""

    sign: int
    timer: Timer
    posted: dict[int, Order] = field(default_factory=dict)
    prices: Counter[int] = field(default_factory=Counter)  # how many are posted at each

    @property
    def price(self) -> int:
        """The best posted price."""
        return max(self.prices) if self.sign == BUY else min(self.prices)

    @property
    def started(self) -> int:
        return self.timer.started

    @property
    def due(self) -> int:
        return self.timer.due

    def add(self, order: Order) -> None:
        self.posted[order.id] = order
        self.prices[order.price] += 1

    def remove(self, order: Order) -> None:
        del self.posted[order.id]
        count_down(self.prices, order.price)


class _Unallocated(dict[Any, Any]):
    """An empty table that sides and books share until they need their own."""

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise TypeError("this table is shared; see Side.allocate and Book.add_hold")


_UNALLOCATED = _Unallocated()
_NO_KEYS: list[int] = []
_NO_STOPS = StopBook()
_NEVER_PUBLISHED = TopOfBook("")


class Side:
    """The bids or the offers of one series: our own, and the away exchanges'."""

    __slots__ = (
        "_keys",
        "away",
        "claimed",
        "in_flight",
        "levels",
        "period",
        "repriced",
        "sign",
        "srch_orders",
    )

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = _UNALLOCATED
        self._keys = _NO_KEYS  # sign * price, so the best is last on either side
        self.away: tuple[AwayLevel, ...] = ()  # best first, and at one price in routing order
        # Away quotes of which our routes leave nothing, and those routes' sizes by venue and price.
        self.claimed: dict[str, AwayLevel] = _UNALLOCATED
        self.in_flight: dict[tuple[str, int], int] = _UNALLOCATED
        self.period: PostingPeriod | None = None
        self.repriced: dict[int, int] = _UNALLOCATED  # how many repriced orders rest at each price
        self.srch_orders = 0

    def allocate(self) -> None:
        """Most series of a large chain only ever have away quotes, and so need none of these."""
        if self._keys is _NO_KEYS:
            self.levels, self._keys, self.repriced = {}, [], {}
            self.claimed, self.in_flight = {}, {}

    def best(self) -> int | None:
        return self._keys[-1] * self.sign if self._keys else None

    def top(self) -> tuple[int | None, int]:
        if not self._keys:
            return None, 0
        price = self._keys[-1] * self.sign
        return price, self.levels[price].size

    def depth(self) -> Iterator[tuple[int, Level]]:
        """Best first."""
        for key in reversed(self._keys):
            yield key * self.sign, self.levels[key * self.sign]

    def put_away(self, level: AwayLevel) -> None:
        """That exchange must have no quote here yet; see `take_away`."""
        if level.size <= 0:
            self.claimed[level.venue] = level
            return
        away, at = self.away, len(self.away)
        while at:
            gain = (level.price - away[at - 1].price) * self.sign
            if gain < 0 or (gain == 0 and level.rank > away[at - 1].rank):
                break
            at -= 1
        self.away = (*away, level) if at == len(away) else (*away[:at], level, *away[at:])

    def take_away(self, venue: str) -> AwayLevel | None:
        for level in (away := self.away):
            if level.venue == venue:
                at = away.index(level)
                self.away = away[:at] + away[at + 1 :]
                return level
        return self.claimed.pop(venue, None)

    def best_away(self, self_help: frozenset[str], order_id: int = 0) -> AwayLevel | None:
        """The best away quote that counts, for everyone or for one order."""
        for level in self.away:
            if not (level.venue in self_help or (level.returned and order_id in level.returned)):
                return level
        return None

    def away_at(self, venue: str) -> AwayLevel | None:
        return next((level for level in self.away if level.venue == venue), None)

    def away_quote(self, venue: str) -> AwayLevel | None:
        """What that exchange last sent, even if our routes have claimed it all."""
        return self.away_at(venue) or self.claimed.get(venue)

    def national(self, self_help: frozenset[str]) -> int | None:
        """The NBB or NBO."""
        own = self._keys[-1] * self.sign if self._keys else None
        if not self.away or (away := self.best_away(self_help)) is None:
            return own
        return away.price if own is None or (away.price - own) * self.sign > 0 else own

    def add(self, order: Order, price: int, size: int) -> None:
        """Join the back of the queue; an order that is already there grows in its place."""
        if (level := self.levels.get(price)) is None:
            self.allocate()
            level = self.levels[price] = Level()
            level.size = level.srch_orders = 0
            level.groups = None
            insort(self._keys, price * self.sign)
        if not order.displayed:
            level[order.id] = order
            order.price = price
            if level.groups is not None or len(level) > DEEP:
                level.group(order)
            if order.strategy == "SRCH":
                self.srch_orders += 1
                level.srch_orders += 1
            if order.placement == "repriced":
                self.repriced[price] = self.repriced.get(price, 0) + 1
        order.displayed += size
        level.size += size

    def reduce(self, order: Order, size: int) -> None:
        level = self.levels[order.price]
        level.size -= size
        order.displayed -= size
        if order.displayed:
            return
        del level[order.id]
        if level.groups is not None:
            level.ungroup(order)
        if order.strategy == "SRCH":
            self.srch_orders -= 1
            level.srch_orders -= 1
        if order.placement == "repriced":
            count_down(self.repriced, order.price)
        if not level:
            del self.levels[order.price]
            del self._keys[bisect_left(self._keys, order.price * self.sign)]

    def drop_ending(self, is_ending: Callable[[Order], bool]) -> list[Level]:
        """Drop the orders that have ended in bulk. Returns the levels that are left to be freed."""
        replaced = []
        for price, old in list(self.levels.items()):
            count, srch_orders = len(old), old.srch_orders
            if len(level := old.without(is_ending)) == count:
                continue
            if level is not old:
                replaced.append(old)
            self.levels[price] = level
            self.srch_orders += level.srch_orders - srch_orders
            if self.repriced.get(price):
                left = sum(order.placement == "repriced" for order in level.values())
                count_down(self.repriced, price, self.repriced[price] - left)
            if not level:
                del self.levels[price], self._keys[bisect_left(self._keys, price * self.sign)]
        return replaced


class Book:
    """One series: both sides, the orders that are held off them, and the quote that it shows."""

    __slots__ = (
        "asks",
        "bids",
        "bulk_end",
        "category",
        "holds",
        "lost_venue",
        "quote",
        "root",
        "series",
        "stops",
    )

    def __init__(self, series: str, category: Category) -> None:
        self.series = series
        self.root = sys.intern(root_of(series))
        self.category = category
        self.bids = Side(BUY)
        self.asks = Side(SELL)
        self.holds: dict[int, Hold] = _UNALLOCATED
        self.bulk_end = 0  # the latest bulk ending whose orders it has dropped
        self.lost_venue = 0  # the latest loss of an away exchange whose quotes it has dropped
        self.stops = _NO_STOPS
        self.quote = (
            _NEVER_PUBLISHED  # as last published; `Market.quote` has the series in any case
        )

    def add_hold(self, hold: Hold) -> None:
        if self.holds is _UNALLOCATED:
            self.holds = {}
        self.holds[hold.order_id] = hold

    def add_stop(self, order: Order) -> None:
        if self.stops is _NO_STOPS:
            self.stops = StopBook()
        self.stops.add(order)

    def side(self, sign: int) -> Side:
        return self.bids if sign == BUY else self.asks

    def drop_away(self, venue: str) -> None:
        self.bids.take_away(venue)
        self.asks.take_away(venue)

    def resting_orders(self) -> int:
        levels = *self.bids.levels.values(), *self.asks.levels.values()
        return sum(map(len, levels)) + len(self.stops)

    @property
    def idle(self) -> bool:
        sides = (self.bids, self.asks)
        waiting = self.holds or self.stops
        return not waiting and not any(s.levels or s.away or s.in_flight for s in sides)


def count_down(counts: dict[_K, int], key: _K, by: int = 1) -> None:
    """A count that reaches zero goes, so that an empty dict means that there are none."""
    counts[key] -= by
    if not counts[key]:
        del counts[key]
