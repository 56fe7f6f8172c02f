"""What a firm sends: words turned into tags."""

from collections.abc import Mapping

from atrex.certify.scenario import spreads
from atrex.certify.scenario.expiry import expiry
from atrex.certify.scenario.tokens import Pairs, Words
from gateway.fix.codec.tags import Tag, named

SIDES = {"buy": "1", "sell": "2"}
TIMES_IN_FORCE = {"DAY": "0", "GTC": "1", "IOC": "3", "FOK": "4", "GTD": "6"}
_INSTRUCTIONS = {"AON": "G", "ISO": "f", "post-only": "6"}
FIGURES = {"stop": Tag.StopPx, "minimum": Tag.MinQty, "show": Tag.MaxFloor}
_PRICE = r"-?([0-9]*\.)?[0-9]+"
_STRATEGIES = ("DNR", "SEEK", "FIND", "SRCH", "SWEEP")
_FLAGS = {
    "non-customer": (Tag.CustomerOrFirm, "1"),
    "return-after-first": (Tag.ReturnAfterFirstRange, "Y"),
    "skip-flash": (Tag.FlashOptOut, "Y"),
}
REQUEST_KINDS = (*SIDES, "cancel quotes", "cancel", "replace", "status", "quote", "subscribe")
# The session writes these, so a line pasted from a log can be sent as it stands.
SESSION_TAGS = frozenset(
    (
        Tag.BeginString,
        Tag.BodyLength,
        Tag.CheckSum,
        Tag.MsgSeqNum,
        Tag.SenderCompID,
        Tag.TargetCompID,
        Tag.SendingTime,
    )
)
_NOT_COPIED = (Tag.ClOrdID, Tag.OrigClOrdID, Tag.OrdType, Tag.Price, Tag.PossResend, Tag.QuoteID)
_RELATIVE = (Tag.ExpireDate, Tag.ExpireTime)  # a later step would work out another value


def request(
    words: Words, version: str, series: str, default_id: str, earlier: Mapping[str, Pairs]
) -> Pairs:
    """`earlier` is what the firm has sent, by ClOrdID: a change takes its terms from there."""
    if not words:
        words.end(tags=True)
        pairs = [(tag, value) for tag, value in words.tags if tag not in SESSION_TAGS]
        if not dict(pairs).get(Tag.MsgType):
            raise words.error(f"a message in tags needs {named(Tag.MsgType)}")
        return pairs
    name = words.label(REQUEST_KINDS) or default_id
    legs: Pairs = []
    match kind := words.one_of(*REQUEST_KINDS):
        case "buy" | "sell":
            fields = {Tag.MsgType: "D", Tag.ClOrdID: name, Tag.HandlInst: "1", Tag.Symbol: series}
            fields |= {Tag.Side: SIDES[kind], Tag.TransactTime: "$now"} | _quantity(words)
            if words.take("spread"):
                legs = spreads.legs(words, series)
                fields |= {Tag.MsgType: "AB", Tag.Symbol: spreads.root(legs)}
            fields = _typed(fields | _terms(words, version))
        case "cancel" | "replace" | "status":
            fields = _change(words, kind, version, series, name, earlier)
            if fields[Tag.MsgType] == "AC":
                original = earlier[fields[Tag.OrigClOrdID]]
                legs = [(tag, value) for tag, value in original if tag in spreads.LEG_TAGS]
        case "quote":
            (bid_size, bid), (size, offer) = words.sides()
            fields = {Tag.MsgType: "S", Tag.QuoteID: name, Tag.Symbol: series}
            fields |= {Tag.BidPx: bid, Tag.BidSize: str(bid_size)} if bid else {}
            fields |= {Tag.OfferPx: offer, Tag.OfferSize: str(size)} if offer else {}
            fields |= [_FLAGS[word]] if (word := words.take("return-after-first")) else []
        case "cancel quotes":
            fields = {Tag.MsgType: "Z", Tag.QuoteID: name, Tag.QuoteCancelType: "4"}
        case _:
            words.end()
            head = [(Tag.MsgType, "V"), (Tag.MDReqID, name), (Tag.SubscriptionRequestType, "1")]
            head += [(Tag.MarketDepth, "1"), (Tag.MDUpdateType, "0"), (Tag.NoMDEntryTypes, "2")]
            head += [(Tag.MDEntryType, "0"), (Tag.MDEntryType, "1")]
            return [*head, (Tag.NoRelatedSym, "1"), (Tag.Symbol, series)]
    words.end(tags=True)
    if taken := SESSION_TAGS.intersection(given := dict(words.tags)):
        raise words.error(f"{named(min(taken))} is written by the session")
    if given.get(Tag.MsgType) == "":
        raise words.error(f"{named(Tag.MsgType)} cannot be left out")
    kept = [(tag, value) for tag, value in (*fields.items(), *legs) if tag not in given]
    return kept + [(tag, value) for tag, value in words.tags if value]


