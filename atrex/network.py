"""Listening sockets, and which hosts count as this machine alone."""

import errno
import ipaddress
import os
import socket

from atrex.text import InputError


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def reachable(host: str) -> str:
    """An address at which this machine reaches a server that listens on `host`."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def listen(host: str, port: int, what: str, flag: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"{what} port {port} is in use; choose another with {flag}") from None
        why = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        remedy = flag if error.errno == errno.EACCES else "--host"
        place = authority(host, port)
        raise InputError(f"cannot listen for {what} on {place}: {why}; change {remedy}") from None


def port_of(listener: socket.socket) -> int:
    return int(listener.getsockname()[1])
