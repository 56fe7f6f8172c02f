"""The embedded broker, against the standard, other people's clients and clients that misbehave."""

import asyncio
import socket
import subprocess
from functools import partial

import aiomqtt
import pytest

from gateway.mqtt.broker import broker as limits
from gateway.mqtt.broker import server, sessions, topics
from tests.support.local import PATIENCE, eventually_async, program

PASSWORD = "the exchange's"


class Running:
    def __init__(self, broker, port):
        self.broker, self.port = broker, port

    def client(self, name=None, **options):
        return aiomqtt.Client("127.0.0.1", self.port, identifier=name, timeout=PATIENCE, **options)

    def exchange(self):
        return self.client(username="atrex", password=PASSWORD)

    async def raw(self, name=b"raw", *, flags=2, keep_alive=0, will=b"", connack=b"\0\0"):
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        start = text(b"MQTT") + bytes([4, flags]) + keep_alive.to_bytes(2)
        writer.write(packet(0x10, start + text(name) + will))
        assert await read(reader) == (0x20, connack)
        return reader, writer


@pytest.fixture
async def running():
    broker = limits.Broker(PASSWORD, open_publish=True)
    listener = socket.create_server(("127.0.0.1", 0))
    loop = asyncio.get_running_loop()
    async with await loop.create_server(partial(server.Connection, broker), sock=listener):
        yield Running(broker, listener.getsockname()[1])


def text(value):
    return len(value).to_bytes(2) + value


def packet(first, body=b""):
    return bytes([first, len(body)]) + body


async def read(reader):
    first, length = await reader.readexactly(2)
    return first, await reader.readexactly(length)


async def subscribe(reader, writer, topic, qos=0):
    writer.write(packet(0x82, b"\0\1" + text(topic) + bytes([qos])))
    return (await read(reader))[1][2]


async def received(client):
    """All that the broker has for it now."""
    await client.unsubscribe("none")
    messages = [await anext(client.messages) for _ in range(len(client.messages))]
    return [(each.topic.value, each.payload, each.qos, each.retain) for each in messages]


@pytest.mark.parametrize(
    ("topic_filter", "matches"),
    [
        ("#", ["a", "a/", "a/b", "a/b/c", "/b", "a.b"]),
        ("a/#", ["a", "a/", "a/b", "a/b/c"]),
        ("a/+", ["a/", "a/b"]),
        ("+/b", ["a/b", "/b"]),
        ("+", ["a", "a.b"]),
        ("a/b", ["a/b"]),
        ("$x/#", ["$x/b"]),
    ],
)
async def test_filters_match_live_and_retained_messages_alike(running, topic_filter, matches):
    async with running.client() as early, running.client() as late:
        await early.subscribe(topic_filter)
        for topic in "a", "a/", "a/b", "a/b/c", "/b", "a.b", "$x/b":
            await late.publish(topic, b"x", 1, retain=True)
        await late.subscribe(topic_filter)
        assert await received(early) == [(topic, b"x", 0, False) for topic in matches]
        assert await received(late) == [(topic, b"x", 0, True) for topic in matches]


async def test_mosquittos_clients_get_each_qos_and_mqtt_5_is_refused(running):
    async def run(name, *arguments):
        command = program(name), "-h", "127.0.0.1", "-p", str(running.port), "-t", "t", *arguments
        done = await asyncio.to_thread(
            subprocess.run, command, capture_output=True, text=True, timeout=PATIENCE
        )
        return (done.stdout + done.stderr).strip()

    for sent, asked, given in "222", "212", "121", "020":
        assert await run("mosquitto_pub", "-r", "-q", sent, "-m", "x" * 20_000) == ""
        answer = await run("mosquitto_sub", "-q", asked, "-C", "1", "-F", "%q %l")
        assert answer == f"{min(given, asked)} 20000"
    assert "protocol version" in (await run("mosquitto_sub", "-V", "5")).lower()


async def test_an_mqtt_5_client_is_refused_at_once(running):
    with pytest.raises(aiomqtt.MqttError, match="Unsupported protocol version"):
        async with running.client(protocol=aiomqtt.ProtocolVersion.V5):
            pass


async def test_a_returning_client_gets_its_queue_once_and_not_as_retained(running):
    async with running.exchange() as exchange:
        async with running.client("desk", clean_session=False) as desk:
            await desk.subscribe("#", 1)
        await exchange.publish("trades/A", b"1")
        await exchange.publish("quotes/A", b"2", 1, retain=True)
        for expected in [("trades/A", b"1", 1, False), ("quotes/A", b"2", 1, False)], []:
            async with running.client("desk", clean_session=False) as desk:
                assert await received(desk) == expected


