"""The same exchange, clients and feeds for code that does not await.

Each stands in for the asynchronous object, so there is no list of methods to keep in step. Their
event loop has a thread of its own, so clients go on answering heartbeats between calls.
"""

import asyncio
import inspect
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from functools import cache, wraps
from typing import Any, Self

from atrex.testing.exchange import Exchange
from atrex.testing.process import Process


@cache
def coroutine_methods(kind: type) -> list[str]:
    """The names of the public methods that must be awaited."""
    members = inspect.getmembers(kind, inspect.iscoroutinefunction)
    return [name for name, _ in members if not name.startswith("_")]


class _LoopThread:
    """An event loop on a thread of its own."""

    def __init__(self) -> None:
        started: Future[tuple[asyncio.AbstractEventLoop, asyncio.Event]] = Future()

        async def serve() -> None:
            started.set_result((asyncio.get_running_loop(), stop := asyncio.Event()))
            await stop.wait()

        self._thread = threading.Thread(target=asyncio.run, args=[serve()], daemon=True)
        self._thread.start()
        self._loop, self._stop = started.result()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def call(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        """Plain functions run on the loop too, since only its thread may touch QuickFIX."""

        async def on_the_loop() -> Any:
            result = function(*arguments, **options)
            return await result if inspect.isawaitable(result) else result

        if not self.running:
            raise RuntimeError("this SyncExchange is closed")
        future = asyncio.run_coroutine_threadsafe(on_the_loop(), self._loop)
        try:
            return future.result()
        finally:
            future.cancel()  # if Ctrl-C or a test's timeout ended the wait

    def close(self) -> None:
        if self.running:
            self._loop.call_soon_threadsafe(self._stop.set)
            self._thread.join()


class _Blocking:
    """Has every attribute of its target, and each method returns only when it is done."""

    _target: Any
    _thread: _LoopThread

    def __init__(self, target: object, thread: _LoopThread) -> None:
        vars(self).update(_target=target, _thread=thread)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if self._thread.running:
            value = self._thread.call(getattr, self._target, name)
        else:  # what was received can still be read
            value = getattr(self._target, name)
        if not (inspect.ismethod(value) or inspect.isfunction(value)):
            return self._blocking(value)

        @wraps(value)
        def method(*arguments: Any, **options: Any) -> Any:
            return self._blocking(self._thread.call(value, *arguments, **options))

        return method

    def __setattr__(self, name: str, value: object) -> None:
        self._thread.call(setattr, self._target, name, value)

    def __dir__(self) -> list[str]:
        return [name for name in dir(self._target) if not name.startswith("_")]

    def __repr__(self) -> str:
        return f"<synchronous {type(self._target).__name__}>"

    def __enter__(self) -> Self:
        self._thread.call(self._target.__aenter__)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _blocking(self, value: object) -> Any:
        kind: type = type(value)
        return _Blocking(value, self._thread) if coroutine_methods(kind) else value


class SyncExchange(_Blocking):
    """An `Exchange` with no `await`: use it with `with`. So are its clients and feeds."""

    def __init__(self, target: Process | str, token: str | None = None, **options: Any) -> None:
        """The arguments are those of `Exchange`."""
        super().__init__(Exchange(target, token, **options), _LoopThread())

    @classmethod
    @contextmanager
    def private(cls, *flags: str, settings: str = "") -> Iterator[Self]:
        """Starts an exchange of its own, with these `serve` flags and this TOML, and ends it."""
        with Process(*flags, settings=settings) as process:
            try:
                with cls(process) as exchange:
                    yield exchange
            finally:
                process.stop()  # unlike a kill, this waits for its children

    def __enter__(self) -> Self:
        try:
            return super().__enter__()
        except BaseException:
            self._thread.close()
            raise

    def close(self) -> None:
        if self._thread.running:
            with closing(self._thread):
                self._thread.call(self._target.close)
