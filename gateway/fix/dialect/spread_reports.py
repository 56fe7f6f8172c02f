"""How a report names a spread, or one of its legs."""

import re

from engine.model.commands import BUY, Leg
from engine.model.events import Report
from gateway.fix.codec.tags import Tag
from gateway.fix.codec.wire import FIX42, field

_FIELD = re.compile(r"([0-9]+)=[^\x01]*\x01")


def echo(report: Report, version: str) -> str:
    """FIX 4.2 has MultiLegReportingType, but neither MLEG nor a group of legs.

    No report lists several legs, because a QuickFIX client with no dictionary would reject it for
    repeating a tag.
    """
    if not report.is_leg:
        if version == FIX42 or report.status == "rejected":
            return report.echo
        return report.echo + field(Tag.SecurityType, "MLEG")
    (leg,) = report.legs
    own = {Tag.Symbol: leg.series, Tag.MultiLegReportingType: "2"}
    if leg.position_effect:
        own[Tag.OpenClose] = leg.position_effect
    shared = _FIELD.sub(lambda match: "" if match[1] in own else match[0], report.echo)
    group = _group_of_one(leg) if leg.ref_id and version != FIX42 else ""
    return shared + "".join(field(tag, value) for tag, value in own.items()) + group


def _group_of_one(leg: Leg) -> str:
    """The standard allows LegRefID only within the group."""
    return (
        field(Tag.NoLegs, 1)
        + field(Tag.LegSymbol, leg.series)
        + field(Tag.LegRatioQty, leg.ratio)
        + field(Tag.LegSide, 1 if leg.side == BUY else 2)
        + field(Tag.LegRefID, leg.ref_id)
    )
