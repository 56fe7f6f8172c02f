"""Market makers' quotes. Each side is a do-not-route Day order."""

from collections.abc import Iterable

from . import checks
from .commands import BUY, SELL, CancelQuotes, Problem, Quote, QuoteEntry
from .entry import scope_problem
from .events import QuoteAnswered, QuotesCancelled
from .lifecycle import lift
from .market import Market
from .matching import enter
from .order import FirmQuote, Order
from .prices import dollars
from .series import root_of


def quote(market: Market, request: Quote) -> None:
    standing = market.quotes[request.firm]
    if request.repeat and any(
        entry.series in standing and standing[entry.series].quote_id == request.quote_id
        for entry in request.entries
    ):
        return
    problems = tuple(_check(market, entry) for entry in request.entries)
    market.events.append(QuoteAnswered(request, problems))
    for entry, problem in zip(request.entries, problems, strict=True):
        if not problem:
            _withdraw(market, standing.get(entry.series))
            sides = tuple(_enter_side(market, request, entry, *side) for side in _sides(entry))
            standing[entry.series] = FirmQuote(request.quote_id, sides)


def cancel_quotes(market: Market, request: CancelQuotes) -> None:
    problems = (scope_problem(market, scope) for scope in request.scopes or ())
    problem = request.problem or next(filter(None, problems), None)
    standing = market.quotes[request.firm]
    named = () if problem else _in_scope(standing, request.scopes)
    count = sum(_withdraw(market, standing.get(series)) for series in named)
    market.events.append(QuotesCancelled(request, count, problem))


def _in_scope(quoted: Iterable[str], scopes: tuple[str, ...] | None) -> Iterable[str]:
    if scopes is None:
        return quoted
    if all(map(root_of, scopes)):  # only series are named, so there is nothing to search
        return scopes
    wanted = set(scopes)
    return [series for series in quoted if series in wanted or root_of(series) in wanted]


def _sides(entry: QuoteEntry) -> list[tuple[int, int | None, int]]:
    """The bid, then the offer. A size of 0 is no quote on that side."""
    sides = (BUY, entry.bid, entry.bid_size), (SELL, entry.ask, entry.ask_size)
    return [side for side in sides if side[2]]


def _check(market: Market, entry: QuoteEntry) -> Problem | None:
    if problem := entry.problem or market.unlisted(entry.series):
        return problem
    book = market.book(entry.series)
    if problem := checks.halt_problem(market, book):
        return problem
    for _, price, size in _sides(entry):
        if price is None:
            return "BAD_PRICE", f"a size of {size} has no price"
        if problem := checks.terms_problem(market, book, size, price):
            return problem
    if entry.bid_size and entry.ask_size and entry.bid and entry.ask and entry.bid >= entry.ask:
        return "CROSSED_QUOTE", f"bid {dollars(entry.bid)} is not below offer {dollars(entry.ask)}"
    return None


def _enter_side(
    market: Market, request: Quote, entry: QuoteEntry, side: int, price: int | None, size: int
) -> Order:
    market.last.order += 1
    order = market.orders[market.last.order] = Order(
        *(market.last.order, request.firm, request.quote_id, entry.series, side, size, price),
        strategy="DNR",
        customer=False,
        return_after_first=request.return_after_first,
        echo=entry.echo,
        is_quote=True,
    )
    enter(market, market.book(entry.series), order)
    return order


def _withdraw(market: Market, standing: FirmQuote | None) -> bool:
    """The quote's acknowledgement covers this, so its sides get no report."""
    live = [order for order in standing.sides if order.leaves] if standing else []
    for order in live:
        lift(market, market.book(order.series), order)
        market.note(order, "withdrawn", "")
        order.ended = "cancelled"
        del market.orders[order.id]
    return bool(live)
