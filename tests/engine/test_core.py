"""A batch is cut short when, and only when, a timer's report would otherwise be late."""

from contextlib import closing

import pytest

from engine.clock import Clock
from engine.core import Core
from engine.model.commands import BUY, SELL, AwayQuote, NewOrder, SetOpen
from engine.store.journal import Journal
from gateway.fix.session.message_store import MessageStore
from tests.engine.rules.defaults import PENNY, VENUES, make_setup


@pytest.fixture
async def core(tmp_path):
    journal = Journal(tmp_path)
    with closing(Core(make_setup(), Clock(manual=True), journal, MessageStore(journal))) as core:
        core.open()
        core.submit(SetOpen(True))
        yield core


async def test_a_route_is_no_reason_to_hurry_until_it_is_about_to_time_out(core):
    core.submit(AwayQuote(VENUES[0], PENNY, 90, 10, 1_00, 10))
    core.submit(NewOrder("F", "b", PENNY, BUY, 5, 1_00))
    assert core.market.routes
    assert not core.must_hurry()
    core.clock.move_to(core.timers.next_due() - 10_000)
    assert core.must_hurry()


async def test_the_start_and_the_end_of_a_pause_go_out_at_once(core):
    core.submit(NewOrder("F", "s", PENNY, SELL, 1, 1_00))
    core.submit(NewOrder("F", "b", PENNY, BUY, 2, 9_00))
    assert core.must_hurry()
    core.commit()
    assert not core.must_hurry()
    assert core.timers.fire_next(core.timers.next_due())
    assert core.must_hurry()
