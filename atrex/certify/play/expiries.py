"""The dates and times that a step's `GTD` words stand for, from the exchange's own clock."""

from datetime import date, datetime

from atrex.certify.scenario import expiry
from atrex.certify.scenario.document import names_in
from atrex.certify.scenario.steps import Rest, Send, Step
from atrex.testing import Exchange


async def expiries(exchange: Exchange, step: Step) -> dict[str, str]:
    requests = (action.fields for action in step.actions if isinstance(action, Send | Rest))
    names = {name for fields in requests for _, value in fields for name in names_in(value)}
    if not (relative := list(filter(expiry.is_relative, names))):
        return {}
    clock = await exchange.call("GET", "/clock")
    now, today = datetime.fromisoformat(clock["time"]), date.fromisoformat(clock["date"])
    return {name: expiry.value_of(name, now, today) for name in relative}
