"""Working a spread: its fills, its legs' fills, and what becomes of the remainder."""

from engine.model.commands import SIDE_NAMES
from engine.model.events import HOME, Report, Trade
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Reason
from engine.model.spread_book import bid_of, reverse, unit_of
from engine.rules.lifecycle import end_order, fill, reduce_displayed
from engine.rules.spreads.legs import LegBook
from engine.rules.spreads.planning import Execution, Plan, unit_cost


def enter(market: Market, order: Order) -> None:
    """Work a new or replaced spread."""
    unit = unit_of(order)
    cost = unit_cost([LegBook(market, *leg) for leg in unit])
    net = None if cost is None else order.side * cost
    market.audit(order, "spread_received", order.quantity, order.limit, net)
    plan = Plan(market, order)
    if plan.units >= (order.leaves if order.all_or_none else 0):
        for execution in plan.executions:
            execute(market, order, execution)
    if not order.leaves:
        return
    sellers = market.spread_queue(reverse(unit))
    reaches = sellers and (order.limit is None or bid_of(order) + sellers.best >= 0)
    if sellers and reaches and not order.all_or_none:
        market.audit(order, "no_leg_prices", -order.side * sellers.best)
    if order.immediate or order.limit is None:
        text = f"{order.leaves} could not trade{' in full' if order.all_or_none else ''}"
        text += "" if order.limit is None else f" within the limit, {dollars(order.limit)}"
        end_order(market, order, "cancelled", Reason.NOT_FILLED, text)
    else:
        order.priority = market.last.priority = market.last.priority + 1
        market.spreads.add(order)
        market.audit(order, "spread_rest", order.leaves, order.limit)


def execute(market: Market, order: Order, execution: Execution) -> None:
    _fill_spread(market, order, execution)
    if execution.resting:
        _fill_spread(market, execution.resting, execution)
    for leg in order.legs:
        side = order.side * leg.side
        for size, price in execution.prints[leg.series]:
            if execution.resting:
                _print(market, leg.series, side, size, price)
            else:
                _take(market, leg.series, side, size, price)


def _fill_spread(market: Market, order: Order, execution: Execution) -> None:
    """One report in units at the net price, then one for each leg and price."""
    units, prints = execution.units, [execution.prints[leg.series] for leg in order.legs]
    amounts = [sum(size * price for size, price in each) for each in prints]
    net = sum(leg.side * amount for leg, amount in zip(order.legs, amounts, strict=True)) // units
    earlier = order.leg_notionals or (0,) * len(amounts)
    order.leg_notionals = tuple(map(sum, zip(earlier, amounts, strict=True)))
    if units == order.leaves:
        market.spreads.remove(order)
    fill(market, order, units, net, HOME)
    for at, leg in enumerate(order.legs):
        side = SIDE_NAMES[order.side * leg.side]
        for size, price in prints[at]:
            market.audit(order, "leg", side, size, leg.series, price, execution.resting is None)
            market.events.append(_leg_report(market, order, at, size, price))


def _leg_report(market: Market, order: Order, at: int, size: int, price: int) -> Report:
    leg = order.legs[at]
    market.last.execution += 1
    return Report(
        kind="fill",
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
        notional=order.leg_notionals[at],
        leaves=order.leaves * leg.ratio,
        echo=order.echo,
        last_size=size,
        last_price=price,
        market=HOME,
        legs=(leg,),
        is_leg=True,
    )


def _take(market: Market, series: str, side: int, size: int, price: int) -> None:
    book = market.book(series)
    while size:
        resting = next(iter(book.side(-side).levels[price].values()))
        part = min(size, resting.displayed)
        reduce_displayed(market, book, resting, part)
        fill(market, resting, part, price, HOME)
        _print(market, series, side, part, price)
        size -= part


def _print(market: Market, series: str, side: int, size: int, price: int) -> None:
    market.last.trade += 1
    market.events.append(Trade(market.last.trade, series, price, size, side, kind="leg"))
