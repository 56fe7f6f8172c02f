"""Programs, ports and waiting, for tests that run several servers on this machine."""

import asyncio
import os
import random
import shutil
import socket
import sysconfig
import time
from contextlib import suppress

import httpx
import pytest

PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"])
PATIENCE = 90
_PACKAGES = {"mosquitto_sub": "mosquitto-clients", "mosquitto_passwd": "mosquitto"}
# Below the ports that the system hands out, so that one stays free while its server is down.
_PORTS = iter(random.SystemRandom().sample(range(20_000, 32_000), 2000))


def program(name):
    """Its path. Skips the test if it is not installed."""
    if found := shutil.which(name, path=PATH):
        return found
    pytest.skip(f"{name} is not installed: apt-get install {_PACKAGES.get(name, name)}")


def free_port():
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise OSError("no port is free")


def environment():
    """The caller's own ATREX_ variables are about some other exchange."""
    return {k: v for k, v in os.environ.items() if not k.startswith("ATREX_")} | {"PATH": PATH}


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


async def health(exchange):
    async with httpx.AsyncClient(trust_env=False, verify=False, timeout=PATIENCE) as http:
        return await http.get(f"{exchange.url}/health")


async def until_down(exchange, *names):
    """Waits until /health names just these, and returns its reasons."""
    deadline = time.monotonic() + PATIENCE
    while True:
        reply = await health(exchange)
        if set(down := reply.json()["down"]) == set(names):
            expected = (503, "down") if names else (200, "ok")
            assert (reply.status_code, reply.json()["status"]) == expected
            return down
        assert time.monotonic() < deadline, f"{down} is down, not {names}"
        await asyncio.sleep(0.05)


def fills(reports):
    return [(each["LastMkt"], int(each[32]), each[31]) for each in reports if "LastMkt" in each]
