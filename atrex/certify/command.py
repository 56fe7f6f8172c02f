"""What `atrex certify` does with its flags."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from io import TextIOWrapper
from pathlib import Path
from time import monotonic
from urllib.parse import urlsplit

from atrex.certify.client import checklist
from atrex.certify.client import run as client_run
from atrex.certify.client.prompted import UNSEEN
from atrex.certify.play import run
from atrex.certify.play.exchange import Target
from atrex.certify.report import files
from atrex.certify.report.console import Progress
from atrex.certify.results import visible
from atrex.certify.scenario.loader import PACK, Scenario, load
from atrex.certify.scenario.schema import RESTING_FIRM
from atrex.text import InputError


@dataclass
class Options:
    """The flags that choose what is played, and where the reports go."""

    names: list[str]
    tags: list[str]
    listing: bool
    junit: Path | None
    html: Path | None
    strict: bool  # a skip fails the run


def scenarios(target: Target, paths: list[Path], versions: list[str], options: Options) -> bool:
    """True if all passed."""
    warnings: set[str] = set()
    found = [each for version in versions for each in _load(paths or [PACK], version, warnings)]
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
    return _passed(progress, options)


def client(
    target: Target,
    firm: str,
    command: str | None,
    paths: list[Path],
    timeout: float,
    options: Options,
) -> bool:
    """With a `command`, its adapter drives the client. With no `paths`, the checklist is played."""
    if firm == RESTING_FIRM or (command and not paths and firm == checklist.CONTRA_FIRM):
        raise InputError(f"--client: {firm} is the firm that trades with your client")
    warnings: set[str] = set()

    @cache
    def plan(version: str) -> Sequence[checklist.Item | Scenario]:
        if paths:
            return run.select(_load(paths, version, warnings, firm), options.names, options.tags)
        items = checklist.with_adapter(firm, version) if command else checklist.ITEMS
        chosen = run.select(items, options.names, options.tags)
        if options.listing or chosen[0] is items[0]:
            return chosen
        return [items[0], *chosen]  # the logon is always checked

    found = plan(client_run.FIRST_GUESS)
    if options.listing:
        return _listed(found)
    subject = f"client {firm}, against {_place(target)}"
    progress, began = _start(target, len(found), f"Certifying the {subject}.", options), monotonic()
    try:
        run.run_interruptibly(client_run.certify(target, firm, command, plan, timeout, progress))
    finally:
        if len(progress.results) == len(found):
            seconds, caveat = monotonic() - began, "" if command else UNSEEN
            _finish(progress, seconds, f"The {subject}", options, recap=not command, caveat=caveat)
    return _passed(progress, options)


def escape_unprintable() -> None:
    """A name that the terminal cannot encode is no reason to stop."""
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _load(paths: list[Path], version: str, warned: set[str], client: str = "") -> list[Scenario]:
    def warn(warning: str) -> None:
        if warning not in warned:
            warned.add(warning)
            print(visible(f"warning: {warning}"), file=sys.stderr)

    return load(paths, version, warn, client)


def _passed(progress: Progress, options: Options) -> bool:
    outcomes = {result.outcome for result in progress.results}
    return "failed" not in outcomes and not (options.strict and "skipped" in outcomes)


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
    progress: Progress,
    seconds: float,
    subject: str,
    options: Options,
    *,
    recap: bool = False,
    caveat: str = "",
) -> None:
    if any(result.outcome == "skipped" for result in progress.results):
        if options.strict:
            caveat = "Under --strict, a skip fails the run."
        elif not any(result.outcome == "passed" for result in progress.results):
            caveat = "Nothing passed. --strict makes a skip fail the run."
    if options.junit:
        files.write(options.junit, files.junit(progress.results, caveat))
    if options.html:
        files.write(options.html, files.page(progress.results, subject, caveat))
    progress.finish(seconds, recap=recap, caveat=caveat)
