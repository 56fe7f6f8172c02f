"""`make bench`: runs the benchmarks that are named, or the usual set."""

import argparse
import inspect
import os
import platform

import uvloop

from benchmarks import bulk, footprint, live, page, pauses, rig, rules, service, soak

PARTS = {
    "service": service,
    "page": page,
    "pauses": pauses,
    "bulk": bulk,
    "rules": rules,
    "footprint": footprint,
    "live": live,
    "soak": soak,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default all")
parser.add_argument(
    "--quick", action="store_true", help="for tuning: 3 rounds of service, 1 minute"
)
parser.add_argument("--rounds", type=int, help="default 5")
parser.add_argument("--scale", type=float, default=1.0, help="of every workload's size")
arguments = parser.parse_args()
parts = arguments.parts or (["service"] if arguments.quick else PARTS)
rounds = arguments.rounds or (3 if arguments.quick else 5)
if unknown := set(arguments.parts) - PARTS.keys():
    parser.error(f"no part is called {unknown.pop()}")

print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores,", end=" ")
print(f"Python {platform.python_version()}. Median (lowest to highest) of {rounds} rounds.")
for name in parts:
    print(name, flush=True)
    rig.warn_if_busy()
    if inspect.iscoroutine(work := PARTS[name].run(rounds, arguments.scale)):
        uvloop.run(work)
