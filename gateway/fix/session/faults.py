"""Faults that a tester can ask for, to see how one firm's client copes."""

from dataclasses import dataclass


@dataclass(slots=True)
class Faults:
    """The lasting ones. They hold until they are changed or the exchange is reset."""

    corrupt_checksums: int = 0  # of this many more reports
    delay_ms: int = 0
    withhold_heartbeats: bool = False  # and TestRequests: all that we would send unasked
    ignore_test_requests: bool = False

    def suppresses(self, kind: str, raw: bytes) -> bool:
        if kind == "0" and b"\x01112=" in raw:
            return self.ignore_test_requests
        return self.withhold_heartbeats and kind in ("0", "1")

    def corrupt(self, raw: bytes) -> bytes:
        if not self.corrupt_checksums:
            return raw
        self.corrupt_checksums -= 1
        return b"%s%03d\x01" % (raw[:-4], (int(raw[-4:-1]) + 1) % 256)
