"""Makes the current format's sample folder: python -m tests.engine.store.make_stored_folder

Run it once for each new format, and never again for one that has been released.
"""

import shutil
import signal
from pathlib import Path

from engine.store.records import FORMAT
from tests.support.peer import SERIES, order, stamp
from tests.support.venue import Venue

OTHER, ROUTED = "NPN270115P00040000", "SPY270115C00500000"
PAUSED = "XYZ270115P00051000"


def fill(venue):
    old, new = venue.logon("OLD", "FIX.4.2"), venue.logon("NEW")
    venue.call("POST", "/reset")
    old.ask("D", order("gtc", t55=OTHER, t59=1, t1="caf\xe9"))
    old.ask("D", order("yesterday", t55=OTHER))
    venue.call("POST", "/end-of-day")
    old.ask("D", order("resting", t55=OTHER))
    new.ask("S", f"117=q1|55={OTHER}|132=0.50|133=2.00|134=7|135=8|")
    new.ask("D", order("near", t55=PAUSED, t54=2, t44="0.90"))
    new.ask("D", order("far", t55=PAUSED, t54=2, t44="1.50"))
    old.ask("D", order("posted", t55=PAUSED, t38=10, t44="1.50"))
    venue.bounce(signal.SIGTERM)  # all that is now in a snapshot, and what follows in the journal

    gone = venue.logon("GONE")
    for peer in old, new:
        peer.connect().seq = venue.firm(peer)["next_in"]
        peer.logon()
    venue.call("PATCH", "/firms/GONE", {"cancel_on_disconnect": True})
    gone.ask("D", order("dropped", t44="0.10"))
    venue.drop(gone)
    venue.offer_away("1.00", 10, ROUTED)
    new.ask("D", order("routed", t55=ROUTED))
    venue.call("PATCH", "/away/AWAY3", {"mode": "offline"})
    new.ask("D", order("a", t44="0.10"))
    new.ask("G", order("b", t41="a", t44="0.11"))
    new.ask("H", order("b"))
    new.ask("F", order("c", t41="b"))
    new.ask("q", f"11=m|530=1|55={SERIES}|60={stamp()}|")
    new.ask("S", f"117=q2|55={SERIES}|132=0.10|134=1|")
    new.ask("Z", f"117=z|298=1|295=1|55={SERIES}|")
    venue.call("POST", "/roots/SPY/halt")
    venue.call("POST", "/roots/SPY/resume")
    venue.call("PATCH", "/settings?effective=now", {"max_spread": "0.75"})
    venue.call("POST", "/clock/advance", {"ms": 250})
    venue.stop(signal.SIGKILL)


if __name__ == "__main__":
    target = Path(__file__).with_name(f"format-{FORMAT}")
    target.mkdir()
    with Venue() as running:
        fill(running)
        for path in *running.data_dir.glob("journal-*"), *running.data_dir.glob("snapshot-*"):
            shutil.copy(path, target)
