"""The operator's commands in a recording."""

from bisect import bisect_left
from typing import Any

from atrex.certify.record.phrases import word
from atrex.certify.scenario.tokens import level
from engine.model import commands, events
from engine.model.commands import BUY, Command
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Reason

OPERATIONS = (
    commands.OperatorFill,
    commands.OperatorCancel,
    commands.BustTrade,
    commands.CorrectTrade,
)


def order_acted_on(market: Market, command: Command) -> Order | None:
    """The order that a command names by its OrderID, or by the ExecID of a fill."""
    match command:
        case commands.OperatorFill() | commands.OperatorCancel():
            return market.order(command.order_id)
        case commands.BustTrade() | commands.CorrectTrade():
            execution = market.executions.get(command.exec_id)
            return market.order(execution.order_id) if execution else None
        case commands.Cancel() | commands.Replace() | commands.Status() if command.order_id:
            return market.order_of(command.firm, command.order_id)
    return None


def line(market: Market, command: Command, order: Order) -> str:
    """The step's `operator` line, once the command has been applied."""
    name = word(order.client_id)
    if order.is_quote:
        name += " bid" if order.side == BUY else " offer"
    if isinstance(command, commands.OperatorFill):
        execution = market.executions[order.last_fill]
        if execution.package:
            execution = market.executions[execution.package[0]]
        return f"fill {name} {level(execution.size, dollars(execution.price))}"
    if not isinstance(command, commands.BustTrade | commands.CorrectTrade):
        return f"cancel {name}"
    execution = market.executions[command.exec_id]
    # A scenario counts a spread's legs, the first of which follows its fill at the net price.
    listed = [e.id for e in market.fills_of(order) if e.day == market.day and not e.is_net(order)]
    which = f"{name} fill {bisect_left(listed, execution.id) + 1}"
    if isinstance(command, commands.BustTrade):
        return f"bust {which}"
    return f"correct {which} to {level(execution.size, dollars(execution.price))}"


def rejection(caused: list[events.Event]) -> dict[str, Any] | None:
    """The fault that must come before a request, if the operator had it rejected."""
    for event in caused:
        if isinstance(event, events.ChangeRefused) and event.code == Reason.OPERATOR:
            return {"reject_changes": 1}
        if isinstance(event, events.Report) and (event.kind, event.code) == (
            "rejected",
            Reason.OPERATOR,
        ):
            return {"reject_orders": 1}
    return None
