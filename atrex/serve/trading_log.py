"""The log lines that trading writes."""

import logging

import structlog
from msgspec import Struct, json, structs

from atrex.serve.logs import sink
from engine.core import Applied
from engine.model import events
from engine.model.commands import SIDE_NAMES, Quote
from engine.model.prices import dollars
from gateway.crowd import CROWD
from gateway.fix.codec.wire import readable

_UNLOGGED = frozenset((events.TopOfBook, events.Trade, events.RangeSet))
_OF_AN_ORDER = events.Report, events.Routed, events.ChangeRefused
_encode_lines = json.Encoder(enc_hook=str).encode_lines


class _OrderLine(Struct, gc=False):
    """A line about an order. A struct is several times cheaper than structlog's dict."""

    firm: str
    cl_ord_id: str
    series: str


class _TermsLine(_OrderLine):
    """A line with an order's terms."""

    side: str | None
    quantity: int
    limit: str | None
    event: str
    level: str
    timestamp: str


class _FillLine(_OrderLine):
    """A line for a fill."""

    size: int
    price: str
    market: str
    leaves: int
    event: str
    level: str
    timestamp: str


class _ReasonLine(_OrderLine):
    """A line for a report that has a reason code."""

    code: str
    text: str
    event: str
    level: str
    timestamp: str


class _RouteLine(_OrderLine):
    """A line for a route."""

    size: int
    price: str
    venue: str
    event: str
    level: str
    timestamp: str


class TradingLog:
    """One line for each thing that happens to an order, after it is in the journal."""

    def __init__(self) -> None:
        self._log = structlog.get_logger().bind()
        self._logs_orders = self._log.is_enabled_for(logging.INFO)

    def __call__(self, batch: list[Applied]) -> None:
        with sink:
            lines: list[_OrderLine] = []
            for applied in batch:
                for event in applied.events:
                    if type(event) in _UNLOGGED:
                        continue
                    if isinstance(event, _OF_AN_ORDER):
                        # The crowd's lines would bury the clients'.
                        if self._logs_orders and event.firm not in CROWD:
                            lines.append(_line(event, sink.batch_time))
                    elif type(event) is not events.RouteEnded or event.outcome == "timeout":
                        self._write(lines)
                        self._other(event)
            self._write(lines)

    def _write(self, lines: list[_OrderLine]) -> None:
        if lines and sink.takes_json:  # the same lines as structlog's
            sink.write(_encode_lines(lines)[:-1])
        else:
            for line in lines:
                self._log.info(**structs.asdict(line))
        lines.clear()

    def _other(self, event: events.Event) -> None:
        log = self._log
        match event:
            case events.QuoteAnswered(Quote(firm)) if firm in CROWD:
                pass
            case events.RouteEnded():
                log.warning("a route timed out", venue=event.venue, route=event.route_id)
            case events.ErrorFill():
                terms = {"size": event.size, "price": dollars(event.price), "venue": event.venue}
                side = SIDE_NAMES[event.side]
                log.warning(
                    "fill taken to the error account", series=event.series, side=side, **terms
                )
            case events.QuoteAnswered(request, problems):
                firm, quote_id = readable(request.firm), readable(request.quote_id)
                refused = [readable(": ".join(problem)) for problem in problems if problem]
                log.info(
                    "quote", firm=firm, quote_id=quote_id, entries=len(problems), refused=refused
                )
            case events.HaltChanged(root, halted):
                log.info("halted" if halted else "resumed", root=root)
            case events.Alert(_, headline, text):
                log.info(headline.lower(), text=text)
            case events.Forgotten(count, limit):
                log.warning("forgot the oldest finished orders", count=count, limit=limit)
            case events.DayEnded() | events.WasReset():
                log.info("end of day" if isinstance(event, events.DayEnded) else "reset")


def _line(event: events.Report | events.Routed | events.ChangeRefused, now: str) -> _OrderLine:
    firm, client_id, series = event.firm, event.client_id, event.series
    if not (firm.isascii() and client_id.isascii()):
        firm, client_id = readable(firm), readable(client_id)
    if type(event) is events.Report:
        kind = event.kind
        if event.market:  # a fill, or its bust or correction
            size, price, leaves = event.last_size, dollars(event.last_price), event.leaves
            return _FillLine(
                firm, client_id, series, size, price, event.market, leaves, kind, "info", now
            )
        if not event.code:
            side, size = SIDE_NAMES.get(event.side), event.quantity
            limit = None if event.price is None else dollars(event.price)
            return _TermsLine(firm, client_id, series, side, size, limit, kind, "info", now)
        what: str = kind
    elif isinstance(event, events.Routed):
        size, price = event.size, dollars(event.price)
        return _RouteLine(firm, client_id, series, size, price, event.venue, "routed", "info", now)
    else:
        assert isinstance(event, events.ChangeRefused)
        what = "replace refused" if event.is_replace else "cancel refused"
    return _ReasonLine(firm, client_id, series, event.code, readable(event.text), what, "info", now)
