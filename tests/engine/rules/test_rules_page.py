"""docs/rules.md says what the engine does."""

import re

from engine.model.reasons import Reason
from tests.engine.rules.desk import Desk
from tests.support.paths import ROOT

OFFERS = "sell s 2@1.40", "sell t 4@1.48", "away AWAY1 - 3@1.43"


def test_the_worked_example():
    desk = Desk(*OFFERS)
    assert desk("buy b 12@1.53") == [
        *("b accepted", "b fill 2@1.40", "s fill 2@1.40", "route 1 3@1.43 AWAY1"),
        *("b ATR_POSTED 1.45", "top 7@1.45 4@1.48 X"),
    ]
    assert desk("answer 1 3@1.43") == ["b fill 3@1.43 AWAY1"]
    assert desk("wait 500") == [
        *("b fill 4@1.48", "t fill 4@1.48", "b ATR_POSTED 1.50", "top 3@1.50 - X"),
        *("b AT_LIMIT 1.53", "top 3@1.53 -"),
    ]


def test_the_worked_example_under_ise():
    desk = Desk(*OFFERS, profile="ise")
    assert desk("buy b 12@1.53") == [
        *("b accepted", "b fill 2@1.40", "s fill 2@1.40", "flash F1 buy 10", "top - 4@1.48")
    ]
    assert desk("wait 150") == ["route 1 3@1.43 AWAY1"]
    assert desk("answer 1 3@1.43") == ["b fill 3@1.43 AWAY1", "b cancelled ATR_CANCELLED"]


def test_every_reason_code_is_listed():
    table = (ROOT / "docs" / "rules.md").read_text().partition("## Reason codes")[2]
    assert sorted(re.findall(r"^\| `([A-Z_]+)`", table, re.MULTILINE)) == sorted(Reason)
