"""Finds calls that were never awaited. Python only warns of them, and the test passes."""

import inspect
import sys
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any, TypeVar

from atrex.testing.synchronous import coroutine_methods

_T = TypeVar("_T")
_Call = Coroutine[Any, Any, Any]


class Unawaited:
    """Follows the calls on an exchange, and on the clients and feeds that it returns."""

    def __init__(self) -> None:
        self._waiting: dict[_Call, str] = {}  # each call that has not begun, and where it was made

    def follow(self, target: _T) -> _T:
        kind: type = type(target)
        for name in coroutine_methods(kind):
            setattr(target, name, self._followed(getattr(target, name)))
        return target

    def take(self) -> list[str]:
        """Where each forgotten call was made. They are closed, so Python does not warn as well."""
        calls, self._waiting = self._waiting, {}
        found = [c for c in calls if inspect.getcoroutinestate(c) == inspect.CORO_CREATED]
        for call in found:
            call.close()
        return [calls[call] for call in found]

    def _followed(self, method: Callable[..., _Call]) -> Callable[..., _Call]:
        @wraps(method)
        def make_call(*arguments: Any, **options: Any) -> _Call:
            async def awaited() -> Any:
                __tracebackhide__ = True
                self._waiting.pop(call, None)
                return self.follow(await method(*arguments, **options))

            caller, call = sys._getframe(1), awaited()
            place = f"{caller.f_code.co_filename}:{caller.f_lineno}"
            self._waiting[call] = f"{place}: {method.__name__}() was never awaited"
            return call

        return make_call
