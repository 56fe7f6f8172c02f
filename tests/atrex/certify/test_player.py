"""Each kind of check can fail, and says how."""

from time import monotonic

import pytest

from tests.atrex.certify.support import failures, play, read

FILLED = "resting: sell 2 @ 1.00\n  - send: buy 5 @ 1.00\n    expect: [accepted, fill 2 @ 1.00]"
ROUTED = (
    "away: AWAY1 none x 2 @ 1.00\n  - send: buy 2 @ 1.00\n    expect: [accepted, fill on AWAY1]"
)
WRONG = [
    ("send: buy 5 @ 1.00", "CERT got `step1 accepted`, which the step does not expect"),
    ("{send: buy 5 @ 1.00, expect: nothing}", "which the step does not expect"),
    ("{send: buy 5 @ 1.00, expect: [accepted, fill]}", "should get `fill`, but nothing more came"),
    ("{send: buy 5 @ 1.00, expect: accepted Price=1.01}", "should get `accepted Price=1.01`"),
    ("{send: buy 5 @ 1.00, expect: accepted Text=*}", "should get `accepted Text=*`"),
    ("{send: buy 5 @ 1.00, expect: accepted Price=}", "should get `accepted Price=`"),
    ("{send: 010 buy 5 @ 1.00, expect: accepted ClOrdID=10}", "should get `accepted ClOrdID=10`"),
    ("{send: buy 0 @ 1.00, expect: rejected BAD_PRICE}", "but got `step1 rejected BAD_QUANTITY`"),
    ("{send: buy 0 @ 1.00, expect: rejected HALTED Text=*}", "should get `rejected HALTED Text=*`"),
    ("{send: buy 5 @ 1.00, expect: rejected ExecType=*}", "but got `step1 accepted`"),
    (FILLED.replace("fill 2 @ 1.00", "fill 9 @ 1.00 LastQty=*"), "should get `fill 9"),
    (FILLED.replace("fill 2 @ 1.00", "filled"), "should get `filled`"),
    (
        "{send: buy 1 @ 1 Account=*, expect: accepted Account->a}\n"
        "  - {send: buy 1 @ 1 Account=B, expect: accepted Account=$a}",
        "should get `accepted Account=$a`",
    ),
    ("{series: NOSUCH270115C00050000, quote: none x none}", "root NOSUCH is not listed"),
    ("{halt: XYZ, series: NOSUCH270115C00050000, trades: nothing}", "root NOSUCH is not listed"),
    (FILLED.replace("accepted, fill 2 @ 1.00", "fill 2 @ 1.00, accepted"), "should get `fill"),
    (f"{FILLED}\n  - {{send: status step2, expect: fill}}", "but got `step2 status`"),
    (
        f"{FILLED}\n  - {{send: sell 1 @ 1.00, firm: CERT2, expect: [accepted, fill]}}",
        "CERT got `step2 fill 1 @ 1.00`, which the step does not expect",
    ),
    (
        "{send: buy 1 @ 1, expect: accepted OrderID->a}\n"
        "  - {send: buy 1 @ 1, expect: accepted OrderID=$a}",
        "should get `accepted OrderID=$a`",
    ),
    (ROUTED.replace(" on AWAY1", ""), "but got `step2 fill 2 @ 1.00 on AWAY1`"),
    (f"{ROUTED}\n    routed: nothing", "AWAY1 got"),
    (f"{ROUTED}\n    routed: AWAY1 buy 2 @ 1.00 TimeInForce=0", "AWAY1 should get"),
    (f"{ROUTED}\n    routed: [AWAY1 buy 2 @ 1.00, AWAY2 buy 1 @ 1.00]", "AWAY2 should get"),
    (f"{FILLED}\n    quote: 3 @ 1.00 x none, offer not firm", "but is `3 @ 1.00 x none`"),
    (f"{FILLED}\n    trades: nothing", "trades should be `nothing`, but is `2 @ 1.00`"),
    (f"{FILLED}\n    bids: 3 @ 0.99", "but is `3 @ 1.00`"),
    (f"{FILLED}\n    offers: 2 @ 1.00", "but is `nothing`"),
    (f"{FILLED}\n    nbbo: 1.00 x 1.05", "but is `1.00 x none`"),
    (f"{FILLED}\n    flash: buy 5", "flash should be `buy 5`"),
    ("{halt: XYZ, alerts: resume}", "but is `halt`"),
    ("{send: subscribe, expect: snapshot none x none not firm}", "but got `snapshot none x none`"),
    ("{session: logout, wire: sent 35=2}", "CERT has not sent 35=2"),
    ("{session: logout, wire: [received 35=5, sent 35=5]}", "CERT has not sent 35=5"),
    ("session: logout\n  - send: buy 1 @ 1", "CERT is not logged on"),
    ("{send: 35=5}", "CERT"),
    ("resting: [buy 1 @ 1.00, sell 1 @ 1.00]", "did not simply rest"),
    (f"{FILLED}\n  - operator: cancel step2 offer", "step2 has no such side"),
    ("resting: buy 1 @ 3.01", "BAD_PRICE"),
    ("away: AWAY9 hold", "AWAY9 is unknown"),
    ("halt: XYZ\nroots: {ABC: penny}", "it needs ABC to be penny, and this exchange does not list"),
    ("halt: XYZ\nvenues: [AWAY2, AWAY1]", "it needs AWAY2, AWAY1 in that order"),
]


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.slow
async def test_each_wrong_expectation_fails(atrex, tmp_path, version):
    head = "firms: [CERT, CERT2]\nsteps:\n  - "
    text = "\n---\n".join(f"name: {n}\n{head}{steps}" for n, (steps, _) in enumerate(WRONG))
    found = failures(await play(atrex, read(tmp_path, text, version)))
    missed = {steps: found.get(str(n)) for n, (steps, _) in enumerate(WRONG)}
    assert {steps: missed[steps] for steps, why in WRONG if why not in (missed[steps] or "")} == {}