async def test_what_was_not_acknowledged_is_sent_again_and_qos_2_is_delivered_once(running):
    reader, writer = await running.raw(flags=0)
    await subscribe(reader, writer, b"t", 1)
    body = text(b"t") + b"\0\7x"
    writer.write(packet(0x34, body) + packet(0x3C, body))
    answers = [await read(reader) for _ in range(3)]
    assert sorted(answers) == [(0x32, text(b"t") + b"\0\1x"), (0x50, b"\0\7"), (0x50, b"\0\7")]
    again, writer_2 = await running.raw(flags=0, connack=b"\1\0")
    assert await reader.read() == b""
    writer_2.write(packet(0xC0))
    assert [await read(again), await read(again)] == [(0x3A, text(b"t") + b"\0\1x"), (0xD0, b"")]


async def test_a_silent_client_is_disconnected_and_its_will_is_published(running):
    async with running.client() as listener:
        await listener.subscribe("will")
        reader, _writer = await running.raw(flags=6, keep_alive=1, will=text(b"will") + text(b"x"))
        assert await reader.read() == b""
        async with running.client(will=aiomqtt.Will("will", b"left in good order")):
            pass
        assert await received(listener) == [("will", b"x", 0, False)]


async def test_a_connection_that_never_says_connect_is_closed(running, monkeypatch):
    monkeypatch.setattr(server, "CONNECT_TIMEOUT_S", 0.01)
    reader, _writer = await asyncio.open_connection("127.0.0.1", running.port)
    assert await reader.read() == b""


async def test_a_stuck_subscriber_and_an_absent_one_are_dropped_and_a_reader_is_not(running):
    stuck, absent = await running.raw(b"stuck"), await running.raw(b"absent", flags=0)
    for each in stuck, absent:
        await subscribe(*each, b"t", 1)
    absent[1].close()
    async with running.exchange() as exchange, running.client() as reader:
        await reader.subscribe("t")
        for _ in range(sessions.MAX_QUEUED_BYTES // 500_000 + 2):
            await exchange.publish("t", b"x" * 500_000, 1)
            assert len((await anext(reader.messages)).payload) == 500_000
        assert len(running.broker.subscriptions.to(b"t")) == 1
    await running.raw(b"absent", flags=0, connack=b"\0\0")  # told that its session is gone


async def test_abandoned_sessions_are_bounded_in_number_and_in_time(running, monkeypatch):
    async def abandon(name):
        reader, writer = await running.raw(name, flags=0)
        await subscribe(reader, writer, b"t", 1)
        writer.write(packet(0xE0))
        await reader.read()

    def kept():
        return [session.client_id for session in running.broker.subscriptions.to(b"t")]

    monkeypatch.setattr(limits, "MAX_ABSENT_SESSIONS", 2)
    for name in b"a", b"b", b"c":
        await abandon(name)
    assert kept() == [b"b", b"c"]
    monkeypatch.setattr(limits, "SESSION_EXPIRY_S", 0.01)
    await abandon(b"d")
    await eventually_async(lambda: kept() == [b"c"])


async def test_a_full_broker_still_takes_the_exchange(running, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CLIENTS", 1)
    _first = await running.raw(b"first")
    await running.raw(b"second", connack=b"\0\3")
    async with running.exchange() as exchange:
        await exchange.publish("t", b"x", 1)


@pytest.mark.parametrize(
    "data",
    [
        b"\x30\x81\x80\x40",  # the start of a packet of 1 MiB and a byte
        b"\x30\x80\x80\x80\x80\x00",
        packet(0x30, text(b"a/#")),
        packet(0x30, text(b"\xff")),
        packet(0x36, text(b"t")),
        packet(0x80, b"\0\1" + text(b"t") + b"\0"),
        packet(0x82, b"\0\1"),
        packet(0x10, text(b"MQTT") + b"\4\2\0\0\0\0"),
        packet(0xF0),
    ],
)
async def test_a_malformed_or_oversized_packet_closes_the_connection(running, data):
    reader, writer = await running.raw()
    writer.write(data)
    assert await reader.read() == b""


async def test_bad_filters_and_too_many_are_refused(running, monkeypatch):
    monkeypatch.setattr(topics, "MAX_WILDCARD_FILTERS", 1)
    monkeypatch.setattr(topics, "MAX_FILTER_BYTES", 500)
    client = await running.raw()
    filters = b"a/#/b", b"a+", b"", b"a/+", b"b/+", b"b", b"c", b"b"
    codes = [await subscribe(*client, each) for each in filters]
    assert codes == [0x80, 0x80, 0x80, 0, 0x80, 0, 0x80, 0]


async def test_clients_retain_only_so_much_and_clearing_makes_room(running, monkeypatch):
    monkeypatch.setattr(topics, "MAX_RETAINED_BYTES", 300)
    reader, writer = await running.raw()
    for topic, payload in (b"a", b"x"), (b"a", b"y"), (b"a", b""), (b"b", b"x"), (b"c", b"x"):
        writer.write(packet(0x31, text(topic) + payload))
    assert await reader.read() == b""
    async with running.client() as client:
        await client.subscribe("#")
        assert await received(client) == [("b", b"x", 0, True)]
