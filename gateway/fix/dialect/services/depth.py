"""What a subscriber sees of one book, and the entries that show it or bring it up to date."""

from itertools import islice
from typing import Final, NamedTuple

from engine.model.events import TopOfBook, Trade
from engine.model.market import Market
from engine.model.prices import dollars
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import field, template, utc_timestamp

BID, OFFER, TRADE = "0", "1", "2"  # MDEntryType(269)
NEW, CHANGE, DELETE = "0", "1", "2"  # MDUpdateAction(279)
_NON_FIRM, _CLOSED = "I", "B"  # QuoteCondition(276)
_PRICE_AND_SIZE = template("270=%s|271=%d|")

Levels = tuple[tuple[int, int], ...]  # each a price and its displayed size, best first
# An empty side can be non-firm too, and needs an entry to carry the flag.
_FLAG_ONLY: Final[Levels] = ((0, 0),)


class SideView(NamedTuple):
    """One side of a book. All its levels have its QuoteCondition, which is empty if it is firm."""

    entry_type: str
    condition: str
    levels: Levels


View = tuple[SideView, ...]


def view(market: Market, series: str, depth: int, entry_types: str) -> View:
    """To `depth` prices on each side that is asked for; 0 is all of them."""
    quote, book = market.quote(series), market.books.get(series)
    sides = []
    for entry_type in BID, OFFER:
        if entry_type not in entry_types:
            continue
        condition, levels = _top(quote, entry_type)
        if depth != 1 and book:
            best_first = (book.bids if entry_type == BID else book.asks).depth()
            levels = tuple((price, each.size) for price, each in islice(best_first, depth or None))
        sides.append(SideView(entry_type, condition, levels or (_FLAG_ONLY if condition else ())))
    return tuple(sides)


def snapshot_entries(current: View, entry_types: str) -> list[str]:
    return [
        field(Tag.MDEntryType, side.entry_type) + _level(price, size, side.condition)
        for side in current
        if side.entry_type in entry_types
        for price, size in side.levels
    ]


def increment_entries(before: View, current: View, instrument: str) -> list[str]:
    """A level is known by its side and price. Deletions come first, so no depth is exceeded."""
    deletions, others = [], []
    for old, new in zip(before, current, strict=True):
        if old == new:
            continue
        was, now = dict(old.levels), dict(new.levels)
        subject = field(Tag.MDEntryType, new.entry_type) + instrument
        deletions += [
            field(Tag.MDUpdateAction, DELETE) + subject + _level(price, 0, new.condition)
            for price in was
            if price not in now
        ]
        others += [
            field(Tag.MDUpdateAction, CHANGE if price in was else NEW)
            + subject
            + _level(price, size, new.condition)
            for price, size in new.levels
            if was.get(price) != size or old.condition != new.condition
        ]
    return deletions + others


def last_trade_entry(trade: Trade, time: int) -> str:
    return field(Tag.MDEntryType, TRADE) + _trade(trade.price, trade.size, time)


def trade_entry(
    action: str, trade_id: int, instrument: str, price: int, size: int, time: int
) -> str:
    return (
        field(Tag.MDUpdateAction, action)
        + field(Tag.MDEntryType, TRADE)
        + field(Tag.MDEntryID, trade_id)
        + instrument
        + _trade(price, size, time)
    )


def _top(quote: TopOfBook, entry_type: str) -> tuple[str, Levels]:
    if entry_type == BID:
        price, size, firm = quote.bid, quote.bid_size, quote.bid_firm
    else:
        price, size, firm = quote.ask, quote.ask_size, quote.ask_firm
    condition = "" if firm else _CLOSED if quote.condition == "T" else _NON_FIRM
    return condition, ((price, size),) if price else ()


def _level(price: int, size: int, condition: str) -> str:
    amounts = _PRICE_AND_SIZE % (dollars(price) if price else 0, size)
    return amounts + field(Tag.QuoteCondition, condition)


def _trade(price: int, size: int, time: int) -> str:
    day, _, clock = utc_timestamp(time).partition("-")
    return _level(price, size, "") + field(Tag.MDEntryDate, day) + field(Tag.MDEntryTime, clock)
