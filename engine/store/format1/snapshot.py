"""A market as plain data, and back. Part of the stored format: add fields only with defaults."""

from msgspec import Struct

from .book import AwayLevel, Book, Pause, Side
from .events import TopOfBook
from .market import Counters, Market
from .order import FirmQuote, Hold, Order, Route
from .series import root_of
from .settings import Changes, Rules, Setup
from .timers import Timer


class SideState(Struct, array_like=True):
    queue: list[int]  # order ids, in priority
    away: list[AwayLevel]
    in_flight: dict[str, int]
    pause: tuple[int, int, int, int, list[int]] | None


class BookState(Struct, array_like=True):
    quote: TopOfBook
    bids: SideState
    asks: SideState
    holds: list[Hold]


class MarketState(Struct):
    setup: Setup
    rules: Rules
    staged: Changes
    now: int
    last: Counters
    halted: list[str]
    muted: list[str]
    timers: list[Timer]
    routes: list[Route]
    orders: list[Order]  # every order still known, by id
    client_ids: dict[str, dict[str, int]]  # 0 is an id that named no order
    expired: dict[str, dict[str, int]]
    quotes: dict[str, dict[str, tuple[str, list[int]]]]
    books: list[BookState]


def save(market: Market) -> MarketState:
    """The result shares its orders with the market: encode it before the next command."""
    known = dict(market.orders)

    def keep(order: Order | None) -> int:
        if order is None:
            return 0
        known[order.id] = order
        return order.id

    client_ids = {f: {n: keep(o) for n, o in ids.items()} for f, ids in market.client_ids.items()}
    expired = {f: {n: keep(o) for n, o in ids.items()} for f, ids in market.expired.items()}
    quotes = {
        firm: {series: (q.quote_id, [keep(o) for o in q.sides]) for series, q in standing.items()}
        for firm, standing in market.quotes.items()
    }
    return MarketState(
        *(market.setup, market.rules, market.staged, market.now, market.last),
        halted=sorted(market.halted),
        muted=sorted(market.muted),
        timers=list(market.timers.running.values()),
        routes=list(market.routes.values()),
        orders=[known[order_id] for order_id in sorted(known)],
        client_ids=client_ids,
        expired=expired,
        quotes=quotes,
        books=[
            BookState(b.quote, _save_side(b.bids), _save_side(b.asks), list(b.holds.values()))
            for b in market.books.values()
        ],
    )


def restore(state: MarketState) -> Market:
    market = Market(state.setup)
    market.rules, market.staged = state.rules, state.staged
    market.now, market.last = state.now, state.last
    market.halted, market.muted = set(state.halted), set(state.muted)
    for timer in state.timers:
        market.timers.add(timer)
    market.routes = {route.id: route for route in state.routes}
    known = {order.id: order for order in state.orders}
    market.orders = {order.id: order for order in state.orders if order.leaves}
    for firm, ids in state.client_ids.items():
        market.client_ids[firm] = {name: known.get(order_id) for name, order_id in ids.items()}
    for firm, ids in state.expired.items():
        market.expired[firm] = {name: known[order_id] for name, order_id in ids.items()}
    for firm, standing in state.quotes.items():
        market.quotes[firm] = {
            series: FirmQuote(quote_id, tuple(known[i] for i in sides))
            for series, (quote_id, sides) in standing.items()
        }
    for saved in state.books:
        series = saved.quote.series
        book = market.books[series] = Book(series, state.setup.roots[root_of(series)])
        book.quote, book.holds = saved.quote, {hold.order_id: hold for hold in saved.holds}
        _restore_side(book.bids, saved.bids, known)
        _restore_side(book.asks, saved.asks, known)
    return market


def _save_side(side: Side) -> SideState:
    pause = side.pause
    return SideState(
        [order_id for _, level in side.depth() for order_id in level],
        list(side.away.values()),
        side.in_flight,
        (pause.price, pause.timer, pause.started, pause.due, list(pause.posted)) if pause else None,
    )


def _restore_side(side: Side, saved: SideState, known: dict[int, Order]) -> None:
    for order_id in saved.queue:
        order = known[order_id]
        shown, order.shown = order.shown, 0
        side.add(order, order.price, shown)
    side.away = {level.venue: level for level in saved.away}
    side.in_flight = saved.in_flight
    if saved.pause:
        price, timer, started, due, posted = saved.pause
        side.pause = Pause(price, timer, started, due, {i: known[i] for i in posted})
