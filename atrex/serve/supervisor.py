"""Starts a child process, starts it again if it dies, and stops it."""

import asyncio
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

from msgspec import json

_RESTART_AFTER = 0.5


class ChildProcess:
    """The embedded broker, or the simulated away exchanges."""

    def __init__(self, role: str, plan: object, listeners: Sequence[int]) -> None:
        """We hold its listening sockets, so its ports stay the same across a restart."""
        self.role, self.plan, self._listeners = role, plan, listeners
        self._start()

    async def supervise(self) -> None:
        import structlog  # not at the top: children are started before the slow imports

        loop = asyncio.get_running_loop()
        while True:
            assert self._process.stdout is not None
            pipe, ended = self._process.stdout.fileno(), asyncio.Event()
            loop.add_reader(pipe, ended.set)  # it writes nothing there, so this is its exit
            try:
                await ended.wait()
            finally:
                loop.remove_reader(pipe)
            self.stop()
            await asyncio.sleep(_RESTART_AFTER)
            status = self._process.returncode
            structlog.get_logger().warning("restarting a child", role=self.role, status=status)
            self._start()

    def stop(self) -> None:
        self._process.kill()  # it keeps nothing that a gentler end would save
        self._process.wait()
        for pipe in self._process.stdin, self._process.stdout:
            with suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _start(self) -> None:
        # -P keeps a folder called `engine` in the user's directory from shadowing ours.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "atrex.serve.child_main", self.role],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=self._listeners,
        )
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):
            self._process.stdin.write(json.encode(self.plan) + b"\n")
            self._process.stdin.flush()
