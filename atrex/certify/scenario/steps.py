"""A step of a scenario, read into what to do and what to look for."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args
from urllib.parse import quote

from pydantic import ValidationError

from atrex.certify.scenario import patterns, schema
from atrex.certify.scenario.document import Document, ScenarioError
from atrex.certify.scenario.operator import Operate, operation
from atrex.certify.scenario.patterns import Pattern
from atrex.certify.scenario.requests import SIDES, request
from atrex.certify.scenario.tokens import BUILT_IN, Pairs, Words, hint, level
from gateway.fix.codec.tags import Tag
from gateway.validation import Mode, VenueQuote, fault

_STATES = ("quote", "nbbo", "bids", "offers")
_EFFECTS = ("expect", "routed", "trades", "flash", "alerts", "wire")
_ALERTS: tuple[str, ...] = ("settings_staged", "settings_applied", "halt", "resume", "end_of_day")
_ALERTS += ("self_help_declared", "self_help_revoked")
# Faults after which a sound engine may hang up, or be hung up on.
_ENDS_A_SESSION = {"logout", "disconnect", "reset_sequence", "next_in", "next_out", "delay_ms"}
_ENDS_A_SESSION |= {"withhold_heartbeats", "ignore_test_requests"}


class Send(NamedTuple):
    """A FIX message from the step's firm."""

    fields: Pairs


class Rest(NamedTuple):
    """Another member's order, which must rest on the book untraded."""

    fields: Pairs


class Call(NamedTuple):
    """A call of the control API."""

    method: str
    path: str
    body: Any = None


class Session(NamedTuple):
    """Something that the firm's FIX engine does, such as logging out."""

    verb: str
    number: int = 0


class Check(NamedTuple):
    """Something from MQTT or the book, compared in the words that a scenario writes it in."""

    subject: str
    lines: list[str]
    line: int
    captures: dict[str, int]  # a name, and which auction's id it takes


@dataclass
class Step:
    """What the player does, and everything that it then compares."""

    title: str
    line: int
    firm: str
    series: str
    actions: list[Send | Rest | Call | Session | Operate] = field(default_factory=list)
    may_disconnect: bool = False
    expect: dict[str, list[Pattern]] = field(default_factory=dict)
    routed: list[Pattern] | None = None
    wire: list[tuple[str, Pattern]] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


class StepReader:
    """Reads one scenario's steps in order, remembering the ids and captures so far."""

    def __init__(self, scenario: schema.Scenario, document: Document, version: str) -> None:
        self._scenario, self._document, self._version = scenario, document, version
        self._sent: dict[str, dict[str, Pairs]] = {firm: {} for firm in scenario.firms}
        self._names = list(BUILT_IN)
        self._index = 0

    def read(self, index: int) -> Step:
        self._index, given = index, self._scenario.steps[index]
        keys = [key for key in self._document.data["steps"][index] if key != "note"]
        actions = [key for key in keys if key in schema.ACTIONS]
        if len(actions) > 1:
            what = f"{actions[1]}: this step already has `{actions[0]}`; start another with `- `"
            raise ScenarioError(self._line(actions[1]), what)
        if not actions and (effects := [key for key in keys if key in _EFFECTS]):
            what = f"{effects[0]}: it belongs in the step that causes it, with no `- ` before it"
            raise ScenarioError(self._line(effects[0]), what)
        if not actions and not any(key in _STATES for key in keys):
            raise ScenarioError(self._line(), "this step does nothing, and checks nothing")
        firm = self._scenario.firms[0] if given.firm is None else self._firm(given.firm, "firm")
        title = "check"
        if actions:
            title = f"{actions[0]}: {_inline(self._document.data['steps'][index][actions[0]])}"
        title += f" ({given.note})" if given.note else ""
        step = Step(title, self._line(), firm, given.series or self._scenario.series)
        self._read_action(given, step)
        self._read_reports(given, step)
        self._read_checks(given, step)
        return step

    def _line(self, *place: str | int) -> int:
        return self._document.line("steps", self._index, *place)

    def _words(self, text: str, *place: str | int) -> Words:
        words = Words(text, self._line(*place))
        words.check_names(self._names)
        if taken := words.captures.keys() & BUILT_IN:
            raise words.error(f"${taken.pop()} is built in; capture under another name")
        self._names += [name for name in words.captures if name not in self._names]
        return words

    def _each(self, lines: list[str] | None, *place: str) -> list[Words]:
        return [self._words(text, *place, n) for n, text in enumerate(lines or ())]

    def _firm(self, name: str, *place: str) -> str:
        if name not in self._sent:
            what = f"{name} is not in the scenario's `firms`; {hint(name, self._sent)}"
            raise ScenarioError(self._line(*place), what)
        return name

    def _read_action(self, given: schema.Step, step: Step) -> None:
        firm, do = firm_path(step.firm), step.actions.append
        if given.send is not None:
            words, sent = self._words(given.send, "send"), self._sent[step.firm]
            fields = request(words, self._version, step.series, f"step{self._index + 1}", sent)
            if name := _id_of(fields):
                sent.setdefault(name, fields)
            do(Send(fields))
        for n, words in enumerate(self._each(given.resting, "resting"), 1):
            if words.peek().lower() not in SIDES:
                words.one_of(*SIDES)
            fields = request(words, self._version, step.series, f"rest{self._index + 1}.{n}", {})
            do(Rest(fields))
        step.actions += [_away(words, step.series) for words in self._each(given.away, "away")]
        if given.advance is not None:
            do(Call("POST", "/clock/advance", {"ms": _ms(given.advance, self._line("advance"))}))
        if given.operator is not None:
            do(operation(self._words(given.operator, "operator"), step.firm, self._sent))
        if given.session is not None:
            do(_session(self._words(given.session, "session")))
        for body, method, path in (
            (given.settings, "PATCH", "/settings?effective=now"),
            (given.stage, "PATCH", "/settings?effective=next_day"),
            (given.options, "PATCH", firm),
            (given.fault, "POST", f"{firm}/faults"),
        ):
            if body is not None:
                do(Call(method, path, body.model_dump(by_alias=True, exclude_unset=True)))
        for root, verb in (given.halt, "halt"), (given.resume, "resume"):
            if root:
                do(Call("POST", f"/roots/{root}/{verb}"))
        if given.end_of_day:
            do(Call("POST", "/end-of-day"))
        faults = given.fault.model_dump(exclude_defaults=True) if given.fault else {}
        step.may_disconnect = bool(faults.keys() & _ENDS_A_SESSION) or any(
            isinstance(each, Session) and each.verb != "skip" for each in step.actions
        )

    def _read_reports(self, given: schema.Step, step: Step) -> None:
        sent = next((_id_of(each.fields) for each in step.actions if isinstance(each, Send)), "")
        for key, lines in (given.expect or {}).items():
            place = ("expect", key) if key else ("expect",)
            named = key and self._firm(key, *place)
            for words in self._each(lines, *place):
                own = named in ("", step.firm)
                pattern = patterns.report(words, self._version, sent if own else "", step.series)
                firm = named or self._owner(pattern.name, step, words)
                step.expect.setdefault(firm, []).append(pattern)
        if given.routed is not None:
            step.routed = [
                patterns.route(words, step.series) for words in self._each(given.routed, "routed")
            ]
        if given.wire == []:
            what = "wire: it lists messages to wait for; for silence, use `expect: nothing`"
            raise ScenarioError(self._line("wire"), what)
        for words in self._each(given.wire, "wire"):
            step.wire.append(
                (
                    words.one_of("sent", "received"),
                    patterns.report(words, self._version, series=step.series),
                )
            )

    def _owner(self, name: str, step: Step, words: Words) -> str:
        if not name or name in self._sent[step.firm]:
            return step.firm
        owners = [firm for firm, sent in self._sent.items() if name in sent]
        if len(owners) > 1:
            raise words.error(f"{' and '.join(owners)} both use {name}; list `expect` by firm")
        if not owners:
            known = [each for sent in self._sent.values() for each in sent]
            raise words.error(f"nothing has been sent as {name}; {hint(name, known[-20:])}")
        return owners[0]

    def _read_checks(self, given: schema.Step, step: Step) -> None:
        for subject in ("trades", "flash", "alerts", *_STATES):
            if (lines := getattr(given, subject)) is None:
                continue
            each = self._each([lines] if isinstance(lines, str) else lines, subject)
            captures = {name: n for n, words in enumerate(each) for name in words.captures}
            texts = [_canonical(subject, words) for words in each]
            step.checks.append(Check(subject, texts, self._line(subject), captures))


