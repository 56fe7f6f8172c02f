"""Scenarios played through a user's client."""

import json
from xml.etree import ElementTree

import pytest

from atrex.certify.client import instructions
from atrex.certify.scenario import loader
from tests.atrex.certify.support import FAULTY, adapter, drive, failures, read
from tests.support.command import atrex as run
from tests.support.shorthand import PUT, S

TRADE = """
name: trade
firms: [BUYER, SELLER]
steps:
  - resting: sell 1 @ 1.00
  - send: B1 buy 5 @ 1.01 GTC Account=A7
    expect: [accepted Account=A7 Symbol=$series, fill 1 @ 1.00]
  - send: R1 replace B1 with 6 @ 1.02
    firm: BUYER
    expect: replaced OrigClOrdID=B1
  - send: sell 2 @ 1.02
    firm: SELLER
    expect: {BUYER: R1 fill 2 @ 1.02, SELLER: [accepted, filled]}
  - fault: {duplicate: yes}
    wire: received R1 fill PossDupFlag=Y
  - {send: cancel R1, expect: canceled CumQty=3}
"""
# A step, and the outcome with its reason.
STEPS = {
    "{send: buy 1 @ 1.00, expect: rejected}": "failed ACME should get `rejected`",
    "{send: buy 1 @ 1.00}": "failed ACME got `step1 accepted`, which the step does not expect",
    "{send: buy 0 @ 1.00, expect: rejected BAD_QUANTITY}": "passed",
    "{send: quote 1 @ 1.00 x none}": "skipped an adapter cannot send Quote",
    "{send: buy 1 @ 1.00 OrderQty=}": "skipped an adapter cannot leave out OrderQty(38)",
    "{send: buy 1.5 @ 1.00}": "skipped an adapter cannot send part of a contract",
    "{send: buy 1 @ 1.00 79=A 79=B}": "skipped an adapter cannot send a repeating group",
    "{send: buy 1 @ 1.00 40=4 99=1.00}": "skipped the adapter does not support `stop`",
    "{send: cancel NEVER}": "skipped an adapter can name an order only by its latest",
    "session: drop": "skipped an adapter has no `drop`",
    "fault: {next_in: 2}": "skipped an adapter cannot choose its sequence numbers",
}


def plan(folder, text):
    (folder / "test.yaml").write_text(text)
    return lambda version: loader.load([folder / "test.yaml"], version, client="ACME")


async def test_each_step_is_played_failed_or_listed_as_skipped(atrex, tmp_path):
    text = TRADE + "".join(f"---\nname: '{step}'\nsteps:\n  - {step}\n" for step in STEPS)
    trade, *rest = await drive(atrex, adapter(FAULTY), plan(tmp_path, text))
    assert (trade.outcome, trade.why, trade.firms) == ("passed", "", ["ACME", "SELLER"])
    assert {e.name: f"{e.outcome} {e.why}"[: len(STEPS[e.name])] for e in rest} == STEPS
    asked = [row.words.partition("adapter: ")[2] for row in trade.ladder if "adapter:" in row.words]
    order = {"series": S, "side": "buy", "quantity": 5, "price": "1.01"}
    assert list(map(json.loads, asked[1:])) == [
        {"do": "order", "id": "O1", **order, "tags": {"59": "1", "1": "A7"}},
        {"do": "replace", "id": "O1", "quantity": 6, "price": "1.02"},
        {"do": "cancel", "id": "O1"},
    ]


async def test_the_client_plays_the_firm_of_its_own_name(atrex, tmp_path):
    text = TRADE.replace("SELLER", "ACME")
    (result,) = await drive(atrex, adapter(FAULTY), plan(tmp_path, text))
    assert (result.outcome, result.why) == ("passed", "")
    assert ['"sell"' in row.words for row in result.ladder if "adapter:" in row.words] == [
        False,
        True,
    ]


def test_stops_and_spreads_have_keys_of_their_own(tmp_path):
    def instruction(line):
        (scenario,) = read(tmp_path, f"name: x\nsteps:\n  - send: {line}")
        return instructions.new_order(scenario.steps[0].actions[0].fields)

    assert instruction("sell 2 @ market 40=3 99=0.90") == {
        "do": "stop",
        "series": S,
        "side": "sell",
        "quantity": 2,
        "price": None,
        "stop_price": "0.90",
    }
    legs = f"555=2|600={S}|623=1|624=1|600={PUT}|623=2|624=2"
    assert instruction(
        f"35=AB|11=A|55=XYZ|167=MLEG|{legs}|54=1|38=3|40=2|44=-0.05|59=3|60=$now"
    ) == {
        "do": "spread",
        "side": "buy",
        "quantity": 3,
        "price": "-0.05",
        "tags": {"59": "3"},
        "legs": [
            {"series": S, "side": "buy", "ratio": 1},
            {"series": PUT, "side": "sell", "ratio": 2},
        ],
    }


@pytest.mark.slow
async def test_the_pack_plays_through_a_client(atrex):
    results = await drive(
        atrex,
        adapter(FAULTY, "4.2"),
        lambda version: loader.load([loader.PACK], version, client="ACME"),
    )
    assert failures(results) == {}
    assert sum(each.outcome == "passed" for each in results) > len(results) / 2


@pytest.mark.slow
def test_a_wrong_view_fails_the_command_and_every_report_shows_both(tmp_path):
    (tmp_path / "a.yaml").write_text(TRADE)
    command = f"echo '<b>starting</b>' >&2; {adapter(FAULTY, 'avg_px_is_last_px')}"
    flags = "--junit", "r.xml", "--html", "r.html", "--timeout", "5"
    done = run("certify", "--client", "ACME", "--run", command, "a.yaml", *flags, cwd=tmp_path)
    case = ElementTree.parse(tmp_path / "r.xml").find(".//testcase")
    assert done.returncode == 1
    for text in done.stdout, case.find("failure").text:
        lines = [line.split() for line in text.splitlines()]
        assert ["exchange", "client"] in lines
        assert ["!", "avg_px", "1.013333", "1.02"] in lines
        assert "a.yaml:11: " in text
        assert "fill 2 @ 1.02" in text
    assert case.find("system-err").text == "<b>starting</b>"
    page = (tmp_path / "r.html").read_text()
    assert "<th>Exchange</th><th>Client</th>" in page
    assert "&lt;b&gt;starting" in page


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--strict"], 1)])
def test_a_skip_fails_the_command_only_under_strict(tmp_path, flags, status):
    (tmp_path / "a.yaml").write_text(f"{TRADE}---\nname: y\nsteps: [session: drop]")
    done = run("certify", "--client=ACME", "--run", adapter(FAULTY), tmp_path, *flags)
    assert (done.returncode, "1 passed, 1 skipped" in done.stdout) == (status, True), done.stdout


@pytest.mark.slow
def test_an_adapter_that_dies_fails_the_whole_checklist():
    done = run("certify", "--client=ACME", "--run", "read x; echo oops >&2; exit 7")
    assert (done.returncode, "passed" in done.stdout) == (1, False)
    assert done.stdout.count("exited with status 7 before answering `logon`") == 1
    assert "oops" in done.stdout
