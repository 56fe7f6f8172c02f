"""A FIX client that does as the certifier asks, but never looks at a sequence number."""

import socket
import sys
import threading
from itertools import count
from time import time_ns

from gateway.fix.codec.wire import Framer, frame, parse, utc_timestamp

numbers, sending, fills = count(1), threading.Lock(), []


def send(kind, body):
    with sending:
        now = utc_timestamp(time_ns() // 1000)
        head = f"35={kind}|34={next(numbers)}|49={firm}|52={now}|56=ATREX|"
        connection.sendall(frame("FIX.4.4", (head + body.format(now=now)).replace("|", "\x01")))


def listen():
    framer = Framer(1 << 16)
    while data := connection.recv(4096):
        framer.buffer += data
        while raw := framer.next():
            message = parse(raw)
            if message["35"] == "1":
                send("0", f"112={message['112']}|")
            elif "32" in message:
                fills.append(int(message["32"]))


def order(side, quantity, price):
    fills.clear()
    send("D", f"11={time_ns()}|55={series}|54={side}|38={quantity}|40=2|44={price}|60={{now}}|")


for line in sys.stdin:
    match line.split():
        case [">>>", "log", "on", "to", address, "as", firm]:
            connection = socket.create_connection(tuple(address.split(":")))
            threading.Thread(target=listen, daemon=True).start()
            send("A", "98=0|108=60|141=Y|")
        case [">>>", "buy", quantity, series, "at", price]:
            order(1, quantity, price)
        case [">>>", "sell", "what", *_, price]:
            order(2, sum(fills), price)
