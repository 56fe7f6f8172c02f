"""A leg's own book as a spread sees it, less what the spread has already planned to take."""

from collections import deque
from collections.abc import Iterator

from engine.model.book import Level, Side
from engine.model.commands import BUY, SELL
from engine.model.market import Market
from engine.rules.spreads.leg_prices import LegMarket

Prints = list[tuple[int, int]]  # contracts and price, best price first


class Depth:
    """Reads one side of a book from the top, as far as it is asked to. It changes nothing."""

    def __init__(self, side: Side | None) -> None:
        self._side = side
        self._unread: Iterator[tuple[int, Level]] = side.depth() if side else iter(())
        self._levels: deque[tuple[int, Level]] = deque()
        self._taken = 0  # from the first of those levels

    def top(self) -> tuple[int | None, int]:
        if not self._read(1):
            return None, 0
        price, level = self._levels[0]
        return price, level.size - self._taken

    def prints(self, contracts: int) -> Prints | None:
        """How that many would trade; None if there are too few."""
        found: Prints = []
        while contracts:
            if not self._read(len(found) + 1):
                return None
            price, level = self._levels[len(found)]
            size = min(contracts, level.size - (0 if found else self._taken))
            found.append((size, price))
            contracts -= size
        return found

    def take(self, contracts: int) -> None:
        self._taken += contracts
        while self._levels and self._taken >= self._levels[0][1].size:
            self._taken -= self._levels.popleft()[1].size

    def to_last_customer(self) -> int:
        """How many contracts must trade before no customer is left at the best price."""
        if not self._read(1):
            return 0
        level, behind = self._levels[0][1], 0
        for order in reversed(level.values()):
            if order.customer and not order.is_quote:
                break
            behind += order.displayed
        return max(level.size - self._taken - behind, 0)

    def bound(self, market: Market) -> int | None:
        """Our own best price, or else the away exchanges'."""
        if (own := self.top()[0]) is not None or self._side is None:
            return own
        away = self._side.best_away(market.self_help)
        return away.price if away else None

    def _read(self, levels: int) -> bool:
        if len(self._levels) < levels and (more := next(self._unread, None)):
            self._levels.append(more)
        return len(self._levels) >= levels


class LegBook:
    """`contracts` is how many a unit buys, or sells if it is negative."""

    def __init__(self, market: Market, series: str, contracts: int) -> None:
        book = market.books.get(series)
        if book and market.bulk_ends:
            market.book(series)  # which drops the orders that are about to end
        self.series, self.contracts, self.ratio = series, contracts, abs(contracts)
        self.side = BUY if contracts > 0 else SELL
        self._market = market
        self._bids = Depth(book.bids if book else None)
        self._asks = Depth(book.asks if book else None)
        self.opposite = self._asks if self.side == BUY else self._bids
        # An order posted on the leg's own side keeps its priority over what it could not reach.
        self._firm = not (book and book.side(self.side).period)

    def cost(self) -> int | None:
        """What one unit pays in this leg, or None if it cannot leg in."""
        prints = self.opposite.prints(self.ratio) if self._firm else None
        return self.side * sum(size * price for size, price in prints) if prints else None

    def bounds(self) -> LegMarket:
        return LegMarket(
            bid=self._bids.bound(self._market),
            offer=self._asks.bound(self._market),
            customer_bid=self._bids.to_last_customer() > 0,
            customer_offer=self._asks.to_last_customer() > 0,
        )
