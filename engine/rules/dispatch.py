"""The rules as a whole: a command and a time in, events out. No clock, socket or randomness."""

from collections.abc import Callable
from typing import Any

from engine.model import commands
from engine.model.commands import Command
from engine.model.events import Event
from engine.model.market import Market
from engine.rules import (
    bulk,
    changes,
    day,
    entry,
    expiry,
    flash,
    halts,
    housekeeping,
    mass_cancel,
    matching,
    operator,
    quoting,
    repeats,
    routing,
    staging,
    startup,
)
from engine.rules.follow_up import follow_up, has_waiting
from engine.rules.spreads import resting as resting_spreads


def apply(market: Market, command: Command, now: int) -> list[Event]:
    """Carry out one command at `now`, in microseconds. RefusedError means nothing changed."""
    if now < market.now:
        market.timers.shift(now - market.now)  # the clock went back; they keep their time left
    market.now, market.last_audited = now, None
    events = market.events = []
    if market.bulk_ends:
        bulk.finish_named(market, command)
    _HANDLERS[type(command)](market, command)
    for book in market.changed_books.values():
        if has_waiting(book) and market.open:
            if not startup.opens_as_migrated(market, command):
                follow_up(market)
            break
    else:
        if market.spreads.queues and market.open and resting_spreads.are_affected(market):
            follow_up(market)
    if market.came_to_rest:
        operator.autofill(market)
        if market.spreads.crossed and market.open:  # the house may have taken a customer's order
            follow_up(market)
    # Only now, so that no quote shows a command halfway through.
    for book in market.changed_books.values():
        market.publish(book)
    market.last_changed, market.changed_books = market.changed_books, {}
    return events


def _fire_timer(market: Market, _: commands.FireTimer) -> None:
    if (timer := market.timers.pop()) is None:
        return
    if timer.kind == "period":
        matching.end_period(market, market.book(timer.series), timer.key)
    elif timer.kind == "hold":
        flash.end_hold(market, market.book(timer.series), timer.key)
    elif timer.kind == "expiry":
        expiry.expire(market, timer.key)
    else:
        routing.time_out(market, timer.key)


_HANDLERS: dict[type, Callable[[Market, Any], None]] = {
    commands.NewOrder: entry.new_order,
    commands.Cancel: changes.cancel,
    commands.Replace: changes.replace,
    commands.Status: changes.status,
    commands.MassCancel: mass_cancel.mass_cancel,
    commands.Disconnect: mass_cancel.disconnect,
    commands.NewSession: repeats.new_session,
    commands.Quote: quoting.quote,
    commands.CancelQuotes: quoting.cancel_quotes,
    commands.AwayQuote: routing.away_quote,
    commands.RouteReport: routing.route_report,
    commands.VenueDown: routing.venue_down,
    commands.FireTimer: _fire_timer,
    commands.MoveClock: lambda _market, _command: None,
    commands.Housekeep: lambda market, _command: housekeeping.do_slice(market),
    commands.Configure: startup.configure,
    commands.SetOpen: startup.set_open,
    commands.ChangeSettings: staging.change_settings,
    commands.Halt: halts.halt,
    commands.Resume: halts.resume,
    commands.EndOfDay: day.end_of_day,
    commands.Reset: day.reset,
    commands.OperatorFill: operator.fill_order,
    commands.OperatorCancel: operator.cancel_order,
    commands.BustTrade: operator.bust,
    commands.CorrectTrade: operator.correct,
    commands.DontKnowTrade: operator.dont_know,
    commands.RejectNext: operator.reject_next,
    commands.SetAutofill: operator.set_autofill,
}
