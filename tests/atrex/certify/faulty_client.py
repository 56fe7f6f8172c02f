"""A broker's client with its adapter, on a bare socket. Each argument switches on one bug.

With none it is sound. Unlike the example, it works out every order's state from the fills.
"""

import json
import socket
import sys
import threading
import time
from contextlib import suppress
from decimal import Decimal
from itertools import count

BUGS = set(sys.argv[1:])
VERSION = "FIX.4.2" if "4.2" in BUGS else "FIX.4.4"
HEARTBEAT = 1 if "quick_heartbeat" in BUGS else 30
SIDES = {"buy": 1, "sell": 2}
LOCK = threading.RLock()


def bug(name):
    return name in BUGS


def now():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Session:
    def __init__(self, deliver):
        self.deliver, self.socket = deliver, None
        self.start_from_one()
        threading.Thread(target=self.beat, daemon=True).start()

    def start_from_one(self):
        self.next_in = self.next_out = 1
        self.early = {}

    def log_on(self, request):
        if self.socket:
            return
        self.firm, self.target = request["firm"], request["target"]
        if reset := request["reset"] or bug("resets_on_reconnect"):
            self.start_from_one()
        if bug("forgets_its_numbers"):
            self.start_from_one()
        self.socket = socket.create_connection((request["host"], request["port"]))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.last_in, self.early = time.monotonic(), {}
        threading.Thread(target=self.listen, args=[self.socket], daemon=True).start()
        self.send("A", [(98, 0), (108, HEARTBEAT), (141, "Y" if reset else None)])

    def log_out(self):
        if bug("hangs_up_without_logout"):
            self.socket.shutdown(socket.SHUT_RDWR)
        else:
            self.send("5", [])

    def send(self, kind, fields, number=None):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        head = [(35, kind), (49, self.firm), (56, self.target), (34, number), (52, now())]
        body = "".join(f"{tag}={value}\x01" for tag, value in head + fields if value is not None)
        data = f"8={VERSION}\x019={len(body)}\x01{body}".encode()
        self.last_out = time.monotonic()
        with suppress(OSError):
            self.socket.sendall(data + b"10=%03d\x01" % (sum(data) % 256))

    def beat(self):
        while True:
            time.sleep(0.1)
            with LOCK:
                if not self.socket:
                    continue
                if time.monotonic() > self.last_out + HEARTBEAT and not bug("sends_no_heartbeats"):
                    self.send("0", [])
                if time.monotonic() > self.last_in + 1.2 * HEARTBEAT and not bug("trusts_silence"):
                    self.last_in = time.monotonic()
                    self.send("1", [(112, "ALIVE")])

    def listen(self, connection):
        buffer = b""
        with suppress(OSError), connection:
            while data := connection.recv(1 << 16):
                buffer += data
                while 0 < (end := buffer.find(b"\x0110=") + 1) <= len(buffer) - 7:
                    raw, buffer = buffer[: end + 7], buffer[end + 7 :]
                    if sum(raw[:end]) % 256 == int(raw[-4:-1]) or bug("ignores_checksums"):
                        pairs = [each.split("=", 1) for each in raw.decode().split("\x01")[:-1]]
                        with LOCK:
                            self.receive({int(tag): value for tag, value in reversed(pairs)})
        with LOCK:
            self.socket = None

    def receive(self, message):
        number, self.last_in = int(message[34]), time.monotonic()
        if message[35] == "2" and not bug("ignores_resend_requests"):
            marks = [] if bug("resends_unmarked") else [(43, "Y"), (122, now())]
            self.send("4", [*marks, (123, "Y"), (36, self.next_out)], int(message[7]))
        if bug("ignores_gaps"):
            self.next_in = max(self.next_in, number)
        if number < self.next_in:
            if bug("counts_poss_dup") and message[35] == "8":
                self.deliver(message | {17: "again"})
            return
        if number > self.next_in and not self.early:
            first = number if bug("asks_from_after_the_gap") else self.next_in
            self.send("2", [(7, first), (16, 0)])
        self.early.setdefault(number, message)
        while self.early and (first := min(self.early)) <= self.next_in:
            self.take(self.early.pop(first))

    def take(self, message):
        following = int(message[36]) if message[35] == "4" else int(message[34]) + 1
        self.next_in = max(self.next_in, following)
        if message[35] == "1":
            self.send("0", [(112, "mine" if bug("wrong_test_req_id") else message[112])])
        elif message[35] == "5":
            self.socket.shutdown(socket.SHUT_RDWR)
        elif message[35] in "89" and not (bug("drops_resent_reports") and 43 in message):
            self.deliver(message)


class Order:
    def __init__(self, terms):
        self.terms, self.quantity, self.price = terms, terms["quantity"], terms["price"]
        self.fills, self.ended, self.cl_ord_id, self.canceling = {}, None, None, False

    @property
    def filled(self):
        return sum(size for size, _ in self.fills.values())

    def average(self):
        fills = list(self.fills.values())
        if bug("avg_px_is_last_px"):
            return fills[-1][1]
        if bug("avg_px_is_unweighted"):
            return sum(price for _, price in fills) / len(fills)
        exact = sum(size * price for size, price in fills) / self.filled
        return round(exact, 3 if bug("avg_px_has_three_places") else 4)

    def state(self):
        leaves = self.quantity - self.filled
        return {
            "status": self.ended or ("open" if leaves > 0 else "filled"),
            "cum_qty": self.filled,
            "leaves_qty": 0 if self.ended and not bug("keeps_leaves_when_closed") else leaves,
            "avg_px": str(self.average()) if self.filled else None,
            "price": self.price,
        }


