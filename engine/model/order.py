"""An order and its routes. They are stored by position: add fields last, with a default."""

from typing import Literal

from msgspec import Struct

from engine.model.commands import Leg, SelfTrade, Strategy, TimeInForce
from engine.model.events import Ending, OrderStatus
from engine.model.series import root_of

# Why an order is displayed where it is: at its limit, at its threshold, or behind an away quote.
Placement = Literal["limit", "posted", "repriced"]
# A stop is triggered during a command, and elected after it.
StopState = Literal["", "waiting", "triggered", "elected"]


class Hold(Struct, array_like=True, gc=False):
    """An order kept off the book before its first route."""

    order_id: int
    timer: int
    auction: str | None
    traded: bool = False


class Order(Struct, array_like=True, eq=False, gc=False):
    """An order, or one side of a market maker's quote: its terms, and then its state."""

    id: int
    firm: str
    client_id: str
    series: str
    side: int
    quantity: int
    limit: int | None
    time_in_force: TimeInForce = "DAY"
    strategy: Strategy = "SEEK"
    all_or_none: bool = False
    iso: bool = False
    customer: bool = True
    return_after_first: bool = False
    skip_flash: bool = False
    echo: str = ""
    is_quote: bool = False

    filled: int = 0
    notional: int = 0
    in_flight: int = 0
    displayed: int = 0
    price: int = 0  # where it is displayed
    placement: Placement = "limit"
    priority: int = 0  # its place in the queue at that price; lower is earlier

    reference: int | None = None
    threshold: int | None = None
    ranges_used: int = 0
    was_displayed: bool = False
    was_posted: bool = False
    was_repriced: bool = False
    may_hold: bool = True  # until it has been held, routed or displayed
    hold: Hold | None = None

    # An ending that waits for routes, or for its turn in a bulk: its kind, code and text.
    pending_end: tuple[Ending, str, str] | None = None
    cancel_id: str = ""
    ended: Ending | None = None
    other_ids: tuple[str, ...] = ()  # its earlier ClOrdIDs, and those of its cancels
    finished: int = 0  # its number among the finished orders
    day: int = 0  # on which it finished
    audit_trail: bytes = b""  # see Market.audit
    cancel_echo: str = ""  # of the request that `cancel_id` names
    last_fill: int = 0  # its ExecID; see Execution.previous

    # A spread's `series` is its first leg's. It is counted in units, at net prices.
    legs: tuple[Leg, ...] = ()
    leg_notionals: tuple[int, ...] = ()

    stop_price: int | None = None
    min_quantity: int = 0
    max_floor: int = 0
    post_only: bool = False
    expire_date: str = ""
    expire_time: int | None = None
    self_trade: SelfTrade = "allow"

    stop_state: StopState = ""
    reserve: int = 0  # on the book, behind what is displayed
    expiry_timer: int = 0

    @property
    def leaves(self) -> int:
        return 0 if self.ended else self.quantity - self.filled

    @property
    def symbol(self) -> str:
        """What reports call it: its series, or a spread's root."""
        return root_of(self.series) if self.legs else self.series

    def is_in(self, series: str | None) -> bool:
        """Whether that is its series, or one of its legs'."""
        return series == self.series or any(series == leg.series for leg in self.legs)

    @property
    def unplaced(self) -> int:
        """What is left to work: not filled, cancelled, on the book or at an away exchange."""
        if self.ended or self.pending_end:
            return 0
        return self.quantity - self.filled - self.displayed - self.reserve - self.in_flight

    @property
    def booked(self) -> int:
        return self.displayed + self.reserve

    @property
    def to_show(self) -> int:
        """How much more of what is unplaced may be seen."""
        size = self.unplaced
        return min(size, self.max_floor - self.displayed) if self.max_floor else size

    @property
    def awaits_election(self) -> bool:
        return self.stop_state in ("waiting", "triggered")

    @property
    def immediate(self) -> bool:
        return self.all_or_none or self.time_in_force == "IOC"

    @property
    def sweeping(self) -> bool:
        """An ISO passes over away quotes only until it has been on the book."""
        return self.iso and not self.was_displayed

    @property
    def routable(self) -> bool:
        return self.strategy != "DNR" and not self.iso and not self.immediate

    @property
    def status(self) -> OrderStatus:
        if self.ended:
            return self.ended
        if self.filled == self.quantity:
            return "filled"
        if self.cancel_id:
            return "pending"
        return "partial" if self.filled else "new"


class Route(Struct, array_like=True, gc=False):
    """Part of an order that has been sent to an away exchange."""

    id: int
    order_id: int
    venue: str
    series: str
    side: int
    size: int
    price: int
    timer: int
    reported: int = 0  # the exchange's cumulative fills
    filled: int = 0  # those of them that went to the order
    timed_out: bool = False
    orphaned: bool = False  # its connection or its day has ended, so no answer is expected


class FirmQuote(Struct, array_like=True, gc=False):
    quote_id: str
    sides: tuple[Order, ...]

    def stored(self) -> tuple[str, list[int]]:
        return self.quote_id, [side.id for side in self.sides]
