"""The trading settings are listed once, and everything else that names them agrees."""

import re

import pytest
from pydantic import ValidationError

from engine.model.settings import Changes, Rules
from gateway.validation import RuleChanges, settings_form
from tests.support.paths import ROOT


def test_the_engine_and_the_manual_have_the_same_settings():
    names = set(RuleChanges.model_fields)
    assert names - {"tables"} == set(Changes.__struct_fields__) == set(Rules.__struct_fields__)
    assert names - {"tables", "ranges", "overrides"} == {each["name"] for each in settings_form()}
    page = (ROOT / "docs/settings.md").read_text()
    section = page.partition("## Trading settings")[2].partition("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| ([^|]*)", section, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_cells)) == names


@pytest.mark.parametrize("field", settings_form(), ids=lambda field: field["name"])
def test_the_form_offers_what_is_accepted(field):
    name = field["name"]
    for value in field.get("choices") or (field["low"], field["high"]):
        RuleChanges(**{name: value})
    wrong = ["neither"] if "choices" in field else [float(field["low"]) - 1, f"{field['high']}1"]
    for value in wrong:
        with pytest.raises(ValidationError):
            RuleChanges(**{name: value})
