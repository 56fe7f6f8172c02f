"""An MQTT subscriber that keeps all that the exchange publishes."""

import asyncio
import json
import logging
import math
import secrets
import socket
import ssl
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from time import monotonic
from typing import Any, NamedTuple, Self
from urllib.parse import unquote, urlsplit

import aiomqtt

from atrex.testing.errors import ExchangeError

_KINDS = {"quotes": "quote", "trades": "trade", "alerts": "alert"}  # the others are their topics
_ECHO_WAIT, _LULL = 2.0, 0.05


class Published(NamedTuple):
    """One item of market data from MQTT."""

    kind: str  # quote, trade, flash or alert; nbbo or status where they were asked for
    data: dict[str, Any]  # the JSON; each trade of an array comes on its own


class Feed:
    """`events` is what was published since it connected, in order.

    `latest` is each series' current quote, starting from those that the broker retained.
    `latest_nbbo` and `online` are kept likewise, with `nbbo=True` and `status=True`.
    """

    def __init__(
        self,
        url: str,
        *series: str,
        prefix: str = "atrex",
        timeout: float = 30.0,
        nbbo: bool = False,
        status: bool = False,
    ) -> None:
        """With no series, it follows them all."""
        self.events: list[Published] = []
        self.latest: dict[str, dict[str, Any]] = {}
        self.latest_nbbo: dict[str, dict[str, Any]] = {}
        self.online: bool | None = None
        self.timeout = timeout
        self._url, self._prefix = urlsplit(url), prefix
        kinds = ["quotes", "trades", "flash", *["nbbo"] * nbbo]
        self._topics = [f"{prefix}/{kind}" for kind in ["alerts", *["status"] * status]]
        self._topics += [f"{prefix}/{kind}/{each}" for kind in kinds for each in series or "+"]
        self._own = f"atrex-testing/{secrets.token_hex(8)}"
        self._stack, self._changed = AsyncExitStack(), asyncio.Event()
        self._taken = self._heard = self._marks = self._echoed = 0
        self._failure: str | None = "it is not connected"
        self._sync: Callable[[], Awaitable[object]] | None = None

    async def __aenter__(self) -> Self:
        if self._failure:
            await self._connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def quotes(self) -> list[dict[str, Any]]:
        return self._of("quote")

    @property
    def trades(self) -> list[dict[str, Any]]:
        return self._of("trade")

    @property
    def flashes(self) -> list[dict[str, Any]]:
        return self._of("flash")

    @property
    def alerts(self) -> list[dict[str, Any]]:
        return self._of("alert")

    async def settle(self) -> list[Published]:
        """All that the input so far has caused, and that has not been returned yet."""
        if self._sync:
            await self._sync()
        await self._barrier()
        fresh, self._taken = self.events[self._taken :], len(self.events)
        return fresh

    async def receive(self, timeout: float | None = None) -> Published:
        """The next event that has not been returned yet, waiting for it if need be."""
        await self._until(lambda: self._taken < len(self.events), timeout)
        self._taken += 1
        return self.events[self._taken - 1]

    def clear(self) -> None:
        """Forgets `events`."""
        self.events.clear()
        self._taken = 0

    async def close(self) -> None:
        self._failure = "it is closed"
        with suppress(aiomqtt.MqttError):
            await self._stack.aclose()

    def _of(self, kind: str) -> list[dict[str, Any]]:
        return [event.data for event in self.events if event.kind == kind]

    async def _connect(self) -> None:
        url, tls = self._url, self._url.scheme == "mqtts"
        host, port = url.hostname or "", url.port or (8883 if tls else 1883)
        quiet = logging.getLogger("atrex.mqtt")
        quiet.disabled = True  # its failures reach us as exceptions
        self._client = aiomqtt.Client(
            host,
            port,
            username=url.username and unquote(url.username),
            password=url.password and unquote(url.password),
            identifier=self._own.replace("/", "-"),
            tls_context=ssl.create_default_context() if tls else None,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            timeout=self.timeout,
            logger=quiet,
        )
        try:
            await self._stack.enter_async_context(self._client)
            await self._client.subscribe([(topic, 0) for topic in (*self._topics, self._own)])
            self._failure = None
            self._stack.callback(asyncio.create_task(self._listen()).cancel)
            await self._client.publish(self._own, "0")
        except aiomqtt.MqttError as error:
            await self.close()
            raise ExchangeError(f"cannot connect to MQTT at {host}:{port}: {error}") from None
        self._echoed = -1
        with suppress(ExchangeError):
            await self._until(lambda: self._echoed == 0, _ECHO_WAIT)

    async def _listen(self) -> None:
        try:
            async for message in self._client.messages:
                self._heard += 1
                with suppress(ValueError, KeyError, TypeError):  # anyone may publish anything
                    self._keep(message.topic.value, json.loads(message.payload), message.retain)
                self._changed.set()
        except aiomqtt.MqttError:
            self._failure = "the broker closed the connection"
            self._changed.set()

    def _keep(self, topic: str, data: Any, retained: bool) -> None:
        if topic == self._own:
            self._echoed = int(data)
            return
        kind = topic.removeprefix(f"{self._prefix}/").partition("/")[0]
        if (kind := _KINDS.get(kind, kind)) == "quote":
            self.latest[data["series"]] = data
        elif kind == "nbbo":
            self.latest_nbbo[data["series"]] = data
        elif kind == "status":
            self.online = data["online"]
        if not retained:
            found = data if kind == "trade" else [data]
            self.events += [Published(kind, dict(each)) for each in found]

    async def _barrier(self) -> None:
        """A message to ourselves comes back behind all that the broker already has.

        Where the broker does not let us publish, a lull is the best sign there is.
        """
        try:
            if self._echoed >= 0:
                self._marks = mark = self._marks + 1
                await self._client.publish(self._own, str(mark))
                await self._until(lambda: self._echoed >= mark, None)
                return
            heard, deadline = -1, monotonic() + _ECHO_WAIT
            while heard != self._heard and monotonic() < deadline:
                heard = self._heard
                await self._client.unsubscribe(f"{self._own}/none")
                await asyncio.sleep(_LULL)
        except aiomqtt.MqttError as error:
            raise ExchangeError(f"the MQTT feed has ended: {self._failure or error}") from None

    async def _until(self, done: Callable[[], bool], timeout: float | None) -> None:
        timeout = self.timeout if timeout is None else timeout
        try:
            async with asyncio.timeout(None if timeout == math.inf else timeout):
                while not done():
                    if self._failure:
                        raise ExchangeError(f"the MQTT feed has ended: {self._failure}")
                    self._changed.clear()
                    await self._changed.wait()
        except TimeoutError:
            raise ExchangeError(f"the MQTT feed waited {timeout:g} seconds for a message") from None
