"""SecurityList and SecurityDefinition: the series of a root, or of all roots."""

from itertools import count, islice
from time import time_ns

from engine.core import Core
from engine.model.reasons import Problem
from engine.model.series import root_of
from engine.rules import expiry
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX42, FIX44, FIX50, Message, field, template
from gateway.fix.dialect.order_terms import NO_SYMBOL
from gateway.fix.dialect.services.listed_series import ListedSeries, Selection, selection
from gateway.fix.dialect.services.trading_status import TradingStatus
from gateway.fix.dialect.unsupported import is_zero
from gateway.fix.session.connection import Connection
from gateway.fix.session.header import reversed_route
from gateway.fix.session.paced import Stream

_FRAGMENT = 100  # series in one SecurityList
_VALID, _UNSUPPORTED, _NONE_FOUND = 0, 1, 2  # SecurityRequestResult(560)
_ACCEPTED, _TYPES_LISTED, _SECURITIES_LISTED, _REJECTED, _NO_MATCH = 1, 3, 4, 5, 6  # tag 323
# SecurityListRequestType(559) 0 to 4 are symbol, security type, product, session and all.
_LIST_TYPES, _LIST_ALL = (0, 1, 3, 4), 4
# SecurityRequestType(321). FIX 5.0 adds 4 to 8, with the meanings of those five.
_DEFINITION_TYPES, _DEFINE_TYPES, _DEFINE_ALL = (0, 1, 2, 3, 4, 5, 7, 8), 2, 8

# Each version's own tags for a series, in its own order.
_DEFINITIONS = {
    FIX42: template("55={osi}|167=OPT|200={month}|205={day}|201={call}|202={strike}|"),
    FIX44: template(
        "55={osi}|461=O{right}XXXX|167=OPT|200={month}|541={month}{day}|201={call}|202={strike}|"
        "711=1|311={root}|"
    ),
    FIX50: template(
        "55={osi}|461=O{right}XXXX|167=OPT|200={month}|541={month}{day}|202={strike}|201={call}|"
        "711=1|311={root}|"
    ),
}


def definition(series: str, version: str) -> str:
    """The OSI symbol, and its parts in the standard's tags."""
    right, whole, thousandths = series[-9], int(series[-8:-3]), series[-3:].rstrip("0")
    return _DEFINITIONS[version].format(
        osi=series,
        root=root_of(series),
        month=f"20{series[-15:-11]}",
        day=series[-11:-9],
        right=right,
        call=int(right == "C"),
        strike=f"{whole}.{thousandths}" if thousandths else whole,
    )


class Securities:
    """Answers SecurityListRequests and SecurityDefinitionRequests."""

    def __init__(self, core: Core, listing: ListedSeries, status: TradingStatus) -> None:
        self._core, self._listing, self._status = core, listing, status
        self._response_ids = count(time_ns() // 1000)  # from the clock, so a restart repeats none

    def list_request(self, connection: Connection, message: Message) -> None:
        head = reversed_route(message) + field(Tag.SecurityReqID, message[Tag.SecurityReqID])
        kind = message.whole(Tag.SecurityListRequestType)
        chosen, problem = Selection(), None
        if kind != _LIST_ALL:
            chosen, problem = self._tradable(message)
        refusal = _UNSUPPORTED if kind not in _LIST_TYPES else _NONE_FOUND if problem else None
        if not self._status.follow_halts(connection, message, self._subjects(chosen, refusal)):
            return
        if refusal:
            connection.send("y", self._fragment(head, refusal, 0, [], last=True), keep=False)
        else:
            connection.stream(self._list(head, chosen, connection.state.version), keep=False)

    def definition_request(self, connection: Connection, message: Message) -> None:
        head = reversed_route(message) + field(Tag.SecurityReqID, message[Tag.SecurityReqID])
        kind, version = message.whole(Tag.SecurityRequestType), connection.state.version
        chosen, refusal, text = Selection(), None, ""
        if kind not in _DEFINITION_TYPES:
            refusal = _REJECTED
            text = f"UNSUPPORTED: {named(Tag.SecurityRequestType)} {kind} is not taken"
        elif not all(is_zero(message.get(tag, "0")) for tag in (Tag.NoLegs, Tag.NoRelatedSym)):
            refusal, text = _REJECTED, "UNSUPPORTED: a spread needs no definition; send its order"
        elif kind not in (_DEFINE_TYPES, _DEFINE_ALL):
            chosen, problem = self._tradable(message)
            refusal, text = (_NO_MATCH, ": ".join(problem)) if problem else (None, "")
        if not self._status.follow_halts(connection, message, self._subjects(chosen, refusal)):
            return
        if refusal:
            body = self._definition(head, refusal, 0, version) + field(Tag.Text, text)
        elif kind == _DEFINE_TYPES:
            body = self._definition(head, _TYPES_LISTED, 1, version)
            body += field(Tag.Symbol, NO_SYMBOL) + field(Tag.SecurityType, "OPT")
        elif chosen.series:
            body = self._definition(head, _ACCEPTED, 1, version)
            body += definition(chosen.series, version)
        else:
            connection.stream(self._definitions(head, chosen, version), keep=False)
            return
        connection.send("d", body, keep=False)

    def _tradable(self, message: Message) -> tuple[Selection, Problem | None]:
        chosen, problem = selection(message, self._core.market)
        if chosen.series and not problem:
            problem = expiry.series_problem(self._core.market, chosen.series)
        return chosen, problem

    def _subjects(self, chosen: Selection, refusal: int | None) -> list[str]:
        if refusal:
            return []
        return (
            [chosen.series or chosen.root] if chosen.root else list(self._core.market.setup.roots)
        )

    def _list(self, head: str, chosen: Selection, version: str) -> Stream:
        total, names = yield from self._listing.select(chosen)
        result = _VALID if total else _NONE_FOUND
        for sent in range(0, total or 1, _FRAGMENT):
            entries = [definition(series, version) for series in islice(names, _FRAGMENT)]
            yield "y", self._fragment(head, result, total, entries, last=sent + _FRAGMENT >= total)

    def _fragment(self, head: str, result: int, total: int, entries: list[str], last: bool) -> str:
        return (
            head
            + field(Tag.SecurityResponseID, next(self._response_ids))
            + field(Tag.SecurityRequestResult, result)
            + field(Tag.TotNoRelatedSym, total)
            + field(Tag.LastFragment, "Y" if last else "N")
            + field(Tag.NoRelatedSym, len(entries) or None)
            + "".join(entries)
        )

    def _definitions(self, head: str, chosen: Selection, version: str) -> Stream:
        total, names = yield from self._listing.select(chosen)
        if not total:
            text = field(Tag.Text, "UNKNOWN_SERIES: no listed series matches")
            yield "d", self._definition(head, _NO_MATCH, 0, version) + text
        for number, series in enumerate(names, 1):
            body = self._definition(head, _SECURITIES_LISTED, total, version)
            # After FIX 4.2 the message has no total, so this is the only sign of the last one.
            yield "d", body + definition(series, version) + field(Tag.Text, f"{number} of {total}")

    def _definition(self, head: str, response_type: int, total: int, version: str) -> str:
        if version == FIX44 and response_type in (_TYPES_LISTED, _SECURITIES_LISTED):
            response_type = _ACCEPTED  # it alone lacks those two
        return (
            head
            + field(Tag.SecurityResponseID, next(self._response_ids))
            + field(Tag.SecurityResponseType, response_type)
            + field(Tag.TotNoRelatedSym, total if version == FIX42 else None)
        )
