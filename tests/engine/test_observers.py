"""Observers hear of everything in order: at once, or soon after in a run of small batches."""

import pytest

from engine.observers import Observers
from tests.support.local import eventually_async


@pytest.fixture
def told(monkeypatch):
    """Tells observers of batches that come so many seconds apart."""
    observers, heard, clock = Observers(), [], [0.0]
    observers.append(heard.extend)
    monkeypatch.setattr("engine.observers.monotonic", lambda: clock[0])

    def told(numbers, apart, *, urgent=False):
        for number in numbers:
            clock[0] += apart
            observers.tell([number], urgent=urgent)
        return heard

    return told


async def test_orders_that_come_apart_are_observed_at_once(told):
    assert told(range(100), 0.01) == [*range(100)]


async def test_a_run_is_gathered_and_follows_by_itself(told):
    heard = told(range(100), 0.0002)
    assert 0 < len(heard) < 20
    await eventually_async(lambda: heard == [*range(100)])


async def test_something_urgent_ends_the_run(told):
    told(range(100), 0.0002)
    assert told([100], 0.0002, urgent=True) == [*range(101)]
    assert told([101], 0.0002)[-1] == 101
