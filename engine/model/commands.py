"""Everything that can happen to the exchange.

These are the journal's format: never rename a command or reorder its fields, and add new fields
last, with a default. Prices are cents; `echo` is the gateway's own text, returned on each reply.
"""

from typing import Final, Literal

from msgspec import Struct

from engine.model.reasons import Problem
from engine.model.settings import Changes, Setup

BUY: Final = 1
SELL: Final = -1
SIDE_NAMES: Final = {BUY: "buy", SELL: "sell"}

TimeInForce = Literal["DAY", "GTC", "IOC", "FOK", "GTD"]
Strategy = Literal["DNR", "SEEK", "SRCH", "SWEEP"]
SelfTrade = Literal["allow", "cancel_resting", "cancel_incoming", "cancel_both"]
# How a message says it may have been sent before: by its session, or by its application.
Repeat = Literal["", "dup", "resend"]
Autofill = Literal["off", "full", "partial"]


class _Command(Struct, frozen=True, array_like=True, tag=True, gc=False):
    """Stored by position, after its class name."""


class Leg(Struct, frozen=True, array_like=True, gc=False):
    """One series of a spread. Its side is the one that a buyer of the spread takes."""

    series: str
    side: int
    ratio: int
    position_effect: str = ""  # these two are only echoed
    ref_id: str = ""


class NewOrder(_Command, frozen=True):
    """A firm's order for one series, or with `legs` for a spread."""

    firm: str
    client_id: str
    series: str
    side: int
    quantity: int
    limit: int | None  # None is a market order
    time_in_force: TimeInForce = "DAY"
    strategy: Strategy = "SEEK"
    all_or_none: bool = False
    iso: bool = False
    customer: bool = True
    return_after_first: bool = False
    skip_flash: bool = False
    auction: str | None = None  # set on a response to a Flash auction
    echo: str = ""
    repeat: Repeat = ""
    problem: Problem | None = None  # a value the gateway could read but the rules cannot hold
    legs: tuple[Leg, ...] = ()  # of a spread, whose `series` is the first leg's and `limit` is net
    stop_price: int | None = None
    min_quantity: int = 0
    max_floor: int = 0  # the most that a reserve order shows
    post_only: bool = False
    expire_date: str = ""  # YYYY-MM-DD
    expire_time: int | None = None  # microseconds since 1970
    self_trade: SelfTrade = "allow"

    @property
    def has_more_terms(self) -> bool:
        """Whether it is more than a market or limit order that is Day, GTC, IOC or FOK."""
        return bool(
            self.min_quantity
            or self.max_floor
            or self.post_only
            or self.expire_date
            or self.stop_price is not None
            or self.expire_time is not None
            or self.time_in_force == "GTD"
        )


class Cancel(_Command, frozen=True):
    """A firm's request to cancel one order."""

    firm: str
    client_id: str
    original_id: str
    series: str | None = None  # or only its root; checked against the order when given
    side: int | None = None
    echo: str = ""
    repeat: Repeat = ""
    order_id: str = ""  # the OrderID, when the request names its order by that alone


class Replace(_Command, frozen=True):
    """A firm's request to change one order; `quantity` is the new total."""

    firm: str
    client_id: str
    original_id: str
    quantity: int
    limit: int | None
    series: str | None = None
    side: int | None = None
    terms: dict[str, str | bool | int] = {}  # other Order attributes that the request restated
    echo: str = ""
    repeat: Repeat = ""
    problem: Problem | None = None
    legs: tuple[Leg, ...] | None = None  # set on a spread's replace, even if it leaves them out
    order_id: str = ""  # the OrderID, when the request names its order by that alone
    stop_price: int | None = None


class Status(_Command, frozen=True):
    """A firm's request for the state of one order."""

    firm: str
    client_id: str
    side: int
    echo: str = ""
    request_id: str = ""
    order_id: str = ""  # the OrderID, when the request names its order by that alone


class MassCancel(_Command, frozen=True):
    """A firm's request to cancel its orders. Its quotes stay."""

    firm: str
    scope: str | None = None  # a series, a root, or everything
    side: int | None = None
    echo: str = ""
    problem: Problem | None = None
    client_id: str = ""
    repeat: Repeat = ""


class QuoteEntry(Struct, frozen=True, array_like=True, gc=False):
    """A market maker's bid and offer in one series."""

    series: str
    bid: int | None
    bid_size: int
    ask: int | None
    ask_size: int
    echo: str = ""  # for reports on either side
    label: tuple[str, str] = ("", "")  # the set and entry ids within a mass quote
    problem: Problem | None = None


