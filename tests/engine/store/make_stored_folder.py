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
LEGS = "XYZ270115C00070000", "XYZ270115C00075000"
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
    since_format_1(venue)
    venue.call("POST", "/roots/SPY/halt")
    venue.call("POST", "/roots/SPY/resume")
    venue.call("PATCH", "/settings?effective=now", {"max_spread": "0.75"})
    venue.call("POST", "/clock/advance", {"ms": 250})
    venue.stop(signal.SIGKILL)


def since_format_1(venue):
    """The order types and the operator's records that format 1 did not have."""
    firm, near, far = venue.logon("MORE"), *LEGS
    firm.ask("D", order("reserve", t55=near, t38=20, t111=5))
    firm.ask("D", order("stop", t55=near, t40=4, t44="1.20", t99="1.10"))
    firm.ask("D", order("dated", t55=far, t44="0.20", t59=6, t432="20990101"))
    legs = f"555=2|600={near}|623=1|624=1|600={far}|623=1|624=2|"
    firm.ask("AB", order("spread", legs, t55="XYZ", t44="0.05"))
    reserve = venue.call("GET", "/explain/reserve")[0]["order_id"]
    for size in 2, 1:
        venue.call("POST", f"/orders/{reserve}/fill", {"size": size})
    first, second = venue.call("GET", "/trades?firm=MORE")
    venue.call("POST", f"/trades/{first['exec_id']}/correct", {"price": "0.99"})
    venue.call("POST", f"/trades/{second['exec_id']}/bust")
    venue.fault(firm, reject_orders=1)


if __name__ == "__main__":
    target = Path(__file__).with_name(f"format-{FORMAT}")
    target.mkdir()
    with Venue() as running:
        fill(running)
        for path in *running.data_dir.glob("journal-*"), *running.data_dir.glob("snapshot-*"):
            shutil.copy(path, target)
