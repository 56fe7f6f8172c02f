"""The baseline: a QuickFIX acceptor that answers from `fromApp`, with no rules, book or journal.

Run as `python -m benchmarks.baseline PORT FOLDER FIRMS`. Each line on standard input sets how
many reports a request gets, on average; it ends when that input does.
"""

import os
import sys
from itertools import count
from typing import Any

import quickfix as fix

from atrex.settings import CONFIG
from gateway.fix.codec.wire import SOH, template

_REPORT = template(
    "8=FIX.4.4|9=0|35=8|6=0|11=%s|14=0|17=%d|37=1|39=0|54=%s|55=%s|150=%s|151=0|10=000|"
)


class Bare(fix.Application):  # type: ignore[misc]
    """Answers each request with reports, and keeps no book."""

    def __init__(self) -> None:
        super().__init__()
        self.reports_each, self._owed = 2.0, 0.0
        self._exec_ids = count(1)

    def fromApp(self, message: Any, session_id: Any) -> None:
        fields = dict(pair.split("=", 1) for pair in message.toString().split(SOH)[:-1])
        exec_type = "0"
        self._owed += self.reports_each
        while self._owed >= 1:
            text = _REPORT % (
                fields["11"],
                next(self._exec_ids),
                fields["54"],
                fields["55"],
                exec_type,
            )
            fix.Session.sendToTarget(fix.Message(text, False), session_id)
            exec_type, self._owed = "F", self._owed - 1

    def _ignore(self, *_: object) -> None:
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = _ignore


def main(port: str, folder: str, firms: str) -> None:
    options = {
        "ConnectionType": "acceptor",
        "SocketAcceptPort": port,
        "SocketNodelay": "Y",
        "AllowedRemoteAddresses": "127.0.0.1",
        "StartTime": "00:00:00",
        "EndTime": "00:00:00",
        "FileStorePath": folder,
        "UseDataDictionary": "Y",
        "DataDictionary": str(CONFIG / "ATREX44.xml"),
    }
    settings = fix.SessionSettings()
    for number in range(1, int(firms) + 1):
        dictionary = fix.Dictionary()
        for name, value in options.items():
            dictionary.setString(name, value)
        settings.set(fix.SessionID("FIX.4.4", "ATREX", f"LOAD{number}"), dictionary)
    application = Bare()
    acceptor = fix.SocketAcceptor(application, fix.FileStoreFactory(settings), settings)
    acceptor.start()
    for line in sys.stdin:
        application.reports_each = float(line)
        print("set", flush=True)
    os._exit(0)  # `stop` would wait for logouts from firms that have gone


if __name__ == "__main__":
    main(*sys.argv[1:])
