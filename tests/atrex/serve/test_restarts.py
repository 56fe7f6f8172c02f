"""What a restart, a stop or a change of clock must not get wrong quietly."""

import signal
from datetime import datetime, timedelta

import pytest

from tests.support.local import eventually
from tests.support.peer import order
from tests.support.venue import Venue

pytestmark = pytest.mark.slow

WEEK_MS = 7 * 86_400_000


def until_the_close(venue):
    clock = venue.call("GET", "/clock")
    return datetime.fromisoformat(clock["next_timer"]) - datetime.fromisoformat(clock["time"])


def use_real_clock(venue):
    venue.flags += ["--clock", "real"]


def test_the_day_still_ends_after_the_manual_clock_has_been_a_week_ahead():
    with Venue(settings='end_of_day = "16:00"') as venue:
        venue.call("POST", "/clock/advance", {"ms": WEEK_MS})
        venue.call("PUT", "/clock", {"clock": "real"})
        assert until_the_close(venue) <= timedelta(hours=25)
        venue.call("PUT", "/clock", {"clock": "manual"})
        venue.call("POST", "/clock/advance", {"ms": WEEK_MS})
        use_real_clock(venue)
        venue.bounce()
        assert venue.call("GET", "/clock")["clock"] == "real"
        assert until_the_close(venue) <= timedelta(hours=25)


def test_a_restarted_away_process_follows_the_clock_as_it_is_now():
    """A traded quote refills at the next step on the real clock, and so shows which it is on."""

    def restart_and_trade(name):
        (old := venue.children()["away"]).kill()
        eventually(lambda: venue.children().get("away", old).pid != old.pid)
        eventually(lambda: venue.request("GET", "/health").is_success)
        venue.logon().ask("D", order(name, t55=series, t38=1, t44="1.05"))
        venue.call("POST", "/sync")

    def size():
        return venue.call("GET", f"/books/{series}")["away"][0]["ask_size"]

    series = "XYZ270115C00050000"
    with Venue("--clock", "real") as venue:
        venue.call("PUT", "/clock", {"clock": "manual"})
        restart_and_trade("a")
        later = datetime.now().astimezone() + timedelta(seconds=3)
        eventually(lambda: size() != 19 or datetime.now().astimezone() > later)
        assert size() == 19
        venue.call("PUT", "/clock", {"clock": "real"})
        restart_and_trade("b")
        eventually(lambda: size() == 20)


def test_a_profile_edited_after_a_crash_is_announced_and_applied_once_it_can_be():
    with Venue() as venue:
        venue.call("POST", "/reset")
        peer = venue.logon()
        peer.ask("D", order("offer", t54=2, t38=1, t44="1.00"))
        peer.ask("D", order("posted", t38=5, t44="1.07"))
        venue.flags += ["--profile", "ise"]
        venue.bounce()
        eventually(lambda: "Not in force profile = ise: orders are still" in venue.log.read_text())
        assert "not in force" in venue.logged("warning")[-1]["event"]
        venue.call("POST", "/clock/advance", {"ms": 5000})
        eventually(lambda: venue.call("GET", "/settings")["profile"] == "ise")
        assert not venue.call("GET", "/settings")["staged"]


@pytest.mark.parametrize("first", ["/end-of-day", None])
def test_a_snapshot_that_fails_is_an_error_to_the_caller_and_in_the_exit_status(first):
    with Venue() as venue:
        (venue.data_dir / "snapshot-000002.bin" / "in the way").mkdir(parents=True)
        if first:
            assert venue.request("POST", first).status_code == 503
        assert venue.stop(signal.SIGTERM) == 1
        assert "cannot write a snapshot" in venue.logged("error")[0]["reason"]
