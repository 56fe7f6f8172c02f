"""What an open dashboard costs trading. This makes a page's requests; it draws nothing."""

import asyncio

import httpx

from benchmarks import rig, service
from benchmarks.rig import call, ratios, series_name, show, spread

_ROWS = ",".join(map(series_name, range(40)))


async def run(rounds: int, scale: float) -> None:
    total, watched, unwatched = max(int(20_000 * scale), 200), [], []
    with rig.exchange() as ours:
        async with httpx.AsyncClient(base_url=ours.url, trust_env=False, timeout=60) as http:
            for _ in range(rounds):
                call(ours, "POST", "/reset", {"seed": True})
                unwatched.append((await service.drive(ours.fix_port, service.crossing, total)).rate)
                call(ours, "POST", "/reset", {"seed": True})
                done = asyncio.Event()
                page = asyncio.create_task(_watch(http, done))
                watched.append((await service.drive(ours.fix_port, service.crossing, total)).rate)
                done.set()
                await page
    show(
        "crossing, with a page against none",
        spread(watched),
        spread(unwatched),
        ratios(watched, unwatched),
    )


async def _watch(http: httpx.AsyncClient, done: asyncio.Event) -> None:
    """The worst case: its chart and blotter show the series that is being flooded."""
    wanted = {"series": service.crossed_series(0), "rows": _ROWS, "orders": "all"}
    while not done.is_set():
        view = (await http.get("/dashboard/live", params=wanted)).raise_for_status().json()
        wanted |= {"run": view["run"], "seen": view["seen"]}
        await asyncio.sleep(view["wait_ms"] / 1000)
