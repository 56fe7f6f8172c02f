"""What the journal stores of each command is enough to rebuild the market with no rule."""

from random import Random

import pytest

from engine.model import market as model
from engine.model.commands import SELL, NewOrder
from engine.rules.dispatch import apply
from engine.rules.explain import explain
from engine.store import effects, snapshot
from tests.engine.rules.desk import Desk
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds
from tests.engine.store.pictures import picture, stored

SEEDS = [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 60))]


@pytest.fixture(autouse=True)
def _small(monkeypatch):
    monkeypatch.setattr(model, "_LONG_TRAIL", 150)
    monkeypatch.setattr(snapshot, "_ROWS", 2)


def check_effects(stream):
    state = stored(snapshot.save(stream.market))
    for command, _ in stream:
        effects.lay_over(state, stored(effects.take(stream.market)))
        assert picture(snapshot.restore(stored(state))) == picture(stream.market), command


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_stored_effects_rebuild_the_market_after_every_command(profile, seed):
    check_effects(Stream(profile, fixed_seeds(seed), wild=True))


def test_a_change_that_is_not_stored_is_caught(monkeypatch):
    monkeypatch.setattr(model.Market, "changed", lambda *_: None)
    with pytest.raises((AssertionError, KeyError)):
        check_effects(Stream("nom", fixed_seeds(0)))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(25))
def test_a_snapshot_written_between_commands_is_whole_with_its_journal(profile, seed):
    stream, dice = Stream(profile, fixed_seeds(seed), wild=True), Random(seed)
    commands, market = iter(stream), stream.market
    for _ in zip(range(70), commands, strict=False):
        effects.take(market)
    written, journal = [], []
    for part in snapshot.parts(market):
        written.append(stored(part))
        for _ in zip(range(dice.randint(0, 4)), commands, strict=False):
            pass
        journal.append(stored(effects.take(market)))
    state = written[0]
    for each in *written[1:], *journal:
        effects.lay_over(state, each)
    assert picture(snapshot.restore(state)) == picture(market)


def test_a_long_audit_trail_is_not_stored_again_with_every_fill():
    desk, sizes = Desk("buy big 1000@1.00"), []
    for n in range(200):
        desk(f"sell s{n} 1@1.00")
        sizes.append(len(effects.take(desk.market).orders[1].audit_trail))
    assert max(sizes[10:]) < 60


def test_every_step_of_an_audit_trail_has_its_commands_time():
    desk = Desk("buy big 1000@1.00")
    times = [desk.market.now] * len(explain(desk.market.orders[1]))
    for n in range(100):
        sell = NewOrder("F", f"s{n}", desk.market.orders[1].series, SELL, 1, 1_00)
        apply(desk.market, sell, times[-1] + n % 2)
        times.append(desk.market.now)
        assert {step.time for step in explain(desk.market.find("F", f"s{n}"))} == {times[-1]}
    assert [step.time for step in explain(desk.market.orders[1])] == times
