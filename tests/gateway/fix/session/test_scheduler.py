"""When a connection's input is carried out, and how much of it one commit covers."""

import asyncio
import socket

import pytest

from gateway.fix.session.channel import Channel, Scheduler
from tests.support.peer import framed

MESSAGE = framed("35=0|")


class Named(Channel):
    def __init__(self, scheduler, name, seen):
        super().__init__(scheduler, max_message=1000, max_unread=1000)
        self.on_frame = lambda _: seen.append(name)


@pytest.fixture
async def two():
    """Two connections, and what has been carried out and committed, in order."""
    seen, pairs = [], [socket.socketpair() for _ in "ab"]
    scheduler = Scheduler(lambda: seen.append("commit"))
    channels = [Named(scheduler, name, seen) for name in "ab"]
    for channel, (ours, _) in zip(channels, pairs, strict=True):
        await scheduler.loop.connect_accepted_socket(lambda channel=channel: channel, ours)
    yield *channels, seen
    for channel, (_, theirs) in zip(channels, pairs, strict=True):
        channel.transport.close()
        theirs.close()


async def read_together(seen, *channels):
    """Returns what was done at once, and what was done after the loop had read every socket."""
    seen.clear()
    for channel in channels:
        channel.data_received(MESSAGE)
    at_once = list(seen)
    await asyncio.sleep(0)
    return at_once, seen[len(at_once) :]


async def test_a_connection_that_is_alone_is_served_as_it_is_read(two):
    a, _, seen = two
    assert await read_together(seen, a) == ([], ["a", "commit"])
    assert await read_together(seen, a) == (["a", "commit"], [])


async def test_connections_that_send_together_come_to_share_a_commit(two):
    a, b, seen = two
    await read_together(seen, a)
    assert await read_together(seen, a, b) == (["a", "commit"], ["b", "commit"])
    for _ in range(3):
        assert await read_together(seen, a, b) == ([], ["a", "b", "commit"])
