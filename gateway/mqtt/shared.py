"""The exchange's connection to someone else's broker, whose ACL may refuse some of our topics."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from itertools import product
from typing import Any

import aiomqtt
import structlog
from aiomqtt import ProtocolVersion
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from gateway.mqtt import payloads
from gateway.mqtt.address import Address
from gateway.mqtt.broker.packets import SUBSCRIPTION_FAILURE
from gateway.mqtt.client import PublishingClient
from gateway.mqtt.payloads import Publication

log = structlog.get_logger()

# An ACL that lists only quotes, trades, Flash auctions and alerts leaves the exchange healthy.
_OPTIONAL = ("nbbo", "status")
# An empty array of trades tries the ACL, and tells a subscriber nothing.
_NO_TRADES = Publication("trades/XYZ000101C00001000", [])
_RETRY = 1.0
_ECHO_TIMEOUT = 3.0
_PROTOCOLS = ProtocolVersion.V5, ProtocolVersion.V311


class SharedClient(PublishingClient):
    """Goes on publishing whatever the broker allows, and keeps trying what it refuses."""

    def __init__(
        self, address: Address, prefix: str, protocol: ProtocolVersion, *, optional_topics: bool
    ) -> None:
        super().__init__(address, prefix, protocol, will=optional_topics)
        self._withheld = () if optional_topics else _OPTIONAL
        self._reports_refusals = protocol == ProtocolVersion.V5
        self._refusals: dict[str, str] = {}  # the reason, by the kind of topic
        self._latest: dict[str, Publication] = {}  # what to try again; it keeps to a refused topic
        self._reason_code: ReasonCode | None = None
        self._awaited, self._echoed = "", asyncio.Event()
        self._sending = asyncio.Lock()
        self._allowed_again = False

    @property
    def outage(self) -> str:
        reasons = (why for kind, why in self._refusals.items() if kind not in _OPTIONAL)
        return next(reasons, "")

    async def send(self, messages: Sequence[Publication]) -> None:
        async with self._sending:
            await self._send(messages)

    async def open(self) -> None:
        """Say that we are not online yet. If that is refused, see whether everything is."""
        sending = asyncio.create_task(self.send([payloads.status(online=False)]))
        try:
            await asyncio.wait([sending, self._disconnected], return_when=asyncio.FIRST_COMPLETED)
            if not sending.done():
                raise aiomqtt.MqttError("it closed the connection when we published our status")
            sending.result()
        finally:
            sending.cancel()
        if self._refusals or (self._withheld and self._reports_refusals):
            await self.send([_NO_TRADES])

    async def follow(self, *names: str) -> list[str]:
        """Subscribe to these topics under our prefix, and return the filters."""
        topics = [f"{self._prefix}/{name}" for name in names if _kind(name) not in self._withheld]
        if topics:
            await self.subscribe([(topic, 0) for topic in topics])
        return topics

    async def watch_acl(self, republish: Callable[[], None]) -> None:
        """Until cancelled. `republish` is called when the broker allows what it had refused."""
        if not self._reports_refusals and (self._withheld or not await self._comes_back("status")):
            await self._comes_back("trades")
        while True:
            await asyncio.sleep(_RETRY)
            for kind in list(self._refusals):
                await (self._send_again if self._reports_refusals else self._comes_back)(kind)
            if self._allowed_again:
                self._allowed_again = False
                republish()

    async def _send(self, messages: Sequence[Publication]) -> None:
        """The last of each kind goes at QoS 1, so a slow broker slows us down, and can refuse."""
        last = {_kind(each.topic): each for each in messages}
        for message in messages:
            if (kind := _kind(message.topic)) in self._withheld:
                continue
            watched = kind not in self._refusals or message.topic == self._latest[kind].topic
            topic, data = self._encoded(message)
            if watched:
                self._latest[kind] = message
            if message is not last[kind]:
                self._client.publish(topic, data, 0, message.retain)
                continue
            self._reason_code = None
            await self.publish(topic, data, 1, message.retain)
            if watched and self._reports_refusals:
                code = self._reason_code
                self._note(kind, f"it refuses what we publish on {topic}: {code}" if code else "")

    async def _send_again(self, kind: str) -> None:
        async with self._sending:
            if kind in self._refusals:
                await self._send([self._latest[kind]])

    async def _comes_back(self, kind: str) -> bool:
        """MQTT 3.1.1 acknowledges what an ACL drops, so there we have to hear it ourselves."""
        name = "status" if kind == "status" else _NO_TRADES.topic
        topic = self._awaited = f"{self._prefix}/{name}"
        self._echoed.clear()
        if (await self.subscribe(topic))[0] == SUBSCRIPTION_FAILURE:
            return kind != "status"  # we may not read it, so there is no telling
        async with self._sending:
            await self._send([self._latest[kind] if kind == "status" else _NO_TRADES])
        with suppress(TimeoutError):
            await asyncio.wait_for(self._echoed.wait(), _ECHO_TIMEOUT)
        why = f"what we publish does not come back; its ACL must let us write and read {topic}"
        self._note(kind, "" if self._echoed.is_set() else why)
        return self._echoed.is_set()

    def _note(self, kind: str, refusal: str) -> None:
        if refusal and kind not in self._refusals:
            self._refusals[kind] = refusal
            log.warning("the MQTT broker refuses a topic", kind=kind, reason=refusal)
        elif not refusal and kind in self._refusals:
            del self._refusals[kind]
            self._allowed_again = True
            log.info("the MQTT broker allows a topic again", kind=kind)

    def _on_publish(
        self, client: Any, userdata: Any, mid: int, reason_code: ReasonCode, properties: Any
    ) -> None:
        if reason_code.is_failure:
            self._reason_code = reason_code
        super()._on_publish(client, userdata, mid, reason_code, properties)

    def _on_message(self, client: Any, userdata: Any, message: MQTTMessage) -> None:
        if not message.retain and message.topic == self._awaited:
            self._echoed.set()
        super()._on_message(client, userdata, message)


async def connect_shared(stack: AsyncExitStack, address: Address, prefix: str) -> SharedClient:
    """MQTT 5 where the broker has it, since only that tells us when an ACL drops a message.

    Some brokers turn a client away for a will or a message that their ACL forbids. Those get
    neither the status nor the NBBO.
    """
    errors: list[aiomqtt.MqttError] = []
    answered = False
    for optional_topics, protocol in product((True, False), _PROTOCOLS):
        if not (optional_topics or answered):
            break
        client = SharedClient(address, prefix, protocol, optional_topics=optional_topics)
        try:
            async with AsyncExitStack() as attempt:
                await attempt.enter_async_context(client)
                answered = True
                await client.open()
                stack.push_async_exit(attempt.pop_all())
        except aiomqtt.MqttError as error:
            answered |= isinstance(error, MqttConnectError)
            errors.append(error)
            continue
        if not optional_topics:
            log.warning("the MQTT broker gets no status or NBBO", reason=str(errors[1]))
        return client
    raise errors[-1]


def _kind(name: str) -> str:
    return name.partition("/")[0]