class Broker:
    def __init__(self):
        self.session = Session(self.on_report)
        self.orders, self.by_cl_ord_id, self.exec_ids = {}, {}, set()
        self.ids = (f"{time.time_ns()}-{n}" for n in count())

    def obey(self, request):
        order = self.orders.get(request.get("id"))
        match request["do"]:
            case "logon":
                self.session.log_on(request)
            case "logout":
                self.session.log_out()
            case "new_day":
                if not bug("keeps_numbers_overnight"):
                    self.session.start_from_one()
                if bug("forgets_gtc_orders_overnight"):
                    known = self.by_cl_ord_id.items()
                    self.by_cl_ord_id = {k: o for k, o in known if "tags" not in o.terms}
            case "order":
                self.orders[request["id"]] = order = Order(request)
                for _ in range(1 + bug("sends_orders_twice")):
                    self.send("D", order, request)
            case "cancel":
                order.canceling = True
                self.send("F", order, {"quantity": order.quantity})
            case "replace":
                self.replace(order, request)
            case "state":
                return order.state()
            case _:
                return {"unsupported": True}
        return {}

    def replace(self, order, request):
        less = order.filled * bug("replaces_with_leaves")
        self.send("G", order, request | {"quantity": request["quantity"] - less})
        if bug("replaces_before_the_answer"):
            order.quantity, order.price = request["quantity"], request["price"]
        if bug("forgets_the_old_cl_ord_id"):
            del self.by_cl_ord_id[order.cl_ord_id]

    def send(self, kind, order, request):
        name = order.cl_ord_id if kind == "F" and bug("reuses_cl_ord_id") else next(self.ids)
        series, side = order.terms["series"], "buy" if bug("always_buys") else order.terms["side"]
        fields = [(11, name), (41, None if kind == "D" else order.cl_ord_id), (55, series[:-15])]
        is_call, strike = series[-9] == "C" or bug("always_calls"), Decimal(series[-8:]) / 1000
        fields += [(200, f"20{series[-15:-9]}"), (201, int(is_call))]
        fields += [(202, int(strike) if bug("whole_strikes") else strike), (54, SIDES[side])]
        fields += [(38, request["quantity"]), (60, now())]
        if kind != "F":
            fields += [(21, 1), (40, 2 if request["price"] else 1), (44, request["price"])]
            fields += [] if bug("drops_tags") else list(order.terms.get("tags", {}).items())
        self.by_cl_ord_id[name], order.cl_ord_id = order, order.cl_ord_id or name
        self.session.send(kind, fields)

    def on_report(self, report):
        if not (order := self.by_cl_ord_id.get(report[11])):
            return
        if report[35] == "9":
            order.canceling = False
            if bug("cancel_reject_rejects_the_order"):
                order.ended = "rejected"
            return
        key = report[17]
        if bug("knows_fills_by_size_and_price") and 30 in report:
            key = report[37], report[32], report[31]
        if bug("counts_poss_resend") and 97 in report:
            report[17] = key = f"{key} again"
        if key in self.exec_ids or (bug("drops_poss_resend") and 97 in report):
            return
        self.exec_ids.add(key)
        match {"1": "H", "2": "G"}.get(report.get(20), report[150]):
            case "1" | "2" | "F":
                self.on_fill(order, report)
            case "H" | "G" as kind:
                self.on_amendment(order, report, is_bust=kind == "H")
            case "5" | "D" as kind:
                self.on_new_terms(order, report, is_replace=kind == "5")
            case kind:
                self.on_ending(order, report, kind)

    def on_fill(self, order, report):
        if bug("ignores_away_fills") and report[30] != "ATRX":
            return
        if not (bug("drops_fills_while_canceling") and order.canceling):
            order.fills[report[17]] = int(report[32]), Decimal(report[31])

    def on_amendment(self, order, report, *, is_bust):
        if bug("ignores_busts" if is_bust else "ignores_corrections"):
            return
        before = order.filled
        if bug("busts_the_latest_fill" if is_bust else "corrects_the_latest_fill"):
            order.fills.popitem()
        elif not bug("correction_is_a_new_fill"):
            del order.fills[report[19]]
        if not is_bust:
            order.fills[report[17]] = int(report[32]), Decimal(report[31])
        if not bug("bust_reopens_the_order"):
            order.quantity -= before - order.filled
            order.ended = "canceled" if report[39] == "4" else order.ended

    def on_new_terms(self, order, report, *, is_replace):
        if is_replace and not bug("keeps_the_first_cl_ord_id"):
            order.cl_ord_id = report[11]
        if is_replace or not bug("ignores_restated_quantity"):
            order.quantity = int(report[38])
        if is_replace or not bug("ignores_restated_price"):
            order.price = report.get(44)
        if not is_replace and bug("rejects_restatements"):
            self.session.send("j", [(45, report[34]), (372, "8"), (380, 0)])

    def on_ending(self, order, report, kind):
        ignored = bug("ignores_unsolicited_cancels") and 41 not in report
        if (kind == "4" and not ignored) or (kind == "6" and bug("pending_cancel_is_canceled")):
            order.ended = "canceled"
        elif kind == "8" and not bug("ignores_rejects"):
            order.ended = "rejected"
        elif kind == "C" and not bug("ignores_expiry"):
            order.ended = "canceled" if bug("expired_is_canceled") else "expired"
        if bug("halt_cancels_everything") and report.get(58, "").startswith("HALTED"):
            for each in self.orders.values():
                each.ended = each.ended or "canceled"


if __name__ == "__main__":
    broker = Broker()
    for line in sys.stdin:
        with LOCK:
            print(json.dumps(broker.obey(json.loads(line))), flush=True)
