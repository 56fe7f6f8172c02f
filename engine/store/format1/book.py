"""One series: our resting orders in price-time priority, and our view of the away quotes."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from msgspec import Struct

from .commands import BUY, SELL
from .events import TopOfBook
from .order import Hold, Order
from .prices import Category
from .series import root_of


class Level(OrderedDict[int, Order]):
    """A queue by order id. A plain dict would slow down as its front is deleted."""

    __slots__ = ("searching", "size")
    searching: int
    size: int


class AwayLevel(Struct, array_like=True, gc=False):
    venue: str
    rank: int
    price: int
    size: int


@dataclass(slots=True)
class Pause:
    price: int
    timer: int
    started: int
    due: int
    posted: dict[int, Order] = field(default_factory=dict)


class Side:
    __slots__ = ("_keys", "away", "in_flight", "levels", "pause", "searching", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.levels: dict[int, Level] = {}
        self._keys: list[int] = []  # sign * price, so the best is last on either side
        self.away: dict[str, AwayLevel] = {}
        self.in_flight: dict[str, int] = {}  # routed against this side, by exchange
        self.pause: Pause | None = None
        self.searching = 0  # resting SRCH orders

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

    def best_away(
        self, muted: Container[str], ignored: Container[tuple[str, int]] = ()
    ) -> AwayLevel | None:
        best = None
        for level in self.away.values():
            if level.venue in muted or (ignored and (level.venue, level.price) in ignored):
                continue
            if best is not None:
                gain = (level.price - best.price) * self.sign
                if gain < 0 or (gain == 0 and level.rank > best.rank):
                    continue
            best = level
        return best

    def national(self, muted: Container[str]) -> int | None:
        """The NBB or NBO."""
        own = self.best()
        if not self.away or (away := self.best_away(muted)) is None:
            return own
        return away.price if own is None or (away.price - own) * self.sign > 0 else own

    def add(self, order: Order, price: int, size: int) -> None:
        """Join the back of the queue; an order that is already there grows in its place."""
        if (level := self.levels.get(price)) is None:
            level = self.levels[price] = Level()
            level.size = level.searching = 0
            insort(self._keys, price * self.sign)
        if not order.shown:
            level[order.id] = order
            order.price = price
            if order.strategy == "SRCH":
                self.searching += 1
                level.searching += 1
        order.shown += size
        level.size += size

    def reduce(self, order: Order, size: int) -> None:
        level = self.levels[order.price]
        level.size -= size
        order.shown -= size
        if order.shown:
            return
        del level[order.id]
        if order.strategy == "SRCH":
            self.searching -= 1
            level.searching -= 1
        if not level:
            del self.levels[order.price]
            del self._keys[bisect_left(self._keys, order.price * self.sign)]


class Book:
    __slots__ = ("asks", "bids", "category", "holds", "quote", "root", "series")

    def __init__(self, series: str, category: Category) -> None:
        self.series = series
        self.root = root_of(series)
        self.category = category
        self.bids = Side(BUY)
        self.asks = Side(SELL)
        self.holds: dict[int, Hold] = {}
        self.quote = TopOfBook(series)  # as last published

    def side(self, sign: int) -> Side:
        return self.bids if sign == BUY else self.asks

    @property
    def idle(self) -> bool:
        sides = (self.bids, self.asks)
        return not self.holds and not any(s.levels or s.away or s.in_flight for s in sides)
