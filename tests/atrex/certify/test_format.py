import json
import re
from contextlib import suppress

import jsonschema
import pytest
import yaml

from atrex.certify.play import run
from atrex.certify.scenario import schema
from atrex.certify.scenario.loader import PACK, load
from atrex.text import InputError
from tests.atrex.certify.support import read
from tests.support.paths import ROOT

STEP = "name: x\nsteps:\n  - "
EXPECT = f"{STEP}send: B1 buy 1 @ 1\n    expect: "


def sent(scenario, step=0):
    return scenario.steps[step].actions[0].fields


def test_scalars_stay_text(tmp_path):
    text = """
name: NO
tags: [no, 1.10, 010, null, 2027-01-04]
firms: [NO, 007]
examples:
  - {id: 010, price: 1.10}
steps:
  - send: $id buy 010 @ $price Account=NO
  - settings: {max_spread: 0.30, max_iterations: 010}
"""
    (found,) = read(tmp_path, text)
    assert (found.name, found.given.firms) == ("NO", ["NO", "007"])
    assert found.tags == ["no", "1.10", "010", "null", "2027-01-04"]
    assert {("11", "010"), ("38", "010"), ("44", "1.10"), ("1", "NO")} <= set(sent(found))
    assert found.steps[1].actions[0].body == {"max_spread": "0.30", "max_iterations": 10}


@pytest.mark.parametrize(("version", "tag"), [("4.2", "76"), ("4.4", "847")])
def test_words_become_tags(tmp_path, version, tag):
    line = 'B1 SELL 5 at market gtc ISO AON srch non-customer skip-flash Text="a ""b""" 21='
    (found,) = read(tmp_path, f"{STEP}send: {line}", version)
    assert "|".join(map("=".join, sent(found))) == (
        f"35=D|11=B1|55={schema.SERIES}|54=2|60=$now|38=5|40=1|59=1|18=f G|{tag}=SRCH|204=1|9002=Y"
        '|58=a "b"'
    )


def test_a_log_line_keeps_its_order_and_spaces_and_loses_its_envelope(tmp_path):
    line = "8=FIX.4.4|9=5|35=D|34=9|49=A|56=B|55=XYZ   270115C00050000|79=x|79=y|10=001|"
    (found,) = read(tmp_path, f"{STEP}send: {line}")
    assert sent(found) == [("35", "D"), ("55", "XYZ   270115C00050000"), ("79", "x"), ("79", "y")]


def test_a_change_takes_the_terms_of_its_order(tmp_path):
    order = "{send: S1 sell 5 @ 1.00 GTC, series: SPY270115P00500000}"
    (found,) = read(tmp_path, f"{STEP}{order}\n  - send: replace S1 with 4 @ 1.01")
    wanted = {"35": "G", "41": "S1", "54": "2", "59": "1", "55": "SPY270115P00500000", "38": "4"}
    assert wanted.items() <= dict(sent(found, 1)).items()


def test_rows_that_share_a_name_are_told_apart(tmp_path):
    text = "name: x\nexamples: [{n: 1}, {n: 2}]\nsteps:\n  - send: buy ${n}0 @ 1"
    found = [(each.name, dict(sent(each))["38"]) for each in read(tmp_path, text)]
    assert found == [("x [n=1]", "10"), ("x [n=2]", "20")]


