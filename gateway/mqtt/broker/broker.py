"""Sessions, and the delivery of each message to its subscribers."""

import asyncio
import hmac
import secrets
from typing import Final

import structlog

from gateway.mqtt.broker.packets import Connect, ConnectRefusedError, Message, ReturnCode
from gateway.mqtt.broker.sessions import MAX_QUEUED_BYTES, Link, Session
from gateway.mqtt.broker.topics import RetainedMessages, Subscriptions

log = structlog.get_logger()

MAX_CLIENTS: Final = 500
MAX_ABSENT_SESSIONS: Final = 100
SESSION_EXPIRY_S: Final = 3600.0


class Broker:
    """Anyone may subscribe. The exchange, known by its password, may always publish."""

    def __init__(self, password: str, *, open_publish: bool) -> None:
        self.open_publish = open_publish
        self.subscriptions, self.retained = Subscriptions(), RetainedMessages()
        self._password = password.encode()
        self._sessions: dict[bytes, Session] = {}
        self._absent: dict[Session, asyncio.TimerHandle] = {}  # longest absent first

    def is_exchange(self, connect: Connect) -> bool:
        return hmac.compare_digest(connect.password, self._password)

    def attach(self, connect: Connect, link: Link) -> tuple[Session, bool]:
        """The client's session, and whether it was there before."""
        client_id = connect.client_id or secrets.token_bytes(16)
        if (held := self._sessions.get(client_id)) and held.link:
            held.link.drop()  # 3.1.4: the newer connection takes over
        if len(self._sessions) - len(self._absent) >= MAX_CLIENTS and not self.is_exchange(connect):
            log.warning("refused an MQTT client", reason=f"{MAX_CLIENTS} are connected")
            raise ConnectRefusedError(ReturnCode.SERVER_UNAVAILABLE)
        if (held := self._sessions.get(client_id)) and connect.clean_session:
            self._discard(held)
            held = None
        session = self._sessions[client_id] = held or Session(
            client_id, clean=connect.clean_session
        )
        if held:
            self._absent.pop(held).cancel()
        session.link = link
        return session, held is not None

    def detach(self, session: Session) -> None:
        session.link = None
        if session.clean or session.overfull:
            self._discard(session)
            return
        loop = asyncio.get_running_loop()
        self._absent[session] = loop.call_later(SESSION_EXPIRY_S, self._discard, session)
        if len(self._absent) > MAX_ABSENT_SESSIONS:
            self._discard(next(iter(self._absent)))

    def publish(self, message: Message, *, from_exchange: bool) -> None:
        if not (from_exchange or self.open_publish):
            return  # 3.3.5: MQTT 3.1.1 has no way to say no
        if from_exchange:
            # The hop from the exchange is on this machine, so each subscriber has the QoS it asks.
            message = Message(message.topic, message.payload, 2, message.retain)
        if message.retain:
            self.retained.keep(message, from_exchange=from_exchange)
        if from_exchange and not message.payload:
            return  # it clears a series that is gone, and subscribers expect JSON
        copies: dict[int, Message] = {}  # one for each QoS, shared by all the queues
        subscribers = self.subscriptions.to(message.topic)
        for session, granted in subscribers.items():
            qos = min(granted, message.qos)
            if session.link or qos:
                if qos not in copies:
                    copies[qos] = Message(message.topic, message.payload, qos, retain=False)
                session.queue(copies[qos])
        for session in subscribers:
            self.enforce_limit(session)

    def enforce_limit(self, session: Session) -> None:
        """Dropping messages would leave a wrong quote showing; a new session has current ones."""
        if not session.overfull:
            return
        if session.link:
            session.link.drop(f"over {MAX_QUEUED_BYTES} bytes are waiting for it")
        else:
            self._discard(session)

    def _discard(self, session: Session) -> None:
        if expiry := self._absent.pop(session, None):
            expiry.cancel()
        for topic_filter in list(session.filters):
            self.subscriptions.remove(session, topic_filter)
        self._sessions.pop(session.client_id, None)
