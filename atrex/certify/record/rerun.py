"""Plays the journal's commands again under today's rules, and checks them against what happened.

The journal stores what each batch did, but a scenario needs the events of each command. Where the
rules have been corrected since, the two differ, and no scenario could show that part truly.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import count
from typing import Any, NamedTuple

from atrex.text import InputError
from engine.model.commands import Command, RefusedError
from engine.model.events import Event
from engine.model.market import Market
from engine.model.state import MarketState
from engine.rules import dispatch
from engine.store import effects, snapshot
from engine.store.folder import Batch, Folder
from engine.store.migration import Format1
from engine.store.records import TornError

_COMMANDS: Any = list[tuple[int, Command]]
_VISIBLE = {
    "Report": ("kind", "order_id", "quantity", "price", "last_size", "last_price", "code"),
    "Routed": ("venue", "size", "price"),
    "TopOfBook": ("series", "bid", "bid_size", "ask", "ask_size", "condition"),
}


class Difference(NamedTuple):
    """From this command on, today's rules do not do what was done."""

    number: int
    now: int


class Step(NamedTuple):
    """One command of the journal, with the market that it met."""

    number: int
    now: int
    command: Command
    market: Market  # before the command; the caller applies it. A new one has no known past.


class Rerun:
    """Yields the journal's commands, and notes where today's rules first give another result."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.differences: dict[Market, Difference] = {}

    def __iter__(self) -> Iterator[Step]:
        folder, numbers, market = self._folder, count(), None
        with suppress(TornError):  # the exchange is writing that record now
            for segment in self._segments():
                has_snapshot = folder.snapshot_path(segment).exists()
                old = (
                    Format1(folder, segment) if has_snapshot and _is_old(folder, segment) else None
                )
                start = 0
                if has_snapshot and (market is None or market in self.differences):
                    market, start = self._restore(segment, old)
                assert market is not None
                for position, batch in folder.batches(segment):
                    if position >= start:
                        yield from self._play(market, position, batch, old, numbers.__next__)

    def _segments(self) -> list[int]:
        folder = self._folder
        journals = folder.journals()
        first = next((segment for segment in folder.snapshots() if segment in journals), None)
        if first is None:
            what = "there is no journal here; give the exchange's --data-dir"
            raise InputError(f"{folder.path}: {what}")
        return [segment for segment in journals if segment >= first]

    def _restore(self, segment: int, old: Format1 | None) -> tuple[Market, int]:
        """The market of a snapshot, and the position in the journal at which it stands."""
        if old:
            return snapshot.restore(old.state()), 0
        _, _, state, whole_at = self._folder.snapshot(segment)
        with suppress(TornError):
            for position, batch in self._folder.batches(segment):
                if position >= whole_at:
                    break
                effects.lay_over(state, self._folder.read(batch.effects, MarketState, position))
        return snapshot.restore(state), whole_at

    def _play(
        self,
        market: Market,
        position: int,
        batch: Batch,
        old: Format1 | None,
        next_number: Callable[[], int],
    ) -> Iterator[Step]:
        commands = self._folder.read(batch.commands, _COMMANDS, position)
        steps = [Step(next_number(), now, command, market) for now, command in commands]
        events: list[Event] = []
        for step in steps:
            yield step
            events += market.events
        played = effects.take(market)
        if market in self.differences or not steps:
            return
        if old:
            same = _visible(events) == _visible(old.apply(position, batch))
        else:
            happened = self._folder.read(batch.effects, MarketState, position)
            same = _outcome(played) == _outcome(happened)
        if not same:
            self.differences[market] = Difference(steps[0].number, steps[0].now)


def apply(market: Market, command: Command, now: int) -> list[Event]:
    try:
        return dispatch.apply(market, command, now)
    except RefusedError:  # only after a difference, since a refused command is never stored
        return []


def _is_old(folder: Folder, segment: int) -> bool:
    return folder.format(segment) == 1


def _visible(events: Iterable[object]) -> list[tuple[object, ...]]:
    """What firms and away exchanges could see. Format 1's events are classes of their own."""
    return [
        tuple(getattr(event, name) for name in names)
        for event in events
        if (names := _VISIBLE.get(type(event).__name__)) and getattr(event, "kind", "") != "status"
    ]


def _outcome(state: MarketState) -> object:
    """What firms could see of a batch: how many reports and routes, the fills, and our quotes."""
    assert state.last is not None
    return (
        (state.last.execution, state.last.trade, state.last.route, state.last.auction),
        {i: (order.filled, order.notional) for i, order in state.orders.items() if order.filled},
        {
            series: (top.bid, top.bid_size, top.ask, top.ask_size, top.condition)
            for series, top in state.published.items()
            if top
        },
    )
