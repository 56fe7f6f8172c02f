"""The ticket, the operator's controls, the keyboard and the demo button, in a browser."""

import re

import pytest
from playwright.async_api import expect

from tests.gateway.web.dashboard.visits import SERIES, tab, thin_book

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_the_ticket_trades_with_a_fix_client_and_cancels(atrex, visit):
    maker = await atrex.client("MAKER")
    await maker.sell(4, SERIES, "1.00")
    page = await visit(atrex.url, SERIES)
    await expect(page.locator("#send")).to_have_text("Buy 10 @ 1.00")
    await page.click("#send")
    await expect(page.locator("#ticket-result")).to_contain_text(
        "4 of 10 filled at an average of 1.00, 6 resting at 1.00"
    )
    await atrex.settle()
    assert (maker.received[-1][32], maker.received[-1][31]) == ("4", "1.00")
    await page.get_by_role("button", name="Cancel order").click()
    await expect(page.locator("#orders tr").first).to_contain_text("Canceled")
    await expect(page.locator("#ticket-result")).to_contain_text("1.00, the rest canceled")
    assert (await atrex.book(SERIES))["bids"] == []


async def test_the_ticket_says_why_an_order_is_refused(atrex, visit):
    await atrex.away("AWAY1", SERIES, "1.00", "50.00")
    page = await visit(atrex.url, SERIES)
    await expect(page.locator("#send")).to_have_text("Buy 10 @ 50.00")
    await page.get_by_label("Limit", exact=True).fill("1.005")
    await page.select_option("#ticket [name=side]", "sell")
    await expect(page.locator("#send")).to_have_text("Sell 10 @ 1.005")
    await page.click("#send")
    await expect(page.locator("#ticket-result")).to_contain_text("limit: 1.005 has more than 2")
    await page.select_option("#ticket [name=type]", "market")
    await page.click("#send")
    await expect(page.locator("#ticket-result")).to_contain_text("1.00 x 50.00 is wider than 5.00")
    await expect(page.locator("#chart")).to_contain_text("SPREAD_TOO_WIDE")


@pytest.mark.slow
async def test_away_quotes_and_modes(atrex, visit):
    page = await visit(atrex.url, SERIES)
    await tab(page, "Away")
    card = page.get_by_role("region", name="AWAY2")
    await card.get_by_label("Offer", exact=True).fill("1.25")
    await card.get_by_role("button").click()
    await expect(page.locator("#notice")).to_contain_text("ask_size is required")
    await card.get_by_label("Offer size").fill("7")
    await card.get_by_role("button").click()
    await expect(page.locator("#national tr").last).to_have_text("AWAY2\u20131.257")
    await card.get_by_label("Latency").fill("3")
    await card.get_by_label("Latency").press("Enter")
    await expect(page.locator("#notice")).to_contain_text("latency_ms is 3")
    await card.get_by_role("combobox").select_option("offline")
    await expect(card).to_contain_text("Disconnected")
    await expect(page.locator("#trouble")).to_contain_text("AWAY2")
    state = await atrex.call("GET", "/away/AWAY2")
    assert (state["mode"], state["latency_ms"]) == ("offline", 3)


@pytest.mark.slow
async def test_settings_are_staged_and_come_into_force(atrex, visit):
    page = await visit(atrex.url)
    await tab(page, "Settings")
    cells = page.locator("#scalars tr", has_text="max_spread").locator("td")
    await page.get_by_label("Change max_spread to").fill("2.50")
    await page.get_by_label("Change tables to").select_option("volatile")
    await page.get_by_role("button", name="Stage for").click()
    await expect(cells).to_have_text(["5.00", "2.50", ""])
    await expect(page.get_by_role("table", name="non_penny, staged")).to_contain_text("0.45")

    await page.get_by_label("Change posting_period_ms to").fill("1001")
    await page.get_by_role("button", name="Apply now").click()
    await expect(page.locator("#notice")).to_contain_text("from 1 to 1000")

    await tab(page, "Controls")
    await page.click("#end-of-day")
    await page.click("#agree")
    await expect(cells).to_have_text(["2.50", "\u2013", ""])


