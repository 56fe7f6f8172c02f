"""Watches an exchange from outside, and names any breach of the guarantees in guarantees.py.

It is given the public settings, each command and the events that the command caused. It imports
no rule and reads no state. It never predicts what an order will do, as the naive exchange does:
it only follows where each order is said to be, so it cannot share a mistake with the rules.

A method `onX` takes in the event X. Those for commands are in inputs.py,
and for trades in fills.py.
"""

from engine.model.commands import BUY, SELL, NewOrder
from engine.model.events import HOME
from tests.engine.rules.watch import guarantees
from tests.engine.rules.watch.fills import Fills
from tests.engine.rules.watch.guarantees import QUANTITY, Breach
from tests.engine.rules.watch.observed import (
    UNBOUNDED,
    SeenOrder,
    SeenRoute,
    tighter,
)


class Watcher(Fills):
    def see(self, now, command, events):
        self.now, self.command, self.events = now, command, events
        if handler := _HANDLERS.get(type(command).__name__):
            handler(self, command)
        for event in events:
            self.event_count += 1
            if handler := _HANDLERS.get(type(event).__name__):
                handler(self, event)
        self.settle_all()
        self._check_the_outcome()

    def finish(self):
        """Call this when every halt is over and every timer has fired."""
        for series in self.series.values():
            for order in series.orders[BUY] + series.orders[SELL]:
                guarantees.at_rest(order)

    def _check_the_outcome(self):
        if self.unanswered or self.fills:
            raise Breach(QUANTITY, f"nothing came of {self.unanswered or self.fills}")
        for series in self.series.values():
            if series.root not in self.halted:
                series.reach_stops_by_quote()
                for order in series.orders[BUY] + series.orders[SELL]:
                    self._check_open_order(series, order)
            guarantees.quote_shows_the_orders(series)
        self.put_up.clear()
        while self.with_minimum:
            guarantees.minimum_or_nothing(self.with_minimum.pop())
        self.spreads.check(self)
        if answered := self.answered:
            self.answered = None
            if answered.accounted != answered.reported:
                raise Breach(QUANTITY, f"an away fill of {answered.order} went to nobody")

    def _check_open_order(self, series, order):
        if order.waiting:
            guarantees.still_waits(order)
        if order.unsure or order.waiting or not order.here:
            return
        if order.price and order in self.put_up and not self.iso_on_arrival(order):
            guarantees.no_lock_or_cross(series, order)
        guarantees.no_missed_trade(series, order)

    def onAlert(self, alert):
        if alert.kind == "settings_applied":
            self.apply_settings(alert.text)

    def onHaltChanged(self, event):
        if event.halted:
            self.halted.add(event.root)
            for order in self.orders_in(event.root):
                if order.posted or order.held_until:
                    self.withdraw(order)
        else:
            self.halted.discard(event.root)
            self.reopen(event.root)

    def onTopOfBook(self, top):
        series = self.listed(top.series)
        series.published = {BUY: (top.bid, top.bid_size), SELL: (top.ask, top.ask_size)}
        series.firm = {BUY: top.bid_firm, SELL: top.ask_firm}

    def onQuoteAnswered(self, answer):
        quote = self.command
        assert len({entry.series for entry in quote.entries}) == len(quote.entries), (
            "the sides of a quote have no ids, so a series may appear only once in it"
        )
        for entry, problem in zip(quote.entries, answer.problems, strict=True):
            if problem:
                continue
            self.forget_quotes(entry.series, quote.firm)
            sides = (BUY, entry.bid_size, entry.bid), (SELL, entry.ask_size, entry.ask)
            for side, size, price in sides:
                if size:
                    terms = quote.firm, quote.quote_id, entry.series, side, size, price
                    more = {"strategy": "DNR", "customer": False, "self_trade": quote.self_trade}
                    self._add(NewOrder(*terms, **more), is_quote=True)

    def onRangeSet(self, event):
        order = self._named(event, getattr(self.command, "firm", None))
        if order not in self.entering:
            if type(self.command).__name__ not in ("FireTimer", "Resume"):
                return  # nothing else gives an order a new range, so the one it had still binds it
            order.nbo_on_entry = None
        reference = tighter(order.side, event.reference, order.nbo_on_entry)
        order.threshold = self.furthest_threshold(order, reference)
        self.set_cap(order, event.threshold)

    def onFlashStarted(self, flash):
        for order in self.working:
            size = min(order.here, order.floor)
            if (order.series, order.side, size) == (flash.series, flash.side, flash.size):
                self.hold(order, flash.due)
                return
        raise Breach(guarantees.LIMITS_AND_PRIORITY, f"{flash} took an order out of its queue")

    def onRouted(self, event):
        order = self.named_by_firm[event.firm, event.client_id]
        guarantees.within_limits(order, event.price)
        guarantees.may_take(order)
        route = self.routes[event.route_id] = SeenRoute(order, event.venue, event.price, event.size)
        if event.size > order.here:
            raise Breach(QUANTITY, f"{order} routed {event.size}, and had {order.here}")
        if quote := self.series[order.series].quote_reached_by(route):
            quote.at_least -= event.size
            quote.at_most -= event.size
        order.in_flight += event.size
        order.may_be_held = False
        order.has_worked(event.size)
        self.doubt_own_orders(order)
        if not order.here:
            order.price, order.posted = None, False

    def onRouteEnded(self, event):
        route = self.answered or self.routes[event.route_id]
        order, unfilled = route.order, route.size - route.delivered
        order.in_flight -= unfilled
        if event.outcome == "timeout":
            route.timed_out = True
            if not route.cut_off:
                self.ignored_venues.add(route.venue)
            if unfilled < order.quantity - order.filled:
                order.quantity -= unfilled
            else:
                self.withdraw(order)
        elif unfilled and order.price is None and not order.leaving:
            self.work(order)
        elif unfilled:
            order.returned += unfilled
        order.unsure = order.unsure and order.in_flight > 0

    def onChangeRefused(self, event):
        if self.unanswered and event.client_id == self.unanswered.client_id:
            self.unanswered = None

    def onReport(self, report):
        kind = report.kind
        if self.unanswered and report.client_id == self.unanswered.client_id:
            self.unanswered = None
        if kind in ("rejected", "status"):
            return
        if report.legs:
            self.spreads.report(report, self.command)
            for order in self.orders_in(None, report.firm) if kind == "accepted" else ():
                self.doubt_own_orders(order)
            return
        if kind in ("busted", "corrected"):
            self._restated_fill(report)
            return
        if kind == "accepted":
            order = self.by_id[report.order_id] = self._add(self.command)
            order.id = report.order_id
            self.named_by_firm[report.firm, report.client_id] = order
        else:
            order = self._named(report, report.firm)
        if kind == "fill":
            self.filled(order, report)
        elif kind == "replaced":
            self._replaced(order, self.command)
        elif kind == "pending":
            self.withdraw(order)
        elif report.code == "ELECTED":
            self._elected(order)
        elif kind == "restated" and report.code != "ROUTE_TIMEOUT":
            self.rest(order, report.price, posted=report.code == "ATR_POSTED")
            order.queued_from = order.queued_by = self.event_count
        elif kind in ("cancelled", "expired"):
            self._ended(order, report.code)
        guarantees.report_adds_up(order, report)
        if not report.leaves and not (kind == "fill" and report.market == HOME):
            self.forget(order)

    def _add(self, request, is_quote=False):
        series, side = self.listed(request.series), request.side
        order = SeenOrder(request, series.name, side, request.quantity, 0, is_quote)
        series.orders[side].append(order)
        self._set_limit(order, request.limit)
        self.doubt_own_orders(order)
        if request.stop_price:
            series.wait(order, request.stop_price)
        else:
            self._arrive(order)
        return order

    def _arrive(self, order):
        self.enter(order)
        if order.minimum:
            self.with_minimum.append(order)

    def _elected(self, order):
        self.settle_all()
        self.series[order.series].reach_stops_by_quote()
        guarantees.was_reached(order)
        order.waiting = False
        self._arrive(order)

    def _restated_fill(self, report):
        """What a bust or a correction takes off a fill never comes back to the book."""
        if order := self.by_id.get(report.order_id):
            removed = order.filled - report.filled
            order.filled, order.quantity = report.filled, order.quantity - removed
            guarantees.report_adds_up(order, report)
        elif report.leaves:
            raise Breach(QUANTITY, f"an order that had ended is open again: {report}")

    def _set_limit(self, order, limit):
        lowest = self.series[order.series].tick(0)
        order.sent_limit = limit
        order.limit = limit or max(UNBOUNDED[order.side], lowest)

    def _named(self, event, firm):
        if order := self.by_id.get(event.order_id):
            return order
        for order in self.series[event.series].orders[event.side]:
            if not order.id and order.request.firm == firm:
                order.id, self.by_id[event.order_id] = event.order_id, order
                return order
        raise Breach(QUANTITY, f"{event} names no open order")

    def _replaced(self, order, request):
        keeps_place = request.limit == order.sent_limit and request.quantity < order.quantity
        self.named_by_firm[request.firm, request.client_id] = order
        order.quantity = max(request.quantity, order.filled)
        if order.quantity == order.filled:
            return
        self._set_limit(order, request.limit)
        order.shown = min(order.shown, order.here)
        if order.waiting:
            self.series[order.series].wait(order, request.stop_price)
        elif not keeps_place:
            order.may_be_held = True
            self.enter(order, order.price if order.posted else None)

    def _ended(self, order, code):
        if order.in_flight:
            raise Breach(QUANTITY, f"{order} ended with {order.in_flight} still at an exchange")
        picky = order.request.auction or (order.minimum and not order.filled)
        gave_up = code in ("NOT_FILLED", "NOT_ROUTABLE", "ATR_RETURNED", "ATR_CANCELLED")
        if gave_up and order in self.working and not (picky or order.unsure):
            guarantees.no_missed_trade(self.series[order.series], order)


_HANDLERS = {name[2:]: getattr(Watcher, name) for name in dir(Watcher) if name.startswith("on")}
