"""The user's adapter: a command that answers each line of JSON with one line of JSON."""

import asyncio
import json
import os
import secrets
import signal
import subprocess
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from time import monotonic
from typing import Any, NoReturn, Self

import psutil

from atrex.certify.results import FailedError, SkippedError

Instruction = dict[str, Any]  # `do`, and the keys that go with it

_STDIN, _STDOUT, _STDERR = range(3)
_LONGEST_LINE = 1 << 20
_KEPT_STDERR = 1 << 14  # the last bytes, for each result
_GRACE = 3.0  # seconds for it to end by itself, and again after SIGTERM
# Its input closes only if we are killed outright, and then nobody else could end the adapter.
_WATCHDOG = 'read -r _; kill -s KILL -- "-$0"'
_MARK = "CERTIFY_RUN_ID"  # in its environment, which all that it starts inherit


class DeclinedError(FailedError):
    """The adapter answered with an `error`."""


class Adapter(asyncio.SubprocessProtocol):
    """Use it with `async with`. Leaving ends the command, and every process that it started."""

    def __init__(self, command: str) -> None:
        self.failure = ""  # once it has hung, died or printed rubbish, it is asked nothing more
        self._command = command
        self._stdout, self._stderr = bytearray(), bytearray()
        self._stderr_cut = False
        self._open_pipes = {_STDOUT, _STDERR}
        self._changed = asyncio.Event()
        self._processes: set[psutil.Process] = set()
        self._run_id = secrets.token_hex(8)

    async def __aenter__(self) -> Self:
        self._earlier_pids = set(psutil.pids())
        marked = os.environ | {_MARK: self._run_id}
        self._transport, _ = await asyncio.get_running_loop().subprocess_shell(
            lambda: self, self._command, start_new_session=True, env=marked
        )
        self._watchdog = subprocess.Popen(  # noqa: ASYNC220
            ["/bin/sh", "-c", _WATCHDOG, str(self._transport.get_pid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        with suppress(psutil.Error):
            self._processes.add(psutil.Process(self._transport.get_pid()))
        return self

    async def __aexit__(self, *_: object) -> None:
        try:
            self.note_processes()
            self._stdin.close()
            if not self.failure:
                await self._wait(lambda: self._exited, _GRACE)
            self._signal(signal.SIGTERM)
            await self._wait(lambda: not any(map(_alive, self._processes)), _GRACE)
        finally:
            self._signal(signal.SIGKILL)
            with self._watchdog:
                self._watchdog.kill()
            await self._wait(lambda: self._exited, _GRACE)
            self._transport.close()

    async def ask(self, instruction: Instruction, timeout: float) -> dict[str, Any]:
        """Its answer. Raises SkippedError for `unsupported`, and DeclinedError for an `error`."""
        await self.check()
        do = instruction["do"]
        self._stdin.write(json.dumps(instruction).encode() + b"\n")
        line = await self._line(do, timeout)
        try:
            answer = json.loads(line.decode("utf-8-sig", "replace"), parse_float=Decimal)
        except (ValueError, ArithmeticError, RecursionError):
            answer = None
        if not isinstance(answer, dict):
            self._give_up(f"answered `{do}` with {_quoted(line)}, which is not a JSON object")
        if answer.get("unsupported"):
            tags = ", ".join(instruction.get("tags", ()))
            raise SkippedError(f"the adapter does not support `{do}`{tags and f' with {tags}'}")
        if answer.get("error") is not None:
            error = str(answer["error"])[:500]
            raise DeclinedError(f"the adapter answered `{do}` with an error: {error}")
        if do != "state" and answer and answer == instruction:
            self._give_up(f"repeated `{do}` instead of answering it")
        return answer

    async def check(self) -> None:
        """Raises FailedError if it has ended, or has printed a line that nobody asked for."""
        if self.failure:
            raise FailedError(self.failure)
        if self._stdout.strip():
            self._give_up(f"printed {_quoted(self._stdout)} unasked; logs go to standard error")
        if self._ended:
            self._give_up(await self._how_it_ended())

    def take_stderr(self) -> str:
        """What it has written there since the last time."""
        text = "…" * self._stderr_cut + self._stderr.decode(errors="replace")
        self._stderr.clear()
        self._stderr_cut = False
        return text.rstrip()

    def note_processes(self) -> None:
        """While their parents live, even those with another group and environment are found."""
        for known in list(self._processes):
            with suppress(psutil.Error):
                self._processes.update(known.children(recursive=True))

    # asyncio's callbacks.

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        if fd == _STDERR:
            self._stderr += data
            self._stderr_cut |= len(self._stderr) > _KEPT_STDERR
            del self._stderr[:-_KEPT_STDERR]
        elif len(self._stdout) <= _LONGEST_LINE:
            self._stdout += data
        self._changed.set()

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        self._open_pipes.discard(fd)
        self._changed.set()

    def process_exited(self) -> None:
        self._changed.set()

    # The rest.

    @property
    def _stdin(self) -> Any:
        return self._transport.get_pipe_transport(_STDIN)

    @property
    def _exited(self) -> bool:
        return self._transport.get_returncode() is not None

    @property
    def _ended(self) -> bool:
        return self._exited or _STDOUT not in self._open_pipes

    async def _line(self, do: str, timeout: float) -> bytes:
        def complete() -> bool:
            return b"\n" in self._stdout.lstrip()

        def over() -> bool:
            return complete() or self._ended or len(self._stdout) > _LONGEST_LINE

        await self._wait(over, timeout)
        if not complete() and self._ended:
            how = await self._how_it_ended()
            if not complete():  # its last words may reach us after the news of its end
                self._give_up(f"{how} before answering `{do}`")
        if not complete() and self._stdout.strip():
            self._give_up(f"answered `{do}` with {_quoted(self._stdout)}, and no end of line")
        if not complete():
            self._give_up(f"did not answer `{do}` within {timeout:g} seconds; does it flush?")
        line, _, self._stdout = self._stdout.lstrip().partition(b"\n")
        return bytes(line)

    async def _how_it_ended(self) -> str:
        await self._wait(lambda: self._exited and not self._open_pipes, 1.0)
        if (status := self._transport.get_returncode()) is None:
            return "closed its standard output"
        return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"

    def _give_up(self, what: str) -> NoReturn:
        self.failure = f"the adapter {what}"
        raise FailedError(self.failure)

    async def _wait(self, done: Callable[[], bool], timeout: float) -> None:
        deadline = monotonic() + timeout
        while not done() and (left := deadline - monotonic()) > 0:
            self._changed.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(left, 0.05)):  # a grandchild's end makes no event
                    await self._changed.wait()

    def _note_orphans(self) -> None:
        """A daemon has left both the process group and its parent, but still has the mark."""
        for pid in set(psutil.pids()) - self._earlier_pids:
            with suppress(psutil.Error, OSError):
                if (process := psutil.Process(pid)).environ().get(_MARK) == self._run_id:
                    self._processes.add(process)

    def _signal(self, number: signal.Signals) -> None:
        self._note_orphans()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._transport.get_pid(), number)
        for process in self._processes:
            with suppress(psutil.Error):
                process.send_signal(number)


def _alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _quoted(output: bytes | bytearray) -> str:
    line = output.strip().partition(b"\n")[0].decode(errors="replace").strip()
    return f"`{line[:200]}{'…' * (len(line) > 200)}`"
