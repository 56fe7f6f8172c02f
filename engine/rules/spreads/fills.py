"""One trade of a spread: its own fill, its legs' fills, the other side's, and the prints."""

from collections.abc import Iterator
from typing import Literal

from engine.model.commands import SIDE_NAMES
from engine.model.events import HOME, Report, ReportKind, Trade
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order
from engine.rules import allocation, self_trade
from engine.rules.lifecycle import fill, reduce_displayed
from engine.rules.spreads.planning import Match


def trade(market: Market, order: Order, match: Match) -> None:
    first = market.last.execution + 1
    taken = _fill_spread(market, order, match)
    made = _fill_spread(market, match.resting, match) if match.resting else {}
    for leg in order.legs:
        side = order.side * leg.side
        for size, price in match.prints[leg.series]:
            taken[leg.series, price].trade_id = market.last.trade + 1
            if match.house:
                _print(market, leg.series, -side, size, price, "operator")
                continue
            if made:
                made[leg.series, price].trade_id = _print(market, leg.series, side, size, price)
                continue
            for resting, share in _take(market, order, leg.series, side, size):
                theirs = fill(market, resting, share, price, HOME)
                theirs.trade_id = _print(market, leg.series, side, share, price)
    package = first, market.last.execution
    for exec_id in range(first, market.last.execution + 1):
        if execution := market.executions.get(exec_id):
            execution.package = package


def report_leg(
    market: Market, order: Order, execution: Execution, kind: ReportKind, refers_to: int = 0
) -> None:
    """In the leg's own series, side and contracts, but with the spread's status."""
    assert execution.leg is not None
    leg = order.legs[execution.leg]
    market.last.execution += 1
    report = Report(
        kind=kind,
        exec_id=market.last.execution,
        order_id=order.id,
        firm=order.firm,
        client_id=order.client_id,
        series=leg.series,
        side=order.side * leg.side,
        status=order.status,
        quantity=order.quantity * leg.ratio,
        price=None,
        filled=order.filled * leg.ratio,
        notional=order.leg_notionals[execution.leg],
        leaves=order.leaves * leg.ratio,
        echo=order.echo,
        last_size=execution.size,
        last_price=execution.price,
        market=HOME,
        legs=(leg,),
        is_leg=True,
        exec_ref_id=refers_to,
    )
    market.events.append(report)


def add_to_leg(order: Order, leg: int, amount: int) -> None:
    notionals = list(order.leg_notionals or (0,) * len(order.legs))
    notionals[leg] += amount
    order.leg_notionals = tuple(notionals)


def _fill_spread(market: Market, order: Order, match: Match) -> dict[tuple[str, int], Execution]:
    """One report in units at the net price, then one for each leg and price, which it returns."""
    net = 0
    for at, leg in enumerate(order.legs):
        amount = sum(size * price for size, price in match.prints[leg.series])
        add_to_leg(order, at, amount)
        net += leg.side * amount
    if match.units == order.leaves:
        market.spreads.remove(order)
    fill(market, order, match.units, net // match.units, HOME)
    executions = {}
    for at, leg in enumerate(order.legs):
        side = SIDE_NAMES[order.side * leg.side]
        for size, price in match.prints[leg.series]:
            legged = None if match.house else match.resting is None
            market.audit(order, "leg", side, size, leg.series, price, legged)
            execution = executions[leg.series, price] = Execution(
                id=market.last.execution + 1,
                order_id=order.id,
                client_id=order.client_id,
                size=size,
                price=price,
                market=HOME,
                time=market.now,
                day=market.day,
                previous=order.last_fill,
                leg=at,
            )
            market.executions[execution.id] = market.effects.executions[execution.id] = execution
            order.last_fill = execution.id
            report_leg(market, order, execution, "fill")
    return executions


def _take(
    market: Market, order: Order, series: str, side: int, size: int
) -> Iterator[tuple[Order, int]]:
    """Take contracts off the top of a leg's book, as they would be allocated to any order."""
    book, rounds_done = market.book(series), 0
    while size:
        _, level = next(book.side(-side).depth())
        shares = allocation.next_round(market, level, size, rounds_done)
        if own := next((each for each, _ in shares if self_trade.conflict(order, each)), None):
            self_trade.prevent(market, order, own)
            continue
        rounds_done += 1
        for resting, share in shares:
            reduce_displayed(market, book, resting, share)
            size -= share
            yield resting, share


def _print(
    market: Market,
    series: str,
    side: int,
    size: int,
    price: int,
    kind: Literal["leg", "operator"] = "leg",
) -> int:
    market.last.trade += 1
    market.events.append(Trade(market.last.trade, series, price, size, side, kind=kind))
    return market.last.trade
