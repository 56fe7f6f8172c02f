"""A snapshot reads the same whether or not its entries are set aside."""

import random

import pytest

from gateway.fix.codec.wire import FIX44, MalformedError, frame, parse
from gateway.routing.market_data import parse_apart, read_quote, snapshot

SERIES = "XYZ270115C00050000"
QUOTES = [((95, 10), (1_05, 7)), ((95, 10), None), (None, (1_05, 7)), (None, None)]


def framed(body):
    return frame(FIX44, f"35=W\x0134=2\x01{body}")


def outcome(message):
    try:
        return str(message.fault), message.get("55"), read_quote(message)
    except MalformedError as error:
        return str(error)


@pytest.mark.parametrize("quote", QUOTES)
def test_a_quote_comes_back_as_it_was_sent(quote):
    message = parse_apart(framed(snapshot("1", SERIES, *quote)))
    assert "269" not in message
    assert read_quote(message) == quote


def test_an_altered_snapshot_reads_as_it_does_when_parsed_whole():
    chance = random.Random(1)
    insertions = "", "0", "1", ".", "-", "\x01", "=", "999999999", "\x01276=B", "\x01269=1"
    for _ in range(3000):
        body = snapshot("1", SERIES, *chance.choice(QUOTES))
        at = chance.randrange(body.index("268="), len(body) - 1)
        raw = framed(body[:at] + chance.choice(insertions) + body[at + chance.randrange(2) :])
        assert outcome(parse_apart(raw)) == outcome(parse(raw)), raw
