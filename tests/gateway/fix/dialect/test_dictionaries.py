from xml.etree import ElementTree

import pytest
import quickfix

from atrex.testing import dictionary

# Engines such as jspurefix nest a message's fields by component, under the standard names.
STANDARD = {
    "D": {"Instrument", "OrderQtyData", "Parties"},
    "F": {"Instrument", "OrderQtyData", "Parties"},
    "G": {"Instrument", "OrderQtyData", "Parties"},
    "H": {"Instrument", "Parties"},
    "q": {"Instrument", "UnderlyingInstrument"},
    "S": {"Instrument", "Parties"},
    "i": {"QuotSetGrp", "Parties"},
    "Z": {"QuotCxlEntriesGrp", "Parties"},
    "V": {"MDReqGrp", "InstrmtMDReqGrp"},
    "8": {"Instrument", "OrderQtyData"},
    "W": {"Instrument", "MDFullGrp"},
}


@pytest.mark.parametrize("kind", STANDARD)
def test_a_fix_44_message_has_the_standards_components(kind):
    message = ElementTree.parse(dictionary.path("4.4")).find(f"messages/message[@msgtype='{kind}']")
    assert STANDARD[kind] <= {each.get("name") for each in message.iterfind("component")}
    assert not {"Symbol", "OrderQty"} & {each.get("name") for each in message.iter("field")}


def validate(version, body):
    body = f"35=D|34=2|49=A|52=20270104-14:30:00|56=ATREX|{body}|".replace("|", "\x01")
    text = f"8=FIX.{version}\x019={len(body)}\x01{body}"
    rules = quickfix.DataDictionary(str(dictionary.path(version)))
    rules.validate(quickfix.Message(f"{text}10={sum(text.encode()) % 256:03d}\x01", rules, True))


def test_a_brokers_usual_order_passes_and_still_needs_its_symbol(version):
    parties = "109=DESK|47=A" if version == "4.2" else "453=1|448=DESK|447=D|452=3|528=A"
    order = f"11=A|21=1|{parties}|54=1|60=20270104-14:30:00|38=1|40=1|15=USD|203=0|58=note"
    validate(version, f"{order}|55=XYZ270115C00050000|207=XNDQ")
    with pytest.raises(quickfix.RequiredTagMissing):
        validate(version, order)
