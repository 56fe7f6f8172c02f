"""The guide's and the reference's examples do what the pages say."""

import re
import subprocess

import pytest
import yaml

from atrex.certify.client import checklist
from atrex.certify.scenario import schema
from gateway.web.firms import FaultRequest
from tests.atrex.certify.support import EXAMPLE, failures, play, read
from tests.support.local import environment
from tests.support.paths import ROOT


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def steady(text):
    return re.sub(r"in [0-9.]+ s$|127\.0\.0\.1:[0-9]+", "*", text, flags=re.MULTILINE)


def follow(page, tmp_path):
    """Does what the page says. Returns each command's exit status."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = environment()
    statuses = []
    for kind, text in blocks(ROOT / "docs" / page):
        if kind == "yaml" and text.startswith("#"):
            (file := tmp_path / text.split()[1]).write_text(text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            file.write_text(file.read_text().replace(old, new))
        elif kind == "console":
            command, _, shown = text.removeprefix("$ ").partition("\n")
            shell = ["bash", "-c", command]
            done = subprocess.run(shell, cwd=tmp_path, env=env, capture_output=True, text=True)
            pattern = ".*".join(map(re.escape, steady(shown).split("...\n")))
            assert re.fullmatch(pattern, steady(done.stdout), re.DOTALL), done.stdout + done.stderr
            statuses.append(done.returncode)
    return statuses


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_the_guide_goes_from_a_failing_scenario_to_a_passing_one(tmp_path):
    assert follow("certification.md", tmp_path) == [1, 0, 0]
    assert "2 passed" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_both_examples_pass_as_the_client_page_shows(tmp_path):
    assert follow("client.md", tmp_path) == [0, 0]


@pytest.mark.slow
def test_the_ci_recipe_fails_on_a_wrong_avg_px(tmp_path):
    (recipe,) = (text for kind, text in blocks(ROOT / "docs/client.md") if kind == "yaml")
    command = yaml.safe_load(recipe)["jobs"]["certify"]["steps"][-2]["run"]
    source = EXAMPLE.read_text()
    assert source.count("get(6)") == 1
    (tmp_path / "adapter.py").write_text(source.replace("get(6)", "get(31)"))
    shell = ["bash", "-c", f"{command} --name AvgPx --timeout 5"]
    done = subprocess.run(shell, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert (done.returncode, "avg_px is 1.01, not 1.02" in done.stdout) == (1, True), done.stdout
    assert 'failures="1"' in (tmp_path / "out/certify.xml").read_text()


def test_the_client_page_has_every_tag_of_the_checklist():
    page = (ROOT / "docs/client.md").read_text()
    tags = {tag for item in checklist.with_adapter("ACME", "4.4") for tag in item.tags}
    assert [tag for tag in tags if f"| `{tag}` |" not in page] == []


async def test_the_references_scenarios_pass(atrex, tmp_path):
    text = "---\n".join(text for kind, text in blocks(ROOT / "docs/scenarios.md") if kind == "yaml")
    results = await play(atrex, read(tmp_path, text))
    assert (len(results), failures(results)) == (6, {})


def test_the_reference_has_every_key():
    page = (ROOT / "docs/scenarios.md").read_text()
    keys = [*schema.Scenario.model_fields, *schema.Step.model_fields]
    assert [key for key in keys if not re.search(f"`{key}[`:]", page)] == []


def test_the_desks_page_has_every_fault():
    page = (ROOT / "docs/desk.md").read_text()
    assert [key for key in FaultRequest.model_fields if f"`{key}: " not in page] == []
