"""How the naive exchange works an order: ranges, posting, routing and the Flash auction."""

from tests.engine.rules.naive_market import NaiveMarket, Offer, Trip, Wait, keenest, reaches


class NaiveTrading(NaiveMarket):
    routes_sent = auctions_held = 0

    def arrive(self, ticket, posted_at=None):
        reference = keenest(ticket.side, [self.national(ticket.series, -ticket.side), posted_at])
        if self.rules.profile == "ise" and ticket.whole:
            reference = None
        ticket.reference, ticket.ranges = reference, 1
        ticket.threshold = reference and self.threshold_from(ticket, reference)
        self.work(ticket)

    def work(self, ticket):
        posted = self.best_posted(ticket.series, ticket.side)
        ticket.threshold = keenest(-ticket.side, [ticket.threshold, posted])
        for wait in [] if ticket.whole else list(self.waits):
            self.meet(ticket, wait)
        if not self.in_hand(ticket):
            return
        offers = self.open_to(ticket, self.cap(ticket))
        if ticket.whole:
            first_away = next((i for i, offer in enumerate(offers) if offer.venue), len(offers))
            if sum(offer.size for offer in offers[:first_away]) < ticket.left:
                offers = []
        for offer in offers:
            if not (size := min(self.in_hand(ticket), offer.size)):
                return
            if offer.ticket:
                self.shrink(offer, size)
                self.cross(ticket, offer.ticket, size, offer.price)
            elif not ticket.routable:
                self.dispose(ticket, blocked_by=offer.price)
                return
            elif self.must_wait(ticket):
                self.hold(ticket)
                return
            else:
                self.send(ticket, offer, size)
        if self.in_hand(ticket):
            self.dispose(ticket)

    def dispose(self, ticket, blocked_by=None):
        """The table of remainders, line by line."""
        if ticket.immediate or ticket.strategy == "SWEEP":
            self.end(ticket, "cancelled", "NOT_FILLED")
        elif blocked_by is not None:
            price = self.walk_to_tick(ticket.series, blocked_by - ticket.side, -ticket.side)
            if price > 0:
                self.rest(ticket, price, "REPRICED")
            else:
                self.end(ticket, "cancelled", "NOT_ROUTABLE")
        elif self.cap(ticket) == self.limit(ticket):
            self.rest(ticket, self.limit(ticket), "AT_LIMIT" if ticket.ever_restated else "")
        elif self.rules.profile == "ise":
            self.end(ticket, "cancelled", "ATR_CANCELLED")
        elif ticket.one_range or ticket.ranges >= self.rules.max_iterations:
            self.end(ticket, "cancelled", "ATR_RETURNED")
        else:
            if not self.posted(ticket.series, ticket.side):
                self.start_alarm(self.rules.posting_period_ms, (ticket.series, ticket.side))
            self.rest(ticket, ticket.threshold, "ATR_POSTED")

    def rest(self, ticket, price, code):
        how = code == "ATR_POSTED", code == "REPRICED"
        self.book.append(
            Offer(ticket.series, ticket.side, price, self.in_hand(ticket), ticket, *how)
        )
        ticket.may_wait = False
        if ticket.iso:
            ticket.iso, ticket.strategy = False, "DNR"
        if code:
            ticket.ever_restated = True
            self.tell(ticket, "restated", code, price)

    def cross(self, taker, maker, size, price):
        for ticket in (taker, maker):
            ticket.fills.append((size, price))
            self.tell(ticket, "fill", fill=(size, price, "ATRX"))
        self.said.append(("trade", taker.series, taker.side, size, price))

    def end(self, ticket, kind, code=""):
        if ticket.left and not ticket.ending:
            self.withdraw(ticket)
            ticket.ending = kind, code
            self.conclude(ticket)

    def conclude(self, ticket):
        if not ticket.ending or self.flying(ticket):
            return
        (kind, code), ticket.ending = ticket.ending, None
        names = (ticket.cancel_name, ticket.name) if ticket.cancel_name else None
        if ticket.left:
            ticket.ended = kind
            self.tell(ticket, kind, code, names=names)
        elif names:
            self.said.append(("refused", ticket.firm, *names, "too_late", "TOO_LATE"))

    def period_over(self, series, side):
        posted = [offer for offer in self.offers(series, side) if offer.posted]
        reference = self.national(series, side)
        self.book = [offer for offer in self.book if offer not in posted]
        for offer in posted:
            offer.ticket.ranges += 1
            offer.ticket.reference = reference
            offer.ticket.threshold = self.threshold_from(offer.ticket, reference)
            self.work(offer.ticket)

    def must_wait(self, ticket):
        skips = ticket.strategy == "SWEEP" or ticket.no_flash
        waits = not skips or self.rules.route_delay_ms > 0
        return self.rules.profile == "ise" and ticket.may_wait and waits

    def hold(self, ticket):
        self.withdraw(ticket)
        ticket.may_wait = False
        self.waits.append(wait := Wait(ticket, None))
        if ticket.strategy == "SWEEP" or ticket.no_flash:
            self.start_alarm(self.rules.route_delay_ms, wait)
            return
        self.auctions_held += 1
        wait.auction = f"F{self.auctions_held}"
        self.start_alarm(self.rules.flash_ms, wait)
        self.said.append(("flash", wait.auction, ticket.series, ticket.side, ticket.left))

    def respond(self, response, wait):
        if not response.whole or response.total <= wait.ticket.left:
            self.meet(response, wait)
        self.end(response, "cancelled", "NOT_FILLED")

    def meet(self, ticket, wait):
        held, size = wait.ticket, self.in_hand(ticket)
        if not size or (held.series, held.side) != (ticket.series, -ticket.side):
            return False
        price = keenest(held.side, [self.cap(ticket), self.national(held.series, held.side)])
        bounds = [self.cap(held), self.national(held.series, ticket.side)]
        if not reaches(held.side, keenest(-held.side, bounds), price):
            return False
        wait.traded = True
        self.cross(ticket, held, min(size, held.left), price)
        if not held.left:
            self.withdraw(held)
        return True

    def feed_the_held(self):
        for wait in list(self.waits):
            held = wait.ticket
            for older in self.waits[: self.waits.index(wait)] if held.left else []:
                wait.traded |= self.meet(held, older)
            for offer in self.open_to(held, self.cap(held)):
                if offer.venue or not held.left:
                    break
                size, wait.traded = min(held.left, offer.size), True
                self.shrink(offer, size)
                self.cross(held, offer.ticket, size, offer.price)
            if not held.left:
                self.withdraw(held)

    def can_get_further(self, ours):
        ticket, series, side = ours.ticket, ours.series, ours.side
        if not ours.repriced or self.posted(series, side) or series[:3] in self.halted:
            return False
        best = next(iter(self.open_to(ticket, self.cap(ticket))), None)
        if best is None or best.ticket:
            return True
        return not reaches(side, ours.price, self.walk_to_tick(series, best.price - side, -side))

    def follow_the_market(self):
        for series in sorted({offer.series for offer in self.book}):
            while ours := next(filter(self.can_get_further, self.both_sides(series)), None):
                self.withdraw(ours.ticket)
                self.work(ours.ticket)

    def both_sides(self, series):
        return self.offers(series, 1) + self.offers(series, -1)

    def wait_over(self, wait):
        self.waits.remove(wait)
        ticket = wait.ticket
        national = self.national(ticket.series, -ticket.side)
        known = None not in (national, ticket.reference)
        if known and not wait.traded and not reaches(ticket.side, national, ticket.reference):
            ticket.threshold = self.threshold_from(ticket, national)
        self.work(ticket)

    def send(self, ticket, offer, size):
        self.shrink(offer, size)
        ticket.may_wait = False
        self.routes_sent += 1
        self.trips.append(trip := Trip(self.routes_sent, ticket, offer.venue, offer.price, size))
        self.start_alarm(self.rules.route_timeout_ms, trip)
        terms = offer.venue, ticket.series, ticket.side, size, offer.price
        self.said.append(("route", trip.number, *terms))

    def route_from_book(self, series):
        if series[:3] in self.halted:
            return
        for ours in self.both_sides(series):
            ticket = ours.ticket
            if not (ticket and ticket.routable and (ours.posted or ticket.strategy == "SRCH")):
                continue
            for offer in self.open_to(ticket, ours.price):
                if size := min(ours.size, offer.size):
                    self.shrink(ours, size)
                    self.send(ticket, offer, size)

    def come_back(self, ticket):
        halted = ticket.series[:3] in self.halted
        if booked := self.booked(ticket):
            for offer in [] if halted else self.open_to(ticket, booked.price):
                if size := min(self.in_hand(ticket), offer.size):
                    self.send(ticket, offer, size)
            booked.size += self.in_hand(ticket)
        elif not halted:
            self.work(ticket)
        elif (
            ticket.strategy == "SWEEP"
            or self.cap(ticket) != self.limit(ticket)
            or any(offer.ticket for offer in self.open_to(ticket, self.limit(ticket)))
        ):
            self.end(ticket, "cancelled", "HALTED")
        else:
            self.dispose(ticket)

    def give_up(self, trip):
        ticket, size = trip.ticket, trip.size - trip.filled
        trip.abandoned = True
        if not trip.cut_off and trip.venue not in self.silent:
            self.silent.append(trip.venue)
        if size < ticket.left:
            ticket.total -= size
            self.tell(ticket, "restated", "ROUTE_TIMEOUT")
        else:
            ticket.ending = "cancelled", "ROUTE_TIMEOUT"
        self.conclude(ticket)
