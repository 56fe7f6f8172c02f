"""A handle on an exchange: its control API, its FIX clients and its MQTT feeds."""

import asyncio
import json
import ssl
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from decimal import Decimal
from typing import Any, Literal, Self
from urllib.parse import quote, urlencode, urlsplit

import httpx

from atrex.network import authority, is_loopback
from atrex.testing.client import Client
from atrex.testing.errors import ControlError, ExchangeError
from atrex.testing.feed import Feed
from atrex.testing.message import Price, exact
from atrex.testing.process import Process

Json = dict[str, Any]
Mode = Literal["fill", "half", "reject", "hold", "offline"]
_ALL = 2**31 - 1


class Exchange:
    """Use it with `async with`. Leaving closes its clients and feeds, and not the exchange."""

    def __init__(
        self,
        target: Process | str,
        token: str | None = None,
        *,
        fix_host: str | None = None,
        fix_port: int | None = None,
        mqtt_url: str | None = None,
        timeout: float = 30.0,
    ) -> None:
        """`target` is a started Process or a control API's URL. It says where FIX and MQTT are;
        give those only where it cannot know, as behind mapped ports.
        """
        self.process = target if isinstance(target, Process) else None
        self.url = target.url if isinstance(target, Process) else target.rstrip("/")
        if self.process and not token:  # one that is not on loopback makes a token
            with suppress(OSError):
                token = (self.process.data_dir / "control-token").read_text().strip()
        parts = urlsplit(self.url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(f"{self.url!r} is not a URL such as http://127.0.0.1:8080")
        self.fix_host, self.fix_port = fix_host or parts.hostname, fix_port or 0
        self.mqtt_url, self.timeout = mqtt_url or "", timeout
        self._host, self._endpoints = parts.hostname, Json()
        self._clients: list[Client] = []
        self._feeds: list[Feed] = []
        self._http = httpx.AsyncClient(
            base_url=self.url,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=timeout,
            limits=httpx.Limits(keepalive_expiry=2),  # well before the server gives it up
            verify=parts.scheme == "https",  # loading certificates takes longer than most tests
            trust_env=False,
        )

    @classmethod
    @asynccontextmanager
    async def private(cls, *flags: str, settings: str = "") -> AsyncIterator[Self]:
        """Starts an exchange of its own, with these `serve` flags and this TOML, and ends it."""
        process = Process(*flags, settings=settings)
        try:
            for pause in process._starting():
                await asyncio.sleep(pause)
            async with cls(process) as exchange:
                yield exchange
        finally:
            process.stop()  # unlike a kill, this waits for its children
            process.close()

    async def __aenter__(self) -> Self:
        try:
            self._endpoints = found = await self._json("GET", "/endpoints")
            if "fix_port" not in found:
                raise ExchangeError(f"{self.url} is not an Atrex exchange")
        except BaseException:
            await self.close()
            raise
        self.fix_port = self.fix_port or found["fix_port"]
        if not self.mqtt_url:
            broker = urlsplit(found["mqtt_url"])
            host, port = broker.hostname or "", broker.port or 1883
            published = found.get("mqtt_published_port")
            # A broker's name may be known only on the exchange's own network, as under compose.
            if (
                found["mqtt_embedded"]
                or (published and is_loopback(self._host))
                or not await _resolves(host)
            ):
                host, port = self._host, published or port
            self.mqtt_url = f"{broker.scheme}://{authority(host, port)}"
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        async with AsyncExitStack() as stack:
            stack.push_async_callback(self._http.aclose)
            for each in self._clients + self._feeds:
                stack.push_async_callback(each.close)
            self._clients, self._feeds = [], []

    async def client(
        self,
        firm: str = "FIRM",
        *,
        version: str = "4.4",
        password: str | None = None,
        heartbeat: int = 30,
        tls: ssl.SSLContext | None = None,
        logon: bool = True,
    ) -> Client:
        """A FIX client, logged on with its sequence numbers reset unless `logon` is false."""
        if tls is None and self._endpoints.get("fix_tls"):
            tls = ssl.create_default_context()
        client = Client(
            firm,
            self.fix_host,
            self.fix_port,
            version=version,
            password=password,
            heartbeat=heartbeat,
            tls=tls,
            timeout=self.timeout,
        )
        client._sync, client._state = self.sync, lambda: self.firm(firm)
        self._clients = [*(each for each in self._clients if not each._closed), client]
        if logon:
            await client.logon(reset=True)
        return client

    async def feed(self, *series: str) -> Feed:
        """An MQTT subscriber to these series, or to all, and to alerts."""
        prefix = self._endpoints["mqtt_prefix"]
        feed = Feed(self.mqtt_url, *series, prefix=prefix, timeout=self.timeout)
        feed._sync = self.sync
        self._feeds.append(feed)
        return await feed.__aenter__()

    async def call(self, method: str, path: str, body: object = None) -> Any:
        """Any call of the control API. Returns its JSON, or its text if it has none."""
        content = None if body is None else json.dumps(body, default=_decimal)
        try:
            reply = await self._http.request(method, path, content=content)
        except httpx.RequestError as error:
            why = "nothing is listening" if isinstance(error, httpx.ConnectError) else "no answer"
            raise ExchangeError(f"cannot reach the exchange at {self.url}: {why}") from error
        answer: Any = reply.text
        if "json" in reply.headers.get("content-type", ""):
            with suppress(ValueError):
                answer = reply.json()
        if reply.status_code >= 300:
            detail = answer.get("detail", answer) if isinstance(answer, dict) else reply.text[:300]
            raise ControlError(f"{method} {path}", reply.status_code, str(detail))
        return answer

    async def sync(self) -> None:
        """Waits until all that the exchange has received is carried out, and its effects sent."""
        await self._json("POST", "/sync")

    async def settle(self) -> None:
        """Brings `received` of every client, and the lists of every feed, up to date."""
        for client in self._clients:
            await client._barrier()
        await self.sync()
        for client in self._clients:
            await client._barrier()
            client._check()
        for feed in self._feeds:
            if not feed._failure:
                await feed._barrier()

    async def reset(self, *, seed: bool = False) -> None:
        """Empties the market and restores what was configured. `seed` reloads the chain."""
        await self._json("POST", "/reset", {"seed": seed})

    async def away(
        self,
        venue: str,
        series: str,
        bid: Price | None = None,
        ask: Price | None = None,
        size: int = 10,
        *,
        bid_size: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        """Sets an away exchange's quote. A side with no price is empty."""
        body: Json = {}
        for side, price, own in ("bid", bid, bid_size), ("ask", ask, ask_size):
            if price is not None:
                body |= {side: exact(price), f"{side}_size": size if own is None else own}
        await self._json("PUT", _path("away", venue, "quotes", series), body)

    async def venue(
        self, venue: str, mode: Mode | None = None, *, latency_ms: int | None = None
    ) -> Json:
        """Sets how an away exchange answers routes, and after how long."""
        body = {"mode": mode, "latency_ms": latency_ms}
        return await self._json("PATCH", _path("away", venue), body)

    async def routes(self, venue: str) -> list[Json]:
        """The orders that an away exchange has been sent since the last reset."""
        return list(await self.call("GET", _path("away", venue, "orders")))

    async def settings(self) -> Json:
        return await self._json("GET", "/settings")

    async def configure(
        self, *, effective: Literal["now", "next_day"] = "now", **changes: object
    ) -> Json:
        """Changes trading settings, such as `profile="ise"` or `max_spread="1.00"`."""
        return await self._json("PATCH", f"/settings?effective={effective}", changes)

    async def advance(self, ms: int) -> None:
        """Moves the manual clock, firing the timers that fall due."""
        await self._json("POST", "/clock/advance", {"ms": ms})

    async def halt(self, root: str) -> None:
        await self._json("POST", _path("roots", root, "halt"))

    async def resume(self, root: str) -> None:
        await self._json("POST", _path("roots", root, "resume"))

    async def end_of_day(self) -> None:
        await self._json("POST", "/end-of-day")

    async def firm(self, firm: str, **options: object) -> Json:
        """A firm's state, after changing any options given, such as `cancel_on_disconnect=True`."""
        return await self._json(
            "PATCH" if options else "GET", _path("firms", firm), options or None
        )

    async def fault(self, firm: str, **faults: object) -> Json:
        """Makes the exchange misbehave toward a firm, as with `skip=3` or `disconnect=True`."""
        return await self._json("POST", _path("firms", firm, "faults"), faults)

    async def book(self, series: str) -> Json:
        return await self._json("GET", _path("books", series))

    async def explain(self, cl_ord_id: str, firm: str | None = None) -> list[Json]:
        """Why an order did what it did. One entry for each firm that used this ClOrdID today."""
        query = f"?firm={quote(firm, safe='')}" if firm else ""
        return list(await self.call("GET", _path("explain", cl_ord_id) + query))

    async def orders(
        self,
        firm: str | None = None,
        series: str | None = None,
        *,
        status: str = "open",
        limit: int | None = None,
    ) -> list[Json]:
        """Newest first. `status` is `open`, `all`, or one such as `filled`."""
        query = _query(
            firm=firm, series=series, status=status, limit=_ALL if limit is None else limit
        )
        return list(await self.call("GET", f"/orders{query}"))

    async def order(self, order_id: int | str) -> Json:
        """An order by its OrderID(37), with each of its steps."""
        return await self._json("GET", _path("orders", str(order_id)))

    async def trades(self, firm: str | None = None, series: str | None = None) -> list[Json]:
        """Today's executions, oldest first. A trade here has one for each side."""
        return list(await self.call("GET", f"/trades{_query(firm=firm, series=series)}"))

    async def fill(
        self, order_id: int | str, size: int | None = None, price: Price | None = None
    ) -> Json:
        """The house fills a resting order: by default all of it, where it rests."""
        body = {"size": size, "price": None if price is None else exact(price)}
        return await self._json("POST", _path("orders", str(order_id), "fill"), body)

    async def cancel(self, order_id: int | str) -> Json:
        """An unsolicited cancel, with the code OPERATOR."""
        return await self._json("POST", _path("orders", str(order_id), "cancel"))

    async def bust(self, exec_id: int | str) -> Json:
        """Cancels the trade with this ExecID(17), for both of its firms."""
        return await self._json("POST", _path("trades", str(exec_id), "bust"))

    async def correct(
        self, exec_id: int | str, price: Price | None = None, size: int | None = None
    ) -> Json:
        """Changes a trade's price, or lowers its size, for both of its firms."""
        body = {"size": size, "price": None if price is None else exact(price)}
        return await self._json("POST", _path("trades", str(exec_id), "correct"), body)

    async def _json(self, method: str, path: str, body: object = None) -> Json:
        if not isinstance(answer := await self.call(method, path, body), dict):
            raise ExchangeError(f"{self.url} is not an Atrex exchange")
        return answer


async def _resolves(host: str) -> bool:
    try:
        await asyncio.get_running_loop().getaddrinfo(host, None)
    except OSError:
        return False
    return True


def _path(*parts: str) -> str:
    # A dot is escaped too, or a name of dots would be taken for a step up the path.
    return "".join(f"/{quote(part, safe='').replace('.', '%2E')}" for part in parts)


def _query(**values: object) -> str:
    return f"?{urlencode({name: value for name, value in values.items() if value is not None})}"


def _decimal(value: object) -> str | None:
    if not isinstance(value, Decimal):
        raise TypeError(f"{value!r} cannot be sent as JSON")
    return exact(value)
