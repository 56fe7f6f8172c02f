"""Commands and events in a scenario's words."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from msgspec import structs

from atrex.certify.record import order_types
from atrex.certify.scenario.patterns import REPORT_KINDS
from atrex.certify.scenario.requests import REQUEST_KINDS, SESSION_TAGS
from atrex.certify.scenario.tokens import level, top
from atrex.text import InputError
from engine.model import commands, events
from engine.model.commands import SIDE_NAMES, Command
from engine.model.prices import dollars, dollars_or_none
from engine.model.reasons import Reason
from engine.model.settings import Changes
from engine.rules.spreads.explain import in_words as legs_in_words
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import MalformedError, Message, parse, readable
from gateway.fix.dialect.application import NORMALIZERS
from gateway.fix.session.traffic import Traffic
from gateway.validation import FirmOptions
from gateway.web.views import table

_OUR_WORDS = {word for kind in (*REQUEST_KINDS, *REPORT_KINDS) for word in kind.split()}
# What a request is, whatever its firm's options were.
_ESSENCE = ("problem", "series", "side", "quantity", "limit", "terms", "entries", "scopes", "legs")
# The scenario's session has its own numbers, and gets every acknowledgement.
_DROPPED = SESSION_TAGS | {Tag.PossDupFlag, Tag.OrigSendingTime, Tag.QuoteResponseLevel}


def request(
    command: Command,
    caused: list[events.Event],
    auctions: Mapping[str, str],
    now: int,
    today: date,
) -> str | None:
    """None if words cannot say it."""
    odd = any(isinstance(e, events.ChangeRefused) and e.code == Reason.UNSUPPORTED for e in caused)
    if odd or getattr(command, "problem", None):
        return None
    again = " PossResend=Y" if getattr(command, "repeat", "") else ""
    if getattr(command, "order_id", ""):
        # The scenario's OrderIDs will differ, so it names the order as the answer does.
        key = "client_id" if isinstance(command, commands.Status) else "original_id"
        name = next(filter(None, (getattr(event, key, "") for event in caused)), "NONE")
        command = structs.replace(command, **{key: name})
    match command:
        case commands.NewOrder():
            more = order_types.words(command, now, today)
            return " ".join([_order(command, auctions), *more]) + again
        case commands.Cancel():
            return f"{word(command.client_id)} cancel {word(command.original_id)}{again}"
        case commands.Replace():
            terms = f"{command.quantity} @ {dollars_or_none(command.limit) or 'market'}"
            terms = f"{terms} {order_types.stop(command)}".rstrip() + again
            return f"{word(command.client_id)} replace {word(command.original_id)} with {terms}"
        case commands.Status():
            return f"status {word(command.client_id)}"
        case commands.Quote(entries=[entry]) if not entry.problem and not any(entry.label):
            returns = " return-after-first" if command.return_after_first else ""
            return f"{word(command.quote_id)} quote {quote(entry)}{returns}"
        case commands.CancelQuotes(scopes=None):
            return f"{word(command.quote_id)} cancel quotes"
    return None


def as_sent(traffic: Traffic, command: Any) -> str:
    """The request in tags, from its firm's FIX log."""
    tag, name = Tag.ClOrdID, getattr(command, "client_id", "")
    if isinstance(command, commands.MassCancel):
        name = parse(command.echo.encode("latin-1"))[tag]
    elif not name:
        tag, name = Tag.QuoteID, command.quote_id
    mark = f"\x01{tag}={name}\x01".encode("latin-1")
    lines = (each for each in traffic.read(command.firm) if each.direction == "in")
    messages = (parse(line.raw) for line in lines if mark in line.raw)
    if not (found := [each for each in messages if _led_to(each, command)]):
        whose = f"{readable(command.firm)}'s request {readable(name)}"
        raise InputError(
            f"{whose} is no longer in its FIX log; leave it out with --since or --series"
        )
    return " ".join(
        f"{tag}={'$now' if tag == Tag.TransactTime else word(value)}"
        for tag, value in found[-1].pairs
        if tag not in _DROPPED
    )


