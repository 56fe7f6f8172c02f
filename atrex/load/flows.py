"""Endless streams of FIX 4.4 requests. The same seed gives the same stream."""

import random
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from engine.model.commands import BUY, SELL
from engine.model.prices import MAX_PRICE, Category, dollars, lowest_tick, next_tick
from gateway.fix.codec.wire import template

_ORDER = template("11=%s|21=1|38=%d|40=2|44=%s|54=%d|55=%s|")
_REPLACE = template("41=%s|") + _ORDER
_CANCEL = template("11=%s|41=%s|38=%d|54=%d|55=%s|")
_MAX_RESTING = 2000  # orders of one firm; beyond that, a cancel is sent in place of a new order


class Request(NamedTuple):
    """A message to send; `kind` is its MsgType."""

    kind: str
    client_id: str
    body: str  # all but TransactTime


class SeriesQuote(NamedTuple):
    """A series' NBBO at the start, around which orders are priced."""

    series: str
    bid: int
    ask: int
    category: Category


class _Resting(NamedTuple):
    """An order of the flow that it may later cancel or replace."""

    client_id: str
    quote: SeriesQuote
    side: int
    size: int


def order(client_id: str, series: str, side: int, size: int, price: int) -> Request:
    return Request(
        "D", client_id, _ORDER % (client_id, size, dollars(price), _side_code(side), series)
    )


def crossing(prefix: str, series: str) -> Iterator[Request]:
    """A buy, then the sell that fills it: an acknowledgement and a fill for every order."""
    for number in count():
        yield order(f"{prefix}{number}", series, SELL if number % 2 else BUY, 10, 1_00)


def mixed(prefix: str, market: Sequence[SeriesQuote], seed: str) -> Iterator[Request]:
    """Half adds near the away quote, a quarter cancels, 15% replaces and 10% sweeps."""
    rng = random.Random(seed)
    resting: list[_Resting] = []

    def passive(quote: SeriesQuote, side: int) -> int:
        return _ticks_away(quote.bid if side == BUY else quote.ask, -side, rng.randrange(3), quote)

    for number in count():
        client_id, roll = f"{prefix}{number}", rng.random()
        quote, side = rng.choice(market), rng.choice((BUY, SELL))
        size = rng.randint(1, 20)
        if roll >= 0.9:
            through = _ticks_away(quote.ask if side == BUY else quote.bid, side, 2, quote)
            yield order(client_id, quote.series, side, 2 * size, through)
        elif not resting or (roll < 0.5 and len(resting) < _MAX_RESTING):
            resting.append(_Resting(client_id, quote, side, size))
            yield order(client_id, quote.series, side, size, passive(quote, side))
        else:
            at = rng.randrange(len(resting))
            resting[at], resting[-1] = resting[-1], resting[at]
            old = resting.pop()
            side_and_series = _side_code(old.side), old.quote.series
            if roll < 0.75:
                yield Request(
                    "F", client_id, _CANCEL % (client_id, old.client_id, old.size, *side_and_series)
                )
            else:
                resting.append(old._replace(client_id=client_id, size=size))
                price = dollars(passive(old.quote, old.side))
                yield Request(
                    "G",
                    client_id,
                    _REPLACE % (old.client_id, client_id, size, price, *side_and_series),
                )


def _ticks_away(price: int, direction: int, ticks: int, quote: SeriesQuote) -> int:
    """Always on a tick, even where the chain's own price is not."""
    price = next_tick(price - direction, direction, quote.category)
    for _ in range(ticks):
        price = next_tick(price, direction, quote.category)
    return min(max(price, lowest_tick(quote.category)), MAX_PRICE - 9)


def _side_code(side: int) -> int:
    return 1 if side == BUY else 2
