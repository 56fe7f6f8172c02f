"""The exchange's connection to its broker."""

from collections.abc import Sequence
from contextlib import AsyncExitStack, suppress
from typing import Any

import aiomqtt
from aiomqtt import ProtocolVersion
from msgspec import json
from paho.mqtt.reasoncodes import ReasonCode

from gateway.mqtt import payloads
from gateway.mqtt.address import Address
from gateway.mqtt.broker import packets
from gateway.mqtt.payloads import Publication


class PublishingClient(aiomqtt.Client):
    """Adds what aiomqtt lacks: publishing with no task for each message, and PUBACK's reason."""

    def __init__(self, address: Address, prefix: str, protocol: ProtocolVersion) -> None:
        offline = payloads.status(online=False)
        will = aiomqtt.Will(f"{prefix}/{offline.topic}", json.encode(offline.payload), 1, True)
        super().__init__(**address.client_options(), protocol=protocol, will=will)
        self.reports_refusals = protocol == ProtocolVersion.V5
        self._prefix = prefix
        self._refusal: ReasonCode | None = None

    async def send(self, messages: Sequence[Publication]) -> None:
        """The last one goes at QoS 1, so a slow broker slows us down."""
        for number, (name, payload, retain) in enumerate(messages, 1):
            topic, data = f"{self._prefix}/{name}", b"" if payload is None else json.encode(payload)
            if number < len(messages):
                self._client.publish(topic, data, 0, retain)
                continue
            await self.publish(topic, data, 1, retain)
            if self._refusal is not None:
                raise aiomqtt.MqttError(f"it refuses what we publish on {topic}: {self._refusal}")

    def _on_publish(
        self, client: Any, userdata: Any, mid: int, reason_code: ReasonCode, properties: Any
    ) -> None:
        if reason_code.is_failure:
            self._refusal = reason_code
        super()._on_publish(client, userdata, mid, reason_code, properties)


class EmbeddedClient(PublishingClient):
    """Hands the embedded broker a whole round in one message."""

    async def send(self, messages: Sequence[Publication]) -> None:
        batch = bytearray()
        for number, (name, payload, retain) in enumerate(messages, 1):
            topic, data = f"{self._prefix}/{name}", b"" if payload is None else json.encode(payload)
            batch += packets.publish(packets.Message(topic.encode(), data, 0, retain))
            if number == len(messages) or len(batch) > packets.MAX_PACKET // 2:
                await self.publish(packets.BATCH_TOPIC.decode(), batch, 1)
                batch = bytearray()


async def connect(
    stack: AsyncExitStack, address: Address, prefix: str, *, shared: bool
) -> PublishingClient:
    """MQTT 5 where a shared broker has it, since only that tells us when an ACL drops a message."""
    if shared:
        with suppress(aiomqtt.MqttError):
            return await stack.enter_async_context(
                PublishingClient(address, prefix, ProtocolVersion.V5)
            )
    kind = PublishingClient if shared else EmbeddedClient
    return await stack.enter_async_context(kind(address, prefix, ProtocolVersion.V311))
