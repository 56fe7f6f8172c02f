"""The rules as a whole: a command and a time in, events out. No clock, socket or randomness."""

from collections.abc import Callable
from typing import Any

from . import commands, day, entry, flash, matching, quoting, routing
from .commands import Command
from .events import Event
from .market import Market


def apply(market: Market, command: Command, now: int) -> list[Event]:
    """Carry out one command at `now`, in microseconds. RefusedError means nothing changed."""
    if now < market.now:
        _set_back(market, market.now - now)
    market.now = now
    events = market.events = []
    _HANDLERS[type(command)](market, command)
    # Only now, so that no quote shows a command halfway through.
    for book in market.touched.values():
        market.publish(book)
    market.touched.clear()
    return events


def _set_back(market: Market, microseconds: int) -> None:
    """The clock has been set back. Timers and pauses keep the time they had left."""
    market.timers.shift(-microseconds)
    for timer in market.timers.running.values():
        if timer.kind == "period" and (pause := market.books[timer.series].side(timer.key).pause):
            pause.started -= microseconds
            pause.due = timer.due


def _fire_timer(market: Market, _: commands.FireTimer) -> None:
    if (timer := market.timers.pop()) is None:
        return
    if timer.kind == "period":
        matching.end_period(market, market.book(timer.series), timer.key)
    elif timer.kind == "hold":
        flash.end_hold(market, market.book(timer.series), timer.key)
    else:
        routing.time_out(market, timer.key)


_HANDLERS: dict[type, Callable[[Market, Any], None]] = {
    commands.NewOrder: entry.new_order,
    commands.Cancel: entry.cancel,
    commands.Replace: entry.replace,
    commands.Status: entry.status,
    commands.MassCancel: entry.mass_cancel,
    commands.Disconnect: entry.disconnect,
    commands.Quote: quoting.quote,
    commands.CancelQuotes: quoting.cancel_quotes,
    commands.AwayQuote: routing.away_quote,
    commands.RouteReport: routing.route_report,
    commands.VenueDown: routing.venue_down,
    commands.FireTimer: _fire_timer,
    commands.MoveClock: lambda _market, _command: None,
    commands.Configure: day.configure,
    commands.ChangeSettings: day.change_settings,
    commands.Halt: day.halt,
    commands.Resume: day.resume,
    commands.EndOfDay: day.end_of_day,
    commands.Reset: day.reset,
}
