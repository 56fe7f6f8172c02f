"""A log that nobody reads."""

import json
import os
import signal
import subprocess

import httpx
import pytest

from atrex.serve.output import MAX_WAITING_BYTES, Output
from tests.support.command import ATREX
from tests.support.local import PATIENCE, environment, eventually
from tests.support.peer import Peer, order


def test_lines_are_kept_in_order_then_dropped_whole_and_counted():
    reading, writing = os.pipe()
    output = Output(writing, lambda count: b"dropped %d\n" % count)
    lines = [b"%999d\n" % number for number in range(2 * MAX_WAITING_BYTES // 1000)]
    for line in lines:
        output.write(line)
    output.drain(0.01)
    assert 0 < output.dropped < len(lines) / 2
    with os.fdopen(reading, "rb") as reader:
        for line in lines[: -output.dropped]:
            assert reader.readline() == line
        assert reader.readline() == b"dropped %d\n" % output.dropped
        output.write(b"and on\n")
        assert reader.readline() == b"and on\n"
    os.close(writing)


@pytest.mark.slow
def test_trading_and_sigterm_work_with_output_on_a_pipe_that_nobody_reads(tmp_path):
    ports = [f"--{name}-port=0" for name in ("fix", "http", "mqtt")]
    command, listed = [*ATREX, "serve", *ports, "--data-dir", tmp_path], tmp_path / "endpoints.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        try:
            eventually(listed.exists)
            endpoints = json.loads(listed.read_text())
            peer = Peer(endpoints["fix_port"], "FIRM", "FIX.4.4")
            peer.logon()
            for number in range(1000):
                assert peer.ask("D", order(f"order-{number}", t44="0.01"))[0][150] == "0"
            metrics = httpx.get(
                f"http://127.0.0.1:{endpoints['http_port']}/metrics", trust_env=False
            )
            assert "atrex_dropped_log_lines_total 0" in metrics.text
            peer.close()
            process.send_signal(signal.SIGTERM)
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
