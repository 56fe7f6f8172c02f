"""The figures that the rules run on. Callers validate them; see gateway/validation.py."""

from typing import Literal

from msgspec import Struct, structs

from engine.model.prices import MAX_PRICE, Category, dollars

ProfileName = Literal["nom", "ise"]
Allocation = Literal["time", "pro_rata"]
Table = tuple[tuple[int, int], ...]  # (premium from, amount), ascending from 0.00

SCALARS = (
    "profile",
    "max_spread",
    "posting_period_ms",
    "max_iterations",
    "flash_ms",
    "route_delay_ms",
    "route_timeout_ms",
    "allocation",
    "price_protection",
    "expire_series",
)


class Changes(Struct, frozen=True, omit_defaults=True):
    """Some of the rules' settings. An empty table in `overrides` removes that override."""

    profile: ProfileName | None = None
    max_spread: int | None = None
    posting_period_ms: int | None = None
    max_iterations: int | None = None
    flash_ms: int | None = None
    route_delay_ms: int | None = None
    route_timeout_ms: int | None = None
    ranges: dict[Category, Table] = {}
    overrides: dict[str, Table] = {}
    allocation: Allocation | None = None
    price_protection: bool | None = None
    expire_series: bool | None = None

    def __bool__(self) -> bool:
        return self != Changes()

    def scalars(self) -> dict[str, str | int]:
        return {name: value for name in SCALARS if (value := getattr(self, name)) is not None}

    def then(self, later: "Changes") -> "Changes":
        return structs.replace(
            self,
            **later.scalars(),
            ranges=self.ranges | later.ranges,
            overrides=self.overrides | later.overrides,
        )

    def __str__(self) -> str:
        scalars = self.scalars()
        if self.max_spread is not None:
            scalars["max_spread"] = dollars(self.max_spread)
        parts = [f"{name} = {str(value).lower()}" for name, value in scalars.items()]
        parts += [f"ranges.{name} = {_spell(table)}" for name, table in self.ranges.items()]
        parts += [f"overrides.{root} = {_spell(table)}" for root, table in self.overrides.items()]
        return "; ".join(parts)


class Rules(Struct, frozen=True):
    """The trading settings in force."""

    profile: ProfileName
    max_spread: int
    posting_period_ms: int
    max_iterations: int
    flash_ms: int
    route_delay_ms: int
    route_timeout_ms: int
    ranges: dict[Category, Table]
    overrides: dict[str, Table] = {}
    allocation: Allocation = "time"
    price_protection: bool = False
    expire_series: bool = False

    def changed(self, changes: Changes) -> "Rules":
        overrides = self.overrides | changes.overrides
        return structs.replace(
            self,
            **changes.scalars(),
            ranges=self.ranges | changes.ranges,
            overrides={root: table for root, table in overrides.items() if table},
        )

    def since(self, before: "Rules") -> Changes:
        """What turns `before` into these rules."""
        overrides: dict[str, Table] = dict.fromkeys(before.overrides, ()) | self.overrides
        return Changes(
            **{n: getattr(self, n) for n in SCALARS if getattr(self, n) != getattr(before, n)},
            ranges={c: table for c, table in self.ranges.items() if table != before.ranges[c]},
            overrides={r: t for r, t in overrides.items() if t != before.overrides.get(r)},
        )


class Setup(Struct, frozen=True):
    """What the operator configured; a reset returns to it."""

    rules: Rules
    roots: dict[str, Category]
    venues: tuple[str, ...]  # at equal prices, the earlier is routed to first
    max_quantity: int = 999_999
    max_price: int = MAX_PRICE
    max_series: int = 2_000_000
    max_finished_orders: int = 1_000_000
    time_zone: str = "America/New_York"  # in which expiry dates are reckoned
    max_open_orders: int = 2_000_000  # for each firm


def _spell(table: Table) -> str:
    return ", ".join(f"{dollars(amount)} from {dollars(low)}" for low, amount in table) or "none"
