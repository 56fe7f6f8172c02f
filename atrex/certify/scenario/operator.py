"""A step's `operator` line: what the operator does to one of the firm's orders or fills."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from atrex.certify.scenario.tokens import Pairs, Words, hint


class Operate(NamedTuple):
    """The player looks up the OrderID or ExecID, which a scenario cannot know."""

    verb: str  # fill, cancel, bust or correct
    firm: str
    name: str  # the ClOrdID or QuoteID
    side: str  # buy or sell, for a side of a quote; otherwise empty
    fill: int  # which of the order's fills, from 1; 0 is the latest that stands
    body: dict[str, Any]


def operation(words: Words, firm: str, sent: Mapping[str, Mapping[str, Pairs]]) -> Operate:
    """`sent` has each firm's requests so far, by id. The step's `firm` is looked in first."""
    verb = words.one_of("fill", "cancel", "bust", "correct")
    name = words.word("the order's ClOrdID")
    owners = [firm] if name in sent[firm] else [each for each in sent if name in sent[each]]
    if len(owners) > 1:
        raise words.error(f"{' and '.join(owners)} both use {name}; give the step a `firm`")
    if not owners:
        known = [each for requests in sent.values() for each in requests]
        raise words.error(f"nothing has been sent as {name}; {hint(name, known[-20:])}")
    side = {"bid": "buy", "offer": "sell", "": ""}[words.take("bid", "offer")]
    number, body = 0, {}
    if verb in ("bust", "correct") and words.take("fill") and not (number := words.count()):
        raise words.error("an order's fills are numbered from 1")
    if verb == "correct":
        words.take("to")
    if verb in ("fill", "correct"):
        body = _size_and_price(words)
    if verb == "correct" and not body:
        raise words.error("a correction needs a size, `@ PRICE`, or both")
    words.end()
    return Operate(verb, owners[0], name, side, number, body)


def _size_and_price(words: Words) -> dict[str, Any]:
    body: dict[str, Any] = {}
    if words and words.peek().lower() not in ("@", "at"):
        body["size"] = words.count()
    if words.take("@", "at"):
        body["price"] = words.net_price()
    return body
