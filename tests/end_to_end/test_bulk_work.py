"""Bulk work and stalls on a real exchange."""

import signal
import time

import psutil
import pytest

from engine.rules import bulk_search
from engine.rules.bulk import SLICE
from tests.support.local import eventually
from tests.support.peer import Follower, order, stamp
from tests.support.venue import Venue


def rest_many(firm, count):
    names = [f"o{n}" for n in range(count)]
    for start in range(0, count, 500):
        orders = (order(name, t44="0.10") for name in names[start : start + 500])
        firm.write(b"".join(firm.encode("D", each) for each in orders))
        firm.catch_up()
    return names


@pytest.mark.slow
def test_a_mass_cancel_that_needs_a_search_is_answered_before_the_firms_next_request():
    with Venue(settings='log_level = "warning"') as venue:
        firm = venue.logon(kind=Follower)
        names = rest_many(firm, 2 * bulk_search.SLICE)
        firm.reports.clear()
        cancel = firm.encode("q", f"11=all|530=7|60={stamp()}|")
        firm.write(cancel + firm.encode("D", order("next", t44="0.10")))
        venue.call("POST", "/sync")
        assert [each["cl_ord_id"] for each in venue.call("GET", "/orders")] == ["next"]
        answer, *reports = firm.catch_up()
        assert answer.of(35, 533) == ("r", str(len(names)))
        assert [each[11] for each in reports if each[150] == "4"] == names


@pytest.mark.slow
def test_a_mass_cancel_that_is_killed_halfway_finishes_after_the_restart():
    with Venue(settings='log_level = "warning"') as venue:
        firm = venue.logon(kind=Follower)
        names = rest_many(firm, 12 * SLICE)
        firm.send("q", f"11=all|530=7|60={stamp()}|")
        while firm.receive().get(150) != "4":
            pass
        venue.bounce()
        venue.call("POST", "/sync")
        firm.resume()
        assert [each[11] for each in firm.reports if each.get(150) == "4"] == names
        assert venue.open_orders() == []


def test_an_answer_that_arrived_during_a_stall_is_read_before_the_route_times_out():
    settings = "route_timeout_ms = 1500"
    with Venue("--clock", "real", settings=settings) as venue:
        firm = venue.logon()
        venue.call("PATCH", "/away/AWAY1", {"latency_ms": 500})
        venue.offer_away("0.50", 5)
        firm.send("D", order("routed", t44="0.50"))
        assert firm.receive()[150] == "0"
        venue.call("GET", "/clock")  # the route is written just after that report
        venue.popen.send_signal(signal.SIGSTOP)
        eventually(lambda: psutil.Process(venue.popen.pid).status() == psutil.STATUS_STOPPED)
        firm.send("D", order("behind", t44="0.05"))
        time.sleep(2)
        venue.popen.send_signal(signal.SIGCONT)
        reports = {each[11]: each for each in (firm.receive(), firm.receive())}
        assert reports["routed"].of(150, 30, 32) == ("F", "AWAY1", "5")
