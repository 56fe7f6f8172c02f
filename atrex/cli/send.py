"""`atrex send`: one order over FIX, followed until it is done or resting."""

import ssl
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import Any

from atrex.cli import display
from atrex.cli.display import say
from atrex.cli.endpoints import Endpoints
from atrex.testing import Client, Exchange, ExchangeError, Message
from atrex.testing.errors import LateError
from atrex.text import InputError

_LOOK_EVERY = 0.1
_QUIET = 2.5  # longer than any default wait: a route's timeout is 2 seconds


def client(
    place: Endpoints, firm: str, version: str, password: str | None, ca: Path | bool
) -> Client:
    """`ca` is a file of certificates to trust, or whether to use TLS with the system's."""
    configured = place.settings.firms.get(firm)
    if password is None and configured and configured.password:
        password = configured.password.get_secret_value()
    trusted = ca if isinstance(ca, Path) else place.settings.tls_cert
    tls = ssl.create_default_context() if ca or trusted else None
    if tls and trusted:
        tls.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # the server's own certificate will do
        try:
            tls.load_verify_locations(trusted)
        except OSError as error:
            why = "it is not a PEM certificate" if isinstance(error, ssl.SSLError) else None
            raise InputError(f"{trusted}: {why or error.strerror}") from None
    address = place.host, place.fix_port
    return Client(firm, *address, version=version, password=password, tls=tls, timeout=15)


async def send(
    place: Endpoints, trader: Client, order: list[tuple[int, str | None]], *, follow: bool
) -> bool:
    """False if the order was refused."""
    ticket = Ticket(dict(order)[11] or "")
    async with AsyncExitStack() as stack:
        await stack.enter_async_context(trader)
        ticket.show(await trader.send("D", order))
        if ticket.last and not ticket.done:
            control = await _control_of(place, ticket, trader, stack)
            await _follow(ticket, trader, control, follow=follow)
    if ticket.refused or not ticket.last:
        return False
    last = ticket.last
    filled = f"{last[14]} of {last[38]} filled" + (f", at {last[6]}" if last[14] != "0" else "")
    filled += " on average" if ticket.fills > 1 else ""
    say(f"{'done' if ticket.done else 'open':<10}{filled}{ticket.standing}")
    return True


class Ticket:
    def __init__(self, cl_ord_id: str) -> None:
        self.id, self.standing, self.fills = cl_ord_id, "", 0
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
            if message.type == "8":
                self.last, self.standing = message, ""
                self.fills += 30 in message


async def _control_of(
    place: Endpoints, ticket: Ticket, trader: Client, stack: AsyncExitStack
) -> Exchange | None:
    """The control API, if it is open to us and is that of the exchange which has the order."""
    with suppress(ExchangeError, KeyError):
        control = await stack.enter_async_context(place.control(timeout=5))
        (order,) = await control.explain(ticket.id, trader.firm)
        if ticket.last and str(order["order_id"]) == ticket.last[37]:
            return control
    return None


async def _follow(ticket: Ticket, trader: Client, control: Exchange | None, follow: bool) -> None:
    """FIX is silent both when an order rests and when it is routed or held. The API knows which."""
    while not ticket.done:
        if not trader.logged_on:
            raise ExchangeError("the exchange closed the connection while the order was open")
        if control and not follow:
            standing = await _standing(control, ticket.id, trader.firm)
            ticket.show(fresh := await trader.settle())
            if standing and not fresh:
                ticket.standing = standing
                return
        try:
            ticket.show([await trader.receive(_LOOK_EVERY if control else _QUIET)])
        except LateError:
            if not (control or follow) and ticket.last:
                ticket.standing = f"; {ticket.last[151]} open, and no report for {_QUIET} seconds"
                return


async def _standing(control: Exchange, cl_ord_id: str, firm: str) -> str | None:
    """Where the order stands, if it will stay there until someone acts."""
    await control.sync()
    order: dict[str, Any] = (await control.explain(cl_ord_id, firm))[0]
    pauses = (await control.book(order["series"]))["pauses"]
    place = order["side"], order["resting_at"]
    paused = any((each["side"], each["price"]) == place for each in pauses)
    if order["in_flight"]:
        waiting = f"{order['in_flight']} routed and not answered"
    elif not order["resting_at"]:
        waiting = f"{order['leaves']} held before routing"
    elif paused and order["resting_at"] != order["limit"]:
        waiting = f"{order['leaves']} posted at {order['resting_at']}"
    else:
        leaving = (await control.firm(firm))["options"]["cancel_on_disconnect"]
        note = ", until this logout: the firm cancels on disconnect" if leaving else ""
        return f"; {order['leaves']} resting at {order['resting_at']}{note}"
    if (await control.call("GET", "/clock"))["clock"] == "manual":
        return f"; {waiting}, and the clock is manual (POST /clock/advance moves it)"
    return None
