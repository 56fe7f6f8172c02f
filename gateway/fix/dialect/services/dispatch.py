"""Which service answers each MsgType, in each FIX version."""

from collections.abc import Callable
from datetime import tzinfo

from engine.model.events import Report
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX42, Message
from gateway.fix.dialect.services.drop_copy import DropCopy
from gateway.fix.dialect.services.listed_series import ListedSeries
from gateway.fix.dialect.services.market_data import MarketData
from gateway.fix.dialect.services.mass_status import MassStatus
from gateway.fix.dialect.services.securities import Securities
from gateway.fix.dialect.services.trade_capture import TradeCapture
from gateway.fix.dialect.services.trading_status import TradingStatus
from gateway.fix.session.acceptor import Acceptor
from gateway.fix.session.connection import Connection

Handler = Callable[[Connection, Message], None]


class Services:
    """Every request that enters no order or quote."""

    def __init__(self, acceptor: Acceptor, listing: ListedSeries, zone: tzinfo) -> None:
        status, drop_copy = TradingStatus(acceptor), DropCopy(acceptor)
        securities = Securities(acceptor.core, listing, status)
        trades = TradeCapture(acceptor, drop_copy, zone)
        market_data = MarketData(acceptor, listing)
        self._drop_copy, self._trades, self._market_data = drop_copy, trades, market_data
        acceptor.core.on(Report, self._on_report)
        self._every_version: dict[str, Handler] = {
            "V": market_data.request,
            "c": securities.definition_request,
            "e": status.security_request,
            "g": status.session_request,
            "Q": trades.dont_know,
        }
        self._after_42: dict[str, Handler] = self._every_version | {
            "x": securities.list_request,
            "AF": MassStatus(acceptor.core, drop_copy).request,
            "AD": trades.request,
        }

    def answer(self, connection: Connection, message: Message) -> bool:
        """False if no service takes this MsgType in the connection's version."""
        handlers = self._every_version if connection.state.version == FIX42 else self._after_42
        if (handler := handlers.get(message[Tag.MsgType])) is None:
            return False
        handler(connection, message)
        return True

    def _on_report(self, report: Report) -> None:
        """One handler for them all, since most reports concern none."""
        if self._drop_copy.may_have_watchers:
            self._drop_copy.on_report(report)
        if report.market:
            self._trades.on_fill(report)
            if report.exec_ref_id:
                self._market_data.on_bust_or_correction(report)
