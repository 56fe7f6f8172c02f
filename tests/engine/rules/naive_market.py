"""The state of a naive exchange: flat lists, with everything else found by scanning them."""

from dataclasses import dataclass, field

TICKS = {"penny": (1, 5), "all_penny": (1, 1), "non_penny": (5, 10)}


@dataclass(eq=False)
class Ticket:
    firm: str
    name: str
    series: str
    side: int
    total: int
    limit: int | None
    lasts: str = "DAY"
    strategy: str = "DNR"
    whole: bool = False
    iso: bool = False
    one_range: bool = False
    no_flash: bool = False
    quote: bool = False

    fills: list = field(default_factory=list)
    ending: tuple | None = None  # decided, but not reported until the routes have answered
    ended: str = ""
    cancel_name: str = ""
    reference: int | None = None
    threshold: int | None = None
    ranges: int = 1
    ever_restated: bool = False
    may_wait: bool = True
    shunned: list = field(default_factory=list)

    @property
    def filled(self):
        return sum(size for size, _ in self.fills)

    @property
    def left(self):
        return 0 if self.ended else self.total - self.filled

    @property
    def immediate(self):
        return self.whole or self.lasts in ("IOC", "FOK")

    @property
    def routable(self):
        return not (self.immediate or self.iso or self.strategy == "DNR")

    @property
    def state(self):
        if self.ended or not self.left:
            return self.ended or "filled"
        return "pending" if self.cancel_name else "partial" if self.fills else "new"


@dataclass(eq=False)
class Offer:
    """Size at a price, on either side: a ticket's on our book, or an away exchange's."""

    series: str
    side: int
    price: int
    size: int
    ticket: Ticket | None = None
    posted: bool = False
    repriced: bool = False
    venue: str = ""


@dataclass(eq=False)
class Trip:
    number: int
    ticket: Ticket
    venue: str
    price: int
    size: int
    filled: int = 0
    abandoned: bool = False
    cut_off: bool = False


@dataclass(eq=False)
class Wait:
    ticket: Ticket
    auction: str | None
    traded: bool = False


def reaches(side, price, other):
    """Whether someone on this side who accepts `price` accepts `other` too."""
    return other <= price if side == 1 else other >= price


def keenest(side, prices):
    """The highest for a buyer and the lowest for a seller, of those that exist."""
    prices = [price for price in prices if price is not None]
    return (max if side == 1 else min)(prices, default=None)


class NaiveMarket:
    def __init__(self, setup):
        self.setup, self.rules = setup, setup.rules
        self.now = 0
        self.tickets, self.book, self.away, self.trips, self.waits = [], [], [], [], []
        self.alarms = []  # (due, subject), in the order they were started
        self.halted, self.silent = [], []
        self.last_sent = {}  # (exchange, series, side) to its price and size
        self.said = []

    def category(self, series):
        return self.setup.roots[series[:3]]

    def on_tick(self, series, price):
        return price % TICKS[self.category(series)][price >= 300] == 0

    def walk_to_tick(self, series, price, step):
        while not self.on_tick(series, price):
            price += step
        return price

    def threshold_from(self, ticket, reference):
        series, side = ticket.series, ticket.side
        table = self.rules.overrides.get(series[:3]) or self.rules.ranges[self.category(series)]
        amount = [amount for low, amount in table if low <= reference][-1]
        rounded = self.walk_to_tick(series, reference + side * amount, -side)
        one_tick = self.walk_to_tick(series, reference + side, side)
        return max(keenest(side, [rounded, one_tick]), self.walk_to_tick(series, 1, 1))

    def limit(self, ticket):
        if ticket.limit is None:
            return float("inf") if ticket.side == 1 else self.walk_to_tick(ticket.series, 1, 1)
        return ticket.limit

    def cap(self, ticket):
        return keenest(-ticket.side, [self.limit(ticket), ticket.threshold])

    def offers(self, series, side):
        """Best first. The sort is stable: at one price our book by time, then the exchanges."""
        venues = [venue for venue in self.setup.venues if venue not in self.silent]
        every = self.book + [offer for v in venues for offer in self.away if offer.venue == v]
        found = [offer for offer in every if (offer.series, offer.side) == (series, side)]
        return sorted(found, key=lambda offer: -side * offer.price)

    def open_to(self, ticket, cap):
        return [
            offer
            for offer in self.offers(ticket.series, -ticket.side)
            if reaches(ticket.side, cap, offer.price)
            and not (offer.venue and ticket.iso)
            and (offer.venue, offer.price) not in ticket.shunned
        ]

    def national(self, series, side, without=None):
        offers = self.offers(series, side)
        return keenest(side, [o.price for o in offers if o.venue or o.ticket is not without])

    def posted(self, series, side):
        return [o for o in self.book if o.posted and (o.series, o.side) == (series, side)]

    def best_posted(self, series, side):
        return keenest(side, [offer.price for offer in self.posted(series, side)])

    def booked(self, ticket):
        return next((offer for offer in self.book if offer.ticket is ticket), None)

    def flying(self, ticket):
        return sum(t.size - t.filled for t in self.trips if t.ticket is ticket and not t.abandoned)

    def in_hand(self, ticket):
        booked = self.booked(ticket)
        return ticket.left - self.flying(ticket) - (booked.size if booked else 0)

    def start_alarm(self, ms, subject):
        self.alarms.append((self.now + 1000 * ms, subject))

    def stop_alarm(self, subject):
        self.alarms = [alarm for alarm in self.alarms if alarm[1] != subject]

    def shrink(self, offer, size):
        offer.size -= size
        if not offer.size:
            (self.away if offer.venue else self.book).remove(offer)
        if not self.posted(offer.series, offer.side):
            self.stop_alarm((offer.series, offer.side))

    def withdraw(self, ticket):
        if booked := self.booked(ticket):
            self.shrink(booked, booked.size)
        for wait in [wait for wait in self.waits if wait.ticket is ticket]:
            self.waits.remove(wait)
            self.stop_alarm(wait)

    def top(self, series):
        figures = []
        for side in (1, -1):
            ours = [offer for offer in self.offers(series, side) if offer.ticket]
            best = ours[0].price if ours else None
            figures += [best, sum(offer.size for offer in ours if offer.price == best)]
        letter = ["", "X", "Y", "F"][
            bool(self.posted(series, 1)) + 2 * bool(self.posted(series, -1))
        ]
        return (*figures, "T" if series[:3] in self.halted else letter)

    def tell(self, ticket, kind, code="", price=None, fill=(0, 0, ""), names=None):
        who = ticket.firm, *(names or (ticket.name, "")), ticket.series, ticket.side
        terms = ticket.state, ticket.total, price or ticket.limit
        done = ticket.filled, sum(size * at for size, at in ticket.fills), ticket.left
        self.said.append((kind, code, *who, *terms, *done, *fill))
