"""What holds on every stream. Each check plays one, and fails with an AssertionError."""

from collections import Counter, defaultdict

from msgspec import msgpack

from engine.model import commands as c
from engine.model import events as e
from engine.model.market import Market
from engine.rules.dispatch import apply
from engine.rules.explain import explain, orders_named
from engine.store import snapshot


def quantity_is_conserved(stream):
    """Reports add up; each fill has another side; and every open contract is in one place."""
    latest, filled = {}, Counter()
    for command, events in stream:
        bought, printed = Counter(), 0
        for event in events or ():
            if isinstance(event, e.WasReset):
                latest.clear()
            elif isinstance(event, e.Trade):
                printed += event.size
            elif isinstance(event, e.Report) and event.kind not in ("status", "rejected"):
                assert latest.get(event.order_id, event).leaves or event.order_id not in latest
                latest[event.order_id] = event
                filled[event.order_id] += event.last_size
                assert event.filled == filled[event.order_id] <= event.quantity, event
                over = event.kind in ("cancelled", "expired")
                assert event.leaves == (0 if over else event.quantity - event.filled), event
                bought[event.side] += event.last_size * (event.market == e.HOME)
        assert bought[c.BUY] == bought[c.SELL] == printed, command
        _every_contract_has_a_place(stream.market, latest)


def _every_contract_has_a_place(market, latest):
    placed = Counter()
    for book in market.books.values():
        for _, level in (*book.bids.depth(), *book.asks.depth()):
            assert level.size == sum(order.displayed for order in level.values()) > 0
            placed.update({order.id: order.displayed for order in level.values()})
        placed.update({order_id: market.orders[order_id].leaves for order_id in book.holds})
    for route in market.routes.values():
        placed[route.order_id] += 0 if route.timed_out else route.size - route.filled
    for order in market.orders.values():
        size = placed.pop(order.id, 0)
        assert 0 < size <= order.leaves if order.pending_end else size == order.leaves, order
        assert order.is_quote or latest[order.id].leaves == order.leaves, order
    assert not +placed


def no_trade_is_beyond_a_limit_or_threshold(stream):
    thresholds, sides, limits = {}, {}, {}
    for _, events in stream:
        for event in events or ():
            if isinstance(event, e.RangeSet):
                thresholds[event.order_id] = event.threshold
                sides[event.order_id] = event.series, event.side
            elif isinstance(event, e.PeriodStarted):
                # An order that is worked during the pause takes the pause's price instead.
                for order_id, threshold in thresholds.items():
                    further = (event.price - threshold) * event.side > 0
                    if further and sides[order_id] == (event.series, event.side):
                        thresholds[order_id] = event.price
            elif isinstance(event, e.Report):
                if event.kind == "replaced":
                    before = limits[event.order_id]
                    if event.price != before.price or event.quantity >= before.quantity:
                        thresholds.pop(event.order_id, None)
                if event.kind in ("accepted", "replaced"):
                    limits[event.order_id] = event
                if event.kind == "fill":
                    _within(event, event.price)
                    if event.market == e.HOME:  # a route may outlive the range it was sent in
                        _within(event, _furthest(stream.market, event, thresholds))


def _furthest(market, fill, thresholds):
    threshold = thresholds.get(fill.order_id)
    pause = market.books[fill.series].side(fill.side).period
    if threshold and pause and (pause.price - threshold) * fill.side > 0:
        return pause.price
    return threshold


def _within(fill, bound):
    assert bound is None or (bound - fill.last_price) * fill.side >= 0, fill


def no_trade_goes_through_an_away_price(stream):
    """Except for an ISO, and a price that has already returned the order unfilled."""
    for command, events in stream:
        events = events or []
        for index, trade in enumerate(events):
            if not isinstance(trade, e.Trade) or getattr(command, "auction", None):
                continue
            taker = events[index - 2]
            order = stream.market.find(taker.firm, taker.client_id)
            # Within a command away size only shrinks, so what is left was there at the trade.
            for away in stream.market.books[trade.series].side(-trade.side).away.values():
                excused = order and (order.iso or (away.venue, away.price) in order.ignored)
                if not excused and away.venue not in stream.market.self_help:
                    assert (away.price - trade.price) * trade.side >= 0, (trade, away)


def our_book_never_crosses(stream):
    for _, events in stream:
        for top in events or ():
            if isinstance(top, e.TopOfBook) and top.bid and top.ask:
                assert top.bid < top.ask, top


def _attempt(market, command, now):
    try:
        return apply(market, command, now)
    except c.RefusedError:
        return None


def the_same_commands_give_the_same_events(stream):
    """Even after the commands have been through the journal's encoding."""
    twin, decoder = Market(stream.setup), msgpack.Decoder(c.Command)
    for command, events in stream:
        assert _attempt(twin, decoder.decode(msgpack.encode(command)), stream.now) == events


def a_snapshot_changes_nothing(stream):
    """The twin is saved and restored before every command, so any loss shows sooner or later."""
    twin, decoder = Market(stream.setup), msgpack.Decoder(snapshot.MarketState)
    for command, events in stream:
        twin = snapshot.restore(decoder.decode(msgpack.encode(snapshot.save(twin))))
        assert _attempt(twin, command, stream.now) == events, command
    assert msgpack.encode(snapshot.save(twin)) == msgpack.encode(snapshot.save(stream.market))


def only_the_operator_is_ever_refused(stream):
    """Any other exception escapes, and fails the test by itself."""
    for command, events in stream:
        assert events is not None or isinstance(command, c.Halt | c.Resume | c.ChangeSettings)


def every_order_is_explained(stream):
    """Each fill and each reason code that was reported is a step of the explanation."""
    told, orders = defaultdict(list), {}
    for _, events in stream:
        orders |= stream.market.orders
        for event in events or ():
            if isinstance(event, e.Report) and event.kind != "status":
                named = orders_named(stream.market, event.client_id, event.firm)
                orders |= {order.id: order for order in named}
                if event.code or event.kind == "fill":
                    told[event.order_id].append(event.code or f"Filled {event.last_size} at")
    for order in orders.values():
        steps = explain(order)
        assert steps, order
        texts = iter(step.text for step in steps)
        assert all(any(words in text for text in texts) for words in told[order.id]), steps
