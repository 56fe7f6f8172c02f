"""Results as text: a line for each as it comes, and each failure in full."""

from rich.console import Console
from rich.text import Text

from atrex.certify.results import NOT_CHECKED, LadderRow, Result, tally, visible

_MARKS = {
    "passed": ("pass", "green"),
    "failed": ("FAIL", "bold red"),
    "skipped": ("skip", "yellow"),
}
_RECENT = 30


class Progress:
    """Prints each result as it comes, and keeps them all for the summary."""

    def __init__(self, total: int) -> None:
        self.results: list[Result] = []
        self._total = total
        self._console = Console(highlight=False, soft_wrap=True)

    def say(self, text: str, style: str = "") -> None:
        self._console.print(Text(visible(text), style))

    def add(self, result: Result) -> None:
        self.results.append(result)
        count = f"{len(self.results):>{len(str(self._total))}}/{self._total} "
        why = f": {result.why}" if result.outcome == "skipped" else ""
        name = visible(f" {result.name}{why}")
        self._console.print(Text.assemble((count, "dim"), _MARKS[result.outcome], name))

    def finish(self, seconds: float, *, recap: bool = False, caveat: str = "") -> None:
        failures = [result for result in self.results if result.outcome == "failed"]
        for result in failures:
            if result.why.startswith(NOT_CHECKED):  # an earlier failure gives the reason
                continue
            self.say("")
            self.say(f"FAIL {result.name} (FIX {result.version})", "bold red")
            for line in failure_lines(result):
                self.say(f"  {line}" if line else "", "red" if line.startswith("!") else "")
        self.say("")
        for result in self.results if recap else ():
            self._console.print(Text.assemble(_MARKS[result.outcome], visible(f" {result.name}")))
        if caveat:
            self.say(caveat, "yellow")
        self.say(f"{tally(self.results)} in {seconds:.1f} s", "bold red" if failures else "green")


def failure_lines(result: Result, recent: int = _RECENT) -> list[str]:
    lines = [": ".join(filter(None, (result.place, result.why)))]
    lines += [f"Rule: {result.rule}"] if result.rule else []
    if result.rows:
        rows = [(" ", "", *result.columns)]
        rows += [(" " if row.good else "!", *map(visible, row[:3])) for row in result.rows]  # type: ignore[misc]
        what, expected = (max(len(row[n]) for row in rows) for n in (1, 2))
        lines += ["", *(f"{m} {w:<{what}}  {e:<{expected}}  {r}" for m, w, e, r in rows)]
    if result.ladder:
        lines += ["", "What led there:"]
        if (hidden := len(result.ladder) - recent) > 0:
            lines.append(f"  ({hidden} earlier lines; --html shows them all)")
        shown = result.ladder[-recent:]
        width = max(len(row.sender + row.receiver) for row in shown) + 4
        lines += [_row(row, width) for row in shown]
    if result.stderr:
        lines += ["", "The adapter's standard error:"]
        lines += [f"  {line}" for line in result.stderr.splitlines()[-recent:]]
    return lines


def _row(row: LadderRow, width: int) -> str:
    if not row.sender:
        return f"  - {row.words}"
    return f"      {f'{row.sender} -> {row.receiver}':<{width}}  {row.words}"
