"""Reading and playing scenarios in this process."""

from atrex.certify.play import run
from atrex.certify.play.exchange import TestExchange
from atrex.certify.scenario import loader
from atrex.settings import load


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
