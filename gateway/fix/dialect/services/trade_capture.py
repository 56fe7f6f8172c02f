"""TradeCaptureReports of a firm's executions today, and its DontKnowTrades."""

from collections.abc import Callable
from datetime import datetime, tzinfo
from typing import NamedTuple

import structlog

from engine.model.commands import BUY, DontKnowTrade, NotFoundError
from engine.model.events import Report
from engine.model.execution import Execution
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX50, SOH, Message, clip, field, readable, utc_timestamp
from gateway.fix.dialect.order_terms import NO_SYMBOL, SIDES
from gateway.fix.dialect.services.drop_copy import DropCopy
from gateway.fix.dialect.services.listed_series import Selection, search, selection
from gateway.fix.dialect.services.subscriptions import EVERYTHING, Subscriptions
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route
from gateway.fix.session.paced import Stream

log = structlog.get_logger()

_ALL_TRADES, _MATCHED_TRADES = 0, 1  # TradeRequestType(569)
_SUCCESSFUL, _UNKNOWN_INSTRUMENT, _UNSUPPORTED_TYPE, _OTHER = 0, 1, 8, 99  # TradeRequestResult(749)
_ACCEPTED, _REJECTED = 0, 2  # TradeRequestStatus(750)
_LEG = 2  # MultiLegReportingType(442)
_STATES = {"traded": (0, "F"), "busted": (1, "H"), "corrected": (2, "G")}  # tags 487 and 150
# The standard's other search criteria. To ignore one would return trades that were not asked for.
_UNSUPPORTED_CRITERIA = ("150", "442", "571", "573", "715", "818", "828", "829", "880", "1003")
_DK_REASONS = {
    "A": "unknown symbol",
    "B": "wrong side",
    "C": "quantity exceeds order",
    "D": "no matching order",
    "E": "price exceeds limit",
    "F": "calculation difference",
    "Z": "other",
}


class _Query(NamedTuple):
    """A TradeCaptureReportRequest: where its answers go, and which executions it wants."""

    route: str
    request_id: str
    matches: Callable[[Execution, Order], bool]


