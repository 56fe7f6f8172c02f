"""`atrex check`: what a start would read from the settings and the chain."""

from atrex.serve import access
from atrex.serve.listing import load_chain
from atrex.settings import Settings, unknown_variables
from engine.model.prices import dollars
from engine.model.settings import SCALARS


def findings(settings: Settings) -> list[str]:
    access.fix_tls(settings)
    chain, setup = load_chain(settings)
    rules = {name: getattr(setup.rules, name) for name in SCALARS}
    rules |= {"max_spread": dollars(setup.rules.max_spread), "tables": settings.tables}
    ports = f"FIX {settings.fix_port}, HTTP {settings.http_port}"
    rows = rules | {
        "own ranges": ", ".join([*settings.ranges, *setup.rules.overrides]) or "none",
        "host": f"{settings.host} ({ports})",
        "logon": "any CompID" if access.open_logon(settings) else "configured firms only",
        "firms": ", ".join(map(repr, settings.firms)) or "none configured",
        "away exchanges": ", ".join(setup.venues) or "none",
        "roots": ", ".join(f"{root} ({category})" for root, category in setup.roots.items()),
        "clock": settings.clock,
        "end of day": f"{settings.end_of_day} {settings.time_zone}"
        if settings.end_of_day
        else "on request",
    }
    return [
        "Settings",
        *(f"  {name:<18}{value}" for name, value in rows.items()),
        "Chain",
        *(f"  {line}" for line in chain.describe()),
        *(f"Warning: {warning}" for warning in unknown_variables() + chain.warnings),
    ]
