"""Where the watcher takes each order to be: being worked, held, on the book or on its way out.

Most moves are reported. Two are not, and are inferred as a firm would: an order that is left with
quantity and no word rests at its limit, and an ending is reported only once the routes have
answered. The published quote is then held against the result.
"""

from msgspec import structs

from engine.model.commands import BUY, SELL
from engine.model.settings import Changes
from tests.engine.rules.watch.guarantees import QUANTITY, Breach
from tests.engine.rules.watch.observed import NOT_YET, SeenSeries, beyond, tighter
from tests.engine.rules.watch.spreads import Spreads


class Whereabouts:
    def __init__(self, setup):
        self.roots, self.settings, self.staged = setup.roots, setup.rules, Changes()
        self.series, self.by_id, self.named_by_firm, self.routes = {}, {}, {}, {}
        self.halted, self.ignored_venues, self.held = set(), set(), []
        self.spreads = Spreads()
        self.event_count = 0

        # Of the command in hand.
        self.now, self.command, self.events = 0, None, []
        self.working, self.entering, self.put_up = [], set(), set()
        self.with_minimum = []
        self.fills = []  # here, and not yet printed
        self.unanswered = None  # a request
        self.answered = None  # a route

    def listed(self, name):
        if name not in self.series:
            self.series[name] = SeenSeries(name, self.roots[name[:-15]], self.ignored_venues)
        return self.series[name]

    def orders_in(self, scope, firm=None):
        """The scope is a series, a root, or None for all."""
        return [
            order
            for series in self.series.values()
            if scope in (None, series.name, series.root)
            for order in series.orders[BUY] + series.orders[SELL]
            if firm in (None, order.request.firm)
        ]

    def apply_settings(self, announced):
        if type(self.command).__name__ == "ChangeSettings":
            changes = self.command.changes
        elif "profile" in announced:
            changes, self.staged = self.staged, Changes()
        else:  # a change of profile may stay staged
            changes = structs.replace(self.staged, profile=None)
            self.staged = Changes(profile=self.staged.profile)
        self.settings = self.settings.changed(changes)

    def furthest_threshold(self, order, reference):
        """From the published tables, before any rounding toward the reference."""
        series = self.series[order.series]
        table = self.settings.overrides.get(series.root) or self.settings.ranges[series.category]
        amount = [amount for low, amount in table if low <= reference][-1]
        return reference + order.side * max(amount, series.tick(reference))

    def set_cap(self, order, threshold):
        cap = tighter(order.side, order.limit, threshold)
        order.cap = tighter(order.side, cap, self.series[order.series].best_posted(order.side))

    def enter(self, order, posted_at=None):
        """A new or replaced order is bound by the market that it finds, whatever it is told."""
        order.cap = order.limit
        self.work(order)
        self.entering.add(order)
        request, side = order.request, order.side
        whole = request.all_or_none or request.time_in_force == "FOK"
        reference = self.series[order.series].national(-side, surely=True)
        if request.auction or (whole and self.settings.profile == "ise"):
            reference = None
        elif posted_at and reference and beyond(posted_at, reference, side):
            reference = posted_at
        order.nbo_on_entry = reference
        order.threshold = reference and self.furthest_threshold(order, reference)

    def reopen(self, root):
        """Every price is put up afresh, and those that lock an away quote cannot stay."""
        new_ranges = {event.order_id for event in self.events if hasattr(event, "threshold")}
        for order in self.orders_in(root):
            self.put_up.add(order)
            # Against a quote that may not count, only a new range shows that the order has moved.
            surely = order.id not in new_ranges
            away = self.series[order.series].best_away(-order.side, surely)
            if order.price and away and not beyond(away, order.price, order.side):
                order.cap, order.threshold = order.limit, None
                self.work(order)

    def work(self, order):
        self._take_off(order)
        self.working.append(order)
        self.set_cap(order, order.cap)
        order.queued_from, order.queued_by = self.event_count, NOT_YET

    def hold(self, order, until):
        self._take_off(order)
        self.held.append(order)
        order.held_until, order.may_be_held = until, False

    def rest(self, order, price, posted=False):
        self._take_off(order)
        self.set_cap(order, order.cap if not posted else price)
        order.price, order.posted, order.may_be_held = price, posted, False
        order.shown, order.returned = min(order.here, order.floor), 0
        self.put_up.add(order)

    def doubt_own_orders(self, order):
        """Self-trade prevention may cancel a routed order, which is not reported at once."""
        request = order.request
        order.unsure |= order.in_flight > 0 and request.firm in self.spreads.prevent_self_trades
        for other in self.series[order.series].orders[-order.side]:
            prevents = request.self_trade != "allow" or other.request.self_trade != "allow"
            if prevents and other.request.firm == request.firm:
                order.unsure |= order.in_flight > 0
                other.unsure |= other.in_flight > 0

    def withdraw(self, order):
        self._take_off(order)
        order.leaving, order.unsure = True, False

    def forget(self, order):
        self._take_off(order)
        self.by_id.pop(order.id, None)
        self.series[order.series].orders[order.side].remove(order)

    def settle_all(self):
        while self.working:
            self.settle(self.working[0])
        self.entering.clear()
        if self.answered:
            self.answered.order.rejoin()

    def settle(self, order):
        """The order has been worked, and nothing was said about what is left of it."""
        series, request = self.series[order.series], order.request
        order.queued_by = self.event_count
        doubtful_pause = any(each.posted and each.unsure for each in series.orders[order.side])
        if not order.here:
            self._take_off(order)
        elif self._waits_unannounced(series, order):
            self.hold(order, self.now + 1000 * self.settings.route_delay_ms)
        elif order.immediate or request.strategy == "SWEEP":
            if not order.in_flight:
                raise Breach(QUANTITY, f"{order} may not rest, and has not ended")
            self.withdraw(order)
        elif order.in_flight and order.cap != order.limit and not doubtful_pause:
            self.withdraw(order)
        else:
            paused = beyond(order.limit, series.best_posted(order.side), order.side)
            order.unsure |= order.in_flight > 0 and (paused or series.root in self.halted)
            self.rest(order, order.limit)

    def _waits_unannounced(self, series, order):
        """The delay before a first route, unlike a Flash auction, is told to nobody."""
        request, settings = order.request, self.settings
        if not (settings.profile == "ise" and settings.route_delay_ms and order.may_be_held):
            return False
        routable = not (order.immediate or request.iso or request.strategy == "DNR")
        away = series.best_away(-order.side, surely=False)
        reached = away is not None and not beyond(away, order.cap, order.side)
        return routable and reached and (request.skip_flash or request.strategy == "SWEEP")

    def _take_off(self, order):
        if order.held_until:
            self.held.remove(order)
        elif order in self.working:
            self.working.remove(order)
        order.price, order.posted, order.held_until = None, False, None
