"""structlog, readable on a terminal and JSON elsewhere."""

import logging
import sys
from time import time_ns
from typing import Any

import structlog
from msgspec import json
from structlog.typing import EventDict

from atrex.serve.output import Output
from engine.clock import iso

_STDOUT, _STDERR = 1, 2
_encode = json.Encoder(enc_hook=str).encode


class Sink:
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


sink = Sink()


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
        sink.output = Output(_STDERR, dropped_notice)
    sink.takes_json = not readable_form
    structlog.configure(
        processors=[_stamp, console] if readable_form else [_as_json],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda *_: sink,
        cache_logger_on_first_use=True,
    )
    logging.basicConfig(level=logging.WARNING, handlers=[_LibraryHandler()], force=True)


def dropped_lines() -> int:
    return sink.output.dropped


def show(text: str) -> None:
    """To standard output, after the log lines so far. Neither can hold us up for long."""
    sink.output.drain()
    output = Output(_STDOUT)
    output.write(f"{text}\n".encode(errors="replace"))
    output.drain()


class _LibraryHandler(logging.Handler):
    """Libraries' own warnings go the same way as ours."""

    def emit(self, record: logging.LogRecord) -> None:
        log = structlog.get_logger()
        write = log.error if record.levelno >= logging.ERROR else log.warning
        write(record.getMessage(), source=record.name, exc_info=record.exc_info)


def _stamp(_: object, method: str, entry: EventDict) -> EventDict:
    entry["level"] = "error" if method == "exception" else method
    entry["timestamp"] = sink.batch_time or iso(time_ns() // 1000)
    return entry


def _as_json(logger: Any, method: str, entry: EventDict) -> bytes:
    if "exc_info" in entry:
        entry = structlog.processors.format_exc_info(logger, method, entry)
    return _encode(_stamp(logger, method, entry))
