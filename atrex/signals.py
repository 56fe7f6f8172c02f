"""Ctrl-C and SIGTERM."""

import asyncio
import signal


def stop_signal() -> asyncio.Event:
    """Call this after QuickFIX is imported, since that resets SIGINT."""
    stop = asyncio.Event()
    for each in signal.SIGINT, signal.SIGTERM:
        asyncio.get_running_loop().add_signal_handler(each, stop.set)
    return stop
