"""The keys of a scenario file, and the JSON Schema that editors get from them."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from engine.model.prices import Category
from engine.model.series import canonical
from gateway.validation import FirmOptions, Model, Root, RuleChanges, VenueName, whole
from gateway.web.firms import FaultRequest

SERIES = "XYZ270115C00050000"
FIRM, RESTING_FIRM = "CERT", "CERT-BOOK"
NOTHING = "nothing"
ACTIONS = (
    "send",
    "resting",
    "away",
    "advance",
    "settings",
    "stage",
    "options",
    "halt",
    "resume",
    "end_of_day",
    "operator",
    "fault",
    "session",
)


def _text(value: object) -> object:
    if isinstance(value, dict):
        raise ValueError("should be text; if it holds `: `, put quotes round it")
    if isinstance(value, list):
        raise ValueError("should be one line of text, not a list")
    return value


def _lines(value: object) -> object:
    if isinstance(value, dict):
        raise ValueError("should be a line of text, or a list of lines that each start with `- `")
    return [] if value == NOTHING else [value] if isinstance(value, str) else value


def _by_firm(value: object) -> object:
    return value if isinstance(value, dict) else {"": value}


def _comp_id(name: str) -> str:
    if not (0 < len(name) <= 128 and name.isprintable()):
        raise ValueError("a CompID is 1 to 128 printable characters")
    return name


_SCALAR = {"type": ["string", "number", "boolean"]}
_LINES = {"anyOf": [_SCALAR, {"type": "array", "items": _SCALAR}]}
Text = Annotated[str, BeforeValidator(_text), WithJsonSchema(_SCALAR)]
Lines = Annotated[list[Text], BeforeValidator(_lines), WithJsonSchema(_LINES)]
Series = Annotated[str, AfterValidator(canonical)]
CompID = Annotated[Text, AfterValidator(_comp_id)]
ByFirm = Annotated[
    dict[str, Lines],
    BeforeValidator(_by_firm),
    WithJsonSchema({"anyOf": [_LINES, {"type": "object", "additionalProperties": _LINES}]}),
]


def _key(description: str, *examples: str) -> Any:
    return Field(None, description=description, examples=list(examples) or None)


class Step(Model):
    """One action, and what should follow from it."""

    note: Text | None = _key("Shown in the reports")
    firm: Text | None = _key("Whose step it is; by default the first of `firms`")
    series: Series | None = _key("In place of the scenario's series")

    send: Text | None = _key("A FIX message, in words or tags", "B1 buy 10 @ 1.05", "cancel B1")
    resting: Lines | None = _key("Other people's orders, put on the book", "sell 10 @ 1.05")
    away: Lines | None = _key("Away quotes or modes", "AWAY1 10 @ 1.00 x 10 @ 1.05", "AWAY1 hold")
    advance: Text | None = _key("Moves the clock", "250 ms", "2 s")
    settings: RuleChanges | None = _key("Changes settings at once")
    stage: RuleChanges | None = _key("Changes settings at the end of the day")
    options: FirmOptions | None = _key("Changes the firm's defaults")
    halt: Root | None = _key("Halts a root", "XYZ")
    resume: Root | None = _key("Ends a halt", "XYZ")
    end_of_day: bool | None = _key("Ends the trading day")
    operator: Text | None = _key("Acts on an order", "fill B1 3 @ 1.05", "cancel B1", "bust B1")
    fault: FaultRequest | None = _key("Makes the exchange misbehave toward the firm")
    session: Text | None = _key("What the firm's FIX engine does", "logout", "logon", "skip 3")

    expect: ByFirm | None = _key("Every report that follows", "accepted", "fill 10 @ 1.05", NOTHING)
    routed: Lines | None = _key("Every order that an away exchange gets", "AWAY1 buy 10 @ 1.05")
    trades: Lines | None = _key("Every trade that is published", "10 @ 1.05")
    flash: Lines | None = _key("Every Flash auction that starts", "buy 10", "buy 10 ->auction")
    alerts: Lines | None = _key("Every alert that is published", "settings_staged", "halt")
    wire: Lines | None = _key("Some of the firm's FIX traffic, in order", "sent 35=2")
    quote: Text | None = _key("Our published quote", "10 @ 0.95 x none, offer not firm")
    nbbo: Text | None = _key("The national best bid and offer", "1.00 x 1.05")
    bids: Lines | None = _key("Our book's bids, best first", "10 @ 1.00")
    offers: Lines | None = _key("Our book's offers, best first", "10 @ 1.05")


Version = Literal["4.2", "4.4", "5.0"]


class Scenario(Model):
    """One scenario. A file may hold several, with `---` between them."""

    name: Text = Field(description="What it shows")
    rule: Text = Field("", description="The rule that it proves")
    tags: Lines = Field([], description="For `atrex certify --tag`")
    fix: Version | Annotated[list[Version], Field(min_length=1)] | None = _key(
        "The only FIX version, or versions, that it is played in"
    )
    series: Series = Field(SERIES, description="An OSI symbol")
    firms: list[CompID] = Field([FIRM], min_length=1, description="The CompIDs that log on")
    heartbeat: Annotated[int, whole(1, 3600)] = Field(30, description="HeartBtInt, in seconds")
    roots: dict[Root, Category] = Field({}, description="Roots that it needs, beyond the defaults")
    venues: list[VenueName] = Field([], description="Away exchanges it needs, in routing order")
    baseline: Literal["defaults", "configured"] = Field(
        "defaults", description="Whether it starts from Atrex's settings or the exchange's own"
    )
    examples: list[dict[str, Text]] = Field(
        [], min_length=1, description="It is played once for each row, with $name filled in"
    )
    steps: list[Step] = Field(min_length=1)

    @property
    def versions(self) -> list[Version]:
        """Empty if it is played in all."""
        return [self.fix] if isinstance(self.fix, str) else self.fix or []


def json_schema() -> dict[str, Any]:
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return head | _as_editors_see_it(Scenario.model_json_schema()) | {"title": "Atrex scenario"}  # type: ignore[no-any-return]


def _as_editors_see_it(node: Any) -> Any:
    """An editor gives scalars types, where we keep text; and any of them may be a `$name`."""
    if isinstance(node, list):
        return [_as_editors_see_it(each) for each in node]
    if not isinstance(node, dict):
        return node
    node = {key: _as_editors_see_it(each) for key, each in node.items() if each is not None}
    node.pop("title", None)
    if "anyOf" in node:
        node["anyOf"] = [each for each in node["anyOf"] if each != {"type": "null"}]
    kind = node.get("type")
    if kind not in ("string", "integer", "boolean"):
        return node
    about = {key: node.pop(key) for key in ("description", "default", "examples") if key in node}
    if "enum" in node:
        numbers = [float(each) for each in node["enum"] if each[0].isdigit()]
        node, spelled = {"enum": node["enum"] + numbers}, r"\$"
    elif kind == "string":
        return about | node | _SCALAR
    else:
        spelled = r"\$|^[0-9]+$" if kind == "integer" else r"\$|^(yes|no|Yes|No|YES|NO)$"
    return about | {"anyOf": [node, {"type": "string", "pattern": spelled}]}
