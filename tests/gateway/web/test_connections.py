"""HTTP clients that connect and then say nothing, say half, or read nothing."""

import asyncio
import socket
from contextlib import suppress

import pytest
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse

from gateway.web import server

GET = b"GET / HTTP/1.1\r\nhost: a\r\n\r\n"


class Site:
    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.started, self.proceed, self.ended = asyncio.Queue(), asyncio.Event(), asyncio.Event()

    async def app(self, scope, receive, send):
        async def endless():
            while True:
                yield b"x" * 100_000
                await asyncio.sleep(0)

        with suppress(ClientDisconnect):
            await Request(scope, receive).body()
            if scope["path"] == "/slow":
                self.started.put_nowait(None)
                await self.proceed.wait()
            reply = StreamingResponse(endless()) if scope["path"] == "/endless" else Response("ok")
            await reply(scope, receive, send)
        self.ended.set()

    async def open(self, data=b""):
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        writer.write(data)
        return reader, writer


@pytest.fixture
async def site():
    site = Site()
    async with server.serving(site.app, site.listener):
        yield site


@pytest.mark.parametrize(
    "sent", [b"", b"GET / HT", b"POST / HTTP/1.1\r\nhost: a\r\ncontent-length: 9\r\n\r\nhalf"]
)
@pytest.mark.parametrize("before", [b"", GET])
async def test_a_request_that_does_not_arrive_is_given_up(site, monkeypatch, before, sent):
    monkeypatch.setattr(
        server, "REQUEST_TIMEOUT_S" if sent or not before else "IDLE_TIMEOUT_S", 0.05
    )
    reader, _writer = await site.open(before + sent)
    with suppress(ConnectionResetError):
        async with asyncio.timeout(60):  # under the timeout that was left alone
            await reader.read()
    assert reader.at_eof() or reader.exception()


async def test_an_answer_that_is_not_read_is_given_up(site, monkeypatch):
    monkeypatch.setattr(server, "IDLE_TIMEOUT_S", 0.05)
    _client = await site.open(GET.replace(b"/", b"/endless", 1))
    await site.ended.wait()


async def test_idle_connections_make_room_and_busy_ones_are_left_alone(site, monkeypatch):
    monkeypatch.setattr(server, "MAX_CONNECTIONS", 2)
    idle, busy = [await site.open() for _ in range(2)], []
    for _ in range(2):
        busy.append(await site.open(GET.replace(b"/", b"/slow", 1)))
        await site.started.get()
    assert [await reader.read() for reader, _ in idle] == [b"", b""]
    refused, _writer = await site.open()
    assert (await refused.read()).startswith(b"HTTP/1.1 503")
    site.proceed.set()
    assert [await reader.readline() for reader, _ in busy] == [b"HTTP/1.1 200 OK\r\n"] * 2
