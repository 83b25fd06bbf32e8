"""What a form offers for a key, going by the scenario's schema."""

from enum import Enum, auto
from typing import Any, NamedTuple

from corrofleet.app import references
from corrofleet.app.draft import value_at
from corrofleet.app.wording import label_of
from corrofleet.scenario import shapes
from corrofleet.scenario.document import Keys
from corrofleet.scenario.json_schema import Node

_ONE_OR_MORE = ("Texts", "Months")  # a lone value is a list of one
_EACH = {
    "environments": "place",
    "components": "component",
    "assets": "asset type",
    "checks": "check",
    "crews": "crew",
}
_LEVELS = ("limit", "nominal", "start_level", "error", "allowance", "a50", "a90")
_UNITS = {
    "temperature": "°C",
    "humidity": "%",
    "percent": "%",
    "chloride": "mg/(m² d)",
    "so2": "mg/(m² d)",
    "metres": "m",
    "reference_metres": "m",
    "hours": "h",
    "replace_at": "of the limit",
    "repair_at": "of the limit",
    "opportunistic_at": "of the limit",
}


class Sort(Enum):
    VALUE = auto()
    LIST = auto()
    NAMED = auto()  # entries under names of the user's choice
    BLOCK = auto()


class Shape(NamedTuple):
    """One of the ways to give a key. All its single values count as one way, and share a field."""

    sort: Sort
    label: str
    forms: list[Node]

    @property
    def node(self) -> Node:
        return self.forms[0]

    @property
    def fixed(self) -> dict[str, Any]:
        """The keys that tell a block from its alternatives."""
        return {key: own["const"] for key, own in self.node.get("properties", {}).items() if "const" in own}

    @property
    def inner(self) -> Node:
        """The node of a list's items, or of named entries."""
        found = self.node.get("items", self.node.get("additionalProperties"))
        return found if isinstance(found, dict) else {}

    @property
    def words(self) -> list[str]:
        return [
            word
            for form in self.forms
            for word in form.get("enum", [form["const"]] if "const" in form else [])
        ]

    @property
    def is_choice(self) -> bool:
        return all("enum" in form or "const" in form for form in self.forms)

    @property
    def is_flag(self) -> bool:
        return all(form.get("type") == "boolean" for form in self.forms)

    @property
    def examples(self) -> list[str]:
        return [form["examples"][0] for form in self.forms if form.get("examples")] + self.words

    def holds(self, value: Any) -> bool:
        if self.sort is Sort.BLOCK:
            is_known = isinstance(value, dict) and bool(value.keys() & self.node["properties"].keys())
            return is_known and all(value.get(key) == own for key, own in self.fixed.items())
        if self.sort is Sort.VALUE:
            return not isinstance(value, dict | list)
        return isinstance(value, list if self.sort is Sort.LIST else dict)


def shapes_of(node: Node, keys: Keys) -> list[Shape]:
    forms = shapes.forms(node)
    values = [
        form
        for form in forms
        if form.get("type") not in ("object", "array") and form["name"] not in _ONE_OR_MORE
    ]
    found = [Shape(Sort.VALUE, "One value", values)] if values else []
    for form in forms:
        if "properties" in form:
            block = Shape(Sort.BLOCK, "", [form])
            found.append(block._replace(label=label_of(next(iter(block.fixed.values()), form["name"]))))
        elif form.get("type") == "object":
            each = _EACH.get(references.named_by_keys(keys) or "")
            found.append(Shape(Sort.NAMED, f"For each {each}" if each else "By name", [form]))
        elif form.get("type") == "array":
            is_timing = any(own["name"] == "Usage" for own in forms)
            found.append(Shape(Sort.LIST, "Whichever comes first" if is_timing else "A list", [form]))
    return found


def shape_holding(found: list[Shape], value: Any) -> Shape:
    """A block that knows the value's keys comes before entries that could have any."""
    holding = [shape for shape in found if value is not None and shape.holds(value)]
    blocks = [shape for shape in found if shape.sort is Sort.BLOCK and isinstance(value, dict)]
    return ([shape for shape in holding if shape.sort is Sort.BLOCK] or holding or blocks or found)[0]


def reshaped(old: Any, shape: Shape, keys: Keys, data: dict[str, Any]) -> Any:
    """As much of a value as can be said in another shape."""
    if (
        keys[0] == "assets" and keys[2:-1] == ("components",) and old and not shape.holds(old)
    ):  # its positions
        return (
            len(old) if isinstance(old, list) else list(range(1, old + 1)) if isinstance(old, int) else [old]
        )
    usual = _usual(old)
    if shape.sort is Sort.BLOCK:
        kept = dict.fromkeys(("file", "mean", "mode"), usual) | (old if isinstance(old, dict) else {})
        given = {key: own for key, own in kept.items() if key in shape.node["properties"] and own is not None}
        return shape.fixed | given | shape.fixed
    if isinstance(old, dict):
        old = usual
    if old is None or shape.holds(old):
        return old
    if shape.sort is Sort.NAMED:
        section = references.named_by_keys(keys)
        return dict.fromkeys(
            ["default"] if section in (None, "environments") else data.get(str(section), ()), old
        )
    return [old] if shape.sort is Sort.LIST else next(iter(old), None)


def _usual(value: Any) -> Any:
    """The one value that best stands for a block."""
    if not isinstance(value, dict):
        return value
    keys = ("default", "file", "mean", "mode", *(key for key in value if key not in ("type", "distribution")))
    return next((value[key] for key in keys if not isinstance(value.get(key), dict | None)), None)


def unit_of(keys: Keys, shape: Shape, data: dict[str, Any]) -> str:
    """For a bare number. A duration or a rate carries its own."""
    if keys[-1] in ("cost", "setup_cost", "cash_per_year") and shape.node["name"] != "Rate":
        return str(data.get("currency") or "")
    if "uncertainty" in keys[2:]:
        return ""
    if keys[0] == "components" and len(keys) > 2:
        unit, time = (value_at(data, (*keys[:2], *own)) or "" for own in (["unit"], ["model", "time_unit"]))
        is_steady = value_at(data, (*keys[:2], "model", "exponent")) in (None, 1)
        if keys[-1] == "drift" and unit and time and is_steady:
            return f"{unit}/{time}"
        if keys[-1] in _LEVELS:
            return str(unit)
    return _UNITS.get(str(keys[-1]), "") if shape.node.get("type") == "number" else ""
