"""A broker's address, and a client for it."""

import logging
import secrets
import socket
import ssl
from typing import TYPE_CHECKING, Any, NamedTuple, Self
from urllib.parse import unquote, urlsplit

if TYPE_CHECKING:
    import aiomqtt


class Address(NamedTuple):
    """The parts of an mqtt:// or mqtts:// URL."""

    host: str
    port: int
    username: str | None = None
    password: str | None = None
    tls: bool = False

    @classmethod
    def parse(cls, url: str) -> Self:
        wanted = "should be mqtt://HOST:PORT, or mqtts://, with USER:PASSWORD@ if it needs them"
        try:
            parts = urlsplit(url)
            port = parts.port
        except ValueError:
            raise ValueError(wanted) from None
        if parts.scheme not in ("mqtt", "mqtts") or not parts.hostname or parts.path.strip("/"):
            raise ValueError(wanted)
        tls = parts.scheme == "mqtts"
        username, password = (text and unquote(text) for text in (parts.username, parts.password))
        return cls(parts.hostname, port or (8883 if tls else 1883), username, password, tls)

    def __repr__(self) -> str:
        """Without the credentials, so that it can be shown anywhere."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt{'s' if self.tls else ''}://{host}:{self.port}"

    def client(self) -> "aiomqtt.Client":
        import aiomqtt  # only now, since the settings are checked with this module

        return aiomqtt.Client(**self.client_options())

    def client_options(self) -> dict[str, Any]:
        quiet = logging.getLogger("atrex.mqtt")
        quiet.disabled = True  # its failures reach us as exceptions
        return {
            "hostname": self.host,
            "port": self.port,
            "username": self.username,
            "password": self.password,
            "identifier": f"atrex-{secrets.token_hex(8)}",
            "tls_context": ssl.create_default_context() if self.tls else None,
            "socket_options": [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            "keepalive": 15,
            "timeout": 10,
            "logger": quiet,
        }
