"""Decides which column is which field, or says what the user must choose."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from operator import itemgetter
from typing import Final, NamedTuple

from atrex.chain.candidates import find_candidates
from atrex.chain.headers import (
    FIELDS,
    PAIRED_FIELDS,
    PART_FIELDS,
    PREFIXES,
    QUOTE_FIELDS,
    Meaning,
    meaning,
    normalize,
)
from atrex.chain.overrides import Source, flag, read_overrides
from atrex.chain.problems import ChainError, excerpt, listed
from atrex.chain.symbols import as_root, read_symbol
from atrex.chain.table import Row, Table

_TITLE_ROOT: Final = re.compile(r"option quote for (\S+)", re.IGNORECASE)  # thinkorswim's
_SIZE_LIKE: Final = re.compile("(.*(bid|ask|offer).*|[ab])(size|sz|qty|quantity).*")
_VOL: Final = re.compile(".*(bid|ask|offer)vol")  # a volatility as often as a volume


class Cells(NamedTuple):
    """What a row says of one series."""

    series: str
    root: str
    expiry: str
    strike: str
    type: str
    bid: str
    ask: str
    bid_size: str
    ask_size: str
    sizes: str
    exchange: str


class Layout(NamedTuple):
    """Where each field of a row is found."""

    sources: dict[str, Source]
    prefixes: list[str]  # one for each quote on a row: "", or "call_" and "put_" side by side
    given: frozenset[str]  # the fields that the user chose
    width: int
    strike_x1000: bool
    # Vendors whose habits matter, known by their headers.
    optionmetrics: bool
    thetadata: bool
    databento: bool

    @property
    def strikes_unchecked(self) -> bool:
        """Whether the series depend on a strike column whose unit the user has not stated."""
        stated = any("strike" in field for field in self.given)
        return not (stated or self.places("series")) and bool(self.places("strike"))

    def cells_of(self, prefix: str) -> Callable[[Row], Cells]:
        """A function that picks one side's cells from a row."""
        fixed: list[str] = []
        places = []
        for field in Cells._fields:
            names = (
                [prefix + field, field] if field in (*PART_FIELDS, "exchange") else [prefix + field]
            )
            names = ["strike_x1000", *names] if field == "strike" else names
            source = next((self.sources[name] for name in names if name in self.sources), "")
            if isinstance(source, str):
                fixed.insert(0, source)
                source = -len(fixed)
            places.append(source)
        pick, tail = itemgetter(*places), [""] * self.width + fixed
        return lambda row: Cells._make(pick(row.cells + tail))

    def swap_flags(self, table: Table) -> str:
        return " ".join(
            flag(prefix + side, table.label(at))
            for prefix in self.prefixes
            for side, other in (("bid", "ask"), ("ask", "bid"))
            if isinstance(at := self.sources.get(prefix + other), int)
        )

    def unread_sizes(self, table: Table) -> str | None:
        """A header that looks like a bid's or an offer's size, when no size is read."""
        if any("size" in field for field in (*self.sources, *self.given)):
            return None
        for at, header in enumerate(table.header.cells):
            if "underl" in (name := normalize(header)):
                continue
            cells = (cell for row in table.sample for cell in row.cells[at : at + 1])
            if _SIZE_LIKE.fullmatch(name) or (
                _VOL.fullmatch(name) and any(cell.isdigit() and cell != "0" for cell in cells)
            ):
                return header
        return None

    def cell(self, row: Row, field: str) -> str:
        if isinstance(source := self.sources.get(field, ""), str):
            return source
        return row.cells[source] if source < len(row.cells) else ""

    def places(self, *fields: str) -> list[int]:
        """Where the fields are, on every prefix."""
        names = dict.fromkeys(prefix + field for prefix in ("", *self.prefixes) for field in fields)
        return [at for name in names if isinstance(at := self.sources.get(name), int)]

    def has_parts(self, prefix: str) -> bool:
        return not _missing_parts(self.sources, prefix)

    def describe(self, table: Table) -> list[str]:
        names = table.header.cells
        ignored = [
            excerpt(name)
            for at, name in enumerate(names)
            if name and at not in self.sources.values()
        ]
        by_symbol = all(prefix + "series" in self.sources for prefix in self.prefixes)
        lines = []
        for field in sorted(self.sources, key=(*FIELDS, *PAIRED_FIELDS).index):
            source = self.sources[field]
            where = (
                f"column {source + 1}" + f", {excerpt(names[source])}" * table.has_header
                if isinstance(source, int)
                else f"{excerpt(source)} on every row"
            )
            spare = by_symbol and any(part in field for part in PART_FIELDS)
            lines.append(f"{field}: {where}" + " (only for a row with no symbol)" * spare)
        return lines + [f"columns not read: {listed(ignored, 40)}"] * bool(ignored)


