"""The away exchanges: staying connected to each, and waiting for their answers."""

import asyncio
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import structlog

from engine.core import Core
from engine.model.events import Routed, TopOfBook
from gateway.fix.session.channel import Scheduler
from gateway.routing.link import Link
from gateway.routing.market_data import Sides
from gateway.validation import Venue

if TYPE_CHECKING:
    import httpx

log = structlog.get_logger()

_RETRY = 0.5
_ANSWER_TIMEOUT = 5.0  # seconds, on top of an exchange's known latency
_MAX_ROUNDS = 50  # orders that keep arriving must not hold a caller for ever


class ControlError(Exception):
    """An away exchange's control API is absent, unreachable, or said no."""


class AwayExchange:
    """One away exchange, connected or not."""

    def __init__(self, core: Core, scheduler: Scheduler, venue: Venue) -> None:
        self.venue, self.name = venue, venue.name
        self.link: Link | None = None
        self.outage = "not connected yet"
        self.latency_ms = venue.latency_ms
        self.clock: str | None = None  # that it must follow, if its own settings may differ
        self.indicative: dict[str, Sides] = {}  # kept, to send again after a reconnection
        self._core, self._scheduler = core, scheduler
        self._retry_now = asyncio.Event()
        self._attempts: list[asyncio.Future[None]] = []
        self._http: httpx.AsyncClient | None = None

    @property
    def up(self) -> bool:
        return self.link is not None and self.link.ready.is_set()

    async def run(self) -> None:
        while not self._core.failure:
            self._retry_now.clear()
            attempts, self._attempts = self._attempts, []
            outage = await self._connect(attempts)
            if outage != self.outage:
                log.warning("an away exchange is down", venue=self.name, reason=outage)
            self.outage = outage
            _finish(attempts)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._retry_now.wait(), _RETRY)

    async def attempt(self, timeout: float) -> bool:
        """Wait until we are connected, or one more try has failed. False if neither came."""
        if self.up:
            return True
        self._attempts.append(done := self._scheduler.loop.create_future())
        self._retry_now.set()
        await asyncio.wait([done], timeout=timeout)
        return done.done()

    async def answered(self) -> bool:
        """Wait for its answers to all that we have sent. False if it has gone quiet."""
        if not self.up or (link := self.link) is None:
            return True
        answer = None
        while (timeout := _ANSWER_TIMEOUT + self.latency_ms / 1000 - link.silent_for()) > 0:
            answer = answer or link.test_request()
            if (await asyncio.wait([answer], timeout=timeout))[0]:
                return True
        return False

    async def send_clock(self) -> None:
        if self.clock:
            with suppress(ControlError):  # one with no control API keeps its own clock
                await self.call("PUT", "/clock", {"clock": self.clock})

    def indicate(self, quotes: Mapping[str, Sides]) -> None:
        """Give a simulated exchange the prices to show. One that has not asked is sent nothing."""
        self.indicative |= quotes
        if self.link and not self.link.closed:
            self.link.feed.send_indicative(quotes)

    async def call(self, method: str, path: str = "", body: object = None) -> Any:
        if (url := self.venue.control_url) is None:
            raise ControlError(f"{self.name} has no control_url, so it cannot be driven from here")
        if self._http is None:  # making the first takes long enough to hold up orders
            made = await asyncio.to_thread(_control_client, url, self.venue)
            self._http = self._http or made
        import httpx

        try:
            reply = await self._http.request(method, f"/away/{self.name}{path}", json=body)
            if reply.is_success:
                return reply.json()
        except (httpx.HTTPError, ValueError) as error:
            why = str(error) or type(error).__name__
            raise ControlError(f"{self.name}'s control API cannot be reached: {why}") from None
        raise ControlError(f"{self.name} answered {reply.status_code}: {reply.text[:200]}")

    async def close(self) -> None:
        if self.link and not self.link.closed:
            self.link.log_out("the exchange is shutting down")
        if self._http:
            await self._http.aclose()

    async def _connect(self, attempts: list[asyncio.Future[None]]) -> str:
        """One connection, from start to end. Returns why it ended."""
        host, port = self.venue.host, self.venue.port
        try:
            async with asyncio.timeout(5):
                _, link = await self._scheduler.loop.create_connection(
                    lambda: Link(self._core, self._scheduler, self.venue, self.indicative),
                    host,
                    port or 0,
                )
        except OSError as error:
            known = error.errno and error.errno > 0
            why = os.strerror(error.errno or 0) if known else error.strerror or "no answer"
            return f"cannot connect to {host}:{port}: {why}"
        self.link = link
        ready = asyncio.create_task(link.ready.wait())
        either: list[asyncio.Future[Any]] = [ready, link.ended]
        try:
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        finally:
            ready.cancel()
        if self.up:
            log.info("an away exchange is up", venue=self.name)
            self.outage = ""
            await self.send_clock()  # it may have been started again
            _finish(attempts)
            _finish(self._attempts)
        return await asyncio.shield(link.ended)


class Router:
    """Sends each route, and each change of our quote, to the away exchanges' sessions."""

    def __init__(self, core: Core, scheduler: Scheduler, venues: list[Venue]) -> None:
        self.venues = {venue.name: AwayExchange(core, scheduler, venue) for venue in venues}
        self._core = core
        self._tasks: list[asyncio.Task[None]] = []
        core.on(Routed, self._route)
        core.timers.read_away = partial(scheduler.drained, urgent_only=True)
        core.on(TopOfBook, self._quote_changed)

    def start(self) -> None:
        self._tasks = [asyncio.create_task(away.run()) for away in self.venues.values()]

    async def wait_for_answers(self) -> list[str]:
        """Wait until answers cause no more routes. Returns the exchanges that have gone quiet."""
        for _ in range(_MAX_ROUNDS):
            routes = self._core.market.last.route
            answers = await asyncio.gather(*(away.answered() for away in self.venues.values()))
            if self._core.market.last.route == routes:
                break
        return [name for name, answered in zip(self.venues, answers, strict=True) if not answered]

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for away in self.venues.values():
            await away.close()

    def _route(self, routed: Routed) -> None:
        # With no connection the exchange has no quotes, so nothing is routed to it.
        if (link := self.venues[routed.venue].link) and not link.closed:
            link.route(routed)

    def _quote_changed(self, quote: TopOfBook) -> None:
        for away in self.venues.values():
            if (link := away.link) and quote.series not in link.feed.unsent:
                link.feed.changed(quote.series)


def _finish(attempts: list[asyncio.Future[None]]) -> None:
    while attempts:
        attempts.pop().set_result(None)


def _control_client(url: str, venue: Venue) -> "httpx.AsyncClient":
    import httpx  # only now, to keep it out of the time to start

    token = venue.control_token
    headers = {"Authorization": f"Bearer {token.get_secret_value()}"} if token else {}
    return httpx.AsyncClient(base_url=url.rstrip("/"), headers=headers, trust_env=False, timeout=10)
