"""Finding a running exchange from the settings that `serve` reads."""

import asyncio
import json
import signal
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

from atrex.cli.display import plain
from atrex.network import authority, reachable
from atrex.serve import access
from atrex.settings import Settings, load
from atrex.testing import ControlError, Exchange, ExchangeError
from atrex.text import InputError

T = TypeVar("T")


@dataclass
class Endpoints:
    """Where a running exchange listens."""

    settings: Settings
    host: str
    fix_port: int
    http_port: int
    mqtt_port: int

    @property
    def mqtt_url(self) -> str:
        if self.settings.mqtt_url:
            return self.settings.mqtt_url.get_secret_value()
        return f"mqtt://{authority(self.host, self.mqtt_port)}"

    def control(self, timeout: float = 30.0) -> Exchange:
        url, token = authority(self.host, self.http_port), access.known_token(self.settings)
        return Exchange(f"http://{url}", token, fix_port=self.fix_port, timeout=timeout)


def find(flags: dict[str, Any]) -> Endpoints:
    """A running exchange lists its ports in its data folder. A listed port is used where the
    settings say 0, and, when --data-dir is given, wherever no flag names that port.
    """
    given = {name: value for name, value in flags.items() if name in Settings.model_fields}
    settings = load(flags["config"], given)
    ports = {name: getattr(settings, name) for name in ("fix_port", "http_port", "mqtt_port")}
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads((settings.data_dir / "endpoints.json").read_text())
        listed["mqtt_port"] = urlsplit(listed["mqtt_url"]).port
        for name, port in ports.items():
            if not port or (flags["data_dir"] and flags[name] is None):
                ports[name] = int(listed[name])
    return Endpoints(settings, reachable(settings.host), **ports)


def run(work: Coroutine[Any, Any, T], flag: str) -> T | None:
    """Returns None if a signal ended it. `flag` is what to change if nothing is listening."""

    async def until_signalled() -> T | None:
        task = asyncio.create_task(work)
        for each in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            asyncio.get_running_loop().add_signal_handler(each, task.cancel)
        with suppress(asyncio.CancelledError):
            return await task
        return None

    try:
        return asyncio.run(until_signalled())
    except ControlError as error:
        if error.status == 401:
            remedy = "set ATREX_CONTROL_TOKEN, or give its --data-dir"
            raise InputError(f"the exchange wants its control token; {remedy}") from None
        raise InputError(plain(error.detail)) from None
    except ExchangeError as error:
        absent = flag and str(error).startswith("cannot ")
        remedy = f"; start `atrex serve`, or say where it is with --host and {flag}"
        raise InputError(plain(str(error)) + (remedy if absent else "")) from None
    except UnicodeError:
        raise InputError("an argument or a host name is not valid text") from None
