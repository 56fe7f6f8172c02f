"""Finding scenario files, and reading them into scenarios that are ready to play."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from atrex.certify.results import visible
from atrex.certify.scenario import schema
from atrex.certify.scenario.document import Document, ScenarioError, documents, filled, names_in
from atrex.certify.scenario.steps import Step, StepReader
from atrex.certify.scenario.tokens import BUILT_IN
from atrex.text import InputError
from gateway.validation import fault

PACK = Path(__file__).parents[1] / "pack"
_MAX_ERRORS = 20

Warn = Callable[[str], None]


@dataclass
class Scenario:
    """One scenario, or one row of its examples, read for one FIX version."""

    name: str
    file: str
    line: int
    version: str
    given: schema.Scenario
    steps: list[Step]

    @property
    def tags(self) -> list[str]:
        return self.given.tags

    @property
    def skipped(self) -> str:
        only = self.given.versions
        return (
            f"it is for FIX {' and '.join(only)} only" if only and self.version not in only else ""
        )


def load(
    paths: Sequence[Path], version: str, warn: Warn | None = None, client: str = ""
) -> list[Scenario]:
    """Raises InputError, with a line for each mistake in any of the files.

    `client` becomes the first firm of each scenario that does not name it.
    """
    scenarios: list[Scenario] = []
    mistakes: dict[str, None] = {}
    for path in paths:
        before = len(scenarios), len(mistakes)
        for file in _files(path):
            for found in _read(file, version, warn, client):
                if isinstance(found, ScenarioError):
                    mistakes[f"{file}:{found.line}: {found}"] = None
                else:
                    scenarios.append(found)
        if before == (len(scenarios), len(mistakes)):
            where = "no .yaml or .yml file in this folder has" if path.is_dir() else "it holds no"
            raise InputError(f"{path}: {where} {'a ' * path.is_dir()}scenario")
    if mistakes:
        shown = map(visible, list(mistakes)[:_MAX_ERRORS])
        raise InputError("\n".join(shown))
    return list({(each.file, each.line, each.name): each for each in scenarios}.values())


def _files(path: Path) -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for an unreadable parent
        return [path]

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}")

    found = []
    for folder, folders, names in os.walk(path, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(folder, n) for n in names if re.fullmatch(r"(?i)[^.].*\.ya?ml", n)]
    return sorted(found)


def _read(
    file: Path, version: str, warn: Warn | None, client: str
) -> Iterator[Scenario | ScenarioError]:
    shown = f"pack/{file.name}" if file.parent == PACK else str(file)
    try:
        for document in documents(file, warn):
            try:
                yield from _scenarios(document, shown, version, client)
            except* ScenarioError as mistakes:
                yield from (each for each in mistakes.exceptions if isinstance(each, ScenarioError))
    except ScenarioError as mistake:
        yield mistake


def _scenarios(document: Document, file: str, version: str, client: str) -> list[Scenario]:
    if not isinstance(document.data, dict):
        raise ScenarioError(document.line(), "a scenario starts with `name:`, and has `steps:`")
    rows, scenarios = _rows(document), []
    for number, row in enumerate(rows):
        data = filled(document.data, row)
        try:
            scenarios.append(_scenario(Document(data, document.lines), file, version, client))
        except* ScenarioError as group:
            line = document.line("examples", number)
            where = f", with the example on line {line}" if row else ""
            mistakes = [each for each in group.exceptions if isinstance(each, ScenarioError)]
            raise ExceptionGroup(
                "", [ScenarioError(m.line, f"{m}{where}") for m in mistakes]
            ) from None
    if len({each.name for each in scenarios}) < len(scenarios):
        for each, row in zip(scenarios, rows, strict=True):
            each.name += f" [{', '.join(f'{name}={value}' for name, value in row.items())}]"
    return scenarios


def _scenario(document: Document, file: str, version: str, client: str) -> Scenario:
    given = _validated(document)
    if len({*given.firms, schema.RESTING_FIRM}) <= len(given.firms):
        what = f"firms: each is named once, and {schema.RESTING_FIRM} is kept for `resting`"
        raise ScenarioError(document.line("firms"), what)
    only = given.versions
    read_as = only[0] if only and version not in only else version
    reader = StepReader(given, document, read_as)
    steps = [reader.read(index) for index in range(len(given.steps))]
    if client and client not in given.firms:  # it was read first as written, for its mistakes
        given = _with_first_firm(given, client)
        reader = StepReader(given, document, read_as)
        steps = [reader.read(index) for index in range(len(given.steps))]
    return Scenario(given.name, file, document.line(), version, given, steps)


def _with_first_firm(given: schema.Scenario, firm: str) -> schema.Scenario:
    def renamed(name: str) -> str:
        return firm if name == given.firms[0] else name

    steps = []
    for step in given.steps:
        expect = step.expect and {renamed(key): lines for key, lines in step.expect.items()}
        steps.append(
            step.model_copy(update={"firm": step.firm and renamed(step.firm), "expect": expect})
        )
    return given.model_copy(update={"firms": [firm, *given.firms[1:]], "steps": steps})


def _validated(document: Document) -> schema.Scenario:
    try:
        return schema.Scenario.model_validate(document.data)
    except ValidationError as error:
        mistakes = []
        for place, what in map(fault, error.errors()):
            place = tuple(part for part in place if part != "")
            key = next((part for part in reversed(place) if isinstance(part, str)), "")
            what = re.sub(r"a valid dictionary.*", "keys and values, such as `key: value`", what)
            mistakes.append(ScenarioError(document.line(*place), f"{key}: {what}"))
        raise ExceptionGroup("", mistakes) from None


def _rows(document: Document) -> list[dict[str, str]]:
    if (rows := document.data.get("examples")) is None:
        return [{}]
    shape = "examples: should be a list of rows, such as `- {side: buy, limit: 1.05}`"
    if not isinstance(rows, list) or not rows:
        raise ScenarioError(document.line("examples"), shape)
    used = names_in(str({key: each for key, each in document.data.items() if key != "examples"}))
    for number, row in enumerate(rows):
        line = document.line("examples", number)
        if not isinstance(row, dict) or not all(isinstance(each, str) for each in row.values()):
            raise ScenarioError(line, shape)
        if odd := row.keys() ^ rows[0].keys():
            raise ScenarioError(line, f"examples: {min(odd)} should be in every row, or in none")
        if taken := row.keys() & BUILT_IN:
            raise ScenarioError(line, f"examples: ${min(taken)} is built in; choose another name")
        if unused := row.keys() - set(used):
            raise ScenarioError(line, f"examples: nothing uses ${min(unused)}")
        if row in rows[:number]:
            raise ScenarioError(line, "examples: this row repeats an earlier one")
    return rows
