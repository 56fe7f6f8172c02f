"""Why an order did what it did: its trail, in words, with the rule behind each step."""

from typing import Any

from msgspec import Struct, json

from engine.model.commands import BUY, SIDE_NAMES
from engine.model.events import HOME
from engine.model.market import Market
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Reason
from engine.rules.spreads import explain as spread_steps

_RANGE = "Acceptable Trade Range (SR-NASDAQ-2011-105)"
_ISE = "ise profile (SR-ISE-2018-16)"
_OPERATOR = "the operator's desk"
_RULES = {
    Reason.SPREAD_TOO_WIDE: "market order spread protection (SR-NASDAQ-2011-080)",
    Reason.ATR_POSTED: "posting period (SR-NASDAQ-2011-105)",
    Reason.AT_LIMIT: "a limit inside the threshold ends the stepping (SR-NASDAQ-2011-105)",
    Reason.ATR_RETURNED: "iteration limit and election (SR-NASDAQ-2013-145)",
    Reason.ATR_CANCELLED: f"cancellation at the threshold, {_ISE}",
    Reason.NOT_FILLED: "an immediate or Sweep order never rests",
    Reason.REPRICED: "no trade-through and no locked market (ours)",
    Reason.NOT_ROUTABLE: "no trade-through and no locked market (ours)",
    Reason.ROUTE_TIMEOUT: "quantity in flight is never traded twice (ours)",
    Reason.HALTED: "trading halt (ours)",
    Reason.END_OF_DAY: "end of the day (ours)",
    Reason.OPERATOR: _OPERATOR,
    Reason.ELECTED: "stop orders (ours)",
    Reason.EXPIRED: "good till date (ours)",
    Reason.EXPIRED_SERIES: "the expire_series setting (ours)",
    Reason.WOULD_TRADE: "post only (ours)",
    Reason.SELF_TRADE: "self-trade prevention (ours)",
    Reason.PRICE_PROTECTION: "order price protection (ours)",
    Reason.MASS_CANCEL: "mass cancel",
    Reason.DISCONNECTED: "cancel on disconnect",
}


class Step(Struct, frozen=True):
    time: int
    kind: str
    text: str
    rule: str


def orders_named(market: Market, client_id: str, firm: str | None = None) -> list[Order]:
    """Every order or side of a quote that has this id, at one firm or at any."""
    firms = sorted({*market.client_ids, *market.quotes})
    found: list[Order] = []
    for name in firms if firm is None else [firm]:
        if order := market.find(name, client_id):
            found.append(order)
        for standing in market.quotes.get(name, {}).values():
            if standing.quote_id == client_id:
                found += standing.sides
    return found


def explain(order: Order) -> list[Step]:
    steps, time = [], 0
    for line in json.Decoder().decode_lines(order.audit_trail):
        if isinstance(line[0], int):  # or else it has the time of the step before
            time = line.pop(0)
        kind, *figures = line
        steps.append(Step(time, kind, *_tell(order, kind, figures)))
    return steps


