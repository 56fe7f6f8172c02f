"""Drop copy: a firm that does not trade is sent the ExecutionReports of those that it watches."""

from typing import TypeVar

from msgspec import structs

from engine.model.commands import Command, NewOrder, Quote, Replace
from engine.model.events import Report
from engine.model.reasons import Reason
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX42, FIX44, SOH, field, readable, spellings, utc_timestamp
from gateway.fix.dialect import instruments, reports
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.header import route_in

_MAY_NOT_TRADE = Reason.UNSUPPORTED, "a drop copy firm may not trade"
# A reply's routing fields name the desk that sent the request.
_ON_BEHALF_OF = {
    Tag.TargetSubID: Tag.OnBehalfOfSubID,
    Tag.TargetLocationID: Tag.OnBehalfOfLocationID,
}
_UNDISCLOSED = "7"  # Side(54)
# We echo these to a firm that sends them, but the drop copy firm's dictionary may not have them.
_NOT_STANDARD = {FIX42: (Tag.CFICode, Tag.MaturityDate), FIX44: (Tag.MaturityDay,)}

_C = TypeVar("_C", bound=Command)


def refused(command: _C) -> _C:
    """A drop copy firm's request. It may still cancel what it entered before it became one."""
    if isinstance(command, NewOrder | Replace):
        return structs.replace(command, problem=_MAY_NOT_TRADE)
    if isinstance(command, Quote):
        entries = (structs.replace(each, problem=_MAY_NOT_TRADE) for each in command.entries)
        return structs.replace(command, entries=tuple(entries))
    return command


def _fields(text: str) -> list[tuple[str, str]]:
    return [(tag, value) for tag, _, value in (f.partition("=") for f in text.split(SOH)[:-1])]


class DropCopy:
    """Copies each report as it happens, in the FIX version of the firm that gets the copy."""

    def __init__(self, acceptor: Acceptor) -> None:
        self._acceptor = acceptor
        self._watchers: dict[str, list[str]] = {}  # by the firm that they watch
        self.may_have_watchers = True  # it looks again at the first report after a change
        self._is_stale = True
        acceptor.on_options_changed.append(self._on_options_changed)

    def firms_seen_by(self, firm: str) -> set[str]:
        """Itself, and those that it has a drop copy of, as they may be written on the wire."""
        watched = self._acceptor.options(firm).drop_copy_of
        return {firm, *(spelling for name in watched for spelling in spellings(name))}

    def copy(self, report: Report, version: str) -> Report:
        """Another firm's report, addressed on its behalf, in tags that this version allows."""
        route = route_in(report.echo)
        echo = field(Tag.OnBehalfOfCompID, report.firm)
        echo += "".join(field(_ON_BEHALF_OF[t], v) for t, v in _fields(route) if t in _ON_BEHALF_OF)
        terms = report.echo[len(route) :]
        standard = not any(f"{SOH}{tag}=" in terms for tag in _NOT_STANDARD.get(version, ()))
        if not standard or version != self._acceptor.version(report.firm):
            terms = _for_any_version(terms, report.series, version)
        return structs.replace(report, echo=echo + terms, request_echo=None)

    def on_report(self, report: Report) -> None:
        acceptor = self._acceptor
        if self._is_stale:
            self._find_watchers()
        for watcher in self._watchers.get(report.firm, ()):
            if not (version := acceptor.version(watcher)):  # it has never logged on
                continue
            if report.kind != "restated" or all(
                acceptor.options(each).restatements for each in (report.firm, watcher)
            ):
                now = utc_timestamp(acceptor.core.market.now)
                body = reports.execution_report(self.copy(report, version), version, now)
                acceptor.send(watcher, "8", body)

    def _on_options_changed(self) -> None:
        self.may_have_watchers = self._is_stale = True

    def _find_watchers(self) -> None:
        acceptor = self._acceptor
        self._watchers, self._is_stale = {}, False
        configured = (
            spelling for name in acceptor.admission.configured for spelling in spellings(name)
        )
        for watcher in sorted({*configured, *acceptor.store.options}):
            for firm in self.firms_seen_by(watcher):
                if readable(firm) != readable(watcher):
                    self._watchers.setdefault(firm, []).append(watcher)
        self.may_have_watchers = bool(self._watchers)


def _for_any_version(terms: str, series: str, version: str) -> str:
    """Each version has its own tags for the parts of a series, but all take an OSI symbol."""
    kept = []
    for tag, value in _fields(terms):
        if tag == Tag.Symbol:
            kept.append(field(tag, series or value))
        elif tag == Tag.Side and version == FIX42 and not value.isdigit():
            kept.append(field(tag, _UNDISCLOSED))
        elif tag not in instruments.TAGS:
            kept.append(field(tag, value))
    return "".join(kept)
