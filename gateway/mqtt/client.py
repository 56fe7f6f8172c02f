"""The exchange's connection to its broker."""

from collections.abc import Sequence

import aiomqtt
from aiomqtt import ProtocolVersion
from msgspec import json

from gateway.mqtt import payloads
from gateway.mqtt.address import Address
from gateway.mqtt.broker import packets
from gateway.mqtt.payloads import Publication


class PublishingClient(aiomqtt.Client):
    """Adds what aiomqtt lacks: publishing with no task for each message."""

    def __init__(
        self,
        address: Address,
        prefix: str,
        protocol: ProtocolVersion = ProtocolVersion.V311,
        *,
        will: bool = True,
    ) -> None:
        self._prefix = prefix
        offline = aiomqtt.Will(*self._encoded(payloads.status(online=False)), 1, True)
        options = address.client_options()
        super().__init__(**options, protocol=protocol, will=offline if will else None)

    @property
    def outage(self) -> str:
        """Why subscribers do not get what we publish, though we are connected."""
        return ""

    async def send(self, messages: Sequence[Publication]) -> None:
        """Returns when the broker has them all."""
        raise NotImplementedError

    def _encoded(self, message: Publication) -> tuple[str, bytes]:
        name, payload, _ = message
        return f"{self._prefix}/{name}", b"" if payload is None else json.encode(payload)


class EmbeddedClient(PublishingClient):
    """Hands the embedded broker a whole round in one message."""

    async def send(self, messages: Sequence[Publication]) -> None:
        batch = bytearray()
        for number, message in enumerate(messages, 1):
            topic, data = self._encoded(message)
            batch += packets.publish(packets.Message(topic.encode(), data, 0, message.retain))
            if number == len(messages) or len(batch) > packets.MAX_PACKET // 2:
                await self.publish(packets.BATCH_TOPIC.decode(), batch, 1)
                batch = bytearray()
