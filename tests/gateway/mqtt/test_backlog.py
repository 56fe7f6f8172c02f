"""What MQTT conflation may and may not drop."""

from itertools import groupby

from hypothesis import given, settings
from hypothesis import strategies as st

from atrex.settings import load
from engine.core import Applied
from engine.model.commands import AwayQuote, Housekeep, MoveClock, VenueDown
from engine.model.events import TopOfBook, Trade
from engine.model.market import Market
from engine.rules import routing
from engine.rules.dispatch import apply
from gateway.mqtt.backlog import Backlog

SETUP = load(environ={}).setup([])
QUOTES = st.tuples(st.sampled_from("ABC"), st.sampled_from(["", "", "", "X", "Y", "F", "T"]))


def collecting():
    backlog = Backlog(Market(SETUP))
    backlog.collecting = True
    return backlog


def add(backlog, *events):
    backlog.add([Applied(0, MoveClock(), list(events))])


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.one_of(QUOTES, st.just("take")), max_size=60))
def test_every_change_of_condition_and_the_last_quote_go_out_in_order(steps):
    backlog, made, sent = collecting(), [], []
    for seq, step in enumerate(steps):
        if step == "take":
            sent += backlog.take(2)
        else:
            made.append(TopOfBook(step[0], condition=step[1], seq=seq))
            add(backlog, made[-1])
    while backlog:
        sent += backlog.take(2)
    for series in {quote.series for quote in made}:
        ours = [(q.condition, q.seq) for q in made if q.series == series]
        seen = [(m.payload["condition"], m.payload["seq"]) for m in sent if m.topic[-1] == series]
        assert [c for c, _ in groupby(c for c, _ in seen)] == [
            c for c, _ in groupby(c for c, _ in ours)
        ]
        assert seen == sorted(set(seen), key=lambda quote: quote[1])
        assert seen[-1] == ours[-1]


def test_a_burst_is_one_quote_and_one_array_of_trades():
    backlog = collecting()
    for n in range(1, 4):
        add(backlog, Trade(n, "A", 100, n, 1), TopOfBook("A", 100, n, seq=n))
    trades, quote = backlog.take(10)
    assert (trades.topic, [each["size"] for each in trades.payload]) == ("trades/A", [1, 2, 3])
    assert (quote.topic, quote.payload["bid_size"], quote.retain) == ("quotes/A", 3, True)


def test_with_no_broker_only_the_current_quotes_are_kept():
    backlog = Backlog(Market(SETUP))
    add(backlog, Trade(1, "A", 100, 1, 1), TopOfBook("A", condition="X"), TopOfBook("A", seq=2))
    backlog.restart()
    assert [(m.topic, m.payload["seq"]) for m in backlog.take(10)] == [("quotes/A", 2)]


def test_the_nbbo_is_checked_once_a_large_chain_has_dropped_a_lost_exchanges_quotes(monkeypatch):
    monkeypatch.setattr(routing, "_BOOKS_AT_ONCE", 0)
    market, bids = Market(SETUP), []
    backlog = Backlog(market)
    quote = AwayQuote("AWAY1", "XYZ280121C00040000", 100, 5, 110, 5)
    for command in quote, VenueDown("AWAY1"), Housekeep():
        backlog.add([Applied(0, command, apply(market, command, 0))])
        bids += [message.payload["bid"] for message in backlog.nbbo.take(10)]
    assert bids == ["1.00", None]
