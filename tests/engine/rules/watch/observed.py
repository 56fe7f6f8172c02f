"""The market as an outsider can piece it together from commands and events. See watcher.py."""

from dataclasses import dataclass

from engine.model.commands import BUY, SELL

TICKS = {"penny": (1, 5), "all_penny": (1, 1), "non_penny": (5, 10)}
UNBOUNDED = {BUY: 10**15, SELL: 0}
NOT_YET = float("inf")


def beyond(price, bound, side):
    """Whether the price is worse than the bound, for someone on that side."""
    return bound is not None and (price - bound) * side > 0


def tighter(side, one, other):
    return other if beyond(one, other, side) else one


@dataclass(slots=True, eq=False)
class SeenOrder:
    """An order, or one side of a market maker's quote."""

    request: object  # the NewOrder; for a quote, the order that the side amounts to
    series: str
    side: int
    quantity: int
    limit: int
    is_quote: bool = False
    id: int = 0  # a quote's side has none until an event names it
    sent_limit: int | None = None  # None is a market order

    filled: int = 0
    in_flight: int = 0
    price: int | None = None  # where it is on the book
    shown: int = 0  # there
    returned: int = 0  # by a route, and not yet back with the rest
    posted: bool = False
    held_until: int | None = None
    may_be_held: bool = True
    leaving: bool = False  # ended, but the report waits for a route
    unsure: bool = False  # perhaps leaving: nothing tells us until its routes answer

    waiting: bool = False  # for the market to reach `stop_price`
    stop_price: int = 0
    may_be_reached: bool = False
    surely_reached: bool = False

    # It must not trade beyond `threshold`, and must be willing to trade as far as `cap`.
    threshold: int | None = None
    cap: int = 0
    nbo_on_entry: int | None = None

    # It joined its queue between these two events. Coming to rest is not always reported.
    queued_from: float = 0
    queued_by: float = 0

    @property
    def here(self):
        """The quantity that is neither filled nor at an away exchange."""
        return 0 if self.leaving else self.quantity - self.filled - self.in_flight

    @property
    def immediate(self):
        request = self.request
        lasts = request.time_in_force not in ("IOC", "FOK")
        return not lasts or request.all_or_none or request.auction is not None

    @property
    def floor(self):
        return self.request.max_floor or self.quantity

    @property
    def minimum(self):
        request = self.request
        whole = request.all_or_none or request.time_in_force == "FOK"
        return self.quantity if whole else request.min_quantity

    def has_worked(self, size):
        """That much has traded or routed: first what came back, then the reserve."""
        self.returned = max(0, self.returned - size)
        self.shown = min(self.shown, self.here - self.returned)

    def rejoin(self):
        self.shown, self.returned = min(self.shown + self.returned, self.floor), 0

    def show_less(self, size):
        """Returns whether that brings a refill."""
        self.shown -= size
        if refills := self.shown <= 0:
            self.shown = min(self.here, self.floor)
        return refills

    def __str__(self):
        return f"{self.request.firm}'s {self.request.client_id}"


@dataclass(slots=True)
class SeenRoute:
    order: SeenOrder
    venue: str
    price: int
    size: int
    reported: int = 0  # filled, according to the away exchange
    accounted: int = 0  # of that, given to the order or to the error account
    delivered: int = 0  # given to the order
    timed_out: bool = False
    cut_off: bool = False  # its connection or its day has ended, so it may never be answered


@dataclass(slots=True)
class SeenAwayQuote:
    """One side of an away quote.

    Where an outsider cannot be sure that it counts, `at_least` is 0 and `at_most` is not. A breach
    is named only if it is one either way.
    """

    price: int
    sent_size: int
    at_least: int
    at_most: int
    dishonoured: bool = False


class SeenSeries:
    def __init__(self, name, category, ignored_venues):
        self.name, self.root, self.category = name, name[:-15], category
        self.orders = {BUY: [], SELL: []}
        self.away = {BUY: {}, SELL: {}}
        self.published = {BUY: (None, 0), SELL: (None, 0)}
        self.firm = {BUY: True, SELL: True}
        self._stops = []
        self._ignored_venues = ignored_venues

    def tick(self, price):
        return TICKS[self.category][price >= 300]

    def best_away(self, side, surely):
        best = None
        for venue, quote in self.away[side].items():
            size = (0 if quote.dishonoured else quote.at_least) if surely else quote.at_most
            better = best is None or (quote.price - best) * side > 0
            if better and size > 0 and venue not in self._ignored_venues:
                best = quote.price
        return best

    def best_own(self, side, surely):
        best = None
        for order in self.orders[side]:
            price = order.price
            if price and (best is None or (price - best) * side > 0):
                best = best if surely and order.unsure else price
        return best

    def national(self, side, surely):
        own, away = self.best_own(side, surely), self.best_away(side, surely)
        return away if own is None or (away is not None and beyond(away, own, side)) else own

    def may_be_crossed(self):
        bid, offer = self.national(BUY, surely=False), self.national(SELL, surely=False)
        return bid is not None and beyond(bid, offer, BUY)

    def best_posted(self, side, surely=False):
        best = None
        for order in self.orders[side]:
            if order.posted and (best is None or (order.price - best) * side > 0):
                best = best if surely and order.unsure else order.price
        return best

    def top(self, side):
        best = self.best_own(side, surely=False)
        if best is None:
            return None, 0
        return best, sum([order.shown for order in self.orders[side] if order.price == best])

    def wait(self, order, stop_price):
        order.waiting, order.stop_price = True, stop_price
        self._stops.append(order)

    def reach_stops(self, price):
        for order in self._stops:
            if not beyond(order.stop_price, price, order.side):
                order.may_be_reached = order.surely_reached = True

    def reach_stops_by_quote(self):
        for order in self._stops:
            for surely in (False, True) if order.waiting else ():
                best = self.best_own(order.side, surely)
                if best and not beyond(order.stop_price, best, order.side):
                    order.may_be_reached = True
                    order.surely_reached |= surely

    def quote_from(self, venue, side, price, size, routes):
        """The last quote that the exchange sent, less our routes in flight that can reach it."""
        before = self.away[side].pop(venue, None)
        if not price or size <= 0:
            return
        quote = self.away[side][venue] = SeenAwayQuote(price, size, size, size)
        if before and (before.price, before.sent_size) == (price, size):
            quote.dishonoured = before.dishonoured
        for route in routes:
            ours = (route.venue, route.order.series, route.order.side) == (venue, self.name, -side)
            if ours and not beyond(price, route.price, -side):
                quote.at_least -= route.size - route.reported
                quote.at_most -= 0 if route.cut_off else route.size - route.reported

    def quote_reached_by(self, route):
        side = route.order.side
        quote = self.away[-side].get(route.venue)
        return quote if quote and not beyond(quote.price, route.price, side) else None
