"""Results as files: JUnit XML for a build server, and one HTML page for people."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from jinja2 import Environment, PackageLoader, StrictUndefined

from atrex.certify.report.console import failure_lines
from atrex.certify.report.ladder import EXCHANGE, FEED
from atrex.certify.results import Result, tally, visible
from atrex.text import InputError


def write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def junit(results: list[Result], caveat: str = "") -> str:
    suites = Element("testsuites", {"name": "atrex certify", **_counts(results)})
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(f"{result.file} (FIX {result.version})", []).append(result)
    for name, members in groups.items():
        suite = SubElement(suites, "testsuite", {"name": visible(name), **_counts(members)})
        for result in members:
            # Build servers take a dot in a class's name for a package's.
            group = f"{Path(result.file).with_suffix('')}".replace(".", "_").replace("/", ".")
            about = {
                "name": result.name,
                "classname": f"{group.strip('.')}.fix{result.version.replace('.', '')}",
                "time": f"{result.seconds:.3f}",
            } | ({"file": result.file, "line": str(result.line)} if result.line else {})
            case = SubElement(suite, "testcase", {key: visible(v) for key, v in about.items()})
            if result.outcome == "skipped":
                SubElement(case, "skipped", message=visible(result.why))
            elif result.outcome == "failed":
                failure = SubElement(case, "failure", message=visible(result.why))
                failure.text = "\n".join(map(visible, failure_lines(result, recent=1000)))
            if result.stderr:
                SubElement(case, "system-err").text = _lines(result.stderr)
        if caveat:
            SubElement(suite, "system-out").text = caveat
    indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, encoding="unicode")}\n'


def page(results: list[Result], subject: str, caveat: str = "") -> str:
    environment = Environment(
        loader=PackageLoader("atrex.certify.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str else value,  # not markup
    )
    return environment.get_template("report.html").render(
        results=results,
        subject=subject,
        caveat=caveat,
        tally=tally(results),
        parties=_parties,
        version=version("atrex"),
        time=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
    )


def _lines(text: str) -> str:
    return "\n".join(map(visible, text.splitlines()))


def _parties(result: Result) -> list[str]:
    """The ladder's columns: the firms, the exchange, and then whoever is beyond it."""
    rows = [row for row in result.ladder if row.sender]
    ends = dict.fromkeys(r.receiver if r.sender == EXCHANGE else r.sender for r in rows)
    firms = [name for name in ends if name in result.firms]
    return [*firms, EXCHANGE, *sorted(ends.keys() - firms, key=lambda name: (name == FEED, name))]


def _counts(results: list[Result]) -> dict[str, str]:
    outcomes = [result.outcome for result in results]
    return {
        "tests": str(len(results)),
        "failures": str(outcomes.count("failed")),
        "errors": "0",
        "skipped": str(outcomes.count("skipped")),
        "time": f"{sum(result.seconds for result in results):.3f}",
    }
