"""The bodies of the reports on orders. Each passes the stock dictionary of its version."""

from engine.model.commands import BUY, SELL
from engine.model.events import ChangeRefused, MassCancelled, Report
from engine.model.prices import average, dollars
from engine.model.reasons import Reason
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX42, FIX50, field, template
from gateway.fix.dialect import spread_reports
from gateway.fix.session.header import route_in

_ORD_STATUS = {
    "new": "0",
    "partial": "1",
    "filled": "2",
    "cancelled": "4",
    "pending": "6",
    "rejected": "8",
    "expired": "C",
}
_EXEC_TYPES = _ORD_STATUS | {
    "accepted": "0",
    "fill": "F",
    "restated": "D",
    "replaced": "5",
    "status": "I",
    "corrected": "G",
    "busted": "H",
}
_SIDES = {BUY: field(Tag.Side, 1), SELL: field(Tag.Side, 2), 0: ""}
_REJECT_REASONS: dict[str, int] = {
    Reason.UNKNOWN_SERIES: 1,
    Reason.EXPIRED_SERIES: 1,
    Reason.HALTED: 2,
    Reason.EXPIRED: 4,
    Reason.UNKNOWN_ORDER: 5,
    Reason.DUPLICATE_ORDER: 6,
}
_REJECT_REASONS_44 = _REJECT_REASONS | {Reason.UNSUPPORTED: 11, Reason.BAD_QUANTITY: 13}
_CANCEL_REJECT_REASONS = {"too_late": 0, "unknown": 1, "other": 2, "pending": 3}
# ExecRestatementReason(378): the exchange's option, and a partial decline; otherwise a repricing.
_RESTATEMENT_REASONS: dict[str, int] = {Reason.ELECTED: 4, Reason.ROUTE_TIMEOUT: 5}
_REPRICING = 3

_NO_FILL = template("32=0|31=0|")  # which FIX 4.2 engines expect on every other report
# FIX 4.2 tells these reports by ExecTransType, and their ExecType repeats the OrdStatus.
_TRANS_TYPES = {"busted": 1, "corrected": 2, "status": 3}
_NEW = field(Tag.ExecTransType, 0)


def execution_report(report: Report, version: str, now: str) -> str:
    kind, status = report.kind, _ORD_STATUS[report.status]
    exec_type, more = _EXEC_TYPES[kind], _SIDES[report.side]
    if version == FIX42:
        more += field(Tag.ExecTransType, _TRANS_TYPES[kind]) if kind in _TRANS_TYPES else _NEW
        if kind == "fill":
            exec_type = "1" if report.leaves else "2"
        elif kind in _TRANS_TYPES:
            exec_type = status
        elif kind == "replaced" and not report.filled:
            status = "5"
    if report.quantity:
        more += f"38={report.quantity}\x01"
    if report.price is not None:
        more += f"44={dollars(report.price)}\x01"
    if report.market:
        # LastQty, LastPx and LastMkt
        more += (
            f"32={report.last_size}\x0131={dollars(report.last_price)}\x0130={report.market}\x01"
        )
        if report.exec_ref_id:
            more += field(Tag.ExecRefID, report.exec_ref_id)
    else:
        if version == FIX42:
            more += _NO_FILL
        if kind != "accepted":
            more += _details(report, version)
    echo = spread_reports.echo(report, version) if report.legs else report.echo
    if report.request_echo is not None:  # a reply goes to whoever asked
        echo = route_in(report.request_echo) + echo[len(route_in(echo)) :]
    avg_px = average(report.notional, report.filled) if report.filled else "0"
    return (
        f"{echo}37={report.order_id or 'NONE'}\x0111={report.client_id}\x01"  # OrderID, ClOrdID
        f"17={report.exec_id}\x01150={exec_type}\x0139={status}\x01{more}"  # ExecID
        f"151={report.leaves}\x0114={report.filled}\x016={avg_px}\x01"  # LeavesQty, CumQty
        f"60={now}\x01"  # TransactTime
    )


def cancel_reject(refusal: ChangeRefused) -> str:
    return (
        route_in(refusal.echo)
        + field(Tag.OrderID, refusal.order_id or "NONE")
        + field(Tag.ClOrdID, refusal.client_id)
        + field(Tag.OrigClOrdID, refusal.original_id)
        + field(Tag.OrdStatus, _ORD_STATUS[refusal.status])
        + field(Tag.CxlRejResponseTo, 2 if refusal.is_replace else 1)
        + field(Tag.CxlRejReason, _CANCEL_REJECT_REASONS[refusal.reason])
        + field(Tag.Text, f"{refusal.code}: {refusal.text}")
    )


def mass_cancel_report(event: MassCancelled, version: str) -> str:
    echo = event.request.echo  # it ends with the MassCancelRequestType
    body = echo + field(Tag.OrderID, event.order_id)
    if version == FIX50:
        body += field(Tag.MassActionReportID, event.order_id)
    if event.problem is None:
        count = field(Tag.TotalAffectedOrders, event.count)
        return body + field(Tag.MassCancelResponse, echo[-2]) + count
    reason = echo[-2] if event.problem[0] == Reason.UNKNOWN_SERIES else 0
    return (
        body
        + field(Tag.MassCancelResponse, 0)
        + field(Tag.MassCancelRejectReason, reason)
        + field(Tag.Text, ": ".join(event.problem))
    )


def _details(report: Report, version: str) -> str:
    more = field(Tag.OrigClOrdID, report.original_id)
    if report.kind == "restated":
        reason = _RESTATEMENT_REASONS.get(report.code, _REPRICING)
        more += field(Tag.ExecRestatementReason, reason)
    elif report.code and "rejected" in (report.kind, report.status):
        reasons = _REJECT_REASONS if version == FIX42 else _REJECT_REASONS_44
        more += field(Tag.OrdRejReason, reasons.get(report.code, 0))
    if version != FIX42:
        more += field(Tag.OrdStatusReqID, report.request_id)
    return more + (field(Tag.Text, f"{report.code}: {report.text}") if report.code else "")
