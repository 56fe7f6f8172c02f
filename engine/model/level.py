"""The orders that rest at one price, on one side of a book."""

from collections import OrderedDict
from collections.abc import Callable, Iterable
from operator import attrgetter

from engine.model.order import Order
from engine.model.order_filter import terms_of

DEEP = 32  # with more orders than this, a level keeps them in groups too


class Level(OrderedDict[int, Order]):
    """A queue by order id. A plain dict would slow down as its front is deleted.

    A deep level also groups its orders by the terms that an `OrderFilter` reads. A mass cancel
    then judges one order of each group, however long the queue is.
    """

    __slots__ = ("groups", "size", "srch_orders")
    groups: dict[object, dict[int, Order]] | None
    srch_orders: int
    size: int

    def group(self, newest: Order) -> None:
        """For an order that has just joined a deep level, or made it deep."""
        if self.groups is None:
            self.groups = {}
            for order in self.values():
                self.group(order)
        elif (group := self.groups.get(terms := terms_of(newest))) is None:
            self.groups[terms] = {newest.id: newest}
        else:
            group[newest.id] = newest

    def ungroup(self, order: Order) -> None:
        assert self.groups is not None
        group = self.groups[terms := terms_of(order)]
        del group[order.id]
        if not group:
            del self.groups[terms]

    def without(self, is_ending: Callable[[Order], bool]) -> "Level":
        """This level with those orders taken out, or a new one if that is less work."""
        if self.groups is None:
            self._remove([order for order in self.values() if is_ending(order)])
            return self
        ending = {t: g for t, g in self.groups.items() if is_ending(next(reversed(g.values())))}
        kept = {terms: group for terms, group in self.groups.items() if terms not in ending}
        if sum(map(len, ending.values())) <= sum(map(len, kept.values())):
            self._remove(_orders_in(ending.values()))
            self.groups = kept
            return self
        orders = sorted(_orders_in(kept.values()), key=attrgetter("priority"))
        level, size = Level(), 0
        for order in orders:
            level[order.id] = order
            size += order.displayed
        level.size, level.srch_orders = size, _srch(orders) if self.srch_orders else 0
        level.groups, self.groups = kept, ending
        return level

    def _remove(self, orders: list[Order]) -> None:
        for order in orders:
            del self[order.id]
            self.size -= order.displayed
        if self.srch_orders:
            self.srch_orders -= _srch(orders)


def _orders_in(groups: Iterable[dict[int, Order]]) -> list[Order]:
    orders: list[Order] = []
    for group in groups:
        orders += group.values()
    return orders


def _srch(orders: list[Order]) -> int:
    return sum(order.strategy == "SRCH" for order in orders)
