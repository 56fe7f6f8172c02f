"""A session gives the same bytes whether or not ordinary messages go around QuickFIX."""

import random
import re
from collections import Counter

import pytest

from gateway.fix.codec.wire import BAD_VALUE, MalformedError, parse
from gateway.fix.session import quickfix_session
from gateway.fix.session.bypass import Bypass
from gateway.fix.session.session import Session
from tests.support.peer import framed, order, stamp

VERSIONS = "FIX.4.2", "FIX.4.4", "FIXT.1.1"
# The two sessions send a moment apart, and a clock fault's text quotes the time.
OUR_TIMES = re.compile(rb"(\x0152=|\x01122=|the time here is )[-0-9:.]+|\x0110=[0-9]{3}\x01$")


class NoBypass(Bypass):
    def would_accept(self, message, expected):
        return False

    def sending_time(self):
        return ""


class Recorder:
    """Owns a session, answers as the exchange might, and notes all that it can observe."""

    def __init__(self, version, strict):
        self.seen, self.shown_to_quickfix = [], 0
        self.session = Session(self, version, "ATREX", "ACME", is_strict=lambda: strict)
        show = self.session._show

        def counted(*arguments, **options):
            self.shown_to_quickfix += 1
            show(*arguments, **options)

        self.session._show = counted

    def on_message(self, message):
        self.seen.append(("message", message.pairs, self.session.next_in, self.session.next_out))
        match message.get("58"):
            case "malformed":
                raise MalformedError("44", BAD_VALUE, "is wrong")
            case "end":
                self.session.end("as asked")
            case "crash":
                raise KeyError("crash")
        for _ in range(0 if self.session.ended else int(message.get("38", "0"))):
            self.seen.append(self.session.send("8", "11=a\x01")[0])

    def on_output(self, kind, raw):
        assert raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256)
        self.seen.append(OUR_TIMES.sub(rb"\1", raw))
        return b"\x01112=ignored\x01" not in raw

    def on_logon(self):
        self.seen.append("logon")

    def on_admin(self, message):
        self.seen.append(("admin", message.pairs))

    def on_garbled(self, why):
        self.seen.append(("garbled", why))

    def on_end(self, why):
        self.seen.append(("end", OUR_TIMES.sub(rb"\1", why.encode())))


class Pair:
    """Does everything to a session with the bypass and to one without, and compares them."""

    def __init__(self, monkeypatch, version, *, strict=False):
        self.version, self._patch = version, monkeypatch
        self.recorders = list(self._each_way(lambda _: Recorder(version, strict), [None, None]))
        self.session = self.recorders[0].session
        self.logon = "98=0|108=0|" + ("1137=9|" if version == "FIXT.1.1" else "")
        self.receive("A", self.logon)

    def _each_way(self, action, subjects):
        for bypass, subject in zip((Bypass, NoBypass), subjects, strict=True):
            self._patch.setattr(quickfix_session, "Bypass", bypass)
            yield action(subject)

    def do(self, action):
        def observed(recorder):
            try:
                action(recorder.session)
            except KeyError:
                recorder.seen.append("raised")
            seen, recorder.seen, session = recorder.seen, [], recorder.session
            return seen, session.next_in, session.next_out, session.logged_on, session.has_gap

        with_bypass, without = self._each_way(observed, self.recorders)
        assert with_bypass == without
        return with_bypass[0]

    def receive(self, kind, body="", **changes):
        header = {"t35": kind, "t49": "ACME", "t56": "ATREX", "t34": self.session.next_in}
        header |= {"t52": stamp(), **changes}
        text = "".join(f"{tag[1:]}={value}|" for tag, value in header.items() if value is not None)
        raw = framed(text + body, self.version)
        return self.do(lambda session: session.receive(parse(raw)))

    def close(self):
        for recorder in self.recorders:
            recorder.session.dispose()


