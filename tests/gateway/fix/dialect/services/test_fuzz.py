"""No request to a service upsets the exchange, and every answer is valid FIX."""

import random

import pytest

from gateway.fix.codec import strict
from gateway.fix.codec.wire import parse
from tests.gateway.fix.session.test_fuzz import PARTS, TAGS, VALUES, mutated
from tests.support.peer import SERIES, order, stamp

REQUESTS = [
    ("D", order("{new}", "1=acct|", t60="{now}")),
    ("D", order("{new}", PARTS, t54=2, t55=None, t60="{now}")),
    ("V", "262={new}|263=1|264=2|265=1|266=Y|267=3|269=0|269=1|269=2|146=1|55=XYZ|"),
    ("V", f"262={{new}}|263=0|264=0|267=1|269=2|146=1|{PARTS}"),
    ("V", "262={old}|263=2|"),
    ("x", "320={new}|559=0|55=XYZ|200=202701|201=1|202=50|263=1|"),
    ("c", f"320={{new}}|321=3|{PARTS}"),
    ("c", "320={new}|321=3|311=XYZ|461=OC|"),
    ("e", f"324={{new}}|263=1|{PARTS}"),
    ("e", "324={old}|263=2|55=XYZ|"),
    ("g", "335={new}|336=1|263=1|"),
    ("AF", "584={new}|585=1|55=XYZ|541=20270115|54=1|1=acct|"),
    ("AD", "568={new}|569=1|263=1|55=XYZ|54=1|580=1|75=20270104|60={now}|"),
    ("Q", f"37=1|17={{old}}|127=Z|55={SERIES}|54=1|38=5|58=why|"),
]


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4", "FIXT.1.1"])
@pytest.mark.parametrize("checked", [False, True])
def test_any_request_is_answered_in_valid_fix(venue, monkeypatch, version, checked):
    monkeypatch.setattr(strict, "_NOT_TAKEN", frozenset())  # so that it reads our own messages
    peer, dice, kinds = venue.connect(version=version), random.Random(version), set()
    peer.logon("1137=9|" * (version == "FIXT.1.1"))
    venue.call("PATCH", f"/firms/{peer.firm}", {"full_market_data": True, "strict": checked})
    for new in range(1, 601):
        kind, text = dice.choice(REQUESTS)
        edits = [
            (dice.choice("ssssadr"), dice.randrange(64), dice.choice(TAGS), dice.choice(VALUES))
            for _ in range(dice.randrange(3))
        ]
        peer.send(kind, mutated(text.format(new=new, old=new - 3, now=stamp()), edits))
        for reply in peer.drain() if not new % 20 else ():
            assert strict.first_error(parse(reply.raw), version) is None, reply
            kinds.add(reply[35])
    assert kinds >= {"3", "j", "8", "W", "X", "Y", "d", "f", "h"}
