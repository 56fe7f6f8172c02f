"""No bytes upset the framer, and no message upsets the exchange. Seeded, so a failure repeats."""

import random
import signal
import socket
from contextlib import suppress
from itertools import count, pairwise

import pytest
import quickfix
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gateway.fix.codec.tags import NAMES
from gateway.fix.codec.wire import Framer, GarbledError, TooLongError, parse, redacted
from tests.support.peer import SERIES, framed, order, stamp
from tests.support.venue import Venue

seeded = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
GOOD = framed("35=0|49=A|56=B|34=1|")
PIECES = [GOOD, GOOD[:17], GOOD[9:], b"8=FIX", b"8=FIX.4.4\x019=", b"\x01", b"10=", b"8", b"="]
PIECES += [b"95=2\x0196=", b"554=", b"9999", b"35=", b"0"]
streams = st.lists(st.sampled_from(PIECES) | st.binary(max_size=6), max_size=12).map(b"".join)


def frames(*reads):
    framer, found = Framer(500), []
    for data in reads:
        framer.buffer += data
        while True:
            try:
                if (raw := framer.next()) is None:
                    break
                found.append(raw)
            except GarbledError:
                pass
            except TooLongError:
                return [*found, "too long"]
    return found


@settings(seeded, max_examples=400)
@given(streams, st.lists(st.integers(0, 200), max_size=6))
def test_the_framer_finds_its_feet_however_the_reads_fall(noise, cuts):
    data = noise + GOOD * 20
    found = frames(data)
    assert found[-1] in (GOOD, "too long")
    edges = [0, *sorted(cuts), len(data)]
    assert frames(*(data[start:end] for start, end in pairwise(edges))) == found


@settings(seeded, max_examples=400)
@given(streams)
def test_the_parser_reads_every_byte_or_says_what_is_wrong(noise):
    raw = b"8=FIX.4.4\x019=5\x01" + noise + b"\x0110=000\x01"
    message = parse(raw)
    written = "".join(f"{tag}={value}\x01" for tag, value in message.pairs).encode("latin-1")
    assert message.fault or written.replace(b"0", b"") == raw.replace(b"0", b"")
    assert parse(redacted(raw, message)).get("554", "***") == "***"


PARTS = "55=XYZ|167=OPT|200=202701|205=15|541=20270115|201=1|202=50|461=OCXXXX|"
TWO_SIDES = "132=0.98|133=1.02|134=5|135=5|"
ENTRIES = f"299=e1|55={SERIES}|{TWO_SIDES}299=e2|{PARTS}{TWO_SIDES}"
MESSAGES = [
    ("D", order("{new}", "59=0|18=G|204=1|847=SRCH|9001=Y|1=acct|77=O|", t60="{now}")),
    ("D", order("{new}", t60="{now}")),
    ("D", order("{new}", PARTS, t54=2, t55=None, t60="{now}")),
    ("D", order("{new}", "117=1|", t40=1, t44=None, t60="{now}")),
    ("G", order("{new}", t41="{old}", t38=7, t60="{now}")),
    ("F", order("{new}", t41="{old}", t60="{now}")),
    ("H", f"11={{old}}|55={SERIES}|54=1|790=r|"),
    ("q", f"11={{new}}|530=1|55={SERIES}|54=1|311=XYZ|60={{now}}|"),
    ("S", f"117={{new}}|301=2|{PARTS}{TWO_SIDES}"),
    ("i", f"117={{new}}|293=3|294=3|296=1|302=s|311=XYZ|295=2|{ENTRIES}"),
    ("Z", f"117={{new}}|298=1|295=1|{PARTS}"),
    ("V", f"262={{new}}|263=1|264=1|267=2|269=0|269=1|146=1|{PARTS}"),
    ("V", f"262={{old}}|263=2|146=1|55={SERIES}|"),
    ("2", "7=2|16=3|"),
    ("1", "112=x|"),
    ("B", "148=news|"),
]
# The tags that say who is talking, and in what order, end a session when they are wrong.
TAGS = sorted({*NAMES, "0", "x", "354"} - {"8", "9", "10", "34", "35", "49", "52", "56"})
VALUES = [
    *("", " ", "0", "1", "2", "3", "4", "5", "7", "A", "G", "f", "Y", "N", "-1", "-0", "-", "."),
    *(".5", "1.", "1.001", "1e3", "1,5", "+1", "\xb2", "\xff", "\0", "%s", "%d", "9" * 9, "9" * 70),
    *("99999.99", "999999", "2147483648", "0" * 5000, "XYZ", "NPN", "ABC", "XYZ   270115C00050000"),
    *("ABC270115C00050000", "XYZ270115C00000000", "202701", "202701w2", "20270116", "00010101"),
    *("OPXXXX", "FUT", "SWEEP", "DNR", "00010101-00:00:00", "20270101-23:59:60", "*", "a=b"),
]
values = st.sampled_from(VALUES) | st.text(st.characters(codec="latin-1"), max_size=5)
edits = st.tuples(st.sampled_from("ssssadr"), st.integers(0, 63), st.sampled_from(TAGS), values)
cases = st.tuples(st.sampled_from(MESSAGES), st.lists(edits, max_size=4))


