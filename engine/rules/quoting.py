"""Market makers' quotes. Each side is a do-not-route Day order."""

from engine.model.commands import BUY, SELL, CancelQuotes, Quote, QuoteEntry
from engine.model.events import QuoteAnswered, QuotesCancelled
from engine.model.market import Market
from engine.model.order import FirmQuote, Order
from engine.model.order_filter import OrderFilter
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.rules import bulk, bulk_search, checks, repeats
from engine.rules.lifecycle import end_order
from engine.rules.matching import enter


def quote(market: Market, request: Quote) -> None:
    standing = market.quotes[request.firm]
    key = request.firm, "quote", request.quote_id
    if request.repeat and (
        repeats.earlier(market, key, request.repeat) or _is_standing(standing, request)
    ):
        return
    repeats.remember(market, key)
    problems = tuple(_check(market, entry) for entry in request.entries)
    market.events.append(QuoteAnswered(request, problems))
    for entry, problem in zip(request.entries, problems, strict=True):
        if not problem:
            _withdraw(market, standing.get(entry.series))
            sides = tuple(_enter_side(market, request, entry, *side) for side in _sides(entry))
            new = standing[entry.series] = FirmQuote(request.quote_id, sides)
            market.effects.quotes[request.firm, entry.series] = new.stored()


def cancel_quotes(market: Market, request: CancelQuotes) -> None:
    key = request.firm, "quote cancel", request.quote_id
    if request.repeat and repeats.earlier(market, key, request.repeat):
        return
    repeats.remember(market, key)
    problems = (checks.scope_problem(market, scope) for scope in request.scopes or ())
    if problem := request.problem or next(filter(None, problems), None):
        market.events.append(QuotesCancelled(request, 0, problem))
        return
    standing, scopes = market.quotes[request.firm], request.scopes
    wanted = OrderFilter(request.firm, None, None if scopes is None else frozenset(scopes), True)
    names_series = scopes is not None and all(map(root_of, scopes))
    quotes = filter(None, map(standing.get, scopes or ())) if names_series else standing.values()
    found = bulk_search.find(market, wanted, (side for quote in quotes for side in quote.sides))
    if found is None:
        bulk_search.start(market, wanted, ("cancelled", "", ""), request)
    else:
        bulk.end_all(market, found, "cancelled", "", "")
        market.events.append(QuotesCancelled(request, len({each.series for each in found}), None))


def _is_standing(standing: dict[str, FirmQuote], request: Quote) -> bool:
    """A quote can outlast the memory of its request, as when its firm starts a new session."""
    return any(
        entry.series in standing and standing[entry.series].quote_id == request.quote_id
        for entry in request.entries
    )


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
            return Reason.BAD_PRICE, f"a size of {size} has no price"
        if problem := checks.quantity_problem(market, size) or checks.price_problem(
            market, book, price
        ):
            return problem
    if entry.bid_size and entry.ask_size and entry.bid and entry.ask and entry.bid >= entry.ask:
        return (
            Reason.CROSSED_QUOTE,
            f"bid {dollars(entry.bid)} is not below offer {dollars(entry.ask)}",
        )
    return None


def _enter_side(
    market: Market, request: Quote, entry: QuoteEntry, side: int, price: int | None, size: int
) -> Order:
    market.last.order += 1
    order = market.orders[market.last.order] = Order(
        id=market.last.order,
        firm=request.firm,
        client_id=request.quote_id,
        series=entry.series,
        side=side,
        quantity=size,
        limit=price,
        strategy="DNR",
        customer=False,
        return_after_first=request.return_after_first,
        echo=entry.echo,
        is_quote=True,
        self_trade=request.self_trade,
    )
    enter(market, market.book(entry.series), order)
    return order


def _withdraw(market: Market, standing: FirmQuote | None) -> None:
    for order in standing.sides if standing else ():
        if market.bulk_ends:
            bulk.finish_early(market, order)
        end_order(market, order, "cancelled")
