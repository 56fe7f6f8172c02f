"""The demo's market and order. `atrex demo` and the dashboard both play this one."""

from typing import NamedTuple

from engine.model.commands import BUY
from engine.model.prices import Category, round_up
from engine.model.settings import Table
from engine.rules.ranges import threshold

_BID, _BEST_OFFER = 85, 90
_BEST_SIZE, _LATER_SIZES = 10, (20, 25, 30)
_QUANTITY = 70  # more than is offered in the first two ranges, so the order pauses twice
PAUSES = len(_LATER_SIZES) - 1


class Offer(NamedTuple):
    """One level of the demo's book."""

    price: int
    size: int


class ThinBook(NamedTuple):
    """A few small offers, and a buy order that has to step through three ranges to fill."""

    away_bid: int
    away_offer: Offer
    offers: list[Offer]  # on the exchange's own book, best first
    quantity: int
    limit: int


def thin_book(table: Table = ((0, 5),), category: Category = "penny") -> ThinBook:
    """Behind the best offer, one offer lies inside each range. The first of them is away."""
    references = [_BEST_OFFER]
    for _ in range(len(_LATER_SIZES) + 1):
        amount = next(amount for low, amount in reversed(table) if references[-1] >= low)
        references.append(threshold(BUY, references[-1], amount, category))
    away, *later = (
        Offer(round_up(low + max((high - low) * 2 // 5, 1), category), size)
        for low, high, size in zip(references, references[1:], _LATER_SIZES, strict=False)
    )
    return ThinBook(
        away_bid=_BID,
        away_offer=away,
        offers=[Offer(_BEST_OFFER, _BEST_SIZE), *later],
        quantity=_QUANTITY,
        limit=references[-1],
    )
