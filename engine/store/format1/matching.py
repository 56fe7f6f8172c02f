"""Working an order: the one loop that both profiles share, and what becomes of the remainder."""

from .book import AwayLevel, Book, Pause
from .commands import BUY
from .events import FlashStarted, PeriodStarted, Routed
from .lifecycle import close, trade, unshow
from .market import Market
from .order import Hold, Order, Route
from .prices import dollars, next_tick
from .profiles import Wait
from .ranges import cap_of, limit_of, set_range, within


def enter(market: Market, book: Book, order: Order, rested_at: int | None = None) -> None:
    """Give a new or replaced order its first range, and work it."""
    nbb, nbo = book.bids.national(market.muted), book.asks.national(market.muted)
    market.note(order, "received", order.quantity, order.limit, nbb, nbo)
    order.ranges_used = 1
    national = nbo if order.side == BUY else nbb
    reference = market.profile.reference(order, national, rested_at)
    if not book.side(order.side).pause:  # a pause gives it a threshold instead
        if reference is None:
            market.note(order, "no_range", national is None)
        else:
            set_range(market, book, order, reference, "entry" if reference == national else "rest")
    work(market, book, order)


def work(market: Market, book: Book, order: Order) -> None:
    pause = book.side(order.side).pause
    if pause and order.threshold != pause.price:
        # The posted order keeps its priority: nobody reaches the non-firm side first (2011-105).
        order.threshold = pause.price
        market.note(order, "paused_side", pause.price)
    cap = cap_of(order, book.category)
    away = None
    if not order.all_or_none or _available(market, book, order, cap):
        away = take(market, book, order, cap)
    if not order.loose:
        return
    if away and order.routable and (wait := wait_before_routing(market, order)):
        hold(market, book, order, wait)
    else:
        _place_remainder(market, book, order, cap, away)


def take(market: Market, book: Book, order: Order, cap: int) -> AwayLevel | None:
    """Take the best price within the cap, again and again. Returns the away price that stops it."""
    side, opposite = order.side, book.side(-order.side)
    while size := order.loose:
        own = opposite.best()
        away = None
        if opposite.away and not order.iso:
            away = opposite.best_away(market.muted, order.ignored)
        if own is not None and (away is None or within(own, away.price, side)):
            if not within(own, cap, side):
                break
            resting = next(iter(opposite.levels[own].values()))
            size = min(size, resting.shown)
            unshow(market, book, resting, size)
            trade(market, order, resting, size, own)
        elif away is None or not within(away.price, cap, side):
            break
        elif not order.routable or wait_before_routing(market, order):
            return away
        else:
            route(market, book, order, away, min(size, away.size))
    return None


def route(market: Market, book: Book, order: Order, away: AwayLevel, size: int) -> None:
    """We assume that the route fills, so its size leaves our view at once (2011-105)."""
    opposite, venue = book.side(-order.side), away.venue
    away.size -= size
    if not away.size:
        del opposite.away[venue]
    opposite.in_flight[venue] = opposite.in_flight.get(venue, 0) + size
    order.in_flight += size
    order.was_held = True  # only the first route waits
    route_id = market.last.route = market.last.route + 1
    timer = market.start_timer(market.rules.route_timeout_ms, "route", book.series, route_id)
    terms = venue, book.series, order.side, size, away.price
    market.routes[route_id] = Route(route_id, order.id, *terms, timer.id)
    market.note(order, "route", size, away.price, venue)
    market.events.append(Routed(route_id, *terms, order.firm, order.client_id))


def wait_before_routing(market: Market, order: Order) -> Wait | None:
    return None if order.was_held else market.profile.wait(order, market.rules)


def hold(market: Market, book: Book, order: Order, wait: Wait) -> None:
    order.was_held = True
    timer = market.start_timer(wait.ms, "hold", book.series, order.id)
    auction = None
    if wait.flash:
        market.last.auction += 1
        auction = f"F{market.last.auction}"
        market.events.append(FlashStarted(auction, book.series, order.side, order.loose, timer.due))
    book.holds[order.id] = Hold(order.id, timer.id, auction)
    market.note(order, "hold", order.loose, wait.ms, auction)


