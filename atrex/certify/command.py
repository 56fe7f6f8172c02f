"""What `atrex certify` does with its flags."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from io import TextIOWrapper
from pathlib import Path
from time import monotonic
from urllib.parse import urlsplit

from atrex.certify.client import checklist
from atrex.certify.play import run
from atrex.certify.play.exchange import Target
from atrex.certify.report import files
from atrex.certify.report.console import Progress
from atrex.certify.results import visible
from atrex.certify.scenario.loader import PACK, Scenario, load
from atrex.text import InputError


@dataclass
class Options:
    """The flags that choose what is played, and where the reports go."""

    names: list[str]
    tags: list[str]
    listing: bool
    junit: Path | None
    html: Path | None


def scenarios(target: Target, paths: list[Path], versions: list[str], options: Options) -> bool:
    """True if all passed."""
    found = _load(paths or [PACK], versions)
    found = run.select(found, options.names, options.tags)
    if options.listing:
        return _listed([each for each in found if each.version == versions[0]])
    if all(each.skipped for each in found):
        raise InputError(f"nothing to play: {found[0].name}: {found[0].skipped}; see --fix")
    subject = f"FIX {' and '.join(versions)}, against {_place(target)}"
    progress, began = _start(target, len(found), f"Certifying in {subject}.", options), monotonic()
    try:
        run.run_interruptibly(run.certify(target, found, progress.add))
    finally:
        if len(progress.results) == len(found):  # half a run must not pass for a whole one
            _finish(progress, monotonic() - began, subject, options)
    return all(result.outcome != "failed" for result in progress.results)


def client(target: Target, firm: str, timeout: float, options: Options) -> bool:
    items = run.select(checklist.ITEMS, options.names, options.tags)
    if options.listing:
        return _listed(items)
    items = [checklist.ITEMS[0], *(each for each in items if each is not checklist.ITEMS[0])]
    subject = f"the client {firm}, against {_place(target)}"
    progress, began = _start(target, len(items), f"Certifying {subject}.", options), monotonic()
    try:
        run.run_interruptibly(checklist.certify(target, firm, items, timeout, progress))
    finally:
        if len(progress.results) == len(items):
            _finish(progress, monotonic() - began, subject.replace("the", "The", 1), options, True)
    return all(result.outcome != "failed" for result in progress.results)


def escape_unprintable() -> None:
    """A name that the terminal cannot encode is no reason to stop."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _load(paths: list[Path], versions: list[str]) -> list[Scenario]:
    warnings: list[str] = []
    try:
        return [each for version in versions for each in load(paths, version, warnings.append)]
    finally:  # a wrong code page may be the cause of a mistake
        for warning in dict.fromkeys(warnings):
            print(visible(f"warning: {warning}"), file=sys.stderr)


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


def _start(target: Target, count: int, heading: str, options: Options) -> Progress:
    for flag, path in ("--junit", options.junit), ("--html", options.html):
        if path and path.suffix.lower() in (".yaml", ".yml"):
            raise InputError(f"{flag} {path}: this is where the report goes, not a scenario")
        if path:
            files.write(
                path, ""
            )  # so that a bad path shows now, and no earlier run's report is left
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
    progress: Progress, seconds: float, subject: str, options: Options, recap: bool = False
) -> None:
    if options.junit:
        files.write(options.junit, files.junit(progress.results))
    if options.html:
        files.write(options.html, files.page(progress.results, subject))
    progress.finish(seconds, recap=recap)
