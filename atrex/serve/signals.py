"""Ctrl-C and SIGTERM."""

import asyncio
import signal

_STOPS = signal.SIGINT, signal.SIGTERM


def block() -> None:
    """Defer them until `stop_signal`, so that one sent during the start still stops cleanly."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)


def stop_signal() -> asyncio.Event:
    """Call this after QuickFIX is imported, since that resets SIGINT."""
    stop = asyncio.Event()
    for each in _STOPS:
        asyncio.get_running_loop().add_signal_handler(each, stop.set)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
    return stop
