import argparse
import inspect
import os
import platform

import uvloop

from benchmarks import bulk, footprint, live, page, pauses, rules, service

PARTS = {
    "service": service,
    "page": page,
    "pauses": pauses,
    "bulk": bulk,
    "rules": rules,
    "footprint": footprint,
    "live": live,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default all")
parser.add_argument("--rounds", type=int, default=5)
parser.add_argument("--scale", type=float, default=1.0, help="of every workload's size")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - PARTS.keys():
    parser.error(f"no part is called {unknown.pop()}")

print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores,", end=" ")
print(
    f"Python {platform.python_version()}. Median (lowest to highest) of {arguments.rounds} rounds."
)
for name in arguments.parts or PARTS:
    print(name, flush=True)
    if inspect.iscoroutine(work := PARTS[name].run(arguments.rounds, arguments.scale)):
        uvloop.run(work)
