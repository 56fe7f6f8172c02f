"""What can be told from reading the container files."""

import json
import shutil
import subprocess
import tomllib

import pytest
import yaml

from tests.support.local import environment, program
from tests.support.paths import ROOT
from tests.support.stack import compose, image, words

SERVICES = compose()["services"]
STANDING = {name: each for name, each in SERVICES.items() if "profiles" not in each}


def published(**variables):
    services = compose(**variables)["services"].values()
    return sorted(port for each in services for port in each.get("ports", ()))


def test_compose_itself_accepts_the_file_and_reads_it_as_these_tests_do(tmp_path):
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)  # away from any .env
    command = [program("docker-compose"), "--profile", "certify", "config"]
    bare = {name: environment()[name] for name in ("PATH", "HOME")}
    done = subprocess.run(command, cwd=tmp_path, env=bare, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    theirs = yaml.safe_load(done.stdout)["services"]
    assert {name: each.get("environment") for name, each in theirs.items()} == {
        name: each.get("environment") for name, each in SERVICES.items()
    }


def test_ports_are_published_on_loopback_until_the_operator_says_otherwise():
    assert published() == ["127.0.0.1:1883:1884", "127.0.0.1:8080:8080", "127.0.0.1:9878:9878"]
    moved = {"ATREX_FIX_PORT": "7001", "ATREX_HTTP_PORT": "7002", "ATREX_MQTT_PORT": "7003"}
    assert published(PUBLISH_ON="0.0.0.0", **moved) == [
        "0.0.0.0:7001:7001",
        "0.0.0.0:7002:7002",
        "0.0.0.0:7003:1884",
    ]


def test_whatever_names_the_http_port_follows_it():
    services = compose(ATREX_HTTP_PORT="7002")["services"]
    assert "8080" not in json.dumps(services)
    assert "http://exchange:7002" in words(services["certify"]["entrypoint"])


def test_the_exchange_waits_for_every_other_service_to_be_healthy():
    others = STANDING.keys() - {"exchange"}
    assert others == {"away1", "away2", "away3", "mosquitto"}
    assert SERVICES["exchange"]["depends_on"] == {
        name: {"condition": "service_healthy"} for name in others
    }
    assert {each["restart"] for each in STANDING.values()} == {"unless-stopped"}


def test_each_away_exchange_is_looked_for_on_the_service_that_runs_it():
    """As local processes they share one host, so the stack's tests cannot see a mix-up."""
    venues = json.loads(SERVICES["exchange"]["environment"]["ATREX_AWAY"])
    defaults = tomllib.loads((ROOT / "config/default.toml").read_text())["away"]
    assert [each["name"] for each in venues] == [each["name"] for each in defaults]
    for venue in venues:
        _, name, _, port, _, control = words(SERVICES[venue["host"]]["command"])
        assert (venue["name"], venue["port"]) == (name, int(port))
        assert venue["control_url"] == f"http://{venue['host']}:{control}"


def test_only_the_data_volume_and_the_reports_can_be_written():
    assert all(each["read_only"] for each in SERVICES.values())
    writable = {
        (name, volume.split(":")[0])
        for name, each in SERVICES.items()
        for volume in each["volumes"]
        if "ro" not in volume.split(":")[-1].split(",")
    }
    assert writable == {("exchange", "data"), ("certify", "./reports"), ("reports", "./reports")}


def test_only_the_step_that_prepares_the_reports_folder_is_root():
    users = {name: each.get("user", image()["USER"]) for name, each in SERVICES.items()}
    assert [name for name, user in users.items() if user.startswith(("0", "root"))] == ["reports"]
    assert SERVICES["reports"]["network_mode"] == "none"
    # The image starts in its user's private folder, which a confined root cannot enter.
    assert SERVICES["reports"]["working_dir"] == "/"


def test_no_secret_is_built_in():
    assert tomllib.loads((ROOT / "config/compose.toml").read_text()) == {}
    for each in SERVICES.values():
        for name, value in each.get("environment", {}).items():
            assert not value or not any(word in name for word in ("TOKEN", "PASSWORD"))
            assert not any(mark in value for mark in ("@", "token", "password"))


def test_the_image_compiles_the_release_that_the_prebuilt_package_forks():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    (fork,) = (each for each in project["dependencies"] if each.startswith("quickfix"))
    release = ".".join(fork.partition("==")[2].split(".")[:3])
    assert f'"quickfix=={release} --hash=sha256:' in (ROOT / "Dockerfile").read_text()


def test_the_image_is_given_every_default_and_none_of_the_operators_files():
    listed = subprocess.run(
        [program("git"), "ls-files", "config"], cwd=ROOT, capture_output=True, text=True
    )
    if not listed.stdout:
        pytest.skip("this is not a git checkout")
    rules = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in rules
    let_in = {path for rule in rules if rule.startswith("!config") for path in ROOT.glob(rule[1:])}
    left_out = {name for name in listed.stdout.split() if ROOT / name not in let_in}
    assert left_out == {"config/compose.toml", "config/mosquitto.acl", "config/mosquitto.conf"}
