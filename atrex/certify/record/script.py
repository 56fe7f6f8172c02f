"""Turns an excerpt's commands into steps, and their events into what each step expects.

The journal has what the away exchanges did, not how they were set. So each is put in the mode that
gives the same answer, and on hold where its answer came after something else had happened.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from msgspec import structs

from atrex.certify.record import operator, phrases
from atrex.certify.record.history import Excerpt
from atrex.certify.scenario import schema
from atrex.certify.scenario.tokens import level
from engine.model import commands, events
from engine.model.commands import BUY, SIDE_NAMES, AwayQuote, Command
from engine.model.market import Market
from engine.model.order import Route
from engine.model.prices import dollars
from engine.model.series import root_of
from engine.model.settings import Rules
from engine.rules import dispatch
from engine.rules.expiry import date_at
from gateway.fix.session.traffic import Traffic


@dataclass
class Draft:
    """A step of the scenario, while later events may still belong to it."""

    action: dict[str, Any]
    series: str = ""
    firm: str = ""
    caused: list[events.Event] = field(default_factory=list)
    answering: str = ""  # the one away exchange whose answers belong to this step
    modes: dict[str, str] = field(default_factory=dict)  # what it needs of the away exchanges


class Script:
    """Builds one scenario's steps as the commands are played again."""

    def __init__(self, excerpt: Excerpt, defaults: Rules, traffic: Traffic) -> None:
        self.drafts: list[Draft] = []
        self._excerpt, self._rules, self._traffic = excerpt, defaults, traffic
        self._series: list[str] = []  # those whose part of the excerpt has begun
        self._halted: set[str] = set()
        self._shown: dict[tuple[str, str], AwayQuote] = {}  # as the scenario's venues have them
        self._unsent: dict[tuple[str, str], AwayQuote] = {}  # changes with no effect, so far
        self._routes: dict[int, tuple[str, Draft]] = {}  # unanswered, with the step that sent each
        self._auctions: dict[str, str] = {}
        self._autofill: dict[str, str] = {}  # for each firm so far, as the scenario has it
        self._self_trade: dict[str, str] = {}
        self._date: date | None = None  # the journal's, once an order is good till a date
        self._clock = self._then = 0  # the scenario's milliseconds, and the journal's time at them
        self._due: dict[int, int] = {}  # by timer, on the scenario's clock

    def apply(self, number: int, now: int, command: Command, market: Market) -> None:
        for series in [name for name, start in self._excerpt.starts.items() if start == number]:
            self._join(series, market)
        before = _Before(market, now, command)
        caused = dispatch.apply(market, command, now)
        own = number in self._excerpt.requests
        if not own:
            caused = [each for each in caused if self._concerns(each)]
        if own and isinstance(command, operator.OPERATIONS):
            self._operation(command, market, before)
        elif own and caused:  # a repeat that was ignored causes nothing
            self._request(command, caused, before)
        elif not self._other(command, caused, before):
            return
        self.drafts[-1].caused += caused
        for event in caused:
            if isinstance(event, events.Routed):
                self._routes[event.route_id] = event.venue, self.drafts[-1]
                self.drafts[-1].modes.setdefault(event.venue, "hold")
            elif isinstance(event, events.FlashStarted):
                self._auctions[event.auction] = f"${event.auction}"
        running = [each for each in market.timers.running.values() if each.series in self._series]
        self._due = {
            t.id: self._due.get(t.id, self._clock + (t.due - now) // 1000) for t in running
        }

    def _concerns(self, event: events.Event) -> bool:
        parts = event, *getattr(event, "legs", ())
        return any(getattr(each, "series", "") in self._series for each in parts)

    def _join(self, series: str, market: Market) -> None:
        self._series.append(series)
        book = market.books.get(series)
        for venue in market.setup.venues if book else ():
            assert book is not None
            bid, ask = book.bids.away_at(venue), book.asks.away_at(venue)
            sides = [(each.price, each.size) if each else (None, 0) for each in (bid, ask)]
            self._unsent[venue, series] = AwayQuote(venue, series, *sides[0], *sides[1])

    def _request(self, command: Any, caused: list[events.Event], before: "_Before") -> None:
        text = phrases.request(command, caused, self._auctions, before.now, before.date)
        text = text or phrases.as_sent(self._traffic, command)
        parts = getattr(command, "entries", None) or getattr(command, "legs", None) or ()
        named = [getattr(each, "series", "") for each in (*parts, *caused)]
        series = next((each for each in named if each in self._series), "")
        if fault := operator.rejection(caused):
            self.drafts.append(Draft({"fault": fault}, firm=command.firm))
        option = getattr(command, "self_trade", None)
        if option and option != self._self_trade.get(command.firm, "allow"):
            self.drafts.append(Draft({"options": {"self_trade": option}}, firm=command.firm))
            self._self_trade[command.firm] = option
        self._begin(Draft({"send": text}, series, command.firm), before)
        if getattr(command, "expire_date", ""):
            self._date = before.date

    def _operation(self, command: Command, market: Market, before: "_Before") -> None:
        order = before.order
        assert order is not None
        line = operator.line(market, command, order)
        self._begin(Draft({"operator": line}, order.series, order.firm), before)

    def _other(self, command: Command, caused: list[events.Event], before: "_Before") -> bool:
        """Whether the command is part of the latest step, which it may have begun."""
        roots = {root_of(series) for series in self._series}
        match command:
            case commands.FireTimer() if before.timer and before.timer.id in self._due:
                ms = self._due[before.timer.id] - self._clock
                if ms > 0 or "advance" not in self.drafts[-1].action:
                    self._begin(Draft({"advance": f"{ms} ms"}, before.timer.series), before, ms)
            case commands.RouteReport() if before.route and before.route.series in self._series:
                self._answer(command, before.route, before)
            case commands.AwayQuote() if command.series in self._series:
                return self._quote(command, before, effects=bool(caused))
            case commands.VenueDown() | commands.Configure():
                self._down(getattr(command, "venue", None), before)
                return self._expired_meanwhile(caused, before)
            case commands.ChangeSettings(changes) if caused:  # series that are past their expiry
                self._begin(Draft({"settings": phrases.settings(changes)}), before)
                self._rules = self._rules.changed(changes)
            case commands.Halt(root) | commands.Resume(root) if root in roots:
                verb = type(command).__name__.lower()
                self._begin(Draft({verb: root}), before)
                self._halted = self._halted | {root} if verb == "halt" else self._halted - {root}
            case commands.EndOfDay() if self.drafts:
                self._begin(Draft({"end_of_day": True}), before)
            case commands.Disconnect(firm) if caused:
                self._begin(Draft({"options": {"cancel_on_disconnect": True}}, firm=firm), before)
                self.drafts += [Draft({"session": verb}, firm=firm) for verb in ("drop", "logon")]
            case _:
                return False
        return True

    def _expired_meanwhile(self, caused: list[events.Event], before: "_Before") -> bool:
        """Whether orders' times ran out while the exchange was down. If so, that is a step."""
        ids = {each.order_id for each in caused if isinstance(each, events.Report)}
        dues = [self._due[t.id] for t in before.overdue if t.key in ids and t.id in self._due]
        if dues:
            ms = max(dues) - self._clock
            self._begin(Draft({"advance": f"{ms} ms"}), before, ms)
        return bool(dues)

    def _begin(self, draft: Draft, before: "_Before", ms: int | None = None) -> None:
        """Brings the scenario's market level with the journal's, and then adds the step."""
        if changes := before.rules.since(self._rules):
            self.drafts.append(Draft({"settings": phrases.settings(changes)}))
            self._rules = before.rules
        for firm in dict.fromkeys(filter(None, (*self._autofill, draft.firm))):
            if (mode := before.autofill.get(firm, "off")) != self._autofill.setdefault(firm, "off"):
                self.drafts.append(Draft({"options": {"autofill": mode}}, firm=firm))
                self._autofill[firm] = mode
        for root in sorted(before.halted & {root_of(s) for s in self._series} - self._halted):
            self.drafts.append(Draft({"halt": root}))
            self._halted.add(root)
        for series in self._series:
            changed = [q for q in self._unsent.values() if q.series == series and self._show(q)]
            if changed:
                lines = [f"{each.venue} {phrases.quote(each)}" for each in changed]
                self.drafts.append(Draft({"away": lines}, series))
        self._unsent.clear()
        if self._date:
            if (days := (before.date - self._date).days) > 0 and not self._due:
                self.drafts.append(Draft({"advance": f"{days * 86_400} s"}))
            self._date = before.date
        if ms is None:
            # A timer on the real clock fires a little late; never pass one that had not fired.
            room = min(self._due.values(), default=0) - self._clock - 1
            if (ms := max(0, min((before.now - self._then) // 1000, room))) > 0:
                self.drafts.append(Draft({"advance": f"{ms} ms"}))
        self._clock, self._then = self._clock + ms, before.now
        self.drafts.append(draft)

    def _show(self, quote: AwayQuote) -> bool:
        """Whether that is a change."""
        key = quote.venue, quote.series
        old, self._shown[key] = self._shown.get(key, _empty(*key)), quote
        return phrases.quote(old) != phrases.quote(quote)

    def _quote(self, quote: AwayQuote, before: "_Before", *, effects: bool) -> bool:
        key = quote.venue, quote.series
        self._unsent.pop(key, None)
        answering = bool(self.drafts) and self.drafts[-1].answering == quote.venue
        if answering and phrases.quote(self._shown.get(key, _empty(*key))) == phrases.quote(quote):
            return True  # the quote that follows an answer
        if not effects:
            self._unsent[key] = quote
            return False
        self._begin(Draft({"away": f"{quote.venue} {phrases.quote(quote)}"}, quote.series), before)
        self._show(quote)
        return True

    def _answer(self, report: commands.RouteReport, route: Route, before: "_Before") -> None:
        if (sent := self._routes.pop(route.id, None)) is None:
            return  # the second message of an answer
        mode = "fill" if report.filled >= route.size else "half" if report.filled else "reject"
        draft, venue = self.drafts[-1], route.venue
        key, side = (venue, route.series), "ask" if route.side == BUY else "bid"
        shown = self._shown.get(key, _empty(*key))
        if draft.answering != venue:
            # A fill at another price shows that the quote moved while the route was on its way.
            if moved := bool(report.filled) and report.price != getattr(shown, side):
                terms = {side: report.price, f"{side}_size": route.size}
                self._unsent.setdefault(key, structs.replace(shown, **terms))
            if moved or draft.answering or sent[1] is not draft:
                draft = Draft({"away": f"{venue} {mode}"}, route.series)
                self._begin(draft, before)
            draft.answering, draft.modes[venue] = venue, mode
        shown = self._shown.get(key, shown)
        left = max(getattr(shown, f"{side}_size") - report.filled, 0) if mode == "fill" else 0
        self._shown[key] = structs.replace(shown, **{f"{side}_size": left})

    def _down(self, venue: str | None, before: "_Before") -> None:
        """None is all of them, as at a restart."""
        for key in [key for key in self._shown | self._unsent if venue in (None, key[0])]:
            self._unsent[key] = _empty(*key)
        for name in sorted({v for v, _ in self._routes.values() if venue in (None, v)}):
            draft = Draft({"away": [f"{name} offline", f"{name} fill"]}, answering=name)
            draft.modes[name] = "fill"
            self._begin(draft, before)
            self._routes = {n: sent for n, sent in self._routes.items() if sent[0] != name}


class _Before:
    """What is needed of the market as it was before a command."""

    def __init__(self, market: Market, now: int, command: Command) -> None:
        self.now, self.rules, self.halted = now, market.rules, set(market.halted)
        self.autofill = dict(market.autofill)
        self.order = operator.order_acted_on(market, command)
        self.date = date.fromisoformat(date_at(market, now))
        starting = market.timers.running.values() if isinstance(command, commands.Configure) else ()
        self.overdue = [each for each in starting if each.kind == "expiry" and each.due <= now]
        fires = isinstance(command, commands.FireTimer)
        self.timer = min(market.timers.running.values(), default=None) if fires else None
        self.route = market.routes.get(getattr(command, "route_id", 0))


def steps(drafts: list[Draft], series: str, firms: dict[str, str]) -> list[dict[str, Any]]:
    """`firms` gives each firm's name in the scenario."""
    made: list[dict[str, Any]] = []
    modes: dict[str, str] = {}
    for draft in drafts:
        changes = [f"{v} {mode}" for v, mode in draft.modes.items() if modes.get(v, "fill") != mode]
        modes |= draft.modes
        own = draft.action.get("away", [])
        if earlier := [
            line for line in changes if line not in ([own] if isinstance(own, str) else own)
        ]:
            made.append({"away": earlier})
        step = dict(draft.action)
        if draft.firm and draft.firm != next(iter(firms)):
            step["firm"] = firms[draft.firm]
        if draft.series not in ("", series):
            step["series"] = draft.series
        made.append(step | _expectations(draft, draft.series or series, firms))
    return [{key: _short(value) for key, value in step.items()} for step in made]


def _expectations(draft: Draft, series: str, firms: dict[str, str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for firm, line in filter(None, map(phrases.answer, draft.caused)):
        found.setdefault("expect", {}).setdefault(firms[firm], []).append(line)
    if found and len(firms) == 1:
        (found["expect"],) = found["expect"].values()
    for event in draft.caused:
        if isinstance(event, events.Routed):
            terms = f"{SIDE_NAMES[event.side]} {level(event.size, dollars(event.price))}"
            other = "" if event.series == series else f" Symbol={event.series}"
            found.setdefault("routed", []).append(f"{event.venue} {terms}{other}")
        elif isinstance(event, events.FlashStarted) and event.series == series:
            line = f"{SIDE_NAMES[event.side]} {event.size} ->{event.auction}"
            found.setdefault("flash", []).append(line)
    quotes = [e for e in draft.caused if isinstance(e, events.TopOfBook) and e.series == series]
    if "advance" in draft.action:
        found = {"expect": schema.NOTHING} | found
    return found | ({"quote": phrases.quote(quotes[-1])} if quotes else {})


def _short(value: Any) -> Any:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _empty(venue: str, series: str) -> AwayQuote:
    return AwayQuote(venue, series, None, 0, None, 0)
