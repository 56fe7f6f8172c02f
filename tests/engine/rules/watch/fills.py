"""How the watcher judges fills: each away fill against its route, and the rest by their print."""

from engine.model.events import HOME
from tests.engine.rules.watch import guarantees
from tests.engine.rules.watch.guarantees import QUANTITY, Breach
from tests.engine.rules.watch.inputs import Inputs


class Fills(Inputs):
    def filled(self, order, report):
        size, price, here = report.last_size, report.last_price, report.market == HOME
        guarantees.within_limits(order, price, here)
        if here:
            if size > order.here or order.waiting:
                raise Breach(QUANTITY, f"{order} traded {size} here, which it did not have")
            self.fills.append((order, size, price))
        else:
            route = self.answered
            if route is None or route.order is not order or route.timed_out:
                raise Breach(QUANTITY, f"{order} has an away fill that no route of its brought")
            route.accounted += size
            route.delivered += size
            order.in_flight -= size
        order.filled += size

    def onErrorFill(self, event):
        self.answered.accounted += event.size

    def onTrade(self, trade):
        """The house and spreads are not in `fills`, and are not bound by the away quotes."""
        series, fills, self.fills = self.listed(trade.series), self.fills, []
        both = trade.side, -trade.side
        sides = both[1:] if trade.kind and fills else () if trade.kind else both
        terms = [(order.series, order.side, size, price) for order, size, price in fills]
        if terms != [(trade.series, side, trade.size, trade.price) for side in sides]:
            raise Breach(QUANTITY, f"{trade} does not match the fills {terms}")
        if trade.kind == "leg":
            self.spreads.printed(trade, both[:1] if fills else both)
        elif not fills:  # the house and a spread
            self.spreads.printed(trade, both[1:])
        if not fills:
            return
        taker, maker = None if trade.kind else fills[0][0], fills[-1][0]
        maker.filled -= trade.size  # the trade is judged on the market that it found
        if maker in self.working:
            self.settle(maker)
        maker.rejoin()
        self._judge(series, trade, taker, maker)
        maker.filled += trade.size
        if maker.price and maker.show_less(trade.size):
            maker.queued_from = maker.queued_by = self.event_count
        if taker:
            taker.has_worked(trade.size)
            series.reach_stops(trade.price)
        for order, *_ in fills:
            if order.filled == order.quantity:
                self.forget(order)
            elif not order.here:
                order.price, order.posted = None, False

    def _judge(self, series, trade, taker, maker):
        if taker:
            if not self.iso_on_arrival(taker):
                guarantees.no_trade_through(series, trade.price)
            guarantees.behind_the_posted(series, taker, trade.price)
            guarantees.may_take(taker, maker)
        if maker.held_until and taker:
            return
        if maker.price is None:
            raise Breach(QUANTITY, f"{maker} traded, and was not on the book")
        if trade.kind != "operator":
            guarantees.first_in_line(series, maker, trade, self.settings.allocation == "pro_rata")

    def iso_on_arrival(self, order):
        return order.request is self.command and order.request.iso
