"""`atrex send`: one order over FIX, followed until it is done or resting."""

import re
import ssl
from contextlib import AsyncExitStack, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

from atrex.cli import display
from atrex.cli.display import say
from atrex.cli.endpoints import Endpoints
from atrex.testing import Client, Exchange, ExchangeError, Message
from atrex.testing.errors import LateError, LogonError
from atrex.text import InputError

_POLL_INTERVAL = 0.1
_SILENCE = 2.5  # longer than any default wait: a route's timeout is 2 seconds


def client(
    address: Endpoints, firm: str, version: str, password: str | None, ca: Path | bool
) -> Client:
    """`ca` is a file of certificates to trust, or whether to use TLS with the system's."""
    configured = address.settings.firms.get(firm)
    if password is None and configured and configured.password:
        password = configured.password.get_secret_value()
    trusted = ca if isinstance(ca, Path) else address.settings.tls_cert
    tls = ssl.create_default_context() if ca or trusted else None
    if tls and trusted:
        tls.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # the server's own certificate will do
        try:
            tls.load_verify_locations(trusted)
        except OSError as error:
            why = "it is not a PEM certificate" if isinstance(error, ssl.SSLError) else None
            raise InputError(f"{trusted}: {why or error.strerror}") from None
    return Client(
        firm,
        address.host,
        address.fix_port,
        version=version,
        password=password,
        tls=tls,
        timeout=15,
    )


def legs(given: list[str]) -> list[tuple[str, int, str]]:
    found = []
    for text in given:
        if not (match := re.fullmatch(r"(buy|sell):([0-9]{1,9}):(.+)", text, re.IGNORECASE)):
            example = "sell:2:XYZ270115C00055000"
            raise InputError(f"--leg is {text!r}, but must be SIDE:RATIO:SERIES, such as {example}")
        found.append((match[1].lower(), int(match[2]), match[3].upper()))
    return found


def expiry(text: str) -> date:
    """A time must give its zone, since the user's, the exchange's and FIX's may all differ."""
    with suppress(ValueError):
        return date.fromisoformat(text)
    with suppress(ValueError):
        if (moment := datetime.fromisoformat(text)).tzinfo:
            return moment
    examples = "2027-01-08, 2027-01-08T15:00Z or 2027-01-08T10:00-05:00"
    raise InputError(
        f"--expire is {text!r}, but must be a date or a time with its zone: {examples}"
    )


async def send(
    address: Endpoints, trader: Client, order: list[tuple[int, str | None]], *, follow: bool
) -> bool:
    """False if the order was refused."""
    sent = SentOrder(dict(order)[11] or "")
    is_spread = any(tag == 623 for tag, _ in order)  # a leg's ratio
    async with AsyncExitStack() as stack:
        try:
            await stack.enter_async_context(trader)
        except LogonError as error:
            raise await _with_reason(address, trader, error) from None
        sent.show(await trader.send("AB" if is_spread else "D", order))
        if sent.last and not sent.done:
            control = await _control_api(address, sent, trader, stack)
            await _follow(sent, trader, control, follow=follow)
    if sent.refused or not sent.last:
        return False
    last = sent.last
    filled = f"{last[14]} of {last[38]} filled" + (f", at {last[6]}" if last[14] != "0" else "")
    filled += " on average" if sent.fills > 1 else ""
    say(f"{'done' if sent.done else 'open':<10}{filled}{sent.waiting_note}")
    return True


class SentOrder:
    """The order as its reports tell of it. Each report is printed as it is taken in."""

    def __init__(self, cl_ord_id: str) -> None:
        self.id, self.waiting_note, self.fills = cl_ord_id, "", 0
        self.last: Message | None = None
        self.refused = False

    @property
    def done(self) -> bool:
        return self.refused or bool(self.last and self.last[151] == "0")

    def show(self, messages: list[Message]) -> None:
        for message in messages:
            if message.type == "8" and message[11] != self.id:
                continue  # one of the firm's other orders
            say(display.report(message))
            self.refused |= message.type in ("3", "j") or message.get(150) == "8"
            if message.type == "8" and message.get(442) != "2":  # not a spread's leg
                self.last, self.waiting_note = message, ""
                self.fills += 30 in message and 19 not in message


async def _with_reason(address: Endpoints, trader: Client, error: LogonError) -> LogonError:
    """Where no Logout came, the control API has the reason."""
    if not any(each.type == "5" for each in trader.transcript):
        with suppress(ExchangeError):
            async with address.control(timeout=5) as control:
                if refusal := (await control.firm(trader.firm)).get("last_refusal"):
                    return LogonError(trader.firm, refusal["reason"])
    return error


async def _control_api(
    address: Endpoints, sent: SentOrder, trader: Client, stack: AsyncExitStack
) -> Exchange | None:
    """None if it refuses us, or belongs to another exchange than the one that has the order."""
    with suppress(ExchangeError, KeyError):
        control = await stack.enter_async_context(address.control(timeout=5))
        (order,) = await control.explain(sent.id, trader.firm)
        if sent.last and str(order["order_id"]) == sent.last[37]:
            return control
    return None


async def _follow(sent: SentOrder, trader: Client, control: Exchange | None, follow: bool) -> None:
    """FIX is silent both when an order rests and when it is routed or held. The API knows which."""
    while not sent.done:
        if not trader.logged_on:
            raise ExchangeError("the exchange closed the connection while the order was open")
        if control and not follow:
            waiting_note = await _where_it_waits(control, sent.id, trader.firm)
            sent.show(fresh := await trader.settle())
            if waiting_note and not fresh:
                sent.waiting_note = waiting_note
                return
        try:
            sent.show([await trader.receive(_POLL_INTERVAL if control else _SILENCE)])
        except LateError:
            if not (control or follow) and sent.last:
                sent.waiting_note = f"; {sent.last[151]} open, and no report for {_SILENCE} seconds"
                return


async def _where_it_waits(control: Exchange, cl_ord_id: str, firm: str) -> str | None:
    """Where the order stands, if it will stay there until someone acts."""
    await control.sync()
    order: dict[str, Any] = (await control.explain(cl_ord_id, firm))[0]
    pauses = [] if "legs" in order else (await control.book(order["series"]))["pauses"]
    at_threshold = order["resting_at"] == order["threshold"]
    paused = at_threshold and any(each["side"] == order["side"] for each in pauses)
    is_stop = order.get("stop_state") == "waiting"
    if order["in_flight"]:
        waiting = f"{order['in_flight']} routed and not answered"
    elif not (order["resting_at"] or is_stop):
        waiting = f"{order['leaves']} held before routing"
    elif paused and not is_stop and order["resting_at"] != order["limit"]:
        waiting = f"{order['leaves']} posted at {order['resting_at']}"
    else:
        leaving = (await control.firm(firm))["options"]["cancel_on_disconnect"]
        note = ", until this logout: the firm cancels on disconnect" if leaving else ""
        if is_stop:
            return f"; waiting for the market here to reach {order['stop_price']}{note}"
        shown = f", showing {order['displayed']}" if "displayed" in order else ""
        return f"; {order['leaves']} resting at {order['resting_at']}{shown}{note}"
    if (await control.call("GET", "/clock"))["clock"] == "manual":
        return f"; {waiting}, and the clock is manual (POST /clock/advance moves it)"
    return None
