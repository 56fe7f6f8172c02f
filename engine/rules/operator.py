"""The operator's desk: what a tester can do to a firm's orders and trades on demand."""

from msgspec import structs

from engine.model.commands import (
    BadValueError,
    BustTrade,
    CorrectTrade,
    DontKnowTrade,
    NotFoundError,
    OperatorCancel,
    OperatorFill,
    RefusedError,
    RejectNext,
    SetAutofill,
)
from engine.model.events import HOME, Trade
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.model.state import Rejections
from engine.rules.bulk import finish_early
from engine.rules.lifecycle import end_order, fill, reduce_displayed
from engine.rules.ranges import cap_of, limit_of, within
from engine.rules.spreads import house
from engine.rules.spreads.fills import add_to_leg, report_leg

_REJECTED_ON_DEMAND: Problem = Reason.OPERATOR, "the operator asked for this to be rejected"


def known_order(market: Market, order_id: int) -> Order:
    if (order := market.order(order_id)) is None:
        raise NotFoundError(f"order_id: there is no order {order_id}")
    return order


def fill_order(market: Market, command: OperatorFill) -> None:
    order = _open_order(market, command.order_id)
    if order.awaits_election:
        raise BadValueError(f"order_id: order {order.id} is a stop that has not been elected")
    if (root := root_of(order.series)) in market.halted:
        raise RefusedError(f"order_id: {root} is halted")
    resting, resting_at = _resting(order)
    if not resting:
        where = "is at an away exchange" if order.in_flight else "is held before routing"
        raise RefusedError(f"order_id: order {order.id} is not resting; it {where}")
    size = resting if command.size is None else command.size
    if not 0 < size <= resting:
        raise BadValueError(f"size: {size} is outside 1 to the {resting} that rest")
    price = resting_at if command.price is None else command.price
    if price != resting_at:
        _check_bounds(market, order, price)
    if not _trade_with_house(market, order, size, price, "operator"):
        raise BadValueError(f"price: no prices of the spread's legs add up to {dollars(price)}")


def cancel_order(market: Market, command: OperatorCancel) -> None:
    order = _open_order(market, command.order_id)
    end_order(market, order, "cancelled", Reason.OPERATOR, "the operator canceled it")


def bust(market: Market, command: BustTrade) -> None:
    """A unit trades whole or not at all, so busting part of a spread's trade busts all of it."""
    sides = _both_sides(market, command.exec_id)
    for execution, order in sides:
        finish_early(market, order)
        if execution.leg is not None:
            add_to_leg(order, execution.leg, -execution.size * execution.price)
    for execution, order in sides:
        if execution.leg is not None:
            execution.state, market.effects.executions[execution.id] = "busted", execution
            report_leg(market, order, execution, "busted", execution.id)
            continue
        market.audit(order, "bust", execution.id, execution.size, execution.price)
        _restate(order, execution, 0, 0)
        execution.state = "busted"
        _report(market, order, execution, execution.id)


def correct(market: Market, command: CorrectTrade) -> None:
    """As in an obvious error adjustment, the new price may be beyond an order's limit."""
    sides = _both_sides(market, command.exec_id)
    before = market.executions[command.exec_id]
    if before.package:
        raise BadValueError(f"exec_id: fill {before.id} is a spread's, which can only be busted")
    size = before.size if command.size is None else command.size
    if not 0 < size <= before.size:
        raise BadValueError(f"size: {size} is outside 1 to the trade's {before.size}")
    price = before.price if command.price is None else command.price
    _check_price(market, price)
    for execution, order in sides:
        finish_early(market, order)
        market.audit(order, "correct", execution.id, execution.size, execution.price, size, price)
        _restate(order, execution, size, price)
        execution.size, execution.price, execution.state = size, price, "corrected"
        # FIX chains corrections as it chains replaces: each names the one before.
        _report(market, order, execution, execution.correction or execution.id)
        execution.correction = market.last.execution


def dont_know(market: Market, command: DontKnowTrade) -> None:
    execution, order = _todays_fill(market, command.exec_id)
    if order.firm != command.firm:
        raise NotFoundError(_no_such_fill(command.exec_id))
    execution.dont_know = command.text
    market.effects.executions[execution.id] = execution


def reject_next(market: Market, command: RejectNext) -> None:
    old = market.rejections.get(command.firm, Rejections())
    orders = old.orders if command.orders is None else command.orders
    changes = old.changes if command.changes is None else command.changes
    _set_rejections(market, command.firm, Rejections(orders, changes))


def take_rejection(market: Market, firm: str, *, change: bool) -> Problem | None:
    """Uses up one of the rejections that the operator has asked for, if any is left."""
    due, name = market.rejections.get(firm), "changes" if change else "orders"
    if due is None or not (left := getattr(due, name)):
        return None
    _set_rejections(market, firm, structs.replace(due, **{name: left - 1}))
    return _REJECTED_ON_DEMAND


