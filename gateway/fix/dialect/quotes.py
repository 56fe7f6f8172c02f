"""Market makers' Quote, MassQuote and QuoteCancel, and each version's acknowledgements.

A request's `echo` keeps what its acknowledgement needs: one character for its QuoteResponseLevel,
one for its MsgType or QuoteCancelType, and then its reversed routing ids.
"""

from collections import defaultdict

from engine.model.commands import CancelQuotes, Quote, QuoteEntry
from engine.model.events import QuoteAnswered, QuotesCancelled
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, FIX50, MalformedError, Message, field
from gateway.fix.dialect import instruments, unsupported
from gateway.fix.dialect.instruments import instrument
from gateway.fix.dialect.values import contracts, price, repeat
from gateway.fix.session.header import reversed_route, route_in
from gateway.validation import FirmOptions

_ORDERS_ONLY = Reason.UNSUPPORTED, "this firm may send orders only"
_SIDES = (Tag.BidPx, Tag.BidSize, Tag.DefBidSize), (Tag.OfferPx, Tag.OfferSize, Tag.DefOfferSize)
_SINGLE_TAGS = frozenset(
    {*instruments.TAGS, Tag.QuoteID, *(tag for side in _SIDES for tag in side)}
)
_ACCEPTED, _REJECTED = "0", "5"
# QuoteRejectReason(300) and QuoteEntryRejectReason(368). FIX 4.2 has no "other".
_REASONS = {
    Reason.UNKNOWN_SERIES: 1,
    Reason.EXPIRED_SERIES: 1,
    Reason.HALTED: 2,
    Reason.BAD_QUANTITY: 3,
    Reason.CROSSED_QUOTE: 7,
    Reason.BAD_PRICE: 8,
}
_NOT_AUTHORIZED = 9


def quote(firm: str, options: FirmOptions, message: Message) -> Quote:
    message.once(_SINGLE_TAGS)
    return _request(firm, options, message, [_entry(message, message, options, ("", ""))])


def mass_quote(firm: str, options: FirmOptions, message: Message) -> Quote:
    message[Tag.NoQuoteSets]  # required: the lookup raises if it is missing
    entries = []
    for quote_set in message.group(Tag.NoQuoteSets, Tag.QuoteSetID):
        # A set's own QuoteSetValidUntilTime holds for each of its entries.
        until = [pair for pair in quote_set.pairs if pair[0] == Tag.QuoteSetValidUntilTime]
        for entry in quote_set.group(Tag.NoQuoteEntries, Tag.QuoteEntryID):
            entry.update(until)
            entry.pairs += until
            label = quote_set[Tag.QuoteSetID], entry[Tag.QuoteEntryID]
            if Tag.UnderlyingSymbol in quote_set:
                entry.setdefault(Tag.Symbol, quote_set[Tag.UnderlyingSymbol])
            try:
                entry.once(_SINGLE_TAGS)
                entries.append(_entry(entry, message, options, label))
            except MalformedError as error:  # one bad entry does not stop the others
                problem = _code_for(error.tag), str(error)
                entries.append(QuoteEntry("", None, 0, None, 0, "", label, problem))
    return _request(firm, options, message, entries)


def cancel_quotes(firm: str, _: FirmOptions, message: Message) -> CancelQuotes:
    optional = message[Tag.BeginString] == FIX50
    quote_id = message.get(Tag.QuoteID, "") if optional else message[Tag.QuoteID]
    kind = message.choice(Tag.QuoteCancelType, "1234")
    echo = f"{_response_level(message)}{kind}{reversed_route(message)}"
    if kind in "24":  # every quote here is of one security type
        return CancelQuotes(firm, quote_id, None, echo, repeat=repeat(message))
    message.pop(Tag.NoQuoteEntries, None)
    if kind == "3" and Tag.UnderlyingSymbol in message:
        roots = tuple(value for tag, value in message.pairs if tag == Tag.UnderlyingSymbol)
        return CancelQuotes(firm, quote_id, roots, echo, repeat=repeat(message))
    message[Tag.Symbol]  # required
    given = [instrument(entry) for entry in message.group(Tag.NoQuoteEntries, Tag.Symbol)]
    problem = next((each.problem for each in given if each.problem and not each.root), None)
    scopes = (each.root or (each.series[:-15] if kind == "3" else each.series) for each in given)
    return CancelQuotes(firm, quote_id, tuple(filter(None, scopes)), echo, problem, repeat(message))


