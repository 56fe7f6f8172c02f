"""Thirty simulated days with the worst of neighbours: nothing may grow, and no fill may be lost.

The kills come in the first ten days and on the last, since a restart would hide a leak.
"""

import asyncio
import random
import signal
import socket
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import count
from statistics import mean
from typing import Any, Literal, NamedTuple

import psutil

from atrex.testing import Client, Exchange, ExchangeError, Process
from atrex.testing.client import Terms, order
from atrex.testing.message import now
from benchmarks import rig
from benchmarks.rig import check, show
from engine.model.prices import dollars

_DAYS = 30
_KILL_DAYS = (2, 4, 6, 8, 10, _DAYS)
_EARLY, _LATE = slice(14, 19), slice(24, 29)  # both in the twenty days with no restart
_THROW_AWAY_FIRMS = 5  # a day
_STUCK_BYTES = 16 << 20  # the embedded broker's limit for one client
# Short retention, so that the disk reaches its level within the first days.
_SETTINGS = """
end_of_day = "16:00"
journal_keep = 3
journal_keep_pinned = 3
fix_log_firm_bytes = 200_000
fix_log_total_bytes = 1_000_000
log_level = "warning"
"""
_SIDES: tuple[Literal["buy", "sell"], ...] = ("buy", "sell")

Request = tuple[str, Any]  # a MsgType and its fields


class _Sizes(NamedTuple):
    """In MB, just after an end of day."""

    exchange: float
    away: float
    broker: float
    disk: float


async def run(rounds: int, scale: float) -> None:
    with Process(settings=_SETTINGS) as process:
        async with Exchange(process, timeout=300) as exchange:
            soak = _Soak(process, exchange, max(int(1000 * scale), 40))
            try:
                sizes = [await soak.day(day) for day in range(1, _DAYS + 1)]
            finally:
                soak.subscriber.close()
        errors = [
            line for line in process.log.read_text().splitlines() if '"level":"error"' in line
        ]
    check("errors in the log", errors, [])
    _report(soak, sizes)


def _report(soak: "_Soak", sizes: list[_Sizes]) -> None:
    show("requests; fills, each seen once", f"{soak.requests:,}", f"{soak.fills:,}")
    show("kills; drops of the stuck subscriber", f"{len(soak.restarts)}", f"{soak.drops}")
    show("", "days 15 to 19", "days 25 to 29", "ratio")
    grown = []
    for name, values in zip(_Sizes._fields, zip(*sizes, strict=True), strict=True):
        early, late = mean(values[_EARLY]), mean(values[_LATE])
        show(f"{name}, MB", f"{early:.1f}", f"{late:.1f}", f"{late / early:.2f}")
        # The broker fills and empties with its stuck subscriber's queue.
        allowed = {"disk": 1.1 * early, "broker": min(values) + 1.5 * _STUCK_BYTES / 1e6}
        if late > allowed.get(name, 1.05 * early):
            grown.append(f"{name}: {' '.join(f'{value:.1f}' for value in values)}")
    show("", "days 6 to 10", "day 30", "ratio")
    for what, values in zip(("s", "CPU s"), zip(*soak.restarts, strict=True), strict=True):
        early, late = mean(values[2:-1]), values[-1]
        show(f"restart after a kill, {what}", f"{early:.2f}", f"{late:.2f}", f"{late / early:.2f}")
    if late > 1.5 * early:
        grown.append("the CPU time of a restart")
    check("what has grown", grown, [])


