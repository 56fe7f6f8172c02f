"""Which orders a mass cancel, a quote cancel, a halt or the end of the day ends."""

from collections.abc import Callable
from operator import attrgetter

from msgspec import Struct

from engine.model.order import Order
from engine.model.series import expiry_of, root_of

# A filter takes all or none of the orders in one price level that agree in these.
terms_of: Callable[[Order], object] = attrgetter("firm", "is_quote", "time_in_force", "expire_date")


class OrderFilter(Struct, frozen=True, omit_defaults=True):
    """It reads only terms that an order keeps for life, so it can be applied at any later time."""

    firm: str | None = None
    side: int | None = None
    scopes: frozenset[str] | None = None  # series or roots
    is_quote: bool | None = None
    day_only: bool = False
    last_expire_date: str = ""  # takes the orders that are good till this date or an earlier one
    last_expiry: str = ""  # takes the series that expire by this date

    def matches(self, order: Order) -> bool:
        if (
            (self.firm is not None and order.firm != self.firm)
            or (self.side is not None and order.side != self.side)
            or (self.is_quote is not None and order.is_quote != self.is_quote)
            or (self.day_only and order.time_in_force in {"GTC", "GTD"})
            or (self.last_expire_date and not "" < order.expire_date <= self.last_expire_date)
        ):
            return False
        if self.scopes is None and not self.last_expiry:
            return True
        if order.legs:
            return any(self._takes(leg.series) for leg in order.legs)
        return self._takes(order.series)

    def _takes(self, series: str) -> bool:
        if self.last_expiry and expiry_of(series) > self.last_expiry:
            return False
        return self.scopes is None or series in self.scopes or root_of(series) in self.scopes
