"""The engine and the naive exchange say the same things, in the same order in each series."""

import pytest
from hypothesis import given

from engine.model import events as e
from engine.model.commands import RefusedError
from tests.engine.rules.naive_exchange import NaiveExchange
from tests.engine.rules.streams import PROFILES, SEEDS, Stream, seeded


def plain(event):
    """An event as the naive exchange puts it; None if it has no such thing."""
    match event:
        case e.Report():
            who = event.firm, event.client_id, event.original_id, event.series, event.side
            terms = event.status, event.quantity, event.price
            done = event.filled, event.notional, event.leaves
            fill = event.last_size, event.last_price, event.market
            return event.kind, event.code, *who, *terms, *done, *fill
        case e.ChangeRefused():
            names = event.firm, event.client_id, event.original_id
            return "refused", *names, event.reason, event.code
        case e.QuoteAnswered():
            return "quoted", *(problem and problem[0] for problem in event.problems)
        case e.Trade():
            return "trade", event.series, event.side, event.size, event.price
        case e.Routed():
            terms = event.venue, event.series, event.side, event.size, event.price
            return "route", event.route_id, *terms
        case e.ErrorFill():
            return "error", event.route_id, event.size, event.price
        case e.FlashStarted():
            return "flash", event.auction, event.series, event.side, event.size
    return None


def by_series(said, stream):
    """The rules do not say which of two series goes first after a command."""
    return sorted(said, key=lambda line: [each for each in line if each in stream.ladders])


def compare(stream):
    naive = NaiveExchange(stream.setup)
    published = dict.fromkeys(stream.ladders, (None, 0, None, 0, ""))
    for command, events in stream:
        if events is None:
            with pytest.raises(RefusedError):
                naive.apply(command, stream.now)
            continue
        said = filter(None, map(plain, events)), naive.apply(command, stream.now)
        assert by_series(said[0], stream) == by_series(said[1], stream), command
        assert stream.market.timers.next_due() == naive.next_due(), command
        for top in (event for event in events if isinstance(event, e.TopOfBook)):
            published[top.series] = top.bid, top.bid_size, top.ask, top.ask_size, top.condition
        for series in published.keys() & stream.market.books.keys():
            assert published[series] == naive.top(series), command
        for series in published.keys() - stream.market.books.keys():
            assert published[series][:4] == naive.top(series)[:4] == (None, 0, None, 0), command


@pytest.mark.parametrize("profile", PROFILES)
@seeded(100)
@given(seeds=SEEDS)
def test_reports_routes_timers_and_quotes_match(profile, seeds):
    compare(Stream(profile, seeds))
