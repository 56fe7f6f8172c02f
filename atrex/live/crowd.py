"""The live market. Twice a second the underlyings move, quotes follow, and takers trade.

The crowd's commands go through the same rules and journal as anyone's. It acts in a task of its
own, a few series at a time, and only reads what clients did after they have been answered.
"""

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from heapq import nlargest
from itertools import accumulate, islice
from random import Random
from typing import Any

from atrex.away.seeds import Quote
from atrex.live.pricing import Option, Underlying, underlyings
from atrex.live.quote_levels import Liquidity, passive, quotes
from atrex.live.takers import Takers
from engine.core import Applied, Core
from engine.model import commands, events
from engine.model.commands import RefusedError
from engine.model.prices import dollars, tick_at
from gateway.crowd import CROWD, MAKERS
from gateway.routing.router import Router
from gateway.simulation import Simulation

STEP_MS = 500
_LONGEST_ADVANCE = 120  # steps; the rest of a longer advance of the manual clock is skipped

# What one step may do. The first two set the cost of a calm market, whatever the chain's size.
_MOVED_A_STEP, _TRADED_A_STEP = 12, 8  # series quoted again, because their value moved or traded
_SWEPT_A_STEP = 2000  # series valued, or quoted afresh at the opening or in a shock
_SERIES_A_TURN = 5  # quoted before clients' orders are served again

_SHOCK = [Liquidity.GAPPED] * 6 + [Liquidity.THIN] * 8  # at each of its steps
_RUSH_EVERY = 4  # steps
# The FIX gateway's note on a quote: no acknowledgement is wanted, and the kind of message.
_QUOTE, _CANCEL_ALL = "0S", "04"

Queue = dict[Option, None]  # first in, first out, and each only once


