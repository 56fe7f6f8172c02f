"""The crowd's orders: everyday trades, fills for clients' fair orders, and a shock's rush."""

import math
from dataclasses import dataclass
from itertools import islice
from random import Random

from atrex.live.pricing import Option
from atrex.live.quote_levels import range_amount
from engine.core import Core
from engine.model.book import Side
from engine.model.commands import BUY, SELL, Cancel, Leg, NewOrder, TimeInForce
from engine.model.prices import round_down, round_up
from gateway.crowd import CROWD, TAKERS

_FILLS_A_STEP = 20
_ORDERS_EXAMINED = 200  # on one side of a book
_LIFETIME = 12  # steps, after which an order is canceled even if it is still posted
_LARGE_ORDER_RANGES = 8  # from the NBO to its limit


@dataclass(slots=True)
class _Interest:
    """The crowd has decided to trade with the clients on one side of a book."""

    price: int  # and any better one
    wait: int  # steps before the first part
    parts: int


class Takers:
    """Sends the orders of the firms that take liquidity, and leaves none of them resting."""

    def __init__(self, core: Core, random: Random) -> None:
        self._core, self._random = core, random
        self._interests: dict[tuple[Option, int], _Interest] = {}  # by the clients' side
        self._spreads: dict[int, list[Option]] = {}  # clients' spreads' legs, by order id
        self._working: dict[int, int] = {}  # steps left, by order id

    def is_filling(self, option: Option) -> bool:
        """Its quotes should stand still meanwhile, or they might move in front of the client."""
        return (option, BUY) in self._interests or (option, SELL) in self._interests

    def lose_interest(self, root: str) -> None:
        self._interests = {k: v for k, v in self._interests.items() if k[0].underlying.root != root}

    def look_at(self, option: Option) -> None:
        """Take an interest in any client's order that is at or through a fair price."""
        if (book := self._core.market.books.get(option.series)) is None:
            return
        # The client priced its order by the quotes, which may be a moment behind the fair value.
        low, high = sorted((option.fair(), option.quoted_at))
        fair_bid = round_down(int(low), option.category)
        fair_offer = round_up(math.ceil(high), option.category)
        for side, price in (book.bids, fair_bid), (book.asks, fair_offer):
            if (option, side.sign) not in self._interests and self._reachable(side, price)[1]:
                wait, parts = self._random.randint(1, 2), self._random.choice((1, 2, 2, 3, 3))
                self._interests[option, side.sign] = _Interest(price, wait, parts)

    def fill_clients(self, shocked: set[str]) -> None:
        """In a shock a posted order is left alone, so that it has to step."""
        market = self._core.market
        for key in list(islice(self._interests, _FILLS_A_STEP)):
            (option, sign), interest = key, self._interests.pop(key)
            if (book := market.books.get(option.series)) is None or book.root in market.halted:
                continue
            crowd, clients, limit = self._reachable(book.side(sign), interest.price)
            if not clients:
                continue
            if interest.wait or (book.side(sign).period and book.root in shocked):
                interest.wait = max(interest.wait - 1, 0)
            else:
                share = min(self._random.uniform(0.7, 1.3) / interest.parts, 1)
                part = clients if interest.parts == 1 else math.ceil(clients * share)
                self._send(option, -sign, crowd + part, limit)
                interest.parts -= 1
            if interest.parts:
                self._interests[key] = interest

    def watch_spread(self, order_id: int, legs: list[Option]) -> None:
        self._spreads[order_id] = legs

    def fill_spreads(self) -> None:
        """Trade with clients' resting spreads that are at or through a fair net price."""
        market = self._core.market
        for order_id in list(islice(self._spreads, _FILLS_A_STEP)):
            options, order = self._spreads.pop(order_id), market.orders.get(order_id)
            if order is None or order.limit is None or not market.is_working(order):
                continue
            self._spreads[order_id] = options
            weights = [leg.side * leg.ratio for leg in order.legs]
            legs = list(zip(weights, options, strict=True))
            nets = sum(w * o.fair() for w, o in legs), sum(w * o.quoted_at for w, o in legs)
            is_fair = any((order.limit - net) * order.side > -1 for net in nets)
            if is_fair and options[0].underlying.root not in market.halted:
                part = self._random.choice(
                    (order.leaves, order.leaves, math.ceil(order.leaves / 2))
                )
                self._send(options[0], -order.side, part, order.limit, legs=order.legs)

    def trade(self, option: Option, side: int | None = None) -> None:
        """A small order at our best price, or now and then at the market."""
        market, side = self._core.market, side or self._random.choice((BUY, SELL))
        if (book := market.books.get(option.series)) is None or book.root in market.halted:
            return
        price, size = book.side(-side).top()
        if price and price == book.side(-side).national(market.self_help):
            quantity = math.ceil(min(size, option.size) * self._random.uniform(0.1, 1) ** 2)
            at_market = self._random.random() < 0.2
            self._send(option, side, quantity, None if at_market else price)

    def rush(self, option: Option) -> None:
        """A market order, and then a buy that is far too large for a thin market."""
        market = self._core.market
        if (book := market.books.get(option.series)) is None or book.root in market.halted:
            return
        self._send(option, SELL, self._random.randint(1, 3), None)
        if offer := book.asks.national(market.self_help):
            limit = offer + _LARGE_ORDER_RANGES * range_amount(market, option, offer)
            limit = round_down(min(limit, market.setup.max_price), option.category)
            self._send(option, BUY, 10 * self._random.randint(10, 30), limit, lasting="DAY")

    def cancel_leftovers(self) -> None:
        market, working, self._working = self._core.market, self._working, {}
        for order_id, steps in working.items():
            if (order := market.orders.get(order_id)) is None or not market.is_working(order):
                continue
            if steps and not (order.displayed and order.price == order.limit):
                self._working[order_id] = steps - 1
            else:
                self._core.submit(Cancel(order.firm, f"{order.client_id}C", order.client_id))

    def _reachable(self, side: Side, price: int) -> tuple[int, int, int]:
        """The crowd's size and the clients', down to the last client at this price or better.

        Then that client's price. No order could reach one that is behind an away quote.
        """
        away = side.best_away(self._core.market.self_help)
        if away and (away.price - price) * side.sign > 0:
            price = away.price
        crowd = passed = clients = limit = examined = 0
        for level_price, level in side.depth():
            if (level_price - price) * side.sign < 0:
                break
            for order in islice(level.values(), _ORDERS_EXAMINED - examined):
                examined += 1
                if order.firm in CROWD:
                    passed += order.displayed
                elif self._core.market.is_working(order):
                    crowd, limit = passed, level_price
                    clients += order.leaves - order.in_flight
            if examined == _ORDERS_EXAMINED:
                break
        return crowd, clients, limit

    def _send(
        self,
        option: Option,
        side: int,
        quantity: int,
        limit: int | None,
        *,
        lasting: TimeInForce = "IOC",
        legs: tuple[Leg, ...] = (),
    ) -> None:
        market, firm = self._core.market, self._random.choice(TAKERS)
        client_id = f"L{market.last.order + 1}"  # unused, since no OrderID is ever used twice
        self._core.submit(
            NewOrder(
                firm=firm,
                client_id=client_id,
                series=option.series,
                side=side,
                quantity=min(quantity, market.setup.max_quantity),
                limit=limit,
                time_in_force=lasting,
                legs=legs,
            )
        )
        if (order := market.find(firm, client_id)) and order.leaves:
            self._working[order.id] = _LIFETIME
