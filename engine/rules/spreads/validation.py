"""Why a spread, or a replace of one, is not accepted."""

from math import gcd

from engine.model.commands import Leg, NewOrder, Replace
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.model.series import root_of
from engine.rules import checks, combinations, expiry

MAX_LEGS = 6
_MAX_IMBALANCE = 3
# By the number of legs. Beyond these, the search for leg prices would hold up the exchange.
_MAX_RATIOS = {3: 10_000, 4: 200, 5: 200, 6: 200}
_NO_STOP: Problem = Reason.UNSUPPORTED, "a spread cannot be a stop"


def new_spread_problem(market: Market, request: NewOrder, order: Order) -> Problem | None:
    if why := _bad_legs(request.legs):
        return Reason.BAD_SPREAD, why
    if term := _meaningless_term(request):
        return Reason.UNSUPPORTED, f"a spread cannot be {term}"
    for leg in request.legs:
        if problem := market.unlisted(leg.series) or expiry.series_problem(market, leg.series):
            return problem
        market.book(leg.series)  # so that the next leg is counted against the limit on series
    return (
        checks.halt_problem(market, market.book(request.series))
        or combinations.problem(request)
        or expiry.order_problem(market, order)
        or _terms_problem(market, request.legs, request.quantity, request.limit)
    )


def replace_problem(
    market: Market, order: Order, request: Replace, found: Problem | None
) -> Problem | None:
    """`found` is what the checks on any replace have found."""
    return (
        (None if found and request.legs is not None else _changed_legs_problem(order, request))
        or found
        or (_NO_STOP if request.stop_price is not None else None)
        or _terms_problem(market, order.legs, request.quantity, request.limit)
    )


def _terms_problem(
    market: Market, legs: tuple[Leg, ...], quantity: int, limit: int | None
) -> Problem | None:
    most = market.setup.max_quantity // max(leg.ratio for leg in legs)
    if not 0 < quantity <= most:
        return Reason.BAD_QUANTITY, f"{quantity} is outside 1 to {most} units"
    if limit is not None:
        return _price_problem(market, limit)
    for leg in legs:
        if problem := checks.spread_problem(market, market.book(leg.series), None):
            return problem[0], f"{problem[1]} in {leg.series}"
    return None


def _price_problem(market: Market, limit: int) -> Problem | None:
    if abs(limit) <= (most := market.setup.max_price):
        return None
    return Reason.BAD_PRICE, f"{dollars(limit)} is outside -{dollars(most)} to {dollars(most)}"


def _changed_legs_problem(order: Order, request: Replace) -> Problem | None:
    """A multileg replace may repeat the legs, in any order, or leave them out."""
    if request.legs is None:
        why = "a spread takes a multileg replace" if order.legs else ""
    elif not order.legs:
        why = "the order is not a spread"
    else:
        same = not request.legs or _sorted(request.legs) == _sorted(order.legs)
        why = "" if same else "a replace may change only price and quantity, not the legs"
    return (Reason.UNSUPPORTED, why) if why else None


def _sorted(legs: tuple[Leg, ...]) -> list[tuple[str, int, int]]:
    return sorted((leg.series, leg.side, leg.ratio) for leg in legs)


def _bad_legs(legs: tuple[Leg, ...]) -> str:
    if not 2 <= len(legs) <= MAX_LEGS:
        return f"a spread has 2 to {MAX_LEGS} legs, not {len(legs)}"
    names, ratios = [leg.series for leg in legs], [leg.ratio for leg in legs]
    if twice := [name for name in names if names.count(name) > 1]:
        return f"{twice[0]} is in more than one leg"
    if len(roots := sorted({root_of(name) for name in names})) > 1:
        return f"the legs must share one root, not {' and '.join(roots)}"
    written = ":".join(map(str, ratios))
    if min(ratios) < 1:
        return f"the ratios {written} must be 1 or more"
    if (factor := gcd(*ratios)) > 1:
        return f"the ratios {written} have the common factor {factor}"
    if max(ratios) > _MAX_IMBALANCE * min(ratios):
        return f"of the ratios {written}, the largest is over {_MAX_IMBALANCE} times the smallest"
    if (most := _MAX_RATIOS.get(len(legs))) and max(ratios) > most:
        return f"with {len(legs)} legs, the ratios {written} may be {most} at most"
    return ""


def _meaningless_term(request: NewOrder) -> str:
    terms = {
        "an intermarket sweep, since away prices never stop it": request.iso,
        f"{request.strategy}, since it never routes": request.strategy in ("SRCH", "SWEEP"),
        "a stop, since it has no market of its own to elect it": request.stop_price is not None,
        "a reserve order, since none of it is displayed": bool(request.max_floor),
        "post only, since it takes from its legs whenever it can": request.post_only,
        "a response to a Flash auction": request.auction is not None,
    }
    return next((term for term, asked in terms.items() if asked), "")
