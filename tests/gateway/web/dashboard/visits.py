"""What the dashboard's tests share."""

from urllib.parse import urlencode

PATIENCE_MS = 45_000
WIDE, NARROW = {"width": 1440, "height": 900}, {"width": 360, "height": 740}
SERIES = "XYZ270115C00050000"


async def thin_book(exchange, series=SERIES):
    """Offers at 1.00 here, 1.03 away, and 1.08 and 1.18 here."""
    maker = await exchange.client("MAKER")
    for price in ("1.00", "1.08", "1.18"):
        await maker.sell(10, series, price)
    await exchange.away("AWAY1", series, "0.90", "1.03")
    return maker


async def pause(exchange, series=SERIES):
    """A buy of 40, posted at 1.05 with 20 left."""
    await thin_book(exchange, series)
    buyer = await exchange.client("BUYER")
    await buyer.buy(40, series, "1.20", id="big")
    return buyer


async def live(exchange, **wanted):
    return await exchange.call("GET", f"/dashboard/live?{urlencode(wanted)}")


async def market(exchange, **wanted):
    return (await live(exchange, **wanted))["market"]


async def tab(page, name):
    await page.get_by_role("tab", name=name).click()
