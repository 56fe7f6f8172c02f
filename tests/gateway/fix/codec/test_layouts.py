"""A message parses the same before and after its layout has been learned."""

import random

from gateway.fix.codec import wire
from gateway.fix.codec.layouts import Layouts
from tests.support.peer import framed, order


def parsed(raw):
    message = wire.parse(raw)
    return dict(message), message.pairs, str(message.fault)


def test_a_learned_layout_changes_no_result(monkeypatch):
    chance, usual = random.Random(1), framed("35=D|34=2|" + order("a"))
    messages = [usual]
    for _ in range(1500):
        at = chance.randrange(len(usual))
        put = chance.choice((b"", b"=", b"\x01", b"0", b"5", b"\n", b"\xe9", b"\x0138=1"))
        messages.append(usual[:at] + put + usual[at + chance.randrange(3) :])
    expected = []
    for raw in messages:
        monkeypatch.setattr(wire, "_layouts", Layouts())
        expected.append(parsed(raw))
    for _ in range(300):
        wire.parse(usual)
    assert usual.count(b"\x01") in wire._layouts.by_length
    assert [parsed(raw) for raw in messages] == expected