class Crowd(Simulation):
    """Simulated market makers and takers, in every series of the chain."""

    def __init__(
        self,
        core: Core,
        router: Router,
        chain: Callable[[], Mapping[str, Quote]],
        *,
        random_seed: int,
        on_at_start: bool,
    ) -> None:
        super().__init__(core, router)
        self._chain, self._random_seed, self._on_at_start = chain, random_seed, on_at_start
        self._forget()

    def state(self) -> dict[str, Any]:
        prices = {root: dollars(each.price) for root, each in self._underlyings.items()}
        on = self.due is not None
        return {"on": on, "underlyings": prices, "shocked": sorted(self._shocks), "replay": None}

    async def switch(self, *, on: bool) -> None:
        async with self._lock:
            if on and self.due is None:
                await self._enter()
            elif not on and self.due is not None:
                await self._leave()
        self._rescheduled.set()

    async def shock(self, root: str, percent: float) -> str:
        async with self._lock:
            if self.due is None:
                raise RefusedError('live: the live market is off; first PUT /live {"on": true}')
            if (underlying := self._underlyings.get(root)) is None:
                raise RefusedError(f"root: the chain has no prices in {root}")
            if root in self._core.market.halted:
                raise RefusedError(f"root: {root} is halted")
            wanted = underlying.at_the_money(is_call=percent > 0)
            underlying.jump(percent)
            self._weigh()
            self._takers.lose_interest(root)
            self._shocks[root] = 0, wanted
            await self._quote_afresh([wanted, *underlying.options])
            await self._rush([wanted])
            self._schedule()
            return wanted.series

    async def _begin(self) -> None:
        if self._on_at_start:
            await self._enter()

    def _forget(self) -> None:
        with suppress(ValueError):
            self._core.observers.remove(self._observe)
        self._random = Random(self._random_seed)
        self._takers = Takers(self._core, self._random)
        self._underlyings: dict[str, Underlying] = {}
        self._options: dict[str, Option] = {}
        self._shocks: dict[str, tuple[int, Option]] = {}  # its step, and what the crowd rushes for
        self._afresh: Queue = {}  # to be quoted at once
        self._traded: Queue = {}  # to be quoted soon
        self._just_traded: set[Option] = set()  # since the last step
        self._held_back: set[Option] = set()  # last quoted short of their prices
        self._to_examine: Queue = {}  # for clients' orders
        self._with_clients: deque[tuple[Option, int]] = deque(maxlen=20)  # and the side, lately

    def _skip_towards(self, until: int) -> None:
        if self.due is not None:
            self.due = max(self.due, until - (_LONGEST_ADVANCE - 1) * STEP_MS * 1000)

    async def _enter(self) -> None:
        if not self._options:
            roots = self._core.market.setup.roots
            self._underlyings = underlyings(self._chain(), roots, self._random_seed)
            everything = [option for each in self._underlyings.values() for option in each.options]
            if not everything:
                raise RefusedError("live: the chain has no prices for the market to start from")
            self._options = {option.series: option for option in everything}
            self._listed, self._to_value = everything, deque(everything)
            self._weigh()
        self._core.observers.append(self._observe)
        for order in self._core.market.orders.values():
            if order.legs:
                self._watch_spread(order.id, order.legs)
        await self._quote_afresh(self._listed)
        self._schedule()

    async def _quote_afresh(self, options: list[Option]) -> None:
        """Now, ahead of any others; in a huge chain, the rest follow at the next steps."""
        self._afresh = dict.fromkeys([*options, *self._afresh])
        await self._quote(_take(self._afresh, _SWEPT_A_STEP))

    async def _leave(self) -> None:
        self.due = None
        self._core.observers.remove(self._observe)
        self._takers = Takers(self._core, self._random)
        # The away exchanges stay where they were last put, which must not be in a shock.
        shocks, self._shocks = self._shocks, {}
        await self._quote([each for root in shocks for each in self._underlyings[root].options])
        withdraw(self._core)

    def _schedule(self) -> None:
        self.due = self._core.clock.now() + STEP_MS * 1000

    async def _step(self) -> None:
        self._core.commit()
        self._core.observers.catch_up()  # so that all that has happened has been observed
        # Sorted, since away fills come in any order and a seed must always give the same market.
        self._traded |= dict.fromkeys(sorted(self._just_traded, key=lambda option: option.series))
        self._just_traded.clear()
        self._schedule()
        for underlying in self._underlyings.values():
            underlying.move()
        rushed = self._step_shocks()
        self._takers.cancel_leftovers()
        for option in _take(self._to_examine, _SWEPT_A_STEP):
            self._takers.look_at(option)
        self._takers.fill_clients(set(self._shocks))
        self._takers.fill_spreads()
        chosen = [*_take(self._traded, _TRADED_A_STEP), *self._most_moved(), self._popular()]
        waiting = [option for option in chosen if self._stands_still(option)]
        self._traded |= dict.fromkeys(waiting)
        chosen = [option for option in chosen if option not in waiting]
        await self._quote(_take(self._afresh, _SWEPT_A_STEP) + chosen)
        if rushed:
            await self._rush(rushed)
        if self._random.random() < 0.8:
            self._takers.trade(self._popular())
        if self._with_clients and self._random.random() < 0.15:
            option, side = self._random.choice(self._with_clients)
            self._takers.trade(option, -side)

    def _step_shocks(self) -> list[Option]:
        """Returns the options that get a large order now."""
        rushed = []
        for root, (step, wanted) in list(self._shocks.items()):
            before = self._liquidity(root)
            self._shocks[root] = step + 1, wanted
            if step + 1 == len(_SHOCK):
                del self._shocks[root]
            elif (step + 1) % _RUSH_EVERY == 0:
                rushed.append(wanted)
            if self._liquidity(root) is not before:
                self._afresh |= dict.fromkeys(self._underlyings[root].options)
        return rushed

    async def _rush(self, options: list[Option]) -> None:
        # The away quotes must be thin first, though a slow exchange is not waited for.
        with suppress(TimeoutError):
            async with asyncio.timeout(None if self._core.clock.manual else 3):
                await self._router.wait_for_answers()
        for option in options:
            self._takers.rush(option)

    def _liquidity(self, root: str) -> Liquidity:
        return _SHOCK[self._shocks[root][0]] if root in self._shocks else Liquidity.NORMAL

    def _stands_still(self, option: Option) -> bool:
        """While a client is being filled, or an order is stepping in a shock."""
        book = self._core.market.books.get(option.series)
        posted = book and (book.bids.period or book.asks.period)
        return self._takers.is_filling(option) or bool(
            posted and option.underlying.root in self._shocks
        )

    def _most_moved(self) -> list[Option]:
        """Those whose quotes are the furthest out, as a share of their spread."""
        moved = {}
        for option in islice(self._to_value, _SWEPT_A_STEP):
            change = abs(option.fair() - option.quoted_at)
            if change >= tick_at(int(option.quoted_at), option.category) / 2:
                moved[option] = change / option.half_spread
        self._to_value.rotate(-_SWEPT_A_STEP)
        return nlargest(_MOVED_A_STEP, moved, key=moved.__getitem__)

    def _weigh(self) -> None:
        """Most trading is near the money, in the nearest expiries."""
        weights = (1 / (1 + o.distance**2) / (1 + o.expiry.rank) ** 2 for o in self._listed)
        self._weights = list(accumulate(weights))

    def _popular(self) -> Option:
        return self._random.choices(self._listed, cum_weights=self._weights)[0]

    async def _quote(self, options: list[Option]) -> None:
        """The market makers move first, and then the away exchanges, which keep clear of them."""
        away: defaultdict[str, dict[str, Quote]] = defaultdict(dict)
        for number, option in enumerate(dict.fromkeys(options), 1):
            market, series = self._core.market, option.series
            if option.underlying.root in market.halted:
                continue
            makers, venues = self._quotes(option)
            # One series to a command and to an id, so that `atrex record` can take it alone.
            for firm, quote in zip(MAKERS, makers, strict=True):
                entries = (_entry(series, quote),)
                self._core.submit(commands.Quote(firm, series, entries, echo=_QUOTE))
            for venue, quote in zip(market.setup.venues, venues, strict=True):
                away[venue][series] = quote
            if not number % _SERIES_A_TURN:
                await asyncio.sleep(0)
        await self._quote_away(away)

    def _quotes(self, option: Option) -> tuple[list[Quote], list[Quote]]:
        market, liquidity = self._core.market, self._liquidity(option.underlying.root)
        option.quoted_at = option.fair()
        wanted, away = quotes(option, liquidity, market, self._random)
        makers = wanted
        if book := market.books.get(option.series):
            nbb, nbo = book.bids.national(market.self_help), book.asks.national(market.self_help)
            makers = passive(wanted, nbb, nbo, option.category)
        # What held them back is usually the crowd's own last quote, so one more try is enough.
        if makers == wanted or option in self._held_back:
            self._held_back.discard(option)
        elif liquidity is not Liquidity.GAPPED:
            self._held_back.add(option)
            self._afresh[option] = None
        self._to_examine[option] = None
        return makers, away

    def _observe(self, batch: list[Applied]) -> None:
        for applied in batch:
            for event in applied.events:
                if type(event) is events.Report:
                    self._on_report(event)
                elif type(event) is events.QuoteAnswered and event.request.firm not in CROWD:
                    self._queue(self._to_examine, (each.series for each in event.request.entries))
                elif type(event) is events.DayEnded:
                    self._afresh |= dict.fromkeys(self._listed)
                elif type(event) is events.HaltChanged and event.root in self._underlyings:
                    self._afresh |= dict.fromkeys(self._underlyings[event.root].options)

    def _on_report(self, report: events.Report) -> None:
        if report.legs and report.kind == "accepted" and report.firm not in CROWD:
            self._watch_spread(report.order_id, report.legs)
        if (option := self._options.get(report.series)) is None:
            return
        if report.kind == "fill":
            self._just_traded.add(option)
        if report.firm not in CROWD and report.leaves:
            self._to_examine[option] = None
            if report.kind == "accepted":
                self._with_clients.append((option, report.side))

    def _watch_spread(self, order_id: int, legs: tuple[commands.Leg, ...]) -> None:
        if all(leg.series in self._options for leg in legs):
            self._takers.watch_spread(order_id, [self._options[leg.series] for leg in legs])

    def _queue(self, queue: Queue, symbols: Iterable[str]) -> None:
        queue |= dict.fromkeys(filter(None, map(self._options.get, symbols)))


def withdraw(core: Core) -> None:
    """Cancel all that the crowd has on the book, which at a start is what the last run left."""
    left = [order for order in core.market.orders.values() if order.firm in CROWD]
    for firm in sorted({order.firm for order in left if order.is_quote}):
        core.submit(commands.CancelQuotes(firm, "Q", echo=_CANCEL_ALL))
    for order in left:
        if not order.is_quote and core.market.is_working(order):
            core.submit(commands.Cancel(order.firm, f"{order.client_id}C", order.client_id))


def _take(queue: Queue, most: int) -> list[Option]:
    taken = list(islice(queue, most))
    for option in taken:
        del queue[option]
    return taken


def _entry(series: str, quote: Quote) -> commands.QuoteEntry:
    (bid, bid_size), (ask, ask_size) = (side or (None, 0) for side in quote)
    return commands.QuoteEntry(
        series=series, bid=bid, bid_size=bid_size, ask=ask, ask_size=ask_size
    )
