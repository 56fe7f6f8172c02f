"""One simulated exchange: its quotes, and how each mode answers an order."""

import asyncio
import random
from collections import OrderedDict
from collections.abc import Collection, Mapping, MutableMapping
from dataclasses import dataclass
from itertools import count, filterfalse
from typing import Protocol

from atrex.away.quote_table import QuoteTable
from atrex.away.seeds import Level, Quote, clear_of, widened
from engine.model.prices import Category
from engine.model.series import root_of
from gateway.validation import Mode

_REMEMBERED = 100_000  # orders, for status requests
_FEWEST_MOVES, _MOST_MOVES = 3, 10  # in a step; few, since the exchange journals each one
_MOVES_AT_ONCE = 100
_QUIET_STEPS = 3  # with no drift, so that a script finds the chain's own prices after a start


@dataclass(slots=True)
class AwayOrder:
    """An order as the away exchange received it, and what became of it."""

    owner: str
    client_id: str
    series: str
    is_buy: bool
    quantity: int
    limit: int
    fields: bytes  # as they arrived, in MessagePack, which is a tenth of the size
    number: int = 0
    filled: int = 0
    price: int = 0
    state: str = "held"  # then filled, cancelled or rejected


class Member(Protocol):
    """An exchange that is logged on: it takes our quotes, routes to us, and has quotes too."""

    quotes: dict[str, Quote]

    async def refresh(self, series: Collection[str]) -> None:
        """Bring `quotes` up to date in these series."""

    def publish(self, series: str, quote: Quote) -> None: ...

    def publish_all(self, series: list[str]) -> None: ...

    def report(self, order: AwayOrder, delay: float) -> None: ...

    def log_out(self, why: str) -> None: ...


class SimulatedVenue:
    """An away exchange with one bid and one offer in each series, and no book behind them."""

    def __init__(
        self,
        name: str,
        chain: QuoteTable,
        roots: Mapping[str, Category],
        mode: Mode,
        latency_ms: int,
        random_seed: int,
    ) -> None:
        self.name = name
        self.drifts = False
        self.members: dict[str, Member] = {}
        self.quotes: MutableMapping[str, Quote] = {}
        self.orders: OrderedDict[tuple[str, str], AwayOrder] = OrderedDict()
        self._chain, self._roots = chain, roots
        self._configured, self._random_seed = (mode, latency_ms), f"{random_seed} {name}"
        self._numbers = count(1)
        self._resets = 0
        self.reset(seed=True)

    def reset(self, *, seed: bool) -> None:
        self.orders.clear()
        self._held: list[AwayOrder] = []
        self._resets += 1
        # What its own quotes refill to.
        self._basis: MutableMapping[str, Quote] = self._chain.copy() if seed else {}
        self._set: set[str] = set()  # series whose quotes were set by a call
        self._stale: set[str] = set()  # to refill at the next step
        self._held_back: set[str] = set()  # behind their basis, to stay clear of a member's quote
        self._random, self._steps = random.Random(self._random_seed), 0
        self._drifting = list(self._basis)
        before, self.quotes = self.quotes, self._chain.copy(only_quoted=True) if seed else {}
        for member in self.members.values():
            member.publish_all([*filterfalse(self._basis.__contains__, before), *self._basis])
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
            member.log_out(f"{self.name} is offline")
        for order in held:
            self.orders.pop((order.owner, order.client_id), None)
        self.quotes.clear()
        self._basis.clear()
        self._set.clear()

    def set_quote(self, series: str, quote: Quote) -> None:
        """From now on it moves only when it is traded with."""
        self._basis.pop(series, None)
        self._set.add(series)
        self._publish(series, quote)

    def enter(self, order: AwayOrder) -> None:
        order.number = next(self._numbers)
        self.orders[order.owner, order.client_id] = order
        if len(self.orders) > _REMEMBERED:
            self.orders.popitem(last=False)
        self._work(order)

    async def step(self) -> None:
        """Refill what was taken, and move a few quotes. None is ever better than its basis."""
        if not self.drifts:
            return
        self._steps += 1
        stale, self._stale = sorted(self._stale), set()
        moves = dict.fromkeys(stale, (0, 0))
        if self._drifting and self._steps > _QUIET_STEPS:
            pick, ticks = self._random.choice, (0, 0, 1)
            many = min(max(len(self._drifting) // 100, _FEWEST_MOVES), _MOST_MOVES)
            moves |= {pick(self._drifting): (pick(ticks), pick(ticks)) for _ in range(many)}
        await self._move(moves)

    def follow(self, quotes: Mapping[str, Quote]) -> None:
        """Quote these prices in place of the chain's, and drift no more. Set quotes stay."""
        self._drifting = []
        for series, quote in quotes.items():
            if series not in self._set:
                self._basis[series] = quote
                self._requote(series, quote)

    def on_member_quote(self, series: str, *, changed: bool, opening: bool) -> None:
        """Step back from a member's quote that locks or crosses ours, and return once it goes.

        `opening` means that the member has not yet been sent any of our quotes.
        """
        if series not in self._basis or not (self.drifts or opening):
            return
        if changed and series in self._held_back:
            self._stale.add(series)
        if not self._holds_order_in(series):
            self._publish_clear(series, self.quotes.get(series, Quote()))

    async def _move(self, moves: Mapping[str, tuple[int, int]]) -> None:
        """Show each series' basis, so many ticks wider on the bid and on the offer."""
        resets, moving = self._resets, [series for series in moves if series in self._basis]
        for start in range(0, len(moving), _MOVES_AT_ONCE):
            some = moving[start : start + _MOVES_AT_ONCE]
            # Updates are conflated, so the last that we heard may not be a member's quote now.
            await asyncio.gather(*(member.refresh(some) for member in self.members.values()))
            if resets != self._resets:
                return
            for series in some:
                if (basis := self._basis.get(series)) is not None:
                    self._requote(series, widened(basis, *moves[series], self._category(series)))

    def _requote(self, series: str, wanted: Quote) -> None:
        if self._holds_order_in(series):
            self._stale.add(series)
        else:
            self._held_back.discard(series)
            self._publish_clear(series, wanted)

    def _publish_clear(self, series: str, wanted: Quote) -> None:
        quote = wanted
        for member in self.members.values():
            quote = clear_of(quote, member.quotes.get(series, Quote()), self._category(series))
        if quote != wanted:
            self._held_back.add(series)
        if quote != self.quotes.get(series, Quote()):
            self._publish(series, quote)

    def _holds_order_in(self, series: str) -> bool:
        """Such a quote stays, so that the order meets the price that it was sent to."""
        return any(order.series == series for order in self._held)

    def _category(self, series: str) -> Category:
        return self._roots.get(root_of(series), "penny")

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
            member.report(order, self.latency_ms / 1000)
        if order.series in self._basis:
            self._stale.add(order.series)
        # Always, changed or not: the router has taken its route's size out of its view.
        self._publish(
            order.series, Quote(quote.bid, rest) if order.is_buy else Quote(rest, quote.ask)
        )

    def _publish(self, series: str, quote: Quote) -> None:
        if any(quote):
            self.quotes[series] = quote
        else:
            self.quotes.pop(series, None)
        for member in self.members.values():
            member.publish(series, quote)