async def test_a_brokers_spellings_are_taken_and_tags_narrow_the_words(atrex, tmp_path):
    text = """
name: x
steps:
  - resting: [buy 1 @ 0.99, sell 3 @ 1.00]
  - {send: buy 1 @ MKT, expect: [ack, filled 1 @ 1.00 LastQty=1.0]}
  - {send: buy 1 mkt, expect: [ACK, filled]}
  - {send: ack buy 5 @ 1.00 IOC, expect: [ack ack, ack fill, canceled NOT_FILLED Text=*4*]}
  - {send: cancel quotes, expect: quotes canceled}
  - away: AWAY1 none x 2 @ 1.00
  - {send: buy 2 @ 1.00, expect: [accepted, fill 2 @ 1.00 LastMkt=AWAY1]}
"""
    assert failures(await play(atrex, read(tmp_path, text))) == {}


async def test_a_failure_has_its_line_its_tags_and_the_messages_before_it(atrex, tmp_path):
    text = f"name: x\nsteps:\n  - {FILLED.replace('2 @ 1.00]', '2 @ 1.01]')}\n  - halt: XYZ"
    (result,) = await play(atrex, read(tmp_path, text))
    assert result.line == 5
    assert [row[:3] for row in result.rows if not row.good] == [("LastPx(31)", "1.01", "1.00")]
    fix = [(row.sender, row.words) for row in result.ladder if "CERT" in row[1:3]]
    assert fix == [
        ("CERT", "step2 buy 5 @ 1.00"),
        ("ATREX", "step2 accepted"),
        ("ATREX", "step2 fill 2 @ 1.00"),
    ]


async def test_fills_from_different_away_exchanges_match_in_either_order(atrex, tmp_path):
    def both(first, second):
        return (
            f"name: {first}\nsteps:\n  - away: [AWAY1 none x 1 @ 1.00, AWAY2 none x 1 @ 1.01]\n"
            f"  - {{send: buy 2 @ 1.01, expect: [accepted, {first}, {second}]}}\n---\n"
        )

    fills = "fill 1 @ 1.00 on AWAY1", "fill 1 @ 1.01 on AWAY2"
    results = await play(atrex, read(tmp_path, both(*fills) + both(*reversed(fills))))
    assert [result.outcome for result in results] == ["passed", "passed"]


@pytest.mark.parametrize("firm", ["..", "a/b?c#d", "É%2F"])
async def test_a_fault_reaches_its_firm_whatever_the_name(atrex, tmp_path, firm):
    text = f"name: x\nfirms: ['{firm}']\nsteps:\n  - {{fault: {{skip: 1}}, wire: sent 35=2}}"
    assert failures(await play(atrex, read(tmp_path, text))) == {}


async def test_a_step_waits_for_delayed_reports_and_unanswered_test_requests(atrex, tmp_path):
    text = """
name: x
steps:
  - fault: {delay_ms: 400, ignore_test_requests: yes}
  - {send: buy 1 @ 1.00, expect: accepted}
"""
    began = monotonic()
    (result,) = await play(atrex, read(tmp_path, text))
    assert (result.outcome, result.why) == ("passed", "")
    assert monotonic() - began >= 0.4
