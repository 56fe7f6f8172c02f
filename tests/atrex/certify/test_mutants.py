"""The pack can fail: an exchange with one rule broken in its source does not pass it."""

import asyncio
import shutil

import pytest

from atrex.certify.play import run
from atrex.certify.scenario.loader import PACK, load
from atrex.testing import Exchange, Process
from tests.atrex.certify.support import failures, play
from tests.support.paths import ROOT

pytestmark = pytest.mark.slow

# The file, what is changed in it, the part of the pack to play, and the scenarios that must fail.
MUTANTS = {
    "threshold exclusive": (
        "rules/matching.py",
        {"if not within(own, cap,": "if own == order.threshold or not within(own, cap,"},
        ["threshold"],
        ["A buy trades up to", "A sell trades up to", "Under ise a buy is cancelled"],
    ),
    "wrong side non-firm": (
        "model/market.py",
        {'else "X"': 'else "Y"', '= "Y" if': '= "X" if'},
        ["firm"],
        ["While a buy is posted", "While a sell is posted", "FIX market data marks"],
    ),
    "spread rejected at equality": (
        "rules/checks.py",
        {"<= market.rules.max_spread": "< market.rules.max_spread"},
        ["spread"],
        ["A market buy is taken at exactly", "A market sell is taken at exactly"],
    ),
    "one iteration more": (
        "rules/profiles.py",
        {">= rules.max_iterations": "> rules.max_iterations"},
        ["last range", "ranges", "first range"],
        ["An order is returned when", "The number of ranges"],
    ),
    "recalculation after routing": (
        "rules/routing.py",
        {
            "def away_quote": "from engine.rules.matching import enter\ndef away_quote",
            "        work(market, book, order)": "        enter(market, book, order)",
        },
        ["comes back", "routes"],
        [f"Quantity that comes back gets no new range under {name}" for name in ("nom", "ise")],
    ),
}


@pytest.mark.parametrize("mutant", MUTANTS)
async def test_the_pack_catches(mutant, tmp_path):
    file, changes, names, caught = MUTANTS[mutant]
    path = shutil.copytree(ROOT / "engine", tmp_path / "engine") / file
    source = path.read_text()
    for old, new in changes.items():
        assert source.count(old) == 1, f"engine/{file} has changed; write this mutant again"
        source = source.replace(old, new)
    path.write_text(source)
    scenarios = run.select(load([PACK], "4.4"), names, [])
    process = Process(environ={"PYTHONPATH": str(tmp_path)})
    try:
        await asyncio.to_thread(process.start)
        async with Exchange(process) as exchange:
            failed = failures(await play(exchange, scenarios))
    finally:
        process.close()
    assert [start for start in caught if not any(name.startswith(start) for name in failed)] == []
    assert len(failed) < len(scenarios), "the mutant should break one rule, not the exchange"
