import os
import subprocess
import sys

ENVIRON = {name: value for name, value in os.environ.items() if not name.startswith("ATREX_")}


def atrex(*arguments):
    command = [sys.executable, "-m", "atrex", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRON, check=False)
