"""A small broker's client on stock QuickFIX. It uses nothing from Atrex.

It does what it is told on standard input, by you or by the certifier:

    atrex certify --client EXAMPLE | python examples/client.py

    log on to 127.0.0.1:9878 as EXAMPLE
    buy 7 XYZ270115C00050000 at 1.05          (or sell; or at market)
    replace it with 12 at 1.01
    cancel it
    sell what that order bought at 2.00
    log out

QuickFIX looks after heartbeats, gaps and resends. What is left to the application is to follow
each order's ClOrdID, and to count each execution once.
"""

import argparse
import re
import secrets
import sys
import tempfile
import threading
from dataclasses import dataclass, field

import quickfix as fix

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
SIDES = {"buy": fix.Side_BUY, "sell": fix.Side_SELL}


@dataclass
class Order:
    """What this client remembers of an order."""

    series: str
    side: str
    quantity: str
    latest_id: str = ""
    fills: dict[str, int] = field(default_factory=dict)  # by ExecID, so that a repeat adds nothing


class Broker(fix.Application):
    """A QuickFIX initiator that carries out the printed instructions."""

    def __init__(self, version: str, heartbeat: int, folder: str) -> None:
        super().__init__()
        self.version, self.heartbeat, self.folder = version, heartbeat, folder
        self.orders: dict[str, Order] = {}  # by every ClOrdID that each has had
        self.order: Order | None = None  # the latest
        self.initiator = None
        self.logged_on = threading.Event()

    def obey(self, words: list[str]) -> None:
        match words:
            case ["log", "on", "to", address, "as", firm]:
                self.log_on(*address.rsplit(":", 1), firm)
            case ["log", "out"] if self.initiator:
                self.initiator.stop()
            case ["buy" | "sell" as side, quantity, series, "at", price]:
                self.order = Order(series, SIDES[side], quantity)
                self.request("D", self.order, price)
            case ["sell", "what", "that", "order", "bought", "at", price] if self.order:
                bought = sum(self.order.fills.values())
                self.obey(["sell", str(bought), self.order.series, "at", price])
            case ["replace", "it", "with", quantity, "at", price] if self.order:
                self.order.quantity = quantity
                self.request("G", self.order, price)
            case ["cancel", "it"] if self.order:
                self.request("F", self.order)

    def log_on(self, host: str, port: str, firm: str) -> None:
        options = {
            "ConnectionType": "initiator",
            "SocketConnectHost": host.strip("[]"),
            "SocketConnectPort": port,
            "SocketNodelay": "Y",
            "ReconnectInterval": "1",
            "HeartBtInt": str(self.heartbeat),
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "NonStopSession": "Y",
            "FileStorePath": self.folder,
            "UseDataDictionary": "N",
            "DefaultApplVerID": "FIX.5.0SP2",  # read only under FIXT
        }
        if self.version == "5.0":
            options["DefaultApplVerID"] = "FIX.5.0SP2"
        defaults, self.settings = fix.Dictionary(), fix.SessionSettings()
        for name, value in options.items():
            defaults.setString(name, value)
        self.session = fix.SessionID(BEGIN_STRINGS[self.version], firm, "ATREX")
        self.settings.set(defaults)
        self.settings.set(self.session, fix.Dictionary())
        self.stores = fix.FileStoreFactory(self.settings)
        self.first_logon = True
        # The prebuilt QuickFIX's SocketInitiator does not connect again after a Logout.
        self.initiator = fix.ThreadedSocketInitiator(self, self.stores, self.settings)
        self.initiator.start()

    def request(self, msg_type: str, order: Order, price: str | None = None) -> None:
        if not self.logged_on.wait(10):
            print("example: not logged on", file=sys.stderr)
            return
        name = secrets.token_hex(4).upper()
        self.orders[name] = order
        fields = {11: name, 55: order.series, 54: order.side, 38: order.quantity}
        if msg_type == "D":
            order.latest_id = name
        else:
            fields[41] = order.latest_id
        if price:
            fields |= {21: "1", 40: "1"} if price == "market" else {21: "1", 40: "2", 44: price}
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        message.setField(fix.TransactTime())
        for tag, value in fields.items():
            message.setField(tag, value)
        fix.Session.sendToTarget(message, self.session)

    # QuickFIX calls these, on a thread of its own.

    def fromApp(self, message, session) -> None:
        if message.getHeader().getField(35) != fix.MsgType_ExecutionReport:
            return
        if (order := self.orders.get(message.getField(11))) is None:
            return
        if message.getField(150) == fix.ExecType_REPLACED:
            order.latest_id = message.getField(11)
        elif message.isSetField(32):
            order.fills[message.getField(17)] = int(message.getField(32))

    def toAdmin(self, message, session) -> None:
        # A new store starts from 1. A reconnection must carry on, or fills would be lost.
        if message.getHeader().getField(35) == fix.MsgType_Logon and self.first_logon:
            message.setField(fix.ResetSeqNumFlag(True))

    def onLogon(self, session) -> None:
        self.first_logon = False
        self.logged_on.set()

    def onLogout(self, session) -> None:
        self.logged_on.clear()

    def onCreate(self, session) -> None:
        pass

    def toApp(self, message, session) -> None:
        pass

    def fromAdmin(self, message, session) -> None:
        pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fix", choices=BEGIN_STRINGS, default="4.4")
    parser.add_argument("--heartbeat", type=int, default=5, metavar="SECONDS")
    flags = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        broker = Broker(flags.fix, flags.heartbeat, folder)
        first = last = ""
        for line in sys.stdin:
            first, last = first or line, line
            if not sys.stdin.isatty():
                print(line, end="", flush=True)
            broker.obey(line.removeprefix(">>> ").split())
        if broker.initiator:
            broker.initiator.stop()
    # A pipe's exit status is that of its last command, so the certifier's verdict is passed on.
    # A certifier that could not start has printed nothing.
    if first.startswith("Certifying") or not (first or sys.stdin.isatty()):
        sys.exit(0 if re.match(r"[0-9]+ passed", last) else 1)


if __name__ == "__main__":
    main()