def _tell(order: Order, kind: str, figures: list[Any]) -> tuple[str, str]:  # noqa: C901
    near, far = ("NBB", "NBO") if order.side == BUY else ("NBO", "NBB")
    match kind, figures:
        case "received", [quantity, limit, bid, offer]:
            terms = f"{SIDE_NAMES[order.side]} {quantity} at {_price(limit, 'the market')}"
            return f"Received {terms}; NBBO {_price(bid, 'none')} x {_price(offer, 'none')}", ""
        case "range", [why, reference, table, low, amount, threshold]:
            source = {
                "entry": f"the {far}",
                "rest": "where it was on the book",
                "step": "the best posted price",
                "step_national": f"the {near}, which is beyond the best posted price",
                "improved": f"the {far}, which improved during the hold",
            }[why]
            return (
                f"Reference {dollars(reference)} ({source}); table {table}, row from"
                f" {dollars(low)}, amount {dollars(amount)}; threshold {dollars(threshold)}"
            ), _ISE if why == "improved" else _RANGE
        case "no_range", [True]:
            return f"No {far}, so no reference and no threshold", "ours"
        case "no_range", _:
            return "An all-or-none order has no threshold", _ISE
        case "paused_side", [price]:
            return f"Its side was paused, so its threshold is {dollars(price)}", "ours"
        case "follows", [price]:
            text = f"Left the book at {dollars(price)}, because it could now get further"
            return text, "a repriced order follows the market (ours)"
        case "resumed", [price]:
            text = f"Left the book at {dollars(price)}, which an away quote locked or crossed"
            return text, "trading resumes with a new range (ours)"
        case "replaced_to_filled", [client_id, quantity]:
            text = f"Replaced as {client_id}, quantity {quantity}; no more than had filled"
            return f"{text}, so it is complete", "FIX's order state matrices"
        case "fill", [size, price, where] if not order.legs:
            place = "here" if where == HOME else f"at {where}"
            return f"Filled {size} at {dollars(price)} {place}", ""
        case "route", [size, price, venue]:
            return f"Routed {size} at {dollars(price)} to {venue}", "routing (SR-NASDAQ-2011-105)"
        case "returned", [size, price, venue]:
            text = f"{venue} returned {size} at {dollars(price)} unfilled"
            return text, "returned quantity gets no new range (SR-ISE-2018-16)"
        case "rest", [size, price]:
            return f"{size} went on the book at {dollars(price)}", ""
        case "hold", [size, ms, auction]:
            how = f"in Flash auction {auction}" if auction else "without an auction"
            return f"{size} held for {ms} ms {how} before routing", _ISE
        case "hold_ended", [traded, threshold]:
            why = "it traded in its auction" if traded else f"the {far} had not improved"
            return f"Hold over; {why}, so its threshold stays {_price(threshold, 'none')}", _ISE
        case "response", [size, price, auction]:
            return f"Responded to Flash auction {auction} with {size} at {dollars(price)}", _ISE
        case "replaced", [client_id, quantity, kept]:
            place = "kept its place" if kept else "entered again as a new order"
            return f"Replaced as {client_id}, quantity {quantity}; {place}", "replace (ours)"
        case "stop", [quantity, limit, stop]:
            terms = f"{SIDE_NAMES[order.side]} {quantity} at {_price(limit, 'the market')}"
            return f"Received {terms}; waits unseen for {dollars(stop)}", _RULES[Reason.ELECTED]
        case "triggered", [cause, price]:
            best = f"Our best {'bid' if order.side == BUY else 'offer'}"
            what = "A trade here" if cause == "trade" else best
            return f"{what} at {dollars(price)} reached its stop price", _RULES[Reason.ELECTED]
        case "refilled", [size, reserve]:
            text = f"All that it shows is taken; it shows {size} more, at the back of the queue"
            return f"{text}, with {reserve} in reserve", "reserve orders (ours)"
        case "pending", [size]:
            return f"Cancel received; it waits for {size} in flight", _RULES[Reason.ROUTE_TIMEOUT]
        case "duplicate", [client_id]:
            return f"Another order came as {client_id}, and was rejected as a duplicate", ""
        case "house", [why]:
            cause = "the firm has autofill on" if why == "autofill" else "the operator asked"
            return f"Traded with the house, because {cause}", _OPERATOR
        case "bust", [exec_id, size, price]:
            return f"Fill {exec_id}, of {size} at {dollars(price)}, was busted", _OPERATOR
        case "correct", [exec_id, old_size, old_price, size, price]:
            change = f"from {old_size} at {dollars(old_price)} to {size} at {dollars(price)}"
            return f"Fill {exec_id} was corrected {change}", _OPERATOR
        case "withdrawn", [cancel_id]:
            return f"Cancelled by the firm{f' ({cancel_id})' if cancel_id else ''}", ""
    if order.legs and (told := spread_steps.tell(order, kind, figures)):
        return told
    code, text = figures
    return f"{kind.capitalize()}: {code}: {text}", _RULES.get(code, "order validation")


def _price(price: int | None, absent: str) -> str:
    return absent if price is None else dollars(price)
