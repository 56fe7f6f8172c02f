"""The broker's connections, on a socket that the exchange has already bound."""

import asyncio
import socket
from collections.abc import Awaitable
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Final, cast

import structlog

from gateway.mqtt.broker import packets
from gateway.mqtt.broker.broker import Broker
from gateway.mqtt.broker.packets import (
    ConnectRefusedError,
    Message,
    ProtocolError,
    Reader,
    ReturnCode,
    Type,
    packet,
)
from gateway.mqtt.broker.sessions import MAX_QUEUED_BYTES, Session

log = structlog.get_logger()

CONNECT_TIMEOUT_S: Final = 10.0
_WRITE_SIZE: Final = 1 << 16
_LINGER_S: Final = 0.5


async def serve(
    listener: socket.socket, password: str, *, open_publish: bool, until: Awaitable[object]
) -> None:
    """`until` is the exchange's death. The port is then freed at once, for its next start."""
    connection = partial(Connection, Broker(password, open_publish=open_publish))
    server = await asyncio.get_running_loop().create_server(connection, sock=listener, backlog=1024)
    await until
    server.close()
    await asyncio.sleep(_LINGER_S)  # so that subscribers get the exchange's will


class Connection(asyncio.Protocol):
    """Reads a client's packets, and writes its session's queue as fast as the client reads."""

    def __init__(self, broker: Broker) -> None:
        self._broker, self._loop = broker, asyncio.get_running_loop()
        self._buffer = bytearray()
        self._session: Session | None = None
        self._will: Message | None = None
        self._is_exchange = self._closed = self._congested = self._flush_due = False
        self._heard_at, self._timeout = monotonic(), CONNECT_TIMEOUT_S

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._timer = self._loop.call_later(self._timeout, self._check_keep_alive)

    def data_received(self, data: bytes) -> None:
        if self._closed:
            return
        self._buffer += data
        try:
            while not self._closed and (found := packets.next_packet(self._buffer)):
                self._heard_at = monotonic()
                self._handle(*found)
        except ConnectRefusedError as refusal:
            self._closed = True
            self._transport.write(packet(Type.CONNACK, bytes([0, refusal.code])))
            self._transport.close()
        except ProtocolError as error:
            self.drop(str(error))

    def connection_lost(self, exc: Exception | None) -> None:
        self.drop()

    def pause_writing(self) -> None:
        self._congested = True

    def resume_writing(self) -> None:
        self._congested = False
        self.flush_soon()

    def flush_soon(self) -> None:
        if not (self._flush_due or self._congested):
            self._flush_due = True
            self._loop.call_soon(self._flush)

    def drop(self, why: str | None = None) -> None:
        """Close at once, since a client that does not read would never let a close finish."""
        self._closed = True
        self._timer.cancel()
        self._transport.abort()
        session, self._session = self._session, None
        if session is None:
            return
        if why:
            client = session.client_id[:100].decode(errors="replace")
            log.warning("disconnected an MQTT client", client=client, reason=why)
        self._broker.detach(session)
        if self._will:
            with suppress(ProtocolError):
                self._broker.publish(self._will, from_exchange=self._is_exchange)

    def _handle(self, kind: int, flags: int, body: Reader) -> None:
        if (session := self._session) is None:
            if kind != Type.CONNECT:
                raise ProtocolError("the first packet is not a CONNECT")
            self._connect(body)
            return
        match kind:
            case Type.PUBLISH:
                self._publish(session, *packets.read_publish(flags, body))
            case Type.PUBACK | Type.PUBCOMP:
                session.acknowledge(body.number(), complete=True)
                self.flush_soon()
            case Type.PUBREC:
                session.acknowledge(packet_id := body.number(), complete=False)
                self._answer(Type.PUBREL, packet_id.to_bytes(2))
            case Type.PUBREL:
                session.unreleased.discard(packet_id := body.number())
                self._answer(Type.PUBCOMP, packet_id.to_bytes(2))
            case Type.SUBSCRIBE:
                self._subscribe(session, body)
            case Type.UNSUBSCRIBE:
                self._unsubscribe(session, body)
            case Type.PINGREQ:
                self._answer(Type.PINGRESP)
            case Type.DISCONNECT:
                self._will = None
                self.drop()
            case _:
                raise ProtocolError(f"a client may not send a packet of type {kind} now")

    def _connect(self, body: Reader) -> None:
        connect = packets.read_connect(body)
        session, present = self._broker.attach(connect, self)
        self._session, self._will = session, connect.will
        self._is_exchange = self._broker.is_exchange(connect)
        self._timer.cancel()
        if connect.keep_alive:
            self._timeout = 1.5 * connect.keep_alive  # 3.1.2.10
            self._check_keep_alive()
        connack = packet(Type.CONNACK, bytes([present, ReturnCode.ACCEPTED]))
        self._transport.write(b"".join([connack, *session.unacknowledged()]))
        self.flush_soon()

    def _publish(self, session: Session, message: Message, packet_id: int) -> None:
        if message.topic == packets.BATCH_TOPIC and self._is_exchange:
            batch = bytearray(message.payload)
            while found := packets.next_packet(batch):
                self._broker.publish(packets.read_publish(*found[1:])[0], from_exchange=True)
        elif message.qos < 2 or packet_id not in session.unreleased:
            self._broker.publish(message, from_exchange=self._is_exchange)
        if message.qos == 2:
            session.unreleased.add(packet_id)
        if message.qos:
            self._answer(Type.PUBACK if message.qos == 1 else Type.PUBREC, packet_id.to_bytes(2))

    def _subscribe(self, session: Session, body: Reader) -> None:
        reply, broker = bytearray(body.number().to_bytes(2)), self._broker
        while (body or len(reply) == 2) and not session.overfull:  # one filter at least
            topic_filter, qos = body.text(), body.number(1)
            if qos > 2:
                raise ProtocolError(f"there is no QoS {qos}")
            if broker.subscriptions.add(session, topic_filter, qos):
                session.queue_retained(broker.retained.matching(topic_filter, qos))
                reply.append(qos)
            else:
                reply.append(packets.SUBSCRIPTION_FAILURE)
        broker.enforce_limit(session)
        self._answer(Type.SUBACK, bytes(reply))
        self.flush_soon()

    def _unsubscribe(self, session: Session, body: Reader) -> None:
        packet_id = body.number()
        while body:
            self._broker.subscriptions.remove(session, body.text())
        # Queued, so that nothing on those topics follows it.
        session.queue(packet(Type.UNSUBACK, packet_id.to_bytes(2)))
        self._broker.enforce_limit(session)

    def _answer(self, kind: Type, body: bytes = b"") -> None:
        if self._closed:
            return
        if self._transport.get_write_buffer_size() > 2 * MAX_QUEUED_BYTES:
            raise ProtocolError("it does not read the answers to its packets")
        self._transport.write(packet(kind, body))

    def _flush(self) -> None:
        """One write, and then the other clients have their turn."""
        self._flush_due, output = False, bytearray()
        if self._session is None or self._transport.is_closing():
            return
        while len(output) < _WRITE_SIZE and (each := self._session.next_packet()):
            output += each
        if output:
            self._transport.write(output)
        if len(output) >= _WRITE_SIZE:
            self.flush_soon()

    def _check_keep_alive(self) -> None:
        if (left := self._heard_at + self._timeout - monotonic()) > 0:
            self._timer = self._loop.call_later(left + 0.01, self._check_keep_alive)
        else:
            self.drop(f"it was silent for {self._timeout:g} s, past its keep-alive")
