"""The test client itself: it must neither miss a message nor let a wrong one pass."""

import asyncio
import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from atrex.testing import Exchange, ExchangeError, LogonError, Message, dictionary
from gateway.fix.codec.tags import NAMES
from gateway.fix.dialect import spreads
from gateway.fix.dialect.unsupported import ORDER_TAGS, QUOTE_TAGS
from tests.support.local import eventually_async
from tests.support.shorthand import S, told, values


@pytest.mark.parametrize(
    "fault",
    [{"skip": 3}, {"corrupt_checksums": 2}, {"delay_ms": 150}, {"ignore_test_requests": True}],
    ids=str,
)
async def test_settling_returns_each_report_once_whatever_the_fault(atrex, firm, fault):
    await atrex.away("AWAY1", S, None, "1.00")
    await atrex.fault("FIRM", **fault)
    assert told(await firm.buy(1, S, "1.00")) == ["new", "1@1.00 AWAY1"]
    assert await firm.settle() == []
    asked = [each for each in firm.transcript if each.type == "2" and each.sent]
    assert bool(asked) == ("skip" in fault or "corrupt_checksums" in fault)


async def test_a_duplicate_is_in_the_transcript_and_is_not_delivered(atrex, firm):
    await firm.buy(1, S, "1.00")
    await atrex.fault("FIRM", duplicate=True)
    assert await firm.settle() == []
    assert [each.get(43) for each in firm.transcript if each.type == "8"] == [None, "Y"]


async def test_an_order_behind_the_clients_own_gap_arrives_once(firm):
    firm.next_out += 5
    assert told(await firm.buy(1, S, "1.00")) == ["new"]
    assert [each.type for each in firm.transcript if not each.sent].count("2") == 1


async def test_it_resends_what_it_sent_on_an_earlier_connection(atrex, firm):
    number = firm.next_out
    await firm.buy(1, S, "1.00", id="A")
    await firm.logout()
    await atrex.fault("FIRM", next_in=number)
    await firm.logon()
    assert await firm.settle() == []
    first, again = (each for each in firm.transcript if each.type == "D")
    assert values(again, 34, 43, 122, 11) == [first[34], "Y", first[52], "A"]


async def test_logging_on_again_keeps_or_resets_the_numbers(firm, maker):
    await firm.buy(2, S, "1.00")
    await firm.logout()
    await maker.sell(1, S, "1.00")
    await firm.logon()
    assert told(await firm.settle()) == ["1@1.00 ATRX"]
    await firm.drop()
    await maker.sell(1, S, "1.00")
    await firm.logon(reset=True)
    assert (firm.next_in, firm.next_out) == (2, 2)
    assert await firm.settle() == []


async def test_a_refused_logon_gives_the_reason_and_can_be_tried_again(atrex, firm, version):
    with pytest.raises(LogonError, match="already logged on"):
        await atrex.client("FIRM", version=version)
    await firm.logout()
    firm.next_out = 1
    with pytest.raises(LogonError, match="MsgSeqNum too low"):
        await firm.logon()
    await firm.logon(reset=True)
    await atrex.fault("FIRM", logout="go home")
    assert [values(each, 35, 58) for each in await firm.settle()] == [["5", "go home"]]
    with pytest.raises(ExchangeError, match="FIRM is not logged on"):
        await firm.buy(1, S, "1.00")


async def test_raw_fields_keep_their_order_and_a_burst_is_all_delivered(firm):
    await firm.send(
        "E", [(66, "L"), (73, 2), (11, "b"), (55, "Y"), (11, "a"), ("PossResend", True)]
    )
    (sent,) = (each for each in firm.transcript if each.type == "E")
    assert "|56=ATREX|97=Y|66=L|73=2|11=b|55=Y|11=a|10=" in str(sent)
    for at in range(500):
        firm.post("D", f"11={at}|55={S}|54=1|38=1|40=2|44=1.00|60=20270104-14:30:00")
    assert [each["ClOrdID"] for each in await firm.settle()] == list(map(str, range(500)))


