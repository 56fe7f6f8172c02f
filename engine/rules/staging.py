"""Changes of the trading settings: applied at once, or staged for the end of the day."""

from msgspec import structs

from engine.model.commands import (
    ChangeSettings,
    RefusedError,
)
from engine.model.events import Alert
from engine.model.market import Market
from engine.model.settings import Changes


def change_settings(market: Market, command: ChangeSettings) -> None:
    changes = command.changes
    if not command.now:
        if changes:
            market.staged = market.staged.then(changes)
            headline = "Settings change at the end of the day"
            market.events.append(Alert("settings_staged", headline, str(changes)))
    elif obstacle := _switch_obstacle(market, changes):
        raise RefusedError(f"profile: cannot switch to {changes.profile} while {obstacle}")
    else:
        if changes.profile and changes.profile == market.staged.profile:
            market.staged = structs.replace(market.staged, profile=None)
        _apply(market, changes)


def apply_or_stage(market: Market, changes: Changes) -> None:
    if obstacle := _switch_obstacle(market, changes):
        waiting = Changes(profile=changes.profile)
        market.staged = market.staged.then(waiting)
        headline = "The profile change stays staged"
        market.events.append(Alert("settings_staged", headline, f"{waiting}: {obstacle}"))
        changes = structs.replace(changes, profile=None)
    _apply(market, changes)


def _switch_obstacle(market: Market, changes: Changes) -> str:
    if changes.profile in (None, market.rules.profile):
        return ""
    books = market.books.values()
    counts = {
        "posted": sum(len(s.period.posted) for b in books for s in (b.bids, b.asks) if s.period),
        "held": sum(len(book.holds) for book in books),
        "in flight": len({r.order_id for r in market.routes.values() if not r.timed_out}),
    }
    busy = ", ".join(f"{count} {state}" for state, count in counts.items() if count)
    return busy and f"orders are working under {market.rules.profile} ({busy})"


def _apply(market: Market, changes: Changes) -> None:
    if changes:
        market.rules = market.rules.changed(changes)
        market.events.append(Alert("settings_applied", "Settings changed", str(changes)))
