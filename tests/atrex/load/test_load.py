import re
import subprocess
import sys
from collections import Counter
from itertools import islice

import pytest

from atrex.load.flows import SeriesQuote, mixed
from atrex.testing import Process
from tests.support.command import atrex
from tests.support.paths import ROOT

MARKET = [
    SeriesQuote("XYZ270115C00050000", 298, 302, "penny"),
    SeriesQuote("NPN270115P00010000", 5, 10, "non_penny"),
]


@pytest.fixture(scope="module")
def process():
    with Process("--clock", "real") as process:
        yield process


def test_a_seed_gives_the_same_mix_of_requests():
    first, again, other = (list(islice(mixed("", MARKET, seed), 2000)) for seed in "112")
    assert first == again != other
    kinds = Counter(request.kind for request in first)
    assert kinds["D"] > kinds["F"] > kinds["G"] > 200


@pytest.mark.slow
def test_load_at_a_rate_answers_every_request_and_none_is_rejected(process):
    flags = "--rate", 300, "--duration", 1, "--firms", 3, "--data-dir", process.data_dir
    for _ in "first", "again on the same day":
        result = atrex("load", *flags)
        assert result.returncode == 0, result.stderr
        assert result.stdout.startswith("Requests  300 in ")
        assert "rejected" not in result.stdout
        assert re.search(r"p50 [\d.]+ ms .* p99 [\d.]+ ms", result.stdout)


def test_a_crossing_load_at_full_speed_trades(process):
    flags = "--rate", 0, "--duration", 0.5, "--flow", "crossing", "--data-dir", process.data_dir
    result = atrex("load", *flags)
    assert re.search(r"Reports   [\d,]+ accepted, [\d,]+ fills\n", result.stdout), result.stderr


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_benchmarks_run_and_their_checks_hold():
    command = [sys.executable, "-m", "benchmarks", "--rounds", "1", "--scale", "0.01"]
    output = subprocess.check_output(command, text=True, cwd=ROOT)
    for figure in "a second, crossing", "lateness under 50", "a cancel among", "start to ready":
        assert figure in output
