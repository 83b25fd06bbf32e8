"""From YAML text to a tree of nodes, giving up as soon as a limit is passed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError

from corrofleet.errors import InputError, quote

MOST_VALUES = 200_000
MOST_DEPTH = 30
TOO_DEEP = f"nested deeper than the limit of {MOST_DEPTH} levels"
TOO_MANY = f"over the limit of {MOST_VALUES:,} values"
_SHORT = 10_000  # characters
_FEW_BRACKETS = 200
# Rare forms that libyaml, which follows YAML 1.1, refuses or reads in another way.
_READ_OTHERWISE = re.compile(
    r"""^% | [\x85\u2028\u2029\ufeff\t] | \\u[dD]  # directives, odd white space and surrogates
    | (?<![^\s\[{,])[:?] | :[,?\[\]{}]  # empty and explicit keys, and empty values
    | (?<![^\s\[{,]) (?: ! | [&*][-\w]*+[^\s,\]}] )  # tags, and anchors with odd names
    | [|>][-+\d]*+\#  # a comment hard against the start of a block of text
    """,
    re.MULTILINE | re.VERBOSE | re.ASCII,
)


@dataclass(slots=True)
class Node:
    kind: str  # Scalar, Sequence or Mapping
    value: Any  # the text, or the nodes within: in a mapping, keys and values by turns
    tag: str | None
    bare: bool  # a scalar with no quotes or tag; a sequence or mapping in brackets
    line: int
    start: int


class Tree:
    """`root` is None for an empty text. `keys` holds every key that is written, at any depth."""

    def __init__(self, name: str, events: Iterator[Any]) -> None:
        self.name, self._events = name, events
        self.root: Node | None = None
        self.keys: set[str] = set()
        self._anchors: dict[str, Node] = {}
        self._count = 0
        for event in events:
            if type(event).__name__ == "DocumentStartEvent":
                self._document(event)

    def error(self, line: int, message: str, key: str | None = None) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}", line=line, key=key)

    def _document(self, event: Any) -> None:
        if self.root:
            cause = f"expected a single document in the stream from line {self.root.line}"
            raise self.error(_line(event), f"not valid YAML: but found another document ({cause})")
        self.root = self._node(next(self._events), 0)

    def _node(self, event: Any, depth: int) -> Node:
        kind, line = type(event).__name__.removesuffix("Event").removesuffix("Start"), _line(event)
        self._count += 1
        if self._count > MOST_VALUES:
            raise self.error(line, TOO_MANY)
        if depth > 2 * MOST_DEPTH:  # a merge is written up to two levels deep, and counts as one
            raise self.error(line, TOO_DEEP)
        if kind == "Alias":
            if event.anchor not in self._anchors:
                raise self.error(line, f"not valid YAML: found undefined alias {quote(event.anchor)}")
            return self._anchors[event.anchor]
        tag = None if event.tag in (None, "!") else str(event.tag)
        value, bare = (event.value, event.implicit[0]) if kind == "Scalar" else ([], event.flow_style)
        node = Node(kind, value, tag, bool(bare), line, event.start_mark.index)
        if event.anchor:
            self._anchors[event.anchor] = node
        if kind != "Scalar":
            self._fill(node, depth + 1)
        return node

    def _fill(self, node: Node, depth: int) -> None:
        while not type(event := next(self._events)).__name__.endswith("EndEvent"):
            node.value.append(self._node(event, depth))
        if node.kind == "Mapping":
            self.keys.update(key.value for key in node.value[::2] if key.kind == "Scalar")


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def compose(text: str, name: str, yaml: YAML) -> Tree:
    """ruamel.yaml has the last word on syntax, but libyaml reads a long text many times as fast."""
    is_slow = len(text) > _SHORT or text.count("[") + text.count("{") > _FEW_BRACKETS
    return (_by_libyaml(text, name) if is_slow else None) or Tree(name, yaml.parse(text))


def _by_libyaml(text: str, name: str) -> Tree | None:
    """None where ruamel.yaml might find otherwise. The limits have then been tried, at least."""
    import yaml

    if not yaml.__with_libyaml__:
        return None
    try:
        tree = Tree(name, yaml.parse(text, yaml.CBaseLoader))
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # it looks ahead, and so meets its own limit first
            line = error.problem_mark.line + 1
            raise InputError(f"{name}, line {line}: {TOO_DEEP}", line=line) from None
        if len(text) > _SHORT and not _READ_OTHERWISE.search(text):
            raise MarkedYAMLError(
                error.context, error.context_mark, error.problem, error.problem_mark
            ) from None
        return None
    except (yaml.YAMLError, UnicodeError):  # a character that is not allowed, which ruamel.yaml finds at once
        return None
    return None if _READ_OTHERWISE.search(text) else tree
