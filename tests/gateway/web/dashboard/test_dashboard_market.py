"""The chart, the book, the blotter and the firms, in a browser."""

import re
from itertools import pairwise

import pytest
from playwright.async_api import expect

from atrex.testing import LogonError
from tests.gateway.web.dashboard.visits import NARROW, SERIES, pause, tab, thin_book

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_a_pause_is_drawn_as_it_happens(atrex, visit):
    page = await visit(atrex.url, SERIES)
    chart = page.locator("#chart")
    await expect(chart).to_contain_text("No quotes or trades")
    await pause(atrex)
    await expect(page.locator("#ask .badge")).to_have_text("NON-FIRM · 250 ms")
    await expect(page.locator("#bid")).to_have_text("Our bid1.05 \u00d7 20Firm, posted")
    await expect(page.locator("#national tr")).to_have_text(["NBBO1.051.08", "AWAY1100.90\u2013"])
    await expect(page.locator(f"#{SERIES}-row")).to_contain_text("NON-FIRM")
    await expect(chart.locator(".label")).to_have_text(
        ["OFFER NON-FIRM", "1.05", "10 @ 1.00", "10 @ 1.03 AWAY1"]
    )

    await atrex.advance(100)
    await expect(page.locator("#ask .countdown")).to_have_text("150 ms")
    for threshold in ("1.10", "1.15", "1.20"):
        await expect(page.locator("#next-timer")).to_have_attribute("aria-disabled", "false")
        await page.click("#next-timer")
        await expect(chart.locator(".label.step").last).to_have_text(threshold)
    await expect(page.locator(".badge")).to_have_count(0)
    await expect(chart.get_by_role("img")).to_have_accessible_name(
        "4 ranges, 4 fills, 1 non-firm stretch"
    )

    bands = [await band.bounding_box() for band in await chart.locator(".band").all()]
    for lower, upper in pairwise(bands):
        assert lower["width"] > 60
        assert upper["x"] == pytest.approx(lower["x"] + lower["width"], abs=1)
        assert upper["y"] + upper["height"] == pytest.approx(lower["y"], abs=1)
    shading = await chart.locator(".non-firm").bounding_box()
    assert bands[0]["x"] < shading["x"] < bands[1]["x"] < bands[3]["x"]
    assert shading["x"] + shading["width"] > bands[3]["x"]


async def test_a_posted_sell_makes_the_bid_non_firm(atrex, visit):
    firm = await atrex.client()
    await firm.buy(5, SERIES, "1.00")
    await firm.sell(10, SERIES, "0.50")
    page = await visit(atrex.url)
    await expect(page.locator("#bid .badge")).to_contain_text("NON-FIRM")
    await expect(page.locator("#ask .badge")).to_have_count(0)
    await expect(page.locator("#chart .stretch")).to_have_text("BID NON-FIRM")


async def test_the_countdown_runs_on_the_real_clock(atrex, visit):
    await atrex.configure(posting_period_ms=1000, max_iterations=1000)
    await atrex.call("PUT", "/clock", {"clock": "real"})
    page = await visit(atrex.url, SERIES)
    firm = await atrex.client()
    await firm.sell(1, SERIES, "1.00")
    await firm.buy(2, SERIES, "9000.00")
    for shown in (r"^[5-9]\d\d ms", r"^[1-4]\d\d ms"):
        script = "shown => RegExp(shown).test(document.querySelector('.countdown')?.textContent)"
        await page.wait_for_function(script, arg=shown)


async def test_a_late_visitor_sees_the_last_pause(atrex, visit):
    series = "XYZ270319P00045000"
    buyer = await pause(atrex, series)
    await atrex.advance(60_000)
    await buyer.sell(1, series, "2.00")
    await buyer.buy(1, series, "2.00")
    await buyer.buy(1, SERIES, "0.50")
    page = await visit(atrex.url)
    await expect(page.locator("#title")).to_have_text("XYZ 19 Mar 2027 45 Put")
    await expect(page.locator("#chart .band")).to_have_count(4)
    for window, bands in ("action", 1), ("all", 5), ("5", 1), ("600", 5):
        await page.select_option("#window", window)
        await expect(page.locator("#chart .band")).to_have_count(bands)


async def test_a_flash_auction_and_a_cancel_at_the_threshold(atrex, visit):
    await atrex.configure(profile="ise")
    await pause(atrex)
    page = await visit(atrex.url)
    await expect(page.locator("#book-state")).to_have_text(re.compile(r"FLASH F\d+: buy 30"))
    await atrex.advance(150)
    await expect(page.locator("#chart")).to_contain_text("ATR_CANCELLED")
    await expect(page.locator("#chart .flash")).to_have_count(1)
    await expect(page.locator("#chart .non-firm")).to_have_count(0)


