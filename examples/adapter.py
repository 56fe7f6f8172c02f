"""An adapter for `atrex certify --run`, with a small stock QuickFIX client behind it.

    atrex certify --client EXAMPLE --run "python examples/adapter.py"

It uses nothing from Atrex. To certify your own system, keep `answer` and `main`, and have them call
your system in place of `Broker`.
"""

import argparse
import json
import secrets
import sys
import threading
from dataclasses import dataclass, field

import quickfix as fix

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
SIDES = {"buy": "1", "sell": "2"}
CLOSED = {"2": "filled", "4": "canceled", "8": "rejected", "C": "expired"}  # by OrdStatus(39)


@dataclass
class Order:
    """This client's own view of an order, which Atrex compares with the exchange's."""

    terms: dict  # the instruction that began it
    quantity: int
    latest_id: str = ""  # the ClOrdID that a cancel or a replace must name
    state: dict = field(default_factory=dict)


def answer(broker, request: dict) -> dict:
    match request["do"]:
        case "logon":
            broker.log_on(request)
        case "logout":
            broker.session.logout()
        case "new_day":
            broker.session.reset()
        case "order" | "stop" | "spread":
            broker.orders[request["id"]] = order = Order(request, request["quantity"])
            broker.send("AB" if "legs" in request else "D", order, request)
        case "cancel":
            broker.send("F", broker.orders[request["id"]], request)
        case "replace":
            order = broker.orders[request["id"]]
            broker.send("AC" if "legs" in order.terms else "G", order, request)
        case "state":
            return broker.orders[request["id"]].state
        case _:
            return {"unsupported": True}
    return {}


class Broker(fix.Application):
    """QuickFIX looks after heartbeats, gaps and resends. This follows the orders."""

    def __init__(self, version: str, heartbeat: int) -> None:
        super().__init__()
        self.version, self.heartbeat = version, heartbeat
        self.orders: dict[str, Order] = {}  # by the certifier's id
        self.by_cl_ord_id: dict[str, Order] = {}
        self.exec_ids: set[str] = set()
        self.logged_on = threading.Event()
        self.initiator = self.session = None

    def log_on(self, request: dict) -> None:
        if self.logged_on.is_set():
            return
        self.reset = request["reset"]
        if self.session:
            self.session.logon()
            return
        options = {
            "ConnectionType": "initiator",
            "SocketConnectHost": request["host"],
            "SocketConnectPort": request["port"],
            "SocketNodelay": "Y",
            "ReconnectInterval": 1,
            "HeartBtInt": self.heartbeat,
            "NonStopSession": "Y",
            "UseDataDictionary": "N",
            "DefaultApplVerID": "FIX.5.0SP2",  # read only under FIXT
        }
        defaults, self.settings = fix.Dictionary(), fix.SessionSettings()
        for name, value in options.items():
            defaults.setString(name, str(value))
        session_id = fix.SessionID(BEGIN_STRINGS[self.version], request["firm"], request["target"])
        self.settings.set(defaults)
        self.settings.set(session_id, fix.Dictionary())
        self.stores = fix.MemoryStoreFactory()
        self.initiator = fix.ThreadedSocketInitiator(self, self.stores, self.settings)
        self.session = self.initiator.getSession(session_id)
        self.initiator.start()

    def send(self, msg_type: str, order: Order, request: dict) -> None:
        if not self.logged_on.wait(5):
            raise ConnectionError("not logged on")
        terms, legs, name = order.terms, order.terms.get("legs", []), secrets.token_hex(6)
        symbol = legs[0]["series"][:-15] if legs else terms["series"]  # a spread gives its root
        fields = {11: name, 41: order.latest_id, 55: symbol, 54: SIDES[terms["side"]]}
        fields[38] = request.get("quantity", order.quantity)
        if msg_type != "F":
            # OrdType(40) is 1 for market, 2 for limit, 3 for stop and 4 for stop-limit.
            kind = 1 + (request["price"] is not None) + 2 * ("stop_price" in terms)
            fields |= {21: 1, 40: kind, 44: request["price"], 99: terms.get("stop_price")}
            fields |= {int(tag): value for tag, value in terms.get("tags", {}).items()}
        message = fix.Message()
        message.getHeader().setField(35, msg_type)
        message.setField(fix.TransactTime())
        for tag, value in fields.items():
            if value not in (None, ""):
                message.setField(tag, str(value))
        for leg in legs if msg_type != "F" else ():
            group = fix.Group(555, 600)
            for tag, value in (600, leg["series"]), (623, leg["ratio"]), (624, SIDES[leg["side"]]):
                group.setField(tag, str(value))
            message.addGroup(group)
        self.by_cl_ord_id[name] = order
        order.latest_id = order.latest_id or name
        self.session.send(message)

    # QuickFIX calls these, on a thread of its own.

    def fromApp(self, message, session_id) -> None:
        def get(tag: int) -> str | None:
            return message.getField(tag) if message.isSetField(tag) else None

        order = self.by_cl_ord_id.get(get(11))
        # A cancel reject changes nothing, and a leg's report (442=2) repeats its spread's.
        if message.getHeader().getField(35) != "8" or not order or get(442) == "2":
            return
        if get(17) in self.exec_ids:  # sent again, with PossResend(97)
            return
        self.exec_ids.add(get(17))
        price = order.state.get("price")
        # Acknowledged, replaced or restated. On other reports Price(44) is only the limit.
        if get(150) in ("0", "5", "D") and get(20) in (None, "0"):
            order.latest_id, order.quantity, price = get(11), int(get(38)), get(44)
        order.state = {
            "status": CLOSED.get(get(39), "open"),
            "cum_qty": int(get(14)),
            "leaves_qty": int(get(151)),
            "avg_px": get(6),
            "price": price,
        }

    def toAdmin(self, message, session_id) -> None:
        if message.getHeader().getField(35) == "A" and self.reset:
            message.setField(fix.ResetSeqNumFlag(True))

    def onLogon(self, session_id) -> None:
        self.reset = False  # a reconnection must carry on, or fills would be lost
        self.logged_on.set()

    def onLogout(self, session_id) -> None:
        self.logged_on.clear()

    def onCreate(self, *_) -> None:
        pass

    toApp = fromAdmin = onCreate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--fix", choices=BEGIN_STRINGS, default="4.4")
    parser.add_argument("--heartbeat", type=int, default=5, metavar="SECONDS")
    flags = parser.parse_args()
    broker = Broker(flags.fix, flags.heartbeat)
    for line in sys.stdin:  # standard output is for answers alone; log to standard error
        try:
            reply = answer(broker, json.loads(line))
        except Exception as error:
            reply = {"error": repr(error)}
        print(json.dumps(reply), flush=True)
    if broker.initiator:
        broker.initiator.stop()


if __name__ == "__main__":
    main()
