"""Working an order: the one loop that both profiles share, and what becomes of the remainder."""

from collections.abc import Iterable

from engine.model.book import AwayLevel, Book, PostingPeriod
from engine.model.commands import BUY
from engine.model.events import FlashStarted, PeriodStarted, Routed
from engine.model.market import Market
from engine.model.order import Hold, Order, Route
from engine.model.prices import dollars, next_tick
from engine.model.reasons import Reason
from engine.rules import allocation, held, post_only
from engine.rules.lifecycle import display, end_order, reduce_displayed, remove_from_book, trade
from engine.rules.profiles import PROFILES, Wait
from engine.rules.ranges import cap_of, limit_of, set_range, within


def enter(
    market: Market, book: Book, order: Order, posted_at: int | None = None, minimum: int = 0
) -> None:
    """Give a new or replaced order its first range, and work it."""
    nbb, nbo = book.bids.national(market.self_help), book.asks.national(market.self_help)
    market.audit(order, "received", order.quantity, order.limit, nbb, nbo)
    order.ranges_used = 1
    national = nbo if order.side == BUY else nbb
    reference = PROFILES[market.rules.profile].reference(order, national, posted_at)
    if reference is None:
        order.reference = order.threshold = None
        market.audit(order, "no_range", national is None)
    else:
        set_range(market, book, order, reference, "entry" if reference == national else "rest")
    work(market, book, order, minimum)


def work(market: Market, book: Book, order: Order, minimum: int = 0) -> None:
    """Trade and route what is unplaced, up to the order's cap, and then place what is left.

    If less than `minimum` can trade here, the order is cancelled whole.
    """
    if period := (book.bids if order.side == BUY else book.asks).period:
        # The posted order keeps its priority: nobody reaches the non-firm side first (2011-105).
        posted = period.price
        if order.threshold is None or not within(order.threshold, posted, order.side):
            order.threshold = posted
            market.audit(order, "paused_side", posted)
    cap = cap_of(order, book.category)
    if order.post_only:
        post_only.cancel_if_marketable(market, book, order, cap)
    elif minimum and not _minimum_is_met(market, book, order, cap, minimum):
        text = f"the minimum quantity, {minimum}, could not trade here on arrival"
        end_order(market, order, "cancelled", Reason.NOT_FILLED, text)
    if book.holds and not order.all_or_none:
        held.meet(market, book, order, cap)
    away = None
    if not order.all_or_none or allocation.available(market, book, order, cap, order.unplaced):
        away = take(market, book, order, cap)
    if order.finished or not order.unplaced:
        return
    if away and order.routable and (wait := _wait_before_routing(market, order)):
        _hold(market, book, order, wait)
    else:
        _place_remainder(market, book, order, cap, away)


def take(market: Market, book: Book, order: Order, cap: int) -> AwayLevel | None:
    """Take the best price within the cap, again and again. Returns the away price that stops it."""
    side = order.side
    opposite = book.asks if side == BUY else book.bids
    while True:
        own = opposite.best()
        away = None
        if opposite.away and not order.sweeping:
            away = opposite.best_away(market.self_help, order.id)
        if own is not None and (away is None or within(own, away.price, side)):
            if not within(own, cap, side) or not (size := order.unplaced):
                break
            resting = next(iter(opposite.levels[own].values()))
            if resting.reserve or order.self_trade != "allow" or market.rules.allocation != "time":
                allocation.trade_at(market, book, order, own)
            else:  # the usual case, which needs none of that
                size = min(size, resting.displayed)
                reduce_displayed(market, book, resting, size)
                trade(market, order, resting, size, own)
                if order.finished:
                    break
        elif away is None or not within(away.price, cap, side) or not (size := order.unplaced):
            break
        elif not order.routable or order.hold or _wait_before_routing(market, order):
            return away
        else:
            route(market, book, order, away, min(size, away.size))
    return None


def route(market: Market, book: Book, order: Order, away: AwayLevel, size: int) -> None:
    """We assume that the route fills, so its size leaves our view at once (2011-105)."""
    opposite, venue, price = book.side(-order.side), away.venue, away.price
    away.size -= size
    opposite.allocate()
    if not away.size:
        opposite.take_away(venue)
        opposite.put_away(away)  # among the claimed
    opposite.in_flight[venue, price] = opposite.in_flight.get((venue, price), 0) + size
    order.in_flight += size
    order.may_hold = False
    route_id = market.last.route = market.last.route + 1
    timer = market.start_timer(market.rules.route_timeout_ms, "route", book.series, route_id)
    terms = venue, book.series, order.side, size, price
    sent = Route(route_id, order.id, *terms, timer.id)
    market.routes[route_id] = market.effects.routes[route_id] = sent
    market.audit(order, "route", size, price, venue)
    market.events.append(Routed(route_id, *terms, order.firm, order.client_id))