def find_layout(table: Table, columns: Mapping[str, str]) -> Layout:
    choice = _ColumnChooser(table, read_overrides(columns, table))
    prefixes = choice.prefixes()
    for prefix in prefixes:
        choice.quote(prefix)
        choice.series(prefix)
    choice.one("exchange")
    choice.one("day")
    with suppress(ChainError):  # the time only orders a series that comes twice
        choice.one("time")
    headers = set(map(normalize, table.header.cells))
    unused = tuple({*PREFIXES.values()} - {*prefixes})
    return Layout(
        sources={field: at for field, at in choice.sources.items() if not field.startswith(unused)},
        prefixes=prefixes,
        given=frozenset(choice.overrides),
        width=len(table.header.cells),
        strike_x1000="strike_x1000" in choice.sources,
        optionmetrics=choice.optionmetrics,
        thetadata="msofday" in headers,
        databento="bidpx00" in headers,
    )


def _missing_parts(sources: Mapping[str, Source], prefix: str) -> list[str]:
    given = {field.removesuffix("_x1000").removeprefix(prefix) for field in sources}
    given |= {"type"} if prefix else set()
    return [field for field in PART_FIELDS if field not in given]


class _ColumnChooser:
    """Picks one column for each field: the user's choice first, and then the best candidate."""

    def __init__(self, table: Table, overrides: dict[str, Source | None]) -> None:
        self.table = table
        self.overrides = overrides
        self.sources = {field: at for field, at in overrides.items() if at is not None}
        self.candidates = find_candidates(table, overrides)
        self.optionmetrics = {"cpflag", "exdate"} <= set(map(normalize, table.header.cells))

    def prefixes(self) -> list[str]:
        def quoted(prefix: str, among: Iterable[str]) -> bool:
            return not {prefix + "bid", prefix + "ask"}.isdisjoint(among)

        found = {field: list(places) for field, places in self.candidates.items() if places}
        prefixed = [at for prefix in PREFIXES.values() for at in found.get(prefix + "series", [])]
        # Where a row says that it is a call or a put, c_bid and p_bid are something else.
        # So is one of them alone, beside a plain bid.
        typed = "type" in found or set(found.get("series", [])) - set(prefixed)
        if typed or (
            "bid" in found and not all(quoted(prefix, found) for prefix in PREFIXES.values())
        ):
            found = {}
        paired = [prefix for prefix in PREFIXES.values() if quoted(prefix, [*self.sources, *found])]
        return [""] if quoted("", self.sources) or not paired else paired

    def quote(self, prefix: str) -> None:
        """The bid leads: the ask and the sizes come from the same snapshot of the market."""
        snapshot = None
        given_first = sorted(QUOTE_FIELDS, key=lambda name: prefix + name not in self.sources)
        for name in given_first:
            field, is_price = prefix + name, name in {"bid", "ask"}
            found = self._open(field)
            for wanted in (snapshot or "", ""):
                if same := {at: known for at, known in found.items() if known.snapshot == wanted}:
                    found = same
                    break
            else:
                found = found if snapshot is None else {}
            self._choose(field, found)
            at = self.sources.get(field)
            if at is None and is_price and field not in self.overrides:
                raise self._missing(field)
            known = meaning(self.table.header.cells[at]) if isinstance(at, int) else None
            if snapshot is None and known:
                snapshot = known.snapshot

    def series(self, prefix: str) -> None:
        field = prefix + "series"
        self.one(field)
        if field in self.sources:
            # The symbol wins; the other columns serve only a row that has none.
            for part in PART_FIELDS:
                with suppress(ChainError):
                    self._part(part, prefix)
            return
        for part in PART_FIELDS:
            self._part(part, prefix)
        if "root" in _missing_parts(self.sources, prefix) and "root" not in self.overrides:
            titles = " ".join(cell for title in self.table.titles for cell in title.cells)
            if (named := _TITLE_ROOT.search(titles)) and as_root(named[1]):
                self.sources["root"] = named[1]
        if not (missing := _missing_parts(self.sources, prefix)):
            return
        if not prefix and "series" not in self.overrides:
            # No cell of it is a symbol, but the first row's error says more than we could here.
            self._choose("series", self._open("named_series"))
            if "series" in self.sources:
                return
        examples = {"root": "XYZ", "expiry": "2027-01-15", "type": "call"}
        remedies = " and ".join(
            f"--chain-column {part}=HEADER"
            + (f" (or {part}=@{examples[part]} for every row)" if part in examples else "")
            for part in missing
        )
        if len(missing) >= 3:
            remedies = f"--chain-column {field}=HEADER, or else {remedies}"
        raise ChainError(
            f"no column holds OSI symbols or the {', '.join(missing)}; give {remedies}; "
            + self.table.columns(),
            self.table.header.line,
        )

    def one(self, field: str) -> None:
        self._choose(field, self._open(field))

    def _part(self, field: str, prefix: str) -> None:
        if (field == "type" and prefix) or (field == "strike" and "strike_x1000" in self.sources):
            return
        if prefix:
            self.one(prefix + field)
        found = self._open(field)
        if field == "strike" and self.optionmetrics and found:
            name = self.table.label(min(found))
            raise ChainError(
                "OptionMetrics gives strikes times 1000, unless they were divided since; give "
                f"{flag('strike_x1000', name)} or {flag('strike', name)}",
                self.table.header.line,
            )
        self._choose(field, found)

    def _open(self, field: str) -> dict[int, Meaning]:
        """The candidates for a field that is still undecided, less the columns that are taken."""
        if field in self.overrides or field in self.sources:
            return {}
        taken = self.sources.values()
        return {at: known for at, known in self.candidates[field].items() if at not in taken}

    def _choose(self, field: str, found: dict[int, Meaning]) -> None:
        if not found:
            return
        rank = min(known.rank for known in found.values())
        best = [at for at, known in found.items() if known.rank == rank]
        # Two snapshots that agree in the sample may part further down.
        snapshots = {found[at].snapshot for at in best}
        if len(best) > 1 and (len(snapshots) > 1 or not self._agree(best)):
            choices = " or ".join(flag(field, self.table.label(at)) for at in best[:6])
            if field == "bid" and len(snapshots) == 1:
                choices += "; for calls beside puts, give call_bid, call_ask, put_bid and put_ask"
            raise ChainError(
                f"{len(best)} columns could be the {field}; give {choices}", self.table.header.line
            )
        self.sources[field] = best[0]

    def _agree(self, places: list[int]) -> bool:
        def value(cell: str) -> str:
            try:
                return read_symbol(cell)
            except ValueError:
                return cell.casefold()

        rows = (row for row in self.table.rows() if len(row.cells) > max(places))
        return all(
            len({value(row.cells[at]) for at in places}) == 1
            for row in rows
            if row.cells != self.table.header.cells
        )

    def _missing(self, field: str) -> ChainError:
        return ChainError(
            f"no column is recognised as the {field}; give --chain-column {field}=HEADER; "
            + self.table.columns(),
            self.table.header.line,
        )
