"""A Mosquitto of a test's own, which it can kill and start again on the same port."""

import socket
import subprocess

from tests.support.local import eventually, free_port, program


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        self._program, self._folder, self.port = program("mosquitto"), folder, free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        folder.chmod(0o755)  # started as root, it reads its files as another user
        (folder / "mosquitto.conf").write_text(f"listener {self.port} 127.0.0.1\n{settings}\n")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        log = self._folder / "mosquitto.log"
        with log.open("ab") as file:
            self.process = subprocess.Popen(
                [self._program, "-c", "mosquitto.conf"], cwd=self._folder, stderr=file
            )

        def listening():
            assert self.process.poll() is None, log.read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        eventually(listening, "Mosquitto to listen")

    def kill(self):
        self.process.kill()
        self.process.wait()