def firm_path(firm: str) -> str:
    # A dot is escaped too, or a name of dots would be taken for a step up the path.
    return f"/firms/{quote(firm, safe='').replace('.', '%2E')}"


def _canonical(subject: str, words: Words) -> str:
    """In the one spelling that the player compares."""
    if subject == "quote":
        text = words.top()
    elif subject == "nbbo":
        bid = words.take("none") or words.price()
        text = f"{bid} {words.one_of('x')} {words.take('none') or words.price()}"
    elif subject == "flash":
        text = f"{words.one_of(*SIDES)} {words.count()}"
    elif subject == "alerts":
        text = words.one_of(*_ALERTS)
    else:
        size = words.count()
        words.at()
        text = level(size, words.price())
    words.end(captures=subject == "flash")
    if any(words.captures.values()):
        raise words.error("an auction's id is captured with no tag, as in ->auction")
    return text


def _id_of(fields: Pairs) -> str:
    tags = dict(fields)
    return tags.get(Tag.ClOrdID) or tags.get(Tag.QuoteID, "")


def _away(words: Words, series: str) -> Call:
    venue = words.matching("[A-Za-z][A-Za-z0-9_-]*|[0-9]+[A-Za-z_-].*", "an away exchange's name")
    path = f"/away/{quote(venue, safe='')}"
    if not words.peek()[:1].isdigit() and words.peek().lower() != "none":
        call = Call("PATCH", path, {"mode": words.one_of(*get_args(Mode))})
    else:
        (bid_size, bid), (ask_size, ask) = words.sides()
        body = {"bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}
        try:
            VenueQuote.model_validate(body)
        except ValidationError as error:
            raise words.error(fault(error.errors()[0])[1]) from None
        call = Call("PUT", f"{path}/quotes/{series}", body)
    words.end()
    return call


def _session(words: Words) -> Session:
    verb = words.one_of("logon reset", "logon", "logout", "drop", "skip")
    number = words.count("a whole number") if verb == "skip" else 0
    words.end()
    return Session(verb, number)


def _ms(text: str, line: int) -> int:
    if (match := re.fullmatch(r"\s*([0-9]{1,11})\s*(ms|s)\s*", text, re.IGNORECASE)) is None:
        what = f"advance: `{text[:100]}` should be a whole number and a unit, as in 250 ms or 2 s"
        raise ScenarioError(line, what)
    return int(match[1]) * (1000 if match[2].lower() == "s" else 1)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_inline(each)}" for key, each in value.items())
    return "; ".join(map(_inline, value)) if isinstance(value, list) else str(value)
