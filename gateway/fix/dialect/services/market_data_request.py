"""MarketDataRequest: what it asks for, and how much of that its firm gets."""

from dataclasses import dataclass, field

from engine.model.market import Market
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import Message, clip
from gateway.fix.dialect.instruments import Instrument, in_version, instrument
from gateway.fix.dialect.services.depth import BID, OFFER, TRADE, View
from gateway.fix.session.header import reversed_route

# MDReqRejReason(281)
UNKNOWN_SYMBOL, DUPLICATE_ID, INSUFFICIENT_BANDWIDTH = 0, 1, 2
_UNSUPPORTED_UPDATE_TYPE, _UNSUPPORTED_AGGREGATION, _UNSUPPORTED_ENTRY_TYPE = 6, 7, 8


class RequestRejectedError(Exception):
    """The request gets a MarketDataRequestReject, with this MDReqRejReason and Text."""

    def __init__(self, reason: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason


@dataclass(slots=True, eq=False)
class Subscription:
    """One request's interest in one series or root, and what it has been sent."""

    subject: str
    is_root: bool
    route: str
    request_id: str
    echo: str  # the client's own tags for the subject
    entry_types: str
    watched: str  # the sides in which a change sends an update
    depth: int
    incremental: bool
    sent: dict[str, View] = field(default_factory=dict)  # by series
    stale: set[str] = field(default_factory=set)  # series whose updates wait for a paced stream
    ended: bool = False


def subscriptions(message: Message, market: Market, *, full: bool) -> list[Subscription]:
    """One for each series or root. Without `full`, all are top-of-book snapshots of a series."""
    message[Tag.Symbol]  # required: the lookup raises if it is missing
    entries = message.group(Tag.NoRelatedSym, Tag.Symbol)
    given = [instrument(entry) for entry in entries]
    published = {BID, OFFER, TRADE} if full else {BID, OFFER}
    if not (entry_types := "".join(_entry_types(message) & published)):
        kinds = "bids, offers and trades" if full else "bids and offers"
        raise RequestRejectedError(_UNSUPPORTED_ENTRY_TYPE, f"UNSUPPORTED: we publish {kinds} only")
    depth, incremental = _depth_and_update_type(message) if full else (1, False)
    subjects = [
        _subject(each, entry, market, full) for each, entry in zip(given, entries, strict=True)
    ]
    route, roots = reversed_route(message), {each.root for each in given}
    return [
        Subscription(
            subject=subject,
            is_root=bool(each.root),
            route=route,
            request_id=message[Tag.MDReqID],
            echo=in_version(each.echo, message[Tag.BeginString]),
            entry_types=entry_types,
            watched=entry_types if full else BID + OFFER,
            depth=depth,
            incremental=incremental,
        )
        for subject, each in zip(subjects, given, strict=True)
        if each.root or root_of(subject) not in roots  # or its updates would come twice
    ]


def left_out(message: Message, *, full: bool) -> list[str]:
    """What the request asks for and does not get."""
    asked = _entry_types(message)
    missing = [
        f"{named(Tag.MDEntryType)}={clip(each)}" for each in sorted(asked - {BID, OFFER, TRADE})[:5]
    ]
    if full:
        return missing
    symbols = (value for tag, value in message.pairs if tag == Tag.Symbol)
    wants = {
        "depth": message.get(Tag.MarketDepth, "1") != "1",
        "increments": message.get(Tag.MDUpdateType) == "1",
        "trades": TRADE in asked,
        "a whole root": Tag.StrikePrice not in message and any(len(each) <= 6 for each in symbols),
    }
    return [name for name, wanted in wants.items() if wanted] + missing


def _entry_types(message: Message) -> set[str]:
    return {value for tag, value in message.pairs if tag == Tag.MDEntryType} or {BID, OFFER}


def _depth_and_update_type(message: Message) -> tuple[int, bool]:
    if (update_type := message.get(Tag.MDUpdateType, "0")) not in ("0", "1"):
        text = f"UNSUPPORTED: {named(Tag.MDUpdateType)} must be 0 or 1"
        raise RequestRejectedError(_UNSUPPORTED_UPDATE_TYPE, text)
    if message.get(Tag.AggregatedBook) == "N":
        text = "UNSUPPORTED: we publish one entry for each price, not for each order"
        raise RequestRejectedError(_UNSUPPORTED_AGGREGATION, text)
    return message.whole(Tag.MarketDepth) if Tag.MarketDepth in message else 1, update_type == "1"


def _subject(given: Instrument, entry: Message, market: Market, full: bool) -> str:
    narrowed = entry.get(Tag.CFICode, "O")[:2] not in ("O", "OX")
    if given.root and not narrowed and entry.get(Tag.SecurityType, "OPT") == "OPT":
        if not full and given.problem:
            text = f"{': '.join(given.problem)}; a whole root needs the option full_market_data"
            raise RequestRejectedError(UNKNOWN_SYMBOL, text)
        if given.root not in market.setup.roots:
            text = f"UNKNOWN_SERIES: root {given.root} is not listed"
            raise RequestRejectedError(UNKNOWN_SYMBOL, text)
        return given.root
    if problem := given.problem or market.unlisted(given.series):
        raise RequestRejectedError(UNKNOWN_SYMBOL, ": ".join(problem))
    return given.series
