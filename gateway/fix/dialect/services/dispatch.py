"""Which service answers each MsgType, in each FIX version."""

from collections.abc import Callable
from datetime import tzinfo

from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX42, Message
from gateway.fix.dialect.services.drop_copy import DropCopy
from gateway.fix.dialect.services.listing import ListedSeries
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
        self._every_version: dict[str, Handler] = {
            "V": MarketData(acceptor, listing).request,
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
