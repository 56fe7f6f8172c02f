"""A slow, plain exchange that takes the engine's commands and shares none of its logic."""

from msgspec import structs

from engine.model.commands import RefusedError
from tests.engine.rules.naive_market import Offer, Ticket, Trip, Wait, reaches
from tests.engine.rules.naive_trading import NaiveTrading


class NaiveExchange(NaiveTrading):
    def __init__(self, setup):
        super().__init__(setup)
        self.names = {}  # (firm, ClOrdID) to the last ticket that had it
        self.used = set()  # those that cannot be given to another request
        self.refused_names = set()  # those whose latest use named no ticket
        self.ended_yesterday = []
        self.staged = {}

    def apply(self, command, now):
        self.now, self.said = now, []
        getattr(self, f"on{type(command).__name__}")(command)
        told = None
        while told != len(self.said):
            told = len(self.said)
            self.feed_the_held()
            self.follow_the_market()
        return self.said

    def next_due(self):
        return min((due for due, _ in self.alarms), default=None)

    def fault(self, series, side_terms, replacing=None):
        """The code that refuses these (size, limit) pairs, if any."""
        for size, limit in side_terms:
            if size <= 0:
                return "BAD_QUANTITY"
            if limit is None:
                bid, offer = (self.national(series, side, replacing) for side in (1, -1))
                if offer is None or offer - (bid or 0) > self.rules.max_spread:
                    return "SPREAD_TOO_WIDE"
            elif limit <= 0 or not self.on_tick(series, limit):
                return "BAD_PRICE"
        return None

    def closed(self, series):
        if series[:3] not in self.setup.roots:
            return "UNKNOWN_SERIES"
        return "HALTED" if series[:3] in self.halted else None

    def onNewOrder(self, new):
        ticket = Ticket(
            *(new.firm, new.client_id, new.series, new.side, new.quantity, new.limit),
            *(new.time_in_force, new.strategy, new.all_or_none or new.time_in_force == "FOK"),
            *(new.iso, new.return_after_first, new.skip_flash),
        )
        waits = [w for w in self.waits if new.auction and w.auction == new.auction]
        waits = [w for w in waits if (w.ticket.series, w.ticket.side) == (new.series, -new.side)]
        ise = self.rules.profile == "ise"
        unsupported = new.skip_flash and new.customer if ise else new.strategy == "SWEEP"
        code = (
            ((new.firm, new.client_id) in self.used and "DUPLICATE_ORDER")
            or self.closed(new.series)
            or (unsupported and "UNSUPPORTED")
            or (new.auction and not waits and "UNKNOWN_AUCTION")
            or (new.auction and new.limit is None and "BAD_PRICE")
            or self.fault(new.series, [(new.quantity, new.limit)])
        )
        if code == "DUPLICATE_ORDER" and (new.firm, new.client_id) not in self.refused_names:
            first = self.names[new.firm, new.client_id]
            self.tell(first, "rejected", code, names=(new.client_id, ""))
            return
        if code != "DUPLICATE_ORDER":
            self.refused_names.discard((new.firm, new.client_id))
            self.names[new.firm, new.client_id] = ticket
            self.used.add((new.firm, new.client_id))
        if code:
            ticket.ended = "rejected"
            self.tell(ticket, "rejected", code)
            return
        self.tickets.append(ticket)
        self.tell(ticket, "accepted")
        if waits:
            self.respond(ticket, waits[0])
        else:
            self.arrive(ticket)

    def refuse(self, request, reason, code):
        names = request.firm, request.client_id, request.original_id
        self.said.append(("refused", *names, reason, code))

    def target(self, request):
        key, new_key = (request.firm, request.original_id), (request.firm, request.client_id)
        ticket = self.names.get(key)
        if new_key in self.used:
            return self.refuse(request, "other", "DUPLICATE_ORDER")
        self.used.add(new_key)
        self.refused_names.add(new_key)
        if ticket and not ticket.left:
            return self.refuse(request, "too_late", "TOO_LATE")
        if ticket and ticket.ending:
            return self.refuse(request, "pending", "PENDING")
        if not ticket or ticket.name != request.original_id:
            return self.refuse(request, "unknown", "UNKNOWN_ORDER")
        return ticket

    def give_name(self, request, ticket):
        self.names[request.firm, request.client_id] = ticket
        self.refused_names.discard((request.firm, request.client_id))

    def onCancel(self, request):
        if ticket := self.target(request):
            self.give_name(request, ticket)
            ticket.cancel_name = request.client_id
            self.end(ticket, "cancelled")
            if ticket.left:
                self.tell(ticket, "pending", names=(request.client_id, ticket.name))

    def onReplace(self, request):
        if not (ticket := self.target(request)):
            return
        if self.flying(ticket):
            self.refuse(request, "pending", "PENDING")
            return
        lowered = request.limit == ticket.limit and request.quantity < ticket.total
        complete = 0 < request.quantity <= ticket.filled
        unchecked = lowered or (complete and request.limit is None)
        terms = [] if unchecked else [(request.quantity, request.limit)]
        if code := (
            self.closed(ticket.series)
            or (request.quantity <= 0 and "BAD_QUANTITY")
            or self.fault(ticket.series, terms, ticket)
        ):
            self.refuse(request, "other", code)
            return
        self.give_name(request, ticket)
        booked = self.booked(ticket)
        if complete:
            self.withdraw(ticket)
        elif lowered and booked:
            booked.size -= ticket.total - request.quantity
        ticket.name, ticket.limit = request.client_id, request.limit
        ticket.total = max(request.quantity, ticket.filled)
        self.tell(ticket, "replaced", names=(request.client_id, request.original_id))
        if not (lowered or complete):
            self.withdraw(ticket)
            ticket.ever_restated, ticket.may_wait, ticket.shunned = False, True, []
            self.arrive(ticket, booked.price if booked and booked.posted else None)

    def onMassCancel(self, request):
        for ticket in self.tickets:
            ours = ticket.firm == request.firm and not ticket.quote
            in_scope = ticket.series.startswith(request.scope or "")
            if ours and in_scope and request.side in (None, ticket.side):
                self.end(ticket, "cancelled", "MASS_CANCEL")

    def onDisconnect(self, command):
        for ticket in self.tickets:
            if ticket.firm == command.firm:
                self.end(ticket, "cancelled", "DISCONNECTED")

    def pull_quotes(self, firm, scope):
        for ticket in self.tickets:
            if ticket.quote and ticket.firm == firm and ticket.series.startswith(scope):
                self.withdraw(ticket)
                ticket.ended = "cancelled"

    def onQuote(self, request):
        codes = []
        for entry in request.entries:
            sides = [(1, entry.bid_size, entry.bid), (-1, entry.ask_size, entry.ask)]
            sides = [side for side in sides if side[1]]
            code = (
                self.closed(entry.series)
                or self.fault(entry.series, [side[1:] for side in sides])
                or ("CROSSED_QUOTE" if len(sides) == 2 and entry.bid >= entry.ask else None)
            )
            codes.append(code)
            if code:
                continue
            self.pull_quotes(request.firm, entry.series)
            for side in sides:
                ticket = Ticket(request.firm, request.quote_id, entry.series, *side, quote=True)
                ticket.one_range = request.return_after_first
                self.tickets.append(ticket)
                self.arrive(ticket)
        self.said.insert(0, ("quoted", *codes))

    def onCancelQuotes(self, request):
        for scope in request.scopes or [""]:
            self.pull_quotes(request.firm, scope)

    def onAwayQuote(self, quote):
        here = quote.venue, quote.series
        self.away = [offer for offer in self.away if (offer.venue, offer.series) != here]
        for side, price, size in (1, quote.bid, quote.bid_size), (-1, quote.ask, quote.ask_size):
            if self.last_sent.get((*here, side)) != (price, size):
                self.last_sent[*here, side] = price, size
                self.forgive(*here, -side)
            for trip in self.trips:
                ours = (trip.venue, trip.ticket.series, trip.ticket.side) == (*here, -side)
                if ours and price and reaches(-side, trip.price, price) and not trip.cut_off:
                    size -= trip.size - trip.filled
            if size > 0:
                self.away.append(Offer(quote.series, side, price, size, venue=quote.venue))
        self.route_from_book(quote.series)

    def forgive(self, venue, series, side):
        for ticket in self.tickets:
            if (ticket.series, ticket.side) == (series, side):
                ticket.shunned = [each for each in ticket.shunned if each[0] != venue]

    def onRouteReport(self, report):
        trip = next((trip for trip in self.trips if trip.number == report.route_id), None)
        if trip is None:
            return
        ticket, was_silent = trip.ticket, trip.venue in self.silent
        self.silent = [venue for venue in self.silent if venue != trip.venue]
        if size := report.filled - trip.filled:
            trip.filled = report.filled
            if trip.abandoned:
                self.said.append(("error", trip.number, size, report.price))
            else:
                ticket.fills.append((size, report.price))
                self.tell(ticket, "fill", fill=(size, report.price, trip.venue))
        if report.done or trip.filled == trip.size:
            self.trips.remove(trip)
            self.stop_alarm(trip)
            if trip.filled < trip.size and not trip.abandoned and not ticket.ending:
                ticket.shunned.append((trip.venue, trip.price))
                self.come_back(ticket)
        self.conclude(ticket)
        if was_silent:
            self.route_every_book()

    def route_every_book(self):
        for series in sorted({offer.series for offer in self.book}):
            self.route_from_book(series)

    def onVenueDown(self, command):
        self.away = [offer for offer in self.away if offer.venue != command.venue]
        self.silent = [venue for venue in self.silent if venue != command.venue]
        self.last_sent = {k: v for k, v in self.last_sent.items() if k[0] != command.venue}
        for trip in self.trips:
            trip.cut_off = trip.cut_off or trip.venue == command.venue

    def onFireTimer(self, _):
        alarm = min(self.alarms, key=lambda alarm: alarm[0])
        self.alarms.remove(alarm)
        if isinstance(subject := alarm[1], Trip):
            self.give_up(subject)
        elif isinstance(subject, Wait):
            self.wait_over(subject)
        else:
            self.period_over(*subject)

    def working(self):
        posted = [offer.ticket for offer in self.book if offer.posted]
        return posted + [wait.ticket for wait in self.waits]

    def onHalt(self, command):
        self.halted.append(command.root)
        working = self.working()
        for ticket in self.tickets:
            if (ticket.quote or ticket in working) and ticket.series[:3] == command.root:
                self.end(ticket, "cancelled", "HALTED")

    def onResume(self, command):
        self.halted = [root for root in self.halted if root != command.root]
        for series in sorted({o.series for o in self.book if o.series[:3] == command.root}):
            locked = [
                ours.ticket
                for ours in self.both_sides(series)
                if ours.ticket and self.open_to(ours.ticket, ours.price)
            ]
            for ticket in locked:
                self.withdraw(ticket)
            for ticket in locked:
                self.arrive(ticket)

    def cannot_switch(self, changes):
        busy = self.working() or any(not trip.abandoned for trip in self.trips)
        return busy and changes.get("profile", self.rules.profile) != self.rules.profile

    def onChangeSettings(self, command):
        changes = command.changes.scalars()
        if command.changes.overrides:
            changes["overrides"] = command.changes.overrides
        if not command.now:
            self.staged |= changes
        elif self.cannot_switch(changes):
            raise RefusedError
        else:
            self.rules = structs.replace(self.rules, **changes)

    def onEndOfDay(self, _):
        day = [ticket for ticket in self.tickets if ticket.left and ticket.lasts != "GTC"]
        for ticket in day:
            self.end(ticket, "expired", "END_OF_DAY")
        self.names = {key: t for key, t in self.names.items() if t not in self.ended_yesterday}
        self.ended_yesterday = [ticket for ticket in self.names.values() if not ticket.left]
        self.used = {key for key, ticket in self.names.items() if ticket.left}
        self.trips = [trip for trip in self.trips if not (trip.abandoned and trip.cut_off)]
        for trip in self.trips:
            trip.cut_off |= trip.abandoned
        changes, self.staged = self.staged, {}
        if self.cannot_switch(changes):
            self.staged["profile"] = changes.pop("profile")
        self.rules = structs.replace(self.rules, **changes)
        self.silent = []
        self.route_every_book()
