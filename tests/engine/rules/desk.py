"""Drives the rules with short phrases, and reads their events back as short phrases.

An order is `buy NAME SIZE@PRICE [TERM ...]`, where a term may be `stop=1.40`. A cancel or
replace gives it a ClOrdID such as `NAME.3`, but its reports still go by NAME.
"""

from itertools import count

from engine.model import commands as c
from engine.model import events as e
from engine.model.market import Market
from engine.model.prices import cents, dollars
from engine.model.settings import Changes
from engine.rules.dispatch import apply
from tests.engine.rules.defaults import PENNY, START, make_setup

_SIDES = {"buy": c.BUY, "sell": c.SELL}
_TERMS = {
    **{name: {"time_in_force": name} for name in ("GTC", "IOC", "FOK")},
    **{name: {"strategy": name} for name in ("DNR", "SRCH", "SWEEP")},
    **{name: {"repeat": name} for name in ("dup", "resend")},
    **{name: {"auction": name} for name in ("F1", "F2")},
    "AON": {"all_or_none": True},
    "ISO": {"iso": True},
    "noncustomer": {"customer": False},
    "once": {"return_after_first": True},
    "noflash": {"skip_flash": True},
    "post": {"post_only": True},
    **{f"cancel_{who}": {"self_trade": f"cancel_{who}"} for who in ("resting", "incoming", "both")},
}
_VALUED_TERMS = {
    "firm": lambda text: {"firm": text},
    "stop": lambda text: {"stop_price": cents(text)},
    "min": lambda text: {"min_quantity": int(text)},
    "show": lambda text: {"max_floor": int(text)},
    "date": lambda text: {"time_in_force": "GTD", "expire_date": text},
    "ms": lambda text: {"time_in_force": "GTD", "expire_time": START + 1000 * int(text)},
}


def _options(terms):
    options = {}
    for term in terms:
        name, _, value = term.partition("=")
        options |= _VALUED_TERMS[name](value) if value else _TERMS[name]
    return options


def _level(text):
    """A price and a size, from `5@1.20`, `5@MKT` or `-`."""
    size, _, price = text.partition("@")
    return (None, 0) if text == "-" else (None if price == "MKT" else cents(price), int(size))


def _spell(size, price):
    return f"{size}@{dollars(price)}" if price else "-"


def _report(report):
    match report.kind:
        case "fill":
            what = f"fill {_spell(report.last_size, report.last_price)} {report.market}"
        case "restated" if report.code == "ROUTE_TIMEOUT":
            what = f"ROUTE_TIMEOUT {report.quantity}"
        case "restated" if report.code == "ELECTED":
            what = "ELECTED"
        case "restated":
            what = f"{report.code} {dollars(report.price)}"
        case "status":
            what = f"is {report.status} {report.code}"
        case kind:
            what = f"{kind} {report.code}"
    return f"{report.client_id.partition('.')[0]} {what}".removesuffix(" ATRX")


def phrase(event):
    match event:
        case e.Report():
            return _report(event)
        case e.ChangeRefused():
            return f"{event.client_id.partition('.')[0]} refused {event.code}"
        case e.TopOfBook():
            sides = f"{_spell(event.bid_size, event.bid)} {_spell(event.ask_size, event.ask)}"
            return f"top {sides} {event.condition}"
        case e.Routed():
            return f"route {event.route_id} {_spell(event.size, event.price)} {event.venue}"
        case e.ErrorFill():
            return f"error account {_spell(event.size, event.price)}"
        case e.FlashStarted():
            return f"flash {event.auction} {c.SIDE_NAMES[event.side]} {event.size}"
        case e.QuoteAnswered():
            return " ".join(["quoted", *(p[0] if p else "ok" for p in event.problems)])
        case e.Alert(kind="self_help_declared" | "self_help_revoked"):
            return f"{event.kind} {event.text.split()[0]}"
        case e.Alert():
            return f"{event.kind}: {event.text}"
    return ""


class Desk:
    def __init__(self, *phrases, series=PENNY, **settings):
        self.market, self.series, self.now = Market(make_setup(**settings)), series, START
        self.names, self.routes, self.serial = {}, {}, count(1)
        self.events = []  # every one so far, in full
        self.given(*phrases)

    def given(self, *phrases):
        for each in phrases:
            self(each)

    def __call__(self, text):
        verb, *words = text.split()
        if verb == "wait":
            return self._wait(int(words[0]))
        return self.send(self._command(verb, words))

    def apply(self, command):
        return apply(self.market, command, self.now)

    def send(self, command):
        events = self.apply(command)
        self.events += events
        for event in events:
            if isinstance(event, e.Routed):
                self.routes[event.route_id] = event
            elif isinstance(event, e.Report) and event.kind == "replaced":
                self.names[event.client_id.partition(".")[0]] = event.client_id
        return [line.strip() for line in map(phrase, events) if line]

    def _wait(self, ms):
        lines, until = [], self.now + 1000 * ms
        while (due := self.market.timers.next_due()) is not None and due <= until:
            self.now = due
            lines += self.send(c.FireTimer())
        self.now = until
        return lines

    def _ids(self, name):
        return "FIRM", f"{name}.{next(self.serial)}", self.names.get(name, name)

    def _command(self, verb, words):
        match verb, *words:
            case "buy" | "sell", name, level, *terms:
                options = {"firm": "FIRM", "client_id": name, "series": self.series}
                price, size = _level(level)
                return c.NewOrder(
                    **options | _options(terms), side=_SIDES[verb], quantity=size, limit=price
                )
            case "cancel", name:
                return c.Cancel(*self._ids(name))
            case "replace", name, level, *terms:
                return c.Replace(*self._ids(name), *reversed(_level(level)), **_options(terms))
            case "status", name:
                return c.Status("FIRM", name, c.BUY)
            case "quote", name, bid, ask:
                return c.Quote("MM", name, (c.QuoteEntry(self.series, *_level(bid), *_level(ask)),))
            case "away", venue, bid, ask:
                return c.AwayQuote(venue, self.series, *_level(bid), *_level(ask))
            case "answer" | "progress", number, level:
                route, (price, filled) = self.routes[int(number)], _level(level)
                return c.RouteReport(route.venue, route.route_id, filled, price, verb == "answer")
            case "set" | "stage", name, value:
                value = {"on": True, "off": False}.get(
                    value, int(value) if value.isdigit() else value
                )
                changes = Changes(**{name: value})
                return c.ChangeSettings(changes, now=verb == "set")
            case "down", venue:
                return c.VenueDown(venue)
        root = self.series[:3]
        return {"halt": c.Halt(root), "resume": c.Resume(root), "close": c.EndOfDay()}[verb]
