"""All that a process needs in order to run some simulated exchanges."""

from msgspec import Struct

from engine.model.prices import Category
from gateway.validation import Mode


class VenuePlan(Struct):
    """How one simulated exchange starts."""

    name: str
    listener: int  # a listening socket's descriptor
    quotes: bytes  # as `quote_table.pack` writes them
    mode: Mode
    latency_ms: int
    password: str | None


class Plan(Struct):
    """The simulated exchanges of one process, and what they share."""

    venues: list[VenuePlan]
    roots: dict[str, Category]
    control_listener: int
    control_token: str | None
    allowed_hosts: list[str]
    drift: bool
    random_seed: int
    log_format: str
    seeded: bool = True
