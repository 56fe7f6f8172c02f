"""Running `atrex` as a user does, and playing scenarios in this process."""

import os
import subprocess
import sys

from atrex.certify.play import run
from atrex.certify.play.exchange import TestExchange
from atrex.certify.scenario import loader
from atrex.settings import load

ATREX = [sys.executable, "-P", "-m", "atrex"]


def environment(**more):
    return {k: v for k, v in os.environ.items() if not k.startswith("ATREX_")} | more


def atrex(*arguments, cwd=None, **variables):
    command, env = [*ATREX, *map(str, arguments)], environment(**variables)
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=570)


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