def mutated(text, changes):
    """Each edit sets, adds, drops or repeats a field."""
    fields = [each.split("=") for each in text.split("|")[:-1]]
    for how, at, tag, value in changes:
        at %= len(fields)
        if how == "s":
            fields[at] = [fields[at][0], value]
        elif how == "d" and len(fields) > 1:
            del fields[at]
        else:
            fields.insert(at, [tag, value] if how == "a" else fields[at])
    return "".join(f"{tag}={value}|" for tag, value in fields)


@pytest.mark.slow
@pytest.mark.parametrize(("version", "profile"), [("FIX.4.2", "nom"), ("FIX.4.4", "ise")])
def test_any_message_is_answered_in_valid_fix_and_can_be_stored(version, profile, pytestconfig):
    file = pytestconfig.rootpath / "config" / f"ATREX{version[4]}{version[6]}.xml"
    dictionary, numbers, chance = quickfix.DataDictionary(str(file)), count(), random.Random(1)
    with Venue("--profile", profile, settings='log_level = "info"') as venue:
        peer, outcomes = venue.logon(version=version), set()

        @settings(seeded, max_examples=150)
        @given(st.lists(cases, min_size=6, max_size=6))
        def run(batch):
            for (kind, text), changes in batch:
                new = next(numbers)
                text = text.format(new=new, old=new - chance.randint(1, 6), now=stamp())
                peer.send(kind, mutated(text, changes))
            for reply in peer.drain():
                assert reply.intact
                text = framed_as_text(reply.raw)
                dictionary.validate(quickfix.Message(text, dictionary, False))
                outcomes.add(reply[35] + reply.get(150, ""))
            if chance.random() < 0.05:
                venue.call("POST", "/clock/advance", {"ms": 300})

        run()
        assert outcomes >= {"3", "j", "9", "b", "W", "Y", "80", "88", "84"}
        assert venue.logged("error") == []
        before = venue.open_orders()
        for how in signal.SIGKILL, signal.SIGTERM:  # from the journal, and then from a snapshot
            venue.bounce(how)
            assert venue.open_orders() == before


steps = st.tuples(
    st.sampled_from(["0", "1", "2", "3", "4", "4", "5", "A", "D", "D", "D"]),
    st.sampled_from([0, 0, 0, 0, 1, 2, 5, -1, -3]),  # how far its number is from the right one
    st.integers(-2, 6),
    st.sampled_from(["", "", "43=Y|122={now}|", "43=Y|", "123=Y|", "141=Y|", "789={near}|"]),
    st.lists(edits, max_size=1),
)


def test_no_run_of_session_messages_causes_an_error_or_locks_a_firm_out(venue):
    names = count()

    @settings(seeded, max_examples=200)
    @given(st.lists(steps, max_size=12))
    def run(script):
        peer = venue.logon()
        data = b""
        for kind, off, near, flags, changes in script:
            seq = max(peer.seq + off, 0)
            peer.seq, near = max(peer.seq, seq + 1), max(seq + near, 0)
            body = f"112=x|7={near}|16=0|36={near}|98=0|108=0|" + order(f"n{next(names)}")
            body = flags.format(now=stamp(-1), near=near) + body
            data += peer.encode(kind, mutated(body, changes), seq=seq)
        peer.write(data + peer.encode("5"))
        with suppress(OSError):  # or a Logout after a gap would wait for it to be filled
            peer.socket.shutdown(socket.SHUT_WR)
        assert all(each.intact for each in peer.until_closed())
        peer.connect().seq = 1
        peer.logon("141=Y|")
        assert peer.drain() == []
        peer.close()

    run()


def framed_as_text(raw):
    """QuickFIX takes text from Python, and would count a byte above 127 as two."""
    return raw.decode("ascii", "replace").replace("\ufffd", "?")
