"""Where two venues' versions of the range differ. The matching loop asks; it never checks names."""

from typing import Final, NamedTuple, Protocol

from engine.model.commands import NewOrder
from engine.model.order import Order
from engine.model.prices import dollars
from engine.model.reasons import Problem, Reason
from engine.model.settings import ProfileName, Rules


class Wait(NamedTuple):
    """How long an order is held before its first route, and whether it is auctioned meanwhile."""

    ms: int
    flash: bool


class Profile(Protocol):
    """The decisions in which `nom` and `ise` differ."""

    def refusal(self, order: NewOrder) -> Problem | None:
        """Why this venue does not take the order."""

    def reference(self, order: Order, national: int | None, posted_at: int | None) -> int | None:
        """The reference price on entry; None means no threshold."""

    def wait(self, order: Order, rules: Rules) -> Wait | None:
        """How the order is held before its first route."""

    def at_threshold(self, order: Order, threshold: int, rules: Rules) -> Problem | None:
        """Why a remainder at its threshold is cancelled; None posts it."""


class Nom:
    """The Nasdaq Options Market: post at the threshold, then step (2011-105, 2013-145)."""

    def refusal(self, order: NewOrder) -> Problem | None:
        if order.strategy == "SWEEP":
            return Reason.UNSUPPORTED, "Sweep orders need the ise profile"
        return None

    def reference(self, order: Order, national: int | None, posted_at: int | None) -> int | None:
        if posted_at is None or (national is not None and (national - posted_at) * order.side > 0):
            return national
        return posted_at

    def wait(self, order: Order, rules: Rules) -> Wait | None:
        return None

    def at_threshold(self, order: Order, threshold: int, rules: Rules) -> Problem | None:
        reached = f"reached threshold {dollars(threshold)}"
        if order.return_after_first:
            return (
                Reason.ATR_RETURNED,
                f"{reached}, and its owner chose return after the first range",
            )
        if order.ranges_used >= rules.max_iterations:
            return Reason.ATR_RETURNED, f"{reached} in range {order.ranges_used}, the last allowed"
        return None


class Ise:
    """Nasdaq ISE: cancel at the threshold, and flash before routing (2018-16)."""

    def refusal(self, order: NewOrder) -> Problem | None:
        if order.skip_flash and order.customer:
            return Reason.UNSUPPORTED, "a customer order may not opt out of the Flash auction"
        return None

    def reference(self, order: Order, national: int | None, posted_at: int | None) -> int | None:
        return None if order.all_or_none else national  # footnote 12

    def wait(self, order: Order, rules: Rules) -> Wait | None:
        if order.strategy != "SWEEP" and not order.skip_flash:
            return Wait(rules.flash_ms, flash=True)
        return Wait(rules.route_delay_ms, flash=False) if rules.route_delay_ms else None

    def at_threshold(self, order: Order, threshold: int, rules: Rules) -> Problem | None:
        return Reason.ATR_CANCELLED, f"reached threshold {dollars(threshold)}"


PROFILES: Final[dict[ProfileName, Profile]] = {"nom": Nom(), "ise": Ise()}
