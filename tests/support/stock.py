"""Checks messages against QuickFIX's own dictionaries, if FIX_SPEC names a folder that has them."""

import os
from functools import cache
from pathlib import Path

import quickfix

_FILES = {"FIX.4.2": "FIX42.xml", "FIX.4.4": "FIX44.xml", "FIXT.1.1": "FIXT11.xml"}


@cache
def _dictionary(name):
    return quickfix.DataDictionary(str(Path(os.environ["FIX_SPEC"]) / name))


def check_against_stock(transcript):
    for message in transcript if os.environ.get("FIX_SPEC") else ():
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
