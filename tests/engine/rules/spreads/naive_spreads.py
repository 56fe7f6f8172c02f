"""What a spread should do, worked out a contract at a time and by trying every leg price."""

from itertools import product
from typing import NamedTuple

from engine.model.commands import BUY, SELL
from engine.model.prices import MAX_PRICE
from engine.rules.spreads.leg_prices import LegMarket

_HIGHEST = 130  # more than the best prices ever need in these markets


def by_brute_force(ratios, markets, net, highest):
    """`highest` stands in for a missing offer. The last leg's price follows from the others'."""
    spans = [range(each.bid or 1, (each.offer or highest) + 1) for each in markets]
    found = []
    for first in product(*spans[:-1]):
        last, over = divmod(
            net - sum(r * p for r, p in zip(ratios, first, strict=False)), ratios[-1]
        )
        if over or not (markets[-1].bid or 1) <= last <= (markets[-1].offer or MAX_PRICE):
            continue
        legs = list(zip(markets, (*first, last), strict=True))
        at_customer = any(
            (m.customer_bid and p == m.bid) or (m.customer_offer and p == m.offer) for m, p in legs
        )
        if at_customer and not any((m.bid or 0) < p < (m.offer or p + 1) for m, p in legs):
            continue
        known = [[price for price in (m.bid, m.offer) if price] or [1] for m in markets]
        middles = [sum(prices) / len(prices) for prices in known]
        distance = sum(abs(p - middle) for (_, p), middle in zip(legs, middles, strict=True))
        found.append((distance, [*first, last]))
    return min(found)[1] if found else None


class Resting(NamedTuple):
    id: int
    priority: int
    unit: dict
    bid: int
    leaves: int


def unit_of(order):
    return {leg.series: order.side * leg.side * leg.ratio for leg in order.legs}


def reverse(unit):
    return {series: -contracts for series, contracts in unit.items()}


class NaiveSpreads:
    """A copy of the books of some series, with a list entry for each contract."""

    def __init__(self, market, names):
        self.contracts, self.away, self.paused = {}, {}, set()
        for series, sign in product(names, (BUY, SELL)):
            orders = [
                order
                for order in market.orders.values()
                if order.displayed and (order.series, order.side) == (series, sign)
            ]
            orders.sort(key=lambda order: (-sign * order.price, order.priority))
            self.contracts[series, sign] = [order for order in orders for _ in range(order.booked)]
            if any(order.placement == "posted" for order in orders):
                self.paused.add((series, sign))
            side = market.books[series].side(sign) if series in market.books else None
            away = side and side.best_away(market.self_help)
            self.away[series, sign] = away.price if away else None
        self.contracts = {
            key: [(order.price, order.customer) for order in row]
            for key, row in self.contracts.items()
        }
        spreads = [
            Resting(
                order.id, order.priority, unit_of(order), order.side * order.limit, order.leaves
            )
            for order in market.orders.values()
            if order.legs
        ]
        self.spreads = sorted(spreads, key=lambda each: (-each.bid, each.priority))

    def legging(self, unit):
        """The next unit's cost, and the price of each of its contracts; None if there is none."""
        prices = {}
        for series, contracts in unit.items():
            side = BUY if contracts > 0 else SELL
            row = self.contracts[series, -side][: abs(contracts)]
            if len(row) < abs(contracts) or (series, side) in self.paused:
                return None
            prices[series] = [price for price, _ in row]
        return sum(sum(prices[s]) * (1 if n > 0 else -1) for s, n in unit.items()), prices

    def leg_prices(self, unit, cost):
        markets = []
        for series in (names := sorted(unit)):
            rows = [self.contracts[series, sign] for sign in (BUY, SELL)]
            away = [self.away[series, sign] for sign in (BUY, SELL)]
            bounds = [row[0][0] if row else price for row, price in zip(rows, away, strict=True)]
            customers = [bool(row) and (row[0][0], True) in row for row in rows]
            markets.append(LegMarket(*bounds, *customers))
        found = by_brute_force([unit[name] for name in names], markets, cost, _HIGHEST)
        return found and {s: [price] * abs(unit[s]) for s, price in zip(names, found, strict=True)}

    def work(self, order):
        """Each unit that an arriving spread trades: its cost, and its contracts' prices."""
        unit, units = unit_of(order), []
        limit = 10**9 if order.limit is None else order.side * order.limit
        sellers = [each for each in self.spreads if each.unit == reverse(unit)]
        left = {each.id: each.leaves for each in sellers}
        while len(units) < order.quantity:
            legged = self.legging(unit)
            highest = min(limit, legged[0] - 1) if legged else limit
            for seller in (each for each in sellers if left[each.id] and -each.bid <= highest):
                if prices := self.leg_prices(unit, -seller.bid):
                    units.append((-seller.bid, prices))
                    left[seller.id] -= 1
                    break
            else:
                if not legged or legged[0] > limit:
                    break
                units.append(legged)
                for series, contracts in unit.items():
                    del self.contracts[series, SELL if contracts > 0 else BUY][: abs(contracts)]
        whole = order.all_or_none or order.time_in_force == "FOK"
        return [] if whole and len(units) < order.quantity else units

    def missed_trade(self, halted):
        """A resting spread that could leg in, or trade at an earlier one's price."""
        for later in () if halted else self.spreads:
            if (legged := self.legging(later.unit)) and legged[0] <= later.bid:
                return later
            for earlier in self.spreads:
                meets = earlier.priority < later.priority and later.bid + earlier.bid >= 0
                opposite = earlier.unit == reverse(later.unit)
                if meets and opposite and self.leg_prices(later.unit, -earlier.bid):
                    return later, earlier
        return None
