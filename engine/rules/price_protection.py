"""Order price protection: a limit far through the market is taken for a mistake."""

from engine.model.book import Book
from engine.model.commands import BUY
from engine.model.market import Market
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason

_LOW_PRICE = 1_00  # at or below this, the limit may be 100% through the market; above it, 50%


def problem(market: Market, book: Book, side: int, limit: int) -> Problem | None:
    if not market.rules.price_protection:
        return None
    national = book.side(-side).national(market.self_help)
    if national is None:
        return None
    percent = 100 if national <= _LOW_PRICE else 50
    if (limit - national) * side * 100 <= national * percent:
        return None
    through = "above the NBO" if side == BUY else "below the NBB"
    text = f"{dollars(limit)} is more than {percent}% {through} of {dollars(national)}"
    return Reason.PRICE_PROTECTION, text
