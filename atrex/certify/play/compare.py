"""Expected against received. The first difference raises FailedError."""

from collections.abc import Sequence
from itertools import zip_longest

from atrex.certify.report.ladder import in_words, pairs_of
from atrex.certify.results import Comparison, FailedError
from atrex.certify.scenario.patterns import Pattern
from atrex.testing import Message
from gateway.fix.codec.tags import Tag, named

NOTHING = "(nothing)"


def messages(
    party: str, patterns: Sequence[Pattern], received: Sequence[Message], values: dict[str, str]
) -> None:
    """All of them, in order, and no more. What the patterns capture goes into `values`."""
    waiting = list(patterns)
    for message in received:
        if not waiting:
            words = in_words(message)
            rows = [Comparison("message", NOTHING, words, good=False), *_reason(message, [])]
            raise FailedError(f"{party} got `{words}`, which the step does not expect", rows)
        pattern = waiting.pop(_next_for(message, waiting))
        rows = pattern.compare(pairs_of(message), values)
        if not all(row.good for row in rows):
            why = f"{party} should get `{pattern.text}`, but got `{in_words(message)}`"
            raise FailedError(why, rows + _reason(message, rows), pattern.line)
        capture(pattern, message, values)
    if waiting:
        rows = [Comparison("message", each.text, NOTHING, good=False) for each in waiting]
        why = f"{party} should get `{waiting[0].text}`, but nothing more came"
        raise FailedError(why, rows, waiting[0].line)


def capture(pattern: Pattern, message: Message, values: dict[str, str]) -> None:
    values |= {name: message.get(tag) or "" for name, tag in pattern.captures.items()}


def lines(subject: str, expected: list[str], received: list[str], line: int) -> None:
    if expected != received:
        both = zip_longest(expected, received, fillvalue=NOTHING)
        rows = [Comparison(subject, wanted, got, wanted == got) for wanted, got in both]
        wanted, got = ("; ".join(each) or "nothing" for each in (expected, received))
        raise FailedError(f"{subject} should be `{wanted}`, but is `{got}`", rows, line)


def first_missing(
    wire: Sequence[tuple[str, Pattern]], traffic: Sequence[Message], values: dict[str, str]
) -> Pattern | None:
    """The first pattern that the traffic lacks. The patterns must be met in their order."""
    rest = iter(traffic)
    for direction, pattern in wire:
        for message in rest:
            if message.sent == (direction == "sent") and pattern.fits(pairs_of(message), values):
                capture(pattern, message, values)
                break
        else:
            return pattern
    return None


def _next_for(message: Message, waiting: Sequence[Pattern]) -> int:
    """Away exchanges answer independently, so a run of their fills has no order across them."""
    for index, pattern in enumerate(waiting):
        if not pattern.venue:
            break
        if pattern.venue == message.get(Tag.LastMkt):
            return index
    return 0


def _reason(message: Message, rows: Sequence[Comparison]) -> list[Comparison]:
    """The exchange's own words usually say why."""
    label = named(Tag.Text)
    if not message.text or any(row.what == label for row in rows):
        return []
    return [Comparison(label, "", message.text, good=True)]
