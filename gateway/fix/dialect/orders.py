"""Order messages of either FIX version, normalized to the same commands.

A malformed message raises MalformedError. A well-formed value that we cannot take becomes the
command's `problem`, so that its refusal is journaled and reported like any other. A command's
`echo` is the FIX fields that its replies repeat: the reversed routing ids, and then its terms.
"""

import re

from msgspec import structs

from engine.model.commands import Cancel, MassCancel, NewOrder, Replace, Status
from engine.model.prices import MAX_PRICE
from engine.model.reasons import Problem, Reason
from gateway.fix.codec.tags import Tag, named
from gateway.fix.codec.wire import FIX50, Message, field
from gateway.fix.dialect import instruments, more_terms, unsupported
from gateway.fix.dialect.instruments import Instrument, instrument
from gateway.fix.dialect.order_terms import (
    NO_SYMBOL,
    SIDES,
    SPREAD_SIDES,
    STRATEGIES,
    OrderTerms,
    order_terms,
)
from gateway.fix.dialect.values import contracts, price, repeat
from gateway.fix.session.header import reversed_route
from gateway.validation import FirmOptions

# An order's reports go on showing these when a replace leaves them out.
_KEPT_ON_REPLACE = (
    Tag.Account,
    Tag.TimeInForce,
    Tag.OpenClose,
    Tag.MinQty,
    Tag.MaxFloor,
    Tag.ExpireDate,
    Tag.ExpireTime,
)
_NO_ID = "NONE"
_FIELD = re.compile(r"([0-9]+)=([^\x01]*)\x01")


def new_order(firm: str, options: FirmOptions, message: Message) -> NewOrder:
    client_id = message[Tag.ClOrdID]
    terms = order_terms(message)
    quantity, limit, echo, problem = _size_and_price(message, terms)
    instructions, customer = terms.instructions or "", terms.customer is not False
    unusable = _unsupported(message, terms) or terms.instrument.problem or terms.problem
    returns, skips = terms.return_after_first, terms.skip_flash
    order = NewOrder(  # by position, because keywords would add 1% to the cost of an order
        firm,
        client_id,
        terms.instrument.series,
        terms.side,
        quantity,
        limit,
        terms.time_in_force or "DAY",
        terms.strategy or STRATEGIES[options.strategy],
        "G" in instructions,  # all_or_none
        "f" in instructions,  # iso
        customer,
        options.return_after_first if returns is None else returns,
        # Customers may not opt out, so a firm's default cannot be meant for their orders.
        options.skip_flash and not customer if skips is None else skips,
        message.get(Tag.QuoteID),  # auction
        echo,
        "" if terms.is_plain else repeat(message),
        unusable or problem,
        post_only="6" in instructions,
        self_trade=options.self_trade,
    )
    if not terms.has_more:
        return order
    more, more_echo, wrong = more_terms.read(message)
    problem = unusable or wrong or problem
    return structs.replace(order, **more._asdict(), echo=echo + more_echo, problem=problem)


def replace(firm: str, _: FirmOptions, message: Message) -> Replace:
    client_id, (original_id, order_id) = message[Tag.ClOrdID], _original(message)
    terms = order_terms(message)
    quantity, limit, echo, problem = _size_and_price(message, terms)
    if not terms.instrument.series:  # with only a root, the order keeps its own tags for the series
        route = reversed_route(message)
        echo = route + echo[len(route) + len(terms.instrument.echo) :]
    restated: dict[str, str | int | None] = {
        "time_in_force": terms.time_in_force,
        "strategy": terms.strategy,
        "customer": terms.customer,
        "return_after_first": terms.return_after_first,
        "skip_flash": terms.skip_flash,
    }
    if terms.instructions is not None:
        letters = {"all_or_none": "G", "iso": "f", "post_only": "6"}
        restated |= {name: letter in terms.instructions for name, letter in letters.items()}
    stop_price, wrong = None, None
    if terms.has_more:
        more, more_echo, wrong = more_terms.read(message)
        restated |= {name: value or None for name, value in more._asdict().items()}
        del restated["stop_price"]  # it may change
        stop_price, echo = more.stop_price, echo + more_echo
    return Replace(
        firm=firm,
        client_id=client_id,
        original_id=original_id,
        order_id=order_id,
        quantity=quantity,
        limit=limit,
        series=_series_or_root(terms.instrument),
        side=terms.side,
        terms={name: value for name, value in restated.items() if value is not None},
        echo=echo,
        repeat=repeat(message),
        problem=_unsupported(message, terms) or terms.problem or wrong or problem,
        stop_price=stop_price,
    )


