"""Atrex's public Python surface: a private exchange and a FIX client, for your own tests."""

from atrex.testing.client import Client
from atrex.testing.errors import ControlError, ExchangeError, LogonError, StartError
from atrex.testing.exchange import Exchange
from atrex.testing.feed import Feed, Published
from atrex.testing.message import Message
from atrex.testing.process import Process
from atrex.testing.synchronous import SyncExchange

__all__ = [
    "Client",
    "ControlError",
    "Exchange",
    "ExchangeError",
    "Feed",
    "LogonError",
    "Message",
    "Process",
    "Published",
    "StartError",
    "SyncExchange",
]
