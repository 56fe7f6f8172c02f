"""Real Chromium, found on PATH. Every page is watched for errors and for requests elsewhere."""

import shutil

import pytest
import pytest_asyncio
from playwright.async_api import async_playwright, expect

from tests.gateway.web.dashboard.visits import PATIENCE_MS, WIDE

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    if not (path := next(filter(None, map(shutil.which, _NAMES)), None)):
        pytest.skip("no chromium on PATH, so the dashboard was not tested in a browser")
    expect.set_options(timeout=PATIENCE_MS)
    async with async_playwright() as playwright:
        flags = [f"--disable-{name}" for name in _QUIET]
        launched = await playwright.chromium.launch(executable_path=path, args=flags)
        yield launched
        await launched.close()


@pytest_asyncio.fixture(loop_scope="module")
async def visit(browser):
    contexts, errors, requests, origins = [], [], [], []

    def on_console(message):
        # Chromium logs each refused or failed call, and tests cause those on purpose.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)

    async def open_page(url, series="", size=WIDE):
        contexts.append(context := await browser.new_context(viewport=size))
        context.set_default_timeout(PATIENCE_MS)
        origins.append(f"{url}/")
        page = await context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", on_console)
        page.on("request", lambda request: requests.append(request.url))
        await page.goto(f"{url}/#{series}" if series else url)
        return page

    open_page.requests = requests
    yield open_page
    for context in contexts:
        await context.close()
    assert errors == []
    assert [url for url in requests if not url.startswith(tuple(origins))] == []
