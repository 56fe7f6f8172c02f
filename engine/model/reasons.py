"""The reason codes. A report's Text(58) starts with one, and the manual lists them all."""

from enum import StrEnum


class Reason(StrEnum):
    """Why an order was restated, ended or rejected."""

    # An order is restated.
    ATR_POSTED = "ATR_POSTED"
    AT_LIMIT = "AT_LIMIT"
    REPRICED = "REPRICED"
    ROUTE_TIMEOUT = "ROUTE_TIMEOUT"
    ELECTED = "ELECTED"

    # An order is canceled or expires.
    ATR_RETURNED = "ATR_RETURNED"
    ATR_CANCELLED = "ATR_CANCELLED"
    NOT_FILLED = "NOT_FILLED"
    NOT_ROUTABLE = "NOT_ROUTABLE"
    MASS_CANCEL = "MASS_CANCEL"
    DISCONNECTED = "DISCONNECTED"
    HALTED = "HALTED"
    END_OF_DAY = "END_OF_DAY"
    OPERATOR = "OPERATOR"  # also a rejection, of an order or of a change
    EXPIRED = "EXPIRED"
    EXPIRED_SERIES = "EXPIRED_SERIES"
    WOULD_TRADE = "WOULD_TRADE"
    SELF_TRADE = "SELF_TRADE"

    # An order or a quote is rejected.
    SPREAD_TOO_WIDE = "SPREAD_TOO_WIDE"
    PRICE_PROTECTION = "PRICE_PROTECTION"
    UNKNOWN_SERIES = "UNKNOWN_SERIES"
    BAD_PRICE = "BAD_PRICE"
    BAD_QUANTITY = "BAD_QUANTITY"
    BAD_SPREAD = "BAD_SPREAD"
    CROSSED_QUOTE = "CROSSED_QUOTE"
    DUPLICATE_ORDER = "DUPLICATE_ORDER"
    UNKNOWN_AUCTION = "UNKNOWN_AUCTION"
    LIMIT_REACHED = "LIMIT_REACHED"
    UNSUPPORTED = "UNSUPPORTED"

    # A cancel or a replace is rejected.
    UNKNOWN_ORDER = "UNKNOWN_ORDER"
    TOO_LATE = "TOO_LATE"
    PENDING = "PENDING"


Problem = tuple[Reason, str]  # why a request is rejected, and the figures behind it
