"""The JSON that is published. The control API shows quotes in the same form."""

from typing import Any, NamedTuple

from engine.clock import iso
from engine.model.commands import SIDE_NAMES
from engine.model.events import Alert, DayEnded, Event, FlashStarted, HaltChanged, TopOfBook, Trade
from engine.model.prices import dollars, dollars_or_none

Nbbo = tuple[int | None, int, int | None, int]  # the bid and its size, the offer and its size


class Publication(NamedTuple):
    """One message for the broker."""

    topic: str  # without the prefix
    payload: Any  # None clears a retained topic
    retain: bool = False


def status(*, online: bool) -> Publication:
    return Publication("status", {"online": online}, retain=True)


def nbbo(series: str, best: Nbbo, now: int) -> dict[str, Any]:
    bid, bid_size, ask, ask_size = best
    return {
        "series": series,
        "bid": dollars_or_none(bid),
        "bid_size": bid_size,
        "ask": dollars_or_none(ask),
        "ask_size": ask_size,
        "time": iso(now),
    }


def quote(top: TopOfBook) -> dict[str, Any]:
    return {
        "series": top.series,
        "bid": dollars_or_none(top.bid),
        "bid_size": top.bid_size,
        "ask": dollars_or_none(top.ask),
        "ask_size": top.ask_size,
        "bid_firm": top.bid_firm,
        "ask_firm": top.ask_firm,
        "condition": top.condition,
        "seq": top.seq,
        "time": iso(top.time),
    }


def trades(prints: list[tuple[int, Trade]]) -> list[dict[str, Any]]:
    return [
        {
            "id": trade.trade_id,
            "series": trade.series,
            "price": dollars(trade.price),
            "size": trade.size,
            "side": SIDE_NAMES[trade.side],
            "time": iso(now),
            **({"kind": trade.kind} if trade.kind else {}),
        }
        for now, trade in prints
    ]


def notice(event: Event, now: int) -> tuple[str, dict[str, Any]] | None:
    """The topic and payload of an event that is announced once."""
    match event:
        case FlashStarted(auction, series, side, size, due):
            terms = {"id": auction, "series": series, "side": SIDE_NAMES[side], "size": size}
            return f"flash/{series}", terms | {"ends": iso(due), "time": iso(now)}
        case Alert(kind, headline, text):
            return _alert(kind, headline, text, now)
        case HaltChanged(root, True):
            return _alert("halt", f"{root} is halted", "Only cancels are taken", now, root=root)
        case HaltChanged(root, False):
            return _alert("resume", f"{root} has resumed", "Trading is open", now, root=root)
        case DayEnded():
            return _alert("end_of_day", "The day has ended", "Day orders have expired", now)
    return None


def _alert(
    kind: str, headline: str, text: str, now: int, **more: str
) -> tuple[str, dict[str, Any]]:
    return "alerts", {"kind": kind, "headline": headline, "text": text, **more, "time": iso(now)}
