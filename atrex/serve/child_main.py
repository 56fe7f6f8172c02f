"""What a child process runs: `broker` or `away`, with its plan on standard input.

It lives only as long as that input stays open, so it dies with its parent, even on `kill -9`.
"""

import os
import signal
import sys
import threading


def main() -> None:
    # Ctrl-C reaches the whole process group, but the parent needs us while it logs firms out.
    signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGINT})
    if not (plan := sys.stdin.buffer.readline()).endswith(b"\n"):
        return
    {"broker": _broker, "away": _away}[sys.argv[1]](plan)


def _die_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def _broker(plan: bytes) -> None:
    import asyncio
    import json
    import socket

    import uvloop

    from atrex.serve import logs
    from gateway.mqtt.broker.server import serve

    listener, password, open_publish, log_format = json.loads(plan)
    logs.configure("warning", log_format)
    os.nice(5)  # where cores are few, orders come before quotes
    bound, orphaned = socket.socket(fileno=listener), asyncio.to_thread(os.read, 0, 1)
    uvloop.run(serve(bound, password, open_publish=open_publish, until=orphaned))


def _away(text: bytes) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()

    import asyncio

    import uvloop
    from msgspec import json

    from atrex.away.plan import Plan
    from atrex.away.run import run
    from atrex.serve import logs

    plan = json.decode(text, type=Plan)
    logs.configure("warning", plan.log_format)
    uvloop.run(run(plan, asyncio.Event()))


if __name__ == "__main__":
    main()
