"""An exchange with a token and 1,500 series, which is also restarted."""

import asyncio
from itertools import product

import httpx
import pytest
from playwright.async_api import expect

from atrex.testing import Exchange, Process
from tests.gateway.web.dashboard.visits import SERIES

pytestmark = pytest.mark.asyncio(loop_scope="module")

TOKEN = "open-sesame-4f1c9a77e2"


@pytest.fixture(scope="module")
def guarded(browser, tmp_path_factory):
    chain = tmp_path_factory.mktemp("chain") / "chain.csv"
    terms = product(("XYZ", "SPY", "ABC"), ("270115", "270319"), "CP", range(1, 126))
    rows = [
        f"{root}{day}{right}{strike * 1000:08d},1.00,1.05" for root, day, right, strike in terms
    ]
    chain.write_text("\n".join(["series,bid,ask", *rows]))
    with Process("--chain", str(chain), environ={"ATREX_CONTROL_TOKEN": TOKEN}) as process:
        yield process


async def sign_in(page, token=TOKEN):
    await page.get_by_label("Control token", exact=True).fill(token)
    await page.keyboard.press("Enter")


@pytest.mark.slow
async def test_the_token_is_asked_for_and_never_shown(guarded, visit):
    page = await visit(guarded.url)
    await expect(page.locator("#token")).to_have_attribute("type", "password")
    await sign_in(page, "wrong \u2603")
    await expect(page.locator("#token-refused")).to_be_visible()
    await page.keyboard.press("Escape")  # there is nothing to see without it
    await expect(page.locator("#sign-in")).to_be_visible()
    await sign_in(page)
    await expect(page.locator("#connection")).to_have_text("● Connected")
    assert await page.input_value("#token") == ""
    assert TOKEN not in await page.content()

    await page.reload()
    await expect(page.locator("#connection")).to_have_text("● Connected")
    assert not [url for url in [page.url, *visit.requests] if TOKEN in url]
    assert await page.evaluate("() => localStorage.length + document.cookie") == "0"
    assert TOKEN not in guarded.log.read_text()


async def test_only_the_pages_own_files_need_no_token(guarded):
    async with httpx.AsyncClient(base_url=guarded.url, trust_env=False, timeout=60) as http:
        for path in ("/", "/static/main.js"):
            policy = (await http.get(path)).headers["content-security-policy"]
            assert policy.startswith("default-src 'none'; script-src 'self'; style-src 'self';")
        assert (await http.get("/static/page.py")).status_code == 404
        assert (await http.get("/static/..%2Fpage.py")).status_code == 404
        for path in ("live", "series"):
            assert (await http.get(f"/dashboard/{path}")).status_code == 401
        for path in ("orders", "cancel", "demo"):
            assert (await http.post(f"/dashboard/{path}")).status_code == 401


@pytest.mark.slow
async def test_1500_series_are_searched_with_few_rows_on_the_page(guarded, visit):
    page = await visit(guarded.url)
    await sign_in(page)
    rows = page.locator("#series [role=option]")
    await expect(page.locator("#series-count")).to_have_text("1,500 series")
    assert 10 < await rows.count() <= 80
    await page.locator("#series").press("End")
    await page.keyboard.press("ArrowRight")
    await expect(page.locator("#title")).to_have_text("XYZ 19 Mar 2027 125 Put")
    await expect(rows.last).to_have_text("1.001.05")
    await expect(rows.last).to_be_in_viewport()

    for text, found in {
        "spy": 500,
        "spy mar 12": 2,
        "abc 2027-01 put": 125,
        "xyz 77c": 2,
        "SPY270319C0001": 10,
        "nothing": 0,
    }.items():
        await page.fill("#search", text)
        await expect(page.locator("#series-count")).to_contain_text(f"{found} of 1,500 series")

    await page.fill("#search", "xyz   280121C00012500")
    await page.keyboard.press("Enter")
    await expect(page.locator("#title")).to_have_text("XYZ 21 Jan 2028 12.5 Call")
    await page.fill("#search", "XYZ281321C00012500")
    await page.keyboard.press("Enter")
    await expect(page.locator("#notice")).to_contain_text("impossible expiry")
    await expect(page.locator("#connection")).to_have_text("● Connected")


async def test_it_reconnects_after_a_restart(guarded, visit):
    page = await visit(guarded.url, SERIES)
    await sign_in(page)
    async with Exchange(guarded, TOKEN) as exchange:
        await (await exchange.client()).buy(3, SERIES, "0.50", id="before")
    await expect(page.locator("#orders button")).to_have_text(["before"])

    await asyncio.to_thread(guarded.stop)
    await expect(page.locator("#connection")).to_have_text("✕ Reconnecting")
    await expect(page.locator("#trouble")).to_contain_text("out of date")
    await asyncio.to_thread(guarded.start)

    await expect(page.locator("#connection")).to_have_text("● Connected")
    async with Exchange(guarded, TOKEN) as exchange:
        await (await exchange.client()).buy(4, SERIES, "0.50", id="after")
    await expect(page.locator("#orders button")).to_have_text(["after", "before"])
    await expect(page.locator("#bid")).to_contain_text("0.50 \u00d7 7")
