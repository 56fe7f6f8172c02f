"""A run against a user's client: the checklist, or scenarios through its adapter."""

from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from time import monotonic

from atrex.certify.client.adapter import Adapter
from atrex.certify.client.checklist import Item
from atrex.certify.client.driven import DrivenClient
from atrex.certify.client.player import DrivenPlayer
from atrex.certify.client.prompted import PromptedClient
from atrex.certify.client.under_test import ClientUnderTest
from atrex.certify.play.exchange import Target, TestExchange, open_exchange
from atrex.certify.play.run import needs, open_feed
from atrex.certify.report.console import Progress
from atrex.certify.results import NOT_CHECKED, FailedError, Result, SkippedError
from atrex.certify.scenario.loader import Scenario
from atrex.testing import ControlError, ExchangeError, Feed
from atrex.text import InputError

# What is to be played, as read for one FIX version. The client's is known only once it logs on.
Plan = Callable[[str], Sequence[Item | Scenario]]
FIRST_GUESS = "4.4"


async def certify(
    target: Target, firm: str, command: str | None, plan: Plan, timeout: float, progress: Progress
) -> None:
    scenarios = [each for each in plan(FIRST_GUESS) if isinstance(each, Scenario)]
    async with open_exchange(target, *needs(scenarios)) as exchange, AsyncExitStack() as stack:
        client: ClientUnderTest
        if command is None:
            client = PromptedClient(exchange, firm, timeout, lambda t: progress.say(t, "bold cyan"))
        else:
            adapter = await stack.enter_async_context(Adapter(command))
            client = DrivenClient(exchange, firm, timeout, adapter)
        await play(exchange, client, plan, progress.add)


async def play(
    exchange: TestExchange, client: ClientUnderTest, plan: Plan, on_result: Callable[[Result], None]
) -> None:
    entries = plan(FIRST_GUESS)
    scenarios = [each for each in entries if isinstance(each, Scenario)]
    if len(scenarios) < len(entries) and not exchange.venues:
        raise InputError("--client needs an away exchange that can be driven; there is none")
    run = _Run(client, plan, await open_feed(exchange, scenarios) if scenarios else None)
    for index in range(len(entries)):
        on_result(await run.result(index))
    if run.feed:
        await run.feed.close()


class _Run:
    """What one entry's outcome means for those after it."""

    def __init__(self, client: ClientUnderTest, plan: Plan, feed: Feed | None) -> None:
        self._client, self._plan, self.feed = client, plan, feed
        self._adapter = client.adapter if isinstance(client, DrivenClient) else None
        self._version = "?"
        self._ended: FailedError | SkippedError | None = None  # why nothing more can be checked

    async def result(self, index: int) -> Result:
        entry, client, began = self._entry(index), self._client, monotonic()
        if isinstance(entry, Item):
            result = Result(entry.name, entry.rule, "client", 0, "", [client.firm])
        else:
            result = Result(entry.name, entry.given.rule, entry.file, entry.line, "", [])
            result.firms = entry.given.firms
        client.ladder = result.ladder
        try:
            if self._ended:
                raise self._ended
            await self._connect(entry, is_first=index == 0)
            await self._check(self._entry(index), result)
        except SkippedError as skip:
            result.outcome, result.why = "skipped", str(skip)
        except FailedError as failure:
            result.fail(failure)
            with suppress(ExchangeError):
                await client.read()  # the last of its ladder
        except ExchangeError as error:
            result.fail(
                FailedError(error.detail if isinstance(error, ControlError) else str(error))
            )
        if self._adapter:
            result.stderr = self._adapter.take_stderr()
            if self._adapter.failure:
                self._ended = FailedError(f"{NOT_CHECKED}{self._adapter.failure}")
        result.version, result.seconds = self._version, monotonic() - began
        return result

    def _entry(self, index: int) -> Item | Scenario:
        return self._plan(FIRST_GUESS if self._version == "?" else self._version)[index]

    async def _connect(self, entry: Item | Scenario, *, is_first: bool) -> None:
        client = self._client
        await client.begin()
        if is_first:
            client.ladder.clear()  # a running exchange's log has earlier days in it
        if is_first or isinstance(entry, Item):  # a scenario's player does this itself
            await client.test_exchange.clear([client.firm])
        try:
            if is_first:
                await client.first_logon()
            else:
                await client.restore_session()
        except FailedError:
            if is_first or self._adapter:
                self._ended = FailedError(f"{NOT_CHECKED}it is not logged on")
            raise
        except SkippedError as skip:
            self._ended = skip
            raise
        if not is_first:
            await client.begin()
            client.ladder.clear()
        elif not client.has_log:
            raise InputError(
                "--client reads the firm's FIX log, which fix_log_firm_bytes turns off"
            )
        version = (await client.state())["version"] or "?"
        self._version = "5.0" if version.startswith("FIXT") else version.removeprefix("FIX.")

    async def _check(self, entry: Item | Scenario, result: Result) -> None:
        client = self._client
        if isinstance(entry, Scenario):
            assert isinstance(client, DrivenClient) and self.feed  # noqa: PT018
            if entry.skipped:
                raise SkippedError(entry.skipped)
            await DrivenPlayer(client, self.feed, entry, result).play()
            return
        await entry.check(client)
        if (await client.state())["logged_on"]:
            await client.catch_up()
        client.check_nothing_unasked()