def disturb(pair, chance):
    """One thing that is out of the ordinary, and often only just."""
    seq, body = pair.session.next_in, order("x", t38=1)
    header = chance.choice(
        [
            *({"t34": each} for each in (seq + 1, seq + 3, f"0{seq}", f"+{seq}", seq - 1, None)),
            *({"t52": each} for each in (stamp(-60), stamp(600), stamp()[:17], None, "")),
            *({"t52": stamp()[:17] + tail} for tail in (".", ".x", ".123456789", "Z")),
            *({tag: each} for tag in ("t49", "t56", "t35") for each in ("ELSE", None, "")),
            {"t43": "Y"},
            {"t43": "N"},
            {"t43": "Y", "t122": stamp(-5)},
            {"t43": "Y", "t122": stamp(50)},
            {"t43": "Y", "t122": stamp(-5), "t34": max(seq - 1, 1)},
            {"t97": "Y", "t50": "DESK"},
        ]
    )
    jump = chance.choice((seq + 1, seq + 4, (1 << 31) - 3))
    other = chance.choice([each for each in VERSIONS if each != pair.version])
    text = chance.choice(("malformed", "malformed", "crash", "end"))
    actions = [
        *[lambda: pair.receive("D", body, **header)] * 8,
        lambda: pair.receive("D", f"{body}58={text}|"),
        lambda: pair.receive("D", f"{body}34={seq}|"),
        lambda: pair.receive("D", f"{body}7777=|"),
        lambda: pair.do(lambda session: session.receive(parse(framed(f"35=D|34={seq}|", other)))),
        lambda: pair.receive("0"),
        lambda: pair.receive("1", f"112={chance.choice(('there', 'ignored'))}|"),
        lambda: pair.receive("2", "7=1|16=0|"),
        lambda: pair.receive("3", "45=1|"),
        lambda: pair.receive("4", f"123=Y|36={jump}|"),
        lambda: pair.receive("A", f"{pair.logon}141=Y|", t34=1),
        lambda: pair.do(Session.tick),
        lambda: pair.do(lambda session: session.send("8", "11=unasked\x01")),
        lambda: pair.do(lambda session: session.send("1", "112=ours\x01")),
        lambda: pair.do(lambda session: setattr(session, "next_out", session.next_out + 5)),
        lambda: pair.do(lambda session: setattr(session, "next_in", max(seq - 2, 1))),
        lambda: pair.receive("5") if seq % 3 else pair.do(lambda session: session.logout("bye")),
    ]
    chance.choice(actions)()


@pytest.mark.parametrize("sessions", [40, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("version", VERSIONS)
def test_the_same_bytes_and_numbers_with_and_without(monkeypatch, version, sessions):
    # So that a stall between the two sessions cannot run out a timer for only one of them.
    for module in "quickfix_session", "gaps":
        monkeypatch.setattr(f"gateway.fix.session.{module}.monotonic", lambda: 1.0)
    shown = Counter()
    for seed in range(sessions):
        chance = random.Random(f"{version} {seed}")
        pair = Pair(monkeypatch, version, strict=seed % 5 == 0)
        for _ in range(60):
            if pair.session.ended:
                break
            if chance.random() < 0.25:
                disturb(pair, chance)
            else:
                pair.receive("D", order("a", t21=1, t38=chance.randrange(1, 4)))
        shown.update(dict(enumerate(each.shown_to_quickfix for each in pair.recorders)))
        pair.close()
    assert shown[0] < 0.7 * shown[1]


def test_quickfix_sees_a_message_each_way_in_each_second(monkeypatch):
    """Its heartbeat timers and its check of the sender's clock depend on that."""
    second = 1_800_000_000 * 10**9
    monkeypatch.setattr("gateway.fix.session.bypass.time_ns", lambda: now)
    message = parse(framed("35=D|34=7|49=ACME|56=ATREX|52=20270115-08:00:00|"))
    bypass = Bypass()
    bypass.note_accepted(message, second + 5)
    bypass.note_sent("20270115-08:00:00.000")
    for now, same_second in (
        (second + 10**9 - 1, True),
        (second + 10**9, False),
        (second - 1, False),
    ):
        assert bypass.would_accept(message, 7) == same_second, now
        assert bypass.sending_time() == ("20270115-08:00:00.999" if same_second else "")
