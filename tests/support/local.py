"""Programs, ports and waiting, for tests that run servers on this machine."""

import asyncio
import inspect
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


def environment(**variables):
    """The caller's own ATREX_ variables are about some other exchange."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("ATREX_")}
    return inherited | {"PATH": PATH} | variables


def eventually(condition, what="the condition"):
    """Waits until the function returns something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


async def eventually_async(condition, what="the condition"):
    """The same, with the test's loop running. The function may be a coroutine function."""
    deadline = time.monotonic() + PATIENCE
    while not (result := await found if inspect.isawaitable(found := condition()) else found):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        await asyncio.sleep(0.02)
    return result


async def health(exchange):
    async with httpx.AsyncClient(trust_env=False, verify=False, timeout=PATIENCE) as http:
        return await http.get(f"{exchange.url}/health")


async def until_down(exchange, *names):
    """Waits until /health names just these, and returns its reasons."""

    async def reached():
        reply = await health(exchange)
        return set(reply.json()["down"]) == set(names) and reply

    reply = await eventually_async(reached, f"/health to name just {names}")
    expected = (503, "down") if names else (200, "ok")
    assert (reply.status_code, reply.json()["status"]) == expected
    return reply.json()["down"]


def fills(reports):
    return [(each["LastMkt"], int(each[32]), each[31]) for each in reports if "LastMkt" in each]
