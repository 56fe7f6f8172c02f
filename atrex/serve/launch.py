"""What a start needs first: the checks, the ports, the data folder and the child processes."""

import secrets
import socket
import ssl
from contextlib import ExitStack
from dataclasses import dataclass

from pydantic import SecretStr

from atrex.away.plan import Plan, VenuePlan
from atrex.network import is_loopback, listen, port_of, reachable
from atrex.serve import access, signals
from atrex.serve.listing import Listing, load_listing
from atrex.serve.supervisor import ChildProcess
from atrex.settings import Settings
from engine.store.journal import Journal
from gateway.mqtt.address import Address
from gateway.validation import Venue

_LOOPBACK = "127.0.0.1"


@dataclass
class Launch:
    """All that is ready before the event loop starts."""

    settings: Settings
    listing: Listing
    journal: Journal
    fix: socket.socket
    http: socket.socket
    broker: Address
    venues: list[Venue]
    children: list[ChildProcess]
    token: str | None
    tls: ssl.SSLContext | None

    def remember_reset(self, seed: bool) -> None:
        """Away exchanges that die and start again must not bring back what a reset cleared."""
        for child in self.children:
            if isinstance(child.plan, Plan):
                child.plan.seeded = seed

    def remember_clock(self, kind: str) -> None:
        """Nor may they drift while the clock is manual."""
        for child in self.children:
            if isinstance(child.plan, Plan):
                child.plan.drift = kind == "real"


def prepare(settings: Settings, stack: ExitStack) -> Launch:
    market, tls, host = load_listing(settings), access.fix_tls(settings), settings.host
    fix = stack.enter_context(listen(host, settings.fix_port, "FIX", "--fix-port"))
    http = stack.enter_context(listen(host, settings.http_port, "HTTP", "--http-port"))
    mqtt = None
    if settings.mqtt_url is None:
        mqtt = stack.enter_context(listen(host, settings.mqtt_port, "MQTT", "--mqtt-port"))
    journal = Journal(settings.data_dir, fsync=settings.fsync, keep=settings.journal_keep)
    token = access.control_token(settings)
    signals.block()
    children: list[ChildProcess] = []
    venues = _start_venues(settings, market, stack, children)
    if mqtt is None:
        assert settings.mqtt_url is not None
        broker = Address.parse(settings.mqtt_url.get_secret_value())
    else:
        password = secrets.token_hex(16)
        broker = Address(reachable(host), port_of(mqtt), "atrex", password)
        plan = mqtt.fileno(), password, is_loopback(host), settings.log_format
        children.append(ChildProcess("broker", plan, [mqtt.fileno()]))
    for child in children:
        stack.callback(child.stop)
    return Launch(settings, market, journal, fix, http, broker, venues, children, token, tls)


def _start_venues(
    settings: Settings, market: Listing, stack: ExitStack, children: list[ChildProcess]
) -> list[Venue]:
    """Returns every away exchange, the simulated ones with their addresses filled in."""
    if all(venue.port for venue in settings.away):
        return settings.away

    def private() -> socket.socket:
        return stack.enter_context(listen(_LOOPBACK, 0, "an away exchange", "--host"))

    # Their ports are on loopback, but other users share that; only we know this secret.
    secret, control = secrets.token_hex(16), private()
    address = {
        "host": _LOOPBACK,
        "password": SecretStr(secret),
        "control_url": f"http://{_LOOPBACK}:{port_of(control)}",
        "control_token": SecretStr(secret),
    }
    venues, plans = [], []
    for venue in settings.away:
        if venue.port is None:
            listener, quotes = private(), market.quotes[venue.name]
            plans.append(
                VenuePlan(
                    venue.name, listener.fileno(), quotes, venue.mode, venue.latency_ms, secret
                )
            )
            venue = venue.model_copy(update=address | {"port": port_of(listener)})
        venues.append(venue)
    plan = Plan(
        plans,
        market.setup.roots,
        control.fileno(),
        control_token=secret,
        allowed_hosts=[],
        drift=settings.clock == "real",
        random_seed=settings.random_seed,
        log_format=settings.log_format,
    )
    listeners = [control.fileno(), *(each.listener for each in plans)]
    children.append(ChildProcess("away", plan, listeners))
    return venues
