"""What settings may be. The settings files and the control API share these checks."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    SecretStr,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from engine.model.commands import Autofill, SelfTrade
from engine.model.prices import MAX_PRICE, Category, cents, dollars
from engine.model.series import ROOT
from engine.model.settings import SCALARS, Allocation, Changes, ProfileName, Table

Mode = Literal["fill", "half", "reject", "hold", "offline"]


def _price(value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError('should be a price such as "1.25"')
    # A JSON number arrives as a float, whose shortest spelling is what was written.
    price = cents(value.strip() if isinstance(value, str) else str(value))
    if not least <= price <= MAX_PRICE:
        raise ValueError(f"should be from {dollars(least)} to {dollars(MAX_PRICE)}")
    return price


def _root(root: str) -> str:
    if not ROOT.fullmatch(root):
        raise ValueError("a root is 1 to 6 capital letters or digits")
    return root


def _venue_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,16}", name) or name == "ATRX":
        raise ValueError("should be 1 to 16 letters, digits, - or _, and not ATRX")
    return name


@dataclass(frozen=True, kw_only=True)
class _Bounded(WrapValidator):
    """A check whose limits can be read back, for the dashboard's form."""

    low: int
    high: int


def whole(low: int, high: int) -> WrapValidator:
    """Marks an int as lying in a range, which every error about it states."""

    def check(value: object, as_int: ValidatorFunctionWrapHandler) -> int:
        with suppress(ValidationError):
            if not isinstance(value, bool) and low <= (number := int(as_int(value))) <= high:
                return number
        raise ValueError(f"should be a whole number from {low} to {high}")

    return _Bounded(check, low=low, high=high)


Price = Annotated[
    int,
    BeforeValidator(_price),
    PlainSerializer(dollars),
    WithJsonSchema({"type": "string", "examples": ["1.25"]}),
]
NetPrice = Annotated[  # a spread's, which is negative for a credit
    int,
    BeforeValidator(lambda value: _price(value, -MAX_PRICE)),
    WithJsonSchema({"type": "string", "examples": ["1.25"]}),
]
Root = Annotated[str, AfterValidator(_root)]
VenueName = Annotated[str, AfterValidator(_venue_name)]


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    if close := difflib.get_close_matches(word.lower().replace("-", "_"), names, 1, 0.6):
        return f"did you mean {close[0]}?"
    return f"the choices are {', '.join(names)}"


class Model(BaseModel):
    """An unknown key is an error, with a suggestion."""

    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: object) -> object:
        names = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in names:
                shown = str(key).encode(errors="replace").decode()  # JSON allows lone surrogates
                context = {"key": shown, "hint": suggestion(shown, names)}
                raise PydanticCustomError("unknown_key", "unknown key; {hint}", context)
        return given


def fault(error: Any) -> tuple[tuple[str | int, ...], str]:
    """One of pydantic's errors as the path to a key, and what is wrong with it."""
    path = tuple(part for part in error["loc"] if part != "[key]")
    if error["type"] == "unknown_key":
        path += (error["ctx"]["key"],)
    message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return path, message.replace("Field required", "is required")


class Row(Model):
    """One row of a range table."""

    low: Price = Field(alias="from", description="The lowest reference price that the row covers")
    amount: Price


def _ascending(rows: list[Row]) -> list[Row]:
    if rows and rows[0].low:
        raise ValueError("the first row must be from 0.00")
    if any(a.low >= b.low for a, b in pairwise(rows)):
        raise ValueError("each row must be from a higher price than the one before")
    if not all(row.amount for row in rows):
        raise ValueError("each amount must be more than 0.00")
    return rows


Rows = Annotated[list[Row], AfterValidator(_ascending)]


def table_of(rows: list[Row]) -> Table:
    return tuple((row.low, row.amount) for row in rows)


class RuleChanges(Model):
    """Any of the trading rules' settings. An empty table in `overrides` removes the override."""

    # The one table of their names and limits: files, PATCH /settings and the page's form use it.

    profile: ProfileName | None = None
    max_spread: Price | None = None
    posting_period_ms: Annotated[int, whole(1, 1000)] | None = None
    max_iterations: Annotated[int, whole(1, 1000)] | None = None
    flash_ms: Annotated[int, whole(1, 1000)] | None = None
    route_delay_ms: Annotated[int, whole(0, 1000)] | None = None
    route_timeout_ms: Annotated[int, whole(1, 3_600_000)] | None = None
    allocation: Allocation | None = None
    price_protection: bool | None = None
    expire_series: bool | None = None
    tables: str | None = Field(None, description="A named set of range tables, such as volatile")
    ranges: dict[Category, Annotated[Rows, Field(min_length=1)]] = {}
    overrides: dict[Root, Rows | None] = {}

    def changes(self, named: dict[str, dict[Category, Table]]) -> Changes:
        if self.tables is not None and self.tables not in named:
            raise ValueError(f"no set is named {self.tables!r}; {suggestion(self.tables, named)}")
        ranges = named[self.tables] if self.tables else {}
        return Changes(
            **{name: getattr(self, name) for name in SCALARS},
            ranges=ranges | {category: table_of(rows) for category, rows in self.ranges.items()},
            overrides={root: table_of(rows or []) for root, rows in self.overrides.items()},
        )