def set_autofill(market: Market, command: SetAutofill) -> None:
    if command.mode == "off":
        market.autofill.pop(command.firm, None)
    else:
        market.autofill[command.firm] = command.mode
    market.effects.autofill[command.firm] = market.autofill.get(command.firm)


def autofill(market: Market) -> None:
    """After a command: the house fills what has come to rest, for the firms that want that."""
    rested, market.came_to_rest = market.came_to_rest, {}
    for order_id, first_time in rested.items():
        order = market.orders.get(order_id)
        if not order or not market.is_working(order) or order.placement == "posted":
            continue
        size, price = _resting(order)
        if not size or root_of(order.series) in market.halted:
            continue
        if market.autofill[order.firm] == "full":
            _trade_with_house(market, order, size, price, "autofill")
        elif first_time:  # not again each time that a repriced order follows the market
            _trade_with_house(market, order, (size + 1) // 2, price, "autofill")


def _set_rejections(market: Market, firm: str, due: Rejections) -> None:
    if due.orders or due.changes:
        market.rejections[firm] = due
    else:
        market.rejections.pop(firm, None)
    market.effects.rejections[firm] = market.rejections.get(firm)


def _open_order(market: Market, order_id: int) -> Order:
    order = known_order(market, order_id)
    if not order.leaves:
        raise RefusedError(f"order_id: order {order_id} is already {order.status}")
    if market.is_ending(order):
        raise RefusedError(f"order_id: order {order_id} is being canceled")
    return order


def _resting(order: Order) -> tuple[int, int]:
    """How much of an open order rests, any reserve included, and at what price."""
    return (order.leaves, order.limit or 0) if order.legs else (order.booked, order.price)


def _check_bounds(market: Market, order: Order, price: int) -> None:
    if order.legs:
        bounds = {"limit": order.limit or 0}
    else:
        _check_price(market, price)
        category = market.books[order.series].category
        bounds = {"limit": limit_of(order, category), "threshold": cap_of(order, category)}
    for name, bound in bounds.items():
        if not within(price, bound, order.side):
            beyond = f"beyond the order's {name}, {dollars(bound)}"
            raise BadValueError(f"price: {dollars(price)} is {beyond}")


def _check_price(market: Market, price: int) -> None:
    if not 0 < price <= market.setup.max_price:
        highest = dollars(market.setup.max_price)
        raise BadValueError(f"price: {dollars(price)} is outside 0.01 to {highest}")


def _trade_with_house(market: Market, order: Order, size: int, price: int, why: str) -> bool:
    """False, with nothing changed, for a net price that no prices of a spread's legs can make."""
    if order.legs:
        if match := house.match(market, order, size, price):
            house.trade(market, order, match, why)
        return match is not None
    reduce_displayed(market, market.book(order.series), order, size)
    market.audit(order, "house", why)
    market.last.trade += 1
    fill(market, order, size, price, HOME).trade_id = market.last.trade
    market.events.append(
        Trade(market.last.trade, order.series, price, size, -order.side, kind="operator")
    )
    return True


def _todays_fill(market: Market, exec_id: int) -> tuple[Execution, Order]:
    """Not an earlier day's, since its ClOrdID may name another order by now."""
    execution = market.executions.get(exec_id)
    if execution is None or execution.day != market.day:
        raise NotFoundError(_no_such_fill(exec_id))
    return execution, known_order(market, execution.order_id)


def _no_such_fill(exec_id: int) -> str:
    return f"exec_id: no fill today has ExecID {exec_id}"


def _both_sides(market: Market, exec_id: int) -> list[tuple[Execution, Order]]:
    """The named side first. The other is missing if it was not a firm's order here."""
    execution, order = _todays_fill(market, exec_id)
    if execution.state == "busted":
        raise RefusedError(f"exec_id: fill {exec_id} has been busted already")
    if execution.package:
        ids = range(execution.package[0], execution.package[1] + 1)
        return [_todays_fill(market, each) for each in ids if each in market.executions]
    sides = [(execution, order)]
    if execution.contra in market.executions:
        sides.append(_todays_fill(market, execution.contra))
    return sides


def _restate(order: Order, execution: Execution, size: int, price: int) -> None:
    """What is taken off a fill never goes back on the book, so LeavesQty does not change."""
    removed = execution.size - size
    if order.leaves:
        order.quantity -= removed
    elif removed and not order.ended:
        order.ended = "cancelled"
    order.filled -= removed
    order.notional += size * price - execution.size * execution.price


def _report(market: Market, order: Order, execution: Execution, refers_to: int) -> None:
    market.effects.executions[execution.id] = execution
    market.report(
        order,
        "busted" if execution.state == "busted" else "corrected",
        fill=(execution.size, execution.price, execution.market),
        exec_ref_id=refers_to,
    )
