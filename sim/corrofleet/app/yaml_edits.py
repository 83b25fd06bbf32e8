"""Changing keys in a scenario's text, and leaving its comments and its other lines as they are."""

import io
import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from corrofleet.scenario.document import Keys, plain_spaces

_LONGEST_FLOW = 100  # characters in a block that is written on one line
_NOT_TEXT = ("", "~", "null", "Null", "NULL", "<<")


class Renamed(NamedTuple):
    """As the value of an edit, it gives the key another name."""

    name: str


Edit = tuple[Keys, Any]  # None removes the key


class _AsSpelt(VersionedResolver):
    """Every value is held as its text, so that a name such as 01 or 1.10 is written back as it was."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        if kind is ScalarNode and value != "<<":
            return self.DEFAULT_SCALAR_TAG
        return super().resolve(kind, value, implicit)


def edited(text: str, edits: Iterable[Edit]) -> str:
    """
    >>> print(edited("# Why\\nhorizon: 5 y   # short\\n", [(("horizon",), "8 y"), (("retires",), True)]), end="")
    # Why
    horizon: 8 y   # short
    retires: true
    """
    lines, remarks = _without_remarks(text)
    yaml, written = _yaml(lines), io.StringIO()
    tree = yaml.load("\n".join(lines) + "\n") or CommentedMap()
    for keys, value in edits:
        _apply(tree, keys, value)
    yaml.dump(tree, written)
    return "\n".join(_merged(lines, remarks, written.getvalue().splitlines())) + "\n"


def _without_remarks(text: str) -> tuple[list[str], list[list[str]]]:
    """The lines of keys; and the comments and blank lines above each, and after the last.

    The library ties such a comment to the key before it, so it would go wherever that key went.
    """
    lines, remarks = [], [list[str]()]
    for line in plain_spaces(text).rstrip("\n").split("\n") if text.strip() else ():
        if line.strip()[:1] in ("", "#") or line == "---":
            remarks[-1].append(line)
        else:
            lines.append(line)
            remarks.append([])
    return lines, remarks


def _yaml(lines: list[str]) -> YAML:
    yaml = YAML(pure=True)
    yaml.Resolver, yaml.preserve_quotes, yaml.width = _AsSpelt, True, 100_000
    indents = [len(line) - len(line.lstrip()) for line in lines]
    step = next((indent for indent in indents if indent), 2)
    dash = next(
        (indents[n] - indents[n - 1] for n in range(1, len(lines)) if lines[n].lstrip().startswith("- ")),
        step,
    )
    yaml.indent(mapping=max(step, 2), sequence=max(dash, 0) + 2, offset=max(dash, 0))
    return yaml


def _merged(old: list[str], remarks: list[list[str]], new: list[str]) -> list[str]:
    def gist(line: str) -> str:
        return re.sub(r"(?<=\S) +", " ", line)

    found: list[str] = []
    changes = SequenceMatcher(None, list(map(gist, old)), list(map(gist, new)), autojunk=False).get_opcodes()
    for change, first, last, new_first, new_last in changes:
        lines = old[first:last] if change == "equal" else new[new_first:new_last]
        for above, line in zip_longest(remarks[first:last], lines):
            found += [*(above or ()), *([] if line is None else [line])]
    return found + remarks[-1]


def _apply(tree: CommentedMap, keys: Keys, value: Any) -> None:
    block, (*above, last) = tree, keys
    for depth, key in enumerate(above):
        inner = block[key] if isinstance(block, list) else block.get(key)
        if not isinstance(inner, list if isinstance(keys[depth + 1], int) else dict):
            if value is not None:
                for word in reversed(keys[depth + 1 :]):
                    value = {word: value}
                block[key] = _node(value, depth)
            return
        if inner.anchor.value or getattr(inner, "merge", None) or _is_merged_in(block, key):  # type: ignore[union-attr]
            block[key] = inner = _own_copy(inner)
        block = inner
    if isinstance(value, Renamed):
        block.insert(list(block).index(last), _scalar(value.name), block[last])
        if last in block.ca.items:
            block.ca.items[value.name] = block.ca.items[last]
        del block[last]
    elif value is None:
        if isinstance(block, list) or last in block:
            del block[last]
    elif isinstance(block, list) and last == len(block):
        block.append(_node(value, len(above)))
    else:
        block[_scalar(last) if isinstance(last, str) else last] = _node(value, len(above))
    if not block:
        block.fa.set_flow_style()
        block.ca.comment = None


def _is_merged_in(block: Any, key: Any) -> bool:
    return isinstance(block, CommentedMap) and key not in dict(block.non_merged_items())


def _own_copy(node: Any) -> Any:
    """Other places may share a block through an anchor, and they must keep what they have."""
    if not isinstance(node, dict | list):
        return node
    copied: Any = (
        CommentedMap({key: _own_copy(own) for key, own in node.items()})
        if isinstance(node, dict)
        else CommentedSeq(map(_own_copy, node))
    )
    if node.fa.flow_style():  # type: ignore[union-attr]
        copied.fa.set_flow_style()
    copied.ca.items.update(node.ca.items)  # type: ignore[union-attr]
    return copied


def _node(value: Any, depth: int) -> Any:
    """A section has a line for each entry. Anything in one goes on a single line, if it is short."""
    if isinstance(value, dict):
        node: Any = CommentedMap({_scalar(key): _node(own, depth + 1) for key, own in value.items()})
    elif isinstance(value, list | tuple):
        node = CommentedSeq(_node(own, depth + 1) for own in value)
    else:
        return _scalar(value)
    if not value or (depth > 0 and len(repr(value).replace("'", "")) <= _LONGEST_FLOW):
        node.fa.set_flow_style()
    return node


def _scalar(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return (
        DoubleQuotedScalarString(text)
        if text in _NOT_TEXT and value is not None
        else "null"
        if value is None
        else text
    )
