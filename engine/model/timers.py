"""Timers as data. The core asks when the next is due, and fires it with a command."""

from heapq import heapify, heappop, heappush
from typing import Literal

from msgspec import Struct

TimerKind = Literal["period", "hold", "route", "expiry"]


class Timer(Struct, array_like=True, order=True, gc=False):
    """The end of a posting period, a hold, a route's timeout or an order's life."""

    due: int
    id: int  # ties fire in the order they were started
    kind: TimerKind
    series: str
    key: int  # a side, an order id or a route id
    started: int = 0


class Timers:
    """The running timers, earliest first."""

    def __init__(self) -> None:
        self.running: dict[int, Timer] = {}
        self.brief: dict[int, Timer] = {}  # all but the expiries, of which there may be very many
        self.changed: dict[int, Timer | None] = {}  # since they were last stored
        self._heap: list[Timer] = []

    def add(self, timer: Timer) -> None:
        self.running[timer.id] = self.changed[timer.id] = timer
        if timer.kind != "expiry":
            self.brief[timer.id] = timer
        heappush(self._heap, timer)

    def cancel(self, timer_id: int) -> None:
        if self.running.pop(timer_id, None):
            self.changed[timer_id] = None
            self.brief.pop(timer_id, None)
            # A cancelled timer waits to reach the top, which a distant expiry may never do.
            if len(self._heap) > 2 * len(self.running) + 1000:
                self._heap = sorted(self.running.values())

    def next_due(self) -> int | None:
        heap = self._heap
        while heap and heap[0].id not in self.running:
            heappop(heap)
        return heap[0].due if heap else None

    def may_be_due(self, now: int) -> bool:
        """A quick look, which a cancelled timer can mislead."""
        return self._heap[0].due <= now if self._heap else False

    def first(self) -> Timer | None:
        return None if self.next_due() is None else self._heap[0]

    def pop(self) -> Timer | None:
        if self.next_due() is None:
            return None
        timer = heappop(self._heap)
        self.cancel(timer.id)
        return timer

    def shift(self, microseconds: int) -> None:
        """An expiry is at a time of day, so it alone stays where it is."""
        for timer in self._heap:
            if timer.kind != "expiry":
                timer.due += microseconds
                timer.started += microseconds
        heapify(self._heap)
        self.changed |= self.running
