"""Finding the orders that a bulk ending takes.

One pass over a large market would keep every firm waiting. So its filter is stored, to say which
orders have ended, and the pass is made in slices.
"""

from collections.abc import Iterable
from itertools import islice, takewhile

from engine.model.bulk_end import BulkEnd, Mark, Search
from engine.model.commands import CancelQuotes, MassCancel
from engine.model.market import Market
from engine.model.order import Order
from engine.model.order_filter import OrderFilter
from engine.rules import bulk
from engine.rules.lifecycle import end_order

SLICE = 5000  # orders that one command may look at


def end_matching(market: Market, wanted: OrderFilter, mark: Mark) -> None:
    if (found := find(market, wanted, market.orders.values())) is None:
        start(market, wanted, mark)
    else:
        bulk.end_all(market, found, *mark)


def find(market: Market, wanted: OrderFilter, candidates: Iterable[Order]) -> list[Order] | None:
    """The working orders that match, or None if there are too many candidates to look at now."""
    if same := [each.last_order for each in market.searches.values() if each.wanted == wanted]:
        # So a firm that disconnects again and again does not start a search each time.
        later = takewhile(lambda order: order.id > same[-1], reversed(market.orders.values()))
        candidates = reversed(list(islice(later, SLICE + 1)))
    if len(orders := list(islice(candidates, SLICE + 1))) > SLICE:
        return None
    return list(filter(market.is_working, filter(wanted.matches, dict.fromkeys(orders))))


def start(
    market: Market,
    wanted: OrderFilter,
    mark: Mark,
    request: MassCancel | CancelQuotes | None = None,
) -> None:
    ending, code, text = mark  # a tuple of its own, by which its orders are known
    ended = BulkEnd(
        (ending, code, text), market.day, [], Search(wanted, market.last.order, request)
    )
    for order in bulk.in_motion(market):
        if wanted.matches(order) and market.is_working(order):
            ended.add(order)
            end_order(market, order, *mark)
    bulk.begin(market, ended)


def owes_answer(market: Market, firm: str) -> bool:
    return any(each.request and each.request.firm == firm for each in market.searches.values())


def do_slice(market: Market) -> tuple[int, Search] | None:
    """Go on with the oldest search. Returns it, with its bulk ending's number, when it is over."""
    number, search = next(iter(market.searches.items()))
    if market.unsearched is None:
        market.unsearched = list(reversed(market.orders))
        return None
    ids, ended = market.unsearched[-SLICE:], market.bulk_ends[number]
    del market.unsearched[-SLICE:]
    for order in map(market.orders.get, reversed(ids)):
        if order and not order.pending_end and search.covers(order):
            ended.mark(order)
    if market.unsearched:
        return None
    market.unsearched = ended.search = None
    del market.searches[number]
    market.effects.bulk_ends[number] = ended
    return number, search
