"""The table in a text: its header, and its rows with their line numbers."""

import csv
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Final, NamedTuple

from atrex.chain.header_search import cleaned, find_header, split_cells
from atrex.chain.headers import normalize
from atrex.chain.problems import ChainError, excerpt, listed

SAMPLE_ROWS: Final = 1000


class Row(NamedTuple):
    """A row's cells, with its line number for messages."""

    line: int
    cells: list[str]

    def cell(self, at: int) -> str:
        return self.cells[at] if at < len(self.cells) else ""


class Table:
    """The header of a CSV text, the titles above it and the rows under it."""

    def __init__(self, text: str, named: Collection[str]) -> None:
        """`named` are the headers or column numbers that the user gave."""
        if not text.strip():
            raise ChainError("the file is empty")
        self._lines = [line + "\n" for line in text.split("\n")]
        found = find_header(self._lines, named)
        self.has_header = found.end > found.start
        self._start = found.end
        self.separator = found.separator
        self.header = Row(found.start + 1, found.cells)
        self.titles = [
            Row(at + 1, cells)
            for at in range(found.start)
            if any(cells := split_cells(self._lines[at : at + 1], self.separator)[0])
        ]
        self.sample = list(islice(self.rows(), SAMPLE_ROWS))
        widths = Counter(len(row.cells) for row in self.sample)
        self.usual_width = max(widths, key=widths.__getitem__, default=0)

    def rows(self) -> Iterator[Row]:
        """The rows under the header that are not empty."""
        lines = islice(self._lines, self._start, None)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = self._start + 1
        try:
            for raw in reader:
                following = self._start + reader.line_num + 1
                if following > line + 1 and any(self._hides_rows(cell) for cell in raw):
                    raise ChainError('a quotation mark (") is opened and not closed', line)
                if any(cells := cleaned(raw)):
                    yield Row(line, cells)
                line = following
        except csv.Error:
            raise ChainError("a cell is too long; is a quotation mark not closed?", line) from None

    def label(self, at: int) -> str:
        """A column as --chain-column takes it: by its header, or by number if that is unclear."""
        name = self.header.cells[at]
        unique = sum(normalize(other) == normalize(name) for other in self.header.cells) == 1
        return name if name and unique and name.isprintable() and len(name) <= 40 else str(at + 1)

    def columns(self) -> str:
        """For a message that asks the user to name one."""
        if self.has_header:
            return f"the header has {listed(map(excerpt, self.header.cells), 40)}"
        cells = (f"{n} is {excerpt(cell)}" for n, cell in enumerate(self.sample[0].cells, 1))
        return f"with no header, a column is given by its number: {listed(cells, 40)}"

    def _hides_rows(self, cell: str) -> bool:
        return "\n" in cell and cell.count(self.separator) >= len(self.header.cells) - 1
