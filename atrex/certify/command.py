"""What `atrex certify` does with its flags."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from io import TextIOWrapper
from pathlib import Path
from time import monotonic
from urllib.parse import urlsplit

from atrex.certify import checklist, reports, run
from atrex.certify.console import Progress
from atrex.certify.results import visible
from atrex.certify.scenario import PACK, load
from atrex.certify.stage import Target
from atrex.text import InputError


@dataclass
class Choices:
    names: list[str]
    tags: list[str]
    listing: bool
    junit: Path | None
    html: Path | None


def scenarios(target: Target, paths: list[Path], versions: list[str], choices: Choices) -> bool:
    """True if all passed."""
    found = [each for version in versions for each in load(paths or [PACK], version)]
    found = run.chosen(found, choices.names, choices.tags)
    if choices.listing:
        return _listed([each for each in found if each.version == versions[0]])
    if all(each.skipped for each in found):
        raise InputError(f"nothing to play: {found[0].name}: {found[0].skipped}; see --fix")
    subject = f"FIX {' and '.join(versions)}, against {_place(target)}"
    progress, began = _start(target, len(found), f"Certifying in {subject}.", choices), monotonic()
    try:
        run.to_the_end(run.certify(target, found, progress.add))
    finally:
        if len(progress.results) == len(found):  # half a run must not pass for a whole one
            _finish(progress, monotonic() - began, subject, choices)
    return all(result.outcome != "failed" for result in progress.results)


def client(target: Target, firm: str, patience: float, choices: Choices) -> bool:
    items = run.chosen(checklist.ITEMS, choices.names, choices.tags)
    if choices.listing:
        return _listed(items)
    items = [checklist.ITEMS[0], *(each for each in items if each is not checklist.ITEMS[0])]
    subject = f"the client {firm}, against {_place(target)}"
    progress, began = _start(target, len(items), f"Certifying {subject}.", choices), monotonic()
    try:
        run.to_the_end(checklist.certify(target, firm, items, patience, progress))
    finally:
        if len(progress.results) == len(items):
            _finish(progress, monotonic() - began, subject.replace("the", "The", 1), choices, True)
    return all(result.outcome != "failed" for result in progress.results)


def print_anything() -> None:
    """A name that the terminal cannot encode is no reason to stop."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _listed(found: Sequence[run.Named]) -> bool:
    for each in found:
        print(visible(f"{each.name}  [{', '.join(each.tags)}]" if each.tags else each.name))
    return True


def _place(target: Target) -> str:
    if target.url is None:
        return "a private exchange"
    try:
        parts = urlsplit(target.url)
        _ = parts.port  # it is checked only when it is read
    except ValueError as error:
        raise InputError(f"--url: {error}") from None
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def _start(target: Target, count: int, heading: str, choices: Choices) -> Progress:
    for flag, path in ("--junit", choices.junit), ("--html", choices.html):
        if path and path.suffix.lower() in (".yaml", ".yml"):
            raise InputError(f"{flag} {path}: this is where the report goes, not a scenario")
        if path:
            write(path, "")  # so that a bad path shows now, and no earlier run's report is left
    progress = Progress(count)
    progress.say(heading)
    if target.url:
        progress.say(
            "This resets that exchange's market: every firm's orders go. Its clock is manual"
            " until the end, when the clock and the chain's quotes are put back.",
            "yellow",
        )
    return progress


def _finish(
    progress: Progress, seconds: float, subject: str, choices: Choices, recap: bool = False
) -> None:
    if choices.junit:
        write(choices.junit, reports.junit(progress.results))
    if choices.html:
        write(choices.html, reports.page(progress.results, subject))
    progress.finish(seconds, recap=recap)