def with_unchanged_terms(request: Replace, order_echo: str) -> Replace:
    """What a replace leaves out is unchanged, so the order's reports go on showing it."""
    if request.echo == order_echo:
        return request
    old, new = (dict(_FIELD.findall(echo)) for echo in (order_echo, request.echo))
    tags = (*(() if Tag.Symbol in new else instruments.TAGS), *_KEPT_ON_REPLACE)
    kept = "".join(field(tag, old.get(tag)) for tag in tags if tag not in new)
    return structs.replace(request, echo=request.echo + kept) if kept else request


def cancel(firm: str, _: FirmOptions, message: Message) -> Cancel:
    client_id, (original_id, order_id) = message[Tag.ClOrdID], _original(message)
    terms = order_terms(message)
    message.timestamp(Tag.TransactTime)
    return Cancel(
        firm=firm,
        client_id=client_id,
        original_id=original_id,
        order_id=order_id,
        series=None if message[Tag.Symbol] == NO_SYMBOL else _series_or_root(terms.instrument),
        side=terms.side or SIDES.get(SPREAD_SIDES.get(message[Tag.Side], ""), 0),
        echo="" if terms.is_plain else reversed_route(message),
        repeat="" if terms.is_plain else repeat(message),
    )


def status(firm: str, _: FirmOptions, message: Message) -> Status:
    terms, request_id = order_terms(message), message.get(Tag.OrdStatusReqID, "")
    echo = reversed_route(message) + terms.echo
    order_id = message.get(Tag.OrderID, "")
    client_id = message.get(Tag.ClOrdID, _NO_ID) if order_id else message[Tag.ClOrdID]
    return Status(firm, client_id, terms.side, echo, request_id, order_id)


def mass_cancel(firm: str, _: FirmOptions, message: Message) -> MassCancel:
    kinds = "123456789ABC" if message[Tag.BeginString] == FIX50 else "1234567"
    kind = message.choice(Tag.MassCancelRequestType, kinds)
    echo = reversed_route(message) + field(Tag.ClOrdID, message[Tag.ClOrdID])
    echo += field(Tag.MassCancelRequestType, kind)
    message.timestamp(Tag.TransactTime)
    side = SIDES[message.choice(Tag.Side, "12")] if Tag.Side in message else None
    scope, problem = None, None
    if kind == "1":
        given = instrument(message)
        scope, problem = given.series or given.root, None if given.root else given.problem
    elif kind == "2":
        scope = message.get(Tag.UnderlyingSymbol) or message[Tag.Symbol]
    elif kind != "7":
        problem = Reason.UNSUPPORTED, f"{named(Tag.MassCancelRequestType)} must be 1, 2 or 7"
    return MassCancel(firm, scope, side, echo, problem, message[Tag.ClOrdID], repeat(message))


def _original(message: Message) -> tuple[str, str]:
    """The OrigClOrdID, and the OrderID if that stands in for it."""
    if Tag.OrderID in message and message.get(Tag.OrigClOrdID, _NO_ID) == _NO_ID:
        return _NO_ID, message[Tag.OrderID]
    return message[Tag.OrigClOrdID], ""


def _size_and_price(
    message: Message, terms: OrderTerms
) -> tuple[int, int | None, str, Problem | None]:
    """A size or price that we cannot hold goes back to the client as it came, in the echo."""
    kind = message[Tag.OrdType]
    message.timestamp(Tag.TransactTime)
    echo = terms.echo if terms.is_plain else reversed_route(message) + terms.echo
    problem: Problem | None = None
    least = -MAX_PRICE if message[Tag.MsgType] in ("AB", "AC") else 1  # a net price can be a credit
    # A stop-limit with no price is an unsupported order, which more_terms reports.
    is_limit = terms.is_limit and (kind == "2" or Tag.Price in message)
    limit = price(Tag.Price, message[Tag.Price], least) if is_limit else None
    if isinstance(limit, tuple):
        problem, echo = limit, echo + field(Tag.Price, message[Tag.Price])
        limit = None
    quantity = contracts(Tag.OrderQty, message[Tag.OrderQty])
    if isinstance(quantity, tuple):
        problem, echo = quantity, echo + field(Tag.OrderQty, message[Tag.OrderQty])
        quantity = 0
    return quantity, limit, echo, problem


def _unsupported(message: Message, terms: OrderTerms) -> Problem | None:
    if terms.is_plain:
        return None
    # A replace may give only the root, and so name its order's series.
    given = terms.instrument
    names_series = given.series or (given.root and message[Tag.MsgType] == "G")
    return unsupported.in_order(message, names_series=bool(names_series))


def _series_or_root(given: Instrument) -> str:
    """A name that is no series and no root matches no order, so the request is refused."""
    return given.series or given.root or "?"
