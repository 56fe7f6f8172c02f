"""What away exchanges tell us: their quotes, and what became of our routes."""

from collections.abc import Iterator

from engine.model.book import AwayLevel, Book, Side, count_down
from engine.model.commands import AwayQuote, RouteReport, VenueDown
from engine.model.events import Alert, ErrorFill, RouteEnded
from engine.model.market import Market
from engine.model.order import Order, Route
from engine.model.prices import dollars
from engine.model.reasons import Reason
from engine.rules import held, post_only
from engine.rules.follow_up import has_waiting
from engine.rules.lifecycle import add_unplaced, end_order, fill, finish, reduce_booked
from engine.rules.matching import rest_at_limit, route, take, work
from engine.rules.ranges import cap_of, limit_of, within

_BOOKS_AT_ONCE = 5000


def away_quote(market: Market, quote: AwayQuote) -> None:
    venue = quote.venue
    if venue not in market.setup.venues or market.unlisted(quote.series):
        return
    book, rank = market.book(quote.series), market.setup.venues.index(venue)
    sides = (book.bids, quote.bid, quote.bid_size), (book.asks, quote.ask, quote.ask_size)
    for side, price, quoted in sides:
        old = side.take_away(venue)
        if not price or quoted <= 0:
            continue
        level = AwayLevel(venue, rank, price, quoted, quoted)
        if old and old.returned and (old.price, old.quoted) == (price, quoted):
            level.returned = old.returned
        for (routed_to, limit), size in side.in_flight.items() if side.in_flight else ():
            if routed_to == venue and within(price, limit, -side.sign):
                level.size -= size
        side.put_away(level)
    if book.bids.levels or book.asks.levels:
        route_resting(market, book)


def venue_down(market: Market, command: VenueDown) -> None:
    """Its quotes go. Its routes may still be answered when it returns, or else time out."""
    venue, in_slices = command.venue, market.open and len(market.books) > _BOOKS_AT_ONCE
    if in_slices:  # a book drops them when it is next used, and housekeeping uses every one
        market.losses = market.lost_venues[venue] = market.losses + 1
        market.books_to_publish += market.books.values()
    else:
        for book in market.books.values():
            book.drop_away(venue)
    market.spreads.review_crossed()
    for each in market.routes.values():
        if each.venue == venue:
            orphan(market, each)
    revoke_self_help(market, venue, "has disconnected, and its quotes count once it is back")
    if not in_slices:
        review_books(market)


def orphan(market: Market, sent: Route) -> None:
    """No answer is expected any more, so the route stops counting against fresh quotes."""
    _release(market, sent, sent.size - sent.reported)
    sent.orphaned = True
    market.effects.routes[sent.id] = sent


def drop_route(market: Market, sent: Route) -> None:
    del market.routes[sent.id]
    market.effects.routes[sent.id] = None


def revoke_self_help(market: Market, venue: str, why: str) -> None:
    if venue in market.self_help:
        market.self_help -= {venue}
        market.spreads.review_crossed()
        headline = f"Self-help against {venue} has ended"
        market.events.append(Alert("self_help_revoked", headline, f"{venue} {why}"))


def review_books(market: Market) -> None:
    """Which away quotes count has changed in every series at once."""
    waiting = [
        book
        for book in market.books.values()
        if has_waiting(book) or _may_route(book.bids) or _may_route(book.asks)
    ]
    for book in sorted(waiting, key=lambda book: book.series):
        route_resting(market, market.book(book.series))


def route_resting(market: Market, book: Book) -> None:
    """Posted orders, and SRCH orders at their limits, go to an away price that reaches them."""
    for side, opposite in (book.bids, book.asks), (book.asks, book.bids):
        if not _may_route(side) or book.root in market.halted:
            continue
        for order in _reached(market, side, opposite):
            while order.displayed:
                away = opposite.best_away(market.self_help, order.id)
                if away is None or not within(away.price, order.price, order.side):
                    break
                if order.post_only:
                    post_only.cancel_if_marketable(market, book, order, order.price)
                    break
                size = min(order.booked, away.size)
                reduce_booked(market, book, order, size)
                route(market, book, order, away, size)


def forget_returns(book: Book, order: Order) -> None:
    """The order is as good as new, so no away quote is ignored for its sake."""
    opposite = book.side(-order.side)
    for level in *opposite.away, *opposite.claimed.values():
        if level.returned:
            level.returned.discard(order.id)


def route_report(market: Market, report: RouteReport) -> None:
    sent = market.routes.get(report.route_id)
    if sent is None or sent.venue != report.venue:
        return
    market.effects.routes[sent.id] = sent
    was_ignored = sent.venue in market.self_help
    revoke_self_help(market, sent.venue, "has answered, and its quotes count again")
    if report.filled > sent.reported:
        _away_fill(market, sent, report.filled - sent.reported, report.price or sent.price)
    if report.done or sent.reported >= sent.size:
        drop_route(market, sent)
        _release(market, sent, sent.size - sent.reported)
        if not sent.timed_out:
            _end_route(market, sent)
    if was_ignored:
        review_books(market)


