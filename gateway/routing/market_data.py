"""Quotes on a session with an away exchange: reading its own, and sending ours if it asks."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import count, islice

from engine.model.commands import AwayQuote
from engine.model.market import Market
from engine.model.prices import dollars
from engine.model.series import unpadded
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import BAD_VALUE, MalformedError, Message, field, parse, template
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.values import contracts, price

EVERY_SERIES = "*"
SUBSCRIBE = template("262=%s|263=1|264=1|265=0|267=2|269=0|269=1|146=1|55=*|")
# A simulated exchange then sends its whole market in a few large messages, several times faster.
SUBSCRIBE_TO_INCREMENTS = SUBSCRIBE.replace("265=0", "265=1")
# A QuoteRequest, by which a simulated exchange asks for the prices that it should show.
REQUEST_INDICATIVE_QUOTES = template("131=prices|146=1|55=*|537=0|")

_SNAPSHOT = template("262=%s|55=%s|268=%d|%s")
_ENTRY = template("269=%d|270=%s|271=%d|")
_INCREMENT = template("279=%d|269=%d|55=%s|270=%s|271=%d|")
_INCREMENT_PAIR = re.compile(
    template(r"279=[02]|269=0|55=([^|]+)|270=([^|]+)|271=([^|]+)|")
    + template(r"279=[02]|269=1|55=\1|270=([^|]+)|271=([^|]+)|")
)
# A snapshot's entries, when they are a firm bid and offer at most, with nothing more to them.
_PLAIN_SIDES = re.compile(
    template(r"(?:269=0|270=([0-9.]{1,12})|271=([0-9]{1,9})|)?")
    + template(r"(?:269=1|270=([0-9.]{1,12})|271=([0-9]{1,9})|)?")
)
_ENTRIES = "entries"  # no tag: the part of a message that `parse_apart` has not parsed
SERIES_AN_INCREMENT = 40  # few enough that a turn of such messages holds nobody up
_MASS_QUOTE = template("131=%s|117=%d|537=0|296=1|302=1|304=%d|295=%d|")
_QUOTE_ENTRY = template("299=%d|55=%s|132=%s|133=%s|134=%d|135=%d|")
_ENTRIES_A_MESSAGE = 100
_AT_ONCE = 2000  # quotes sent on a subscription; any others follow at the pace of updates
_UPDATES_A_TICK = 25  # so that a flood of orders pays next to nothing for them

Top = tuple[int, int] | None  # a price and its size
Sides = tuple[Top, Top]  # a bid and an offer


def read_quote(message: Message) -> Sides:
    """The bid and the offer of a MarketDataSnapshotFullRefresh."""
    if _ENTRIES in message and (plain := _PLAIN_SIDES.fullmatch(message[_ENTRIES])):
        return _plain_top(plain[1], plain[2]), _plain_top(plain[3], plain[4])
    best: dict[str, Top] = {}
    for entry in message.group(Tag.NoMDEntries, Tag.MDEntryType):
        kind = entry[Tag.MDEntryType]
        # A side that is not firm, or closed, is not protected and cannot be routed to.
        if kind in ("0", "1") and not {"B", "I"} & set(entry.get(Tag.QuoteCondition, "")):
            best[kind] = best.get(kind) or _top(entry, Tag.MDEntryPx, Tag.MDEntrySize)
    return best.get("0"), best.get("1")


def read_indicative_quotes(message: Message) -> dict[str, Sides]:
    """The entries of a MassQuote, by series."""
    return {
        series: (_top(entry, Tag.BidPx, Tag.BidSize), _top(entry, Tag.OfferPx, Tag.OfferSize))
        for entry in message.group(Tag.NoQuoteEntries, Tag.QuoteEntryID)
        if (series := instrument(entry).series)
    }


def snapshot(request_id: str, series: str, bid: Top, ask: Top) -> str:
    """The body of a MarketDataSnapshotFullRefresh."""
    entries = _ENTRY % (0, dollars(bid[0]), bid[1]) if bid else ""
    entries += _ENTRY % (1, dollars(ask[0]), ask[1]) if ask else ""
    return _SNAPSHOT % (request_id, series, bool(bid) + bool(ask), entries)


def increments(request_id: str, quotes: Mapping[str, Sides]) -> Iterator[str]:
    """Bodies of MarketDataIncrementalRefresh, with a bid and then an offer for each series."""
    remaining = iter(quotes.items())
    while some := list(islice(remaining, SERIES_AN_INCREMENT)):
        entries = [
            _INCREMENT % (0, kind, series, dollars(top[0]), top[1])
            if top
            else _INCREMENT % (2, kind, series, "0", 0)
            for series, sides in some
            for kind, top in enumerate(sides)
        ]
        yield (
            field(Tag.MDReqID, request_id) + field(Tag.NoMDEntries, len(entries)) + "".join(entries)
        )


def parse_apart(raw: bytes) -> Message:
    """As `parse`, but market data entries in the usual form are set aside, to be read faster."""
    head, start = raw[:32], 0
    if b"\x0135=X\x01" in head:
        start = raw.find(b"\x01279=") + 1
    elif b"\x0135=W\x01" in head:
        start = raw.find(b"\x01269=") + 1
    if not start:
        return parse(raw)
    end = raw.rindex(b"\x0110=") + 1
    message, entries = parse(raw[:start] + raw[end:]), raw[start:end].decode("latin-1")
    if message.get(Tag.MsgType) != "X" and not (
        _PLAIN_SIDES.fullmatch(entries)
        and message.get(Tag.NoMDEntries) == str(entries.count("269="))
    ):
        return parse(raw)
    message[_ENTRIES] = entries
    return message


def read_increments(message: Message, venue: str, market: Market) -> list[AwayQuote]:
    """Reads just what `increments` writes."""
    count, entries = message.whole(Tag.NoMDEntries), message.get(_ENTRIES, "")
    if 2 * len(pairs := _INCREMENT_PAIR.findall(entries)) != count:
        raise MalformedError(Tag.NoMDEntries, BAD_VALUE, "must count bids, each with its offer")
    books = market.books
    try:
        return [
            AwayQuote(
                venue,
                books[symbol].series if symbol in books else unpadded(symbol),
                _price(bid),
                _size(bid_size),
                _price(ask),
                _size(ask_size),
            )
            for symbol, bid, bid_size, ask, ask_size in pairs
        ]
    except ValueError:
        raise MalformedError(Tag.Symbol, BAD_VALUE, "is not a series") from None


@lru_cache(maxsize=1 << 16)
def _price(text: str) -> int | None:
    return in_range(Tag.MDEntryPx, price(Tag.MDEntryPx, text, 0)) or None


@lru_cache(maxsize=1 << 12)
def _size(text: str) -> int:
    return in_range(Tag.MDEntrySize, contracts(Tag.MDEntrySize, text, 0))


def _plain_top(price_text: str | None, size_text: str) -> Top:
    if price_text and (size := _size(size_text)) and (cents := _price(price_text)):
        return cents, size
    return None


def requested_series(message: Message) -> list[str]:
    """Those that a MarketDataRequest names, EVERY_SERIES among them."""
    wanted = [
        EVERY_SERIES if entry[Tag.Symbol] == EVERY_SERIES else instrument(entry).series
        for entry in message.group(Tag.NoRelatedSym, Tag.Symbol)
    ]
    if not all(wanted):
        raise MalformedError(Tag.Symbol, BAD_VALUE, "is not a series, or * for all")
    return wanted


def in_range(tag: str, value: int | tuple[str, str]) -> int:
    if isinstance(value, tuple):
        raise MalformedError(tag, BAD_VALUE, "is out of range")
    return value


def _top(entry: Message, price_tag: str, size_tag: str) -> Top:
    size = in_range(size_tag, contracts(size_tag, entry[size_tag], 0))
    cents = size and in_range(price_tag, price(price_tag, entry[price_tag], 0))
    return (cents, size) if cents else None


def _locks(bid: int | None, ask: int | None) -> bool:
    return bool(bid and ask and bid >= ask)


class QuoteFeed:
    """What an away exchange may ask for: our best bid and offer, and prices for it to show."""

    def __init__(self, market: Market, send: Callable[[str, str], object]) -> None:
        self._market, self._send = market, send
        self._subscriptions: dict[str, str] = {}  # MDReqID by series
        self.unsent: dict[str, str] = {}  # the same, for quotes that have changed
        self.quote_request_id = ""  # set once it has asked for indicative quotes
        self._quote_ids = count(1)

    def request(self, message: Message) -> None:
        request_id, kind = message[Tag.MDReqID], message.choice(Tag.SubscriptionRequestType, "012")
        if kind == "2":
            self._subscriptions = {s: i for s, i in self._subscriptions.items() if i != request_id}
            self.unsent = {s: i for s, i in self.unsent.items() if i != request_id}
            return
        for wanted in requested_series(message):
            if kind == "1":
                self._subscriptions[wanted] = request_id
            if wanted == EVERY_SERIES:
                books = self._market.books.values()
                quoted = (book.series for book in books if book.quote.bid or book.quote.ask)
                self.unsent |= dict.fromkeys(quoted, request_id)
                self.send_updates(_AT_ONCE)
            else:
                self._publish(request_id, wanted)

    def changed(self, series: str) -> None:
        if request_id := self._subscriptions.get(EVERY_SERIES) or self._subscriptions.get(series):
            self.unsent[series] = request_id

    def send_updates(self, most: int = _UPDATES_A_TICK) -> None:
        for series, request_id in list(islice(self.unsent.items(), most)):
            self._publish(request_id, series)

    def send_if_locked(self, theirs: AwayQuote) -> None:
        """A quote that locks or crosses ours was made without it, so ours jumps the queue."""
        if request_id := self.unsent.get(theirs.series):
            ours = self._market.quote(theirs.series)
            if _locks(ours.bid, theirs.ask) or _locks(theirs.bid, ours.ask):
                self._publish(request_id, theirs.series)

    def send_indicative(self, quotes: Mapping[str, Sides]) -> None:
        """Our own quote in each series goes first, so that the exchange can keep clear of it."""
        if not self.quote_request_id:
            return
        remaining = iter(quotes.items())
        while some := list(islice(remaining, _ENTRIES_A_MESSAGE)):
            body = _MASS_QUOTE % (
                self.quote_request_id,
                next(self._quote_ids),
                len(some),
                len(some),
            )
            for number, (series, sides) in enumerate(some, 1):
                if request_id := self.unsent.get(series):
                    self._publish(request_id, series)
                (bid, bid_size), (ask, ask_size) = (side or (0, 0) for side in sides)
                body += _QUOTE_ENTRY % (
                    number,
                    series,
                    dollars(bid),
                    dollars(ask),
                    bid_size,
                    ask_size,
                )
            self._send("i", body)

    def _publish(self, request_id: str, series: str) -> None:
        self.unsent.pop(series, None)
        ours = self._market.quote(series)
        bid = (ours.bid, ours.bid_size) if ours.bid else None
        ask = (ours.ask, ours.ask_size) if ours.ask else None
        self._send("W", snapshot(request_id, series, bid, ask))
