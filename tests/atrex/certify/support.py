"""Reading and playing scenarios in this process."""

import shlex
import sys
from functools import cache

from atrex.certify.client import run as client_run
from atrex.certify.client.adapter import Adapter
from atrex.certify.client.driven import DrivenClient
from atrex.certify.play import run
from atrex.certify.play.exchange import TestExchange
from atrex.certify.scenario import loader
from atrex.settings import load
from tests.support.local import PATIENCE, eventually_async
from tests.support.paths import ROOT

EXAMPLE = ROOT / "examples/adapter.py"
FAULTY = ROOT / "tests/atrex/certify/faulty_client.py"


def read(folder, text, version="4.4"):
    (folder / "test.yaml").write_text(text, encoding="utf-8")
    return loader.load([folder / "test.yaml"], version)


async def play(exchange, scenarios):
    test_exchange, results = TestExchange(exchange, load(environ={})), []
    await test_exchange.read_configuration()
    await run.play(test_exchange, scenarios, results.append)
    return results


def failures(results):
    return {result.name: result.why for result in results if result.outcome == "failed"}


def adapter(script, *arguments):
    """The shell command that runs this Python file."""
    return shlex.join(map(str, [sys.executable, script, *arguments]))


async def drive(exchange, command, plan, timeout=PATIENCE):
    """Plays what `plan` gives for a FIX version through an adapter, as the firm ACME."""
    test_exchange, results = TestExchange(exchange, load(environ={})), []
    await test_exchange.read_configuration()
    async with Adapter(command) as started:
        client = DrivenClient(test_exchange, "ACME", timeout, started)
        client.logon_timeout = max(client.logon_timeout, 3)  # it has to start first
        await client_run.play(test_exchange, client, cache(plan), results.append)
    await eventually_async(lambda: _is_off(exchange), "ACME to be gone")
    return results


async def _is_off(exchange):
    return not (await exchange.firm("ACME"))["logged_on"]
