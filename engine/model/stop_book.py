"""One series' stop orders, from their arrival until they enter the market."""

from bisect import bisect_left, insort
from collections.abc import Callable

from engine.model.commands import BUY, SELL
from engine.model.order import Order

_TRIGGERED = 0  # in place of a side


class StopBook(list[tuple[int, int, int, Order]]):
    """One sorted list, so that a series with no stops costs one test of emptiness.

    Each side's waiting orders are together, nearest stop price first. So are the triggered
    orders, oldest first.
    """

    __slots__ = ()

    def add(self, order: Order) -> None:
        insort(self, (*_key(order), order))

    def discard(self, order: Order) -> None:
        at = bisect_left(self, _key(order))
        if at < len(self) and self[at][-1] is order:
            del self[at]

    def drop_ending(self, is_ending: Callable[[Order], bool]) -> None:
        """Drop the orders that have ended in bulk."""
        self[:] = [entry for entry in self if not is_ending(entry[-1])]

    def trigger(self, side: int, price: int) -> list[Order]:
        """Buy stops at or below the price, or sell stops at or above it."""
        reached = self._take((side,), (side, price * side + 1))
        for order in reached:
            order.stop_state = "triggered"
            self.add(order)
        return reached

    def trigger_both(self, price: int) -> list[Order]:
        return self.trigger(BUY, price) + self.trigger(SELL, price)

    def take_triggered(self) -> list[Order]:
        return self._take((_TRIGGERED,), (_TRIGGERED + 1,))

    def _take(self, low: tuple[int, ...], high: tuple[int, ...]) -> list[Order]:
        span = slice(bisect_left(self, low), bisect_left(self, high))
        orders = [entry[-1] for entry in self[span]]
        del self[span]
        return orders


def _key(order: Order) -> tuple[int, int, int]:
    if order.stop_state == "triggered":
        return _TRIGGERED, order.priority, order.id
    return order.side, (order.stop_price or 0) * order.side, order.id