class _Soak:
    """Plays one day at a time, through real QuickFIX clients."""

    def __init__(self, process: Process, exchange: Exchange, requests_a_day: int) -> None:
        self.requests = self.fills = self.drops = 0
        self.restarts: list[tuple[float, float]] = []  # seconds, and seconds of CPU
        self.subscriber = _stuck_subscriber(process)
        self._process, self._exchange, self._size = process, exchange, requests_a_day
        self._dice, self._ids = random.Random(1), (f"O{number}" for number in count())
        self._last_exec_id = 0

    async def day(self, day: int) -> _Sizes:
        exchange = self._exchange
        if day == 1:
            await self._next_morning()
        traders = [await exchange.client(f"TRADER{v}", version=v) for v in ("4.2", "4.4")]
        await exchange.call("PUT", "/live", {"on": True})
        await self._trade(traders)
        await self._throw_away_firms(day)
        await self._bulk_cancel(day)
        # One trader is away while the crowd fills its orders, and recovers them by a resend.
        await traders[0].drop()
        if day % 5 == 0:
            await exchange.call("POST", "/roots/XYZ/shock", {"percent": 3 if day % 2 else -3})
        await exchange.advance(8000)
        await traders[0].logon()
        await self._trade(traders, kill=day in _KILL_DAYS)
        await exchange.call("PUT", "/live", {"on": False})
        await exchange.advance(10_000)
        for trader in traders:
            if day % 2:  # so that GTC orders last a night, and do not pile up
                trader.post(*self._mass_cancel())
            await trader.settle()
        await self._check_fills(traders)
        await self._next_morning()
        for trader in traders:
            await trader.settle()
            await trader.close()
        self._renew_subscriber()
        return self._sizes()

    async def _next_morning(self) -> None:
        """Past the end of the day, which comes by the clock."""
        today = datetime.fromisoformat((await self._exchange.call("GET", "/clock"))["time"])
        morning = (today + timedelta(days=1)).replace(hour=14, minute=30)  # UTC
        await self._exchange.advance((morning - today) // timedelta(milliseconds=1))

    async def _trade(self, traders: list[Client], *, kill: bool = False) -> None:
        books = await self._exchange.call("GET", "/books")
        offers = {
            book["series"]: int(ask.replace(".", ""))
            for book in books
            if (ask := book["nbbo"]["ask"]) and book["series"].startswith("XYZ27")
        }
        flows = [self._flow(offers) for _ in traders]
        for burst in range(5):
            for _ in range(self._size // 20):
                for trader, flow in zip(traders, flows, strict=True):
                    trader.post(*next(flow))
                    self.requests += 1
            if kill and burst == 2:
                await self._kill(traders)
            await self._exchange.advance(200)
        for trader in traders:
            await trader.settle()

    def _flow(self, offers: dict[str, int]) -> Iterator[Request]:
        """Orders of every kind around the market, with cancels and replaces of recent ones."""
        dice, names = self._dice, sorted(offers)
        kinds: list[Terms] = [{}, {}, {}, {"tif": "IOC"}, {"tif": "GTC"}, {"tif": "FOK"}]
        kinds += [{"strategy": "SRCH"}, {"strategy": "DNR"}, {"tags": {111: 2}}]
        while True:
            series, side, name = dice.choice(names), dice.choice(_SIDES), next(self._ids)
            price = dollars(max(offers[series] // 5 + dice.randint(-3, 1), 1) * 5)
            size, terms = dice.randint(3, 20), dice.choice(kinds).copy()
            terms["id"] = name
            match dice.choices(["limit", "market", "stop", "spread"], [16, 1, 1, 2])[0]:
                case "limit":
                    yield "D", order(side, size, series, price, terms)
                case "market":
                    yield "D", order(side, size, series, None, {"id": name})
                case "stop":
                    yield (
                        "D",
                        order(side, size, series, None, {"id": name, "tags": {40: "3", 99: price}}),
                    )
                case "spread":
                    one, other = dice.sample(names, 2)
                    net = dollars(offers[one] - offers[other] + dice.randint(-10, 10))
                    legs = [("buy", 1, one), ("sell", 1, other)]
                    yield "AB", order(side, size, "XYZ", net, {"id": name}, legs)
                    continue
            change = {
                11: next(self._ids),
                41: name,
                55: series,
                54: 1 + (side == "sell"),
                60: now(),
            }
            if (luck := dice.random()) < 0.2:
                yield "F", change | {38: size}
            elif luck < 0.35:
                yield "G", change | {21: 1, 38: size + 1, 40: 2, 44: price}

    async def _kill(self, traders: list[Client]) -> None:
        """In the middle of a burst, with reports unread and requests not yet carried out."""
        self._process.stop(signal.SIGKILL)
        self.subscriber.close()
        for trader in traders:
            with suppress(ExchangeError):
                await trader.settle()
        began = time.perf_counter()
        await asyncio.to_thread(self._process.start)
        self.restarts.append((time.perf_counter() - began, rig.cpu_clock(self._pid)()))
        self.subscriber = _stuck_subscriber(self._process)
        for trader in traders:
            await trader.logon()
            await trader.settle()

    async def _throw_away_firms(self, day: int) -> None:
        """Each leaves an order to expire and never collects the report, which pins a journal."""
        for number in range(_THROW_AWAY_FIRMS):
            firm = await self._exchange.client(f"CI-{day}-{number}")
            await firm.buy(1, "XYZ270115C00050000", "0.01")
            await firm.close()

    async def _bulk_cancel(self, day: int) -> None:
        """In series that are new each day, so that books and retained topics come and go."""
        firm = await self._exchange.client("BULK")
        for number in range(self._size):
            series = f"SPY2803{day:02d}C{(number + 1) * 1000:08d}"
            firm.post("D", order("buy", 1, series, "0.01", {"id": next(self._ids)}))
        await firm.settle()
        reports = await firm.send(*self._mass_cancel())
        check("orders canceled in bulk", sum(each.get(150) == "4" for each in reports), self._size)
        self.requests += self._size + 1
        await firm.close()

    def _mass_cancel(self) -> Request:
        return "q", {11: next(self._ids), 530: 7, 60: now()}

    async def _check_fills(self, traders: list[Client]) -> None:
        """What each client was told, against the exchange's own record of the day."""
        today = []
        for trader in traders:
            reports = [each for each in trader.received if each.type == "8" and 30 in each]
            check("fills with one ExecID", len({each[17] for each in reports}), len(reports))
            # The record has a spread's legs, and not the net fill that sums them up.
            reports = [each for each in reports if each.get(442) != "3"]
            seen = Counter((int(each[17]), int(each[32])) for each in reports)
            trades = await self._exchange.trades(trader.firm)
            made = Counter((int(each["exec_id"]), each["size"]) for each in trades)
            check(f"fills that {trader.firm} missed", made - seen, Counter())
            check(f"fills that {trader.firm} saw too often", seen - made, Counter())
            today += [exec_id for exec_id, _ in made]
        check("a day with fills, all of them new", min(today, default=0) > self._last_exec_id, True)
        self._last_exec_id, self.fills = max(today), self.fills + len(today)

    def _renew_subscriber(self) -> None:
        try:
            self.subscriber.send(b"\xc0\0")  # PINGREQ, which fails once the broker has dropped it
        except OSError:
            self.subscriber.close()
            self.subscriber, self.drops = _stuck_subscriber(self._process), self.drops + 1

    def _sizes(self) -> _Sizes:
        main = psutil.Process(self._pid)
        children = {each.cmdline()[-1]: each.memory_info().rss for each in main.children()}
        files = (path for path in self._process.data_dir.rglob("*") if path.is_file())
        return _Sizes(
            exchange=main.memory_info().rss / 1e6,
            away=children["away"] / 1e6,
            broker=children["broker"] / 1e6,
            disk=sum(path.stat().st_size for path in files) / 1e6,
        )

    @property
    def _pid(self) -> int:
        assert self._process.popen is not None
        return self._process.popen.pid


def _stuck_subscriber(process: Process) -> socket.socket:
    """Subscribes to everything, with no keep-alive, and never reads."""
    connection = socket.create_connection((rig.HOST, process.mqtt_port))
    connection.sendall(b"\x10\x11\0\4MQTT\4\2\0\0\0\5stuck" + b"\x82\6\0\1\0\1#\0")
    return connection
