"""Publishes to the broker from tasks of its own, so that no order ever waits for MQTT."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack, suppress
from functools import partial
from itertools import chain, islice
from time import monotonic

import aiomqtt
import structlog
from msgspec import json

from engine.core import Applied, Core
from engine.model.series import canonical
from gateway.mqtt import payloads
from gateway.mqtt.address import Address
from gateway.mqtt.backlog import Backlog
from gateway.mqtt.client import EmbeddedClient, PublishingClient
from gateway.mqtt.payloads import Publication
from gateway.mqtt.shared import SharedClient, connect_shared

log = structlog.get_logger()

# One message costs as much as an order, so a steady flood is paced and the backlog conflates.
_ROUND = 80  # messages
_BURST, _PACE = 5, 0.2  # rounds at once, and then seconds between them
_IDLE_GAP = 0.01  # batches further apart than this are no flood
_LARGE_BATCH = 50  # commands; a batch this large counts as a flood even after a quiet spell
_NBBO_DELAY = 0.05  # so that no lone order is followed by a second message
_RETRY = 0.5
_STALL_TIMEOUT = 5.0
_RETAINED_TIMEOUT = 120.0  # for a shared broker to send us every retained quote


class Publisher:
    """Stays connected to the broker, and sends it the backlog, the NBBO and our status."""

    def __init__(self, core: Core, address: Address, prefix: str, *, shared: bool) -> None:
        """A `shared` broker outlives us, so it may hold quotes from an earlier run."""
        self.address, self.prefix = address, prefix
        self.up = False
        self._why_down = "not connected yet"
        self._client: PublishingClient | None = None
        self.published = 0
        self._core, self._shared = core, shared
        # A shared broker passes the empty message that clears a topic on to every subscriber.
        self._backlog = Backlog(core.market, clear_on_reset=not shared)
        self._work, self._urgent = asyncio.Event(), asyncio.Event()
        self._nbbo_work, self._attempted = asyncio.Event(), asyncio.Event()
        self._turn = asyncio.Lock()
        self._flushes: list[asyncio.Future[None]] = []
        self._sending_since: float | None = None
        self._observed_at = self._busy_at = 0.0
        self._online = self._shown_online = False
        core.observers.append(self._observe)
        core.on_failure.append(lambda _: self.set_online(online=False))

    @property
    def outage(self) -> str:
        """Why subscribers do not get what we publish; empty if they do."""
        if not (self.up and self._client):
            return self._why_down
        return self._client.outage and f"{self.address!r}: {self._client.outage}"

    async def start(self, timeout: float) -> None:
        self._task = asyncio.create_task(self._run())
        with suppress(TimeoutError):
            await asyncio.wait_for(self._attempted.wait(), timeout)

    def set_online(self, *, online: bool) -> None:
        """The NBBO is published only while we are online, and so not from half the away quotes."""
        self._online = online
        self._urgent.set()
        self._work.set()
        self._nbbo_work.set()

    async def flush(self) -> bool:
        """Wait until the broker has what waits now. False if it is down, stalls or refuses."""
        waiting = self._backlog or self._sending_since or self._nbbo_waits()
        if not self.up or not (waiting or self._online != self._shown_online):
            return not self.outage
        self._flushes.append(done := asyncio.get_running_loop().create_future())
        self._urgent.set()
        self._work.set()
        while not done.done():
            stalled_for = monotonic() - (self._sending_since or monotonic())
            if stalled_for >= _STALL_TIMEOUT:
                return False
            await asyncio.wait([done], timeout=_STALL_TIMEOUT - stalled_for)
        return not self.outage

    async def close(self) -> None:
        self.set_online(online=False)  # a client that disconnects in good order leaves no will
        with suppress(TimeoutError):
            await asyncio.wait_for(self.flush(), 1)
        self._task.cancel()
        await asyncio.wait([self._task], timeout=1)

    def _observe(self, batch: list[Applied]) -> None:
        self._backlog.add(batch)
        now = monotonic()
        if now - self._observed_at < _IDLE_GAP or len(batch) >= _LARGE_BATCH:
            self._busy_at = now
        self._observed_at = now
        self._nbbo_work.set()
        if self._backlog:
            self._work.set()
            if self._backlog.urgent:
                self._urgent.set()

    async def _run(self) -> None:
        while True:
            try:
                async with AsyncExitStack() as stack:
                    self._client = await self._connect(stack)
                    await self._serve(self._client)
            except aiomqtt.MqttError as error:
                if self.up or not self._attempted.is_set():
                    log.warning(
                        "the MQTT broker is down", url=repr(self.address), reason=str(error)
                    )
                self._why_down = f"{self.address!r}: {error}"
            self.up = self._backlog.collecting = False
            self._sending_since = None
            self._backlog.discard()
            self._attempted.set()
            self._finish_flushes(len(self._flushes))
            await asyncio.sleep(_RETRY)

    async def _connect(self, stack: AsyncExitStack) -> PublishingClient:
        """The status is then offline."""
        if not self._shared:
            client = await stack.enter_async_context(EmbeddedClient(self.address, self.prefix))
            await self._show_status(client, online=False)
            return client
        self._shown_online = False
        shared = await connect_shared(stack, self.address, self.prefix)
        await self._correct_stale_topics(shared)
        await shared.follow("status")
        return shared

    async def _serve(self, client: PublishingClient) -> None:
        self._backlog.restart()
        self.up = self._backlog.collecting = True
        self._attempted.set()
        log.info("the MQTT broker is up", url=repr(self.address))
        jobs = self._publish, self._publish_nbbo, self._listen
        tasks = [asyncio.create_task(job(client)) for job in jobs]
        if isinstance(client, SharedClient):
            tasks.append(asyncio.create_task(client.watch_acl(self._republish)))
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            self._backlog.collecting = False
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _publish(self, client: PublishingClient) -> None:
        backlog, rounds, counted = self._backlog, float(_BURST), monotonic()
        while True:
            self._work.clear()
            self._urgent.clear()
            flushes, online, now = len(self._flushes), self._online, monotonic()
            rounds, counted = min(rounds + (now - counted) / _PACE, _BURST), now
            may = rounds >= 1 or now - self._busy_at > _IDLE_GAP
            rounds -= rounds >= 1
            if self._shown_online and not online:
                await self._show_status(client, online=False)
            if flushes or online != self._shown_online:
                await self._send_all(client)
                if online != self._shown_online:
                    await self._show_status(client, online=online)
                self._finish_flushes(flushes)
            else:
                await self._send(client, partial(backlog.take, _ROUND if may else 0))
            if not (backlog or self._flushes):
                await self._work.wait()
            elif not may:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._urgent.wait(), (1 - rounds) * _PACE)

    async def _publish_nbbo(self, client: PublishingClient) -> None:
        while True:
            if not self._nbbo_waits():
                self._nbbo_work.clear()
                await self._nbbo_work.wait()
                await asyncio.sleep(_NBBO_DELAY)
            await self._send(client, self._take_nbbo)
            if monotonic() - self._busy_at < _NBBO_DELAY:
                await asyncio.sleep(_PACE)
            elif len(self._backlog.nbbo.dirty) < _ROUND:
                await asyncio.sleep(_NBBO_DELAY)

    def _nbbo_waits(self) -> bool:
        return self._online and bool(self._backlog.nbbo.dirty or self._backlog.gone)

    def _take_nbbo(self) -> list[Publication]:
        if self._nbbo_waits():
            self._core.commit()  # the books are read as they stand, so that must be stored
        if not self._nbbo_waits():
            return []
        return self._backlog.nbbo.take(_ROUND) + self._backlog.take_gone(_ROUND)

    async def _send_all(self, client: PublishingClient) -> None:
        """All that waits now, a round at a time. What arrives meanwhile cannot prolong it."""
        backlog, nbbo = self._backlog, self._backlog.nbbo
        rounds = max(backlog.rounds(_ROUND), -(-len(backlog.gone) // _ROUND))
        checked = nbbo.checked + len(nbbo.dirty)
        while rounds > 0 or (self._online and nbbo.dirty and nbbo.checked < checked):
            rounds -= 1
            await self._send(client, lambda: chain(backlog.take(_ROUND), self._take_nbbo()))
        for _ in range(-(-len(backlog.gone) // _ROUND)):  # these waited for their last quotes
            await self._send(client, self._take_nbbo)

    async def _send(
        self, client: PublishingClient, take: Callable[[], Iterable[Publication]]
    ) -> None:
        async with self._turn:
            messages, before = iter(take()), self.published
            while part := list(islice(messages, 2 * _ROUND)):
                self._sending_since = monotonic()
                await client.send(part)
                self.published += len(part)
            self._sending_since = None
        if self.published == before:
            await asyncio.sleep(0)

    async def _show_status(self, client: PublishingClient, *, online: bool) -> None:
        self._shown_online = online
        await self._send(client, lambda: [payloads.status(online=online)])

    def _republish(self) -> None:
        self._backlog.republish()
        self._work.set()
        self._nbbo_work.set()

    async def _listen(self, client: PublishingClient) -> None:
        """Until the connection ends. The will of an earlier one may arrive late, and is undone."""
        offline = json.encode(payloads.status(online=False).payload)
        async for message in client.messages:
            if message.payload == offline and self._online and self._shown_online:
                await self._show_status(client, online=True)

    async def _correct_stale_topics(self, client: SharedClient) -> None:
        topics = await client.follow("quotes/+", "nbbo/+")
        # The retained messages arrive before this is answered.
        await client.unsubscribe(topics, timeout=_RETAINED_TIMEOUT)
        for _ in range(len(client.messages)):
            *_, kind, series = (await anext(client.messages)).topic.value.split("/")
            with suppress(ValueError):
                if canonical(series) != series:
                    continue
                if kind == "nbbo":
                    self._backlog.nbbo.published[series] = None
                elif series not in self._backlog.latest:
                    self._backlog.add_quote(self._core.market.quote(series))

    def _finish_flushes(self, count: int) -> None:
        for done in self._flushes[:count]:
            done.set_result(None)
        del self._flushes[:count]
