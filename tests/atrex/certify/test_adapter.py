"""An adapter that misbehaves is a clear failure, and leaves no process behind."""

import asyncio
import shlex
import sys

import psutil
import pytest

from atrex.certify.client import views
from atrex.certify.client.adapter import Adapter, DeclinedError
from atrex.certify.results import FailedError, SkippedError
from tests.support.local import PATIENCE, eventually_async

STATE = {"do": "state", "id": "O1"}


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("command", "why"),
    [
        ("read x; exit 3", "exited with status 3 before answering `state`"),
        ("read x; sleep 600 & exit 0", "exited with status 0 before answering"),
        ("read x; kill -9 $$", "was killed by signal 9"),
        ("no-such-adapter", "exited with status 127"),
        ("read x; echo Starting up; cat", "answered `state` with `Starting up`, which is not a"),
        ("read x; echo '[1]'; cat", "with `[1]`, which is not a JSON object"),
        (r"read x; printf '\377\n'; cat", "which is not a JSON object"),
        ("read x; yes | tr -d '\\n'", "y…`, and no end of line"),
        (r"read x; printf '{}\n{}\n'; cat", "printed `{}` unasked"),
    ],
)
async def test_one_that_dies_or_prints_rubbish_is_asked_nothing_more(command, why):
    async def ask_twice():
        for _ in range(2):
            await adapter.ask(STATE, PATIENCE)

    async with Adapter(command) as adapter:
        with pytest.raises(FailedError) as raised:
            await ask_twice()
        assert why in raised.value.why == adapter.failure


async def test_answers_may_come_as_windows_writes_them_and_may_decline():
    lines = r"\357\273\277{}\r\n", r'\n{"error": "no"}\n', r'{"unsupported": true}\n', r"{}\n"
    async with Adapter("".join(f"read x; printf '{each}'; " for each in lines) + "cat") as adapter:
        assert await adapter.ask(STATE, PATIENCE) == {}
        with pytest.raises(DeclinedError, match="an error: no"):
            await adapter.ask(STATE, PATIENCE)
        with pytest.raises(SkippedError, match="does not support `order` with 59"):
            await adapter.ask({"do": "order", "tags": {"59": "3"}}, PATIENCE)
        assert await adapter.ask(STATE, PATIENCE) == {}


async def test_one_that_hangs_is_ended_with_all_that_it_started(monkeypatch):
    monkeypatch.setattr("atrex.certify.client.adapter._GRACE", 0.1)
    apart = f"{sys.executable} -c 'import os, time; os.setsid(); time.sleep(600)'"
    command = f"""trap '' TERM; read x; sleep 600 & a=$!; {apart} & b=$!
        yes noise | head -c 1000000 >&2; echo "{{\\"pids\\": [$$, $a, $b]}}"; wait"""
    async with Adapter(command) as adapter:
        pids = (await adapter.ask(STATE, PATIENCE))["pids"]
        with pytest.raises(FailedError, match=r"did not answer `state` within 0\.2 seconds"):
            await adapter.ask(STATE, 0.2)
        assert all(map(is_running, pids))
        assert 1000 < len(adapter.take_stderr()) < 20_000
    await eventually_async(lambda: not any(map(is_running, pids)), "its processes to end")


async def test_a_daemon_is_ended_though_its_parent_has_gone():
    daemon = "subprocess.Popen(['sleep', '600'], start_new_session=True, stdout=2)"
    script = f"import json, subprocess; input(); print(json.dumps(dict(pid={daemon}.pid)))"
    async with Adapter(shlex.join([sys.executable, "-c", script])) as adapter:
        pid = (await adapter.ask(STATE, PATIENCE))["pid"]
        with pytest.raises(FailedError, match="exited with status 0"):
            await adapter.ask(STATE, PATIENCE)
        assert is_running(pid)
    await eventually_async(lambda: not is_running(pid), "the daemon to end")


async def test_it_ends_even_if_the_certifier_is_killed():
    script = """
import asyncio
from atrex.certify.client.adapter import Adapter

async def main():
    async with Adapter('read x; echo "{\\\\"pid\\\\": $$}"; exec sleep 600') as adapter:
        print((await adapter.ask({"do": "state"}, 600))["pid"], flush=True)
        await asyncio.sleep(600)

asyncio.run(main())
"""
    owner = await asyncio.create_subprocess_exec(
        sys.executable, "-c", script, stdout=asyncio.subprocess.PIPE
    )
    pid = int(await owner.stdout.readline())
    owner.kill()
    await owner.wait()
    await eventually_async(lambda: not is_running(pid), "the adapter to end")


POSTED = {"status": "partial", "filled": 3, "leaves": 7, "average_price": "1.006667"}
POSTED |= {"resting_at": "1.05", "limit": "1.20"}
RIGHT = {"status": "open", "cum_qty": 3, "leaves_qty": 7, "avg_px": "1.0067", "price": "1.050"}


@pytest.mark.parametrize(
    ("change", "wrong"),
    [
        ({}, []),
        ({"avg_px": "1.00666666667", "cum_qty": "3"}, []),
        ({"avg_px": "1.0066"}, ["avg_px"]),
        ({"avg_px": "1.006767"}, ["avg_px"]),
        ({"avg_px": None}, ["avg_px"]),
        ({"avg_px": "NaN", "price": "1e999999999"}, ["avg_px", "price"]),
        ({"price": "1.20"}, ["price"]),
        ({"price": None, "cum_qty": [3], "status": {}}, ["status", "cum_qty", "price"]),
    ],
)
def test_the_views_are_compared_as_numbers_and_avg_px_to_four_places(change, wrong):
    rows = views.compare(POSTED, ["1.20", "1.05"], RIGHT | change)
    assert [row.what for row in rows if not row.good] == wrong


def test_a_closed_order_has_no_price_to_compare_and_zero_is_no_average():
    state = {"status": "rejected", "cum_qty": 0, "leaves_qty": 0, "avg_px": "0.00", "price": "9"}
    assert all(row.good for row in views.compare(views.REJECTED, [], state))
