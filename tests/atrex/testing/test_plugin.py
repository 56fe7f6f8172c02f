"""The fixture, as another project meets it."""

import re
import subprocess
import sys

import pytest

import atrex.testing
from tests.support.paths import ROOT

PAGE = ROOT / "docs" / "pytest.md"
TESTS = """
import pytest, pytest_asyncio
import engine, gateway

S = "ABC270115C00050000"

{mark}
async def test_first(atrex):
    assert (engine.OURS, gateway.OURS) == (True, True)
    firm = await atrex.client("SAME", password="pw")
    await firm.buy(1, S, "1.00", id="A")
    await atrex.configure(max_spread="0.10")
    await atrex.call("PUT", "/clock", dict(clock="real"))
    pytest.pid = atrex.process.popen.pid

@pytest.mark.asyncio(loop_scope="session")
async def test_second(atrex):
    assert atrex.process.popen.pid == pytest.pid
    assert (await atrex.book(S))["bids"] == []
    assert (await atrex.settings())["max_spread"] == "5.00"
    assert (await atrex.call("GET", "/clock"))["clock"] == "manual"
    firm = await atrex.client("SAME", password="pw", version="4.2")
    assert (await firm.buy(1, S, "1.00", id="A"))[0][150] == "0"

{mark}
async def test_wrong(atrex):
    firm = await atrex.client()
    assert await firm.buy(1, S, "1.00", id="SHOWN") == []

@pytest_asyncio.fixture
async def maker(atrex):
    return await atrex.client("MAKER")

def test_plain_with_an_async_fixture(atrex, maker):
    assert atrex.fix_port == maker.port

def test_plain_forgets(atrex):
    atrex.halt("ABC")

{mark}
async def test_async_forgets(maker):
    assert maker.sell(1, S, "1.00")

def test_sync_wrong(atrex_sync):
    assert atrex_sync.process.popen.pid == pytest.pid
    assert atrex_sync.client("PLAIN").buy(1, S, "1.00") == []
"""


def run(folder, *flags, **files):
    for name, text in files.items():
        (folder / ".".join(name.rsplit("_", 1))).write_text(text)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *flags]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize(
    ("mode", "mark"),
    [("strict", "@pytest.mark.asyncio"), pytest.param("auto", "", marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_each_test_gets_a_clean_exchange_and_the_page_runs(tmp_path, mode, mark):
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    said = run(
        tmp_path,
        pytest_ini=f"[pytest]\nasyncio_mode = {mode}\natrex_config = own.toml\n",
        own_toml='[roots]\nABC = "penny"\n[firms.SAME]\npassword = "pw"\n',
        engine_py="OURS = True",
        gateway_py="OURS = True",
        test_theirs_py=TESTS.format(mark=mark),
        test_page_py="\n\n".join(examples),
    )
    assert f"4 failed, {3 + ''.join(examples).count('def test_')} passed" in said, said
    assert re.search(r"FIX messages of FIRM.*<- '8=FIX\.4\.4\S*\|11=SHOWN\|", said, re.DOTALL)
    assert "FIX messages of PLAIN" in said
    forgotten = set(re.findall(r"test_theirs\.py:\d+: (\w+)\(\) was never awaited", said))
    assert forgotten == {"halt", "sell"}


@pytest.mark.slow
def test_it_costs_other_projects_nothing_and_needs_no_pytest_asyncio(tmp_path):
    tests = """
import sys

def test_light():
    assert "atrex.pytest_plugin" in sys.modules
    heavy = "atrex.testing quickfix httpx aiomqtt pydantic engine gateway pytest_asyncio"
    assert [name for name in heavy.split() if name in sys.modules] == []

def test_used(atrex):
    pass

def test_plain(atrex_sync):
    assert atrex_sync.settings()["profile"] == "nom"
"""
    said = run(tmp_path, "-p", "no:asyncio", test_theirs_py=tests)
    assert "2 passed, 1 error" in said, said
    assert "the atrex fixture needs pytest-asyncio" in said


def test_the_page_lists_the_whole_public_surface():
    page = PAGE.read_text()
    names = set(atrex.testing.__all__)
    for kind in "Exchange", "Client", "Feed", "Message":
        names |= {name for name in dir(getattr(atrex.testing, kind)) if name[0] != "_"}
    assert [name for name in sorted(names) if not re.search(rf"[`.]{name}\b", page)] == []
