"""What the operating system can find out about a TCP connection's peer."""

import asyncio
import fcntl
import socket
import sys
import termios
from contextlib import suppress

# Seconds idle before the first probe (macOS has another name for it), between probes, and probes.
_KEEPALIVE = {"TCP_KEEPIDLE": 30, "TCP_KEEPALIVE": 30, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 3}


def keep_alive(transport: asyncio.BaseTransport) -> None:
    """Have TCP find a dead peer, since with HeartBtInt 0 nothing else would."""
    with suppress(OSError):
        own = transport.get_extra_info("socket")
        own.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEPALIVE.items():
            if hasattr(socket, name):
                own.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def is_undelivered(transport: asyncio.BaseTransport) -> bool:
    """Whether a peer that has just closed did so before our last output reached it."""
    own = transport.get_extra_info("socket")
    with suppress(OSError):
        if own.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            return True
        # Only Linux tells how much is unacknowledged. Our own FIN counts as one byte.
        queued = fcntl.ioctl(own.fileno(), termios.TIOCOUTQ, bytes(4))
        return int.from_bytes(queued, sys.byteorder) > 1
    return False
