"""What away exchanges tell us: their quotes, and what became of our routes."""

from collections.abc import Iterator

from .book import AwayLevel, Book, Side
from .commands import AwayQuote, RouteReport, VenueDown
from .events import ErrorFill, RouteEnded
from .lifecycle import close, fill, finish, lift, unshow
from .market import Market
from .matching import hold, rest_at_limit, route, take, wait_before_routing, work
from .order import Order, Route
from .prices import dollars
from .ranges import cap_of, limit_of, within


def away_quote(market: Market, quote: AwayQuote) -> None:
    venue = quote.venue
    if venue not in market.setup.venues or market.unlisted(quote.series):
        return
    book, rank = market.book(quote.series), market.setup.venues.index(venue)
    sides = (book.bids, quote.bid, quote.bid_size), (book.asks, quote.ask, quote.ask_size)
    for side, price, shown in sides:
        size = shown - side.in_flight.get(venue, 0)
        if price and size > 0:
            side.away[venue] = AwayLevel(venue, rank, price, size)
        else:
            side.away.pop(venue, None)
    route_resting(market, book)


def venue_down(market: Market, command: VenueDown) -> None:
    """Its quotes go. Its routes may still be settled when it returns, or else time out."""
    for book in market.books.values():
        for side in (book.bids, book.asks):
            side.away.pop(command.venue, None)
            side.in_flight.pop(command.venue, None)
    for each in market.routes.values():
        each.orphaned |= each.venue == command.venue
    market.muted.discard(command.venue)


def route_resting(market: Market, book: Book) -> None:
    """Posted orders, and SRCH orders at their limits, go to an away price that reaches them."""
    for side, opposite in (book.bids, book.asks), (book.asks, book.bids):
        if not (side.pause or side.searching) or book.root in market.halted:
            continue
        for order in _reached(market, side, opposite):
            while order.shown:
                away = opposite.best_away(market.muted, order.ignored)
                if away is None or not within(away.price, order.price, order.side):
                    break
                market.book(book.series)
                if wait := wait_before_routing(market, order):
                    lift(market, book, order)
                    hold(market, book, order, wait)
                else:
                    size = min(order.shown, away.size)
                    unshow(market, book, order, size)
                    route(market, book, order, away, size)


def route_report(market: Market, report: RouteReport) -> None:
    sent = market.routes.get(report.route_id)
    if sent is None or sent.venue != report.venue:
        return
    was_muted = sent.venue in market.muted
    market.muted.discard(sent.venue)
    if report.filled > sent.reported:
        _away_fill(market, sent, report.filled - sent.reported, report.price or sent.price)
    if report.done or sent.reported >= sent.size:
        del market.routes[sent.id]
        _release(market, sent, sent.size - sent.reported)
        if not sent.timed_out:
            _settle(market, sent)
    if was_muted:
        for series in sorted(market.books):
            route_resting(market, market.books[series])


def time_out(market: Market, route_id: int) -> None:
    """The quantity may yet fill away, so it can never be offered again."""
    sent = market.routes[route_id]
    sent.timed_out = True
    if not sent.orphaned:
        market.muted.add(sent.venue)
    market.events.append(RouteEnded(sent.id, sent.venue, "timeout"))
    order, size = market.orders[sent.order_id], sent.size - sent.filled
    order.in_flight -= size
    text = f"{sent.venue} did not answer for {size} at {dollars(sent.price)}"
    if size == order.leaves:
        order.closing = "cancelled", "ROUTE_TIMEOUT", text
    else:
        order.quantity -= size
        market.report(order, "restated", "ROUTE_TIMEOUT", f"{text}; {order.leaves} left")
    if order.closing and not order.in_flight:
        finish(market, order)


def _reached(market: Market, side: Side, opposite: Side) -> list[Order]:
    """Those of the candidates that the away quotes have size for."""
    found: list[Order] = []
    if away := opposite.best_away(market.muted):
        unclaimed = sum(level.size for level in opposite.away.values())
        for order in _candidates(side, away.price):
            found.append(order)
            if not order.ignored and not wait_before_routing(market, order):
                unclaimed -= order.shown
            if unclaimed <= 0:
                break
    return found


def _candidates(side: Side, away_price: int) -> Iterator[Order]:
    """The orders that may route from the book and that this price reaches, in priority."""
    posted = side.pause.posted if side.pause else {}
    for price, level in side.depth():
        if not within(away_price, price, side.sign):
            break
        if level.searching or (side.pause and side.pause.price == price):
            for order in level.values():
                if (order.strategy == "SRCH" or order.id in posted) and order.routable:
                    yield order


def _away_fill(market: Market, sent: Route, size: int, price: int) -> None:
    room = sent.size - sent.reported
    _release(market, sent, min(size, room))
    sent.reported += size
    # A late fill, an overfill or one through the route's price is never the client's.
    good = min(size, room) if within(price, sent.price, sent.side) and not sent.timed_out else 0
    if good:
        order = market.orders[sent.order_id]
        sent.filled += good
        order.in_flight -= good
        fill(market, order, good, price, sent.venue)
        if order.closing and not order.in_flight:
            finish(market, order)
    if bad := size - good:
        market.events.append(ErrorFill(sent.id, sent.venue, sent.series, sent.side, bad, price))


def _release(market: Market, sent: Route, size: int) -> None:
    """This much of the route no longer counts against the exchange's fresh quotes."""
    if size > 0 and not sent.orphaned:
        in_flight = market.books[sent.series].side(-sent.side).in_flight
        in_flight[sent.venue] -= size
        if not in_flight[sent.venue]:
            del in_flight[sent.venue]


def _settle(market: Market, sent: Route) -> None:
    market.timers.cancel(sent.timer)
    returned = sent.size - sent.filled
    if not returned:
        market.events.append(RouteEnded(sent.id, sent.venue, "filled"))
        return
    market.events.append(RouteEnded(sent.id, sent.venue, "partial" if sent.filled else "unfilled"))
    order = market.orders[sent.order_id]
    order.in_flight -= returned
    order.ignored += ((sent.venue, sent.price),)
    market.note(order, "returned", returned, sent.price, sent.venue)
    if not order.closing:
        _rework(market, market.book(order.series), order)
    elif not order.in_flight:
        finish(market, order)


def _rework(market: Market, book: Book, order: Order) -> None:
    """Returned quantity gets no new range (2018-16, footnote 21)."""
    halted = book.root in market.halted
    if order.shown:
        if not halted:
            take(market, book, order, order.price)
        if size := order.loose:
            book.side(order.side).add(order, order.price, size)
            market.note(order, "rest", size, order.price)
    elif not halted:
        work(market, book, order)
    elif _can_rest(book, order):
        rest_at_limit(market, book, order)
    else:
        close(market, order, "cancelled", "HALTED", f"{book.root} was halted while it was routed")


def _can_rest(book: Book, order: Order) -> bool:
    """Whether the order can go to its limit with no trade and no posting."""
    limit, own = limit_of(order, book.category), book.side(-order.side).best()
    return (
        order.strategy != "SWEEP"
        and cap_of(order, book.category) == limit
        and (own is None or not within(own, limit, order.side))
    )
