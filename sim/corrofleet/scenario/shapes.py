"""Walking the JSON Schema of a scenario: the forms that each value may take, and the keys under it."""

from collections.abc import Iterator
from functools import cache

from corrofleet.scenario.json_schema import Node, json_schema

TIMES = ("Duration", "Period")


@cache
def root() -> Node:
    return json_schema()


def forms(node: Node, name: str = "") -> list[Node]:
    """Its alternatives, with references followed and null left out. Each has the `name` of its definition."""
    if "$ref" in node:
        own = node["$ref"].rpartition("/")[2]
        return forms(root()["definitions"][own], own)
    if choices := node.get("anyOf") or node.get("allOf"):
        return [form for choice in choices for form in forms(choice, name)]
    return [] if node.get("type") == "null" else [node | {"name": name}]


def keys_under(node: Node, above: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Node]]:
    """The path of every fixed key at any depth, with its node. A key of several forms comes once for each."""
    for form in forms(node):
        for key, own in form.get("properties", {}).items():
            yield (*above, key), own
            yield from keys_under(own, (*above, key))
