"""A private `atrex serve`, on free ports, in a process of its own."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from atrex.network import authority
from atrex.testing.errors import StartError

_START_TIMEOUT = 90.0
_STOP_TIMEOUT = 30.0
# `python -m atrex`, ending when its standard input does: so with its owner, even on `kill -9`.
_TETHERED = (
    "import os, runpy, threading;"
    "threading.Thread(target=lambda: (os.read(0, 1), os.kill(os.getpid(), 15)), daemon=True)"
    ".start(); runpy.run_module('atrex', run_name='__main__', alter_sys=True)"
)


class Process:
    """Runs on the manual clock unless a flag says otherwise. A restart keeps its ports and data."""

    def __init__(
        self, *flags: str, settings: str = "", environ: Mapping[str, str] | None = None
    ) -> None:
        """`settings` is the text of a settings file."""
        self.folder = Path(tempfile.mkdtemp(prefix="atrex-"))
        self.data_dir, self.log = self.folder / "data", self.folder / "serve.log"
        self.config = self.folder / "settings.toml"
        self.config.write_text(settings, encoding="utf-8")
        self.flags = list(flags)
        # The caller's own ATREX_ variables are about some other exchange.
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ATREX_")}
        self.environ = inherited | dict(environ or {})
        self.endpoints: dict[str, Any] = {}
        self.fix_port = self.http_port = self.mqtt_port = 0
        self.popen: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def url(self) -> str:
        return f"http://{authority(self.endpoints['host'], self.http_port)}"

    @property
    def running(self) -> bool:
        return self.popen is not None and self.popen.poll() is None

    def command(self) -> list[str]:
        options = {
            "--clock": "manual",
            "--config": self.config,
            "--data-dir": self.data_dir,
            "--fix-port": self.fix_port,
            "--http-port": self.http_port,
            "--mqtt-port": self.mqtt_port,
        }
        words = [str(word) for option in options.items() for word in option]
        # -P keeps a folder called `engine` in the caller's directory from shadowing ours.
        return [sys.executable, "-P", "-m", "atrex", "serve", *words, *self.flags]

    def start(self) -> None:
        for pause in self._starting():
            time.sleep(pause)

    def _starting(self) -> Iterator[float]:
        """Yields how long to wait before the next look, so that a caller may do it async."""
        ready = self.data_dir / "endpoints.json"
        ready.unlink(missing_ok=True)
        command = self.command()
        if command[2:4] == ["-m", "atrex"]:
            command[2:4] = "-c", _TETHERED
        self._release()
        with self.log.open("ab") as log:
            self.popen = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=self.environ
            )
        deadline = time.monotonic() + _START_TIMEOUT
        while not ready.exists():
            if self.popen.poll() is not None or time.monotonic() > deadline:
                self.stop(signal.SIGKILL)
                said = self.log.read_text(errors="replace")[-2000:].strip()
                raise StartError(f"the exchange did not start: {said}")
            yield 0.02
        self.endpoints = json.loads(ready.read_text())
        self.fix_port, self.http_port = self.endpoints["fix_port"], self.endpoints["http_port"]
        self.mqtt_port = urlsplit(self.endpoints["mqtt_url"]).port or 0

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int | None:
        """Returns its exit status."""
        if self.popen is None:
            return None
        self.popen.send_signal(how)
        try:
            return self.popen.wait(_STOP_TIMEOUT)
        except subprocess.TimeoutExpired:
            self.popen.kill()
            return self.popen.wait()
        finally:
            self._release()

    def close(self) -> None:
        self.stop(signal.SIGKILL)  # its data is about to go
        shutil.rmtree(self.folder, ignore_errors=True)

    def _release(self) -> None:
        if self.popen and self.popen.stdin:
            self.popen.stdin.close()
