"""The scenario format as a JSON Schema, for editors: the file as it is written, not as it is held.

It is in draft 7, which editors support best. Rules that tie one key to another are left to the loader.
"""

import json
from collections.abc import Iterable
from typing import Any

from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import core_schema

from corrofleet import units
from corrofleet.scenario.resources import WEEKDAYS
from corrofleet.scenario.spec import Scenario

Node = dict[str, Any]
_DEFINITIONS = "#/definitions/"
# Pydantic leaves a bound under its own name when a validator stands between it and the number.
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
_UNWANTED = ("title", "discriminator", "propertyNames")


def json_schema() -> Node:
    """The schema of a scenario file.

    >>> json_schema()["definitions"]["RiskTarget"]["properties"]["shortest"]["default"]
    '1 d'
    """
    held = Scenario.model_json_schema(ref_template=_DEFINITIONS + "{model}", schema_generator=_Generator)
    blocks = held.pop("$defs")
    # A parts list is read in before the scenario is checked, and it may say which assets carry its parts.
    listed = held["properties"]["components"]
    table = {"$ref": _DEFINITIONS + "TableFile"}
    held["properties"]["components"] = {"description": listed.pop("description"), "anyOf": [listed, table]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "corrofleet scenario",
        "description": "A fleet, where it serves, and the maintenance policies to compare.",
        **_written(held, blocks),
        "definitions": {name: _written(blocks[name], blocks) for name in sorted(blocks)} | _forms(),
    }


def schema_text() -> str:
    """The schema as it is published. It is ASCII, so that no console can spoil it."""
    return json.dumps(json_schema(), indent=2) + "\n"


class _Generator(GenerateJsonSchema):
    """Does the part of the work that needs a block's class."""

    def sort(self, value: Node, parent_key: str | None = None) -> Node:
        return value

    def model_schema(self, schema: core_schema.ModelSchema) -> Node:
        block, section = super().model_schema(schema), schema["cls"]
        block.pop("description", None)  # a class's docstring is for programmers
        for name, field in section.model_fields.items():
            if (node := block["properties"].get(key := field.alias or name)) is None:
                continue
            node.pop("default", None)
            if field.is_required() or "const" in node:  # a model's `type` has a default only in Python
                block["required"] = [*dict.fromkeys([*block.get("required", []), key])]
                node["description"] += " This key is required."
            elif isinstance(field.default, float) and field.default == 0:
                node["default"] = 0  # zero needs no unit
            elif isinstance(field.default, int | float | str | list) and field.default not in ("", []):
                node["default"] = section.model_construct().model_dump(mode="json", include={name})[name]
        return block


def _written(held: Node, blocks: dict[str, Node]) -> Node:
    """One node of Pydantic's schema and all below it, with the marks of `corrofleet.schema` carried out."""
    node = {_BOUNDS.get(key, key): _plain(value) for key, value in held.items() if key not in _UNWANTED}
    if form := node.pop("writtenAs", None):
        node["$ref"] = _DEFINITIONS + form
    if "properties" in node:
        node.pop("description", None)
        node["properties"] = {key: _written(value, blocks) for key, value in node["properties"].items()}
    for key in ("items", "additionalProperties"):
        if isinstance(node.get(key), dict):
            node[key] = _written(node[key], blocks)
    if choices := node.pop("oneOf", None) or node.pop("anyOf", None):
        if short := node.pop("shortFor", None):
            choices = [_bare(blocks[choices[0]["$ref"].removeprefix(_DEFINITIONS)], short), *choices]
        written = [_written(choice, blocks) for choice in choices]
        node["anyOf"] = [
            one for each in written for one in (each["anyOf"] if [*each] == ["anyOf"] else [each])
        ]
    if "$ref" in node and len(node) > 1:  # draft 7 ignores whatever stands beside a reference
        node["allOf"] = [{"$ref": node.pop("$ref")}]
    return {key: node[key] for key in ("description", "default") if key in node} | node


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _bare(block: Node, key: str) -> Node:
    """The value of one key, standing for its whole block."""
    node = {word: value for word, value in block["properties"][key].items() if word != "description"}
    return next(choice for choice in node.get("anyOf", [node]) if choice.get("type") != "null")


def _any_of(words: Iterable[str]) -> str:
    """A pattern for these words in any case, since a schema's patterns have no flags."""
    cased = ("".join(f"[{c}{c.upper()}]" if c != c.upper() else c for c in word) for word in words)
    return f"(?:{'|'.join(cased)})"


def _text(pattern: str, advice: str, *examples: str) -> Node:
    """Editors show `patternErrorMessage` in place of the pattern, and offer the examples."""
    return {
        "type": "string",
        "pattern": rf"^\s*(?:{pattern})\s*$",
        "patternErrorMessage": advice,
        "examples": list(examples),
    }


def _forms() -> dict[str, Node]:
    """What each `WrittenAs` stands for."""
    number, unit = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", _any_of(units.UNIT_OF_WORD)
    time = "Write a number and a unit (min, h, d, w, mo or y), such as 30 d."
    rate = "Write an amount for each unit of time, such as 50/h or 300/y."
    day, clock = _any_of(WEEKDAYS) + r"[^,–-]*", r"\d\d?(?::[0-5]\d)?"
    span = rf"{day}(?:[-–]\s*{day})?"
    days = _text(rf"{span}(?:,\s*{span})*", "Write days such as mon-fri or mon, wed.", "mon-fri")
    text = {"type": ["string", "number", "boolean"]}

    def or_zero(quantity: Node) -> Node:
        """With `anyOf`, an editor would say of a bare number only that it is not a string."""
        zero = {"const": 0, "errorMessage": quantity["patternErrorMessage"]}
        return quantity | {"type": ["string", "number"], "if": {"type": "number"}, "then": zero}

    return {
        "Date": _text(
            r"\d{4}[-/]\d\d?[-/]\d\d?(?:T00:00:00)?", "Write a date like 2027-01-31.", "2027-01-31"
        ),
        "Days": {"anyOf": [days, {"type": "array", "items": days, "minItems": 1}]},
        "Duration": or_zero(_text(rf"\+?{number}\s*{unit}|0", time, "6 h", "30 d")),
        "FileName": {"type": "string", "minLength": 1},
        "Hours": _text(rf"{clock}\s*[-–]\s*{clock}", "Write hours like 08:00-17:00.", "08:00-17:00"),
        "Months": {"anyOf": [text, {"type": "array", "items": text, "minItems": 1}]},
        "Name": {"type": ["string", "number"], "minLength": 1, "maxLength": 200},
        "Never": {"type": "string", "const": "never"},
        "Period": _text(
            rf"\+?(?=[\d.]*[1-9]){number}\s*{unit}", f"{time} It must be more than zero.", "30 d", "1 y"
        )
        | {"errorMessage": time},
        "Rate": or_zero(_text(rf"\+?{number}\s*(?:/|per )\s*{unit}|0", rate, "50/h", "300/y")),
        "Text": text,
        "Texts": {"anyOf": [text, {"type": "array", "items": text}]},
        "TimeUnit": _text(unit, "Write a unit of time: min, h, d, w, mo or y.", *units.HOURS),
        "Usage": _text(
            rf"\+?(?=[\d.]*[1-9]){number}\s*(?!{unit}\s*$)[^\s\d.,/+-][^,/]*",
            "Write a number and the name of a usage, such as 400 flight_hours.",
            "400 flight_hours",
        ),
    }
