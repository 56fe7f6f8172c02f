"""The embedded broker: amqtt, on a socket that the exchange has already bound."""

import asyncio
import hmac
import logging
import socket
from contextlib import suppress
from typing import Any

from amqtt.broker import Broker
from amqtt.contexts import Action
from amqtt.session import Session


class _QuoteBroker(Broker):  # type: ignore[misc]
    """Anyone may subscribe. With a password, only the client that gives it may publish."""

    def __init__(self, password: str | None) -> None:
        listener = {"type": "external", "bind": "127.0.0.1:0"}
        super().__init__({"listeners": {"default": listener}, "plugins": {}})
        self._password = password

    def _may_publish(self, session: Session) -> bool:
        given = (session.password or "").encode()
        return self._password is None or hmac.compare_digest(given, self._password.encode())

    async def _authenticate(self, session: Session, _: Any) -> bool:
        if not self._may_publish(session):
            session.will_flag = False  # amqtt would publish a will without asking
        return True

    async def _topic_filtering(self, session: Session, topic: str, action: Action) -> bool:
        return action != Action.PUBLISH or self._may_publish(session)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        # amqtt would greet a new client with the retained messages of everyone's subscriptions.
        if any(each is session for each, _ in self._subscriptions.get(subscription[0], ())):
            await super()._publish_retained_messages_for_subscription(subscription, session)


async def serve(listener: socket.socket, password: str | None) -> None:
    logging.disable()  # it reports each client that hangs up or probes the port as an error
    broker = _QuoteBroker(password)
    await broker.start()

    async def connected(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(Exception):
            await broker.stream_connected(reader, writer, "default")
        writer.close()

    await (await asyncio.start_server(connected, sock=listener)).serve_forever()