async def test_a_row_opens_its_explanation_which_stays_live(atrex, visit):
    await pause(atrex)
    page = await visit(atrex.url)
    await expect(page.locator("#orders tr")).to_have_count(4)
    await page.select_option("#scope", "protected")
    await expect(page.locator("#orders tr")).to_have_text([re.compile("big.*ATR_POSTED|big.*was")])
    await page.locator("#orders tr").click()
    await expect(page.locator("#explanation")).to_contain_text("threshold 1.05")
    await atrex.advance(250)
    steps = (await atrex.explain("big"))[0]["steps"]
    await expect(page.locator(".steps bdi")).to_have_text([step["text"] for step in steps])
    await atrex.reset()
    await expect(page.locator("#explanation")).to_contain_text("no longer holds this order")
    await expect(page.locator("#orders tr")).to_have_count(0)


async def test_a_refused_logon_shows_its_reason(atrex, visit):
    firm = await atrex.client("<b>TURNED</b>", logon=False)
    with pytest.raises(LogonError) as refusal:
        await firm.logon(reset=True, tags={98: "1"})
    page = await visit(atrex.url)
    await tab(page, "Firms")
    row = page.locator("#firms tr", has_text="<b>TURNED</b>")
    await expect(row.locator(".refusal")).to_contain_text(refusal.value.reason)


@pytest.mark.slow
async def test_firms_show_their_numbers_and_decoded_messages(atrex, visit):
    firm = await atrex.client("DECODED", version="4.2")
    page = await visit(atrex.url)
    await tab(page, "Firms")
    await page.get_by_role("button", name="DECODED").click()
    await firm.buy(7, SERIES, "0.50", id="seven")
    sent = page.locator(".message", has_text="NewOrderSingle")
    await sent.locator("summary").click()
    await expect(sent.get_by_role("row", name="38 OrderQty 7")).to_be_visible()

    await firm.cancel("seven")
    await expect(page.locator("#messages")).to_contain_text("OrderCancelRequest")
    await expect(sent.get_by_role("row", name="54 Side 1 Buy")).to_be_visible()  # still open
    state = await atrex.firm("DECODED")
    numbers = page.locator("#firms tr", has_text="DECODED").locator(".number")
    await expect(numbers).to_have_text([str(state["next_in"]), str(state["next_out"])])


@pytest.mark.parametrize(
    ("comp_id", "cl_ord_id"),
    [
        ("<img src=x onerror=alert(1)>", '"><script>alert(1)</script><b>x</b>&amp;'),
        ("..", "../../reset?x=#"),
        ("__proto__", "constructor"),
    ],
)
async def test_clients_text_stays_text(atrex, visit, comp_id, cl_ord_id):
    firm = await atrex.client(comp_id)
    await firm.buy(1, SERIES, "0.50", id=cl_ord_id)
    await firm.buy(1, SERIES, "0.50", id=cl_ord_id)  # its refusal quotes the ClOrdID
    page = await visit(atrex.url)
    await page.fill("#find", cl_ord_id)
    await expect(page.locator("#orders bdi")).to_have_text([cl_ord_id, comp_id] * 2)
    await page.locator("#orders tr", has_text="Rejected").click()
    await expect(page.locator(".steps")).to_contain_text(f"ClOrdID {cl_ord_id} has been used")
    await tab(page, "Firms")
    await page.get_by_role("button", name=comp_id, exact=True).click()
    await expect(page.locator("#messages h3")).to_have_text(comp_id)
    await expect(page.locator("#messages")).to_contain_text(cl_ord_id)
    await expect(page.locator("main :is(img, script, b)")).to_have_count(0)


async def test_invisible_characters_are_spelled_out(atrex, visit):
    await (await atrex.client()).buy(1, SERIES, "0.50", id="a\x1bb")
    page = await visit(atrex.url)
    await expect(page.locator("#orders button")).to_have_text("a\\u{1b}b")


async def test_everything_fits_a_narrow_window(atrex, visit):
    await thin_book(atrex)
    await (await atrex.client("W" * 128)).buy(40, SERIES, "1.20", id="W" * 2000)
    page = await visit(atrex.url, size=NARROW)
    await expect(page.locator("#chart-countdown")).to_have_text("OFFER NON-FIRM · 250 ms")
    await expect(page.locator("#chart-countdown")).to_be_in_viewport()
    await expect(page.locator("#chart .band")).to_be_in_viewport()
    await page.locator("#orders button").first.click()
    views = {
        "Orders": ".steps li",
        "Firms": "#firms tr",
        "Away": "#venues .card",
        "Settings": "#tables table",
        "Controls": "#reset",
    }
    too_wide = """() => [...document.querySelectorAll("html, .panel, .bar, .card, .scroll")]
        .filter((each) => each.scrollWidth > each.clientWidth + 1)
        .map((each) => each.outerHTML.slice(0, 120))"""
    for name, content in views.items():
        await tab(page, name)
        await expect(page.locator(content).first).to_be_visible()
        assert await page.evaluate(too_wide) == [], name
