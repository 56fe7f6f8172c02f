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
_MOST_RESTING = 2000  # a firm's; beyond it, an add becomes a cancel


class Request(NamedTuple):
    kind: str
    client_id: str
    body: str  # all but TransactTime


class Quoted(NamedTuple):
    series: str
    bid: int
    ask: int
    category: Category


class _Resting(NamedTuple):
    client_id: str
    quoted: Quoted
    side: int
    size: int


def order(client_id: str, series: str, side: int, size: int, price: int) -> Request:
    return Request("D", client_id, _ORDER % (client_id, size, dollars(price), _fix(side), series))


def crossing(prefix: str, series: str) -> Iterator[Request]:
    """A buy, then the sell that fills it: an acknowledgement and a fill for every order."""
    for number in count():
        yield order(f"{prefix}{number}", series, SELL if number % 2 else BUY, 10, 1_00)


def mixed(prefix: str, market: Sequence[Quoted], seed: str) -> Iterator[Request]:
    """Half adds near the away quote, a quarter cancels, 15% replaces and 10% sweeps."""
    chance = random.Random(seed)
    resting: list[_Resting] = []

    def passive(quoted: Quoted, side: int) -> int:
        return _stepped(
            quoted.bid if side == BUY else quoted.ask, -side, chance.randrange(3), quoted
        )

    for number in count():
        client_id, roll = f"{prefix}{number}", chance.random()
        quoted, side = chance.choice(market), chance.choice((BUY, SELL))
        size = chance.randint(1, 20)
        if roll >= 0.9:
            through = _stepped(quoted.ask if side == BUY else quoted.bid, side, 2, quoted)
            yield order(client_id, quoted.series, side, 2 * size, through)
        elif not resting or (roll < 0.5 and len(resting) < _MOST_RESTING):
            resting.append(_Resting(client_id, quoted, side, size))
            yield order(client_id, quoted.series, side, size, passive(quoted, side))
        else:
            at = chance.randrange(len(resting))
            resting[at], resting[-1] = resting[-1], resting[at]
            old = resting.pop()
            named = _fix(old.side), old.quoted.series
            if roll < 0.75:
                yield Request(
                    "F", client_id, _CANCEL % (client_id, old.client_id, old.size, *named)
                )
            else:
                resting.append(old._replace(client_id=client_id, size=size))
                price = dollars(passive(old.quoted, old.side))
                yield Request(
                    "G", client_id, _REPLACE % (old.client_id, client_id, size, price, *named)
                )


def _stepped(price: int, direction: int, ticks: int, quoted: Quoted) -> int:
    """Always on a tick, even where the chain's own price is not."""
    price = next_tick(price - direction, direction, quoted.category)
    for _ in range(ticks):
        price = next_tick(price, direction, quoted.category)
    return min(max(price, lowest_tick(quoted.category)), MAX_PRICE - 9)


def _fix(side: int) -> int:
    return 1 if side == BUY else 2