class Quote(_Command, frozen=True):
    """A market maker's quotes in one series or many. Each replaces the firm's last there."""

    firm: str
    quote_id: str
    entries: tuple[QuoteEntry, ...]
    return_after_first: bool = False
    echo: str = ""
    repeat: Repeat = ""
    self_trade: SelfTrade = "allow"


class CancelQuotes(_Command, frozen=True):
    """A market maker withdraws its quotes."""

    firm: str
    quote_id: str
    scopes: tuple[str, ...] | None = None  # series or roots; None is everything
    echo: str = ""
    problem: Problem | None = None
    repeat: Repeat = ""


class Disconnect(_Command, frozen=True):
    """A firm that chose cancel on disconnect has gone."""

    firm: str


class NewSession(_Command, frozen=True):
    """A firm has begun a new day's FIX session, so its finished ClOrdIDs are free."""

    firm: str


class AwayQuote(_Command, frozen=True):
    """An away exchange's new best bid and offer in one series."""

    venue: str
    series: str
    bid: int | None
    bid_size: int
    ask: int | None
    ask_size: int


class RouteReport(_Command, frozen=True):
    """Cumulative, so hearing it twice changes nothing."""

    venue: str
    route_id: int
    filled: int
    price: int | None  # of the latest fill
    done: bool


class VenueDown(_Command, frozen=True):
    """An away exchange has disconnected, so it has no quotes."""

    venue: str


class FireTimer(_Command, frozen=True):
    """The earliest timer is due."""


class MoveClock(_Command, frozen=True):
    """Only records the time, so that a manual clock survives a restart."""


class Housekeep(_Command, frozen=True):
    """The next slice of whatever bulk work is under way."""


class Configure(_Command, frozen=True):
    """The process has started with this configuration."""

    setup: Setup


class SetOpen(_Command, frozen=True):
    """The away quotes are in, after a start; or they are about to go, before a stop."""

    open: bool


class ChangeSettings(_Command, frozen=True):
    """New trading settings, for `now` or for the end of the day."""

    changes: Changes
    now: bool


class Halt(_Command, frozen=True):
    """The operator halts trading in a root."""

    root: str


class Resume(_Command, frozen=True):
    """The operator ends a halt."""

    root: str


class EndOfDay(_Command, frozen=True):
    """Day orders and quotes expire, staged settings apply, and the next day opens."""

    scheduled_for: int | None = None  # a close can be carried out late, even on a later date


class Reset(_Command, frozen=True):
    """Empties the market, with no reports."""


class OperatorFill(_Command, frozen=True):
    """The house trades with a resting order. None is all that rests, or where it rests."""

    order_id: int
    size: int | None = None
    price: int | None = None


class OperatorCancel(_Command, frozen=True):
    """The operator cancels an order, unasked by its firm."""

    order_id: int


class BustTrade(_Command, frozen=True):
    """The operator cancels a trade, for both of its firms."""

    exec_id: int  # of either side's fill


class CorrectTrade(_Command, frozen=True):
    """None leaves that value as it is."""

    exec_id: int
    price: int | None = None
    size: int | None = None


class DontKnowTrade(_Command, frozen=True):
    """A firm says that it does not recognize one of its fills."""

    firm: str
    exec_id: int
    text: str


class RejectNext(_Command, frozen=True):
    """How many of a firm's next orders, and cancels or replaces, to reject. None is no change."""

    firm: str
    orders: int | None = None
    changes: int | None = None


class SetAutofill(_Command, frozen=True):
    """Whether the house fills a firm's orders as they come to rest."""

    firm: str
    mode: Autofill


Command = (
    NewOrder
    | Cancel
    | Replace
    | Status
    | MassCancel
    | Quote
    | CancelQuotes
    | Disconnect
    | AwayQuote
    | RouteReport
    | VenueDown
    | FireTimer
    | MoveClock
    | Configure
    | ChangeSettings
    | Halt
    | Resume
    | EndOfDay
    | Reset
    | SetOpen
    | NewSession
    | Housekeep
    | OperatorFill
    | OperatorCancel
    | BustTrade
    | CorrectTrade
    | DontKnowTrade
    | RejectNext
    | SetAutofill
)


class RefusedError(Exception):
    """An operator's command that was not carried out, and changed nothing."""


class NotFoundError(RefusedError):
    """The command names an order or a fill that the exchange does not have."""


class BadValueError(RefusedError):
    """The command's size or price does not fit what it acts on."""