class TradeCapture:
    """Answers TradeCaptureReportRequests, and sends later trades to those that subscribe."""

    def __init__(self, acceptor: Acceptor, drop_copy: DropCopy, zone: tzinfo) -> None:
        self._core, self._drop_copy, self._zone = acceptor.core, drop_copy, zone
        self._subscriptions = Subscriptions[_Query](acceptor.limits.max_subscriptions)
        acceptor.on_leave.append(self._subscriptions.remove_all)

    def request(self, connection: Connection, message: Message) -> None:
        request_id, market = message[Tag.TradeRequestID], self._core.market
        kind = int(message.choice(Tag.TradeRequestType, "01234"))
        chosen, problem = selection(message, market)
        result, text = _SUCCESSFUL, ""
        if kind not in (_ALL_TRADES, _MATCHED_TRADES):
            result = _UNSUPPORTED_TYPE
            text = f"UNSUPPORTED: {named(Tag.TradeRequestType)} must be 0 or 1"
        elif tag := next((each for each in _UNSUPPORTED_CRITERIA if each in message), None):
            result, text = _OTHER, f"UNSUPPORTED: trades cannot be selected by {named(tag)}"
        elif problem:
            result, text = _UNKNOWN_INSTRUMENT, ": ".join(problem)
        query = _Query(reversed_route(message), request_id, self._criteria(message, chosen))
        by_subject = {} if text else {EVERYTHING: query}
        if not self._subscriptions.follow(connection, message, request_id, by_subject):
            return
        ack = query.route + field(Tag.TradeRequestID, request_id)
        ack += field(Tag.TradeRequestType, kind) + field(Tag.TradeRequestResult, result)
        ack += field(Tag.TradeRequestStatus, _REJECTED if text else _ACCEPTED)
        ack += field(Tag.Symbol, NO_SYMBOL)
        if text:
            connection.send("AQ", ack + field(Tag.Text, text))
        else:
            reports = self._reports(connection, query, ack, market.last.execution)
            connection.stream(reports, keep=True)

    def dont_know(self, connection: Connection, message: Message) -> None:
        """It is not answered, and changes no trade. An operator may then bust that."""
        exec_id, reason = message[Tag.ExecID], message.choice(Tag.DKReason, "".join(_DK_REASONS))
        text = ": ".join(filter(None, (_DK_REASONS[reason], message.get(Tag.Text))))
        is_fill = exec_id.isascii() and exec_id.isdigit() and len(exec_id) < 19
        if is_fill:
            try:
                self._core.submit(DontKnowTrade(connection.firm, int(exec_id), text))
            except NotFoundError:
                is_fill = False
        log.warning(
            "a firm does not know a trade",
            firm=readable(connection.firm),
            exec_id=readable(clip(exec_id)),
            reason=readable(text),
            **({} if is_fill else {"note": "none of its fills today has this ExecID"}),
        )

    def _criteria(self, message: Message, chosen: Selection) -> Callable[[Execution, Order], bool]:
        side = SIDES[message.choice(Tag.Side, "12")] if Tag.Side in message else None
        exec_id, order_id = message.get(Tag.ExecID), message.get(Tag.OrderID)
        client_id = message.get(Tag.ClOrdID)
        # One date is that day, and one time is since then. Two of either are a range.
        dates = [value for tag, value in message.pairs if tag == Tag.TradeDate]
        times = [value for tag, value in message.pairs if tag == Tag.TransactTime]

        def matches(execution: Execution, order: Order) -> bool:
            time = utc_timestamp(execution.time) if times else ""
            return (
                not execution.is_net(order)
                and chosen.matches(execution.series(order))
                and side in (None, execution.side(order))
                and exec_id in (None, str(execution.id))
                and order_id in (None, str(order.id))
                and client_id in (None, order.client_id, *order.other_ids)
                and (not dates or dates[0] <= self._trade_date(execution) <= dates[-1])
                and (not times or times[0][: len(time)] <= time)
                and (len(times) < 2 or time[: len(times[1])] <= times[1])
            )

        return matches

    def _reports(self, connection: Connection, query: _Query, ack: str, last_id: int) -> Stream:
        """Executions after `last_id` are a subscription's to send."""
        market, firms = self._core.market, self._drop_copy.firms_seen_by(connection.firm)
        day, orders = market.day, {}

        def wanted(execution: Execution) -> bool:
            order = market.order(execution.order_id)
            if not order or order.firm not in firms or execution.day != day:
                return False
            orders[order.id] = order  # the exchange may forget it before its turn comes
            return execution.id <= last_id and query.matches(execution, order)

        found = yield from search(list(market.executions.values()), wanted)
        total = field(Tag.TotNumTradeReports, len(found))
        yield "AQ", ack + total
        for each in found:
            more = total + field(Tag.LastRptRequested, "Y" if each is found[-1] else "N")
            more += field(Tag.PreviouslyReported, "Y")
            yield "AE", self._report(connection, query, each, orders[each.order_id], more)

    def on_fill(self, report: Report) -> None:
        if not self._subscriptions.by_subject:
            return
        market = self._core.market
        order, execution = market.order(report.order_id), execution_of(report, market)
        if not (order and execution):
            return
        more = field(Tag.UnsolicitedIndicator, "Y") + field(Tag.PreviouslyReported, "N")
        for connection, query in self._subscriptions.to(EVERYTHING):
            seen = order.firm in self._drop_copy.firms_seen_by(connection.firm)
            if seen and query.matches(execution, order):
                connection.send("AE", self._report(connection, query, execution, order, more))

    def _report(
        self, connection: Connection, query: _Query, execution: Execution, order: Order, more: str
    ) -> str:
        trans_type, exec_type = _STATES[execution.state]
        changed = {"corrected": f"-{execution.correction}", "busted": "-B"}.get(execution.state, "")
        own = order.firm == connection.firm
        return (
            (query.route if own else field(Tag.OnBehalfOfCompID, order.firm))
            + field(Tag.TradeReportID, f"{execution.id}{changed}")
            + field(Tag.TradeReportRefID, changed and execution.id)
            + field(Tag.TradeReportTransType, trans_type)
            + field(Tag.TradeRequestID, query.request_id)
            + field(Tag.ExecType, exec_type)
            + more
            + field(Tag.TrdMatchID, execution.trade_id or None)
            + field(Tag.ExecID, execution.id)
            + field(Tag.Symbol, execution.series(order))
            + field(Tag.LastQty, execution.size)
            + field(Tag.LastPx, dollars(execution.price))
            + field(Tag.LastMkt, execution.market)
            + field(Tag.TradeDate, self._trade_date(execution))
            + field(Tag.MultiLegReportingType, _LEG if order.legs else None)
            + field(Tag.TransactTime, utc_timestamp(execution.time))
            + _side_group(order, execution, connection.state.version)
        )

    def _trade_date(self, execution: Execution) -> str:
        return f"{datetime.fromtimestamp(execution.time // 1_000_000, self._zone):%Y%m%d}"


def execution_of(report: Report, market: Market) -> Execution | None:
    """The execution that a fill, a bust or a correction reports."""
    if not report.exec_ref_id:
        return market.executions.get(report.exec_id)
    if execution := market.executions.get(report.exec_ref_id):
        return execution
    order = market.order(report.order_id)  # a second correction refers to the first
    fills = market.fills_of(order) if order else []
    return next((each for each in fills if each.correction == report.exec_id), None)


def _side_group(order: Order, execution: Execution, version: str) -> str:
    terms = dict(each.split("=", 1) for each in order.echo.split(SOH)[:-1])
    if execution.leg is not None and (effect := order.legs[execution.leg].position_effect):
        terms[Tag.OpenClose] = effect
    ids = field(Tag.OrderID, order.id) + field(Tag.ClOrdID, execution.client_id)
    account = "".join(field(tag, terms.get(tag)) for tag in (Tag.Account, Tag.OpenClose))
    side = field(Tag.NoSides, 1) + field(Tag.Side, 1 if execution.side(order) == BUY else 2)
    return side + (account + ids if version == FIX50 else ids + account)
