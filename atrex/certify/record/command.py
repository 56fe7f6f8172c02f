"""What `atrex record` does with its flags."""

import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import yaml

from atrex.certify.play import run
from atrex.certify.play.exchange import Target
from atrex.certify.record import history, rerun, script
from atrex.certify.report.console import failure_lines
from atrex.certify.report.files import write
from atrex.certify.results import Result, visible
from atrex.certify.scenario import loader, schema
from atrex.settings import load
from atrex.text import InputError
from engine.clock import iso
from engine.model.series import root_of
from engine.model.settings import Setup
from engine.store.folder import Folder
from engine.store.records import DataError
from gateway.fix.codec.wire import readable
from gateway.fix.session.traffic import Traffic


class _Indented(yaml.SafeDumper):
    """Indents a list under its key, as people write YAML."""

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def record(data_dir: Path, wanted: history.Wanted, name: str | None, output: Path | None) -> bool:
    """Writes the scenario, and plays it. True if it passes."""
    text = scenarios(data_dir, wanted, name)
    if output:
        write(output, text)
    else:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    results: list[Result] = []
    with tempfile.TemporaryDirectory(prefix="atrex-") as folder:
        write(draft := Path(folder, "recording.yaml"), text)
        found = loader.load([draft], "4.4")
    for each in found:
        each.file = str(output or "the recording")
    run.run_interruptibly(run.certify(Target(load(environ={})), found, results.append))
    failures = [result for result in results if result.outcome == "failed"]
    steps = sum(len(each.steps) for each in found)
    verdict = "it does NOT pass, so it needs editing" if failures else "it passes"
    lines = [line for result in failures for line in failure_lines(result)]
    for line in *lines, f"Recorded {steps} steps{f' in {output}' if output else ''}; {verdict}.":
        print(visible(line), file=sys.stderr)
    return not failures


def moment(flag: str, text: str | None) -> int | None:
    """An ISO time, or a time of day today; in UTC, as the exchange's logs are, unless it says."""
    if text is None:
        return None
    try:
        today = f"{datetime.now(UTC):%Y-%m-%d}T" if text[2:3] == ":" else ""
        parsed = datetime.fromisoformat(today + text)
    except ValueError:
        raise InputError(f"{flag}: {text} should be 14:30:05 or 2027-01-04T14:30:05") from None
    return round(parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp() * 1_000_000)


def scenarios(data_dir: Path, wanted: history.Wanted, name: str | None) -> str:
    folder, defaults = Folder(data_dir), load(environ={}).setup([])
    documents: list[dict[str, Any]] = []
    try:
        waiting, writer, began = history.excerpts(folder, wanted), None, 0
        many = len(waiting) > 1
        for number, now, command, market in rerun.Rerun(folder):
            if number == min(waiting[0].requests):
                writer, began = script.Script(waiting[0], defaults.rules, Traffic(data_dir)), now
            if writer is None:
                rerun.apply(market, command, now)
                continue
            writer.apply(number, now, command, market)
            if number == waiting[0].end:
                title = name or f"Recorded from {iso(began)[:19]}Z"
                title += f" ({len(documents) + 1})" if many else ""
                documents.append(_document(title, writer.drafts, market.setup, defaults))
                waiting, writer = waiting[1:], None
            if not waiting:
                break
    except DataError as error:
        raise InputError(str(error)) from None
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None
    return yaml.dump_all(
        documents, Dumper=_Indented, sort_keys=False, allow_unicode=True, width=1000
    )


def _document(name: str, drafts: list[script.Draft], own: Setup, defaults: Setup) -> dict[str, Any]:
    firms = {draft.firm: readable(draft.firm) for draft in drafts if draft.firm}
    if schema.RESTING_FIRM in firms:  # a scenario may not use that name
        firms[schema.RESTING_FIRM] += "2"
    series = [draft.series for draft in drafts if draft.series] or [schema.SERIES]
    roots = {root_of(each) for each in series} | own.rules.overrides.keys()
    listed = {root: own.roots[root] for root in sorted(roots) if root in own.roots}
    mass_cancel = any(draft.action.get("send", "").startswith("35=q") for draft in drafts)
    document = {
        "name": name,
        "tags": ["recorded"],
        "fix": "4.4" if mass_cancel else None,
        "series": series[0],
        "firms": list(firms.values()),
        "roots": {root: kind for root, kind in listed.items() if defaults.roots.get(root) != kind},
        "venues": list(own.venues) if own.venues != defaults.venues else None,
        "steps": script.steps(drafts, series[0], firms),
    }
    return {key: value for key, value in document.items() if value}
