"""What the watcher learns from each command, before it reads the command's events."""

from engine.model.commands import BUY, SELL
from tests.engine.rules.watch.whereabouts import Whereabouts


class Inputs(Whereabouts):
    def onNewOrder(self, command):
        self.unanswered = None if command.repeat else command

    def onCancel(self, command):
        self.unanswered = None if command.repeat else command

    def onReplace(self, command):
        self.onCancel(command)

    def onMassCancel(self, command):
        if not self.events[0].problem:
            for order in self.orders_in(command.scope, command.firm):
                if not order.is_quote and command.side in (None, order.side):
                    self.withdraw(order)

    def onCancelQuotes(self, command):
        for scope in command.scopes or [None]:
            self.forget_quotes(scope, command.firm)

    def onOperatorCancel(self, command):
        if order := self.by_id.get(command.order_id):
            self.withdraw(order)

    def onDisconnect(self, command):
        for order in self.orders_in(None, command.firm):
            self.withdraw(order)

    def onEndOfDay(self, _):
        for order in self.orders_in(None):
            if order.request.time_in_force not in ("GTC", "GTD"):
                self.withdraw(order)
            elif order.request.expire_date or self.settings.expire_series:
                order.unsure |= order.in_flight > 0
        self.ignored_venues.clear()
        self.routes = {i: r for i, r in self.routes.items() if not (r.timed_out and r.cut_off)}
        for route in self.routes.values():
            route.cut_off |= route.timed_out

    def onAwayQuote(self, quote):
        series, routes = self.listed(quote.series), self.routes.values()
        series.quote_from(quote.venue, BUY, quote.bid, quote.bid_size, routes)
        series.quote_from(quote.venue, SELL, quote.ask, quote.ask_size, routes)

    def onVenueDown(self, command):
        for series in self.series.values():
            for quotes in series.away.values():
                quotes.pop(command.venue, None)
        for route in self.routes.values():
            route.cut_off |= route.venue == command.venue
        self.ignored_venues.discard(command.venue)

    def onRouteReport(self, report):
        if (route := self.routes.get(report.route_id)) is None:
            return
        self.answered = route
        self.ignored_venues.discard(route.venue)
        route.reported = max(route.reported, report.filled)
        if report.done or route.reported >= route.size:
            del self.routes[report.route_id]
            quote = self.series[route.order.series].quote_reached_by(route)
            if quote and route.reported < route.size:
                quote.dishonoured = True

    def onChangeSettings(self, command):
        if not command.now:
            self.staged = self.staged.then(command.changes)

    def onFireTimer(self, _):
        """The command does not say which timer it is."""
        if any(getattr(event, "outcome", "") == "timeout" for event in self.events):
            return
        for order in self.orders_in(None):
            if order.request.expire_time == self.now:  # no two timers share such a time
                self.withdraw(order)
                return
        if any(getattr(event, "code", "") == "EXPIRED" for event in self.events[:1]):
            return  # a spread's
        held = [order for order in self.held if order.held_until <= self.now]
        if held:
            self.work(min(held, key=lambda order: order.held_until))
        elif self.events and type(ended := self.events[0]).__name__ == "PeriodEnded":
            for order in self.series[ended.series].orders[ended.side]:
                if order.posted:
                    self.work(order)

    def forget_quotes(self, scope, firm):
        for order in self.orders_in(scope, firm):
            if order.is_quote:
                self.forget(order)
