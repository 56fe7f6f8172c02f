"""QuickFIX's own dictionaries, which are not in this repository.

They are looked for in the folder that FIX_SPEC names, or else beside the checkout.
"""

import os
from functools import cache
from pathlib import Path

import pytest
import quickfix

from tests.support.paths import ROOT

SPEC = Path(os.environ.get("FIX_SPEC") or ROOT.parent / "shared/data/fix")
# A FIX_SPEC that names the wrong folder fails the tests, instead of skipping them unnoticed.
PRESENT = bool(os.environ.get("FIX_SPEC")) or SPEC.is_dir()
needs_stock = pytest.mark.skipif(not PRESENT, reason="set FIX_SPEC to QuickFIX's spec folder")

_FILES = {"FIX.4.2": "FIX42.xml", "FIX.4.4": "FIX44.xml", "FIXT.1.1": "FIXT11.xml"}


def counterpart(ours):
    """The path of the standard dictionary that one of ours follows."""
    return SPEC / ours.name.replace("ATREX", "FIX")


@cache
def _dictionary(name):
    return quickfix.DataDictionary(str(SPEC / name))


def check_against_stock(transcript):
    for message in transcript if PRESENT else ():
        if message.sent:
            continue
        text = "".join(f"{tag}={value}\x01" for tag, value in message.fields)
        transport = application = _dictionary(_FILES[message[8]])
        if message[8] == "FIXT.1.1" and message.type not in set("012345A"):
            application = _dictionary("FIX50SP2.xml")
        try:
            parsed = quickfix.Message(text, transport, application, False)
            quickfix.DataDictionary.validate(parsed, transport, application)
        except quickfix.FIXException as error:
            raise AssertionError(f"{error} {getattr(error, 'field', '')} in {message}") from None
