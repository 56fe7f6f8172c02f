"""The `atrex` fixture. pytest loads this in every project, so it imports nothing until used."""

import sys
from collections.abc import AsyncIterator, Generator, Iterator
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from atrex.testing import Exchange, Process

_LOOP_SCOPES = ("function", "class", "module", "package", "session")
_SHOWN = 40  # of each client's messages, under a failure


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
        pytest.fail("the atrex fixture needs pytest-asyncio: pip install pytest-asyncio", False)
    marker = request.node.get_closest_marker("asyncio")
    scope = marker and marker.kwargs.get("loop_scope")
    try:
        scope = scope or request.config.getini("asyncio_default_test_loop_scope")
    except ValueError:  # an older pytest-asyncio
        scope = None
    # Its sockets must be on the loop that runs the test.
    exchange: Exchange = request.getfixturevalue(f"_atrex_on_{scope or 'function'}_loop")
    return exchange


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

        if not _atrex_process.running:  # the last test stopped it
            _atrex_process.start()
        async with Exchange(_atrex_process) as exchange:
            if (await exchange.call("GET", "/clock"))["clock"] != "manual":
                await exchange.call("PUT", "/clock", {"clock": "manual"})
            await exchange.reset()
            yield exchange

    return pytest_asyncio.fixture(loop_scope=loop_scope)(handle)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: "pytest.Item") -> Generator[None, Any, None]:
    """Shows the FIX messages that led to a failure."""
    report = (yield).get_result()
    if report.failed and report.when == "call":
        for client in getattr(getattr(item, "funcargs", {}).get("atrex"), "_clients", ()):
            shown = [each for each in client.transcript if not each.is_barrier][-_SHOWN:]
            lines = (f"{'->' if each.sent else '<-'} {str(each)!r}" for each in shown)
            report.sections.append((f"FIX messages of {client.firm}", "\n".join(lines)))
