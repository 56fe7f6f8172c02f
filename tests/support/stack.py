"""docker-compose.yml without an engine: each service is a local process.

The commands, environment, order and health checks are the file's own, over the Dockerfile's
defaults. Only host names, ports and mount points are mapped.
"""

import json
import re
import shlex
import shutil
import signal
import subprocess

import yaml

from tests.support.local import PATIENCE, environment, eventually, free_port, program
from tests.support.paths import ROOT

_PORT = re.compile(r"\b(?:188[34]|808[0-3]|9878|988[1-3])\b")
# In place of 0.0.0.0. It binds loopback alone, yet Atrex takes it for a network's address.
_EVERYWHERE = "127.1"


def compose(**variables):
    """The file, with its variables filled in."""

    def fill(match):
        return "$" if match[0] == "$$" else variables.get(match[1]) or match[2]

    def filled(value):
        if isinstance(value, dict):
            return {key: filled(each) for key, each in value.items()}
        if isinstance(value, list):
            return [filled(each) for each in value]
        return re.sub(r"\$\$|\$\{(\w+):-([^}]*)\}", fill, value) if type(value) is str else value

    return filled(yaml.safe_load((ROOT / "docker-compose.yml").read_text()))


def image():
    """The instructions of the Dockerfile's last stage; of each kind, the last."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").rpartition("\nFROM ")[2]
    return dict(re.findall(r"^([A-Z]+) (.*)$", stage, re.MULTILINE))


def words(command):
    return shlex.split(command) if isinstance(command, str) else command


class Stack:
    def __init__(self, folder, settings="", **variables):
        """`settings` is added to config/compose.toml, and `variables` stand for a .env file."""
        for name in "mosquitto", "mosquitto_sub", "curl":
            program(name)
        self.folder, self.services = folder, compose(**variables)["services"]
        self._ports, self._running = {}, {}
        if mqtt_port := variables.get("ATREX_MQTT_PORT"):  # a free one, published as it is
            self._ports[1884] = int(mqtt_port)
        config = shutil.copytree(ROOT / "config", folder / "config")
        with (config / "compose.toml").open("a") as file:
            file.write(settings)
        broker = config / "mosquitto.conf"
        broker.write_text(
            re.sub(
                r"(?m)^listener (\d+)$",
                lambda match: f"listener {self.port(match[1])} 127.0.0.1",
                broker.read_text(),
            )
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for name in list(self._running):
            self.stop(name, signal.SIGKILL)

    def port(self, inside):
        if int(inside) not in self._ports:
            self._ports[int(inside)] = free_port()
        return self._ports[int(inside)]

    def published(self, outside):
        """Where a client on the host gets to, when it connects to this port."""
        ports = (each for service in self.services.values() for each in service.get("ports", ()))
        return self.port(dict(each.split(":")[-2:] for each in ports)[str(outside)])

    def up(self, *names):
        """These services, or all that are in no profile, each after those that it depends on."""
        names = names or [name for name, each in self.services.items() if "profiles" not in each]
        for name in sorted(names, key=lambda name: "depends_on" in self.services[name]):
            if name not in self._running:
                if needs := self.services[name].get("depends_on"):
                    self.up(*needs)
                with (self.folder / f"{name}.log").open("ab") as log:
                    self._running[name] = self._start(name, self._command(name), log)
        for name in names:
            eventually(lambda name=name: self.check(name).returncode == 0, f"{name} to be healthy")

    def run(self, name, *arguments):
        """As `docker compose run --no-deps`. Returns its exit status and what it printed."""
        with self._start(name, self._command(name, arguments), subprocess.PIPE) as process:
            try:
                said = process.communicate(timeout=6 * PATIENCE)[0].decode()
            finally:
                process.kill()
        return process.returncode, said

    def stop(self, name, how=signal.SIGTERM):
        process = self._running.pop(name)
        process.send_signal(how)
        return process.wait(PATIENCE)

    def check(self, name):
        """Runs the service's health check once."""
        assert self._running[name].poll() is None, f"{name} has ended: {self.log(name)}"
        test = self._mapped(name, self.services[name]["healthcheck"]["test"])
        return subprocess.run(test, shell=True, env=environment(), capture_output=True, text=True)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _command(self, name, arguments=()):
        service = self.services[name]
        command = arguments or words(service.get("command", []))
        if "entrypoint" in service:
            command = [*words(service["entrypoint"]), *command]
        elif "build" in service:
            command = [*json.loads(image()["ENTRYPOINT"]), *(command or json.loads(image()["CMD"]))]
        # tini matters only to process 1.
        return command[2:] if command[:2] == ["tini", "--"] else command

    def _start(self, name, command, output):
        service = self.services[name]
        own = dict(pair.split("=") for pair in image()["ENV"].split()) if "build" in service else {}
        own = {k: self._mapped(name, v) for k, v in (own | service.get("environment", {})).items()}
        own.pop("PATH", None)
        if "ATREX_HOST" in own:
            own["ATREX_HOST"] = own["ATREX_HOST"].replace("0.0.0.0", _EVERYWHERE)
        return subprocess.Popen(
            [self._mapped(name, word) for word in command],
            cwd=self._mapped(name, service.get("working_dir", "")) or self.folder,
            env=environment() | own,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )

    def _mapped(self, name, text):
        text = _PORT.sub(lambda match: str(self.port(match[0])), text)
        text = re.sub(rf'(//|"host": ")(?:{"|".join(self.services)})\b', r"\g<1>127.0.0.1", text)
        for volume in self.services[name].get("volumes", ()):
            source, target = volume.split(":")[:2]
            (path := self.folder / source).mkdir(exist_ok=True)
            text = re.sub(rf"(?<![^ ]){target}\b", lambda _, path=path: str(path), text)
        return text
