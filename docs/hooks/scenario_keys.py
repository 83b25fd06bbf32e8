"""A MkDocs hook that makes the tables of scenario keys from the published JSON Schema.

A line `<!-- keys: Crew -->` becomes the table of that definition, and `Scenario` is the top level. After the
name, `only a b` or `without a b` chooses among its keys.
"""

import json
import re
from pathlib import Path
from typing import Any

Node = dict[str, Any]
SCHEMA = Path(__file__).parents[1] / "reference" / "scenario.schema.json"
MARK = re.compile(r"^<!-- keys: (\w+)(?: (only|without) ([\w ]+))? -->$", re.MULTILINE)
_FORMS = {
    "Date": "date",
    "Days": "days",
    "Duration": "duration",
    "FileName": "file name",
    "Hours": "hours",
    "Name": "name",
    "Never": "`never`",
    "Period": "duration above 0",
    "Rate": "rate",
    "Text": "text",
    "Texts": "text or list",
    "TimeUnit": "unit of time",
    "ExponentialTime": "distribution",
    "LognormalTime": "distribution",
    "TriangularTime": "distribution",
}
_TYPES = {"array": "list", "boolean": "`true` or `false`", "object": "named entries"}
_BOUNDS = {
    "exclusiveMinimum": "above",
    "minimum": "at least",
    "exclusiveMaximum": "below",
    "maximum": "at most",
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    if not MARK.search(markdown):
        return markdown
    schema = json.loads(SCHEMA.read_text("utf-8"))
    blocks = schema["definitions"] | {"Scenario": schema}
    return MARK.sub(lambda mark: _table(blocks[mark[1]], mark[2], (mark[3] or "").split()), markdown)


def _table(block: Node, choice: str | None, chosen: list[str]) -> str:
    if unknown := set(chosen) - set(block["properties"]):
        raise KeyError(f"the schema has no key {', '.join(sorted(unknown))} here")
    rows = [
        f"| `{key}` | {_value(node)} | {node['description']} |"
        for key, node in block["properties"].items()
        if (key in chosen) == (choice == "only")
    ]
    return "\n".join(["| Key | Value | Meaning |", "|---|---|---|", *rows])


def _value(node: Node) -> str:
    *others, last = dict.fromkeys(_kinds(node))
    return f"{', '.join(others)}{',' * any(' ' in kind for kind in others)} or {last}" if others else last


def _kinds(node: Node) -> list[str]:
    """The forms that a value may take, in words."""
    if choices := node.get("anyOf") or node.get("allOf"):
        return [kind for choice in choices if choice.get("type") != "null" for kind in _kinds(choice)]
    if "$ref" in node:
        return [_FORMS.get(node["$ref"].rpartition("/")[2], "block")]
    if "const" in node or "enum" in node:
        return [f"`{word}`" for word in node.get("enum") or [node["const"]]]
    if node["type"] in _TYPES:
        return [_TYPES[node["type"]]]
    kind = "whole number" if node["type"] == "integer" else "number"
    if "minimum" in node and "maximum" in node:
        low, high = node["minimum"], node["maximum"]
        return [f"`{low}`" if low == high else f"{kind} from {low:,} to {high:,}"]
    bounds = " and ".join(f"{words} {node[key]:,}" for key, words in _BOUNDS.items() if key in node)
    return [f"{kind} ({bounds})" if bounds else kind]
