"""The resting spreads, indexed so that a change in a leg finds only those that it can affect."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from engine.model.order import Order

# What one unit trades: each series, by symbol, with the contracts bought (negative if sold).
# So the same legs in another order are the same unit, as are reversed legs on the other side.
Unit = tuple[tuple[str, int], ...]


def unit_of(order: Order) -> Unit:
    return tuple(sorted((leg.series, order.side * leg.side * leg.ratio) for leg in order.legs))


def reverse(unit: Unit) -> Unit:
    return tuple((series, -contracts) for series, contracts in unit)


def bid_of(order: Order) -> int:
    """The most that a limit spread pays for its unit. A credit is a negative bid."""
    assert order.limit is not None
    return order.side * order.limit


class Queue:
    """The spreads that want one unit, in price and then time. Its sellers want its reverse."""

    __slots__ = ("_bids", "bulk_end", "levels", "unit")

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.levels: dict[int, OrderedDict[int, Order]] = {}
        self._bids: list[int] = []  # the best is last
        self.bulk_end = 0  # the latest bulk ending whose orders it has dropped

    @property
    def best(self) -> int:
        return self._bids[-1]

    @property
    def first(self) -> Order:
        return next(iter(self.levels[self.best].values()))

    def between(self, low: int, high: int) -> Iterator[int]:
        """The bids from `high` down to `low`."""
        for at in reversed(range(bisect_left(self._bids, low), bisect_left(self._bids, high + 1))):
            yield self._bids[at]

    def add(self, order: Order) -> None:
        if (bid := bid_of(order)) not in self.levels:
            self.levels[bid] = OrderedDict()
            insort(self._bids, bid)
        self.levels[bid][order.id] = order

    def remove(self, order: Order) -> None:
        if (level := self.levels.get(bid := bid_of(order))) is None:
            return
        level.pop(order.id, None)
        if not level:
            del self.levels[bid], self._bids[bisect_left(self._bids, bid)]

    def drop_ending(self, is_ending: Callable[[Order], bool]) -> None:
        kept = {
            bid: OrderedDict((key, order) for key, order in level.items() if not is_ending(order))
            for bid, level in self.levels.items()
        }
        self.levels = {bid: level for bid, level in kept.items() if level}
        self._bids = sorted(self.levels)


class Trigger(NamedTuple):
    """Look at a unit's queue again when these contracts of a leg cost this much or less."""

    series: str
    contracts: int
    cost: int


class SpreadBook:
    """Only the orders are stored. All else here is worked out again after a restart."""

    def __init__(self) -> None:
        self.queues: dict[Unit, Queue] = {}
        self.due: set[Unit] = set()  # queues to look at after this command
        # By series, then by contracts: each trigger's cost and unit, in ascending order.
        self.triggers: dict[str, dict[int, list[tuple[int, Unit]]]] = {}
        self._triggers_of: dict[Unit, list[Trigger]] = {}
        # By series, the units whose best buyer and seller cross, but have no leg prices.
        self.crossed: dict[str, set[Unit]] = {}
        self.crossed_at: dict[str, object] = {}  # that series' market when they were last tried

    def add(self, order: Order) -> None:
        if (unit := unit_of(order)) not in self.queues:
            self.queues[unit] = Queue(unit)
        self.queues[unit].add(order)
        self.due.add(unit)

    def remove(self, order: Order) -> None:
        """Nothing happens if it is not resting."""
        if order.limit is None or (queue := self.queues.get(unit_of(order))) is None:
            return
        queue.remove(order)
        self._close_if_empty(queue)

    def queue(self, unit: Unit, bulk_end: int, is_ending: Callable[[Order], bool]) -> Queue | None:
        """Without the orders of the bulk endings up to that one."""
        if (queue := self.queues.get(unit)) and queue.bulk_end < bulk_end:
            queue.bulk_end = bulk_end
            queue.drop_ending(is_ending)
            self._close_if_empty(queue)
        return self.queues.get(unit)

    def _close_if_empty(self, queue: Queue) -> None:
        if not queue.levels:
            del self.queues[queue.unit]
            self.due.discard(queue.unit)
            self.set_triggers(queue.unit, [])
            self.set_crossed(queue.unit, False)

    def review(self, root: str = "") -> None:
        """Have every queue of a root, or of all roots, looked at."""
        self.due.update(unit for unit in self.queues if unit[0][0].startswith(root))

    def review_crossed(self) -> None:
        """For when quotes or orders come or go in books that the command does not touch."""
        self.crossed_at.clear()
        self.due.update(*self.crossed.values())

    def set_triggers(self, unit: Unit, triggers: list[Trigger]) -> None:
        for series, contracts, cost in self._triggers_of.pop(unit, ()):
            by_contracts = self.triggers[series]
            del by_contracts[contracts][bisect_left(by_contracts[contracts], (cost, unit))]
            if not by_contracts[contracts]:
                del by_contracts[contracts]
            if not by_contracts:
                del self.triggers[series]
        for series, contracts, cost in triggers:
            insort(self.triggers.setdefault(series, {}).setdefault(contracts, []), (cost, unit))
        if triggers:
            self._triggers_of[unit] = triggers

    def fire(self, series: str, contracts: int, cost: int) -> None:
        """These contracts now cost this much. A queue whose trigger that reaches is due."""
        waiting = self.triggers[series][contracts]
        while waiting and waiting[-1][0] >= cost:
            self.due.add(unit := waiting[-1][1])
            self.set_triggers(unit, [])

    def set_crossed(self, unit: Unit, crossed: bool) -> None:
        """A unit and its reverse are one entry."""
        unit = max(unit, reverse(unit))
        for series, _ in unit:
            if crossed:
                self.crossed.setdefault(series, set()).add(unit)
            elif series in self.crossed:
                self.crossed[series].discard(unit)
                if not self.crossed[series]:
                    del self.crossed[series]
                    self.crossed_at.pop(series, None)