@pytest.mark.slow
async def test_halt_clock_and_reset(atrex, visit):
    await thin_book(atrex)
    page = await visit(atrex.url, SERIES)
    await expect(page.locator("#orders tr")).to_have_count(3)
    await tab(page, "Controls")
    await expect(page.locator("#halt select")).to_have_value("XYZ")
    await page.get_by_role("button", name="Halt").click()
    await expect(page.locator("#book-state")).to_have_text("HALTED")
    await page.get_by_role("button", name="Resume").click()
    await expect(page.locator("#halted")).to_have_text("No root is halted.")

    before = await page.text_content("#time")
    await page.get_by_role("button", name="Advance").click()
    await expect(page.locator("#time")).not_to_have_text(before)
    await page.select_option("#clock select", "real")
    await expect(page.get_by_role("button", name="Advance")).to_be_disabled()
    assert (await atrex.call("GET", "/clock"))["clock"] == "real"

    await page.click("#reset")
    await page.keyboard.press("Escape")
    assert len(await atrex.call("GET", "/orders")) == 3
    await page.click("#reset")
    await page.click("#agree")
    await expect(page.locator("#series-count")).to_have_text("52 series")
    assert await atrex.call("GET", "/orders") == []


@pytest.mark.slow
async def test_it_works_by_keyboard_alone(atrex, visit):
    await atrex.reset(seed=True)
    page = await visit(atrex.url)
    keys = page.keyboard
    await expect(page.locator("#series-count")).to_have_text("52 series")
    await keys.press("/")
    await keys.type("npn jan 25")
    await keys.press("ArrowDown")
    await keys.press("ArrowDown")
    await expect(page.locator("#title")).to_have_text("NPN 15 Jan 2027 25 Put")

    await keys.press("Tab")
    await keys.press("Tab")
    await keys.press("t")
    await keys.type("999")
    await keys.press("Tab")
    await keys.type("2.00")
    await keys.press("Enter")
    await expect(page.locator("#ask .badge")).to_be_visible()

    async def tab_to(selector, key="Tab"):
        for _ in range(40):
            await keys.press(key)
            if await page.locator(f"{selector}:focus-visible").count():
                return
        raise AssertionError(f"{selector} cannot be reached")

    await tab_to("#chart", "Shift+Tab")
    await keys.press("Home")
    await expect(page.locator("#readout")).to_contain_text("reference 0.85, threshold 1.00")
    await keys.press("ArrowRight")
    await expect(page.locator("#readout")).to_contain_text("Routed a buy of 30 at 0.85 to AWAY1")

    await tab_to("#orders button")
    await keys.press("Escape")
    await expect(page.locator("#explanation")).to_be_hidden()
    await keys.press("Enter")
    await atrex.advance(250)
    await expect(page.locator("#explanation")).to_contain_text("range 2 of 5")
    await expect(page.locator("#orders button")).to_be_focused()  # an update takes no focus

    await tab_to("[role=tab]", "Shift+Tab")
    await keys.press("ArrowLeft")
    await expect(page.locator("#controls-view")).to_be_visible()
    await tab_to("#reset")


@pytest.mark.parametrize(("clock", "profile"), [("real", "nom"), ("manual", "ise")])
async def test_a_first_visitor_sees_a_pause(atrex, visit, clock, profile):
    await atrex.configure(profile=profile)
    await atrex.call("PUT", "/clock", {"clock": clock})
    page = await visit(atrex.url)
    await page.get_by_role("button", name="Play demo").click()
    await page.get_by_role("button", name="Hold").click()
    while not (await page.text_content("#frame")).startswith("1/"):
        await page.click("#back")
    if profile == "ise":
        await page.click("#forward")
        await expect(page.locator("#book-state")).to_contain_text("FLASH")
        await page.click("#forward")
        await expect(page.locator("#chart")).to_contain_text("ATR_CANCELLED")
        await page.click("#forward")
    await expect(page.locator("#source")).to_contain_text(
        "private copy" if profile == "ise" else "just sent to this exchange"
    )
    await page.click("#forward")
    await expect(page.locator("#ask .badge")).to_have_text(re.compile(r"NON-FIRM · 2\d\d ms"))
    await page.get_by_role("button", name="Play", exact=True).click()
    await page.wait_for_function(
        "() => /^1\\d\\d ms/.test(document.querySelector('.countdown')?.textContent)"
    )
    await page.get_by_role("button", name="Hold").click()
    for _ in range(2):
        await page.click("#forward")
    await expect(page.locator("#chart .label.step")).to_have_text(["0.95", "1.00", "1.05"])
    await expect(page.locator("#chart .non-firm")).to_be_visible()
    await expect(page.locator("#headline")).to_contain_text("Filled at an average of 0.95")

    await page.keyboard.press("Escape")
    await expect(page.locator("#replay")).to_be_hidden()
    await expect(page.locator("#chart .band")).to_have_count(3 if profile == "nom" else 1)
