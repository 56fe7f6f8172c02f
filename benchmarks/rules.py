"""The engine alone: its speed, and whether that holds as the market grows."""

import gc
import random
from collections.abc import Callable, Iterable
from itertools import count
from time import perf_counter

from atrex.settings import load
from benchmarks.rig import check, ratios, series_name, show, spread
from engine.model.commands import BUY, SELL, Cancel, Command, Leg, NewOrder
from engine.model.events import Report
from engine.model.market import Market
from engine.rules.dispatch import apply

_ids = map(str, count())
_Trial = Callable[[], float]


def run(rounds: int, scale: float) -> None:
    orders, resting = max(int(20_000 * scale), 100), max(int(100_000 * scale), 1000)
    gc.disable()  # the service tunes the collector; `footprint` measures that at these sizes
    usual = _churn(_market(resting, 1500), 1500, orders)
    _compare(
        f"{10 * resting:,} resting against {resting:,}",
        _churn(_market(10 * resting, 1500), 1500, orders),
        usual,
        rounds,
    )
    _compare(
        "15,000 series against 1,500",
        _churn(_market(resting, 15_000), 15_000, orders),
        usual,
        rounds,
    )
    deep, shallow = _deep_cancels(resting, orders // 10), _deep_cancels(resting // 10, orders // 10)
    _compare(f"a cancel among {resting:,} against {resting // 10:,}", deep, shallow, rounds)
    many, plain = resting // 10, _beside_spreads(0, 0, orders)
    _compare(
        f"{many:,} spreads elsewhere against none", _beside_spreads(many, 1, orders), plain, rounds
    )
    few = _beside_spreads(10, 0, orders)
    _compare(f"a leg of {many:,} spreads against 10", _beside_spreads(many, 0, orders), few, rounds)
    _compare(
        f"legging 1 of {many:,} spreads against 10",
        _legging(many, orders // 10),
        _legging(10, orders // 10),
        rounds,
    )
    gc.enable()


def _compare(what: str, large: _Trial, small: _Trial, rounds: int) -> None:
    mine, theirs = zip(*((large(), small()) for _ in range(rounds)), strict=True)
    show(f"{what}, µs", spread(mine, ".1f"), spread(theirs, ".1f"), ratios(mine, theirs))


def _order(series: str, side: int, price: int) -> NewOrder:
    return NewOrder("F", next(_ids), series, side, 10, price)


def _market(resting: int, series: int) -> Market:
    market, chance = Market(load(environ={}).setup([])), random.Random(1)
    names = [series_name(n) for n in range(series)]
    for _ in range(resting):
        side = chance.choice((BUY, SELL))
        apply(market, _order(chance.choice(names), side, 1_50 - side * chance.randint(1, 20)), 0)
    check("resting orders", len(market.orders), resting)
    return market


def _churn(market: Market, series: int, orders: int) -> _Trial:
    """An add and its cancel, and a pair that trades, so that the market keeps its size."""
    names, chance = [series_name(n) for n in range(series)], random.Random(2)

    def trial() -> float:
        commands: list[Command] = []
        for _ in range(orders // 4):
            added = _order(chance.choice(names), BUY, 1_50 - chance.randint(1, 20))
            name = chance.choice(names)
            commands += added, _order(name, BUY, 1_50), _order(name, SELL, 1_50)
            commands.append(Cancel("F", next(_ids), added.client_id))
        return _time(market, commands, reports=len(commands) // 4 * 6)

    return trial


def _deep_cancels(depth: int, cancels: int) -> _Trial:
    market, chance, name = _market(0, 1), random.Random(3), series_name(0)
    queue: list[NewOrder] = []

    def trial() -> float:
        while len(queue) < depth + cancels:
            queue.append(_order(name, BUY, 1_00))
            apply(market, queue[-1], 0)
        chance.shuffle(queue)
        commands = [Cancel("F", next(_ids), queue.pop().client_id) for _ in range(cancels)]
        return _time(market, commands, reports=cancels)

    return trial


def _with_spreads(spreads: int, shared: str) -> Market:
    """Each is different, buys the shared series, and is about 50 cents from legging in."""
    market, chance = _market(0, 1), random.Random(4)
    apply(market, _order(shared, SELL, 2_00), 0)
    for number in range(spreads):
        other = series_name(number + 2)
        apply(market, _order(other, BUY, 1_00), 0)
        legs = Leg(shared, BUY, 1), Leg(other, SELL, 1)
        price = chance.randint(40, 60)
        apply(market, NewOrder("F", next(_ids), shared, BUY, 10, price, legs=legs), 0)
    check("resting spreads", len(market.spreads.queues), spreads)
    return market


def _beside_spreads(spreads: int, shared: int, orders: int) -> _Trial:
    """Every command moves the best offer of series 0, but by too little for a spread to leg in."""
    market, name = _with_spreads(spreads, series_name(shared)), series_name(0)
    chance = random.Random(5)

    def trial() -> float:
        commands: list[Command] = []
        for _ in range(orders // 2):
            offer = _order(name, SELL, 2_00 - chance.randint(1, 15))
            commands += offer, Cancel("F", next(_ids), offer.client_id)
        return _time(market, commands, reports=len(commands))

    return trial


def _legging(spreads: int, orders: int) -> _Trial:
    """A spread rests among the others, and an offer in their shared leg lets it alone trade."""
    shared, other = series_name(0), series_name(1)
    market, legs = _with_spreads(spreads, shared), (Leg(shared, BUY, 1), Leg(other, SELL, 1))

    def trial() -> float:
        commands: list[Command] = []
        for _ in range(orders // 3):
            commands.append(_order(other, BUY, 1_00))
            commands.append(NewOrder("F", next(_ids), shared, BUY, 10, 95, legs=legs))
            commands.append(_order(shared, SELL, 1_95))
        return _time(market, commands, reports=len(commands) // 3 * 8)

    return trial


def _time(market: Market, commands: Iterable[Command], reports: int) -> float:
    started = perf_counter()
    results = [apply(market, command, 0) for command in commands]
    elapsed = perf_counter() - started
    kinds = [event.kind for events in results for event in events if type(event) is Report]
    check("reports", (len(kinds), kinds.count("rejected")), (reports, 0))
    return elapsed / len(results) * 1e6
