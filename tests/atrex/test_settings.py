import re
import tomllib
from datetime import time

import pytest

from atrex.settings import CONFIG, Settings, load, table_sets, unknown_variables
from atrex.text import InputError


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", flags=None, **environ):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return load(path, flags, environ)

    return read


def test_the_defaults():
    settings = load(environ={})
    setup = settings.setup([])
    assert (settings.host, settings.fix_port, settings.http_port, settings.mqtt_port) == (
        "127.0.0.1",
        9878,
        8080,
        1883,
    )
    rules = setup.rules
    assert (rules.profile, rules.max_spread, rules.posting_period_ms) == ("nom", 500, 250)
    assert (rules.max_iterations, rules.flash_ms, rules.route_timeout_ms) == (5, 150, 2000)
    assert rules.ranges["penny"] == (
        (0, 5), (200, 10), (500, 20), (1000, 40), (2000, 80), (5000, 150),
    )  # fmt: skip
    assert setup.roots == {"XYZ": "penny", "SPY": "all_penny", "NPN": "non_penny"}
    assert setup.venues == ("AWAY1", "AWAY2", "AWAY3")


def test_default_toml_mentions_every_setting():
    text = (CONFIG / "default.toml").read_text()
    assert [name for name in Settings.model_fields if not re.search(rf"\b{name}\b", text)] == []


def test_a_flag_beats_a_variable_which_beats_the_file(read):
    text = "fix_port = 1\nhttp_port = 1\nmqtt_port = 1"
    settings = read(text, flags={"fix_port": 3}, ATREX_FIX_PORT="2", ATREX_HTTP_PORT="2")
    assert (settings.fix_port, settings.http_port, settings.mqtt_port) == (3, 2, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_people_save_it(read, encoding):
    settings = read('max_spread = 1.10\r\n[firms."Société"]\r\nstrategy = "DNR"\r\n', encoding)
    assert (settings.max_spread, settings.firms["Société"].strategy) == (110, "DNR")


def test_tables_merge_and_paths_are_relative_to_the_file(read, tmp_path):
    settings = read('chain = "c.csv"\nend_of_day = "16:15"\n[roots]\nQQQ = "all_penny"')
    assert (settings.chain, settings.end_of_day) == (tmp_path / "c.csv", time(16, 15))
    roots = settings.setup(["QQQ", "VXX"]).roots
    assert (roots["XYZ"], roots["QQQ"], roots["VXX"]) == ("penny", "all_penny", "penny")


def test_variables_reach_into_tables(read):
    settings = read(
        "",
        ATREX_FIRMS__Acme__PASSWORD="[not json",
        ATREX_OVERRIDES='{"XYZ": [{"from": 0, "amount": 0.29}]}',
        ATREX_AWAY='[{name = "ONE", port = 9000}]',
        ATREX_ALLOWED_HOSTS="a.test, b.test",
        ATREX_FSYNC="true",
    )
    assert settings.firms["Acme"].password.get_secret_value() == "[not json"
    assert settings.setup([]).rules.overrides == {"XYZ": ((0, 29),)}
    assert [(venue.name, venue.port) for venue in settings.away] == [("ONE", 9000)]
    assert (settings.allowed_hosts, settings.fsync) == (["a.test", "b.test"], True)


def test_the_volatile_tables_are_wider_in_every_row(read):
    standard, volatile = (
        table_sets()["standard"],
        read('tables = "volatile"').setup([]).rules.ranges,
    )
    for category, rows in standard.items():
        assert all(
            a[0] == b[0] and a[1] < b[1] for a, b in zip(rows, volatile[category], strict=True)
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("posting_period_ms = 1001", "posting_period_ms: should be a whole number from 1 to 1000"),
        ("max_iterations = true", "max_iterations: should be a whole number from 1 to 1000"),
        ("max_sprad = 1", "max_sprad: unknown key; did you mean max_spread?"),
        ("max_spread = 1.005", "max_spread: 1.005 has more than 2 decimals"),
        ('max_spread = "1,50"', "max_spread: '1,50' is not a plain decimal number"),
        ('profile = "cboe"', "profile: should be 'nom' or 'ise'"),
        ('tables = "volatil"', "tables: no set is named 'volatil'; did you mean volatile?"),
        ('time_zone = "EDT"', "time_zone: should be a time zone such as America/New_York"),
        ('mqtt_prefix = "a/#"', "mqtt_prefix: should be a topic with no wildcards"),
        ('[roots]\nxyz = "penny"', "roots.xyz: a root is 1 to 6 capital letters or digits"),
        ("[firms.A]\npasword = 'x'", "firms.A.pasword: unknown key; did you mean password?"),
        ("[[away]]\nname = 'A'\nport = 0", "away[1].port: should be a whole number from 1 to"),
        ("[[away]]\nname = 'A'\n[[away]]\nname = 'a'", "away: two away exchanges have the same"),
        ("ranges.penny = [{from = 1, amount = 1}]", "ranges.penny: the first row must be from 0"),
        ("end_of_day = 16", "end_of_day: should be a time of day"),
        ('end_of_day = "16:00Z"', "end_of_day: should be a time of day"),
        ("max_spread = 1,50", "not valid TOML"),
    ],
)
def test_a_wrong_setting_names_the_file_the_key_and_what_is_allowed(read, text, message):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert f"mine.toml: {message}" in str(refusal.value)


def test_a_wrong_variable_or_flag_is_named_in_place_of_the_file(read):
    with pytest.raises(InputError, match=r"^ATREX_CLOCK: clock: should be 'real' or 'manual'"):
        read('clock = "real"', ATREX_CLOCK="fast")
    with pytest.raises(InputError, match=r"^--fix-port: fix_port: .* 0 to 65535"):
        read("", flags={"fix_port": 70_000})


def test_an_error_does_not_repeat_a_secret(read):
    with pytest.raises(InputError) as refusal:
        read('mqtt_url = "http://me:hunter2@broker"')
    assert "mqtt://HOST:PORT" in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_a_stray_variable_is_a_warning():
    environ = {"ATREX_MAX_SPRED": "1", "ATREX_HOST": "localhost"}
    assert load(environ=environ).max_spread == 500
    assert unknown_variables(environ) == [
        "ATREX_MAX_SPRED is not a setting, and is ignored; did you mean max_spread?"
    ]


def test_the_ise_file_differs_only_in_profile():
    assert tomllib.loads((CONFIG / "ise.toml").read_text())["profile"] == "ise"
    ise = load(CONFIG / "ise.toml", environ={}).setup([]).rules
    assert ise.since(load(environ={}).setup([]).rules).scalars() == {"profile": "ise"}
