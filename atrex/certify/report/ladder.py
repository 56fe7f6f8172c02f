"""Messages in the words that a scenario would use for them, for ladders and failures."""

from collections.abc import Iterable, Mapping
from typing import Any

from atrex.certify.results import LadderRow
from atrex.certify.scenario import spreads
from atrex.certify.scenario.patterns import AMENDMENTS, EXEC_TYPES, QUOTE_STATUSES, snapshot
from atrex.certify.scenario.requests import FIGURES, TIMES_IN_FORCE
from atrex.certify.scenario.tokens import Pairs, level, top
from atrex.testing import Message
from engine.model.events import HOME
from gateway.fix.codec.tags import NAMES, Tag

EXCHANGE, FEED = "ATREX", "MQTT"
_KINDS = {value: kind for kind, value in EXEC_TYPES.items()} | dict.fromkeys("12F", "fill")
_SIDES = {"1": "buy", "2": "sell"}
_TIMES = {value: name for name, value in TIMES_IN_FORCE.items()}
_SHOWN_TAGS = (
    Tag.BeginSeqNo,
    Tag.EndSeqNo,
    Tag.NewSeqNo,
    Tag.GapFillFlag,
    Tag.ResetSeqNumFlag,
    Tag.TestReqID,
    Tag.RefTagID,
    Tag.QuoteReqID,
    Tag.Headline,
)


def pairs_of(message: Message) -> Pairs:
    return [(str(tag), value) for tag, value in message.fields]


def in_words(message: Message) -> str:
    tags = dict(pairs_of(message))
    parts = _request(message, tags) if message.sent else _answer(message, tags)
    if not parts:
        parts = [message.meaning(35) or f"35={message.type}"]
        parts += [f"{NAMES[tag]}={tags[tag]}" for tag in _SHOWN_TAGS if tag in tags]
        parts.append(message.text and f'"{message.text}"')
    parts += [f"{NAMES[tag]}=Y" for tag in (Tag.PossDupFlag, Tag.PossResend) if tag in tags]
    return " ".join(filter(None, parts))


def fix_row(firm: str, message: Message) -> LadderRow:
    parties = (firm, EXCHANGE) if message.sent else (EXCHANGE, firm)
    return LadderRow(in_words(message), *parties, _named(message))


def routed(order: Mapping[str, Any]) -> Message:
    """The FIX message behind an entry of `GET /away/VENUE/orders`."""
    return Message(tuple((int(tag), value) for tag, value in order["fields"].items()), sent=True)


def route_row(venue: str, message: Message) -> LadderRow:
    return LadderRow(in_words(message).partition(" ")[2], EXCHANGE, venue, _named(message))


def feed_row(kind: str, data: Mapping[str, Any]) -> LadderRow:
    fields = tuple((name, str(value)) for name, value in data.items())
    return LadderRow(f"{kind} {published(kind, data)}", EXCHANGE, FEED, fields)


def published(kind: str, data: Mapping[str, Any]) -> str:
    if kind == "quote":
        sides = level(data["bid_size"], data["bid"]), level(data["ask_size"], data["ask"])
        return top(*sides, data["condition"])
    if kind == "trade":
        return level(data["size"], data["price"])
    return f"{data['side']} {data['size']}" if kind == "flash" else str(data["kind"])


def with_routes(rows: list[LadderRow], routes: Iterable[LadderRow]) -> list[LadderRow]:
    """Routes travel on other connections; each is shown before the first away fill."""
    away = (n for n, r in enumerate(rows) if dict(r.fields).get("LastMkt(30)", HOME) != HOME)
    at = next(away, len(rows))
    return [*rows[:at], *routes, *rows[at:]]


def _named(message: Message) -> tuple[tuple[str, str], ...]:
    return tuple(
        (f"{name}({tag})" if (name := message.name(tag)) else str(tag), value)
        for tag, value in message.fields
    )


def _request(message: Message, tags: dict[str, str]) -> list[str]:
    name, original = tags.get(Tag.ClOrdID, ""), tags.get(Tag.OrigClOrdID, "")
    price = "market" if tags.get(Tag.OrdType) in ("1", "3") else tags.get(Tag.Price, "?")
    legs = f" spread {spreads.in_words(pairs_of(message))}" if message.type == "AB" else ""
    terms = [
        f"{tags.get(Tag.OrderQty, '?')}{legs} @ {price}",
        _TIMES.get(tags.get(Tag.TimeInForce, ""), ""),
        *(tags[tag] for tag in (Tag.ExpireDate, Tag.ExpireTime) if tag in tags),
        *(f"{word} {tags[tag]}" for word, tag in FIGURES.items() if tag in tags),
        "post-only" if "6" in tags.get(Tag.ExecInst, "") else "",
        "AON" if "G" in tags.get(Tag.ExecInst, "") else "",
        "ISO" if "f" in tags.get(Tag.ExecInst, "") else "",
        tags.get(Tag.TargetStrategy) or tags.get(Tag.ExecBroker, ""),
    ]
    bid = level(tags.get(Tag.BidSize), tags.get(Tag.BidPx))
    offer = level(tags.get(Tag.OfferSize), tags.get(Tag.OfferPx))
    return {
        "D": [name, _SIDES.get(tags.get(Tag.Side, ""), "order"), *terms],
        "F": [name, "cancel", original],
        "G": [name, "replace", original, "with", *terms],
        "H": ["status", name],
        "S": [tags.get(Tag.QuoteID, ""), "quote", top(bid, offer)],
    }.get({"AB": "D", "AC": "G"}.get(message.type, message.type), [])


def _answer(message: Message, tags: dict[str, str]) -> list[str]:
    name = tags.get(Tag.ClOrdID, "")
    if message.type == "9":
        return [name, "refused", message.code]
    if message.type == "W":
        return ["snapshot", snapshot(pairs_of(message))]
    if message.type in ("b", "AI"):
        kinds = [k for k, values in QUOTE_STATUSES.items() if tags.get(Tag.QuoteStatus) in values]
        return [tags.get(Tag.QuoteID, ""), *kinds, message.code]
    if message.type != "8":
        return []
    for word, (trans_type, exec_type) in AMENDMENTS.items():
        if tags.get(Tag.ExecTransType) == trans_type or tags.get(Tag.ExecType) == exec_type:
            return [name, word, level(tags.get(Tag.LastQty), tags.get(Tag.LastPx))]
    kind = (
        "status" if tags.get(Tag.ExecTransType) == "3" else _KINDS.get(tags.get(Tag.ExecType, ""))
    )
    if kind == "fill":
        where = tags.get(Tag.LastMkt, HOME)
        size = level(tags.get(Tag.LastQty), tags.get(Tag.LastPx))
        if tags.get(Tag.MultiLegReportingType) == "2":
            leg = size.replace(" @", f" {tags.get(Tag.Symbol)} @")
            size = f"leg {_SIDES.get(tags[Tag.Side])} {leg}"
        return [name, kind, size, "" if where == HOME else f"on {where}"]
    price = f"@ {tags[Tag.Price]}" if kind == "restated" and Tag.Price in tags else ""
    return [name, kind or "status", message.code, price]
