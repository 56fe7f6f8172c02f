"""One simulated exchange: its quotes, and how each mode answers an order."""

import random
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import Protocol

from atrex.away.seeds import Level, Quote, widened
from engine.model.prices import Category
from engine.model.series import root_of
from gateway.validation import Mode

_REMEMBERED = 100_000  # orders, for status requests
_FEWEST_MOVES, _MOST_MOVES = 3, 10  # in a step; each is a journal record at the exchange
_QUIET_STEPS = 3  # a script that starts the exchange finds the chain's own prices


@dataclass(slots=True)
class AwayOrder:
    owner: str
    client_id: str
    series: str
    is_buy: bool
    quantity: int
    limit: int
    fields: list[tuple[str, str]]  # as they arrived
    number: int = 0
    filled: int = 0
    price: int = 0
    state: str = "held"  # then filled, cancelled or rejected


class Member(Protocol):
    def show(self, series: str, quote: Quote) -> None: ...

    def answer(self, order: AwayOrder, delay: float) -> None: ...

    def dismiss(self, why: str) -> None: ...


class SimulatedVenue:
    def __init__(
        self,
        name: str,
        chain: dict[str, Quote],
        roots: Mapping[str, Category],
        mode: Mode,
        latency_ms: int,
        random_seed: int,
    ) -> None:
        self.name = name
        self.drifts = False
        self.members: dict[str, Member] = {}
        self.quotes: dict[str, Quote] = {}
        self.orders: OrderedDict[tuple[str, str], AwayOrder] = OrderedDict()
        self._chain, self._roots = chain, roots
        self._configured, self._random_seed = (mode, latency_ms), f"{random_seed} {name}"
        self._numbers = count(1)
        self.reset(seed=True)

    def reset(self, *, seed: bool) -> None:
        self.orders.clear()
        self._held: list[AwayOrder] = []
        self._living = dict.fromkeys(self._chain if seed else ())  # the quotes that drift
        self._taken: set[str] = set()
        self._random, self._steps = random.Random(self._random_seed), 0
        self._order = list(self._living)
        wanted = self._chain if seed else {}
        for series in {**self.quotes, **wanted}:
            self._show(series, wanted.get(series, Quote()))
        self.mode: Mode = "fill"
        mode, self.latency_ms = self._configured
        self.set_mode(mode)

    def set_mode(self, mode: Mode) -> None:
        self.mode = mode
        held, self._held = self._held, []
        if mode != "offline":
            for order in held:
                self._work(order)
            return
        for member in list(self.members.values()):
            member.dismiss(f"{self.name} is offline")
        for order in held:
            self.orders.pop((order.owner, order.client_id), None)
        self.quotes.clear()
        self._living.clear()

    def set_quote(self, series: str, quote: Quote) -> None:
        """From now on it moves only when it is traded with."""
        self._living.pop(series, None)
        self._show(series, quote)

    def enter(self, order: AwayOrder) -> None:
        order.number = next(self._numbers)
        self.orders[order.owner, order.client_id] = order
        if len(self.orders) > _REMEMBERED:
            self.orders.popitem(last=False)
        self._work(order)

    def step(self) -> None:
        """Refill what was taken, and move a few quotes. None is ever better than the chain's."""
        if not self.drifts:
            return
        self._steps += 1
        taken, self._taken = sorted(self._taken), set()
        moves = [(series, 0, 0) for series in taken]
        if self._order and self._steps > _QUIET_STEPS:
            pick, ticks = self._random.choice, (0, 0, 1)
            many = min(max(len(self._order) // 100, _FEWEST_MOVES), _MOST_MOVES)
            moves += [(pick(self._order), pick(ticks), pick(ticks)) for _ in range(many)]
        for series, bid_ticks, ask_ticks in moves:
            if series in self._living:
                category = self._roots[root_of(series)]
                quote = widened(self._chain[series], bid_ticks, ask_ticks, category)
                if quote != self.quotes.get(series, Quote()):
                    self._show(series, quote)

    def _work(self, order: AwayOrder) -> None:
        if self.mode == "hold":
            self._held.append(order)
            return
        quote = self.quotes.get(order.series, Quote())
        level = quote.ask if order.is_buy else quote.bid
        if level and (order.limit >= level.price if order.is_buy else order.limit <= level.price):
            size = min(order.quantity, level.size)
            order.filled = {"fill": size, "half": size // 2}.get(self.mode, 0)
            order.price = level.price if order.filled else 0
        left = level.size - order.filled if level and self.mode == "fill" else 0
        rest = Level(level.price, left) if level and left else None
        unfilled = "rejected" if self.mode == "reject" else "cancelled"
        order.state = "filled" if order.filled == order.quantity else unfilled
        if member := self.members.get(order.owner):
            member.answer(order, self.latency_ms / 1000)
        if order.series in self._living:
            self._taken.add(order.series)
        # Always, changed or not: the router has taken its route's size out of its view.
        self._show(order.series, Quote(quote.bid, rest) if order.is_buy else Quote(rest, quote.ask))

    def _show(self, series: str, quote: Quote) -> None:
        if any(quote):
            self.quotes[series] = quote
        else:
            self.quotes.pop(series, None)
        for member in self.members.values():
            member.show(series, quote)
