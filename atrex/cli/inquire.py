"""`atrex settings` and `atrex explain`: questions to the control API."""

import json
from collections.abc import Iterator
from typing import Any

from atrex.cli.display import say
from atrex.cli.endpoints import Endpoints

_TABLES = ("ranges", "overrides")


async def settings(address: Endpoints, *, as_json: bool) -> None:
    async with address.control() as exchange:
        found = await exchange.settings()
    _print(_json(found) if as_json else _settings(found))


async def explain(address: Endpoints, cl_ord_id: str, firm: str | None, *, as_json: bool) -> None:
    async with address.control() as exchange:
        orders = await exchange.explain(cl_ord_id, firm)
    _print(_json(orders) if as_json else _histories(orders))


def _print(lines: Iterator[str]) -> None:
    for line in lines:
        say(line)


def _json(value: object) -> Iterator[str]:
    yield from json.dumps(value, indent=2).splitlines()


def _settings(found: dict[str, Any]) -> Iterator[str]:
    staged = found.pop("staged")
    yield "In force"
    yield from _rules(found)
    yield ""
    yield "Staged for the end of the day" if staged else "Nothing is staged."
    yield from _rules(staged)


def _rules(rules: dict[str, Any]) -> Iterator[str]:
    yield from (f"  {name:<19}{value}" for name, value in rules.items() if name not in _TABLES)
    for kind in _TABLES:
        for name, rows in rules.get(kind, {}).items():
            yield f"  {kind}.{name}" + ("" if rows else "  removed")
            for key in ("from", "amount") if rows else ():
                yield f"    {key:<13}" + "".join(f"{row[key]:>8}" for row in rows)


def _histories(orders: list[dict[str, Any]]) -> Iterator[str]:
    for at, order in enumerate(orders):
        if at:
            yield ""
        terms = f"{order['side']} {order['quantity']} {order['series']}"
        filled = f"{order['filled']} filled" + (
            f" at {order['average_price']}" if order["filled"] else ""
        )
        yield (
            f"{order['firm']} {order['cl_ord_id']}: {terms} at {order['limit'] or 'the market'};"
            f" {order['status']}, {filled}, {order['leaves']} open"
        )
        for step in order["steps"]:
            yield f"  {step['time'][11:23]}  {step['text']}"
            if step["rule"]:
                yield f"{'':<18}rule: {step['rule']}"
