"""Which trades a spread can make. All are planned before any is made, so it can be all or none."""

from typing import NamedTuple

from engine.model.market import Market
from engine.model.order import Order
from engine.model.spread_book import Queue, bid_of, reverse, unit_of
from engine.rules import self_trade
from engine.rules.ranges import NO_LIMIT
from engine.rules.spreads.leg_prices import leg_prices, net_limits
from engine.rules.spreads.legs import LegBook, Prints


class Match(NamedTuple):
    """Some units at one net price."""

    units: int
    prints: dict[str, Prints]  # by series
    resting: Order | None = None  # the spread on the other side; None when it legs in
    house: bool = False  # or when the house is the other side


class SelfTrade(NamedTuple):
    """The spread meets an order of its own firm, and one or both are to be canceled."""

    own: Order


def meeting(order: Order, resting: Order, prices: list[int], units: int) -> Match | SelfTrade:
    if self_trade.conflict(order, resting):
        return SelfTrade(resting)
    legs = zip(unit_of(order), prices, strict=True)
    prints = {series: [(units * abs(contracts), price)] for (series, contracts), price in legs}
    return Match(units, prints, resting)


def limit_of(order: Order) -> int:
    return NO_LIMIT if order.limit is None else bid_of(order)


def unit_cost(legs: list[LegBook]) -> int | None:
    """What legging in pays for the next unit."""
    total = 0
    for leg in legs:
        if (cost := leg.cost()) is None:
            return None
        total += cost
    return total


class Plan:
    """Takes the best net price within the limit, again and again. Legging goes first at a tie."""

    def __init__(self, market: Market, order: Order, *, legging_only: bool = False) -> None:
        self.steps: list[Match | SelfTrade] = []
        self.units = 0
        self._order, self._wanted = order, order.leaves
        self._legs = [LegBook(market, *leg, order) for leg in unit_of(order)]
        self._taken: set[int] = set()  # the bids at which it takes resting spreads
        sellers = None if legging_only else market.spread_queue(reverse(unit_of(order)))
        while self._wanted:
            cost = unit_cost(self._legs)
            can_leg = cost is not None and cost <= limit_of(order)
            highest = cost - 1 if cost is not None and can_leg else limit_of(order)
            passed = bool(sellers and self._meet(sellers, highest))
            if not can_leg or not self._wanted:
                break
            self._leg_in(until_customers_go=passed)

    def _add(self, step: Match | SelfTrade) -> None:
        self.steps.append(step)
        if isinstance(step, Match):
            self.units, self._wanted = self.units + step.units, self._wanted - step.units
        elif self_trade.cancels_incoming(self._order):
            self._wanted = 0

    def _meet(self, sellers: Queue, highest: int) -> bool:
        """Trade with resting spreads up to that cost. True if some had no leg prices."""
        if -sellers.best > highest:
            return False
        ratios = [leg.contracts for leg in self._legs]
        markets = [leg.bounds() for leg in self._legs]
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
                self._add(meeting(self._order, seller, prices, min(self._wanted, seller.leaves)))
                if not self._wanted:
                    return passed
        return passed

    def _leg_in(self, *, until_customers_go: bool) -> None:
        """Every unit that the best prices fill, or else one that reaches past them."""
        units = self._wanted
        for leg in self._legs:
            units = min(units, leg.opposite.at_best(units * leg.ratio) // leg.ratio) or 1
            # With a customer gone, a better-priced spread may have leg prices after all.
            if until_customers_go and (ahead := leg.opposite.to_last_customer()):
                units = min(units, -(-ahead // leg.ratio))
        for leg in self._legs if self_trade.cancels_incoming(self._order) else ():
            if found := leg.opposite.first_own(units * leg.ratio):
                before, own = found
                if not (units := before // leg.ratio):
                    self._add(SelfTrade(own))
                    return
        prints = {}
        for leg in self._legs:
            prints[leg.series] = leg.opposite.prints(units * leg.ratio) or []
            leg.opposite.take(units * leg.ratio)
        self._add(Match(units, prints))
