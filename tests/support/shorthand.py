"""Messages in a few words, so that a test can compare all that came."""

S = "XYZ270115C00050000"
PUT = "XYZ270115P00050000"
SPY = "SPY270115C00500000"

_KINDS = {"0": "new", "4": "cancelled", "5": "replaced", "6": "pending", "8": "rejected"}
_KINDS |= {"C": "expired", "I": "status"}


def told(messages):
    return [_told(each) for each in messages]


def top(quote):
    """An MQTT quote, written as `told` writes a FIX one."""
    sides = (
        f"{quote[f'{side}_size']}@{quote[side] or 0}" + ("" if quote[f"{side}_firm"] else "?")
        for side in ("bid", "ask")
    )
    return " x ".join(sides)


def values(message, *tags):
    return [message.get(tag) for tag in tags]


def _told(message):
    if message.type == "W":
        sides, kind = {"0": "0@0", "1": "0@0"}, None
        for tag, value in message.fields:
            if tag == 269:
                kind = value
            elif tag == 270:
                sides[kind] = f"@{value}"
            elif tag == 271:
                sides[kind] = value + sides[kind]
            elif tag == 276:
                sides[kind] += {"I": "?", "B": "!"}[value]
        return " x ".join(sides.values())
    if message.type != "8":
        return f"{message.type} {message.code}".strip()
    if 30 in message:
        return f"{message[32]}@{message[31]} {message[30]}"
    if message[150] == "D":
        return f"{message.code} {message[151]}@{message[44]}"
    return f"{'status' if message.get(20) == '3' else _KINDS[message[150]]} {message.code}".strip()
