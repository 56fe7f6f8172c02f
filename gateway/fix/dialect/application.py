"""The FIX application: each message in becomes a command, and each event a message out."""

from collections.abc import Callable

import structlog

from engine.model.commands import Command, Replace, SetAutofill
from engine.model.events import (
    Alert,
    ChangeRefused,
    DayEnded,
    MassCancelled,
    QuoteAnswered,
    QuotesCancelled,
    Report,
)
from engine.rules import bulk_search
from engine.rules.changes import order_named
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import (
    APPL_VER_ID,
    FIX42,
    FIX44,
    FIX50,
    Message,
    clip,
    field,
    readable,
    utc_timestamp,
)
from gateway.fix.dialect import orders, quotes, reports, spreads
from gateway.fix.dialect.business_reject import (
    APPLICATION_NOT_AVAILABLE,
    UNSUPPORTED_MESSAGE_TYPE,
    business_reject,
)
from gateway.fix.dialect.order_terms import forget_terms
from gateway.fix.dialect.services import drop_copy
from gateway.fix.dialect.services.dispatch import Services
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection
from gateway.validation import FirmOptions

log = structlog.get_logger()

Normalizer = Callable[[str, FirmOptions, Message], Command]
_EVERY_VERSION: dict[str, Normalizer] = {
    "D": orders.new_order,
    "F": orders.cancel,
    "G": orders.replace,
    "H": orders.status,
    "AB": spreads.new_spread,
    "AC": spreads.replace_spread,
    "S": quotes.quote,
    "i": quotes.mass_quote,
    "Z": quotes.cancel_quotes,
}
_AFTER_42 = _EVERY_VERSION | {"q": orders.mass_cancel}
NORMALIZERS = {FIX42: _EVERY_VERSION, FIX44: _AFTER_42, FIX50: _AFTER_42}


class Application:
    """Joins the FIX sessions to the engine, in both directions."""

    def __init__(self, acceptor: Acceptor, services: Services) -> None:
        self._acceptor, self._core = acceptor, acceptor.core
        self._services = services
        self._millisecond, self._transact_time = -1, ""  # of the latest report
        self._awaiting: list[Connection] = []  # the answer to a mass cancel or a quote cancel
        acceptor.on_message = self._on_message
        self._core.releases.append(self._resume_input)
        self._core.on(Report, self._on_report)
        self._core.on(ChangeRefused, self._on_cancel_reject)
        self._core.on(MassCancelled, self._on_mass_cancel)
        self._core.on(QuoteAnswered, self._on_quote)
        self._core.on(QuotesCancelled, self._on_quotes_cancelled)
        self._core.on(Alert, self._on_alert)
        self._core.on(DayEnded, lambda _: forget_terms())

    def _on_message(self, connection: Connection, message: Message) -> None:
        kind, firm = message[Tag.MsgType], connection.firm
        if Tag.ApplVerID in message and connection.state.version == FIX50:
            message.choice(Tag.ApplVerID, APPL_VER_ID)
        if connection.session.logout_sent and kind not in ("3", "j"):
            text = "TOO_LATE: the exchange has sent its Logout, and takes no more requests"
            connection.send("j", business_reject(message, APPLICATION_NOT_AVAILABLE, text))
        elif normalize := NORMALIZERS[connection.state.version].get(kind):
            options, market = self._acceptor.options(firm), self._core.market
            command = normalize(firm, options, message)
            if options.drop_copy_of:
                command = drop_copy.refused(command)
            # Options also change with the settings files and at a reset, so look each time.
            if options.autofill != market.autofill.get(firm, "off"):
                self._core.submit(SetAutofill(firm, options.autofill))
            if type(command) is Replace and (order := order_named(market, command)):
                command = orders.with_unchanged_terms(command, order.echo)
            self._core.submit(command)
            connection.requests += 1
            if market.searches and bulk_search.owes_answer(market, firm):
                connection.awaits_answer = True
                self._awaiting.append(connection)
        elif kind in ("3", "j"):  # a reject is never answered, or two engines could loop
            seq, text = message.get(Tag.RefSeqNum), readable(message.get(Tag.Text, ""))
            log.warning("a firm rejected our message", firm=readable(firm), seq=seq, text=text)
        elif not self._services.answer(connection, message):
            text = f"UNSUPPORTED: {named(Tag.MsgType)} {clip(kind)} is not taken"
            connection.send("j", business_reject(message, UNSUPPORTED_MESSAGE_TYPE, text))

    def _resume_input(self) -> None:
        for connection in self._awaiting.copy():
            if self._core.failure or not bulk_search.owes_answer(
                self._core.market, connection.firm
            ):
                connection.awaits_answer = False
                self._awaiting.remove(connection)
                self._acceptor.scheduler.wake(connection)

    def _on_report(self, report: Report) -> None:
        acceptor, firm = self._acceptor, report.firm
        if report.kind == "restated" and not acceptor.options(firm).restatements:
            return
        if (now := self._core.market.now) // 1000 != self._millisecond:
            self._millisecond, self._transact_time = now // 1000, utc_timestamp(now)
        if (connection := acceptor.connections.get(firm)) is not None:
            version = connection.state.version
            connection.send("8", reports.execution_report(report, version, self._transact_time))
        else:
            body = reports.execution_report(report, acceptor.version(firm), self._transact_time)
            acceptor.send(firm, "8", body)

    def _on_cancel_reject(self, refusal: ChangeRefused) -> None:
        self._acceptor.send(refusal.firm, "9", reports.cancel_reject(refusal))

    def _on_mass_cancel(self, event: MassCancelled) -> None:
        firm = event.request.firm
        body = reports.mass_cancel_report(event, self._acceptor.version(firm))
        self._acceptor.send(firm, "r", body)

    def _on_quote(self, event: QuoteAnswered) -> None:
        firm = event.request.firm
        if answer := quotes.acknowledgement(event, self._acceptor.version(firm)):
            self._acceptor.send(firm, *answer)

    def _on_quotes_cancelled(self, event: QuotesCancelled) -> None:
        firm = event.request.firm
        if answer := quotes.cancellation(event, self._acceptor.version(firm)):
            self._acceptor.send(firm, *answer)

    def _on_alert(self, alert: Alert) -> None:
        body = (
            field(Tag.OrigTime, utc_timestamp(self._core.market.now))
            + field(Tag.Headline, alert.headline)
            + field(Tag.LinesOfText, 1)
            + field(Tag.Text, alert.text)
        )
        for connection in self._acceptor.connections.values():
            connection.send("B", body)
