"""The checklist under --run: a sound client passes, and each bug fails the item that names it."""

import re

import pytest

from atrex.certify.client import checklist
from atrex.certify.client.under_test import Deadline
from tests.atrex.certify.support import EXAMPLE, FAULTY, adapter, drive, failures

# A bug of faulty_client.py: part of its item's name, and of the reason for the failure.
BUGS = {
    "wrong_test_req_id": ("answers a TestRequest", "a Heartbeat with our TestReqID"),
    "ignores_away_fills": ("adds up its fills", "cum_qty is 3, not 7"),
    "sends_orders_twice": ("adds up its fills", "unasked|is wrong"),
    "always_buys": ("Cancels an order", "buy 10 @ 1.20` is not what was asked for"),
    "reuses_cl_ord_id": ("Cancels an order", "DUPLICATE_ORDER"),
    "keeps_leaves_when_closed": ("Cancels an order", "leaves_qty is 10, not 0"),
    "keeps_the_first_cl_ord_id": ("Replaces an order", "cancel .* is not what was asked for"),
    "replaces_with_leaves": ("Replaces an order", "with 8 @ 1.01` is not what was asked for"),
    "ignores_rejects": ("Takes a reject", "status is open, not rejected"),
    "rejects_restatements": ("order that is posted", "it refused a valid message"),
    "ignores_unsolicited_cancels": ("did not ask for", "status is open, not canceled"),
    "ignores_gaps": ("sequence gap", "a ResendRequest did not come"),
    "asks_from_after_the_gap": ("sequence gap", "after the gap at"),
    "ignores_checksums": ("bad checksum", "a ResendRequest did not come"),
    "counts_poss_dup": ("repeated fill", "cum_qty is 6, not 3"),
    "counts_poss_resend": ("repeated fill", "cum_qty is 6, not 3"),
    "ignores_resend_requests": ("our ResendRequest", "or a gap fill in its place, did not come"),
    "resends_unmarked": ("our ResendRequest", "without PossDupFlag"),
    "resets_on_reconnect": ("Reconnects", "ResetSeqNumFlag"),
    "forgets_its_numbers": ("Reconnects", "did not log on .* MsgSeqNum too low"),
    "drops_resent_reports": ("Reconnects", "cum_qty is 0, not 8"),
    "avg_px_is_last_px": ("AvgPx", "avg_px is 1.01, not 1.02"),
    "avg_px_is_unweighted": ("AvgPx", "avg_px is 1.0266"),
    "avg_px_has_three_places": ("AvgPx", "avg_px is 1.107, not 1.106667"),
    "knows_fills_by_size_and_price": ("two equal fills", "cum_qty is 2, not 4"),
    "always_calls": ("a put", "is not what was asked for"),
    "whole_strikes": ("fractional strike", "is not what was asked for"),
    "drops_tags": ("IOC", "is not what was asked for"),
    "replaces_before_the_answer": ("replace is rejected", "leaves_qty is 15, not 10"),
    "pending_cancel_is_canceled": ("loses the race", "status is canceled, not open"),
    "drops_fills_while_canceling": ("loses the race", "status is open, not filled"),
    "forgets_the_old_cl_ord_id": ("crosses a replace", "cum_qty is 0, not 4"),
    "ignores_restated_price": ("order's price", "price is 1.12, not 1.05"),
    "ignores_restated_quantity": ("order's quantity", "leaves_qty is 10, not 6"),
    "halt_cancels_everything": ("a halt", "status is canceled, not open"),
    "ignores_expiry": ("expiry of a Day", "status is open, not expired"),
    "expired_is_canceled": ("expiry of a Day", "status is canceled, not expired"),
    "ignores_busts": ("a bust", "cum_qty is 6, not 4"),
    "busts_the_latest_fill": ("a bust", "cum_qty is 5, not 4"),
    "bust_reopens_the_order": ("a bust", "leaves_qty is 6, not 4"),
    "corrects_the_latest_fill": ("a correction", "cum_qty is 9, not 6"),
    "ignores_corrections": ("a correction", "avg_px is 1.0000, not 1.02"),
    "correction_is_a_new_fill": ("a correction", "cum_qty is 6, not 3"),
    "cancel_reject_rejects_the_order": ("cancel is rejected", "status is rejected, not open"),
    "keeps_numbers_overnight": ("day two", "not 1$"),
    "drops_poss_resend": ("day two", "status is open, not expired"),
    "forgets_gtc_orders_overnight": ("next day's session", "cum_qty is 0, not 3"),
    "quick_heartbeat trusts_silence": ("silent line", "a TestRequest did not come"),
    "quick_heartbeat sends_no_heartbeats": ("silent line", "a Heartbeat did not come"),
    "hangs_up_without_logout": ("Logs out", "a Logout did not come"),
}