async def test_mistakes_are_named_before_anything_is_sent(atrex):
    firm = await atrex.client()
    with pytest.raises(TypeError, match="float"):
        await firm.buy(1, S, 1.1)
    with pytest.raises(TypeError, match="float"):
        await atrex.away("AWAY1", S, 1.1)
    with pytest.raises(TypeError, match="'time_in_force' is not one of"):
        await firm.buy(1, S, time_in_force="IOC")
    with pytest.raises(ValueError, match="no tag is named 'Pryce'"):
        await firm.send("D", {"Pryce": "1"})
    with pytest.raises(ValueError, match="tag 34"):
        await firm.send("D", "34=9")
    with pytest.raises(ValueError, match=r"4\.2, 4\.4 or 5\.0"):
        await atrex.client(version="4.3")
    with pytest.raises(ExchangeError, match=r"waited 0\.01 seconds"):
        await firm.receive(0.01)
    assert [each.type for each in firm.transcript] == ["A", "A"]


async def test_a_message_that_fails_the_dictionary_is_an_error(atrex, tmp_path, monkeypatch):
    text = dictionary.path("4.4").read_text()
    (tmp_path / "ATREX44.xml").write_text(text.replace('<field name="AvgPx" required="Y"/>', ""))
    dictionary.dictionary("FIX.4.2"), dictionary.dictionary("FIX.4.4")
    monkeypatch.setattr(dictionary, "_CONFIG", tmp_path)
    firm = await atrex.client()
    with pytest.raises(ExchangeError, match=r"QuickFIX rejected .* tag 6,"):
        await firm.buy(1, S, "1.00")


async def test_a_running_exchange_is_reached_by_its_url(atrex):
    async with Exchange(atrex.url) as other:
        feed = await other.feed()
        await (await other.client("A/B é")).buy(1, S, "1.00", id="../x y")
        assert (await feed.receive()).data["bid"] == "1.00"
        assert (await other.explain("../x y", "A/B é"))[0]["leaves"] == 1
    assert not (await atrex.firm("A/B é"))["logged_on"]


def test_the_dictionaries_have_every_tag_that_the_exchange_uses():
    known = {tag for each in dictionary.VERSIONS for tag in dictionary.dictionary(each).names}
    only_redacted = {91, 925}
    only_rejected = set(map(int, {*ORDER_TAGS, *QUOTE_TAGS, *spreads._UNSUPPORTED}))
    assert set(map(int, NAMES)) - only_redacted - only_rejected <= known


def test_a_message_hides_passwords_and_names_its_fields():
    message = Message.parse(b"8=FIX.4.2\x0135=8\x0139=1\x01554=secret\x0158=HALTED: so\x01")
    assert "secret" not in repr(message)
    assert (message.name(32), message.meaning(39)) == ("LastShares", "partially filled")
    assert (message.code, message.meaning("MsgType")) == ("HALTED", "ExecutionReport")
    with pytest.raises(KeyError, match=r"ClOrdID\(11\) not found"):
        message[11]


async def test_a_private_exchange_ends_when_its_owner_is_killed(tmp_path):
    script = (
        "from atrex.testing import Process as P; p = P(); p.start(); print(p.data_dir); input()"
    )
    owner = await asyncio.create_subprocess_exec(
        *(sys.executable, "-u", "-c", script),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    running = Path((await owner.stdout.readline()).decode().strip(), "endpoints.json").exists
    assert running()
    owner.kill()
    await owner.wait()
    await eventually_async(lambda: not running(), "the exchange to end")


@pytest.mark.slow
async def test_a_feed_settles_on_a_broker_that_lets_only_the_exchange_publish():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        plan = json.dumps([listener.fileno(), "pw", False, "json"]).encode()
        broker = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "atrex.serve.child_main", "broker"),
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
        )
        url = f"mqtt://atrex:pw@127.0.0.1:{listener.getsockname()[1]}"
    try:
        broker.stdin.write(plan + b"\n")
        async with Exchange.private("--mqtt-url", url) as exchange:
            feed = await exchange.feed(S)
            await (await exchange.client()).buy(1, S, "0.01")
            events = await feed.settle() or [await feed.receive()]  # a lull is only a sign
            assert [each.data["bid"] for each in events] == ["0.01"]
    finally:
        broker.stdin.close()
        await broker.wait()


async def test_a_cancel_names_the_order_that_has_the_id_now(atrex):
    client = await atrex.client()
    await client.buy(1, "XYZ270115C00050000", "1.00", id="A")
    await atrex.reset()
    await client.sell(1, "XYZ270115P00050000", "1.00", id="A")
    await client.buy(1, "SPY270115C00050000", "1.00", id="A")
    (report,) = await client.cancel("A")
    assert (report.type, report[150], report[55]) == ("8", "4", "XYZ270115P00050000")