def end_period(market: Market, book: Book, sign: int) -> None:
    """The posting period has expired: every posted order steps into a new range."""
    side = book.side(sign)
    assert side.period is not None
    posted, reference = in_priority(side.period.posted.values()), side.period.price
    national = side.national(market.self_help)
    why = "step"
    if national is not None and not within(national, reference, sign):
        reference, why = national, "step_national"  # 2011-105, footnote 6
    for order in posted:
        remove_from_book(market, book, order)
    for order in posted:
        order.ranges_used += 1
        set_range(market, book, order, reference, why)
        work(market, book, order)


def in_priority(orders: Iterable[Order]) -> list[Order]:
    """Displayed orders of one side, by price and then time."""
    return sorted(orders, key=lambda order: (-order.price * order.side, order.priority))


def _minimum_is_met(market: Market, book: Book, order: Order, cap: int, minimum: int) -> bool:
    if not order.all_or_none and held.would_cancel(market, book, order, cap):
        return False
    return allocation.available(market, book, order, cap, minimum)


def _wait_before_routing(market: Market, order: Order) -> Wait | None:
    return PROFILES[market.rules.profile].wait(order, market.rules) if order.may_hold else None


def _hold(market: Market, book: Book, order: Order, wait: Wait) -> None:
    timer = market.start_timer(wait.ms, "hold", book.series, order.id)
    auction = None
    if wait.flash:
        market.last.auction += 1
        auction = f"F{market.last.auction}"
        market.events.append(
            FlashStarted(auction, book.series, order.side, order.to_show, timer.due)
        )
    order.may_hold = False
    order.hold = Hold(order.id, timer.id, auction)
    book.add_hold(order.hold)
    market.audit(order, "hold", order.unplaced, wait.ms, auction)


def _place_remainder(
    market: Market, book: Book, order: Order, cap: int, blocker: AwayLevel | None
) -> None:
    if order.immediate or order.strategy == "SWEEP":
        end_order(market, order, "cancelled", Reason.NOT_FILLED, _unfilled(order, cap, blocker))
    elif blocker:
        _reprice(market, book, order, blocker)
    elif cap == order.limit or cap == limit_of(order, book.category):
        rest_at_limit(market, book, order)
    elif ending := PROFILES[market.rules.profile].at_threshold(order, cap, market.rules):
        end_order(market, order, "cancelled", *ending)
    else:
        _post(market, book, order, cap)


def rest_at_limit(market: Market, book: Book, order: Order) -> None:
    limit, size = order.limit or limit_of(order, book.category), order.unplaced
    display(market, book, order, limit, "limit")
    if order.was_posted or order.was_repriced:
        text = f"{size} resting at the limit, {dollars(limit)}"
        market.report(order, "restated", Reason.AT_LIMIT, text, price=limit)
    else:
        market.audit(order, "rest", size, limit)


def _reprice(market: Market, book: Book, order: Order, blocker: AwayLevel) -> None:
    price = next_tick(blocker.price, -order.side, book.category)
    shows = f"{blocker.venue} shows {dollars(blocker.price)}"
    if not 0 < price <= market.setup.max_price:
        end_order(
            market, order, "cancelled", Reason.NOT_ROUTABLE, f"{shows}, with no tick behind it"
        )
        return
    display(market, book, order, price, "repriced")
    order.was_repriced = True
    text = f"resting at {dollars(price)}, because {shows} and the order may not route"
    market.report(order, "restated", Reason.REPRICED, text, price=price)


def _post(market: Market, book: Book, order: Order, threshold: int) -> None:
    side = book.side(order.side)
    if side.period is None:
        timer = market.start_timer(market.rules.posting_period_ms, "period", book.series, side.sign)
        side.period = PostingPeriod(side.sign, timer)
        market.events.append(PeriodStarted(book.series, side.sign, threshold, timer.due))
    display(market, book, order, threshold, "posted")
    side.period.add(order)
    order.was_posted = True
    text = (
        f"{order.booked} posted at threshold {dollars(threshold)}"
        f" for {max(side.period.due - market.now, 0) // 1000} ms,"
        f" range {order.ranges_used} of {market.rules.max_iterations}"
    )
    market.report(order, "restated", Reason.ATR_POSTED, text, price=threshold)


def _unfilled(order: Order, cap: int, blocker: AwayLevel | None) -> str:
    missing = f"{order.unplaced} could not trade{' in full' if order.all_or_none else ''}"
    if blocker:
        return f"{missing} without passing {dollars(blocker.price)} at {blocker.venue}"
    if cap == order.limit:
        return f"{missing} within the limit, {dollars(cap)}"
    return f"{missing} within threshold {dollars(cap)}" if cap == order.threshold else missing
