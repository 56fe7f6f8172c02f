"""The operator's desk and the faults, in a browser."""

import asyncio

import pytest
from playwright.async_api import expect

from tests.gateway.web.dashboard.visits import SERIES, tab
from tests.support.shorthand import told, values

pytestmark = [pytest.mark.slow, pytest.mark.asyncio(loop_scope="module")]


async def test_a_clients_order_is_filled_corrected_busted_and_canceled(atrex, visit):
    firm = await atrex.client()
    await firm.buy(10, SERIES, "1.00", id="mine")
    page = await visit(atrex.url, SERIES)
    await page.get_by_role("button", name="mine").click()
    pane, notice = page.locator("#explanation"), page.locator("#notice")
    await pane.get_by_label("Fill size").fill("11")
    await pane.get_by_role("button", name="Fill").click()
    await expect(notice).to_contain_text("size: 11 is outside")
    await pane.get_by_label("Fill size").fill("4")
    await pane.get_by_role("button", name="Fill").click()
    trade = pane.locator("form", has_text="ExecID")
    await trade.get_by_label("price").fill("0.97")
    await trade.get_by_role("button", name="Correct").click()
    await expect(trade).to_contain_text("corrected")
    await trade.get_by_role("button", name="Bust").click()
    await expect(trade).to_contain_text("busted")
    await pane.get_by_role("button", name="Cancel order").click()
    await expect(page.locator("#orders tr").first).to_contain_text("OPERATOR")
    await expect(page.locator("#tape")).to_contain_text("operator")
    assert [values(each, 150, 14, 6) for each in await firm.settle()] == [
        ["F", "4", "1.00"],
        ["G", "4", "0.97"],
        ["H", "0", "0"],
        ["4", "0", "0"],
    ]

    await tab(page, "Controls")
    async with page.expect_download() as started:
        await page.get_by_role("button", name="Trades CSV").click()
    saved = await (await started.value).path()
    assert ",mine," in await asyncio.to_thread(saved.read_text)


async def test_a_firm_gets_faults_and_autofill(atrex, visit):
    firm = await atrex.client("FAULTY")
    page = await visit(atrex.url, SERIES)
    await tab(page, "Firms")
    await page.get_by_role("button", name="FAULTY").click()
    pane = page.locator("#messages")
    await pane.get_by_label("Fault value").fill("5")
    await pane.get_by_role("button", name="Inject").click()
    await expect(pane).to_contain_text("reject_orders 5")
    assert told(await firm.buy(1, SERIES, "1.00")) == ["rejected OPERATOR"]
    await pane.get_by_role("button", name="Clear faults").click()
    await expect(pane).not_to_contain_text("reject_orders")
    await pane.get_by_label("Autofill").select_option("full")
    await expect(pane.locator(".terms")).to_contain_text("autofill full")
    assert told(await firm.buy(1, SERIES, "1.00")) == ["new", "1@1.00 ATRX"]
    await pane.get_by_label("Fault", exact=True).select_option("disconnect")
    await pane.get_by_role("button", name="Inject").click()
    await expect(page.locator("#firms tr", has_text="FAULTY")).to_contain_text("Logged out")
