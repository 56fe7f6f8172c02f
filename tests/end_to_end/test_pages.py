import re

import pytest

from atrex.testing import dictionary
from tests.support.pages import DOCS, EXAMPLE, play, steady

EXAMPLES = {
    f"{page}-{number}": example
    for page in ("fix.md", "fix-services.md", "market-data.md", "spreads.md")
    for number, example in enumerate(EXAMPLE.findall((DOCS / page).read_text()), 1)
}


@pytest.mark.parametrize("name", EXAMPLES)
async def test_an_example_goes_as_it_is_written(atrex, name):
    kind, version, text = EXAMPLES[name]
    lines = text.splitlines()
    assert any(line.startswith("<") for line in lines)
    assert steady(await play(atrex, kind, version, lines)) == steady(lines)


def test_the_pages_name_their_tags_as_the_dictionaries_do():
    text = (DOCS / "fix.md").read_text() + (DOCS / "market-data.md").read_text()
    text += (DOCS / "fix-services.md").read_text()
    named = re.findall(r"\b([A-Z][A-Za-z]+)\(([0-9]+)\)", text)
    assert len(named) > 50
    assert len(EXAMPLES) > 10
    assert [(name, tag) for name, tag in named if dictionary.number(name) != int(tag)] == []