def _change(
    words: Words, kind: str, version: str, series: str, name: str, earlier: Mapping[str, Pairs]
) -> dict[str, str]:
    original = words.word("the order's ClOrdID")
    order = {Tag.Symbol: series, Tag.Side: "1"} | dict(earlier.get(original, ()))
    fields = {tag: value for tag, value in order.items() if tag not in _NOT_COPIED + _RELATIVE}
    ids = {Tag.ClOrdID: name, Tag.OrigClOrdID: original, Tag.TransactTime: "$now"}
    if kind == "replace":
        words.take("with")
        kind = "AC" if order.get(Tag.MsgType) in ("AB", "AC") else "G"
        fields = {tag: value for tag, value in fields.items() if tag not in spreads.LEG_TAGS}
        fields |= {Tag.MsgType: kind, Tag.HandlInst: "1"} | ids
        return _typed(fields | _quantity(words) | _terms(words, version))
    series_tags = (Tag.MaturityMonthYear, Tag.MaturityDay, Tag.MaturityDate, Tag.CFICode)
    naming = (Tag.Symbol, *series_tags, Tag.PutOrCall, Tag.StrikePrice, Tag.Side)
    which = {tag: fields[tag] for tag in naming if tag in fields}
    if kind == "status":
        return {Tag.MsgType: "H", Tag.ClOrdID: original} | which
    return {Tag.MsgType: "F"} | ids | which | {Tag.OrderQty: fields.get(Tag.OrderQty, "1")}


def _quantity(words: Words) -> dict[str, str]:
    """The quantity and price go as they were written, so that bad ones can be tried."""
    return {Tag.OrderQty: words.matching(r"-?[0-9]+(\.[0-9]+)?", "a quantity")}


def _terms(words: Words, version: str) -> dict[str, str]:
    fields: dict[str, str] = {}
    if words.take("market", "@ market", "at market"):
        fields[Tag.OrdType] = "1"
    else:
        words.at()
        price = words.matching(_PRICE, "a price such as 1.05, or market")
        fields |= {Tag.OrdType: "2", Tag.Price: price}
    while words:
        word = words.one_of(*TIMES_IN_FORCE, *_INSTRUCTIONS, *_STRATEGIES, *_FLAGS, *FIGURES)
        if word in _INSTRUCTIONS:
            fields[Tag.ExecInst] = f"{fields.get(Tag.ExecInst, '')} {_INSTRUCTIONS[word]}".strip()
            continue
        if word == "GTD":
            _set(words, fields, word, *expiry(words))
        if word in TIMES_IN_FORCE:
            tag, value = Tag.TimeInForce, TIMES_IN_FORCE[word]
        elif word in FIGURES:
            what = "a stop price" if word == "stop" else "a quantity"
            tag, value = FIGURES[word], words.matching(_PRICE, what)
        elif word in _STRATEGIES:
            tag, value = Tag.ExecBroker if version == "4.2" else Tag.TargetStrategy, word
        else:
            tag, value = _FLAGS[word]
        _set(words, fields, word, tag, value)
    return fields


def _set(words: Words, fields: dict[str, str], word: str, tag: str, value: str) -> None:
    if fields.setdefault(tag, value) != value:
        raise words.error(f"`{word}` contradicts an earlier word")


def _typed(fields: dict[str, str]) -> dict[str, str]:
    """With a stop price, a market order is a stop and a limit order is a stop-limit."""
    if Tag.StopPx in fields:
        fields[Tag.OrdType] = {"1": "3", "2": "4"}[fields[Tag.OrdType]]
    return fields
