"""Plays one scenario through real FIX clients, the control API and an MQTT subscriber."""

import asyncio
from contextlib import AsyncExitStack
from time import monotonic

from atrex.certify.play import compare
from atrex.certify.play.exchange import TestExchange
from atrex.certify.play.expiries import expiries
from atrex.certify.play.operator import operate
from atrex.certify.report import ladder
from atrex.certify.results import Comparison, FailedError, LadderRow, Result
from atrex.certify.scenario import schema
from atrex.certify.scenario.document import resolved
from atrex.certify.scenario.loader import Scenario
from atrex.certify.scenario.operator import Operate
from atrex.certify.scenario.patterns import Pattern
from atrex.certify.scenario.steps import Call, Check, Rest, Send, Session, Step
from atrex.certify.scenario.tokens import Pairs, level
from atrex.testing import Client, ControlError, ExchangeError, Feed, LogonError, Message, Published
from atrex.testing.message import now
from engine.model.series import root_of
from gateway.fix.codec.tags import Tag

_WIRE_TIMEOUT = 5.0  # seconds, on top of three heartbeats if the scenario sets them
_KINDS = {"trades": "trade", "flash": "flash", "alerts": "alert"}


class Player:
    """Plays one scenario, and records its outcome and its messages in a Result."""

    def __init__(
        self, test_exchange: TestExchange, feed: Feed, scenario: Scenario, result: Result
    ) -> None:
        self._test_exchange, self._exchange, self._feed = (
            test_exchange,
            test_exchange.exchange,
            feed,
        )
        self._scenario, self._result = scenario, result
        self._clients: dict[str, Client] = {}
        self._other_member: Client | None = None  # owns the resting orders
        self._values: dict[str, str] = {}
        self._shown: dict[str, int] = {}  # how much of each firm's transcript is on the ladder
        self._last_route: dict[str, int] = {}  # by each away exchange that has been given a quote
        self._stack = AsyncExitStack()

    async def play(self) -> None:
        """A failure goes in the result. ExchangeError means that no scenario could be played."""
        async with self._stack:
            try:
                await self._open()
                for step in self._scenario.steps:
                    self._result.line = step.line
                    await self._step(step)
                self._result.line = self._scenario.line
            except FailedError as failure:
                self._result.fail(failure)

    async def _open(self) -> None:
        scenario, given = self._scenario, self._scenario.given
        calls = [each for step in scenario.steps for each in step.actions if isinstance(each, Call)]
        venues = {call.path.split("/")[2] for call in calls if call.path.startswith("/away/")}
        self._test_exchange.check(given, {root_of(step.series) for step in scenario.steps}, venues)
        self._last_route = {venue: 0 for venue in self._test_exchange.venues if venue in venues}
        await self._test_exchange.clear(given.firms, defaults=given.baseline == "defaults")
        for firm in given.firms:
            try:
                self._clients[firm] = await self._logged_on(firm, given.heartbeat)
            except LogonError as error:
                if firm == schema.FIRM:
                    raise
                raise FailedError(str(error)) from None
        await self._feed.settle()

    async def _logged_on(self, firm: str, heartbeat: int = 30) -> Client:
        client = await self._test_exchange.client(firm, self._scenario.version, heartbeat)
        self._stack.push_async_callback(client.close)
        self._shown[firm] = len(client.transcript)
        return client

    async def _step(self, step: Step) -> None:
        self._result.ladder.append(LadderRow(step.title))
        self._feed.clear()
        self._values |= {"series": step.series, "now": now()}
        client = self._clients[step.firm]
        were_on = [each for each in self._clients.values() if each.logged_on]
        start = self._shown[step.firm]
        routes: dict[str, list[Message]] = {}
        try:
            self._values |= await expiries(self._exchange, step)
            for action in step.actions:
                await self._act(action, step, client)
            await self._settle()
            if any(check.subject in ("quote", *_KINDS) for check in step.checks):
                await self._feed.settle()  # it raises if the feed is dead, which is not silence
            missed = await self._wait_for_wire(step, client, start)
            routes = await self._routes()
        except ControlError as error:
            raise FailedError(f"the exchange refused this step: {error.detail}") from None
        except ExchangeError as error:
            raise FailedError(str(error)) from None
        finally:
            self._extend_ladder(step, routes)
        for firm in dict.fromkeys([step.firm, *self._clients]):
            received, self._clients[firm].received[:] = self._clients[firm].received[:], []
            # News goes to everyone on each change of settings; `wire` and `alerts` can check it.
            reports = [message for message in received if message.type != "B"]
            compare.messages(firm, step.expect.get(firm, []), reports, self._values)
        for each in were_on:
            if not each.logged_on and not (step.may_disconnect and each is client):
                raise FailedError(f"{each.firm} was disconnected")
        if missed:
            rows = [Comparison("wire", missed.text, compare.NOTHING, good=False)]
            raise FailedError(f"{step.firm} has not {missed.text}", rows, missed.line)
        if step.routed is not None:
            self._compare_routes(step.routed, routes)
        for check in step.checks:
            await self._check(check, step.series, self._feed.events)

    async def _act(
        self, action: Send | Rest | Call | Session | Operate, step: Step, client: Client
    ) -> None:
        match action:
            case Send(fields):
                client.post(*self._message(fields))
            case Rest(fields):
                await self._rest(fields)
            case Operate():
                transcript = self._clients[action.firm].transcript
                await operate(self._exchange, action, transcript, step.series)
            case Call(method, path, body):
                await self._exchange.call(method, path, body)
            case Session("skip", number):
                client.next_out += number
            case Session("logout" | "drop" as verb):
                if not client.logged_on:
                    raise FailedError(f"{client.firm} is not logged on")
                await (client.logout() if verb == "logout" else client.drop())
            case Session(verb):
                try:
                    await client.logon(reset=verb == "logon reset")
                except LogonError:
                    answers = [m for m in _traffic(client, self._shown[client.firm]) if not m.sent]
                    if not (answers and step.expect.get(client.firm)):
                        raise
                    client.received += answers

    def _message(self, fields: Pairs) -> tuple[str, Pairs]:
        given = [(tag, resolved(value, self._values)) for tag, value in fields]
        return dict(given)[Tag.MsgType], [pair for pair in given if pair[0] != Tag.MsgType]

    async def _rest(self, fields: Pairs) -> None:
        member = self._other_member = self._other_member or await self._logged_on(
            schema.RESTING_FIRM
        )
        kind, given = self._message(fields)
        name = dict(given).get(Tag.ClOrdID)
        reports = [each for each in await member.send(kind, given) if each.get(Tag.ClOrdID) == name]
        if [each.get(Tag.ExecType) for each in reports] != ["0"]:
            said = "; ".join(each.text or ladder.in_words(each) for each in reports[-3:])
            raise FailedError(
                f"an order under `resting` did not simply rest: {said or 'no report'}"
            )

    async def _wait_for_wire(self, step: Step, client: Client, start: int) -> Pattern | None:
        """Heartbeats and TestRequests come in real time, so these are waited for."""
        given = self._scenario.given
        beats = 3 * given.heartbeat * ("heartbeat" in given.model_fields_set)
        deadline, waited = monotonic() + _WIRE_TIMEOUT + beats, False
        while missed := compare.first_missing(step.wire, _traffic(client, start), self._values):
            if monotonic() > deadline or not client.logged_on:
                break
            await asyncio.sleep(0.02)
            await self._refresh()
            waited = True
        if waited:
            await self._settle()
        return missed

    async def _settle(self) -> None:
        await self._exchange.settle()

    async def _refresh(self) -> None:
        """Brings the firms' transcripts up to date. Our own clients' always are."""

    async def _routes(self) -> dict[str, list[Message]]:
        found = {}
        for venue, after in self._last_route.items():
            orders = await self._exchange.call("GET", f"/away/{venue}/orders?after={after}")
            found[venue] = [ladder.routed(order) for order in orders]
            self._last_route[venue] = orders[-1]["number"] if orders else after
        return found

    def _extend_ladder(self, step: Step, routes: dict[str, list[Message]]) -> None:
        firms = dict.fromkeys([step.firm, *self._clients])
        rows = [row for firm in firms for row in self._ladder_rows(firm)]
        routed = (ladder.route_row(venue, each) for venue in routes for each in routes[venue])
        self._result.ladder += ladder.with_routes(rows, routed)
        self._result.ladder += [ladder.feed_row(*event) for event in self._feed.events]

    def _ladder_rows(self, firm: str) -> list[LadderRow]:
        """The firm's messages that are not on the ladder yet."""
        client = self._clients[firm]
        start, self._shown[firm] = self._shown[firm], len(client.transcript)
        return [ladder.fix_row(firm, each) for each in _traffic(client, start)]

    def _compare_routes(self, wanted: list[Pattern], routes: dict[str, list[Message]]) -> None:
        for venue in dict.fromkeys([*routes, *(pattern.venue for pattern in wanted)]):
            patterns = [pattern for pattern in wanted if pattern.venue == venue]
            compare.messages(venue, patterns, routes.get(venue, []), self._values)

    async def _check(self, check: Check, series: str, events: list[Published]) -> None:
        subject = check.subject
        # Nothing is ever published for such a series, so any check for silence would pass.
        if subject != "alerts" and not self._test_exchange.lists(root := root_of(series)):
            raise FailedError(f"{subject}: root {root} is not listed", line=check.line)
        if subject in _KINDS:
            kind = _KINDS[subject]
            found = [
                e.data for e in events if e.kind == kind and e.data.get("series", series) == series
            ]
            got = [ladder.published(kind, data) for data in found]
        elif subject == "quote":
            latest = self._feed.latest.get(series)
            got = [ladder.published("quote", latest) if latest else "none x none"]
        else:
            try:
                book = await self._exchange.book(series)
            except ControlError as error:
                raise FailedError(f"{subject}: {error.detail}", line=check.line) from None
            if subject == "nbbo":
                got = [f"{book['nbbo']['bid'] or 'none'} x {book['nbbo']['ask'] or 'none'}"]
            else:
                levels = book["bids" if subject == "bids" else "asks"]
                got = [level(each["size"], each["price"]) for each in levels]
        compare.lines(subject, check.lines, got, check.line)
        self._values |= {name: found[index]["id"] for name, index in check.captures.items()}


def _traffic(client: Client, start: int) -> list[Message]:
    """Without the TestRequests with which we wait for the exchange."""
    return [message for message in client.transcript[start:] if not message.is_barrier]
