"""A firm's FIX log keeps to its size."""

import psutil
import pytest

from gateway.fix.session.traffic import Traffic
from tests.support.local import eventually


@pytest.mark.parametrize("line_bytes", [100, 100_000])
def test_rotation_keeps_the_newest_lines_and_no_deleted_file(tmp_path, line_bytes):
    limit, descriptors = 20 * line_bytes, psutil.Process().num_fds()
    traffic = Traffic(tmp_path, firm_bytes=limit, total_bytes=10 * limit)
    for number in range(100):
        traffic.add("FIRM", [b"%0*d" % (line_bytes, number)], [])
        traffic.flush()
    traffic.close("FIRM")
    kept = [int(line.raw[-3:]) for line in traffic.read("FIRM")]
    assert len(kept) > 5
    assert kept == list(range(100 - len(kept), 100))
    assert sum(path.stat().st_size for path in traffic.folder.iterdir()) <= limit
    eventually(lambda: psutil.Process().num_fds() <= descriptors)
