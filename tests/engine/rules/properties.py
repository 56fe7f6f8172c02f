"""What holds on every stream. Each check plays one, and fails with an AssertionError."""

from collections import Counter, defaultdict

from msgspec import msgpack

from engine.model import commands as c
from engine.model import events as e
from engine.model.book import Book
from engine.model.market import Market
from engine.model.state import MarketState
from engine.rules.dispatch import apply
from engine.rules.explain import explain, orders_named
from engine.store import snapshot
from tests.engine.store.pictures import picture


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
            placed.update({order.id: order.booked for order in level.values()})
        placed.update({order_id: market.orders[order_id].leaves for order_id in book.holds})
        placed.update({order.id: order.leaves for *_, order in book.stops})
    for route in market.routes.values():
        placed[route.order_id] += 0 if route.timed_out else route.size - route.filled
    for order in market.orders.values():
        size = placed.pop(order.id, 0)
        assert 0 < size <= order.leaves if order.pending_end else size == order.leaves, order
        assert order.is_quote or latest[order.id].leaves == order.leaves, order
    assert not +placed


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
    twin, decoder = Market(stream.setup), msgpack.Decoder(MarketState)
    for command, events in stream:
        books = twin.books.values()
        twin = snapshot.restore(decoder.decode(msgpack.encode(snapshot.save(twin))))
        for book in books:  # one that has never held anything is not stored, but a halt shows it
            twin.books.setdefault(book.series, Book(book.series, book.category))
        said = _attempt(twin, command, stream.now)
        # A reset empties the series' quotes in no particular order.
        assert said == events or isinstance(command, c.Reset), command
    assert picture(twin) == picture(stream.market)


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
                if event.code == "DUPLICATE_ORDER":
                    told[event.order_id].append("rejected as a duplicate")
                elif event.code or event.kind == "fill":
                    told[event.order_id].append(event.code or f"Filled {event.last_size} at")
    for order in orders.values():
        steps = explain(order)
        assert steps, order
        texts = iter(step.text for step in steps)
        assert all(any(words in text for text in texts) for words in told[order.id]), steps
