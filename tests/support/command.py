"""Running `atrex` as a user does."""

import asyncio
import subprocess
import sys
from contextlib import asynccontextmanager

from tests.support.local import environment

ATREX = [sys.executable, "-P", "-m", "atrex"]


def atrex(*arguments, cwd=None, **variables):
    """Runs it to its end."""
    command, env = [*ATREX, *map(str, arguments)], environment(**variables)
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)


@asynccontextmanager
async def started(*arguments, **variables):
    """Runs it beside the test, with its standard error mixed into its output."""
    process = await asyncio.create_subprocess_exec(
        *ATREX,
        *map(str, arguments),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment(**variables),
        start_new_session=True,
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def run(*arguments, **variables):
    """Its exit status and its lines, without blocking the test's own clients."""
    async with started(*arguments, **variables) as process:
        said = (await process.communicate())[0].decode()
    return process.returncode, said.splitlines()


async def until(process, text):
    """The lines of a started command, up to the first that holds this text."""
    lines = []
    while not lines or text not in lines[-1]:
        line = await process.stdout.readline()
        assert line, lines
        lines.append(line.decode().rstrip())
    return lines
