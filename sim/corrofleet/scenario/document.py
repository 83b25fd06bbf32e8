"""YAML as plain data that remembers which line each key came from."""

import copy
import datetime
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from corrofleet.errors import InputError, quote, reworded, within

MOST_BYTES = 2_000_000
MOST_VALUES = 200_000
MOST_DEPTH = 30
Keys = tuple[str | int, ...]
_TAG = "tag:yaml.org,2002:"


@dataclass(frozen=True)
class Document:
    name: str
    data: Any
    lines: Mapping[Keys, int] = field(default_factory=dict)
    folder: Path = Path()
    changes: Mapping[Keys, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    table_notes: tuple[str, ...] = ()
    file: str | None = None

    def place(self, keys: Keys) -> str:
        """Where a key stands, as an error message begins."""
        dotted = ".".join(map(str, keys))
        if self._was_set(keys):
            return f"{self.name}, --set {dotted}"
        line = self._line(keys)
        return self.name + (f", line {line}" if line else "") + (f", {dotted}" if keys else "")

    def _line(self, keys: Keys) -> int | None:
        """Of the key, or of the nearest block around it that is written."""
        return next((self.lines[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in self.lines), None)

    def _was_set(self, keys: Keys) -> bool:
        return any(keys[: len(changed)] == changed or self._added(keys, changed) for changed in self.changes)

    def _added(self, keys: Keys, changed: Keys) -> bool:
        return changed[: len(keys)] == keys and keys not in self.lines

    def error(self, keys: Keys, message: str) -> InputError:
        line, dotted = None if self._was_set(keys) else self._line(keys), ".".join(map(str, keys))
        return InputError(f"{self.place(keys)}: {message}", file=self.file, line=line, key=dotted or None)

    @contextmanager
    def blame(self, keys: Keys) -> Iterator[None]:
        """Put this key's place before any error from reading what it names."""
        try:
            yield
        except InputError as error:
            outer = self.error(keys, str(error))
            raise reworded(error if error.file else outer, str(outer)) from None

    def changed(self, changes: Mapping[str, Any]) -> "Document":
        """A copy with values set by dotted key. None removes the key."""
        data, made = copy.deepcopy(self.data), dict(self.changes)
        for dotted, value in changes.items():
            with within(file=self.file, key=dotted):
                made[_set(data, dotted, copy.deepcopy(value))] = value
        return replace(self, data=data, changes=made)


def _set(data: Any, dotted: str, value: Any) -> Keys:
    words, keys = dotted.strip().split("."), []
    while True:
        key, words = _next_key(data, words, dotted)
        keys.append(key)
        if not words:
            break
        data = data.setdefault(key, {}) if isinstance(data, dict) else data[key]
    if value is not None:
        data[key] = value
    elif isinstance(data, list) or key in data:
        del data[key]
    else:
        raise InputError(f"--set {dotted}: there is no such key to remove; give a value after =")
    return tuple(keys)


def _next_key(data: Any, words: list[str], dotted: str) -> tuple[Any, list[str]]:
    if isinstance(data, list):
        if not words[0].isdecimal() or int(words[0]) >= len(data):
            raise InputError(f"--set {dotted}: {quote(words[0])} must be a number from 0 to {len(data) - 1}")
        return int(words[0]), words[1:]
    if not isinstance(data, dict):
        raise InputError(
            f"--set {dotted}: the value above {quote(words[0])} is {quote(data)}, which has no keys; "
            "set that value whole"
        )
    # A name may itself hold a dot, so the longest key that exists wins.
    length = next((n for n in range(len(words), 1, -1) if ".".join(words[:n]) in data), 1)
    return ".".join(words[:length]), words[length:]


def parse(text: str, name: str, folder: Path = Path()) -> Document:
    yaml = YAML(typ="safe", pure=True)
    reader = _Reader(name, yaml)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an anchor used twice is legal YAML
            root = yaml.compose(_plain_spaces(text))
        data = None if root is None else reader.read(root, ())
    except MarkedYAMLError as error:
        raise InputError(
            _syntax_message(name, error), line=(error.problem_mark or error.context_mark).line + 1
        ) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(
            f"{name}, line {line}: holds a control character; is this a text file?", line=line
        ) from None
    except (YAMLError, AssertionError) as error:
        raise InputError(f"{name}: not valid YAML: {error}") from None
    except RecursionError:
        raise InputError(f"{name}: nested deeper than the limit of {MOST_DEPTH} levels") from None
    return Document(name, data, {(): 1} | reader.lines, folder)


def parse_value(text: str, name: str) -> Any:
    return parse(text, name).data


def _plain_spaces(text: str) -> str:
    """Undo what pasting from a web page or a spreadsheet does to white space."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").split("\n")
    return "\n".join(line.rstrip(" \t").replace(":\t", ": ").replace("\t#", " #") for line in lines)


def _syntax_message(name: str, error: MarkedYAMLError) -> str:
    mark = error.problem_mark or error.context_mark
    problem = str(error.problem)
    if "\\t" in problem:
        problem = "a tab; indent with spaces"
    elif error.context_mark and error.context_mark.line != mark.line:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    return f"{name}, line {mark.line + 1}: not valid YAML: {problem}"


class _Reader:
    """Expands aliases itself, so that it can stop a file that grows without bound."""

    def __init__(self, name: str, yaml: YAML) -> None:
        self.name = name
        self.yaml = yaml
        self.lines: dict[Keys, int] = {}
        self.values = 0

    def read(self, node: Node, keys: Keys) -> Any:
        self._count(node, len(keys))
        if node.tag is None or not str(node.tag).startswith(_TAG) or "python" in str(node.tag):
            raise self._error(node, f"the YAML tag {quote(str(node.tag))} is not supported; remove it")
        if isinstance(node, MappingNode):
            pairs = self._pairs(node, keys, len(keys))
            self.lines |= {(*keys, key): line for key, (line, _) in pairs.items()}
            return {key: self.read(value, (*keys, key)) for key, (_, value) in pairs.items()}
        if isinstance(node, SequenceNode):
            self.lines |= {(*keys, n): item.start_mark.line + 1 for n, item in enumerate(node.value)}
            return [self.read(item, (*keys, n)) for n, item in enumerate(node.value)]
        return self._scalar(node)

    def _scalar(self, node: Node) -> Any:
        if str(node.tag).removeprefix(_TAG) not in ("int", "float", "bool", "null", "timestamp"):
            return node.value
        try:
            value = self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError):
            return node.value
        return value.isoformat() if isinstance(value, datetime.date) else value

    def _pairs(self, node: Node, keys: Keys, depth: int) -> dict[str, tuple[int, Node]]:
        self._count(node, depth)
        if not isinstance(node, MappingNode):
            raise self._error(node, "<< must name a block of keys")
        own: dict[str, tuple[int, Node]] = {}
        merged: dict[str, tuple[int, Node]] = {}
        for key, value in node.value:
            self._count(key, depth)
            if not isinstance(key, ScalarNode):
                raise self._error(key, "a key must be plain text")
            if key.tag == _TAG + "merge":
                for source in value.value if isinstance(value, SequenceNode) else [value]:
                    merged = self._pairs(source, keys, depth + 1) | merged
            elif (word := key.value.strip()) in own:
                dotted = ".".join(map(str, (*keys, word)))
                raise self._error(key, f"duplicate key {dotted}, first on line {own[word][0]}; keep one")
            else:
                own[word] = (key.start_mark.line + 1, value)
        return merged | own

    def _count(self, node: Node, depth: int) -> None:
        self.values += 1
        if self.values > MOST_VALUES:
            raise self._error(node, f"with aliases expanded, over the limit of {MOST_VALUES:,} values")
        if depth > MOST_DEPTH:
            raise self._error(node, f"nested deeper than the limit of {MOST_DEPTH} levels")

    def _error(self, node: Node, message: str) -> InputError:
        return InputError(
            f"{self.name}, line {node.start_mark.line + 1}: {message}", line=node.start_mark.line + 1
        )
