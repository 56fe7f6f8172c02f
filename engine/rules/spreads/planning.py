"""Which trades a spread can make. All are planned before any is made, so it can be all or none."""

from typing import NamedTuple

from engine.model.market import Market
from engine.model.order import Order
from engine.model.spread_book import Queue, Unit, bid_of, reverse, unit_of
from engine.rules.ranges import NO_LIMIT
from engine.rules.spreads.leg_prices import leg_prices, net_limits
from engine.rules.spreads.legs import LegBook, Prints


class Execution(NamedTuple):
    """Some units at one net price."""

    units: int
    prints: dict[str, Prints]  # by series
    resting: Order | None = None  # the spread on the other side; None when it legs in


def between_spreads(unit: Unit, prices: list[int], units: int, resting: Order) -> Execution:
    legs = zip(unit, prices, strict=True)
    prints = {series: [(units * abs(contracts), price)] for (series, contracts), price in legs}
    return Execution(units, prints, resting)


class Plan:
    """Takes the best net price within the limit, again and again. Legging goes first at a tie."""

    def __init__(self, market: Market, order: Order, *, legging_only: bool = False) -> None:
        self.executions: list[Execution] = []
        self.units = 0
        self._order, self._unit = order, unit_of(order)
        self._legs = [LegBook(market, *leg) for leg in self._unit]
        self._taken: set[int] = set()  # the bids at which it takes resting spreads
        limit = NO_LIMIT if order.limit is None else bid_of(order)
        sellers = None if legging_only else market.spread_queue(reverse(self._unit))
        while self._wanted:
            cost = unit_cost(self._legs)
            can_leg = cost is not None and cost <= limit
            highest = cost - 1 if cost is not None and can_leg else limit
            passed = bool(sellers and self._meet(sellers, highest))
            if not can_leg or not self._wanted:
                break
            self._leg_in(until_customers_go=passed)

    @property
    def _wanted(self) -> int:
        return self._order.leaves - self.units

    def _add(self, execution: Execution) -> None:
        self.executions.append(execution)
        self.units += execution.units

    def _meet(self, sellers: Queue, highest: int) -> bool:
        """Trade with resting spreads up to that cost. True if some had no leg prices."""
        if -sellers.best > highest:
            return False
        ratios, markets = (
            [leg.contracts for leg in self._legs],
            [leg.bounds() for leg in self._legs],
        )
        low, high = net_limits(ratios, markets)
        passed = False
        for bid in sellers.between(-min(high, highest), -low):
            if bid in self._taken:
                continue
            if (prices := leg_prices(ratios, markets, -bid)) is None:
                passed = True
                continue
            self._taken.add(bid)
            for seller in sellers.levels[bid].values():
                units = min(self._wanted, seller.leaves)
                self._add(between_spreads(self._unit, prices, units, seller))
                if not self._wanted:
                    return passed
        return passed

    def _leg_in(self, *, until_customers_go: bool) -> None:
        """Every unit that the best prices fill, or else one that reaches past them."""
        units = min(self._wanted, *(leg.opposite.top()[1] // leg.ratio for leg in self._legs))
        # With a customer gone, a better-priced spread may have leg prices after all.
        for leg in self._legs if until_customers_go else ():
            if ahead := leg.opposite.to_last_customer():
                units = min(units, -(-ahead // leg.ratio))
        units, prints = max(units, 1), {}
        for leg in self._legs:
            prints[leg.series] = leg.opposite.prints(units * leg.ratio) or []
            leg.opposite.take(units * leg.ratio)
        self._add(Execution(units, prints))


def unit_cost(legs: list[LegBook]) -> int | None:
    """What legging in pays for the next unit."""
    total = 0
    for leg in legs:
        if (cost := leg.cost()) is None:
            return None
        total += cost
    return total
