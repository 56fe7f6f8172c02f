"""Plays the examples in the manual's FIX and market data pages."""

import json
import re

from tests.support.paths import ROOT

DOCS = ROOT / "docs"
EXAMPLE = re.compile(r"```(fix|feed|mqtt) (4\.[24]|5\.0)\n(.*?)\n```", re.DOTALL)
_HEADER = (8, 9, 10, 34, 49, 52, 56)
_VARYING = re.compile(
    r"(\|(?:17|37|42|45|60|75|131|272|273|278|322|571)=)(?!NONE|0\|)[^|]*"
    r'|("(?:id|seq|time|ends)": )[^,}]*'
)


async def play(exchange, kind, version, lines):
    """The example as it really goes: its requests, each followed by what came back."""
    client = await exchange.client("ACME", version=version)
    played, raw = [], []
    if kind == "mqtt":
        feed = await exchange.feed()
        keep = feed._keep
        feed._keep = lambda topic, data, old: (raw.append((topic, data)), keep(topic, data, old))
    for line in lines:
        if line.startswith("-> 35="):
            client.post(*line.removeprefix("-> 35=").split("|", 1))
        elif line.startswith("# "):
            method, path, *body = line[2:].split(" ", 2)
            await exchange.call(method, path, *map(json.loads, body))
        else:
            continue
        played.append(line)
        for message in await client.settle():
            if kind == "fix" or (kind == "feed" and message.type not in ("8", "B")):
                fields = (f"{t}={v}" for t, v in message.fields if t not in _HEADER)
                played.append(f"<- {'|'.join(fields)}")
        await exchange.settle()
        played += [f"<= {t} {json.dumps(data)}" for t, data in raw if t.startswith("atrex/")]
        raw.clear()
    await client.close()
    return played


def steady(lines):
    """Without what differs from run to run."""
    return [_VARYING.sub(r"\1\2", line) for line in lines]
