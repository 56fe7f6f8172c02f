"""Random trading days. Each step is one seed, so Hypothesis shrinks a failure by dropping steps."""

from random import Random

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from msgspec import structs

from engine.model import commands as c
from engine.model.events import FlashStarted, Report, Routed
from engine.model.market import Market
from engine.model.settings import Changes
from engine.rules.dispatch import apply
from tests.engine.rules.defaults import ALL_PENNY, NON_PENNY, PENNY, START, VENUES, make_setup

PROFILES = ("nom", "ise")
SKIP = bytes(3)  # what a step shrinks to
SEEDS = st.lists(st.binary(min_size=3, max_size=3), min_size=80, max_size=160)

# Around the lowest tick, a table's row, and the price at which the tick widens.
_LADDERS = (
    (PENNY, list(range(88, 116))),
    (PENNY, list(range(1, 16))),
    (PENNY, [*range(288, 300, 2), *range(300, 345, 5)]),
    (ALL_PENNY, list(range(186, 216))),
    (NON_PENNY, list(range(5, 70, 5))),
    (NON_PENNY, [*range(240, 300, 5), *range(300, 400, 10)]),
)
_SETTINGS = {
    "max_spread": (5, 20, 500),
    "max_iterations": (1, 2, 3, 5),
    "posting_period_ms": (100, 250),
    "route_delay_ms": (0, 50),
    "route_timeout_ms": (250, 600, 2000),
}
_CORE_MOVES = {"order": 30, "away_quote": 18, "answer": 12, "advance": 10}
_OTHER_MOVES = {"replace": 7, "quote": 5, "respond": 6, "cancel": 4, "halt": 2, "upset": 3}
_SELF_TRADE = "allow", "allow", "cancel_resting", "cancel_incoming", "cancel_both"


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def fixed_seeds(number):
    dice = Random(number)
    return [dice.randbytes(3) for _ in range(120)]