def settings_form() -> list[dict[str, Any]]:
    """Each trading setting that is one value: its name, and its choices or its limits."""
    fields = []
    for name in SCALARS:
        kind, _none = get_args(RuleChanges.model_fields[name].annotation)
        allowed: dict[str, Any]
        if get_origin(kind) is Literal:
            allowed = {"choices": list(get_args(kind))}
        elif kind == Price:
            allowed = {"low": dollars(0), "high": dollars(MAX_PRICE)}
        elif bool in (kind, *get_args(kind)):
            allowed = {"choices": [False, True]}
        else:
            (limits,) = (each for each in get_args(kind) if isinstance(each, _Bounded))
            allowed = {"low": limits.low, "high": limits.high}
        fields.append({"name": name, **allowed})
    return fields


def _names(value: object) -> object:
    """A command line has no lists, so `A,B` will do."""
    if isinstance(value, str):
        return [name.strip() for name in value.split(",") if name.strip()]
    return value


CompID = Annotated[str, Field(min_length=1, max_length=128)]


class FirmOptions(Model):
    """A firm's defaults. An order's own tags win over them."""

    strategy: Literal["DNR", "SEEK", "FIND", "SRCH", "SWEEP"] = "SEEK"
    return_after_first: bool = False
    skip_flash: bool = False
    restatements: bool = True
    cancel_on_disconnect: bool = False
    orders_only: bool = False
    autofill: Autofill = "off"
    self_trade: SelfTrade = "allow"
    keep_reports: bool = False
    strict: bool = False
    full_market_data: bool = False
    drop_copy_of: Annotated[list[CompID], BeforeValidator(_names), Field(max_length=1000)] = []


class Firm(FirmOptions):
    """One firm's entry in the settings."""

    password: SecretStr | None = None


class VenueChanges(Model):
    """How an away exchange answers routes."""

    mode: Mode | None = None
    latency_ms: Annotated[int, whole(0, 10_000)] | None = None


class Venue(Model):
    """An away exchange. With no port, the exchange runs a simulated one itself."""

    name: VenueName
    host: str = "127.0.0.1"
    port: Annotated[int, whole(1, 65535)] | None = None
    sender_comp_id: VenueName = "ATREX"
    password: SecretStr | None = None
    control_url: Annotated[str, Field(pattern=r"^https?://[^@\s]+$")] | None = None
    control_token: SecretStr | None = None
    mode: Mode = "fill"
    latency_ms: Annotated[int, whole(0, 10_000)] = 0


class VenueQuote(Model):
    """An away exchange's quote. A side with no price is empty."""

    bid: Price | None = None
    bid_size: Annotated[int, whole(0, 999_999_999)] = 0
    ask: Price | None = None
    ask_size: Annotated[int, whole(0, 999_999_999)] = 0

    @model_validator(mode="after")
    def _two_good_sides(self) -> Self:
        for side in ("bid", "ask"):
            price, size = getattr(self, side), f"{side}_size"
            if price and size not in self.model_fields_set:
                raise ValueError(f"{size} is required with {side}")
            if getattr(self, size) and not price:
                raise ValueError(f"{side} must be a price above 0.00 when {size} is not 0")
        if self.bid_size and self.ask_size and (self.bid or 0) > (self.ask or 0):
            raise ValueError("bid is above ask")
        return self


class ResetRequest(Model):
    """Whether the emptied market gets its away quotes back."""

    seed: bool = Field(False, description="Load the chain's quotes again")


class ClockRequest(Model):
    """Which clock the rules run on."""

    clock: Literal["real", "manual"]


class Limits(Model):
    """The bounds on what clients may send and keep."""

    max_message_bytes: Annotated[int, whole(256, 1 << 30)]
    logon_timeout_s: Annotated[int, whole(1, 3600)]
    max_firms: Annotated[int, whole(1, 100_000)]
    max_known_firms: Annotated[int, whole(1, 1 << 30)]
    max_subscriptions: Annotated[int, whole(1, 1 << 30)]
    max_field_bytes: Annotated[int, whole(128, 1 << 30)]
    max_unread_bytes: Annotated[int, whole(1 << 16, 1 << 40)]
    max_clock_skew_s: Annotated[int, whole(1, 1 << 30)]
    max_quantity: Annotated[int, whole(1, 999_999_999)]
    max_price: Price
    max_series: Annotated[int, whole(1, 1 << 40)]
    max_open_orders: Annotated[int, whole(1, 1 << 40)]
    max_finished_orders: Annotated[int, whole(1, 1 << 40)]
    max_http_body_bytes: Annotated[int, whole(1024, 1 << 30)]
