import shutil
from xml.etree import ElementTree

import pytest
from playwright.async_api import async_playwright

from atrex.certify.report import files
from atrex.certify.report.console import Progress
from tests.atrex.certify.support import play, read

MARKUP = "<img src=x onerror=alert(1)>"
TEXT = f"""
name: "<script>alert(1)</script> [red]&amp; \\e[2J"
firms: ["<b>A</b>"]
steps:
  - away: AWAY1 none x 1 @ 1.00
  - send: '"{MARKUP}" buy 1 @ 1.00'
    expect: [accepted, fill 1 @ 1.01 on AWAY1]
---
{{name: passes, steps: [halt: XYZ]}}
---
{{name: old, fix: 4.2, steps: [halt: XYZ]}}
"""
NAME = "<script>alert(1)</script> [red]&amp; \\x1b[2J"


@pytest.fixture
async def results(atrex, tmp_path):
    return await play(atrex, read(tmp_path, TEXT))


def test_junit_has_each_outcome_and_the_failure_in_full(results):
    root = ElementTree.fromstring(files.junit(results).encode())
    assert [root.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    cases = {case.get("name"): [each.tag for each in case] for case in root.iter("testcase")}
    assert cases == {NAME: ["failure"], "passes": [], "old": ["skipped"]}
    failure = root.find(".//failure").text
    assert "test.yaml:7: " in failure
    assert "! LastPx(31)     1.01" in failure
    assert f"{MARKUP} accepted" in failure


def test_the_terminal_shows_text_as_text(results, capsys):
    progress = Progress(len(results))
    for result in results:
        progress.add(result)
    progress.finish(1.0)
    shown = capsys.readouterr().out
    assert f"1/3 FAIL {NAME}\n" in shown
    assert "\x1b" not in shown
    assert shown.endswith("1 failed, 1 passed, 1 skipped in 1.0 s\n")


async def test_the_page_stands_alone_and_keeps_text_as_text(results, tmp_path):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no chromium on PATH")
    (path := tmp_path / "report.html").write_text(files.page(results, "a test"), encoding="utf-8")
    async with async_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        browser = await playwright.chromium.launch(executable_path=chromium, args=flags)
        page, requests = await browser.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        await page.goto(path.as_uri())
        failure = page.locator(".result[open]")
        assert requests == [path.as_uri()]
        assert await page.locator("script, img").count() == 0
        assert NAME in await failure.locator("> summary").inner_text()
        assert await failure.locator(".wrong td").all_inner_texts() == [
            "LastPx(31)",
            "1.01",
            "1.00",
        ]
        heads = failure.locator(".heads b")
        assert await heads.all_inner_texts() == ["<b>A</b>", "ATREX", "AWAY1"]
        route = failure.locator(".arrow.rightward", has_text="IOC ISO")
        arrow, exchange = await route.bounding_box(), await heads.nth(1).bounding_box()
        assert arrow["x"] == pytest.approx(exchange["x"] + exchange["width"] / 2, abs=2)
        await route.click()
        assert "ExecInst(18)=f" in await failure.locator(".fields:visible").inner_text()
        await browser.close()
