"""All that a market holds, as plain values. It walks the objects, so new state cannot be missed."""

from msgspec import Struct, msgpack

from engine.model.book import Book
from engine.model.level import Level
from engine.model.spread_book import SpreadBook
from engine.model.state import MarketState

# Not stored: work in hand, indexes of an index, and away quotes, which a start asks for afresh.
_PASSING = {"events", "effects", "changed_books", "stored_conditions", "changed", "_heap"}
_PASSING |= {"discards", "unsearched"}
_PASSING |= {"bulk_end", "bulk_progress", "books_to_publish", "books_to_prune"}
_PASSING |= {"last_changed", "last_audited", "losses", "lost_venue", "lost_venues"}
_AWAY = {"away", "claimed", "_best_away"}
_IN_ORDER = {"orders", "finished", "holds", "rejected_changes"}


def picture(thing, name=""):
    if isinstance(thing, Struct):
        return msgpack.encode(thing, order="sorted")
    if isinstance(thing, Level):
        return list(thing), thing.size, thing.srch_orders
    if isinstance(thing, SpreadBook):  # its triggers only say when to look at these queues
        levels = {(u, bid): row for u, q in thing.queues.items() for bid, row in q.levels.items()}
        rows = {
            key: [i for i, o in row.items() if not o.pending_end] for key, row in levels.items()
        }
        return {key: row for key, row in rows.items() if row}
    if isinstance(thing, dict):
        rows = {key: picture(row) for key, row in thing.items() if not _is_blank(row)}
        return list(rows.items()) if name in _IN_ORDER else rows
    if isinstance(thing, list | tuple):
        return [picture(each) for each in thing]
    if type(thing).__module__.startswith("engine."):
        names = set(getattr(thing, "__slots__", None) or vars(thing)) - _PASSING - _AWAY
        return {each: picture(getattr(thing, each), each) for each in names}
    return thing


def _is_blank(row):
    if isinstance(row, Book):
        return picture(row) == picture(Book(row.series, row.category))
    return isinstance(row, dict) and not row


def stored(state):
    """A copy that has been through the journal's encoding."""
    return msgpack.decode(msgpack.encode(state), type=MarketState)
