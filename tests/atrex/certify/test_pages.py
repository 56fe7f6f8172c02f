"""The guide's and the reference's examples do what the pages say."""

import re
import subprocess

import pytest

from atrex.certify.scenario import schema
from gateway.web.firms import FaultRequest
from tests.atrex.certify.support import failures, play, read
from tests.support.local import environment
from tests.support.paths import ROOT


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def steady(text):
    return re.sub(r"in [0-9.]+ s$|127\.0\.0\.1:[0-9]+", "*", text, flags=re.MULTILINE)


@pytest.mark.timeout(600)
def test_the_guide_goes_from_a_failing_scenario_to_a_passing_one(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = environment()
    statuses = []
    for kind, text in blocks(ROOT / "docs/certification.md"):
        if kind == "yaml":
            (file := tmp_path / text.split()[1]).write_text(text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            file.write_text(file.read_text().replace(old, new))
        elif kind == "console":
            command, _, shown = text.removeprefix("$ ").partition("\n")
            shell = ["bash", "-o", "pipefail", "-c", command]
            done = subprocess.run(shell, cwd=tmp_path, env=env, capture_output=True, text=True)
            pattern = ".*".join(map(re.escape, steady(shown).split("...\n")))
            assert re.fullmatch(pattern, steady(done.stdout), re.DOTALL), done.stdout + done.stderr
            statuses.append(done.returncode)
    assert statuses == [1, 0, 0, 0]
    assert "2 passed" in (tmp_path / "report.html").read_text()


async def test_the_references_scenarios_pass(atrex, tmp_path):
    text = "---\n".join(text for kind, text in blocks(ROOT / "docs/scenarios.md") if kind == "yaml")
    results = await play(atrex, read(tmp_path, text))
    assert (len(results), failures(results)) == (6, {})


def test_the_reference_has_every_key():
    page = (ROOT / "docs/scenarios.md").read_text()
    keys = [*schema.Scenario.model_fields, *schema.Step.model_fields, *FaultRequest.model_fields]
    assert [key for key in keys if not re.search(f"`{key}[`:]", page)] == []
