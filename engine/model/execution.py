"""A fill, as it is kept for the day. Stored by position: add fields last, with a default."""

from typing import Literal

from msgspec import Struct

from engine.model.order import Order

ExecutionState = Literal["traded", "corrected", "busted"]


class Execution(Struct, array_like=True, gc=False):
    """One order's side of a trade. It is forgotten with that order."""

    id: int  # the ExecID of its fill report
    order_id: int
    client_id: str  # the order's ClOrdID at the time
    size: int
    price: int
    market: str
    time: int
    day: int
    previous: int  # the ExecID of the order's fill before this one, or 0
    trade_id: int = 0  # on the tape; 0 for a fill at an away exchange
    contra: int = 0  # the ExecID of the other side; 0 for the house or an away exchange
    state: ExecutionState = "traded"
    correction: int = 0  # the ExecID of its latest correction
    dont_know: str = ""  # what the firm said in a DontKnowTrade
    leg: int | None = None  # which of a spread's legs it is; None for the spread's own fill
    package: tuple[int, int] | None = None  # the first and last ExecID of a spread's whole trade

    def is_net(self, order: Order) -> bool:
        """A spread's own fill only sums up its legs', so a list of trades leaves it out."""
        return bool(order.legs) and self.leg is None

    def series(self, order: Order) -> str:
        return order.symbol if self.leg is None else order.legs[self.leg].series

    def side(self, order: Order) -> int:
        return order.side if self.leg is None else order.side * order.legs[self.leg].side
