"""What a header means. Only whole headers match, so `underlying_bid` and `bid_iv` mean nothing."""

import re
import unicodedata
from functools import lru_cache
from typing import Final, NamedTuple

QUOTE_FIELDS: Final = ("bid", "ask", "bid_size", "ask_size", "sizes")
PART_FIELDS: Final = ("root", "expiry", "strike", "type")
PREFIXES: Final = {"C": "call_", "P": "put_"}
FIELDS: Final = ("series", *PART_FIELDS, "strike_x1000", *QUOTE_FIELDS, "exchange", "day", "time")
PAIRED_FIELDS: Final = tuple(
    prefix + field
    for prefix in PREFIXES.values()
    for field in ("series", "root", "expiry", "strike", *QUOTE_FIELDS)
)


class Meaning(NamedTuple):
    """The field that a header names."""

    field: str  # one of FIELDS or PAIRED_FIELDS
    rank: int = 0  # among columns for one field, the lowest wins
    snapshot: str = ""  # the eod of bid_eod: a bid, an ask and their sizes must share it


_SNAPSHOT: Final = r"eod|close|closing|last|final|[0-9]{3,6}(?:[ap]m)?(?:e[sd]?t)?"
_FILLER: Final = "best|nbbo|nbb|nbo|option|opt|lastquote|quote|latest|current|market|usd|dollars"
_SIZE: Final = "size|sz|qty|quantity|volume|vol|contracts|lots"
_WORD: Final = re.compile(
    rf"(?P<filler>{_FILLER}|price|prc|px|premium|00$)|(?P<snapshot>{_SNAPSHOT})|(?P<size>{_SIZE})"
    r"|(?:(?P<side>bid|ask|offer|ofr)|(?P<prefix>call|put|c|p))(?:s(?!ize|z))?"
)
# Earlier patterns of a field outrank later ones.
_NAMES: Final = {
    "series": ["(osi|occ|opra)(symbol|code|key)?|series|(option|contract)(symbol|name|ticker)"],
    "root": [
        "(option|osi|occ)?root(symbol)?|tradingclass",
        "(underlying|under|ul|stock|base|act|chain)?(symbol|ticker|sym)|underlying|underlier|stock",
    ],
    "expiry": [
        "(option|contract|details)?(expiry|expiration|expire|expires|expir|exp|maturity)"
        "(date|dt|day)?|exdate|lasttradedateorcontractmonth",
        "(expiry|expiration|expire)(unix|time|timestamp)",
    ],
    "strike": ["(option|contract|details)?(strikes?|exercise(?=p))(price|prc|px)?(usd)?"],
    "type": [
        "(option|opt|contract|detailscontract)?(type|right|kind|side)"
        "|(cp|pc|call(or)?put|put(or)?call)(flag|ind|indicator|type)?|flag"
    ],
    "exchange": ["(away)?(exchange|exch|venue)(code|name|id)?|away", "market|mic"],
    "day": [
        "(quote|data|trade|trading|asof|snapshot|snap|business|price|t)(date|day|dt)|asof",
        "date|day",
    ],
    "time": [
        "(quote|snapshot|snap|sip)(datetime|timestamp|time|readtime)|tsrecv",
        "datetime|timestamp|time|quoteunixtime|msofday",
        "tsevent",
    ],
}
_PATTERNS: Final = [
    (re.compile(pattern), Meaning(field, rank))
    for field, patterns in _NAMES.items()
    for rank, pattern in enumerate(patterns)
]


@lru_cache(maxsize=1024)
def normalize(header: str) -> str:
    """`Bid Size`, `bidSize` and `[BID_SIZE]` are one name."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header).casefold()))


@lru_cache(maxsize=1024)
def meaning(header: str) -> Meaning | None:
    if len(header) > 60 or re.search(r"%|: *\$?[0-9]+[.,][0-9]", header):  # Bid: 1.05 is a title's
        return None
    name = normalize(re.sub(r"\.1$", "", header))  # pandas calls a second Bid `Bid.1`
    for pattern, found in _PATTERNS:
        if pattern.fullmatch(name):
            return found
    return _quote_meaning(name)


def _quote_meaning(name: str) -> Meaning | None:
    words: dict[str, str] = {}
    at = 0
    while at < len(name):
        match = _WORD.match(name, at)
        if match is None or (kind := match.lastgroup or "") in words.keys() - {"filler"}:
            return None
        words[kind] = match[kind]
        at = match.end()
    prefix = PREFIXES.get(words.get("prefix", "")[:1].upper(), "")
    size, snapshot = words.get("size", ""), words.get("snapshot", "")
    if "side" not in words:
        return Meaning(f"{prefix}sizes", 0, snapshot) if size == "size" else None
    if size == "vol":  # a volatility as often as a volume
        return None
    field = ("bid" if words["side"] == "bid" else "ask") + ("_size" if size else "")
    return Meaning(prefix + field, int(size == "volume"), snapshot)
