"""Turns a format 1 market into today's, as the release that wrote it left it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeVar

from msgspec import Raw, Struct, msgpack, structs

from engine.model.events import TopOfBook
from engine.model.order import Hold, Order, Route
from engine.model.settings import Changes, Rules, Setup
from engine.model.state import Conditions, Counters, MarketState, RejectedChange
from engine.model.timers import Timer
from engine.store import records
from engine.store.folder import Batch, Folder, decode, offset_of, segment_of
from engine.store.format1 import book as old_book
from engine.store.format1 import commands, events, ranges, rules, snapshot
from engine.store.format1.market import Market

_T = TypeVar("_T")
_decode_commands = msgpack.Decoder(list[tuple[int, commands.Command]]).decode


class _Snapshot(Struct):
    folder_id: str
    market: snapshot.MarketState
    ledger: Raw


class Format1:
    """The market of one segment, played forward under the rules that it was written with."""

    def __init__(self, folder: Folder, segment: int) -> None:
        self._folder, path = folder, folder.snapshot_path(segment)
        for offset, payload in list(records.scan(path)):
            stored = decode(payload, _Snapshot, path, offset)
            self.folder_id, self.gateway = stored.folder_id, stored.ledger
            self.market = snapshot.restore(stored.market)
            return
        raise records.damaged(path, len(records.HEADER), "the snapshot is missing")

    def apply(self, position: int, batch: Batch) -> list[events.Event]:
        try:
            return [
                event
                for now, command in _decode_commands(batch.commands)
                for event in rules.apply(self.market, command, now)
            ]
        except Exception as error:
            path = self._folder.journal_path(segment_of(position))
            why = f"its commands cannot be carried out ({error!r})"
            raise records.damaged(path, offset_of(position), why) from None

    def state(self) -> MarketState:
        return convert(self.market)


def convert(market: Market) -> MarketState:
    old = snapshot.save(market)
    last = Counters(**structs.asdict(old.last), migrated_at=old.last.order)
    state = MarketState(
        now=old.now,
        last=last,
        conditions=Conditions(
            setup=_same(old.setup, Setup),
            rules=_same(old.rules, Rules),
            staged=_same(old.staged, Changes),
            halted=frozenset(old.halted),
            self_help=frozenset(old.muted),
            open=True,
        ),
        orders={each.id: _order(each) for each in old.orders},
        routes={each.id: _same(each, Route) for each in old.routes},
        timers={each.id: _same(each, Timer) for each in old.timers},
        quotes={
            (firm, series): quote
            for firm, standing in old.quotes.items()
            for series, quote in standing.items()
        },
    )
    for book in market.books.values():
        _convert_book(state, last, book)
    _convert_ids(state, last, old)
    return state


def _order(old: Any) -> Order:
    kept = {name: getattr(old, name) for name in old.__struct_fields__}
    for gone in "shown", "was_held", "ignored", "closing", "trail":
        del kept[gone]
    marks = b'"rest",', b'"ATR_POSTED"', b'"REPRICED"'
    was_displayed = bool(old.shown) or any(mark in old.trail for mark in marks)
    return Order(
        **kept,
        displayed=old.shown,
        was_displayed=was_displayed,
        may_hold=not (old.was_held or was_displayed),
        pending_end=old.closing,
        audit_trail=bytes(old.trail),
    )


def _convert_book(state: MarketState, last: Counters, book: old_book.Book) -> None:
    if book.quote.seq:
        state.published[book.series] = _same(book.quote, TopOfBook)
    for hold in book.holds.values():
        state.orders[hold.order_id].hold = _same(hold, Hold)
    for side in book.bids, book.asks:
        if side.pause and (timer := state.timers[side.pause.timer]):
            timer.started = side.pause.started
        for old in _queue(side):
            order = state.orders[old.id]
            order.priority = last.priority = last.priority + 1
            if side.pause and old.id in side.pause.posted:
                order.placement = "posted"
            elif old.price != ranges.limit_of(old, book.category):
                order.placement, order.was_repriced = "repriced", True
    away = [
        [(*structs.astuple(level), level.size) for level in side.away.values()]
        for side in (book.bids, book.asks)
    ]
    if any(away):
        state.away[book.series] = Raw(msgpack.encode(away))


def _queue(side: old_book.Side) -> Iterator[Any]:
    return (order for _, level in side.depth() for order in level.values())


def _convert_ids(state: MarketState, last: Counters, old: snapshot.MarketState) -> None:
    names: defaultdict[int, list[str]] = defaultdict(list)
    for firm, used in old.client_ids.items():
        for client_id, order_id in used.items():
            if order_id:
                names[order_id].append(client_id)
            else:
                last.finished += 1
                state.rejected_changes[firm, client_id] = RejectedChange(last.finished, 0, None)
    for order in state.orders.values():
        order.other_ids = tuple(name for name in names.get(order.id, ()) if name != order.client_id)
        # Without an id in use today, it is one that the last end of day expired.
        order.day = 0 if order.id in names or order.is_quote else -1
    for order in sorted(state.orders.values(), key=lambda order: (order.day, order.id)):
        if not order.leaves and not order.is_quote:
            order.finished = last.finished = last.finished + 1


def _same(old: object, kind: type[_T]) -> _T:
    """For the structs to which fields have only been added since."""
    return msgpack.decode(msgpack.encode(old), type=kind)
