"""A real exchange process, with what these tests need to drive it and look inside."""

import json
import signal
from contextlib import suppress
from itertools import count

import httpx
import psutil

from atrex.testing.process import Process
from tests.support.local import PATIENCE, eventually
from tests.support.peer import SERIES, Peer

_firms = count(1)


class Venue(Process):
    token = None

    def __init__(self, *flags, **options):
        super().__init__(*flags, **options)
        self.peers = []
        self.http = httpx.Client(trust_env=False, verify=False, timeout=PATIENCE)

    def request(self, method, path, body=None):
        headers = {"Connection": "close"}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        return self.http.request(method, self.url + path, json=body, headers=headers)

    def call(self, method, path, body=None):
        reply = self.request(method, path, body)
        assert reply.is_success, reply.text
        return reply.json()

    def connect(self, firm=None, version="FIX.4.4", kind=Peer, **options):
        """With no name, a firm that the exchange has never seen."""
        self.peers.append(kind(self.fix_port, firm or f"F{next(_firms)}", version, **options))
        return self.peers[-1]

    def logon(self, *arguments, **options):
        peer = self.connect(*arguments, **options)
        peer.logon()
        return peer

    def hang_up(self):
        while self.peers:
            self.peers.pop().close()

    def firm(self, peer):
        return self.call("GET", f"/firms/{peer.firm}")

    def drop(self, peer):
        peer.close()
        eventually(lambda: not self.firm(peer)["logged_on"])

    def fault(self, peer, **faults):
        return self.call("POST", f"/firms/{peer.firm}/faults", faults)

    def offer_away(self, price, size, series=SERIES):
        self.call("PUT", f"/away/AWAY1/quotes/{series}", {"ask": price, "ask_size": size})

    def open_orders(self):
        return self.call("GET", "/orders?limit=10000")

    def bounce(self, how=signal.SIGKILL):
        self.stop(how)
        self.start()

    def logged(self, level):
        lines = self.log.read_text().split("\n")[:-1]
        entries = [json.loads(line) for line in lines if line.startswith("{")]
        return [entry for entry in entries if entry["level"] == level]

    def children(self):
        """The living ones, by role."""
        found = {}
        for child in psutil.Process(self.popen.pid).children():
            with suppress(psutil.NoSuchProcess, IndexError):
                found[child.cmdline()[-1]] = child
        return found

    def close(self):
        self.hang_up()
        self.http.close()
        super().close()
