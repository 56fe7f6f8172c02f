"""Everything the exchange has to say. An event holds values, never live state."""

from typing import Final, Literal

from msgspec import Struct

from engine.model.commands import CancelQuotes, Leg, MassCancel, Quote
from engine.model.reasons import Problem

HOME: Final = "ATRX"  # LastMkt of a fill on our own book

Ending = Literal["cancelled", "expired", "rejected"]
ReportKind = (
    Ending
    | Literal["accepted", "fill", "restated", "replaced", "pending", "status"]
    | Literal["busted", "corrected"]
)
OrderStatus = Ending | Literal["new", "partial", "filled", "pending"]
RefusalReason = Literal["too_late", "unknown", "pending", "other"]
Condition = Literal["", "X", "Y", "F", "T"]


class Event(Struct, frozen=True, gc=False):
    """Something that a command caused."""


class Report(Event, frozen=True):
    """An execution report: what happened to an order, and its state afterwards."""

    kind: ReportKind
    exec_id: int  # 0 on a status report, which is no execution
    order_id: int  # 0 when there is no such order
    firm: str
    client_id: str
    series: str
    side: int
    status: OrderStatus
    quantity: int
    price: int | None  # the limit; on a price restatement, where the order now rests
    filled: int
    notional: int
    leaves: int
    echo: str
    last_size: int = 0
    last_price: int = 0
    market: str = ""
    code: str = ""
    text: str = ""
    original_id: str = ""
    request_id: str = ""
    legs: tuple[Leg, ...] = ()  # of a spread, whose `series` is its root
    is_leg: bool = False  # a fill in the one leg that `legs` has, in that leg's own figures
    exec_ref_id: int = 0  # the fill that a bust or a correction is about
    request_echo: str | None = None  # when it answers a request other than the order's own


class ChangeRefused(Event, frozen=True):
    """A cancel reject, for a cancel or a replace."""

    firm: str
    client_id: str
    original_id: str
    order_id: int
    series: str
    status: OrderStatus
    is_replace: bool
    reason: RefusalReason
    code: str
    text: str
    echo: str


class QuoteAnswered(Event, frozen=True):
    """Which entries of a market maker's quote were accepted."""

    request: Quote
    problems: tuple[Problem | None, ...]  # one for each entry


class QuotesCancelled(Event, frozen=True):
    """The answer to a quote cancel."""

    request: CancelQuotes
    count: int
    problem: Problem | None


class MassCancelled(Event, frozen=True):
    """The answer to a mass cancel. Each order also gets a report of its own."""

    request: MassCancel
    order_id: int
    count: int
    problem: Problem | None


class Trade(Event, frozen=True):
    """A print on the tape."""

    trade_id: int
    series: str
    price: int
    size: int
    side: int  # of the order that took liquidity
    # A spread's legs, and the operator's fills, may print through away quotes.
    kind: Literal["", "leg", "operator"] = ""


class TopOfBook(Event, frozen=True):
    """The exchange's own published quote in one series."""

    series: str
    bid: int | None = None
    bid_size: int = 0
    ask: int | None = None
    ask_size: int = 0
    condition: Condition = ""
    seq: int = 0
    time: int = 0

    @property
    def bid_firm(self) -> bool:
        return self.condition in ("", "X")

    @property
    def ask_firm(self) -> bool:
        return self.condition in ("", "Y")


class RangeSet(Event, frozen=True):
    """An order has been given a reference price and a threshold."""

    series: str
    order_id: int
    side: int
    reference: int
    threshold: int


class PeriodStarted(Event, frozen=True):
    """A posting period has begun, so the opposite side is not firm."""

    series: str
    side: int
    price: int
    due: int


class PeriodEnded(Event, frozen=True):
    """A posting period is over, on time or early."""

    series: str
    side: int
    started: int


class Routed(Event, frozen=True):
    """Part of an order is to be sent to an away exchange."""

    route_id: int
    venue: str
    series: str
    side: int
    size: int
    price: int
    firm: str
    client_id: str


class RouteEnded(Event, frozen=True):
    """A route is no longer outstanding."""

    route_id: int
    venue: str
    outcome: Literal["filled", "partial", "unfilled", "timeout"]


class ErrorFill(Event, frozen=True):
    """An away fill that no client may be given; the exchange keeps it."""

    route_id: int
    venue: str
    series: str
    side: int
    size: int
    price: int


class FlashStarted(Event, frozen=True):
    """A Flash auction has begun, and members may respond."""

    auction: str
    series: str
    side: int
    size: int
    due: int


class HaltChanged(Event, frozen=True):
    """A root has been halted, or has resumed."""

    root: str
    halted: bool


class Alert(Event, frozen=True):
    """A notice to everyone about settings or self-help."""

    kind: Literal["settings_staged", "settings_applied", "self_help_declared", "self_help_revoked"]
    headline: str
    text: str


class Forgotten(Event, frozen=True):
    """Finished orders that were dropped early, because there were more than the limit."""

    count: int
    limit: int


class DayEnded(Event, frozen=True):
    """One trading day has ended, and the next has begun."""


class WasReset(Event, frozen=True):
    """The market has been emptied."""

    resumed: tuple[str, ...] = ()  # roots whose halts it ended, with no HaltChanged
