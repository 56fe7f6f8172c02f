"""The market as plain data, which is how it is stored.

One shape serves for a snapshot and for the effects of a batch of commands. Effects are laid over
what came before: a row replaces the row with its key, and None removes it. So recovery needs no
rule. Fields are stored by name; add one with a default, and never rename one.
"""

from msgspec import Raw, Struct

from engine.model.bulk_end import BulkEnd
from engine.model.commands import Autofill
from engine.model.events import ChangeRefused, TopOfBook
from engine.model.execution import Execution
from engine.model.order import Order, Route
from engine.model.reasons import Problem
from engine.model.settings import Changes, Rules, Setup
from engine.model.timers import Timer


class Counters(Struct, array_like=True, gc=False):
    """The last id of each kind. A reset keeps them, so no id is ever used twice."""

    order: int = 0
    execution: int = 0
    trade: int = 0
    route: int = 0
    auction: int = 0
    timer: int = 0
    quote: int = 0
    priority: int = 0
    finished: int = 0  # orders and rejected changes, numbered as they end
    forgotten: int = 0  # finished orders up to this number are gone
    day: int = 0  # trading days that have ended
    day_cleared: int = 0  # the last day at which older days' orders were all forgotten
    bulk_end: int = 0
    closed_on: str = ""  # the date of the last end of day; this alone does not outlast a reset
    migrated_at: int = 0  # the last order when the folder was migrated, if it was


class Conditions(Struct, frozen=True, array_like=True):
    """What holds for the whole exchange, and seldom changes."""

    setup: Setup
    rules: Rules
    staged: Changes
    halted: frozenset[str]
    self_help: frozenset[str]
    open: bool


class RejectedChange(Struct, frozen=True, array_like=True, gc=False):
    """A cancel or replace that was rejected. Its ClOrdID is used all the same."""

    finished: int
    day: int
    answer: ChangeRefused | None


class HandledRequest(Struct, frozen=True, array_like=True, gc=False):
    """A quote, quote cancel or mass cancel, remembered so that a repeat of it is known."""

    finished: int
    day: int
    # A mass cancel's answer: the OrderID of its report, how many it canceled, or why none.
    answer: tuple[int, int, Problem | None] | None = None


class Rejections(Struct, frozen=True, array_like=True):
    """How many of a firm's next requests the operator wants rejected."""

    orders: int = 0
    changes: int = 0


class MarketState(Struct, omit_defaults=True):
    """A whole market in a snapshot; in a journal record, only what the batch changed."""

    now: int = 0
    last: Counters | None = None
    cleared: bool = False  # every earlier row is gone
    emptied: list[str] = []  # or every earlier row of these tables
    conditions: Conditions | None = None
    orders: dict[int, Order] = {}
    # For an order with a long audit trail, only the new end is stored; this is where that begins.
    audit_from: dict[int, int] = {}
    routes: dict[int, Route | None] = {}
    timers: dict[int, Timer | None] = {}
    published: dict[str, TopOfBook | None] = {}
    quotes: dict[tuple[str, str], tuple[str, list[int]] | None] = {}  # by firm and series
    rejected_changes: dict[tuple[str, str], RejectedChange | None] = {}  # by firm and ClOrdID
    session_starts: dict[str, int | None] = {}
    bulk_ends: dict[int, BulkEnd | None] = {}
    handled: dict[tuple[str, str, str], HandledRequest | None] = {}  # by firm, kind and id
    executions: dict[int, Execution | None] = {}  # one whose order is forgotten is gone too
    rejections: dict[str, Rejections | None] = {}
    autofill: dict[str, Autofill | None] = {}
    # Only in a snapshot, and only `record` reads it: a start asks for fresh away quotes.
    away: dict[str, Raw] = {}
