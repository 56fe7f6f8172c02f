"""The fixtures. pytest loads this in every project, so it imports nothing until they are used."""

import sys
from collections.abc import AsyncIterator, Generator, Iterator
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from atrex.testing import Exchange, Process, SyncExchange

_LOOP_SCOPES = ("function", "class", "module", "package", "session")
_SHOWN = 40  # of each client's messages, under a failure
_ADVICE = "So it did nothing. Add `await`; or in a plain `def` test, use the atrex_sync fixture."


def pytest_addoption(parser: "pytest.Parser") -> None:
    parser.addini("atrex_config", "a settings file for the `atrex` fixture's exchange")


def pytest_configure(config: "pytest.Config") -> None:
    if "pytest_asyncio.plugin" in sys.modules:
        handles = {f"_atrex_on_{scope}_loop": _handle(scope) for scope in _LOOP_SCOPES}
        plugin = ModuleType("atrex-handles")
        vars(plugin).update(handles)
        config.pluginmanager.register(plugin)


@pytest.fixture
def atrex(request: "pytest.FixtureRequest") -> "Exchange":
    """A private Atrex exchange on the manual clock, with an empty market: see `atrex.testing`.

    One process serves the session. It is reset before each test, and the test's clients and
    feeds are closed after it.
    """
    if not request.config.pluginmanager.has_plugin("atrex-handles"):
        remedy = "pip install pytest-asyncio, or use atrex_sync"
        pytest.fail(f"the atrex fixture needs pytest-asyncio: {remedy}", False)
    from atrex.testing.unawaited import Unawaited

    marker = request.node.get_closest_marker("asyncio")
    scope = marker and marker.kwargs.get("loop_scope")
    try:
        scope = scope or request.config.getini("asyncio_default_test_loop_scope")
    except ValueError:  # an older pytest-asyncio
        scope = None
    # Its sockets must be on the loop that runs the test.
    exchange: Exchange = request.getfixturevalue(f"_atrex_on_{scope or 'function'}_loop")
    request.node._atrex_calls = calls = Unawaited()
    return calls.follow(exchange)


@pytest.fixture
def atrex_sync(_atrex_process: "Process") -> "Iterator[SyncExchange]":
    """The `atrex` fixture for plain `def` tests: the same methods, with no `await`."""
    from atrex.testing import SyncExchange

    with SyncExchange(_running(_atrex_process)) as exchange:
        exchange._thread.call(_clear, exchange._target)
        yield exchange


@pytest.fixture(scope="session")
def _atrex_process(pytestconfig: "pytest.Config") -> "Iterator[Process]":
    from atrex.testing import Process

    flags = []
    if name := pytestconfig.getini("atrex_config"):
        folder = pytestconfig.inipath.parent if pytestconfig.inipath else pytestconfig.rootpath
        flags = ["--config", str(folder / name)]
    with Process(*flags) as process:
        yield process


def _handle(loop_scope: Any) -> Any:
    import pytest_asyncio

    async def handle(_atrex_process: "Process") -> "AsyncIterator[Exchange]":
        from atrex.testing import Exchange

        async with Exchange(_running(_atrex_process)) as exchange:
            await _clear(exchange)
            yield exchange

    return pytest_asyncio.fixture(loop_scope=loop_scope)(handle)


def _running(process: "Process") -> "Process":
    if not process.running:  # the last test stopped it
        process.start()
    return process


async def _clear(exchange: "Exchange") -> None:
    if (await exchange.call("GET", "/clock"))["clock"] != "manual":
        await exchange.call("PUT", "/clock", {"clock": "manual"})
    await exchange.reset()


def _forgotten(item: "pytest.Item") -> str:
    calls = followed.take() if (followed := getattr(item, "_atrex_calls", None)) else []
    return "\n".join([*calls, _ADVICE]) if calls else ""


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: "pytest.Item") -> None:
    """Reached once the test has passed. It fails after all, if it forgot an `await`."""
    if forgotten := _forgotten(item):
        pytest.fail(forgotten, False)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: "pytest.Item") -> Generator[None, Any, None]:
    """Shows what led to a failure: a forgotten `await`, and the FIX messages."""
    report = (yield).get_result()
    if not (report.failed and report.when == "call"):
        return
    if forgotten := _forgotten(item):
        report.sections.append(("Calls that were not awaited", forgotten))
    fixtures = getattr(item, "funcargs", {})
    for exchange in fixtures.get("atrex"), getattr(fixtures.get("atrex_sync"), "_target", None):
        for client in getattr(exchange, "_clients", ()):
            shown = [each for each in client.transcript if not each.is_barrier][-_SHOWN:]
            lines = (f"{'->' if each.sent else '<-'} {str(each)!r}" for each in shown)
            report.sections.append((f"FIX messages of {client.firm}", "\n".join(lines)))