def acknowledgement(event: QuoteAnswered, version: str) -> tuple[str, str] | None:
    request = event.request
    level, kind, route = request.echo[0], request.echo[1], request.echo[2:]
    refused = [(e, p) for e, p in zip(request.entries, event.problems, strict=True) if p]
    if not _is_acknowledged(level, rejected=bool(refused)):
        return None
    all_refused = bool(refused) and len(refused) == len(request.entries)
    body = route + field(Tag.QuoteID, request.quote_id)
    body += field(Tag.QuoteStatus, _REJECTED if all_refused else _ACCEPTED)
    body += field(Tag.Text, "; ".join(_text(entry, problem) for entry, problem in refused[:10]))
    if kind == "S" and version != FIX42:
        echo = request.entries[0].echo
        return "AI", body + echo[len(route_in(echo)) :]
    if all_refused:
        body += field(Tag.QuoteRejectReason, _reason(refused[0][1]))
    return "b", body + (_rejected_sets(refused) if kind == "i" and refused else "")


def cancellation(event: QuotesCancelled, version: str) -> tuple[str, str] | None:
    request, problem = event.request, event.problem
    level, kind, route = request.echo[0], request.echo[1], request.echo[2:]
    if not _is_acknowledged(level, rejected=bool(problem)):
        return None
    body = route + field(Tag.QuoteID, request.quote_id)
    body += field(Tag.QuoteStatus, _REJECTED if problem else kind)
    body += field(Tag.Text, ": ".join(problem) if problem else f"{event.count} withdrawn")
    if version == FIX42:
        return "b", body + field(Tag.QuoteRejectReason, problem and _reason(problem))
    scopes = request.scopes or ()
    return "AI", body + field(Tag.Symbol, scopes[0] if len(scopes) == 1 else "[N/A]")


def _request(firm: str, options: FirmOptions, message: Message, entries: list[QuoteEntry]) -> Quote:
    returns = options.return_after_first
    if Tag.ReturnAfterFirstRange in message:
        returns = message.choice(Tag.ReturnAfterFirstRange, "YN") == "Y"
    echo = f"{_response_level(message)}{message[Tag.MsgType]}{reversed_route(message)}"
    return Quote(
        firm=firm,
        quote_id=message[Tag.QuoteID],
        entries=tuple(entries),
        return_after_first=returns,
        echo=echo,
        repeat=repeat(message),
        self_trade=options.self_trade,
    )


def _entry(
    entry: Message, message: Message, options: FirmOptions, label: tuple[str, str]
) -> QuoteEntry:
    given = instrument(entry)
    (bid, bid_size, bad_bid), (ask, ask_size, bad_ask) = (_side(entry, message, *s) for s in _SIDES)
    problem = (
        (_ORDERS_ONLY if options.orders_only else None)
        or unsupported.in_quote(entry, names_series=bool(given.series))
        or given.problem
        or bad_bid
        or bad_ask
    )
    echo = reversed_route(message) + given.echo
    return QuoteEntry(given.series, bid, bid_size, ask, ask_size, echo, label, problem)


def _side(
    entry: Message, message: Message, price_tag: str, size_tag: str, default_tag: str
) -> tuple[int | None, int, Problem | None]:
    cents = price(price_tag, entry.get(price_tag, "0"), least=0)
    text = entry.get(size_tag) or (message.get(default_tag) if cents else "0")
    if text is None:
        return None, 0, (Reason.BAD_QUANTITY, f"{named(price_tag)} has no {named(size_tag)}")
    size = contracts(size_tag, text, least=0)
    if isinstance(cents, tuple):
        return None, 0, cents
    if isinstance(size, tuple):
        return None, 0, size
    return cents or None, size, None


def _response_level(message: Message) -> str:
    """With no QuoteResponseLevel everything is acknowledged, since silence helps no tester."""
    given = Tag.QuoteResponseLevel in message
    return message.choice(Tag.QuoteResponseLevel, "012") if given else "2"


def _is_acknowledged(level: str, *, rejected: bool) -> bool:
    return level == "2" or (level == "1" and rejected)


def _code_for(tag: str) -> Reason:
    if tag in (Tag.BidPx, Tag.OfferPx):
        return Reason.BAD_PRICE
    return Reason.BAD_QUANTITY if tag in (Tag.BidSize, Tag.OfferSize) else Reason.UNKNOWN_SERIES


def _reason(problem: Problem) -> int:
    return _REASONS.get(problem[0], _NOT_AUTHORIZED)


def _text(entry: QuoteEntry, problem: Problem) -> str:
    return ": ".join(problem) + (f" (entry {entry.label[1]})" if entry.label[1] else "")


def _rejected_sets(refused: list[tuple[QuoteEntry, Problem]]) -> str:
    sets: defaultdict[str, list[str]] = defaultdict(list)
    for entry, problem in refused:
        reason = field(Tag.QuoteEntryRejectReason, _reason(problem))
        sets[entry.label[0]].append(field(Tag.QuoteEntryID, entry.label[1]) + reason)
    return field(Tag.NoQuoteSets, len(sets)) + "".join(
        field(Tag.QuoteSetID, set_id) + field(Tag.NoQuoteEntries, len(entries)) + "".join(entries)
        for set_id, entries in sets.items()
    )
