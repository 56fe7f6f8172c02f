"""The settings: the defaults in config/, then a file, then ATREX_ variables, then flags."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from platformdirs import user_state_path
from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, TypeAdapter, ValidationError

from atrex.text import InputError, read_text
from engine.model.prices import Category
from engine.model.settings import SCALARS, Rules, Setup, Table
from gateway.mqtt.address import Address
from gateway.validation import (
    Firm,
    FirmOptions,
    Limits,
    Root,
    Rows,
    RuleChanges,
    Venue,
    fault,
    suggestion,
    table_of,
    whole,
)

# Inside the package once it is installed, and beside it in a checkout.
_PACKAGE = Path(__file__).parent
CONFIG = _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parent / "config"

_PATHS = ("data_dir", "chain", "replay", "tls_cert", "tls_key")
_TABLES = (
    "ranges",
    "overrides",
    "roots",
    "firms",
    "firm_defaults",
    "away",
    "chain_columns",
    "published_brokers",
)
_LISTS = ("allowed_hosts",)

Port = Annotated[int, whole(0, 65535)]
Layer = tuple[str, dict[str, Any]]  # where it came from, and what it set


def _broker_url(url: SecretStr) -> SecretStr:
    Address.parse(url.get_secret_value())
    return url


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("should be a time zone such as America/New_York") from None
    return name


def _time_of_day(value: object) -> time:
    with suppress(ValueError):
        value = time.fromisoformat(value.zfill(5)) if isinstance(value, str) else value
    if not isinstance(value, time) or value.tzinfo:
        raise ValueError('should be a time of day such as "16:00", with its zone in time_zone')
    return value


def _prefix(prefix: str) -> str:
    if not re.fullmatch(r"[\w.-]+(/[\w.-]+)*", prefix):
        raise ValueError("should be a topic with no wildcards, such as atrex or qa/team-a")
    return prefix


def _for_every_firm(defaults: FirmOptions) -> FirmOptions:
    if defaults.drop_copy_of:
        raise ValueError("drop_copy_of would stop every firm from trading; put it in [firms.NAME]")
    return defaults


def _distinct(venues: list[Venue]) -> list[Venue]:
    if len({venue.name.upper() for venue in venues}) < len(venues):
        raise ValueError("two away exchanges have the same name")
    return venues


class Settings(RuleChanges, Limits):
    """config/default.toml says what each one means."""

    host: Annotated[str, Field(min_length=1)]
    fix_port: Port
    http_port: Port
    mqtt_port: Port
    mqtt_url: Annotated[SecretStr, AfterValidator(_broker_url)] | None = None
    mqtt_prefix: Annotated[str, AfterValidator(_prefix)]
    data_dir: Path = Field(default_factory=lambda: user_state_path("atrex"))
    fsync: bool
    journal_keep: Annotated[int, whole(1, 100_000)]
    journal_keep_pinned: Annotated[int, whole(0, 100_000)]
    clock: Literal["real", "manual"]
    end_of_day: Annotated[time, BeforeValidator(_time_of_day)] | None = None
    time_zone: Annotated[str, AfterValidator(_zone)]
    chain: Path = CONFIG / "chain.csv"
    chain_day: str | None = None
    chain_dates: Literal["dmy", "mdy"] | None = None
    chain_decimal: Literal["point", "comma"] | None = None
    chain_columns: dict[str, str] = Field(default_factory=dict)
    random_seed: int
    live: bool
    replay: Path | None = None
    speed: Annotated[float, Field(ge=0.001, le=10_000_000)] | None = None
    roots: dict[Root, Category]
    away: Annotated[list[Venue], AfterValidator(_distinct)]
    firms: dict[str, Firm] = Field(default_factory=dict)
    firm_defaults: Annotated[FirmOptions, AfterValidator(_for_every_firm)]
    published_on: str | None = None
    published_brokers: dict[str, Port] = Field(default_factory=dict)
    open_logon: bool | None = None
    open_control: bool
    control_token: SecretStr | None = None
    allowed_hosts: list[str]
    tls_cert: Path | None = None
    tls_key: Path | None = None
    log_level: Literal["debug", "info", "warning", "error"]
    log_format: Literal["auto", "text", "json"]
    fix_log_firm_bytes: Annotated[int, whole(0, 1 << 40)]
    fix_log_total_bytes: Annotated[int, whole(1 << 16, 1 << 50)]

    def setup(self, chain_roots: list[str]) -> Setup:
        changes = self.changes(table_sets())
        scalars = {name: getattr(changes, name) for name in SCALARS}
        return Setup(
            Rules(**scalars, ranges={}).changed(changes),
            {root: self.roots.get(root, "penny") for root in (*self.roots, *chain_roots)},
            tuple(venue.name for venue in self.away),
            self.max_quantity,
            self.max_price,
            self.max_series,
            self.max_finished_orders,
            time_zone=self.time_zone,
            max_open_orders=self.max_open_orders,
        )


def table_sets() -> dict[str, dict[Category, Table]]:
    named = TypeAdapter(dict[str, dict[Category, Rows]]).validate_python(
        _toml(CONFIG / "ranges.toml")
    )
    return {name: {c: table_of(rows) for c, rows in each.items()} for name, each in named.items()}


def load(
    config: Path | None = None,
    flags: Mapping[str, Any] | None = None,
    environ: Mapping[str, str] = os.environ,
) -> Settings:
    """Raises InputError, naming the file, variable or flag, the key, and what is allowed."""
    layers = [_file(CONFIG / "default.toml")]
    if config := config or (Path(name) if (name := environ.get("ATREX_CONFIG")) else None):
        layers.append(_file(config))
    layers += [
        _variable(name, text) for name, text in sorted(environ.items()) if _is_setting(name, text)
    ]
    given = {name: value for name, value in (flags or {}).items() if value is not None}
    layers += [(f"--{name.replace('_', '-')}", {name: value}) for name, value in given.items()]
    merged: dict[str, Any] = {}
    for _, layer in layers:
        merged = _merged(merged, layer)
    # An empty value takes an optional setting back to its default.
    optional = {name for name, field in Settings.model_fields.items() if not field.is_required()}
    merged = {
        k: v for k, v in merged.items() if v != "" or k not in optional - {*SCALARS, "tables"}
    }
    try:
        settings = Settings.model_validate(merged)
        settings.changes(table_sets())
    except ValidationError as error:
        faults = (_with_source(layers, *fault(each)) for each in error.errors()[:10])
        raise InputError("\n".join(faults)) from None
    except ValueError as error:
        raise InputError(_with_source(layers, ("tables",), str(error))) from None
    for name in _PATHS:
        if path := getattr(settings, name):
            setattr(settings, name, path.expanduser())
    return settings


def unknown_variables(environ: Mapping[str, str] = os.environ) -> list[str]:
    """Only a warning, because orchestrators set such names too (ATREX_PORT, for a service)."""
    known = [*Settings.model_fields, "config"]
    return [
        f"{name} is not a setting, and is ignored" + (f"; {hint}" if "mean" in hint else "")
        for name in sorted(environ)
        if name.startswith("ATREX_") and _key(name) not in known
        for hint in [suggestion(_key(name), known)]
    ]


def _toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        hint = 'a line is `key = value`, with text in "straight quotes" and a decimal point'
        raise InputError(f"{path}: not valid TOML: {error}; {hint}") from None


def _file(path: Path) -> Layer:
    layer = _toml(path)
    for name in _PATHS:  # relative to the file, so that it works from any folder
        if isinstance(value := layer.get(name), str) and value:
            layer[name] = str(path.parent / Path(value).expanduser())
    return str(path), layer


def _key(variable: str) -> str:
    return variable.removeprefix("ATREX_").partition("__")[0].lower()


def _is_setting(name: str, text: str) -> bool:
    return name.startswith("ATREX_") and _key(name) in Settings.model_fields and text != ""


def _variable(name: str, text: str) -> Layer:
    """ATREX_FIRMS__ACME__PASSWORD is one key of a table. A whole table is JSON or inline TOML."""
    key, *inner = name.removeprefix("ATREX_").split("__")
    key = key.lower()
    value: Any = text
    if key in _TABLES + _LISTS and len(inner) < 2 and text.lstrip().startswith(("[", "{")):
        value = _structure(name, text)
    elif key in _LISTS:
        value = text.replace(",", " ").split()
    for depth, part in reversed(list(enumerate(inner))):
        is_name = depth == 0 and key in ("firms", "roots", "overrides")
        value = {part if is_name else part.lower(): value}
    return name, {key: value}


def _structure(name: str, text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text, parse_float=Decimal)
    try:
        return tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
    except tomllib.TOMLDecodeError:
        raise InputError(f"{name}: should be JSON, or an inline TOML value") from None


def _merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = under | over
    for key in under.keys() & over.keys():
        if isinstance(under[key], dict) and isinstance(over[key], dict):
            merged[key] = _merged(under[key], over[key])
    return merged


def _with_source(layers: list[Layer], path: tuple[str | int, ...], what: str) -> str:
    def depth(layer: Layer) -> int:
        value: Any = layer[1]
        for found, part in enumerate(path):
            if not isinstance(value, dict) or part not in value:
                return len(path) if isinstance(value, list) else found
            value = value[part]
        return len(path)

    source = max(reversed(layers), key=depth)[0]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    return f"{source}: {key.removeprefix('.')}: {what}"
