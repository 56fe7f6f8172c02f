"""The ticket's stops, expiries, minimums, reserves and post only, as the blotter shows them."""

import pytest
from playwright.async_api import expect

from tests.support.shorthand import S

pytestmark = [pytest.mark.slow, pytest.mark.asyncio(loop_scope="module")]


async def test_the_ticket_sends_each_term_and_the_blotter_shows_it(atrex, visit):
    maker = await atrex.client("MAKER")
    await maker.sell(1, S, "1.00")
    page = await visit(atrex.url, S)
    result = page.locator("#ticket-result")
    await expect(page.locator("#send")).to_have_text("Buy 10 @ 1.00")
    await expect(page.get_by_label("Stop price")).to_be_hidden()
    await page.select_option("#ticket [name=type]", "stop_limit")
    await page.get_by_label("Stop price").fill("1.00")
    await page.select_option("#ticket [name=time_in_force]", "GTD")
    await page.get_by_label("Expiry date").fill("2099-01-05")
    await page.get_by_label("Expiry time").fill("15:30:05")
    await page.get_by_text("More instructions").click()
    await page.get_by_label("Show only").fill("3")
    await page.click("#send")
    await expect(result).to_contain_text("waiting for the market to reach 1.00")
    await expect(page.locator("#orders tr").first).to_contain_text("Buy 10 @ 1.00 stop 1.00")
    await expect(page.locator("#explanation")).to_contain_text(
        "good till 2099-01-05 15:30:05 UTC · shows 3 at most"
    )
    await maker.buy(1, S, "1.00")
    await expect(result).to_contain_text("10 resting at 1.00")
    assert (await atrex.book(S))["bids"] == [{"price": "1.00", "size": 3}]

    await page.select_option("#ticket [name=type]", "limit")
    await page.select_option("#ticket [name=time_in_force]", "DAY")
    await page.get_by_label("Limit", exact=True).fill("1.00")
    await page.select_option("#ticket [name=side]", "sell")
    await page.get_by_label("Post only").check()
    await page.click("#send")
    await expect(result).to_contain_text("WOULD_TRADE")
    await page.get_by_label("Minimum").fill("2")
    await page.click("#send")
    await expect(result).to_contain_text("cannot have a minimum quantity")
