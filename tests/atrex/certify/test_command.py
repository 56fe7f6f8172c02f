"""`atrex certify` as users run it: the pack, exit statuses, and a running exchange."""

import json
import os
import re
import signal
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import httpx
import pytest

from atrex import cli
from atrex.certify.scenario import schema
from atrex.certify.scenario.loader import PACK, load
from atrex.testing import Process
from tests.support.command import ATREX, atrex
from tests.support.local import environment
from tests.support.paths import ROOT

pytestmark = pytest.mark.timeout(600)

TOKEN = "a-secret-token"
UNUSUAL = f"""
control_token = "{TOKEN}"
open_logon = false
profile = "ise"
max_spread = "0.50"
tables = "volatile"
overrides.XYZ = [{{ from = "0.00", amount = "0.33" }}]
firm_defaults = {{ strategy = "DNR", restatements = false }}
firms = {{ CERT.password = "a-secret-password", CERT2 = {{}}, CERT-BOOK = {{}} }}
away = [{{name = "AWAY1", mode = "half", latency_ms = 5}}, {{name = "AWAY2"}}, {{name = "AWAY3"}}]
"""
CONFIGURED = """
name: own settings
baseline: configured
steps:
  - resting: [buy 1 @ 1.00, sell 1 @ 1.51]
  - {send: buy 1 @ market, expect: rejected SPREAD_TOO_WIDE}
"""


@pytest.fixture(scope="module")
def running():
    """On the real clock, and configured unlike the defaults in every way that matters."""
    with Process("--clock", "real", settings=UNUSUAL) as process:
        yield process


def assert_given_back(process):
    with httpx.Client(
        base_url=process.url, headers={"Authorization": f"Bearer {TOKEN}"}, trust_env=False
    ) as http:
        assert http.get("/clock").json()["clock"] == "real"
        assert http.get("/settings").json()["max_spread"] == "0.50"
        assert http.get("/away/AWAY1").json()["mode"] == "half"
        assert http.get("/orders").json() == []
        assert len(http.get(f"/books/{schema.SERIES}").json()["away"]) == 3


def test_the_pack_names_its_rules_and_meets_every_reason_code():
    pack = load([PACK], "4.4")
    assert len({(each.file, each.line) for each in pack}) >= 60
    assert len({each.name for each in pack}) == len(pack)
    assert all(each.given.rule and each.tags for each in pack)
    codes = re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs/rules.md").read_text(), re.MULTILINE)
    text = "".join(path.read_text() for path in PACK.iterdir())
    assert len(codes) > 20
    codes.remove("LIMIT_REACHED")  # it takes max_open_orders, which a scenario cannot lower
    assert [code for code in codes if code not in text] == []
    assert f"The pack has {len(pack)} scenarios" in (ROOT / "docs/certification.md").read_text()


@pytest.mark.slow
def test_the_pack_passes_in_fix_42_from_a_wheel_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    (site / "atrex/certify/pack/mark.yaml").write_text("{name: the wheel's, steps: [halt: XYZ]}")
    done = atrex("certify", "--fix", "4.2", "--html", "r.html", cwd=tmp_path, PYTHONPATH=str(site))
    assert done.returncode == 0, done.stdout + done.stderr
    assert "pass the wheel's" in done.stdout
    skips = [bool(each.skipped) for each in load([PACK], "4.2")]
    tally = f"{skips.count(False) + 1} passed, {skips.count(True)} skipped"
    assert tally in (tmp_path / "r.html").read_text()
    printed = atrex("certify", "--schema", cwd=tmp_path, PYTHONPATH=str(site))
    assert json.loads(printed.stdout) == schema.json_schema()


@pytest.mark.slow
def test_the_pack_passes_in_fix_44_on_a_running_exchange_and_gives_it_back(running, tmp_path):
    (own := tmp_path / "own.yaml").write_text(CONFIGURED)
    files = {flag: tmp_path / "new" / flag[2:] for flag in ("--junit", "--html")}
    flags = "--url", running.url, "--config", running.config, *sum(files.items(), ())
    done = atrex("certify", PACK, own, *flags)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "This resets that exchange's market" in done.stdout
    counts = ElementTree.parse(files["--junit"]).getroot().attrib
    assert (counts["tests"], counts["failures"]) == (str(len(load([PACK], "4.4")) + 1), "0")
    assert "a-secret" not in done.stdout + "".join(path.read_text() for path in files.values())
    assert_given_back(running)


@pytest.mark.slow
def test_an_interrupted_run_gives_the_exchange_back_and_leaves_no_report(running, tmp_path):
    (junit := tmp_path / "r.xml").write_text("an earlier run's")
    command = [
        *ATREX,
        "certify",
        "--url",
        running.url,
        "--config",
        running.config,
        "--junit",
        junit,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment()) as child:
        next(line for line in child.stdout if " pass " in line)
        child.send_signal(signal.SIGTERM)
        child.communicate()
    assert (child.returncode, junit.read_text()) == (130, "")
    assert_given_back(running)


@pytest.mark.slow
def test_an_exchange_that_does_not_let_us_in_is_misuse(running, tmp_path):
    flags = "certify", "--url", running.url, "--data-dir", tmp_path
    done = atrex(*flags)
    assert (done.returncode, "set ATREX_CONTROL_TOKEN" in done.stderr) == (2, True)
    done = atrex(*flags, ATREX_CONTROL_TOKEN=TOKEN)
    assert (done.returncode, "CERT cannot log on: the password" in done.stderr) == (2, True)
    assert_given_back(running)


@pytest.mark.slow
def test_a_private_exchange_takes_the_users_settings_and_the_scenarios_needs(running, tmp_path):
    needs = """
name: own listings
series: ABC270115C00050000
roots: {ABC: non_penny}
venues: [CBOE, AWAY1]
steps:
  - away: [AWAY1 none x 1 @ 1.00, CBOE none x 1 @ 1.00]
  - {send: buy 1 @ 1.01, expect: rejected BAD_PRICE}
  - {send: buy 1 @ 1.00, expect: [accepted, fill 1 @ 1.00 on CBOE]}
"""
    (tmp_path / "a.yaml").write_text(f"{CONFIGURED}---{needs}")
    done = atrex("certify", tmp_path, "--config", running.config)
    assert (done.returncode, "2 passed" in done.stdout) == (0, True), done.stdout + done.stderr


@pytest.mark.parametrize(
    ("flags", "what"),
    [
        (["."], "no .yaml or .yml file"),
        (["--name", "no such thing"], "--name no such thing"),
        (["--name", "mass cancel", "--fix", "4.2"], "nothing to play"),
        (["--fix", "4.3"], "should be 4.2, 4.4 or 5.0"),
        (["--url", "http://127.0.0.1:99999"], "--url: Port out of range"),
        (["--html", "mine.yaml"], "not a scenario"),
        (["--client", "A", "a.yaml"], "takes no scenario files"),
        (["--run", "true"], "needs --client"),
    ],
)
def test_misuse_exits_with_2(tmp_path, flags, what, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in os.environ.keys() - environment().keys():
        monkeypatch.delenv(name)
    monkeypatch.setattr(sys, "argv", ["atrex", "certify", *flags])
    with pytest.raises(SystemExit) as raised:
        cli.main()
    said = capsys.readouterr()
    assert (raised.value.code, said.out) == (2, "")
    assert what in said.err
