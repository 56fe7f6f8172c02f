"""An order and its routes. Snapshots store these by position: add fields last, with a default."""

from msgspec import Struct, field

from .commands import Strategy, TimeInForce
from .events import Ending, OrderStatus


class Order(Struct, array_like=True, eq=False, gc=False):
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
    shown: int = 0  # on the book,
    price: int = 0  # at this price

    reference: int | None = None
    threshold: int | None = None
    ranges_used: int = 0
    was_posted: bool = False
    was_held: bool = False
    ignored: tuple[tuple[str, int], ...] = ()  # away prices that returned it unfilled

    # A cancel that waits for routes: the kind of ending, its code and its text.
    closing: tuple[Ending, str, str] | None = None
    cancel_id: str = ""
    ended: Ending | None = None
    trail: bytearray = field(default_factory=bytearray)  # JSON lines; see explain.py

    @property
    def leaves(self) -> int:
        return 0 if self.ended else self.quantity - self.filled

    @property
    def loose(self) -> int:
        """What is neither filled, on the book nor at an away exchange."""
        return self.quantity - self.filled - self.shown - self.in_flight

    @property
    def immediate(self) -> bool:
        return self.all_or_none or self.time_in_force == "IOC"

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
    orphaned: bool = False  # its connection has dropped, so silence is no longer a symptom


class Hold(Struct, array_like=True, gc=False):
    """An order kept off the book before its first route."""

    order_id: int
    timer: int
    auction: str | None
    traded: bool = False


class FirmQuote(Struct, array_like=True, gc=False):
    quote_id: str
    sides: tuple[Order, ...]
