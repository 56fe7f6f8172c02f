"""`atrex away`: one simulated exchange in a process of its own."""

import uvloop
from pydantic import ValidationError

from atrex.away.plan import Plan, VenuePlan
from atrex.away.run import run
from atrex.network import authority, listen, port_of
from atrex.serve import access, logs
from atrex.serve.listing import load_listing
from atrex.serve.signals import stop_signal
from atrex.settings import Settings
from atrex.text import InputError
from gateway.validation import Venue, fault


def serve(settings: Settings, name: str, port: int, control_port: int) -> None:
    """It reads the exchange's own settings, and finds itself in `away` by name."""
    venue = next((each for each in settings.away if each.name == name), None)
    if venue is None:
        try:
            settings.away = [venue := Venue(name=name)]
        except ValidationError as error:
            raise InputError(f"NAME {fault(error.errors()[0])[1]}") from None
    host, token = settings.host, venue.control_token or settings.control_token
    if not (venue.password or access.open_logon(settings)):
        raise InputError(f"on {host}, {name} needs a password under [[away]], or open_logon")
    if not (token or access.is_private(settings) or settings.open_control):
        raise InputError(f"on {host}, {name} needs a control_token, or open_control")
    market = load_listing(settings)
    fix = listen(host, port, "FIX", "--port")
    control = listen(host, control_port, "HTTP", "--control-port")
    ready = (
        f"{name} is ready, with {market.quote_counts[name]} series.\n"
        f"  FIX 4.4  {authority(host, port_of(fix))}\n"
        f"  Control  http://{authority(host, port_of(control))}/away/{name}"
    )
    password = venue.password.get_secret_value() if venue.password else None
    plan = Plan(
        [
            VenuePlan(
                name, fix.detach(), market.quotes[name], venue.mode, venue.latency_ms, password
            )
        ],
        market.setup.roots,
        control.detach(),
        control_token=token.get_secret_value() if token else None,
        allowed_hosts=settings.allowed_hosts,
        drift=settings.clock == "real",
        random_seed=settings.random_seed,
        log_format=settings.log_format,
    )

    async def main() -> None:
        stop = stop_signal()
        logs.show(ready)
        await run(plan, stop)

    logs.configure(settings.log_level, settings.log_format)
    uvloop.run(main())
