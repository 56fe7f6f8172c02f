"""A run: which scenarios, against which exchange, and where the results go."""

import asyncio
import signal
from collections.abc import Callable, Coroutine, Sequence
from time import monotonic
from typing import Any, Protocol, TypeVar

from atrex.certify.play.exchange import Target, TestExchange, open_exchange
from atrex.certify.play.player import Player
from atrex.certify.results import FailedError, Result
from atrex.certify.scenario.loader import Scenario
from atrex.certify.scenario.tokens import hint
from atrex.testing import ExchangeError, Feed
from atrex.text import InputError
from engine.model.prices import Category

_T = TypeVar("_T")


class Named(Protocol):
    """What --name and --tag select by: a scenario, or an item of the checklist."""

    @property
    def name(self) -> str: ...

    @property
    def tags(self) -> Sequence[str]: ...


_N = TypeVar("_N", bound=Named)


def select(everything: Sequence[_N], names: Sequence[str], tags: Sequence[str]) -> list[_N]:
    """Those with any of the names and all of the tags. A filter that finds none is a mistake."""
    known = sorted({tag for each in everything for tag in each.tags})
    for tag in tags:
        if tag not in known:
            raise InputError(f"--tag {tag}: nothing has this tag; {hint(tag, known)}")
    tagged = [each for each in everything if set(tags) <= set(each.tags)]
    if not tagged:
        raise InputError(f"--tag: nothing has all of {', '.join(tags)}")
    for name in names:
        if not any(name.lower() in each.name.lower() for each in tagged):
            raise InputError(f"--name {name}: no name has this in it; --list shows them")
    return [e for e in tagged if not names or any(n.lower() in e.name.lower() for n in names)]


async def certify(
    target: Target, scenarios: list[Scenario], on_result: Callable[[Result], None]
) -> None:
    async with open_exchange(target, *needs(scenarios)) as test_exchange:
        await play(test_exchange, scenarios, on_result)


def needs(scenarios: list[Scenario]) -> tuple[dict[str, Category], list[str]]:
    """The roots and the away exchanges that a private exchange must have for them."""
    roots = {root: kind for each in scenarios for root, kind in each.given.roots.items()}
    return roots, [venue for each in scenarios for venue in each.given.venues]


async def open_feed(test_exchange: TestExchange, scenarios: list[Scenario]) -> Feed:
    series = sorted({step.series for each in scenarios for step in each.steps})
    try:
        return await test_exchange.exchange.feed(*series)
    except ExchangeError as error:
        raise InputError(f"{error}; --mqtt-url gives another address") from None


async def play(
    test_exchange: TestExchange, scenarios: list[Scenario], on_result: Callable[[Result], None]
) -> None:
    feed = await open_feed(test_exchange, scenarios)
    lost, played = "", False
    for scenario in scenarios:
        began = monotonic()
        result = Result(
            scenario.name,
            scenario.given.rule,
            scenario.file,
            scenario.line,
            scenario.version,
            scenario.given.firms,
        )
        if scenario.skipped:
            result.outcome, result.why = "skipped", scenario.skipped
        elif lost:
            result.fail(FailedError(f"not played: {lost}"))
        else:
            try:
                await Player(test_exchange, feed, scenario, result).play()
            except ExchangeError as error:
                if not played:
                    raise InputError(str(error)) from None
                result.fail(FailedError(lost := str(error)))
            played = True
        result.seconds = monotonic() - began
        on_result(result)
    await feed.close()


def run_interruptibly(work: Coroutine[Any, Any, _T]) -> _T:
    """Ctrl-C, SIGTERM and a closed terminal cancel the work, so that it can tidy up."""

    async def guarded() -> _T:
        loop, task = asyncio.get_running_loop(), asyncio.ensure_future(work)
        for each in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            loop.add_signal_handler(each, lambda: task.cancelling() or task.cancel())
        return await task

    try:
        return asyncio.run(guarded())
    except asyncio.CancelledError:
        raise KeyboardInterrupt from None
