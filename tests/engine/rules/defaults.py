"""The settings that these tests run on, in cents."""

from engine.model.settings import Rules, Setup

PENNY = "XYZ280121C00040000"
ALL_PENNY = "SPY280121P00450000"
NON_PENNY = "NPN280121C00020000"
VENUES = ("AWAY1", "AWAY2", "AWAY3")
START = 1_800_000_000_000_000

_FROM = (0, 200, 500, 1000, 2000, 5000)
_AMOUNTS = {
    "penny": (5, 10, 20, 40, 80, 150),
    "all_penny": (5, 8, 15, 30, 60, 120),
    "non_penny": (15, 30, 50, 80, 120, 200),
}


def make_setup(**settings):
    rules = {
        "profile": "nom",
        "max_spread": 500,
        "posting_period_ms": 250,
        "max_iterations": 5,
        "flash_ms": 150,
        "route_delay_ms": 0,
        "route_timeout_ms": 2000,
        "ranges": {name: tuple(zip(_FROM, row, strict=True)) for name, row in _AMOUNTS.items()},
    }
    roots = {"XYZ": "penny", "SPY": "all_penny", "NPN": "non_penny"}
    return Setup(Rules(**rules | settings), roots, VENUES)
