"""A whole market as stored rows, and back. The queues and indexes are rebuilt from the orders."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from msgspec import Raw, msgpack, structs

from engine.model.book import AwayLevel, Book, PostingPeriod
from engine.model.market import Market
from engine.model.order import FirmQuote, Order
from engine.model.series import root_of
from engine.model.state import Conditions, MarketState
from engine.store import effects

_ROWS = 1000  # in one part, which takes a few milliseconds to write
_T = TypeVar("_T")
_decode_away = msgpack.Decoder(tuple[list[AwayLevel], list[AwayLevel]]).decode


def parts(market: Market) -> Iterator[MarketState]:
    """The market in small parts, each to be encoded at once. Commands may run between them.

    Which rows there are is decided now. A row that changes later is in the journal too, and the
    journal is laid over the snapshot, so it does not matter which version a part has.
    """
    head = MarketState(market.now, structs.replace(market.last))
    head.conditions = Conditions(*market.conditions())
    tables = [
        _orders([*market.orders.values(), *market.finished.values()]),
        _table("routes", market.routes),
        _table("timers", market.timers.running),
        _table("rejected_changes", market.rejected_changes),
        _table("bulk_ends", market.bulk_ends),
        _table("session_starts", market.session_starts),
        _table("handled", market.handled),
        _table("executions", market.executions),
        _table("rejections", market.rejections),
        _table("autofill", market.autofill),
        *(_quotes(firm, standing.copy()) for firm, standing in market.quotes.items()),
        _books(list(market.books.values())),
    ]
    return (part for table in ([head], *tables) for part in table)


def save(market: Market) -> MarketState:
    """The result shares its rows with the market: encode it before the next command."""
    state = MarketState()
    for part in parts(market):
        effects.lay_over(state, part)
    return state


def restore(state: MarketState) -> Market:
    """The market takes over the state's rows."""
    assert state.conditions is not None
    assert state.last is not None
    conditions = state.conditions
    market = Market(conditions.setup)
    market.rules, market.staged = conditions.rules, conditions.staged
    market.halted, market.self_help = conditions.halted, conditions.self_help
    market.open, market.now, market.last = conditions.open, state.now, state.last
    market.stored_conditions = market.conditions()
    market.session_starts = _rows(state.session_starts)
    changes = _rows(state.rejected_changes).items()
    market.rejected_changes = dict(sorted(changes, key=lambda row: row[1].finished))
    for (firm, series), (quote_id, ids) in _rows(state.quotes).items():
        market.quotes[firm][series] = FirmQuote(quote_id, tuple(state.orders[i] for i in ids))
    for series, quote in _rows(state.published).items():
        _book(market, series).quote = quote
    market.handled = dict(sorted(_rows(state.handled).items(), key=lambda row: row[1].finished))
    market.rejections, market.autofill = _rows(state.rejections), _rows(state.autofill)
    _restore_orders(market, state)
    market.executions = {
        exec_id: execution
        for exec_id, execution in state.executions.items()
        if execution and market.order(execution.order_id)
    }
    _restore_timers(market, state)
    market.routes = dict(sorted(_rows(state.routes).items()))
    for route in market.routes.values():
        if (size := route.size - route.reported) > 0 and not route.orphaned:
            side = _book(market, route.series).side(-route.side)
            side.allocate()
            key = route.venue, route.price
            side.in_flight[key] = side.in_flight.get(key, 0) + size
    for series, stored in state.away.items():
        book = _book(market, series)
        for side, levels in zip((book.bids, book.asks), _decode_away(stored), strict=True):
            side.allocate()
            for level in levels:
                side.put_away(level)
    return market


