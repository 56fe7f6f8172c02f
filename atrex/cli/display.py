"""Reports and quotes in words, safe to print."""

import sys
from typing import TextIO

from atrex.testing import Message, Published

_ENDINGS = {"4": "cancelled", "8": "rejected", "C": "expired"}
_RESTATEMENTS = {"ATR_POSTED": "posted", "ELECTED": "elected"}
_TERMS = (99, "stop"), (110, "minimum"), (111, "showing"), (432, "good till"), (126, "good till")
_CONDITIONS = {"X": "OFFER NOT FIRM", "Y": "BID NOT FIRM", "F": "NEITHER SIDE FIRM", "T": "HALTED"}


def plain(text: str) -> str:
    """With escapes in place of whatever could move the cursor or reorder a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: str = "", file: TextIO | None = None) -> None:
    file = file or sys.stdout
    encoding = file.encoding or "ascii"
    print(plain(line).encode(encoding, "backslashreplace").decode(encoding), file=file, flush=True)


def report(message: Message) -> str:
    if message.type in ("3", "9", "j"):
        return f"{'refused':<10}{message.text}"
    if message.type == "B":
        return f"{'news':<10}{message[148]}: {message.text}"
    if message.type != "8":
        return f"{message.meaning(35) or message.type} {message.text}".rstrip()
    if 19 in message:
        what = "busted" if message.get(20) == "1" or message[150] == "H" else "corrected"
        return f"{what:<10}{message[32]} at {message[31]} (ExecID {message[19]})"
    if message.get(442) == "2":
        done = "bought" if message[54] == "1" else "sold"
        return f"{'  leg':<10}{done} {message[32]} {message[55]} at {message[31]}"
    if 30 in message:
        where = "here" if message[30] == "ATRX" else f"on {message[30]}"
        left = f"{message[151]} left" if message[151] != "0" else "none left"
        return f"{'filled':<10}{message[32]} at {message[31]} {where}; {left}"
    if message[150] == "0":
        price = message.get(44) or "the market"
        what = f"{message[55]} spread" if 442 in message else message[55]
        terms = f"{message.meaning(54)} {message[38]} {what} at {price}"
        terms += "".join(f", {words} {message[tag]}" for tag, words in _TERMS if tag in message)
        return f"{'accepted':<10}{terms} (ClOrdID {message[11]})"
    word = _RESTATEMENTS.get(message.code) or _ENDINGS.get(message[150])
    return f"{word or message.meaning(150):<9} {message.text}".rstrip()


def published(event: Published) -> str:
    """Without its series and time."""
    data = event.data
    if event.kind == "status":
        state = "online" if data["online"] else "OFFLINE, and its quotes may be stale"
        return f"{'status':<10}the exchange is {state}"
    if event.kind in ("quote", "nbbo"):
        bid, ask = (
            f"{data[f'{side}_size']} at {data[side]}" if data[side] else f"no {name}"
            for side, name in (("bid", "bid"), ("ask", "offer"))
        )
        if event.kind == "nbbo":
            return f"{'NBBO':<10}{bid} x {ask}"
        return f"{'quote':<10}{bid} x {ask}  {_CONDITIONS.get(data['condition'], '')}".rstrip()
    if event.kind == "trade":
        return f"{'trade':<10}{data['size']} at {data['price']}"
    if event.kind == "flash":
        return f"{'flash':<10}Flash auction {data['id']}: an order to {data['side']} {data['size']}"
    return f"{'alert':<10}{data['headline']}: {data['text']}"
