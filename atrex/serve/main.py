"""`atrex serve` from start to stop.

The exchange's slow imports come after the launch, while the child processes are busy with theirs.
"""

import gc
import resource
from contextlib import ExitStack, suppress

from atrex.serve.launch import prepare
from atrex.settings import Settings
from atrex.text import InputError
from engine.store.records import DataError


def serve(settings: Settings, *, fresh: bool) -> None:
    gc.disable()  # starting makes a great many objects and next to no garbage
    _allow_many_files()
    _announce_large_chain(settings)
    with ExitStack() as stack:
        try:
            launch = prepare(settings, stack)
            if fresh:
                launch.journal.wipe()

            import uvloop

            from atrex.serve.exchange import run

            if not uvloop.run(run(launch)):
                raise SystemExit(1)  # the log has the reason
        except DataError as error:
            remedy = "" if "--data-dir" in str(error) else "; restore a backup, or use --fresh"
            raise InputError(f"{error}{remedy}") from None


def _announce_large_chain(settings: Settings) -> None:
    path = settings.replay or settings.chain
    with suppress(OSError, ValueError):  # the reader says what is wrong with the file
        if (size := path.stat().st_size) > 1 << 20:
            import structlog

            from atrex.serve import logs

            logs.configure(settings.log_level, settings.log_format)
            structlog.get_logger().info("reading the chain", file=str(path), bytes=size)


def _allow_many_files() -> None:
    """Each firm needs a socket and a log, and macOS starts us with only 256."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 10_240)), hard))