MISTAKES = [
    (f"{STEP}send: buy 1 @ 1\n    expct: accepted", 4, "expct: unknown key; did you mean expect?"),
    (f"{STEP}send: buy 1 @ 1\n    send: buy 2 @ 1", 4, "send: it is already given on line 3"),
    (f"{STEP}halt: XYZ\nname: y", 4, "a new scenario starts with `---`"),
    (f"{STEP}send: buy 1 @ 1\n    advance: 1 s", 4, "this step already has `send`"),
    (f"{STEP}send: buy 1 @ 1\n  - expect: accepted", 4, "belongs in the step that causes it"),
    (f"{STEP}send: buy 1 @ 1\n    expect:\n      - accepted\n      - fil 1 @ 1", 6, "mean fill?"),
    (f"{STEP}send: B1 buy 1 @ 1\n    expect: B1 acepted", 4, "did you mean accepted?"),
    (f"{STEP}send: B1 buy 1 @ 1\n    expect: B2 accepted", 4, "nothing has been sent as B2"),
    (f"{STEP}send: buy 1 @ 1\n    expect:", 4, "expect: the value is missing"),
    (f"{STEP}send: buy 1 @ 1\n    expect: {{BOB: accepted}}", 4, "BOB is not in the scenario's"),
    (f"{STEP}send: buy 1 @ 1\n    expect: accepted LeafsQty=1", 4, "did you mean LeavesQty?"),
    (f"{STEP}send: buy 1 @ 1\n    expect: fill 1 @ 1.005", 4, "`1.005` is not a price"),
    (f"{STEP}send: buy 1 @ 1\n    quote: 1 @ 1 x none Price=2", 4, "a tag is not expected"),
    (f"{EXPECT}rejected ExecType=0", 4, "ExecType(150)=0 contradicts the words, which mean 8"),
    (f"{EXPECT}fill 99 @ 1.10 LastQty=5", 4, "LastQty(32)=5 contradicts"),
    (f"{EXPECT}fill 5 @ 1.10 LastPx=2*", 4, "LastPx(31)=2* contradicts"),
    (f"{EXPECT}fill on AWAY1 LastMkt=ATRX", 4, "LastMkt(30)=ATRX contradicts"),
    (f"{EXPECT}rejected HALTED Text=", 4, "Text(58)= contradicts"),
    (f"{EXPECT}accepted 35=3", 4, "MsgType(35)=3 contradicts"),
    (f"{EXPECT}B1 accepted ClOrdID=B2", 4, "ClOrdID(11)=B2 contradicts"),
    (f"{EXPECT}restated @ 1.05 Price=1.06", 4, "Price(44)=1.06 contradicts"),
    (f"{EXPECT}accepted\n    routed: AWAY1 buy 5 @ 1 OrderQty=1", 5, "OrderQty(38)=1 contradicts"),
    (f"{EXPECT}accepted\n    wire: received fill ExecType=0", 5, "ExecType(150)=0 contradicts"),
    (f"{EXPECT}accepted Text= Text->why", 4, "both absent and captured"),
    (f"{EXPECT}accepted OrderID->a ExecID->a", 4, "$a is captured twice"),
    (f"{EXPECT}{{CERT: accepted, ANN: nothing}}", 4, "ANN is not in the scenario's"),
    (f"{STEP}halt: XYZ\n    firm: ''", 4, "is not in the scenario's `firms`; the choices are"),
    (f"{STEP}halt: XYZ\n    flash: buy 1 OrderID->a", 4, "captured with no tag"),
    (f"{STEP}send: buy 1 @ 1,05", 3, "`1,05` is not a price"),
    (f"{STEP}send: buy 1 @ 1 IOC GTC", 3, "`GTC` contradicts"),
    (f"{STEP}send: buy 1 @ 1 OrderID=$order", 3, "$order is no column"),
    (f"{STEP}send: buy 1 @ 1 34=7", 3, "MsgSeqNum(34) is written by the session"),
    (f'{STEP}send: buy 1 @ 1 Text="a', 3, "is not closed"),
    (f"{STEP}send: buy 1 @ 1 Text=\u201ca b\u201d", 3, "should be a straight quote"),
    (f"{STEP}send: 11=A 55=B", 3, "needs MsgType(35)"),
    (f"{STEP}send: ''", 3, "needs MsgType(35)"),
    (f"{STEP}send: [buy 1 @ 1]", 3, "should be one line of text"),
    (f"{STEP}resting: cancel B1", 3, "the choices are buy, sell"),
    (f"{STEP}advance: 250", 3, "a whole number and a unit"),
    (f"{STEP}away: AWAY1 5 @ 2.00 x 5 @ 1.00", 3, "bid is above ask"),
    (f"{STEP}away: AWAY1 hlod", 3, "did you mean hold?"),
    (f"{STEP}settings:\n      profile: ise\n      flash_ms: 5000", 5, "from 1 to 1000"),
    (f"{STEP}settings:\n      max_sprd: 1", 4, "did you mean max_spread?"),
    (f"{STEP}fault: {{skp: 1}}", 3, "did you mean skip?"),
    (f"{STEP}note: only this", 3, "does nothing"),
    (f"{STEP}buy 1 @ 1", 3, "should be keys and values"),
    (f"{STEP}halt: XYZ\nseries: XYZ", 4, "is not an OSI symbol"),
    (f"{STEP}halt: XYZ\nfirms: [A, A]", 4, "each is named once"),
    (f"{STEP}halt: XYZ\nexamples:\n  - {{a: 1}}", 5, "nothing uses $a"),
    (f"{STEP}halt: $a\nexamples:\n  - {{a: X}}\n  - {{b: Y}}", 6, "should be in every row"),
    (f"{STEP}halt: $a\nexamples:\n  - {{a: X}}\n  - {{a: x}}", 3, "with the example on line 6"),
    (f"{STEP}halt: XYZ\n---\nname: y", 5, "steps: is required"),
    ("name: x\nsteps:\n\t- halt: XYZ", 3, "use spaces, not tabs"),
    (f"{STEP}resting: [buy 1 @ 1\n  - halt: XYZ", 3, "not valid YAML"),
    ("name: a: b", 1, "put quotes round"),
    ("- send: buy 1 @ 1", 1, "a scenario starts with `name:`"),
    ("name: x\nsteps: &a [*a]", 2, "nested too deeply"),
]


