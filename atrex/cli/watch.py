"""`atrex watch`: quotes, the NBBO, trades, Flash auctions, alerts and status, from MQTT."""

import asyncio
import json
import math
import sys
from contextlib import suppress

from atrex.cli import display
from atrex.cli.display import say
from atrex.cli.endpoints import Endpoints
from atrex.testing import ExchangeError, Feed, Published
from atrex.text import InputError
from engine.model.series import canonical

_RETRY = 1.0


async def watch(
    address: Endpoints, symbols: list[str], *, as_json: bool, nbbo: bool, status: bool
) -> None:
    try:
        series = list(dict.fromkeys(canonical(symbol.upper()) for symbol in symbols))
    except ValueError as error:
        raise InputError(str(error)) from None
    reached = False
    while True:
        try:
            prefix = address.settings.mqtt_prefix
            feed = Feed(address.mqtt_url, *series, prefix=prefix, nbbo=nbbo, status=status)
            async with feed:
                reached = True
                await _follow(feed, series, as_json)
        except ExchangeError:
            if not reached:
                raise
        await asyncio.sleep(_RETRY)


async def _follow(feed: Feed, series: list[str], as_json: bool) -> None:
    what = ", ".join(series) or "every series"
    say(f"Watching {what}. Ctrl-C stops.", sys.stderr)
    try:
        events = feed.events
        changed = {(event.kind, event.data.get("series")) for event in events}
        if feed.online is not None and ("status", None) not in changed:
            _show(Published("status", {"online": feed.online}), as_json)
        for kind, latest in ("nbbo", feed.latest_nbbo), ("quote", feed.latest):
            for name, quote in sorted(latest.items()):
                if (kind, name) not in changed and (series or quote.get("bid") or quote.get("ask")):
                    _show(Published(kind, quote), as_json)
        while True:
            for event in events:
                _show(event, as_json)
            feed.clear()
            await feed.receive(math.inf)
    except ExchangeError as error:
        say(f"atrex: {error}; trying again", sys.stderr)


def _show(event: Published, as_json: bool) -> None:
    if as_json:
        say(json.dumps({"event": event.kind, **event.data}))
        return
    with suppress(KeyError, TypeError):  # on a shared broker, it may not be the exchange's
        time = "" if event.kind == "status" else event.data["time"][11:23]
        say(f"{time:<12}  {event.data.get('series', ''):<21} {display.published(event)}")
