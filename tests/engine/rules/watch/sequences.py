"""Short, crowded trading days for the watcher, each made from one number.

    python -m tests.engine.rules.watch.sequences 100000      # watch that many
    python -m tests.engine.rules.watch.sequences --show 417  # print one, command by command

A new kind of order joins them as a method that yields commands, with a weight in `_MOVES`.
"""

import argparse
import sys
import time
from collections import Counter
from itertools import accumulate
from random import Random

from msgspec import structs

from engine.model import commands as c
from engine.model.events import Routed, Trade
from tests.engine.rules.defaults import VENUES
from tests.engine.rules.desk import phrase
from tests.engine.rules.streams import PROFILES, Stream
from tests.engine.rules.watch.guarantees import Breach
from tests.engine.rules.watch.watcher import Watcher

STEPS = 40
_MOVES = {"requote": (6, 0.75), "operate": (5, 0.25), "spread": (14, 0.25)}  # weight, and odds
_MOST_TIMERS = 1000  # far more than a sequence can leave behind


class Sequence(Stream):
    """Away exchanges answer late, in part, with a refusal or never, and requote meanwhile."""

    def __init__(self, number):
        super().__init__(PROFILES[number % 2], [number])
        self.dice = Random(number)
        self.moves |= {move: weight for move, (weight, odds) in _MOVES.items() if self.chance(odds)}
        if "spread" in self.moves:
            series, ladder = next(iter(self.ladders.items()))
            self.ladders = {series: ladder, f"{series[:-3]}500": ladder}
        if self.chance(0.6):
            self.switch_on_more(self.dice)
        self.away = {}

    def commands(self):
        weights = list(accumulate(self.moves.values()))
        for move in self.dice.choices(list(self.moves), cum_weights=weights, k=STEPS):
            yield from getattr(self, move)()
        for _ in range(_MOST_TIMERS):
            if (due := self.market.timers.next_due()) is None:
                break
            self.now = due
            yield c.FireTimer()

    def quoted_series(self):
        return self.dice.sample(list(self.ladders), self.pick(1, len(self.ladders)))

    def away_quote(self):
        for quote in super().away_quote():
            self.away[quote.venue, quote.series] = quote
            yield quote

    def spread(self):
        first, second = self.dice.sample(list(self.ladders), 2)
        legs = (
            c.Leg(first, c.BUY, 1),
            c.Leg(second, self.pick(c.SELL, c.SELL, c.BUY), self.pick(1, 1, 2)),
        )
        net = sum(leg.side * leg.ratio * self.price(leg.series) for leg in legs)
        order = c.NewOrder(
            firm=self.pick("A", "B"),
            client_id=self.name("o"),
            series=first,
            side=self.pick(c.BUY, c.SELL),
            quantity=self.size(),
            limit=None if self.chance(0.1) else net,
            time_in_force=self.pick("DAY", "DAY", "DAY", "GTC", "IOC", "FOK"),
            legs=legs,
        )
        yield self.with_more_terms(order) if self.term_odds else order

    def replace(self):
        for replace in super().replace():
            order = self.market.find(replace.firm, replace.original_id)
            if order and order.legs:
                limit = (order.limit or 0) + self.pick(-5, 0, 5)
                replace = structs.replace(replace, limit=limit, legs=order.legs)
            yield replace

    def requote(self):
        """The same quote again, or nearly: what an exchange sends while our route is on its way."""
        routed = [(route.venue, route.series) for route, _ in self.routes.values()]
        place = self.pick(*routed or self.away or [(VENUES[0], "")])
        if quote := self.away.get(place):
            step, more = self.pick(0, 0, -1, 1, -5, 5), self.pick(0, 0, 10)
            bid, ask = (price and max(1, price + step) for price in (quote.bid, quote.ask))
            sides = bid, quote.bid_size + more, ask, quote.ask_size + more
            self.away[place] = c.AwayQuote(*place, *sides)
            yield self.away[place]


def watch(sequence, seen=lambda command, events: None):
    watcher = Watcher(sequence.setup)
    for command, events in sequence:
        if events is not None:
            seen(command, events)
            watcher.see(sequence.now, command, events)
    watcher.finish()


def show(number):
    def seen(command, events):
        print(command, *filter(None, map(phrase, events)), sep="\n    ")

    sequence = Sequence(number)
    print(sequence.setup.rules)
    watch(sequence, seen)


def watch_many(numbers):
    counts, breaches, started = Counter(), 0, time.process_time()

    def seen(_, events):
        counts["commands"] += 1
        counts.update(map(type, events))

    for number in numbers:
        try:
            watch(Sequence(number), seen)
        except Breach as breach:
            breaches += 1
            print(f"sequence {number}: {breach}", flush=True)
    print(
        f"{len(numbers):,} sequences, {counts['commands']:,} commands, {counts[Trade]:,} trades,"
        f" {counts[Routed]:,} routes: {breaches} breaches in {time.process_time() - started:.0f} s"
    )
    return breaches


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Watch seeded sequences for breaches.")
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first sequence")
    parser.add_argument("--show", type=int, metavar="NUMBER", help="print this sequence")
    options = parser.parse_args()
    if options.show is not None:
        show(options.show)
    else:
        sys.exit(bool(watch_many(range(options.first, options.first + options.count))))
