"""A spread on the ticket, in the blotter and on its legs' charts."""

import pytest
from playwright.async_api import expect

from tests.support.shorthand import S

pytestmark = [pytest.mark.slow, pytest.mark.asyncio(loop_scope="module")]

HIGHER = "XYZ270115C00055000"


async def test_the_ticket_builds_a_spread_and_the_blotter_tells_of_it(atrex, visit):
    maker = await atrex.client("MAKER")
    await maker.sell(4, S, "1.00")
    await maker.buy(8, HIGHER, "0.60")
    page = await visit(atrex.url, S)
    await expect(page.locator("#send")).to_have_text("Buy 10 @ 1.00")
    await page.locator("#ticket summary", has_text="Spread").click()
    await page.click("#add-leg")
    await page.evaluate(f"location.hash = '{HIGHER}'")
    await expect(page.locator("#bid")).to_contain_text("0.60")
    await page.click("#add-leg")
    await expect(page.locator("#ticket-series")).to_have_text("2-leg spread")
    await page.get_by_label("Side of XYZ 15Jan27 55 C").select_option("sell")
    await page.get_by_label("Ratio of XYZ 15Jan27 55 C").fill("2")
    await expect(page.locator("#ticket [name=limit]")).to_have_value("")
    await page.fill("#ticket [name=limit]", "-0.10")
    await page.click("#send")
    result = "4 of 10 filled at an average of -0.20, 6 resting at -0.10"
    await expect(page.locator("#ticket-result")).to_contain_text(result)
    await expect(page.locator("#orders tr").first).to_contain_text("XYZ spread")
    await expect(page.locator("#explanation")).to_contain_text(f"Sold 8 {HIGHER} at 0.60")
    await page.get_by_role("button", name="Cancel order").click()
    await expect(page.locator("#orders tr").first).to_contain_text("Canceled")
    for series, price in (S, "1.00"), (HIGHER, "0.60"):
        chart = (await atrex.call("GET", f"/dashboard/live?series={series}"))["market"]["chart"]
        assert [(mark["kind"], mark["price"]) for mark in chart["marks"]] == [("fill", price)]
