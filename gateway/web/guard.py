"""Who may use a control API, and how much they may send."""

import hmac
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.web.errors import refusal

# These hold nothing but the program itself, or say only what is down.
_PUBLIC = ("/", "/health", "/docs", "/openapi.json", "/favicon.ico")
_PUBLIC_FOLDERS = ("/static/", "/static-offline-docs/")
_ALWAYS = [(b"x-frame-options", b"DENY"), (b"x-content-type-options", b"nosniff")]


@dataclass
class Guard:
    """ASGI middleware that checks the token, Host, Origin and body size of each request."""

    app: ASGIApp
    token: str | None
    allowed_hosts: Sequence[str]
    max_body: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_ALWAYS]
            await send(message)

        headers = Headers(scope=scope)
        body = b""
        if not (fault := self._fault(scope, headers)):
            if (read := await self._read(headers, receive)) is None:
                fault = 413, f"body: it is over the limit of {self.max_body} bytes"
            body = read or b""
        if fault:
            challenge = {"WWW-Authenticate": "Bearer"} if fault[0] == 401 else None
            await refusal(*fault, headers=challenge)(scope, receive, send_guarded)
            return

        pending = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return pending.pop() if pending else await receive()

        # `curl -d` calls its JSON a form. The Origin check keeps real forms out.
        others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
        scope["headers"] = [*others, (b"content-type", b"application/json")]
        await self.app(scope, replay, send_guarded)

    def _fault(self, scope: Scope, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        foreign = origin is not None and origin.partition("://")[2].lower() != host.lower()
        fetched_from = headers.get("sec-fetch-site", "none")
        if foreign or (scope["method"] != "GET" and fetched_from not in ("none", "same-origin")):
            return 403, "Origin: a page from another origin may not use this API"
        if scope["path"] == "/health":
            return None
        if self.token is None:
            if self._is_ours(host):
                return None
            return 403, f"Host: {host[:100]} is not in the allowed_hosts setting"
        if scope["path"] in _PUBLIC or scope["path"].startswith(_PUBLIC_FOLDERS):
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        right = hmac.compare_digest(given.strip().encode("latin-1"), self.token.encode())
        if scheme.lower() == "bearer" and right:
            return None
        return 401, "Authorization: send the control token as `Authorization: Bearer TOKEN`"

    def _is_ours(self, host: str) -> bool:
        """A public name can be pointed at this machine by whoever owns it (DNS rebinding)."""
        name = ""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            ipaddress.ip_address(name)
        except ValueError:
            local = bool(name) and ("." not in name or name.endswith(".localhost"))
            return local or name in self.allowed_hosts
        return True

    async def _read(self, headers: Headers, receive: Receive) -> bytes | None:
        if int(headers.get("content-length", "0")) > self.max_body:
            return None
        body, more = bytearray(), True
        while more:
            message = await receive()
            body += message.get("body", b"")
            more = message.get("more_body", False)
            if len(body) > self.max_body:
                return None
        return bytes(body)
