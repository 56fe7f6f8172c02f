"""Runs a web application on the caller's own event loop, with limits on its connections."""

import asyncio
import resource
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import h11
import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 256
REQUEST_TIMEOUT_S = 10.0  # for a whole request to arrive
IDLE_TIMEOUT_S = 75  # longer than clients keep an idle connection, so they close first

_BUSY = b'{"detail": "connections: too many requests are in progress"}\n'
_REFUSAL = (
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-type: application/json\r\n"
    b"retry-after: 1\r\ncontent-length: %d\r\n\r\n%s" % (len(_BUSY), _BUSY)
)


@asynccontextmanager
async def serving(app: ASGIApp, listener: socket.socket) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        http=_Connection,
        interface="asgi3",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        date_header=False,
        timeout_keep_alive=IDLE_TIMEOUT_S,
    )
    config.load()
    # Not `serve`, which takes over the signals and wakes ten times a second.
    server = uvicorn.Server(config)
    server.lifespan = config.lifespan_class(config)
    await server.startup([listener])
    try:
        yield
    finally:
        for each in server.servers:
            each.close()
        for connection in list(server.server_state.connections):
            connection.shutdown()


class _Connection(H11Protocol):
    """Gives the client a deadline whenever it is the client that we wait for.

    uvicorn alone times only the gap after an answer. Its own limit on connections answers 503 to
    everyone once idle ones have filled it; here they make room instead.
    """

    _awaited = ""  # what the client owes us; nothing while we work on its request
    _since = 0.0
    _deadline: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._update()
        # The journal and the FIX connections need descriptors too.
        descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        limit = min(MAX_CONNECTIONS, descriptors // 4) if descriptors > 0 else MAX_CONNECTIONS
        if len(self.connections) <= limit:
            return
        others: list[Any] = [each for each in self.connections if each is not self]
        if idle := [each for each in others if each._awaited]:
            # Those that never sent a request go first.
            min(idle, key=lambda each: (each.cycle is not None, each._since))._abort()
        else:
            self.connections.discard(self)
            transport.write(_REFUSAL)
            transport.close()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._deadline:
            self._deadline.cancel()

    def handle_events(self) -> None:
        super().handle_events()
        self._update()

    def on_response_complete(self) -> None:
        super().on_response_complete()
        self._update()

    def pause_writing(self) -> None:
        super().pause_writing()
        self._update()

    def resume_writing(self) -> None:
        super().resume_writing()
        self._update()

    def _update(self) -> None:
        state, cycle = self.conn.their_state, self.cycle
        if self.flow.write_paused:
            awaited = "reading"
        elif state is h11.SEND_BODY or not cycle or (state is h11.IDLE and self._has_input()):
            awaited = "request"
        else:
            awaited = "next request" if cycle.response_complete else ""
        if awaited == self._awaited:
            return
        self._awaited, self._since = awaited, self.loop.time()
        if self._deadline:
            self._deadline.cancel()
        if awaited:
            timeout = REQUEST_TIMEOUT_S if awaited == "request" else IDLE_TIMEOUT_S
            self._deadline = self.loop.call_later(timeout, self._abort)

    def _has_input(self) -> bool:
        return bool(self.conn.trailing_data[0])

    def _abort(self) -> None:
        self.connections.discard(self)
        self.transport.abort()