def time_out(market: Market, route_id: int) -> None:
    """The quantity may yet fill away, so it can never be offered again."""
    sent = market.routes[route_id]
    sent.timed_out = True
    market.effects.routes[sent.id] = sent
    if not sent.orphaned and sent.venue not in market.self_help:
        _declare_self_help(market, sent.venue)
    market.events.append(RouteEnded(sent.id, sent.venue, "timeout"))
    order, size = market.orders[sent.order_id], sent.size - sent.filled
    order.in_flight -= size
    text = f"{sent.venue} did not answer for {size} at {dollars(sent.price)}"
    if size == order.leaves:
        order.pending_end = "cancelled", Reason.ROUTE_TIMEOUT, text
    else:
        order.quantity -= size
        market.report(order, "restated", Reason.ROUTE_TIMEOUT, f"{text}; {order.leaves} left")
    if order.pending_end and not order.in_flight:
        finish(market, order)


def _declare_self_help(market: Market, venue: str) -> None:
    market.self_help |= {venue}
    market.spreads.review_crossed()
    text = (
        f"{venue} let a route time out. Its quotes are ignored until it answers or reconnects,"
        " or the day ends"
    )
    market.events.append(Alert("self_help_declared", f"Self-help against {venue}", text))
    review_books(market)


def _may_route(side: Side) -> bool:
    return bool(side.period or side.srch_orders)


def _reached(market: Market, side: Side, opposite: Side) -> list[Order]:
    """Those of the candidates that the away quotes have size for."""
    found: list[Order] = []
    if away := opposite.best_away(market.self_help):
        levels = opposite.away
        unclaimed = sum(level.size for level in levels)
        for order in _candidates(side, away.price):
            found.append(order)
            if not any(level.returned and order.id in level.returned for level in levels):
                unclaimed -= 0 if order.post_only else order.booked
            if unclaimed <= 0:
                break
    return found


def _candidates(side: Side, away_price: int) -> Iterator[Order]:
    """The orders that may route from the book and that this price reaches, in priority."""
    for price, level in side.depth():
        if not within(away_price, price, side.sign):
            break
        if level.srch_orders or (side.period and price in side.period.prices):
            for order in level.values():
                if (order.strategy == "SRCH" or order.placement == "posted") and order.routable:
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
        if order.pending_end and not order.in_flight:
            finish(market, order)
    if bad := size - good:
        market.events.append(ErrorFill(sent.id, sent.venue, sent.series, sent.side, bad, price))


def _release(market: Market, sent: Route, size: int) -> None:
    """This much of the route no longer counts against the exchange's fresh quotes."""
    if size > 0 and not sent.orphaned:
        in_flight = market.books[sent.series].side(-sent.side).in_flight
        count_down(in_flight, (sent.venue, sent.price), size)


def _end_route(market: Market, sent: Route) -> None:
    market.timers.cancel(sent.timer)
    returned = sent.size - sent.filled
    if not returned:
        market.events.append(RouteEnded(sent.id, sent.venue, "filled"))
        return
    market.events.append(RouteEnded(sent.id, sent.venue, "partial" if sent.filled else "unfilled"))
    order = market.orders[sent.order_id]
    order.in_flight -= returned
    book = market.book(order.series)
    level = book.side(-order.side).away_quote(sent.venue)
    if level and level.price == sent.price:
        level.returned = level.returned or set()
        level.returned.add(order.id)
    market.audit(order, "returned", returned, sent.price, sent.venue)
    if not order.pending_end:
        _rework(market, book, order)
    elif not order.in_flight:
        finish(market, order)


def _rework(market: Market, book: Book, order: Order) -> None:
    """Returned quantity gets no new range (2018-16, footnote 21)."""
    halted = book.root in market.halted
    if order.displayed:
        if not halted:
            held.meet(market, book, order, order.price)
            take(market, book, order, order.price)
        if size := order.unplaced:
            add_unplaced(book, order, order.price)
            market.audit(order, "rest", size, order.price)
    elif not halted:
        work(market, book, order)
    elif _can_rest(book, order):
        rest_at_limit(market, book, order)
    else:
        end_order(
            market, order, "cancelled", Reason.HALTED, f"{book.root} was halted while it was routed"
        )


def _can_rest(book: Book, order: Order) -> bool:
    """Whether the order can go to its limit with no trade and no posting."""
    limit, own = limit_of(order, book.category), book.side(-order.side).best()
    return (
        order.strategy != "SWEEP"
        and cap_of(order, book.category) == limit
        and (own is None or not within(own, limit, order.side))
    )
