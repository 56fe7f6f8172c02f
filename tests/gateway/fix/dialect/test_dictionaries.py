from xml.etree import ElementTree

import pytest
import quickfix

from atrex.testing import dictionary
from tests.support.stock import counterpart, needs_stock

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


def flat(root, node):
    """The fields of a message or group, with those of its components."""
    for each in node:
        if each.tag == "component":
            yield from flat(root, root.find(f"components/component[@name='{each.get('name')}']"))
        else:
            yield each


def test_every_name_is_defined_and_no_message_has_a_field_twice(version):
    root = ElementTree.parse(dictionary.path(version)).getroot()
    defined = [each.get("name") for each in root.iterfind("fields/field")]
    assert len(defined) == len(set(defined))
    for node in (*root.iter("message"), *root.iter("group")):
        names = [each.get("name") for each in flat(root, node)]
        assert len(names) == len(set(names)), node.get("name")
        assert set(names) <= set(defined)


@pytest.mark.parametrize("kind", "DG")
def test_an_engine_can_send_the_terms_that_get_an_order_rejected(version, kind):
    """Some engines drop a tag that their dictionary lacks, which would hide it from us."""
    root = ElementTree.parse(dictionary.path(version)).getroot()
    fields = flat(root, root.find(f"messages/message[@msgtype='{kind}']"))
    tags = {dictionary.number(each.get("name")) for each in fields}
    assert {99, 110, 111, 126, 152, 168, 210, 211, 388, 389, 432} <= tags


def group_orders(path):
    """The tags of each repeating group, by its MsgType and the counts of the groups around it."""
    root = ElementTree.parse(path).getroot()
    tags = {each.get("name"): each.get("number") for each in root.iterfind("fields/field")}

    def within(node, key):
        for group in (each for each in flat(root, node) if each.tag == "group"):
            inner = (*key, tags[group.get("name")])
            yield inner, [tags[each.get("name")] for each in flat(root, group)]
            yield from within(group, inner)

    messages = root.iterfind("messages/message")
    return dict(pair for each in messages for pair in within(each, (each.get("msgtype"),)))


@needs_stock
@pytest.mark.parametrize("version", dictionary.VERSIONS)
def test_a_groups_fields_are_in_the_standards_order(version):
    path = dictionary.path(version)
    ours, standard = group_orders(path), group_orders(counterpart(path))
    assert ("V", "146") in ours.keys() & standard.keys()
    for key in ours.keys() & standard.keys():
        shared = [tag for tag in ours[key] if tag in standard[key]]
        assert shared == [tag for tag in standard[key] if tag in shared], key