class Stream:
    """Plays seeds on the engine. A wild stream adds what no well-behaved party would send."""

    def __init__(self, profile, seeds, wild=False):
        dice = Random(seeds[0])
        chosen = {name: dice.choice(values) for name, values in _SETTINGS.items()}
        self.setup = make_setup(profile=profile, **chosen)
        self.market = Market(self.setup)
        self.ladders = dict(dice.sample(_LADDERS, dice.choice((1, 1, 2))))
        self.moves = _CORE_MOVES | {m: n for m, n in _OTHER_MOVES.items() if dice.random() < 0.75}
        if wild:
            self.moves["misbehave"] = 8
        self.self_trade_by_firm, self.term_odds = {}, 0
        if wild and dice.random() < 0.7:
            self.switch_on_more(dice)
        self.seeds, self.now, self.serial = seeds[1:], START, 0
        self.latest, self.routes, self.auctions, self.stop_prices = {}, {}, [], {}

    def switch_on_more(self, dice):
        """The order terms and optional rules that the naive exchange does not have."""
        self.term_odds = dice.choice((0.05, 0.1, 0.2))  # the odds of each
        self.self_trade_by_firm = {firm: dice.choice(_SELF_TRADE) for firm in "ABM"}
        rules = structs.replace(
            self.setup.rules,
            allocation=dice.choice(("time", "pro_rata")),
            price_protection=dice.random() < 0.3,
            expire_series=dice.random() < 0.2,
        )
        self.setup = structs.replace(self.setup, rules=rules)
        self.market = Market(self.setup)
        if rules.expire_series:
            series, ladder = next(iter(self.ladders.items()))
            self.ladders[f"{series[:3]}270115{series[9:]}"] = ladder  # on the first day

    def __iter__(self):
        """Each command with its events, which are None if it was refused."""
        for command in self.commands():
            try:
                events = apply(self.market, command, self.now)
            except c.RefusedError:
                events = None
            self._remember(events or ())
            yield command, events

    def commands(self):
        for seed in self.seeds:
            self.dice = Random(seed)
            [move] = self.dice.choices(list(self.moves), list(self.moves.values()))
            if seed != SKIP:
                yield from getattr(self, move)()

    def _remember(self, events):
        for event in events:
            if isinstance(event, Report) and event.client_id.startswith("o"):
                self.latest[event.order_id] = event
            elif isinstance(event, Routed):
                self.routes[event.route_id] = event, 0
            elif isinstance(event, FlashStarted):
                self.auctions.append(event)

    def chance(self, odds):
        return self.dice.random() < odds

    def pick(self, *choices):
        return choices[int(self.dice.random() * len(choices))]  # much quicker than choice()

    def name(self, prefix):
        self.serial += 1
        return f"{prefix}{self.dice.randint(1, self.serial) if self.chance(0.02) else self.serial}"

    def size(self):
        return 0 if self.chance(0.01) else self.pick(1, 2, 3, 5, 5, 8, 10, 20, 40)

    def price(self, series):
        price = self.pick(*self.ladders.get(series, [100]))
        return price + self.pick(-1, 1) if self.chance(0.02) else price

    def limit(self, series, side):
        if self.chance(0.12):
            return None
        ladder = self.ladders.get(series, [100])
        far = ladder[-1] + 100 if side == c.BUY else ladder[0]
        return far if self.chance(0.15) else self.price(series)

    def two_sides(self, series):
        bid, ask = sorted(max(1, self.price(series)) for _ in range(2))
        return [
            x for p in (bid, ask) for x in ((p, self.size()) if self.chance(0.7) else (None, 0))
        ]

    def order(self, series=None, side=None, auction=None):
        series, side = series or self.pick(*self.ladders), side or self.pick(c.BUY, c.SELL)
        sweep = self.chance(0.1 if self.market.rules.profile == "ise" else 0.01)
        order = c.NewOrder(
            *(self.pick("A", "B"), self.name("o"), series, side, self.size()),
            self.limit(series, side),
            self.pick(*["DAY"] * 7, "GTC", "GTC", "GTC", "IOC", "FOK"),
            "SWEEP" if sweep else self.pick("SEEK", "SEEK", "SRCH", "DNR"),
            all_or_none=self.chance(0.04),
            iso=self.chance(0.08),
            customer=self.chance(0.3),
            return_after_first=self.chance(0.08),
            skip_flash=self.chance(0.2),
            auction=auction,
        )
        yield self.with_more_terms(order) if self.term_odds else order

    def with_more_terms(self, order):
        odds, terms = self.term_odds, {"self_trade": self.self_trade_by_firm[order.firm]}
        if self.chance(odds):
            terms["stop_price"] = self.stop_prices[order.client_id] = self.price(order.series)
        if self.chance(odds / 2):
            terms["min_quantity"] = self.pick(1, 2, 3, order.quantity)
        if self.chance(odds) and not order.auction:
            terms |= {"max_floor": self.pick(1, 2, 3), "quantity": self.pick(5, 10, 20)}
        if self.chance(odds / 2):
            terms["post_only"] = True
        if self.chance(odds):
            # Its odd microseconds tell its timer from any other.
            time = self.now + 1000 * self.pick(-1, 100, 300, 900) + self.serial
            day = self.pick("2027-01-14", "2027-01-15", "2027-01-15", "2027-01-16")
            terms |= self.pick({"expire_time": time}, {"expire_date": day})
            terms["time_in_force"] = "GTD"
        return structs.replace(order, **terms)

    def respond(self):
        for flash in self.auctions[-self.pick(1, 1, 2) :]:
            side = flash.side if self.chance(0.05) else -flash.side
            yield from self.order(flash.series, side, flash.auction)

    def targets(self):
        reports = [r for r in self.latest.values() if r.leaves or self.chance(0.05)]
        return [self.pick(*reports[-self.pick(2, 50) :])] if reports else []

    def original(self, report):
        return report.original_id if report.original_id and self.chance(0.1) else report.client_id

    def cancel(self):
        for report in self.targets():
            yield c.Cancel(report.firm, self.name("c"), self.original(report))

    def replace(self):
        for report in self.targets():
            limit = report.price if self.chance(0.5) else self.limit(report.series, report.side)
            size = self.pick(report.quantity - 1, report.quantity, self.size())
            name, stop = self.name("o"), self.stop_prices.get(report.client_id)
            if stop:
                stop = self.stop_prices[name] = self.pick(stop, stop, self.price(report.series))
            yield c.Replace(report.firm, name, self.original(report), size, limit, stop_price=stop)

    def quoted_series(self):
        return self.dice.choices(list(self.ladders), k=self.pick(1, 1, 2))

    def quote(self):
        entries = tuple(c.QuoteEntry(each, *self.two_sides(each)) for each in self.quoted_series())
        firm = self.pick("A", "M")
        self_trade = self.self_trade_by_firm.get(firm, "allow")
        yield c.Quote(firm, self.name("q"), entries, self.chance(0.1), self_trade=self_trade)

    def away_quote(self):
        series = self.pick(*self.ladders)
        yield c.AwayQuote(self.pick(*VENUES), series, *self.two_sides(series))

    def answer(self):
        for _ in range(min(len(self.routes), self.pick(1, 1, 3))):
            route, before = self.routes.pop(self.pick(*self.routes))
            filled = self.pick(before, route.size, self.dice.randint(before, route.size))
            price = max(1, route.price - route.side * self.pick(0, 0, 1))
            if not (done := self.chance(0.8)):
                self.routes[route.route_id] = route, filled
            yield c.RouteReport(route.venue, route.route_id, filled, price, done)

    def advance(self):
        until = self.now + 1000 * self.pick(1, 50, 100, 150, 250, 250, 600)
        while (due := self.market.timers.next_due()) is not None and due <= until:
            self.now = due
            yield c.FireTimer()
        self.now = until

    def halt(self):
        root = self.pick(*self.ladders)[:3]
        yield c.Halt(root)
        for _ in range(self.pick(0, 2, 4)):
            yield from self.pick(self.answer, self.away_quote, self.order, self.replace)()
        yield c.Resume(root)

    def upset(self):
        series, setting = self.pick(*self.ladders), self.pick(*_SETTINGS)
        changes = self.pick(
            Changes(profile=self.pick(*PROFILES)),
            Changes(**{setting: self.pick(*_SETTINGS[setting])}),
            Changes(overrides={"XYZ": self.pick((), ((0, 1),), ((0, 3), (100, 12)))}),
        )
        yield self.pick(
            *[c.EndOfDay(), c.VenueDown(self.pick(*VENUES))] * 2,
            *(c.ChangeSettings(changes, now) for now in (True, True, False)),
            c.MassCancel("A", self.pick(None, series, series[:3]), self.pick(None, c.BUY)),
            c.CancelQuotes("M", "z", self.pick(None, (series,), (series[:3],))),
            c.Disconnect("A"),
            *self.order("ZZZ280121C00040000"),
        )

    def operate(self):
        """A move only for tests that add it to `moves`."""
        order_id = self.pick(0, *list(self.market.orders)[-5:])
        exec_id = self.pick(0, *list(self.market.executions)[-5:])
        size, price = self.pick(None, 1, 2), self.pick(None, None, self.price(PENNY))
        yield self.pick(
            *[c.OperatorFill(order_id, size, price)] * 2,
            c.OperatorCancel(order_id),
            c.BustTrade(exec_id),
            c.CorrectTrade(exec_id, price, size),
            c.DontKnowTrade("A", exec_id, "why"),
            c.RejectNext("A", self.pick(None, 0, 1), self.pick(None, 2)),
            c.SetAutofill(self.pick("A", "M"), self.pick("off", "full", "partial")),
        )

    def misbehave(self):
        if self.chance(0.1):
            self.now -= 300_000
        for route, _ in list(self.routes.values())[-1:]:
            filled, price = self.pick(-1, 1, route.size, 99), self.pick(None, 1, route.price, 9999)
            venue = self.pick(route.venue, route.venue, "AWAY1")
            yield c.RouteReport(venue, route.route_id, filled, price, self.chance(0.5))
        name, repeat = f"o{self.dice.randint(0, self.serial)}", self.pick("", "dup", "resend")
        yield self.pick(
            c.Status("A", name, c.BUY),
            c.NewOrder("A", name, PENNY, c.SELL, self.pick(-1, 5, 10**9), 100, repeat=repeat),
            c.Cancel("A", self.name("o"), name, self.pick(None, "SPY"), c.BUY, repeat=repeat),
            c.Replace("A", self.name("o"), name, 5, self.pick(-5, 100), terms={"iso": False}),
            c.Quote(
                "M", "q", (c.QuoteEntry(PENNY, self.pick(None, 90), 5, 110, 5),), repeat=repeat
            ),
            c.AwayQuote(self.pick("AWAY1", "NOWHERE"), self.pick(PENNY, "ZZZ"), 120, 5, 80, 5),
            self.pick(c.Halt("ZZZ"), c.Resume("XYZ"), c.MoveClock(), c.FireTimer()),
            self.pick(c.Reset(), c.Configure(make_setup(profile=self.pick(*PROFILES)))),
        )
