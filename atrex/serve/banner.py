"""What `atrex serve` prints once it is ready: where to connect, and a first order to try."""

import shutil
import sys
from pathlib import Path

from atrex.network import authority
from atrex.serve import access
from atrex.serve.edited_settings import not_in_force
from atrex.serve.launch import Launch
from engine.model.prices import dollars, round_up
from gateway.control import Control


def banner(launch: Launch, control: Control) -> str:
    settings, ends, market = launch.settings, control.endpoints, control.core.market
    who = "any SenderCompID" if access.open_logon(settings) else "configured firms only"
    http = f"http://{authority(ends['host'], ends['http_port'])}"
    fix = authority(ends["host"], ends["fix_port"]) + (" (TLS)" if launch.tls else "")
    rules = f"{market.rules.profile} profile, {settings.clock} clock"
    if settings.live:
        rules += ", live"
    elif settings.replay:
        rules += f", replaying {len(launch.listing.chain.times)} times"
    mqtt = ends["mqtt_url"]
    if port := ends["mqtt_published_port"]:
        mqtt = f"mqtt://{authority(ends['host'], port)}"
    rows = {
        "FIX 4.2, 4.4": f"{fix}  TargetCompID ATREX, {who}; also FIX 5.0 SP2",
        "Dashboard": f"{http}/  (control API: {http}/docs)",
        "MQTT": f"{mqtt}  {settings.mqtt_prefix}/quotes/#",
        "Market": f"{len(market.books)} series, {rules}",
        "End of day": _end_of_day(launch),
        "Data": f"{settings.data_dir}  ({len(market.orders)} open orders)",
    }
    if launch.token and not settings.control_token:
        rows["Token"] = f"in {access.token_file(settings)}"
    if text := not_in_force(control.core):
        rows["Not in force"] = text
    if down := control.outages():
        rows["Down"] = "; ".join(f"{name}: {why}" for name, why in down.items())
    lines = ["Atrex is ready.", *(f"  {name:<13}{text}" for name, text in rows.items())]
    if order := _first_order(launch, control):
        lines += ["Try, in another terminal:", f"  {order}"]
    return "\n".join(lines)


def _end_of_day(launch: Launch) -> str:
    if (at := launch.settings.end_of_day) is None:
        return "not set, so Day orders never expire (see end_of_day)"
    return f"{at.isoformat().removesuffix(':00')} {launch.settings.time_zone}"


def _first_order(launch: Launch, control: Control) -> str | None:
    market, ends = control.core.market, control.endpoints
    quoted = [book for book in market.books.values() if book.asks.away and book.bids.away]
    if not quoted:
        return None
    book = next((each for each in quoted if each.series == "XYZ270115C00050000"), quoted[0])
    limit = round_up((book.asks.national(frozenset()) or 0) + 5, book.category)
    program = sys.argv[0]
    if shutil.which("atrex") == program or Path(program).name != "atrex":
        program = "atrex"
    defaults = {"host": "127.0.0.1", "fix_port": 9878, "http_port": 8080}
    flags = "".join(
        f" --{k.replace('_', '-')} {ends[k]}" for k, v in defaults.items() if ends[k] != v
    )
    return f"{program} send buy 10 {book.series} {dollars(limit)}{flags}"
