"""The option chain, the tape and the warnings, in a browser."""

import re

import pytest
from playwright.async_api import expect

from tests.gateway.web.dashboard.visits import SERIES, market, pause, tab, thin_book

pytestmark = [pytest.mark.asyncio(loop_scope="module"), pytest.mark.slow]

PUT = "XYZ270115P00050000"


async def test_the_first_view_is_a_chain_with_every_line_named(atrex, visit):
    await atrex.reset(seed=True)
    page = await visit(atrex.url)
    row = page.locator(".chain-row", has=page.locator(f"#{SERIES}-row"))
    await expect(row.locator("span")).to_have_text(["1.00", "1.05", "50", "0.99", "1.04"])
    await expect(page.locator(".line-name.buy")).to_have_text(
        ["AWAY1 bid 1.00", "AWAY2 bid 0.99", "AWAY3 bid 0.98"]
    )
    colour = "line => getComputedStyle(line).stroke"
    bid, offer = (page.locator(f"#chart .venue.{side}").first for side in ("buy", "sell"))
    assert await bid.evaluate(colour) != await offer.evaluate(colour)

    await page.click(f"#{PUT}-row")
    await page.keyboard.press("ArrowDown")
    await expect(page.locator("#title")).to_have_text("XYZ 15 Jan 2027 55 Put")
    await page.select_option("#expiry", "NPN 19 Mar 2027")
    await expect(page.locator("#NPN270319C00025000-row")).to_be_in_viewport()


async def test_the_tape_and_the_ticket_give_every_fill(atrex, visit):
    maker = await atrex.client("MAKER")
    await maker.buy(2, PUT, "0.50")
    await maker.sell(2, PUT, "0.50")
    await maker.sell(4, SERIES, "1.00")
    await atrex.away("AWAY2", SERIES, ask="1.05")
    page = await visit(atrex.url, SERIES)
    await page.get_by_label("Limit", exact=True).fill("1.05")
    await page.click("#send")
    result, prices = page.locator("#ticket-result"), page.locator("#tape td:last-child")
    await expect(result).to_contain_text("10 of 10 filled at an average of 1.03")
    await expect(prices).to_have_text(["1.05 ▲", "1.00 ▲", "0.50 ▼"])
    await expect(page.locator("#tape small")).to_have_text(["at AWAY2"])
    await page.select_option("#tape-scope", "series")
    await expect(prices).to_have_count(2)

    await page.get_by_label("Quantity", exact=True).fill("0")
    await page.click("#send")
    await expect(result).to_have_text(re.compile("from 1 to 999999$"))


async def test_a_crossed_market_and_self_help_are_warned_of(atrex, visit):
    maker = await thin_book(atrex)
    page = await visit(atrex.url, SERIES)
    await atrex.away("AWAY2", SERIES, bid="1.02")
    await expect(page.locator("#crossed")).to_contain_text(
        "crossed: the best bid, 1.02 (AWAY2), is above the best offer, 1.00 (Atrex)"
    )
    await expect(page.locator(".option.crossed")).to_have_count(1)

    await atrex.venue("AWAY2", "hold")
    await maker.sell(1, SERIES, "1.02")
    await atrex.advance(2000)
    await expect(page.locator("#self-help")).to_contain_text("AWAY2 did not answer")
    await expect(page.locator("#crossed")).to_be_hidden()
    await atrex.venue("AWAY2", "fill")
    await expect(page.locator("#self-help")).to_be_hidden()


async def test_a_long_id_leaves_the_reason_code_in_view(atrex, visit):
    await (await atrex.client("F" * 60)).buy(1, SERIES, None, id="W" * 60)
    page = await visit(atrex.url, size={"width": 1280, "height": 900})
    code = page.locator("#orders .code")
    await expect(code).to_have_text("SPREAD_TOO_WIDE")
    await expect(code).to_be_in_viewport(ratio=1)
    await code.click()
    await expect(page.locator(".steps li").first).to_be_visible()
    await expect(code).to_be_in_viewport(ratio=1)


async def test_heartbeats_are_shown_only_on_request(atrex, visit):
    firm = await atrex.client("CHATTY")
    await firm.buy(1, SERIES, "0.50")
    for number in range(30):
        firm.post("1", {112: number})
    await atrex.settle()
    page = await visit(atrex.url)
    await tab(page, "Firms")
    await page.get_by_role("button", name="CHATTY").click()
    kinds = page.locator(".message strong")
    await expect(kinds).to_have_text(["ExecutionReport", "NewOrderSingle", "Logon", "Logon"])
    await page.get_by_label("Heartbeats").check()
    await expect(kinds.first).to_have_text("Heartbeat")


async def test_posted_and_repriced_orders_are_shown_where_they_are(atrex, visit):
    buyer = await pause(atrex)
    await buyer.buy(5, SERIES, "1.20")  # its own threshold would be 1.13
    await atrex.away("AWAY3", PUT, ask="2.00")
    await buyer.buy(5, PUT, "2.05", strategy="DNR")
    page = await visit(atrex.url, SERIES)
    await expect(page.locator("#depth th").first).to_have_text("Atrex posted")
    ranges = (await market(atrex, series=SERIES))["chart"]["ranges"]
    assert [each["threshold"] for each in ranges if "posted" in each] == ["1.05", "1.05"]

    await page.click(f"#{PUT}-row")
    await atrex.away("AWAY3", PUT, ask="2.03")
    await expect(page.locator("#depth tr")).to_have_text([re.compile(r"Atrex repriced52\.02")])
    await expect(page.locator("#chart .mark.reprice")).to_have_count(2)


async def test_a_newcomer_sees_quotes_move_gets_a_fill_and_sees_a_pause(atrex, visit):
    await atrex.reset(seed=True)
    page = await visit(atrex.url)
    await page.get_by_role("switch", name="Live market").click()
    await expect(page.locator("#depth tr")).to_have_count(3)
    await page.get_by_label("Limit", exact=True).fill("1.03")
    await page.click("#send")
    await expect(page.locator("#ticket-result")).to_contain_text("10 resting at 1.03")
    heading = page.locator(".expiry-row", has_text="XYZ 15 Jan")
    opening = await heading.text_content()
    await atrex.advance(4000)
    await expect(page.locator("#ticket-result")).to_contain_text("10 of 10 filled")
    await expect(heading).not_to_have_text(opening)
    await page.get_by_label("Hide the crowd").check()
    await expect(page.locator("#orders tr")).to_have_count(1)

    await page.click("#shock")
    await expect(page.locator("#ask .badge")).to_be_visible()
    await expect(page.locator("#chart .stretch")).to_have_text("OFFER NON-FIRM")

    await atrex.advance(2600)  # by now a second large order is stepping
    await page.select_option("#window", "all")
    await expect(page.locator("#chart .stretch")).to_have_count(2)
    await page.select_option("#window", "pause")
    await expect(page.locator("#chart .stretch")).to_have_count(1)
