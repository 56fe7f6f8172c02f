"""Made the sample in which release ade15a7 was killed after using each rule since corrected.

    python -m tests.engine.store.make_corrected_folder CHECKOUT_OF_THAT_RELEASE

All of `expected.json` is that release's own word. The sample must never be made again.
"""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from tests.support.local import environment
from tests.support.peer import Follower, order
from tests.support.venue import Venue

SAMPLE = Path(__file__).with_name("format-1-corrected")
CASES = (
    *("flight", "returned", "widened", "iso", "repriced", "replaced", "overfilled"),
    *("response", "held", "rested", "muted", "paused"),
)
SERIES = {case: f"XYZ270115C{61 + n:05d}000" for n, case in enumerate(CASES)}
SERIES["halted"] = "SPY270115C00501000"

_QUEUES = """
import json, sys
from pathlib import Path
from engine.clock import Clock
from engine.core import Core
from engine.journal import Journal
from gateway.fix.ledger import Ledger
journal = Journal(Path(sys.argv[1]))
books = Core(None, Clock(manual=True), journal, Ledger(journal)).market.books
print(json.dumps({
    series: [[i for _, level in side.depth() for i in level] for side in (book.bids, book.asks)]
    for series, book in books.items()
}))
"""


class Day:
    def __init__(self, venue):
        self.venue, self.names = venue, []
        self.firm = venue.logon("FIRM", kind=Follower)
        venue.call("POST", "/reset")

    def case(self, name):
        self.series = SERIES[name]

    def send(self, name, side, size, price, kind="D", **tags):
        self.names.append(name)
        tags |= {"t44": price} if price else {"t40": 1, "t44": None}
        self.firm.ask(kind, order(name, t55=self.series, t54=side, t38=size, **tags))
        self.venue.call("POST", "/sync")

    def buy(self, name, size, price, **tags):
        self.send(name, 1, size, price, **tags)

    def sell(self, name, size, price, **tags):
        self.send(name, 2, size, price, **tags)

    def away(self, bid, ask, size=10, venue="AWAY1"):
        sides = {"bid": bid, "bid_size": 10 * bool(bid), "ask": ask, "ask_size": size * bool(ask)}
        self.venue.call("PUT", f"/away/{venue}/quotes/{self.series}", sides)

    def mode(self, mode, venue="AWAY1"):
        self.venue.call("PATCH", f"/away/{venue}", {"mode": mode})

    def advance(self, ms):
        self.venue.call("POST", "/clock/advance", {"ms": ms})

    def profile(self, name):
        self.venue.call("PATCH", "/settings?effective=now", {"profile": name})


def under_nom(day):
    day.case("muted")  # self-help outlasted the day
    day.mode("hold", "AWAY3")
    day.away(None, "1.00", venue="AWAY3")
    day.buy("timed-out", 5, "1.00")
    day.advance(2000)
    day.venue.call("POST", "/end-of-day")
    day.buy("through-muted", 5, "1.02", t847="DNR")

    day.case("flight")  # a route hid a quote that it could not reach
    day.mode("hold")
    day.away("0.95", "1.00")
    day.buy("in-flight", 10, "1.00")
    day.sell("far", 8, "4.00")
    day.away("0.95", "1.01")
    day.buy("at-four", 5, "4.00", t59=3)
    day.mode("reject")

    day.case("returned")  # a returned price was ignored for good
    day.away(None, "1.00")
    day.sell("dearer", 10, "1.08")
    day.buy("ignoring", 10, "1.10")
    day.mode("fill")
    day.away(None, "1.00", 50)

    day.case("widened")  # a pause widened a later order's range
    day.sell("one", 1, "1.40")
    day.buy("posted", 5, "1.60", t847="DNR")
    day.away("0.95", "1.00", 1)
    day.away(None, "1.44", venue="AWAY2")
    day.buy("market", 10, None)

    day.case("iso")  # an ISO went on sweeping from the book
    day.sell("near", 1, "1.00")
    day.sell("beyond", 10, "1.09")
    day.buy("sweep", 11, "1.10", t18="f")
    day.away(None, "1.06", 50)
    day.advance(1500)

    day.case("repriced")  # a repriced order stayed behind
    day.away("0.90", "1.00")
    day.buy("behind", 10, "1.10", t847="DNR")
    day.buy("beside", 3, "0.99")
    day.away("0.90", None)
    day.sell("apart", 3, "1.05")

    day.case("replaced")  # a resting price served as the reference
    day.buy("low", 10, "0.10")
    day.buy("raised", 10, "3.00", kind="G", t41="low")
    day.advance(1500)

    day.case("overfilled")  # a replace to less than had filled was refused
    day.buy("ten", 10, "1.00")
    day.sell("six", 6, "1.00")
    day.buy("four", 4, "1.00", kind="G", t41="ten")

    day.case("halted")  # a halt kept quotes, and the market reopened crossed
    day.firm.ask("S", f"117=quote|55={day.series}|132=0.95|133=1.05|134=10|135=10|")
    day.sell("crossed", 5, "1.10")
    day.venue.call("POST", "/roots/SPY/halt")
    day.away("2.50", "2.60")
    day.venue.call("POST", "/roots/SPY/resume")


def under_ise(day):
    day.case("response")  # a response traded outside the NBBO
    day.away("1.00", "1.05")
    day.buy("flashed", 10, "1.05")
    (flash,) = day.venue.call("GET", f"/books/{day.series}")["flashes"]
    day.sell("fifty", 10, "0.50", t117=flash["id"])

    day.case("held")  # a held order met neither sellers nor our own offers
    day.away("0.95", "1.05")
    day.buy("waiting", 10, "1.10")
    day.sell("missed", 4, "1.00", t59=3)
    day.sell("offered", 4, "1.07")
    day.away("0.95", "1.08")

    day.case("rested")  # an order was held after resting, and lost its place
    day.buy("first", 10, "1.00", t847="SRCH")
    day.buy("later", 10, "1.00")
    day.away(None, "1.00", 1)
    day.advance(150)


def fill(venue):
    day = Day(venue)
    under_nom(day)
    day.profile("ise")
    under_ise(day)
    day.profile("nom")
    day.case("paused")
    day.sell("last", 1, "1.00")
    day.buy("pausing", 5, "1.50")
    day.firm.ask("H", order("pausing"))
    known = [name for name in day.names if name not in ("timed-out", "four")]
    return {
        "orders": venue.open_orders(),
        "books": {series: venue.call("GET", f"/books/{series}") for series in SERIES.values()},
        "explained": {n: venue.call("GET", f"/explain/{n}") for n in known},
        "reports": [each.of(34, 11, 17, 150, 32, 31, 58) for each in day.firm.reports],
    }


if __name__ == "__main__":
    release = {"PYTHONPATH": sys.argv[1]}
    with Venue(environ=release) as running:
        expected = fill(running)
        running.stop(signal.SIGKILL)
        SAMPLE.mkdir()
        for path in *running.data_dir.glob("journal-*"), *running.data_dir.glob("snapshot-*"):
            shutil.copy(path, SAMPLE)
        command = [sys.executable, "-P", "-c", _QUEUES, running.data_dir]
        queues = json.loads(subprocess.check_output(command, env=environment(**release)))
    expected["queues"] = {series: queues[series] for series in SERIES.values()}
    (SAMPLE / "expected.json").write_text(json.dumps(expected) + "\n")
