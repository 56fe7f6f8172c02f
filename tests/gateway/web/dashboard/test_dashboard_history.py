"""The history stays bounded, and the chart agrees with the engine on random streams."""

import asyncio
import tracemalloc
from contextlib import closing

import pytest

from engine.clock import Clock
from engine.core import Applied, Core
from engine.model.commands import BUY, Configure, NewOrder, Reset, Status
from engine.model.events import HOME, Report, Trade
from engine.model.prices import dollars
from engine.store.journal import Journal
from gateway.fix.session.message_store import MessageStore
from gateway.web.dashboard.chart import chart
from gateway.web.dashboard.history import History, commands_by_series
from tests.engine.rules.defaults import PENNY, make_setup
from tests.engine.rules.streams import PROFILES, Stream, fixed_seeds


@pytest.fixture
async def core(tmp_path):
    journal = Journal(tmp_path)
    with closing(Core(make_setup(), Clock(manual=True), journal, MessageStore(journal))) as core:
        core.open()
        yield core


@pytest.mark.slow
@pytest.mark.parametrize(("length", "commands"), [(8, 8000), (100_000, 100)])
async def test_memory_stops_growing(core, length, commands):
    History(core)

    async def held_after_more():
        # The engine keeps nothing of a status request, so any growth is the history's.
        for number in range(commands):
            core.submit(Status("FIRM", str(number).zfill(length), BUY))
            await asyncio.sleep(0)  # it commits
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        first, second = await held_after_more(), await held_after_more()
    finally:
        tracemalloc.stop()
    assert second < first * 1.1 < 16 << 20


async def test_a_reset_forgets_only_what_came_before_it_in_its_batch(core):
    history = History(core)
    for command in (
        NewOrder("FIRM", "old", PENNY, BUY, 1, 100),
        Reset(),
        NewOrder("FIRM", "new", PENNY, BUY, 1, 90),
    ):
        core.submit(command)
    core.commit()
    assert [order.client_id for order in history.orders] == ["new"]
    assert [applied.command.client_id for applied in history.commands_in(PENNY)] == ["new"]


@pytest.mark.parametrize("profile", PROFILES)
def test_the_chart_agrees_with_the_engine(profile):
    checked = 0
    for number in range(60):
        stream, tape = Stream(profile, fixed_seeds(number), wild=True), []
        for command, events in stream:
            tape = [] if isinstance(command, Reset | Configure) else tape
            tape.append(Applied(stream.now, command, events or []))
        for series, book in stream.market.books.items():
            own = [applied for _, applied in commands_by_series(tape, [series])]
            drawn, said = chart(own, book), [event for each in own for event in each.events]
            fills = [
                (m["price"], m["size"]) for m in drawn["marks"] if m["kind"] in ("fill", "away")
            ]
            assert fills == [fill for event in said if (fill := _fill(event))]

            waiting = set(book.holds)
            for side in (book.bids, book.asks):
                waiting.update(side.period.posted if side.period else ())
            assert {each["order"] for each in drawn["ranges"] if each["end"] is None} <= waiting
            running = {each["id"] for each in drawn["flashes"] if each["end"] is None}
            assert running == {hold.auction for hold in book.holds.values()} - {None}
            for each in drawn["ranges"] + drawn["flashes"]:
                assert each["end"] is None or each["start"] <= each["end"] < len(drawn["times"])

            # A bounded tape may begin anywhere.
            for start in range(0, len(own), 3):
                later = [(m["kind"], m["side"]) for m in chart(own[start:], book)["marks"]]
                whole = [(m["kind"], m["side"]) for m in drawn["marks"]]
                assert later == whole[len(whole) - len(later) :]
            checked += len(fills)
    assert checked > 50


def _fill(event):
    if isinstance(event, Trade):
        return dollars(event.price), event.size
    if isinstance(event, Report) and event.kind == "fill" and event.market != HOME:
        return dollars(event.last_price), event.last_size
    return None
