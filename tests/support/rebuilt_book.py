"""A market data client's book, kept from snapshots and increments as the FIX standard describes."""


def entries(fields, first):
    """A repeating group, as a dict for each entry."""
    found = []
    for tag, value in fields:
        if tag == first:
            found.append({})
        if found:
            found[-1][tag] = value
    return found


class RebuiltBook:
    """Fails on an increment that does not fit what it holds."""

    def __init__(self):
        self.levels = {}  # by series, then by entry type and price: the size and condition
        self.trades = []

    def take(self, kind, fields):
        if kind == "W":
            levels = [each for each in entries(fields, 269) if each[269] != "2"]
            self.levels[dict(fields)[55]] = {
                (each[269], each[270]): (int(each[271]), each.get(276)) for each in levels
            }
            return
        for each in entries(fields, 279):
            levels, key = self.levels[each[55]], (each[269], each[270])
            if each[269] == "2":
                self.trades.append((each[279], each[55], int(each[271]), each[270]))
                continue
            assert (key in levels) == (each[279] != "0"), each
            if each[279] == "2":
                del levels[key]
            else:
                new = int(each[271]), each.get(276)
                assert levels.get(key) != new, each
                levels[key] = new

    def take_all(self, messages, request_id):
        for message in messages:
            if message.type in ("W", "X") and message[262] == request_id:
                self.take(message.type, message.fields)
