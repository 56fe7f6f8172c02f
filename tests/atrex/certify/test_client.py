"""`atrex certify --client`: the example passes, and clients with one fault each do not."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from atrex.certify.client.checklist import ITEMS
from tests.support.command import ATREX
from tests.support.local import environment
from tests.support.paths import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.timeout(600)]

EXAMPLE = ROOT / "examples/client.py"
HEEDLESS = ROOT / "tests/atrex/certify/heedless_client.py"
GAP = "Asks for a resend after a sequence gap"


def certify(client, folder, *flags):
    """The exit status, and why each item failed: None if it passed."""
    junit = folder / "checklist.xml"
    command = [*ATREX, "certify", "--client", "ACME", "--fix-port", "0", "--junit", junit, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment()) as certifier:
        try:
            piped = subprocess.run([sys.executable, *client], stdin=certifier.stdout, timeout=500)
        except BaseException:
            certifier.terminate()
            raise
    # The example, and any copy of it, ends the pipe with the certifier's verdict.
    assert piped.returncode == (0 if client[0] == HEEDLESS else certifier.returncode)
    assert "could not see" in ElementTree.parse(junit).find(".//system-out").text
    cases = ElementTree.parse(junit).iter("testcase")
    return certifier.returncode, {
        case.get("name"): next((each.get("message") for each in case), None) for case in cases
    }


def test_the_example_passes_every_item(tmp_path):
    status, items = certify([EXAMPLE, "--fix", "4.2", "--heartbeat", "3"], tmp_path)
    assert (status, items) == (0, {item.name: None for item in ITEMS})


def test_a_client_that_ignores_a_sequence_gap_fails_that_item_alone(tmp_path):
    client = [HEEDLESS]
    status, items = certify(
        client, tmp_path, "--name", "gap", "--name", "adds up", "--timeout", "6"
    )
    assert status == 1
    assert items == {
        ITEMS[0].name: None,
        ITEMS[1].name: None,
        GAP: "a ResendRequest did not come within 6 seconds",
    }


def test_faults_in_a_clients_own_books_fail_their_items(tmp_path):
    source = EXAMPLE.read_text()
    for old, new in {
        "order.fills[message.getField(17)]": "order.fills[len(order.fills)]",
        "order.latest_id = message.getField(11)": "pass",
        " and self.first_logon": "",
    }.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    (tmp_path / "faulty.py").write_text(source)
    names = (f"--name={name}" for name in ("Cancels an", "Replaces", "repeated", "Reconnects"))
    status, items = certify([tmp_path / "faulty.py"], tmp_path, *names)
    failed = {name.split()[0]: why for name, why in items.items() if why}
    assert (status, len(items), list(failed)) == (1, 5, ["Replaces", "Counts", "Reconnects,"])
    assert "sell 6 @ 2.00` is not what was asked for" in failed["Counts"]
    assert "ResetSeqNumFlag(141)=Y" in failed["Reconnects,"]
