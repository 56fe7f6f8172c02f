"""OrderMassStatusRequest: a status report for each of a firm's open orders."""

from collections.abc import Callable

from msgspec import structs

from engine.core import Core
from engine.model.order import Order
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import SOH, Message, field, template, utc_timestamp
from gateway.fix.dialect import reports
from gateway.fix.dialect.business_reject import OTHER, business_reject
from gateway.fix.dialect.order_terms import SIDES
from gateway.fix.dialect.services.drop_copy import DropCopy
from gateway.fix.dialect.services.listed_series import Selection, search, selection
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route, route_in
from gateway.fix.session.paced import Stream

_SECURITY, _UNDERLYING, _ALL = 1, 2, 7  # MassStatusReqType(585)
# The answer has to be an ExecutionReport even when there is no order. Side 7 is undisclosed.
_NO_ORDERS = template(
    "37=NONE|11=NONE|17=0|150=I|39=8|55=[N/A]|54=7|103=5|58=%s|151=0|14=0|6=0|60=%s|"
)


class MassStatus:
    """The orders are those open when the answer begins, each as it is when its report is sent."""

    def __init__(self, core: Core, drop_copy: DropCopy) -> None:
        self._core, self._drop_copy = core, drop_copy

    def request(self, connection: Connection, message: Message) -> None:
        message[Tag.MassStatusReqID]  # required: the lookup raises if it is missing
        if (kind := message.whole(Tag.MassStatusReqType)) not in (_SECURITY, _UNDERLYING, _ALL):
            text = f"UNSUPPORTED: {named(Tag.MassStatusReqType)} must be 1, 2 or 7"
            connection.send("j", business_reject(message, OTHER, text))
            return
        side = SIDES[message.choice(Tag.Side, "12")] if Tag.Side in message else None
        chosen, problem = Selection(), None
        if kind != _ALL:
            if Tag.UnderlyingSymbol not in message:
                message[Tag.Symbol]
            chosen, problem = selection(message, self._core.market)
        firms = set() if problem else self._drop_copy.firms_seen_by(connection.firm)
        account = SOH + field(Tag.Account, message.get(Tag.Account))

        def wanted(order: Order) -> bool:
            return (
                order.firm in firms
                and not order.is_quote
                # A cancel may be waiting for a route.
                and (self._core.market.is_working(order) or order.in_flight > 0)
                and side in (None, order.side)
                and any(chosen.matches(each.series) for each in order.legs or (order,))
                and account in SOH + order.echo
            )

        if_none = ": ".join(problem) if problem else "UNKNOWN_ORDER: no open order matches"
        connection.stream(self._reports(connection, message, wanted, if_none), keep=True)

    def _reports(
        self,
        connection: Connection,
        request: Message,
        wanted: Callable[[Order], bool],
        if_none: str,
    ) -> Stream:
        market, version = self._core.market, connection.state.version
        orders = yield from search(list(market.orders.values()), wanted)
        route, answers = reversed_route(request), field(Tag.TotNumReports, len(orders))
        answers = field(Tag.MassStatusReqID, request[Tag.MassStatusReqID]) + answers
        if not orders:
            body = _NO_ORDERS % (if_none, utc_timestamp(self._core.clock.now()))
            yield "8", route + body + answers + field(Tag.LastRptRequested, "Y")
        for order in orders:
            report = market.status_of(order)
            if order.firm == connection.firm:
                terms = report.echo[len(route_in(report.echo)) :]
                report = structs.replace(report, echo=route + terms)
            else:
                report = self._drop_copy.copy(report, version)
            body = reports.execution_report(report, version, utc_timestamp(self._core.clock.now()))
            last = "Y" if order is orders[-1] else "N"
            yield "8", body + answers + field(Tag.LastRptRequested, last)
