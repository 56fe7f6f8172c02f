"""structlog, readable on a terminal and JSON elsewhere, and the lines that trading writes."""

import logging
import sys
from time import time_ns
from typing import Any

import structlog
from msgspec import json
from structlog.typing import EventDict

from atrex.serve.output import Output
from engine.clock import iso
from engine.core import Applied
from engine.model import events
from engine.model.commands import SIDE_NAMES, Quote
from engine.model.prices import dollars, dollars_or_none
from gateway.crowd import CROWD
from gateway.fix.codec.wire import readable

_STDOUT, _STDERR = 1, 2
_encode = json.Encoder(enc_hook=str).encode


class _Sink:
    """structlog's logger. Inside a `with`, lines share one timestamp and one write."""

    def __init__(self) -> None:
        self.lines: list[bytes] = []
        self.batch_time = ""
        self.takes_json = False
        self.output: Output

    def write(self, line: bytes | str) -> None:
        self.lines.append(line if isinstance(line, bytes) else line.encode(errors="replace"))
        if not self.batch_time:
            self.flush()

    debug = info = warning = error = exception = critical = write

    def flush(self) -> None:
        lines, self.lines = self.lines, []
        self.output.write(b"\n".join(lines) + b"\n")

    def __enter__(self) -> None:
        self.batch_time = iso(time_ns() // 1000)

    def __exit__(self, *_: object) -> None:
        self.batch_time = ""
        if self.lines:
            self.flush()


_sink = _Sink()


def configure(level: str, form: str) -> None:
    readable_form = form == "text" or (form == "auto" and sys.stderr.isatty())
    # Values are quoted, so that a client's text cannot forge a line or drive the terminal.
    console = structlog.dev.ConsoleRenderer(
        colors=sys.stderr.isatty(),
        repr_native_str=True,
        sort_keys=False,
        exception_formatter=structlog.dev.plain_traceback,  # a richer one shows locals: secrets
    )

    def dropped_notice(count: int) -> bytes:
        entry = {"event": "dropped log lines", "count": count, "reason": "nothing was reading them"}
        if readable_form:
            return f"{console(None, 'warning', _stamp(None, 'warning', entry))}\n".encode()
        return _as_json(None, "warning", entry) + b"\n"

    if not structlog.is_configured():
        _sink.output = Output(_STDERR, dropped_notice)
    _sink.takes_json = not readable_form
    structlog.configure(
        processors=[_stamp, console] if readable_form else [_as_json],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: _sink,
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_LibraryHandler()], force=True)


def dropped_lines() -> int:
    return _sink.output.dropped


def show(text: str) -> None:
    """To standard output, after the log lines so far. Neither can hold us up for long."""
    _sink.output.drain()
    output = Output(_STDOUT)
    output.write(f"{text}\n".encode(errors="replace"))
    output.drain()


class TradingLog:
    """One line for each thing that happens to an order, after it is in the journal."""

    def __init__(self) -> None:
        self._log = structlog.get_logger().bind()
        self._logs_reports = self._log.is_enabled_for(logging.INFO)

    def __call__(self, batch: list[Applied]) -> None:
        with _sink:
            for applied in batch:
                for event in applied.events:
                    if type(event) is events.Report:
                        # The crowd's lines would bury the clients'.
                        if self._logs_reports and event.firm not in CROWD:
                            self._report(event)
                    elif type(event) not in _UNLOGGED:
                        self._other(event)

    def _report(self, report: events.Report) -> None:
        line: dict[str, Any] = _order(report)
        if report.market:  # a fill, or its bust or correction
            line["size"], line["price"] = report.last_size, dollars(report.last_price)
            line["market"], line["leaves"] = report.market, report.leaves
        elif report.code:
            line["code"], line["text"] = report.code, readable(report.text)
        else:
            line["side"], line["quantity"] = SIDE_NAMES.get(report.side), report.quantity
            line["limit"] = dollars_or_none(report.price)
        if _sink.takes_json:  # the same line as structlog's, at a third of the cost
            line["event"], line["level"], line["timestamp"] = report.kind, "info", _sink.batch_time
            _sink.lines.append(_encode(line))
        else:
            self._log.info(report.kind, **line)

    def _other(self, event: events.Event) -> None:
        log = self._log
        match event:
            case events.Routed(firm=firm) | events.QuoteAnswered(Quote(firm)) if firm in CROWD:
                pass
            case events.ChangeRefused():
                what = "replace refused" if event.is_replace else "cancel refused"
                log.info(what, **_order(event), code=event.code, text=readable(event.text))
            case events.Routed():
                terms = {"size": event.size, "price": dollars(event.price), "venue": event.venue}
                log.info("routed", **_order(event), **terms)
            case events.RouteEnded(outcome="timeout"):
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


_UNLOGGED = frozenset((events.TopOfBook, events.Trade, events.RangeSet))


class _LibraryHandler(logging.Handler):
    """Libraries' own warnings go the same way as ours."""

    def emit(self, record: logging.LogRecord) -> None:
        log = structlog.get_logger()
        write = log.error if record.levelno >= logging.ERROR else log.warning
        write(record.getMessage(), source=record.name, exc_info=record.exc_info)


def _order(event: events.Report | events.ChangeRefused | events.Routed) -> dict[str, str]:
    firm, client_id = readable(event.firm), readable(event.client_id)
    return {"firm": firm, "cl_ord_id": client_id, "series": event.series}


def _stamp(_: object, method: str, entry: EventDict) -> EventDict:
    entry["level"] = "error" if method == "exception" else method
    entry["timestamp"] = _sink.batch_time or iso(time_ns() // 1000)
    return entry


def _as_json(logger: Any, method: str, entry: EventDict) -> bytes:
    if "exc_info" in entry:
        entry = structlog.processors.format_exc_info(logger, method, entry)
    return _encode(_stamp(logger, method, entry))
