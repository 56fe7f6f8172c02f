"""What --chain-column FIELD=HEADER says, checked against the table."""

import shlex
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Final

from atrex.chain.headers import FIELDS, PAIRED_FIELDS, PREFIXES, normalize
from atrex.chain.problems import ChainError, excerpt, listed
from atrex.chain.table import Table

Source = int | str  # a column's place, or one value for every row

_CONSTANTS: Final = ("root", "expiry", "type", "exchange", "bid_size", "ask_size")
_SHARED: Final = ("root", "expiry", "strike")  # a side with none of its own has the row's
_FIELD_NAMES: Final = {normalize(field): field for field in (*FIELDS, *PAIRED_FIELDS)}


def flag(field: str, header: str) -> str:
    return "--chain-column " + shlex.quote(f"{field}={header}")


def read_overrides(columns: Mapping[str, str], table: Table) -> dict[str, Source | None]:
    """Each field's source; None where the user wants no column read for it."""
    overrides: dict[str, Source | None] = {}
    for name, header in columns.items():
        if (field := _FIELD_NAMES.get(normalize(name))) is None:
            close = get_close_matches(name.lower(), _FIELD_NAMES.values(), 1)
            hint = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(FIELDS)}"
            raise ChainError(f"--chain-column has no field {excerpt(name)}; {hint}")
        source = overrides[field] = _source(field, header.strip(), table)
        places = [other for other, taken in overrides.items() if taken == source]
        if isinstance(source, int) and len(places) > 1 and set(places) != {"day", "time"}:
            raise ChainError(f"--chain-column gives one column to both {places[0]} and {field}")
    # A field that is switched off, or fixed, is so for the calls and the puts alike.
    for field, source in list(overrides.items()):
        for prefix in PREFIXES.values():
            if prefix + field in PAIRED_FIELDS and (
                not isinstance(source, int) or field in _SHARED
            ):
                overrides.setdefault(prefix + field, None if field in _SHARED else source)
    return overrides


def _source(field: str, header: str, table: Table) -> Source | None:
    if not header:
        return None
    names = table.header.cells
    places = [at for at, name in enumerate(names) if name == header]
    if not places and header.startswith("@"):
        if field not in _CONSTANTS:
            raise ChainError(f"--chain-column takes @VALUE only for {', '.join(_CONSTANTS)}")
        return header[1:]
    places = places or [
        at for at, name in enumerate(names) if name and normalize(name) == normalize(header)
    ]
    if len(places) == 1:
        return places[0]
    if places:
        choices = listed(flag(field, str(at + 1)) for at in places)
        raise ChainError(f"several columns are called {excerpt(header)}; give one of {choices}")
    numbered = {str(at + 1): at for at in range(len(names))}
    if header in numbered:
        return numbered[header]
    raise ChainError(
        f"--chain-column {field}: no column is called {excerpt(header)}; {table.columns()}",
        table.header.line,
    )