@pytest.mark.parametrize(("text", "line", "what"), MISTAKES, ids=[each[2] for each in MISTAKES])
def test_a_mistake_names_its_line(tmp_path, text, line, what):
    with pytest.raises(InputError) as raised:
        read(tmp_path, text)
    assert str(raised.value).startswith(f"{tmp_path / 'test.yaml'}:{line}: ")
    assert what in str(raised.value)


def test_mistakes_in_several_files_are_all_shown(tmp_path):
    for name in "a.yaml", "b.YML":
        (tmp_path / name).write_text(f"{STEP}advance: soon")
    with pytest.raises(InputError, match=r"a\.yaml:3: .*\n.*b\.YML:3: "):
        load([tmp_path], "4.4")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    text = "name: café\r\nsteps:\r\n\u00a0 - send:\u00a0buy\u00a01 @ 1.10\t\r\n"
    (tmp_path / "a.yaml").write_bytes(text.encode(encoding))
    (found,) = load([tmp_path], "4.4")
    assert (found.name, dict(sent(found))["44"]) == ("café", "1.10")


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Заявка"), ("shift_jis", "注文"), ("cp850", "café")]
)
def test_a_legacy_code_page_is_warned_of(tmp_path, encoding, name):
    text, warnings = f"steps: [halt: XYZ]\r\nname: {name}\r\n", []
    (file := tmp_path / "a.yaml").write_bytes(text.encode())
    assert (load([file], "4.4", warnings.append)[0].name, warnings) == (name, [])
    file.write_bytes(text.encode(encoding))
    with suppress(InputError):  # the misread text may hold a character that YAML forbids
        load([file], "4.4", warnings.append)
    assert [each.partition(",")[0] for each in warnings] == [f"{file}:2: this is not UTF-8"]


def test_a_path_with_no_scenario_is_misuse_even_beside_others(tmp_path):
    with pytest.raises(InputError, match=r"no \.yaml or \.yml file"):
        load([PACK, tmp_path], "4.4")
    with pytest.raises(InputError, match="it holds no scenario"):
        read(tmp_path, "# nothing yet\n---\n")


def test_filters_take_any_name_and_every_tag():
    pack = load([PACK], "4.4")
    found = run.select(pack, ["HALT CANCELS", "falls"], ["ise", "flash"])
    assert [each.name[:14] for each in found] == ["An NBO that fa", "A halt cancels"]
    for names, tags, what in (
        (["halt", "no such"], [], "--name no such"),
        ([], ["rnage"], "did you mean range?"),
        ([], ["nom", "ise"], "nothing has all of"),
    ):
        with pytest.raises(InputError, match=re.escape(what)):
            run.select(pack, names, tags)


def test_the_published_schema_is_the_models():
    published = json.loads((ROOT / "config/scenario.schema.json").read_text())
    assert published == schema.json_schema(), (
        "run: atrex certify --schema > config/scenario.schema.json"
    )


def test_the_schema_takes_the_pack_as_an_editor_reads_it_and_refuses_mistakes():
    jsonschema.Draft202012Validator.check_schema(schema.json_schema())
    validator = jsonschema.Draft202012Validator(schema.json_schema())
    documents = [each for path in PACK.iterdir() for each in yaml.safe_load_all(path.read_text())]
    assert len(documents) >= 60
    for document in documents:
        validator.validate(document)
    for step in {"expct": "x"}, {"settings": {"profile": "cboe"}}, {"fault": {"skip": "many"}}:
        assert not validator.is_valid({"name": "x", "steps": [step]})
