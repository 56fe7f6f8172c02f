"""The exchange that a run uses: starting or borrowing it, and giving each scenario a clean one."""

import json
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from typing import Any

from atrex.certify.results import FailedError
from atrex.certify.scenario import schema
from atrex.serve.access import known_token
from atrex.settings import Settings, load
from atrex.testing import Client, Exchange, ExchangeError
from atrex.text import InputError
from engine.model.market import Market
from engine.model.prices import Category
from gateway.validation import Limits, RuleChanges
from gateway.web import views

# What a private exchange takes from the user's settings. Nothing here reaches another process.
_SHARED = {*RuleChanges.model_fields, *Limits.model_fields, "firm_defaults", "firms", "roots"}
_SHARED |= {"chain", "chain_day", "chain_dates", "chain_decimal", "chain_columns"}


@dataclass
class Target:
    """Which exchange to use: the one at `url`, or with no URL a private one."""

    settings: Settings
    url: str | None = None
    fix_host: str | None = None
    fix_port: int | None = None


class TestExchange:
    """The exchange of a run, which is put back to a known state before each scenario."""

    def __init__(self, exchange: Exchange, settings: Settings) -> None:
        self.exchange = exchange
        self.venues: list[str] = []  # those that can be driven, in routing order
        self._firms = {} if exchange.process else settings.firms
        self._defaults = load(environ={})
        self._roots: dict[str, Any] = {}
        # The default of each setting that this exchange is configured with differently.
        self._rules: dict[str, Any] = {}
        self._non_default_venues: list[str] = []
        self._non_default_firms: dict[str, bool] = {}

    async def read_configuration(self) -> None:
        """Notes where the operator's settings, which a reset restores, differ from the defaults."""
        await self._reset()
        own = await self.exchange.settings()
        wanted = views.settings(Market(self._defaults.setup([])))
        wanted["overrides"] = dict.fromkeys(own["overrides"])
        self._rules = {name: value for name, value in wanted.items() if own[name] != value}
        self._roots = await self.exchange.call("GET", "/roots")
        driven = [each for each in await self.exchange.call("GET", "/away") if each["mode"]]
        self.venues = [each["name"] for each in driven]
        self._non_default_venues = [
            e["name"] for e in driven if e["mode"] != "fill" or e["latency_ms"]
        ]

    async def clear(self, firms: Iterable[str], *, defaults: bool = True) -> None:
        await self._reset()
        if not defaults:
            return
        if self._rules:
            await self.exchange.configure(**self._rules)
        for venue in self._non_default_venues:
            await self.exchange.venue(venue, "fill", latency_ms=0)
        options = self._defaults.firm_defaults.model_dump()
        for firm in (*firms, schema.RESTING_FIRM):
            if firm not in self._non_default_firms:
                self._non_default_firms[firm] = (await self.exchange.firm(firm))[
                    "options"
                ] != options
            if self._non_default_firms[firm]:
                await self.exchange.firm(firm, **options)

    def check(self, given: schema.Scenario, roots: Iterable[str], venues: Iterable[str]) -> None:
        """Listings and routing order cannot be changed while an exchange runs."""
        needs, order = dict(given.roots), given.venues
        if given.baseline == "defaults":
            needs = {root: c for root, c in self._defaults.roots.items() if root in roots} | needs
            order = order or [each.name for each in self._defaults.away if each.name in venues]
        for root, category in needs.items():
            if (own := self._roots.get(root, {}).get("category")) != category:
                has = f"lists it as {own}" if own else "does not list it"
                raise FailedError(f"it needs {root} to be {category}, and this exchange {has}")
        if [name for name in self.venues if name in order] != order:
            has = ", ".join(self.venues) or "none"
            raise FailedError(f"it needs {', '.join(order)} in that order; this exchange has {has}")

    def lists(self, root: str) -> bool:
        return root in self._roots

    async def client(self, firm: str, version: str = "4.4", heartbeat: int = 30) -> Client:
        secret = self._firms[firm].password if firm in self._firms else None
        password = secret.get_secret_value() if secret else None
        return await self.exchange.client(
            firm, version=version, password=password, heartbeat=heartbeat
        )

    async def _reset(self) -> None:
        if waiting := (await self.exchange.call("POST", "/reset"))["waiting_for"]:
            raise ExchangeError(f"the exchange cannot reach {', '.join(waiting)}")


@asynccontextmanager
async def open_exchange(
    target: Target, roots: Mapping[str, Category] | None = None, venues: Iterable[str] = ()
) -> AsyncIterator[TestExchange]:
    """A private exchange also lists these roots, and has these away exchanges."""
    async with AsyncExitStack() as stack:
        try:
            if target.url is None:
                flags = "--fix-port", str(target.fix_port or 0)
                settings = _private_settings(target.settings, roots or {}, list(venues))
                private = Exchange.private(*flags, settings=settings)
                exchange = await stack.enter_async_context(private)
            else:
                exchange = await stack.enter_async_context(_running(target, target.url))
                clock = (await exchange.call("GET", "/clock"))["clock"]
                stack.push_async_callback(_restore, exchange, clock)
                await exchange.call("PUT", "/clock", {"clock": "manual"})
            test_exchange = TestExchange(exchange, target.settings)
            await test_exchange.read_configuration()
            yield test_exchange
        except ExchangeError as error:
            remedy = "; set ATREX_CONTROL_TOKEN" if getattr(error, "status", 0) == 401 else ""
            raise InputError(f"{error}{remedy}") from None


def _running(target: Target, url: str) -> Exchange:
    broker = target.settings.mqtt_url
    try:
        return Exchange(
            url,
            known_token(target.settings),
            fix_host=target.fix_host,
            fix_port=target.fix_port,
            mqtt_url=broker.get_secret_value() if broker else None,
        )
    except ValueError as error:
        raise InputError(f"--url: {error}") from None


async def _restore(exchange: Exchange, clock: str) -> None:
    try:
        await exchange.reset(seed=True)
        await exchange.call("PUT", "/clock", {"clock": clock})
    except ExchangeError as error:
        raise InputError(f"the exchange may be left on the manual clock: {error}") from None


def _private_settings(settings: Settings, roots: Mapping[str, Category], venues: list[str]) -> str:
    shared = settings.model_dump(
        mode="json", by_alias=True, include=_SHARED, exclude_unset=True, exclude_none=True
    )
    for firm in shared.get("firms", {}).values():
        firm.pop("password", None)
    shared["roots"] |= roots
    own = {v.name: v.model_dump(include={"name", "mode", "latency_ms"}) for v in settings.away}
    if [name for name in own if name in venues] != (asked := list(dict.fromkeys(venues))):
        for name in asked:
            own[name] = own.pop(name, {"name": name})
    shared |= {"away": list(own.values()), "log_level": "warning"}
    return "".join(f"{key} = {_toml(value)}\n" for key, value in shared.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)