def items(*parts):
    """Those of the checklist with one of these in their names."""
    return lambda version: [
        each
        for each in checklist.with_adapter("ACME", version)
        if any(part in each.name for part in parts)
    ]


def test_every_bug_of_the_faulty_client_is_tried():
    switches = set(
        re.findall(r'"([a-z_]+)"', " ".join(re.findall(r"bug\(.*?\)", FAULTY.read_text())))
    )
    assert switches == {bug.split()[-1] for bug in BUGS}
    assert len(switches) >= 25


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
async def test_a_bug_fails_the_item_that_names_it(atrex, bug):
    item, why = BUGS[bug]
    for timeout in 0.25, 20:  # the second is for a machine so busy that a sound step was late
        (result,) = await drive(atrex, adapter(FAULTY, *bug.split()), items(item), timeout)
        if re.search(why, result.why):
            break
    assert (result.outcome, bool(re.search(why, result.why))) == ("failed", True), result.why


@pytest.mark.slow
async def test_the_sound_client_passes_every_item(atrex, version):
    def without_heartbeats(version):
        return [each for each in items("")(version) if "heartbeat" not in each.tags]

    results = await drive(atrex, adapter(FAULTY, version), without_heartbeats)
    assert {each.name: each.why for each in results if each.outcome == "failed"} == {}
    assert {each.version for each in results} == {version}
    # It has no stops and no spreads.
    assert all(re.search("`(stop|spread)`", e.why) for e in results if e.outcome == "skipped")


@pytest.mark.slow
async def test_the_sound_client_keeps_a_quiet_line_alive(atrex):
    results = await drive(atrex, adapter(FAULTY, "quick_heartbeat"), items("silent line"))
    assert [each.outcome for each in results] == ["passed"]


@pytest.mark.slow
async def test_the_example_passes_every_item(atrex):
    results = await drive(atrex, adapter(EXAMPLE, "--fix=4.2", "--heartbeat=3"), items(""))
    assert {each.name: each.why for each in results if each.outcome != "passed"} == {}


@pytest.mark.slow
async def test_the_example_speaks_fix_50(atrex):
    results = await drive(atrex, adapter(EXAMPLE, "--fix=5.0"), items("AvgPx", "in units"))
    assert {each.outcome for each in results} == {"passed"}
    assert "FIXT.1.1" in str(await atrex.call("GET", "/firms"))


@pytest.mark.slow
async def test_taking_a_legs_report_for_the_spreads_own_fails(atrex, tmp_path):
    heedless = tmp_path / "adapter.py"
    heedless.write_text(EXAMPLE.read_text().replace(' or get(442) == "2"', ""))
    (result,) = await drive(atrex, adapter(heedless), items("in units"), timeout=5)
    assert (result.outcome, "cum_qty is 6, not 3" in result.why) == ("failed", True), result.why


@pytest.mark.slow
async def test_an_item_that_breaks_the_session_does_not_fail_the_next(atrex):
    plan = items("our ResendRequest", "two equal fills")
    results = await drive(atrex, adapter(FAULTY, "resends_unmarked"), plan, timeout=10)
    assert list(failures(results)) == ["Answers our ResendRequest"]
    assert results[1].outcome == "passed"


@pytest.mark.slow
async def test_only_the_first_wrong_view_is_given_the_whole_timeout(atrex, monkeypatch):
    waits = []

    class Brief(Deadline):
        def __init__(self, seconds):
            waits.append(seconds)
            super().__init__(0.1)

    monkeypatch.setattr("atrex.certify.client.driven.Deadline", Brief)
    plan = items("Cancels an order", "IOC")
    results = await drive(atrex, adapter(FAULTY, "keeps_leaves_when_closed"), plan, timeout=600)
    assert [each.outcome for each in results] == ["failed", "failed"]
    assert (waits[0], waits[-1]) == (600, 60)