def answer(event: events.Event) -> tuple[str, str] | None:
    """The firm that is told of the event, and the line that expects it."""
    match event:
        case events.Report(kind="fill", is_leg=True):
            leg = f"{SIDE_NAMES[event.side]} {event.last_size} {event.series}"
            return (
                event.firm,
                f"{word(event.client_id)} fill leg {leg} @ {dollars(event.last_price)}",
            )
        case events.Report(kind="busted" | "corrected"):
            words = f"{event.kind} {level(event.last_size, dollars(event.last_price))}"
            return event.firm, f"{word(event.client_id)} {words}"
        case events.Report(kind="fill"):
            where = "" if event.market == events.HOME else f" on {event.market}"
            words = f"fill {level(event.last_size, dollars(event.last_price))}{where}"
            return event.firm, f"{word(event.client_id)} {words}"
        case events.Report():
            moved = event.kind == "restated" and event.code != Reason.ROUTE_TIMEOUT and event.price
            words = " ".join(
                filter(None, (event.kind, event.code, f"@ {dollars(moved)}" if moved else ""))
            )
            return event.firm, f"{word(event.client_id)} {words}"
        case events.ChangeRefused():
            return event.firm, f"{word(event.client_id)} refused {event.code}"
        case events.QuoteAnswered(quoted, problems):
            outcome = "rejected" if problems and all(problems) else "accepted"
            return quoted.firm, f"{word(quoted.quote_id)} quote {outcome}"
        case events.QuotesCancelled(withdrawal, _, problem):
            words = "quote rejected" if problem else "quotes cancelled"
            return withdrawal.firm, f"{word(withdrawal.quote_id)} {words}"
        case events.MassCancelled(cancel):
            return cancel.firm, "35=r"
    return None


def quote(sides: commands.QuoteEntry | commands.AwayQuote | events.TopOfBook) -> str:
    bid = level(sides.bid_size, dollars_or_none(sides.bid if sides.bid_size else None))
    offer = level(sides.ask_size, dollars_or_none(sides.ask if sides.ask_size else None))
    return top(bid, offer, sides.condition if isinstance(sides, events.TopOfBook) else "")


def settings(changes: Changes) -> dict[str, Any]:
    body: dict[str, Any] = dict(changes.scalars())
    if changes.max_spread is not None:
        body["max_spread"] = dollars(changes.max_spread)
    for key, tables in ("ranges", changes.ranges), ("overrides", changes.overrides):
        if tables:
            body[key] = {name: table(rows) for name, rows in tables.items()}
    return body


def _order(order: commands.NewOrder, auctions: Mapping[str, str]) -> str:
    words = {
        order.time_in_force: order.time_in_force not in ("DAY", "GTD"),
        order.strategy: order.strategy != "SEEK",
        "AON": order.all_or_none,
        "ISO": order.iso,
        "non-customer": not order.customer,
        "return-after-first": order.return_after_first,
        "skip-flash": order.skip_flash,
        f"QuoteID={auctions.get(order.auction or '', 'UNKNOWN')}": order.auction is not None,
    }
    size = f"{order.quantity} spread {legs_in_words(order.legs)}" if order.legs else order.quantity
    terms = f"{SIDE_NAMES[order.side]} {size} @ {dollars_or_none(order.limit) or 'market'}"
    return " ".join([word(order.client_id), terms, *(word for word, on in words.items() if on)])


def word(name: str) -> str:
    """Any text as one word that reads back the same."""
    text = readable(name)
    if re.fullmatch(r"[\w.:/+-]+", text) and text.lower() not in _OUR_WORDS:
        return text
    return '"{}"'.format(text.replace('"', '""').replace("$", "$$"))


def _led_to(message: Message, command: Any) -> bool:
    """A ClOrdID may have been used more than once."""
    with suppress(MalformedError, KeyError):
        normalize = NORMALIZERS[message[Tag.BeginString]][message[Tag.MsgType]]
        made = normalize(command.firm, FirmOptions(), message)
        same = (getattr(made, name, None) == getattr(command, name, None) for name in _ESSENCE)
        return type(made) is type(command) and all(same)
    return False
