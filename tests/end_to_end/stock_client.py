"""A stock QuickFIX initiator with the manual's settings, and a link to the exchange that fails."""

import re
import socket
from contextlib import suppress

import quickfix as fix

from tests.support.paths import ROOT
from tests.support.peer import SERIES


def documented_settings(folder, **changes):
    """The settings in docs/fix.md, as a file that is given to QuickFIX."""
    text = re.search(r"```ini\n(.*?)```", (ROOT / "docs/fix.md").read_text(), re.DOTALL)[1]
    text = text.replace("=config/", f"={ROOT}/config/")
    for name, value in (changes | {"FileStorePath": folder / "store"}).items():
        text, found = re.subn(rf"(?m)^{name}=.*", f"{name}={value}", text)
        assert found == 1, f"the sample has no {name}"
    (folder / "client.cfg").write_text(text)
    return fix.SessionSettings(str(folder / "client.cfg"))


class StockClient(fix.Application):
    """It leaves every session decision to QuickFIX, and keeps the reports that it is handed."""

    def __init__(self, settings, engine):
        super().__init__()
        self.reports, self.password, self.logons_sent = [], None, 0
        self._settings, self._stores = settings, fix.FileStoreFactory(settings)
        self._open(engine)

    def end_day(self):
        """As at EndTime, QuickFIX sends a Logout, hangs up at once, and empties its store."""
        self.session.reset()
        self._hung_up = True

    def poll(self):
        """Each connection has a new engine on the same store, which saves waiting to reconnect."""
        if self._hung_up:
            self.close()
            self._open(fix.SocketInitiator)
        self.engine.poll()

    def close(self):
        self.engine.stop(True)
        self.session = self.engine = None

    def buy(self, name, quantity):
        message = fix.Message()
        message.getHeader().setField(35, "D")
        message.setField(fix.TransactTime())
        terms = {11: name, 55: SERIES, 54: 1, 38: quantity, 40: 2, 44: "1.00", 59: 1}
        for tag, value in terms.items():
            message.setField(tag, str(value))
        self.session.send(message)

    def fills(self):
        return [each for each in self.reports if each[150] == "F"]

    def fromApp(self, message, _):
        fields = (each.partition("=") for each in message.toString().split("\x01")[:-1])
        self.reports.append({int(tag): value for tag, _, value in fields})

    def toAdmin(self, message, _):
        if message.getHeader().getField(35) == "A":
            self.logons_sent += 1
            if self.password:
                message.setField(554, self.password)

    def onLogout(self, _):
        self._hung_up = True

    def _open(self, engine):
        self._hung_up = False
        self.engine = engine(self, self._stores, self._settings)
        self.session = self.engine.getSession(fix.SessionID("FIX.4.4", "ACME", "ATREX"))

    def _ignore(self, *_):
        pass

    onCreate = onLogon = toApp = fromAdmin = _ignore


class Link:
    """Relays bytes when it is told to. A connection can be cut, or left open at one end."""

    def __init__(self, exchange_port):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.setblocking(False)
        self.port, self._exchange_port = self._listener.getsockname()[1], exchange_port
        self._pairs, self._abandoned = [], []

    def relay(self):
        with suppress(BlockingIOError):
            near = self._listener.accept()[0]
            self._pairs.append((near, socket.create_connection(("127.0.0.1", self._exchange_port))))
            for each in self._pairs[-1]:
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for near, far in list(self._pairs):
            if not (_forward(near, far) and _forward(far, near)):
                self._pairs.remove((near, far))
                near.close()
                far.close()

    def cut(self, *, half_open=False):
        """What is on its way is lost. With `half_open`, the exchange is not told."""
        for near, far in self._pairs:
            near.close()
            self._abandoned.append(far) if half_open else far.close()
        self._pairs = []

    def close(self):
        self.cut()
        for each in self._listener, *self._abandoned:
            each.close()


def _forward(source, target):
    """False once either end has gone."""
    try:
        target.sendall(data := source.recv(1 << 20, socket.MSG_DONTWAIT))
    except BlockingIOError:
        return True
    except ConnectionError:
        return False
    return bool(data)
