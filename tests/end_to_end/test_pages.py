import re

import pytest

from atrex.testing import dictionary
from tests.support.pages import DOCS, EXAMPLE, play, steady
from tests.support.paths import ROOT

FIX_PAGES = "fix.md", "fix-session.md", "fix-services.md", "market-data.md", "spreads.md"
EXAMPLES = {
    f"{page}-{number}": example
    for page in FIX_PAGES
    for number, example in enumerate(EXAMPLE.findall((DOCS / page).read_text()), 1)
}


@pytest.mark.parametrize("name", EXAMPLES)
async def test_an_example_goes_as_it_is_written(atrex, name):
    kind, version, text = EXAMPLES[name]
    lines = text.splitlines()
    assert any(line.startswith("<") for line in lines)
    assert steady(await play(atrex, kind, version, lines)) == steady(lines)


def test_the_pages_name_their_tags_as_the_dictionaries_do():
    text = "".join((DOCS / page).read_text() for page in FIX_PAGES)
    named = re.findall(r"\b([A-Z][A-Za-z]+)\(([0-9]+)\)", text)
    assert len(named) > 50
    assert len(EXAMPLES) > 10
    assert [(name, tag) for name, tag in named if dictionary.number(name) != int(tag)] == []


def links(page):
    """Each link within the project, as a file and an anchor."""
    for target in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
        file, _, anchor = target.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = [
        (page.name, file.name, anchor)
        for page in (ROOT / "README.md", *DOCS.glob("*.md"))
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert set(DOCS.glob("*.md")) - {file for file, _ in links(ROOT / "README.md")} == set()
