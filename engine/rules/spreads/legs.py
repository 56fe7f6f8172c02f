"""A leg's own book as a spread sees it, less what the spread has already planned to take."""

from collections import deque
from collections.abc import Iterator
from functools import cached_property

from engine.model.book import Side
from engine.model.commands import BUY, SELL
from engine.model.level import Level
from engine.model.market import Market
from engine.model.order import Order
from engine.rules import allocation, self_trade
from engine.rules.spreads.leg_prices import LegMarket

Prints = list[tuple[int, int]]  # contracts and price, best price first


class _Price:
    """One price of a book. `spread` is given only if it may not trade with its own firm."""

    def __init__(self, price: int, level: Level, spread: Order | None) -> None:
        self.price, self.level, self._spread = price, level, spread
        self.own = [o for o in level.values() if self_trade.conflict(spread, o)] if spread else []

    def up_to(self, contracts: int) -> int:
        """How many of these contracts it has, reserves included."""
        if self.level.size >= contracts and not self.own:
            return contracts
        return min(contracts, self._size)

    @cached_property
    def _size(self) -> int:
        cancels_own = self._spread and not self_trade.cancels_incoming(self._spread)
        hidden = sum(order.booked for order in self.own) if cancels_own else 0
        return sum(order.booked for order in self.level.values()) - hidden


class Depth:
    """Reads one side of a book from the top, as far as it is asked to. It changes nothing."""

    def __init__(self, market: Market, side: Side | None, spread: Order | None) -> None:
        self._market, self._side, self._spread = market, side, spread
        self._unread: Iterator[tuple[int, Level]] = side.depth() if side else iter(())
        self._prices: deque[_Price] = deque()
        self._taken = 0  # at the first of those prices

    def prints(self, contracts: int) -> Prints | None:
        """How that many would trade; None if there are too few."""
        found = []
        for each, taken in self._from_the_top():
            if size := each.up_to(taken + contracts) - taken:
                found.append((size, each.price))
            if not (contracts := contracts - size):
                return found
        return None

    def at_best(self, contracts: int) -> int:
        """How many of these contracts would trade at one price."""
        sizes = (each.up_to(taken + contracts) - taken for each, taken in self._from_the_top())
        return next(filter(None, sizes), 0)

    def take(self, contracts: int) -> None:
        self._taken += contracts
        while self._prices:
            size = (first := self._prices[0]).up_to(self._taken + 1)
            # The firm's own orders may be left at a price where all the others have traded.
            if size > self._taken or (size == self._taken and first.own):
                return
            self._taken -= size
            self._prices.popleft()

    def first_own(self, contracts: int) -> tuple[int, Order] | None:
        """The first of the firm's orders that these contracts would reach, and how many precede."""
        before = 0
        for each, taken in self._from_the_top() if self._spread else ():
            if each.own and self._spread:
                ahead = allocation.size_ahead_of_own(self._market, self._spread, each.level)
                before += max(ahead - taken, 0)
                return (before, each.own[0]) if before < contracts else None
            if (before := before + each.up_to(taken + contracts) - taken) >= contracts:
                break
        return None

    def to_last_customer(self) -> int:
        """How many contracts must trade before no customer is left at the best price."""
        for each, taken in self._from_the_top():
            return max(allocation.size_to_last_customer(self._market, each.level) - taken, 0)
        return 0

    def bound(self) -> int | None:
        """Our own best price, or else the away exchanges'."""
        for each, _ in self._from_the_top():
            return each.price
        away = self._side.best_away(self._market.self_help) if self._side else None
        return away.price if away else None

    def _from_the_top(self) -> Iterator[tuple[_Price, int]]:
        """Each price, with what the plan has taken there."""
        at = 0
        while at < len(self._prices) or self._read():
            yield self._prices[at], 0 if at else self._taken
            at += 1

    def _read(self) -> bool:
        if more := next(self._unread, None):
            self._prices.append(_Price(*more, self._spread))
        return more is not None


class LegBook:
    """`contracts` is how many a unit buys, or sells if it is negative."""

    def __init__(
        self, market: Market, series: str, contracts: int, spread: Order | None = None
    ) -> None:
        book = market.books.get(series)
        if book and (market.bulk_ends or market.lost_venues):
            market.book(series)  # which drops the orders and away quotes that no longer count
        self.series, self.contracts, self.ratio = series, contracts, abs(contracts)
        self.side = BUY if contracts > 0 else SELL
        self._market, self._book = market, book
        picky = spread if spread and spread.self_trade != "allow" else None
        self.opposite = Depth(market, book.side(-self.side) if book else None, picky)
        # An order posted on the leg's own side keeps its priority over what it could not reach.
        self._firm = not (book and book.side(self.side).period)

    def cost(self) -> int | None:
        """What one unit pays in this leg, or None if it cannot leg in."""
        prints = self.opposite.prints(self.ratio) if self._firm else None
        return self.side * sum(size * price for size, price in prints) if prints else None

    def bounds(self) -> LegMarket:
        near = Depth(self._market, self._book.side(self.side) if self._book else None, None)
        bids, asks = (near, self.opposite) if self.side == BUY else (self.opposite, near)
        return LegMarket(
            bid=bids.bound(),
            offer=asks.bound(),
            customer_bid=bids.to_last_customer() > 0,
            customer_offer=asks.to_last_customer() > 0,
        )