def end_period(market: Market, book: Book, sign: int) -> None:
    """The posting period has expired: every posted order steps into a new range."""
    side = book.side(sign)
    assert side.pause is not None
    posted, reference = list(side.pause.posted.values()), side.pause.price
    national = side.national(market.muted)
    why = "step"
    if national is not None and not within(national, reference, sign):
        reference, why = national, "step_national"  # 2011-105, footnote 6
    for order in posted:
        unshow(market, book, order, order.shown)
    for order in posted:
        order.ranges_used += 1
        set_range(market, book, order, reference, why)
        work(market, book, order)


def _available(market: Market, book: Book, order: Order, cap: int) -> bool:
    """Whether our own book can fill all of the order without trading through an away price."""
    opposite, wanted = book.side(-order.side), order.loose
    away = None if order.iso else opposite.best_away(market.muted)
    if away and within(away.price, cap, order.side):
        cap = away.price
    for price, level in opposite.depth():
        if wanted <= 0 or not within(price, cap, order.side):
            break
        wanted -= level.size
    return wanted <= 0


def _place_remainder(
    market: Market, book: Book, order: Order, cap: int, blocker: AwayLevel | None
) -> None:
    if order.immediate or order.strategy == "SWEEP":
        close(market, order, "cancelled", "NOT_FILLED", _unfilled(order, cap, blocker))
    elif blocker:
        _reprice(market, book, order, blocker)
    elif cap == limit_of(order, book.category):
        rest_at_limit(market, book, order)
    elif ending := market.profile.at_threshold(order, cap, market.rules):
        close(market, order, "cancelled", *ending)
    else:
        _post(market, book, order, cap)


def rest_at_limit(market: Market, book: Book, order: Order) -> None:
    limit, size = limit_of(order, book.category), order.loose
    book.side(order.side).add(order, limit, size)
    if order.was_posted:
        text = f"{size} resting at the limit, {dollars(limit)}"
        market.report(order, "restated", "AT_LIMIT", text, price=limit)
    else:
        market.note(order, "rest", size, limit)


def _reprice(market: Market, book: Book, order: Order, blocker: AwayLevel) -> None:
    price = next_tick(blocker.price, -order.side, book.category)
    shows = f"{blocker.venue} shows {dollars(blocker.price)}"
    if not 0 < price <= market.setup.max_price:
        close(market, order, "cancelled", "NOT_ROUTABLE", f"{shows}, with no tick behind it")
        return
    book.side(order.side).add(order, price, order.loose)
    text = f"resting at {dollars(price)}, because {shows} and the order may not route"
    market.report(order, "restated", "REPRICED", text, price=price)


def _post(market: Market, book: Book, order: Order, threshold: int) -> None:
    side = book.side(order.side)
    if side.pause is None:
        timer = market.start_timer(market.rules.posting_period_ms, "period", book.series, side.sign)
        side.pause = Pause(threshold, timer.id, market.now, timer.due)
        market.events.append(PeriodStarted(book.series, side.sign, threshold, timer.due))
    side.pause.posted[order.id] = order
    side.add(order, threshold, order.loose)
    order.was_posted = True
    text = (
        f"{order.shown} posted at threshold {dollars(threshold)}"
        f" for {max(side.pause.due - market.now, 0) // 1000} ms,"
        f" range {order.ranges_used} of {market.rules.max_iterations}"
    )
    market.report(order, "restated", "ATR_POSTED", text, price=threshold)


def _unfilled(order: Order, cap: int, blocker: AwayLevel | None) -> str:
    missing = f"{order.loose} could not trade{' in full' if order.all_or_none else ''}"
    if blocker:
        return f"{missing} without passing {dollars(blocker.price)} at {blocker.venue}"
    if cap == order.limit:
        return f"{missing} within the limit, {dollars(cap)}"
    return f"{missing} within threshold {dollars(cap)}" if cap == order.threshold else missing
