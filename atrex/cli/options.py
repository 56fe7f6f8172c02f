"""Flags that several commands share. None means that the settings decide."""

from pathlib import Path
from typing import Annotated

from typer import Option

from atrex.text import InputError

INTERRUPTED = 130  # the exit status after Ctrl-C

Config = Annotated[
    Path | None, Option(metavar="FILE", help="Settings that differ from the defaults.")
]
Host = Annotated[str | None, Option(metavar="HOST", help="[default: 127.0.0.1]")]
FixPort = Annotated[int | None, Option(metavar="PORT", help="[default: 9878]")]
HttpPort = Annotated[int | None, Option(metavar="PORT", help="[default: 8080]")]
MqttPort = Annotated[
    int | None, Option(metavar="PORT", help="The embedded broker's. [default: 1883]")
]
MqttUrl = Annotated[str | None, Option(metavar="URL", help="Another broker: mqtt://HOST:PORT.")]
DataDir = Annotated[Path | None, Option(metavar="DIR", help="[default: a folder of your own]")]
Clock = Annotated[str | None, Option(metavar="real|manual", help="[default: real]")]
Profile = Annotated[str | None, Option(metavar="nom|ise", help="[default: nom]")]
Chain = Annotated[
    Path | None,
    Option(metavar="FILE", help="An option chain for the away quotes: CSV, .xlsx, .gz or .zip."),
]
Replay = Annotated[
    Path | None, Option(metavar="FILE", help="A chain with several times, played as away quotes.")
]
ChainDay = Annotated[
    str | None, Option(metavar="YYYY-MM-DD", help="Which day of the chain to use.")
]
ChainDates = Annotated[str | None, Option(metavar="dmy|mdy", help="How the chain writes dates.")]
ChainDecimal = Annotated[str | None, Option(metavar="point|comma", help="Its decimal mark.")]
ChainColumn = Annotated[
    list[str] | None, Option(metavar="FIELD=HEADER", help="Which column holds a field; repeatable.")
]


def fix_version(flag: str, given: str) -> str:
    """4.2, 4.4 or 5.0, from any usual way of writing them."""
    from atrex.testing.dictionary import short_name  # here, since importing it loads QuickFIX

    try:
        return short_name(given)
    except ValueError:
        raise InputError(f"{flag}: {given} should be 4.2, 4.4 or 5.0") from None


def one_of(what: str, given: str, *allowed: str) -> str:
    for each in allowed:
        if each.lower() == given.lower():
            return each
    raise InputError(f"{what} is {given!r}, but must be {', '.join(allowed[:-1])} or {allowed[-1]}")
