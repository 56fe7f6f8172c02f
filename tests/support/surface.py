"""Lists all that a user's program can depend on, one fact a line.

At a release, `python -m tests.support.surface` rewrites the list that later versions are held to.
"""

import asyncio
import inspect
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import typer
from prometheus_client.parser import text_string_to_metric_families

from atrex import testing
from atrex.cli import app
from atrex.settings import CONFIG, Settings
from atrex.testing.client import Terms

RELEASED = Path(__file__).parents[1] / "end_to_end" / "public-surface.txt"
REQUIRED = " is required by "
SERIES = "XYZ270115C00050000"
_PROTOCOLS = ("__aenter__", "__enter__", "__getitem__", "__contains__")
_READ = (
    f"/books /books/{SERIES} /roots /orders /explain/BUY /firms/BUYER /firms/BUYER/messages /away"
    " /away/AWAY1/orders /settings /settings/tables /clock /endpoints /health"
)


async def surface(exchange):
    """`exchange` is an empty private exchange on the manual clock."""
    firm, feed = await exchange.client("BUYER"), await exchange.feed()
    await _cause_every_event(exchange, firm)
    command = [sys.executable, "-P", "-m", "atrex", "certify", "--schema"]
    scenario = json.loads(await asyncio.to_thread(subprocess.check_output, command))
    settings = Settings.model_json_schema()
    lines = {
        *_python(exchange, exchange.process, firm, feed),
        *_commands(),
        *_routes(await exchange.call("GET", "/openapi.json")),
        *_schema("setting ", settings, settings, required=False),
        *_schema("scenario ", scenario, scenario),
        *_metrics(await exchange.call("GET", "/metrics")),
        *_dictionaries(),
    }
    for path in _READ.split():
        lines.update(_keys(f"answer {path} ", await exchange.call("GET", path)))
    for event in await feed.settle():
        lines.update(_keys(f"mqtt {event.kind} ", event.data))
    return lines


async def _cause_every_event(exchange, firm):
    """A trade, a route, a posting period, a Flash auction, a reject and an alert."""
    await exchange.configure(profile="ise")
    await exchange.away("AWAY1", SERIES, "0.80", "0.92")
    await firm.buy(1, SERIES, "0.92", id="FLASH")
    await exchange.advance(1000)
    await exchange.configure(profile="nom")
    await firm.sell(5, SERIES, "0.90")
    await firm.sell(5, SERIES, "2.00")
    await firm.buy(0, SERIES, "0.90")
    await firm.buy(50, SERIES, "1.50", id="BUY")


def _python(*instances):
    attributes = {type(each): vars(each) for each in instances}
    for name in testing.__all__:
        kind = getattr(testing, name)
        yield from (f"python {name} is a {b.__name__}" for b in kind.__mro__ if _is_public(b))
        if not issubclass(kind, Exception):
            yield from _signature(f"python {name}", kind)
        fields = getattr(kind, "__annotations__", {})
        for member in {*dir(kind), *attributes.get(kind, ()), *fields}:
            value = getattr(kind, member, None)
            if (member[0] == "_" and member not in _PROTOCOLS) or hasattr(Exception, member):
                continue
            yield f"python {name}.{member}"
            if member[0] != "_" and (inspect.isfunction(value) or inspect.ismethod(value)):
                how = "async" if inspect.iscoroutinefunction(value) else "not async"
                yield f"python {name}.{member} is {how}"
                yield from _signature(f"python {name}.{member}", value)
    yield from (f"python order term {term}" for term in Terms.__annotations__)


def _is_public(kind):
    return kind is Exception or kind.__name__ in testing.__all__


def _signature(owner, function):
    yield owner
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, each in enumerate(parameters, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{owner} takes {'*' if each.kind == each.VAR_POSITIONAL else '**'}"
            continue
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{owner} takes {each.name}{default}"
        if each.kind != each.KEYWORD_ONLY:
            yield f"{owner} takes {each.name} in place {place}"
        if each.default is each.empty:
            yield f"{each.name}{REQUIRED}{owner}"


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield (owner := f"command {name}")
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for each in command.params:
            spellings = (
                [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
            )
            yield from (f"{owner} takes {spelling}" for spelling in spellings)
            if each.required:
                yield f"{spellings[0]}{REQUIRED}{owner}"


def _routes(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield (owner := f"route {method.upper()} {path}")
            for each in operation.get("parameters", ()):
                yield f"{owner} takes {each['name']}"
                if each.get("required"):
                    yield f"{each['name']}{REQUIRED}{owner}"
            for body in operation.get("requestBody", {}).get("content", {}).values():
                yield from _schema(f"{owner} body ", body["schema"], document)


def _schema(path, schema, document, *, required=True, within=()):
    """The keys and the listed values of a JSON Schema, whatever its models are called."""
    owner = path.rstrip(". ")
    if reference := schema.get("$ref"):
        if reference in within:
            return
        schema, within = document, (*within, reference)
        for part in reference.split("/")[1:]:
            schema = schema[part]
    yield owner
    yield from (f"{owner} may be {value}" for value in schema.get("enum", ()))
    if required:
        yield from (f"{key}{REQUIRED}{owner}" for key in schema.get("required", ()))
    parts = [(f"{path}{key}.", part) for key, part in schema.get("properties", {}).items()]
    parts += [(path, part) for kind in ("anyOf", "oneOf", "allOf") for part in schema.get(kind, ())]
    parts += [(path, schema.get(kind)) for kind in ("items", "additionalProperties")]
    for inner, part in parts:
        if isinstance(part, dict):
            yield from _schema(inner, part, document, required=required, within=within)


def _keys(path, value):
    if isinstance(value, list):
        for each in value:
            yield from _keys(path, each)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}{key}"
            yield from _keys(f"{path}{key}.", each)


def _metrics(text):
    for family in text_string_to_metric_families(text):
        if family.name.startswith("atrex_"):
            yield f"metric {family.name} is a {family.type}"
            labels = {label for sample in family.samples for label in sample.labels}
            yield from (f"metric {family.name} has label {label}" for label in labels)


def _dictionaries():
    for path in CONFIG.glob("ATREX*.xml"):
        root = ElementTree.parse(path).getroot()
        yield from (f"{path.stem} message {m.get('msgtype')}" for m in root.iter("message"))
        yield from (f"{path.stem} tag {f.get('number')}" for f in root.iterfind("fields/field"))


async def _write():
    async with testing.Exchange.private() as exchange:
        await exchange.reset()
        lines = await surface(exchange)
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    asyncio.run(_write())
