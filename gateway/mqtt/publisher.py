"""Publishes to the broker from a task of its own, so that no order ever waits for MQTT."""

import asyncio
from contextlib import suppress
from time import monotonic

import aiomqtt
import structlog
from msgspec import json

from engine.core import Applied, Core
from engine.model.series import canonical
from gateway.mqtt.address import Address
from gateway.mqtt.backlog import Backlog

log = structlog.get_logger()

# One message costs more than a whole order, so a steady flood is paced and the backlog conflates.
_ROUND = 80  # messages
_BURST, _PACE = 5, 0.2  # rounds at once, and then seconds between them
_IDLE_GAP = 0.01  # batches further apart than this are no flood
_EVERYTHING = 1 << 40
_RETRY = 0.5
_STALL_TIMEOUT = 5.0


class Publisher:
    """Stays connected to the broker, and sends it the backlog."""

    def __init__(self, core: Core, address: Address, prefix: str, *, shared: bool) -> None:
        """A `shared` broker outlives us, so it may hold quotes from an earlier run."""
        self.address, self.prefix = address, prefix
        self.up = False
        self.trouble = "not connected yet"
        self.published = 0
        self._core, self._shared = core, shared
        self._backlog = Backlog(core.market)
        self._work, self._urgent = asyncio.Event(), asyncio.Event()
        self._attempted = asyncio.Event()
        self._flushes: list[asyncio.Future[None]] = []
        self._sending_since: float | None = None
        self._observed_at = self._busy_at = 0.0
        core.observers.append(self._observe)

    async def start(self, timeout: float) -> None:
        self._task = asyncio.create_task(self._run())
        with suppress(TimeoutError):
            await asyncio.wait_for(self._attempted.wait(), timeout)

    async def flush(self) -> bool:
        """Wait until the broker has what is waiting now. False if it is down or stalled."""
        if not self.up or not (self._backlog or self._sending_since):
            return self.up
        self._flushes.append(done := asyncio.get_running_loop().create_future())
        self._urgent.set()
        self._work.set()
        while not done.done():
            stalled_for = monotonic() - (self._sending_since or monotonic())
            if stalled_for >= _STALL_TIMEOUT:
                return False
            await asyncio.wait([done], timeout=_STALL_TIMEOUT - stalled_for)
        return self.up

    async def close(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self.flush(), 1)
        self._task.cancel()
        await asyncio.wait([self._task], timeout=1)

    def _observe(self, batch: list[Applied]) -> None:
        self._backlog.add(batch)
        now = monotonic()
        if now - self._observed_at < _IDLE_GAP:
            self._busy_at = now
        self._observed_at = now
        if self._backlog:
            self._work.set()
            if self._backlog.urgent:
                self._urgent.set()

    async def _run(self) -> None:
        while True:
            try:
                async with self.address.client() as client:
                    await self._serve(client)
            except aiomqtt.MqttError as error:
                if self.up or not self._attempted.is_set():
                    log.warning(
                        "the MQTT broker is down", url=repr(self.address), reason=str(error)
                    )
                self.trouble = f"{self.address!r}: {error}"
            self.up = self._backlog.collecting = False
            self._sending_since = None
            self._backlog.restart()
            self._attempted.set()
            self._finish_flushes(len(self._flushes))
            await asyncio.sleep(_RETRY)

    async def _serve(self, client: aiomqtt.Client) -> None:
        client.pending_calls_threshold = 1 << 30
        if self._shared:
            await self._correct_stale_quotes(client)
        self._backlog.restart()
        self.up = self._backlog.collecting = True
        self._attempted.set()
        log.info("the MQTT broker is up", url=repr(self.address))
        tasks = [asyncio.create_task(job(client)) for job in (self._publish, _until_disconnected)]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            self._backlog.collecting = False
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _publish(self, client: aiomqtt.Client) -> None:
        backlog, rounds, counted = self._backlog, float(_BURST), monotonic()
        while True:
            self._work.clear()
            self._urgent.clear()
            flushes, now = len(self._flushes), monotonic()
            rounds, counted = min(rounds + (now - counted) / _PACE, _BURST), now
            may = rounds >= 1 or now - self._busy_at > _IDLE_GAP
            rounds -= rounds >= 1
            await self._send(client, _EVERYTHING if flushes else _ROUND if may else 0)
            self._finish_flushes(flushes)
            if not (backlog or self._flushes):
                await self._work.wait()
            elif not may:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._urgent.wait(), (1 - rounds) * _PACE)

    async def _send(self, client: aiomqtt.Client, most: int) -> None:
        """The last message of each part goes at QoS 1, so a slow broker slows us down."""
        messages = self._backlog.take(most)
        for at in range(0, len(messages), _ROUND):
            self._sending_since, part = monotonic(), messages[at : at + _ROUND]
            results = await asyncio.gather(
                *(
                    client.publish(f"{self.prefix}/{topic}", json.encode(payload), last, retain)
                    for n, (topic, payload, retain) in enumerate(part, 1)
                    for last in [int(n == len(part))]
                ),
                return_exceptions=True,
            )
            if error := next(filter(None, results), None):
                raise error
            self.published += len(part)
        self._sending_since = None

    async def _correct_stale_quotes(self, client: aiomqtt.Client) -> None:
        quotes = f"{self.prefix}/quotes/"
        await client.subscribe(f"{quotes}+")
        await client.unsubscribe(f"{quotes}+")  # the retained ones arrive before this is answered
        for _ in range(len(client.messages)):
            series = (await anext(client.messages)).topic.value.removeprefix(quotes)
            with suppress(ValueError):
                if canonical(series) == series and series not in self._backlog.latest:
                    self._backlog.add_quote(self._core.market.quote(series))

    def _finish_flushes(self, count: int) -> None:
        for done in self._flushes[:count]:
            done.set_result(None)
        del self._flushes[:count]


async def _until_disconnected(client: aiomqtt.Client) -> None:
    async for _ in client.messages:
        pass
