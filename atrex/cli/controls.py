"""`atrex market`, and `atrex desk` on firms: the day, the clock, books, options and faults."""

import re
import sys
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from atrex.cli.display import plain, say
from atrex.cli.endpoints import Endpoints
from atrex.cli.tables import print_json, print_table
from atrex.testing import ControlError
from atrex.text import InputError

Json = dict[str, Any]

_UNITS_MS = {"ms": 1, "s": 1000, "m": 60_000, "h": 3_600_000, "d": 86_400_000}
_CONDITIONS = {"X": "offer not firm", "Y": "bid not firm", "F": "not firm", "T": "halted"}


def milliseconds(duration: str) -> int:
    match = re.fullmatch(r"\s*([0-9]{1,12}(?:\.[0-9]{1,6})?)\s*(ms|[smhd])\s*", duration.lower())
    if not match or (ms := Decimal(match[1]) * _UNITS_MS[match[2]]) % 1:
        wanted = "whole milliseconds with a unit, such as 250ms, 2s, 5m or 1h"
        raise InputError(f"the duration is {duration!r}, but must be {wanted}")
    return int(ms)


def assignments(given: list[str]) -> Json:
    """The exchange reads each value, and checks it. A name alone switches that thing on."""
    found: Json = {}
    for each in given:
        name, equals, value = each.partition("=")
        if (name := name.replace("-", "_")) in found:
            raise InputError(f"{plain(name)} is given twice")
        found[name] = value if equals else True
    return found


async def book(place: Endpoints, series: str, *, as_json: bool) -> None:
    async with place.control() as exchange:
        found = await exchange.book(series)
    if as_json:
        print_json(found)
        return
    nbbo, condition = found["nbbo"], _CONDITIONS.get(found["quote"]["condition"])
    note = f"; {condition}" if condition else ""
    say(f"{found['series']}: NBBO {nbbo['bid'] or 'none'} x {nbbo['ask'] or 'none'}{note}")
    empty: Json = {}
    rows = [
        ("ATRX", bid.get("size"), bid.get("price"), ask.get("price"), ask.get("size"))
        for bid, ask in zip_longest(found["bids"] or [empty], found["asks"], fillvalue=empty)
    ]
    for away in found["away"]:
        name = away["venue"] + (" (ignored)" if away["ignored"] else "")
        bid_size, ask_size = away["bid_size"] or None, away["ask_size"] or None
        rows.append((name, bid_size, away["bid"], away["ask"], ask_size))
    print_table(("Market", "Size", "Bid", "Offer", "Size"), rows)
    for pause in found["pauses"]:
        say(f"A {pause['side']} is posted at {pause['price']} until {pause['ends']}.")
    for flash in found["flashes"]:
        say(f"Flash auction {flash['id']}: an order to {flash['side']} {flash['size']}.")


async def set_halted(place: Endpoints, root: str, *, halted: bool) -> None:
    async with place.control() as exchange:
        await (exchange.halt(root) if halted else exchange.resume(root))
    say(f"{root} is {'halted' if halted else 'trading'}.")


async def end_day(place: Endpoints) -> None:
    await _post(place, "/end-of-day")
    say("The day has ended.")


async def reset(place: Endpoints, *, seed: bool) -> None:
    await _post(place, "/reset", {"seed": seed})
    say("The market is reset" + ("." if seed else ", with no away quotes; --seed loads them."))


async def advance(place: Endpoints, ms: int) -> None:
    try:
        _say_clock(await _post(place, "/clock/advance", {"ms": ms}))
    except ControlError as error:
        if error.status != 409:
            raise
        raise InputError("the clock is real; `atrex market clock manual` stops it") from None


async def clock(place: Endpoints, kind: str | None) -> None:
    async with place.control() as exchange:
        body = {"clock": kind} if kind else None
        _say_clock(await exchange.call("PUT" if kind else "GET", "/clock", body))


async def list_firms(place: Endpoints, *, as_json: bool) -> None:
    async with place.control() as exchange:
        firms = await exchange.call("GET", "/firms")
    if as_json:
        print_json(firms)
    elif firms:
        rows = (
            (
                each["firm"],
                "yes" if each["logged_on"] else "no",
                each["version"],
                each["next_in"],
                each["next_out"],
                _lasting_faults(each) or None,
            )
            for each in firms
        )
        print_table(("Firm", "Logged on", "Version", "Next in", "Next out", "Faults"), rows)
    else:
        say("No firm has logged on.")


async def set_options(place: Endpoints, firm: str, changes: Json) -> None:
    async with place.control() as exchange:
        known = (await exchange.firm(firm))["options"]
        for name, value in changes.items():
            if isinstance(known.get(name), list) and isinstance(value, str):
                changes[name] = list(filter(None, value.split(",")))
        options = (await exchange.firm(firm, **_keywords(changes)))["options"]
    say(f"{firm}: {_spelled({name: options[name] for name in changes})}")


async def fault(place: Endpoints, firm: str, faults: Json) -> None:
    async with place.control() as exchange:
        state = await exchange.fault(firm, **_keywords(faults))
    say(f"{firm}: done; lasting faults: {_lasting_faults(state) or 'none'}")


def _keywords(given: Json) -> Json:
    if taken := given.keys() & {"self", "firm"}:  # the method's own parameters
        raise InputError(f"{taken.pop()}: unknown key")
    return given


async def _post(place: Endpoints, path: str, body: Json | None = None) -> Json:
    async with place.control() as exchange:
        answer: Json = await exchange.call("POST", path, body)
    if waiting := answer["waiting_for"]:
        say(f"atrex: no answer came from {', '.join(waiting)}", sys.stderr)
    return answer


def _say_clock(state: Json) -> None:
    timer = f"; the next timer is at {state['next_timer']}" if state["next_timer"] else ""
    say(f"The clock is {state['clock']}, at {state['time']}{timer}.")


def _lasting_faults(firm: Json) -> str:
    return _spelled({name: value for name, value in firm["faults"].items() if value})


def _spelled(values: Json) -> str:
    def text(value: object) -> str:
        if isinstance(value, list):
            return ",".join(value)
        return str(value).lower() if isinstance(value, bool) else str(value)

    return " ".join(f"{name}={text(value)}" for name, value in values.items())
