"""Lists for the terminal: aligned columns, or JSON."""

import json
from collections.abc import Iterable, Sequence

from atrex.cli.display import plain, say

_WIDEST = 40  # a longer cell is printed whole, and does not widen its column


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """None prints as a dash."""
    cells = [headings, *([plain("-" if c is None else str(c)) for c in row] for row in rows)]
    widths = [max(n for n in map(len, each) if n <= _WIDEST) for each in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(map(str.ljust, row, widths)).rstrip())


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))