def _restore_orders(market: Market, state: MarketState) -> None:
    orders, forgotten = state.orders.values(), market.last.forgotten
    finished = sorted((o for o in orders if o.finished > forgotten), key=attrgetter("finished"))
    working = sorted((o for o in orders if o.leaves), key=attrgetter("id"))
    market.finished = {order.id: order for order in finished}
    market.orders = {order.id: order for order in working}
    market.open_orders = dict(Counter(order.firm for order in working if not order.is_quote))
    _restore_bulk_ends(market, state)
    # In this order, an id that was used twice goes to its later user.
    for order in *finished, *working:
        if not order.is_quote:
            used = market.client_ids[order.firm]
            for client_id in order.client_id, *order.other_ids:
                used[client_id] = order
    for order in sorted(working, key=attrgetter("priority")):
        book = _book(market, order.series)
        if size := order.displayed:
            order.displayed = 0
            book.side(order.side).add(order, order.price, size)
        elif order.legs and not order.pending_end:
            market.spreads.add(order)
        elif order.awaits_election and not order.pending_end:
            book.add_stop(order)
    for hold in sorted((o.hold for o in working if o.hold), key=attrgetter("timer")):
        market.books[market.orders[hold.order_id].series].add_hold(hold)


def _restore_bulk_ends(market: Market, state: MarketState) -> None:
    """Their orders stay off the books, so those that a search had yet to find are marked now."""
    market.bulk_ends = dict(sorted(_rows(state.bulk_ends).items()))
    marked: set[int] = set()
    for number, bulk in market.bulk_ends.items():
        marked.update(bulk.order_ids)
        if search := bulk.search:
            market.searches[number] = search
            for order in filter(search.covers, market.orders.values()):
                if order.id not in marked and not order.in_flight:
                    bulk.add(order)
                    marked.add(order.id)
        for order in filter(None, map(market.orders.get, bulk.order_ids)):
            order.pending_end, order.displayed = bulk.ending, 0


def _restore_timers(market: Market, state: MarketState) -> None:
    for timer in sorted(_rows(state.timers).values(), key=attrgetter("id")):
        market.timers.add(timer)
        if timer.kind == "period":
            side = market.books[timer.series].side(timer.key)
            side.period = PostingPeriod(side.sign, timer)
            for _, level in side.depth():
                for order in level.values():
                    if order.placement == "posted":
                        side.period.add(order)
    market.timers.changed.clear()


def _book(market: Market, series: str) -> Book:
    if (book := market.books.get(series)) is None:
        book = market.books[series] = Book(series, market.setup.roots[root_of(series)])
    return book


def _rows(table: Mapping[Any, _T | None]) -> dict[Any, _T]:
    return {key: row for key, row in table.items() if row is not None}


def _in_parts(
    items: Sequence[_T], part: Callable[[Sequence[_T]], MarketState]
) -> Iterator[MarketState]:
    return (part(items[start : start + _ROWS]) for start in range(0, len(items), _ROWS))


def _table(name: str, table: Mapping[Any, Any]) -> Iterator[MarketState]:
    def part(keys: Sequence[Any]) -> MarketState:
        return structs.replace(MarketState(), **{name: {key: table.get(key) for key in keys}})

    return _in_parts(list(table), part)


def _orders(orders: list[Order]) -> Iterator[MarketState]:
    return _in_parts(orders, lambda some: MarketState(orders={order.id: order for order in some}))


def _quotes(firm: str, standing: dict[str, FirmQuote]) -> Iterator[MarketState]:
    rows = iter(standing.items())
    while some := list(islice(rows, _ROWS)):
        yield MarketState(
            orders={side.id: side for _, quote in some for side in quote.sides if not side.leaves},
            quotes={(firm, series): quote.stored() for series, quote in some},
        )


def _books(books: list[Book]) -> Iterator[MarketState]:
    def part(some: Sequence[Book]) -> MarketState:
        state = MarketState(published={book.series: book.quote for book in some if book.quote.seq})
        for book in some:
            sides = [[*s.away, *s.claimed.values()] for s in (book.bids, book.asks)]
            if any(sides):
                state.away[book.series] = Raw(msgpack.encode(sides))
        return state

    return _in_parts(books, part)
