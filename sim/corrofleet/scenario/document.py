"""YAML as plain data that remembers which line each key came from."""

import copy
import datetime
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.error import FileMark, MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.reader import ReaderError

from corrofleet.errors import InputError, quote, reworded, within
from corrofleet.scenario.nodes import MOST_DEPTH, MOST_VALUES, TOO_DEEP, TOO_MANY, Node, Tree, compose

MOST_BYTES = 2_000_000
_NO_COMMAS = "use a point for decimals and no thousands separator"
Keys = tuple[str | int, ...]
IsText = Callable[[Keys], bool]
_MOST_CHARACTERS = 4 * MOST_BYTES
_LONGEST_NUMBER = 1000  # Python will not print an integer that is much longer
_TAG = "tag:yaml.org,2002:"
_CONSTRUCTED = ("int", "float", "bool", "null", "timestamp")
_NOT_OF_ITS_KIND = (ValueError, LookupError, OverflowError, YAMLError)
_NOWHERE = FileMark("", 0, 0, 0)
_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
_THOUSANDS, _ROUND_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}"), re.compile(r"0\d\d(?!\d)")


class Cell(NamedTuple):
    """Where a table gave a key."""

    file: str
    row: int
    column: str | None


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
    commas: Mapping[Keys, str] = field(default_factory=dict)  # lists in which a comma may split a number
    original: Any = None  # the data before any changes, if there have been some
    cells: Mapping[Keys, Cell] = field(default_factory=dict)  # these two: from a parts list
    columns: tuple[dict[str, Any], ...] = ()

    def place(self, keys: Keys) -> str:
        """Where a key stands, as an error message begins."""
        dotted = ".".join(map(str, keys))
        if self._was_set(keys):
            return f"{self.name}, --set {dotted}"
        if cell := self._cell(keys):
            return f"{cell.file}, row {cell.row}, " + (f"column {cell.column}" if cell.column else dotted)
        line = self._line(keys)
        return self.name + (f", line {line}" if line else "") + (f", {dotted}" if keys else "")

    def _cell(self, keys: Keys) -> Cell | None:
        around = (self.cells[keys[:n]] for n in range(len(keys), 0, -1) if keys[:n] in self.cells)
        return None if self._was_set(keys) else next(around, None)

    def _line(self, keys: Keys) -> int | None:
        """Of the key, or of the nearest block around it that is written."""
        return next((self.lines[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in self.lines), None)

    def _was_set(self, keys: Keys) -> bool:
        return any(keys[: len(changed)] == changed or self._added(keys, changed) for changed in self.changes)

    def _added(self, keys: Keys, changed: Keys) -> bool:
        return changed[: len(keys)] == keys and keys not in self.lines and keys not in self.cells

    def error(self, keys: Keys, message: str) -> InputError:
        if cell := self._cell(keys):
            return InputError(
                f"{self.place(keys)}: {message}", file=cell.file, line=cell.row, key=cell.column
            )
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
        return replace(self, data=data, changes=made, original=self.original or self.data)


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


def parse(text: str, name: str, folder: Path = Path(), is_text: IsText | None = None) -> Document:
    """`is_text` says which keys hold text, to be kept as it is spelled."""
    yaml = YAML(typ="safe", pure=True)
    reader = _Reader(_tree(plain_spaces(text), name, yaml), yaml, is_text)
    with warnings.catch_warnings(action="ignore"):  # that YAML 1.1 wants a dot in 1e3
        data = reader.read(reader.tree.root, ()) if reader.tree.root else None
    document = Document(name, data, {(): 1} | reader.lines, folder, commas=reader.commas)
    notes = [f"{document.place(keys)}: {doubt}." for keys, doubt in islice(reader.commas.items(), 10)]
    return replace(document, notes=tuple(notes))


def parse_value(text: str, name: str, is_text: IsText | None = None) -> Any:
    return parse(text, name, is_text=is_text).data


def _tree(text: str, name: str, yaml: YAML) -> Tree:
    try:
        return compose(text, name, yaml)
    except InputError:
        raise
    except MarkedYAMLError as error:
        raise _syntax_error(name, error) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        message = f"{name}, line {line}: holds a control character; is this a text file?"
        raise InputError(message, line=line) from None
    except OverflowError:
        raise InputError(
            f"{name}: not valid YAML: a \\U escape names no character; use single quotes"
        ) from None
    except (YAMLError, AssertionError, ValueError) as error:
        raise InputError(f"{name}: not valid YAML: {error}") from None


def plain_spaces(text: str) -> str:
    """Undo what pasting from a web page or a spreadsheet does to white space."""
    lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").split("\n")
    return "\n".join(line.rstrip(" \t").replace(":\t", ": ").replace("\t#", " #") for line in lines)


def _syntax_error(name: str, error: MarkedYAMLError) -> InputError:
    mark = error.problem_mark or error.context_mark
    problem = str(error.problem)
    if "\\t" in problem:
        problem = "a tab; indent with spaces"
    elif error.context_mark and error.context_mark.line != mark.line:
        problem += f" ({error.context} from line {error.context_mark.line + 1})"
    return InputError(f"{name}, line {mark.line + 1}: not valid YAML: {problem}", line=mark.line + 1)


class _Reader:
    """Expands aliases itself, so that it can stop a file that grows without bound."""

    def __init__(self, tree: Tree, yaml: YAML, is_text: IsText | None) -> None:
        self.tree, self.yaml, self.is_text = tree, yaml, is_text
        self.lines: dict[Keys, int] = {}
        self.commas: dict[Keys, str] = {}
        self.values = self.characters = 0
        self._bare: dict[str, Any] = {}
        self._patterns = yaml.resolver.versioned_resolver  # by first character

    def read(self, node: Node, keys: Keys) -> Any:
        self._count(node, len(keys))
        if node.tag and (not node.tag.startswith(_TAG) or "python" in node.tag):
            raise self._error(node, f"the YAML tag {quote(node.tag)} is not supported; remove it", keys)
        if node.kind == "Mapping":
            pairs = self._pairs(node, keys, len(keys))
            self.lines |= {(*keys, key): line for key, (line, _) in pairs.items()}
            return {key: self.read(value, (*keys, key)) for key, (_, value) in pairs.items()}
        if node.kind == "Sequence":
            self._check_list(node, keys)
            self.lines |= {(*keys, n): item.line for n, item in enumerate(node.value)}
            return [self.read(item, (*keys, n)) for n, item in enumerate(node.value)]
        if node.tag:
            return self._tagged(node, node.tag, keys)
        return self._plain(node.value, keys) if node.bare else node.value

    def _plain(self, text: str, keys: Keys) -> Any:
        if len(text) > _LONGEST_NUMBER:
            return text
        if text not in self._bare:
            self._bare[text] = self._resolve(text)
        value = self._bare[text]
        if value is None or str(value) == text or not (self.is_text and self.is_text(keys)):
            return value
        # 01 has always found the key 1, and still does unless there is a key 01.
        is_respelled = text not in self.tree.keys and str(value) in self.tree.keys
        return value if is_respelled and keys and isinstance(keys[-1], str) else text

    def _resolve(self, text: str) -> Any:
        if _DECIMAL.fullmatch(text):  # by far the commonest, and ruamel.yaml is slow about it
            return float(text) if "." in text else int(text)
        for tag, pattern in self._patterns.get(text[:1], ()):
            if pattern.match(text):
                with suppress(*_NOT_OF_ITS_KIND):
                    return self._construct(text, tag)
        return text

    def _tagged(self, node: Node, tag: str, keys: Keys) -> Any:
        with suppress(*_NOT_OF_ITS_KIND):
            if len(node.value) <= _LONGEST_NUMBER or tag.removeprefix(_TAG) not in _CONSTRUCTED:
                return self._construct(node.value, tag)
        if node.value and self.is_text and self.is_text(keys):
            return node.value
        cause = f"{quote(node.value)} does not suit the tag !!{tag.removeprefix(_TAG)}"
        raise self._error(node, f"{cause}; correct the value or remove the tag", keys)

    def _construct(self, text: str, tag: str) -> Any:
        if tag.removeprefix(_TAG) not in _CONSTRUCTED:
            return text
        constructor = self.yaml.constructor
        value = constructor.yaml_constructors[tag](constructor, ScalarNode(tag, text, _NOWHERE, _NOWHERE))
        return value.isoformat() if isinstance(value, datetime.date) else value

    def _pairs(self, node: Node, keys: Keys, depth: int) -> dict[str, tuple[int, Node]]:
        self._count(node, depth)
        if node.kind != "Mapping":
            raise self._error(node, "<< must name a block of keys", keys)
        self._check_mapping(node, keys)
        own: dict[str, tuple[int, Node]] = {}
        merged: list[dict[str, tuple[int, Node]]] = []
        for key, value in zip(node.value[::2], node.value[1::2], strict=True):
            self._count(key, depth)
            if key.kind != "Scalar":
                raise self._error(key, "a key must be plain text", keys)
            if key.tag == _TAG + "merge" or (key.bare and key.value == "<<"):
                sources = value.value if value.kind == "Sequence" else [value]
                merged += [self._pairs(source, keys, depth + 1) for source in sources]
            elif (word := key.value.strip()) in own:
                dotted = ".".join(map(str, (*keys, word)))
                message = f"duplicate key {dotted}, first on line {own[word][0]}; keep one"
                raise self._error(key, message, (*keys, word))
            else:
                own[word] = (key.line, value)
        return {key: pair for source in (*reversed(merged), own) for key, pair in source.items()}

    def _check_mapping(self, node: Node, keys: Keys) -> None:
        """In braces, `cost: 1,000` is a cost of 1 and then a key 000 with no value."""
        items = node.value if node.bare else []
        for key, value, after, its_value in zip(*(items[n::2] for n in range(4)), strict=False):
            if its_value.value == "" and its_value.bare and _digits_meet(value, after):
                raise self._error(value, _comma(value, after), (*keys, str(key.value)))

    def _check_list(self, node: Node, keys: Keys) -> None:
        """In brackets, 1,000 is surely one number. 1,5 is in doubt if the list has spaces after other commas."""
        if not node.bare or (self.is_text and self.is_text((*keys, 0))):
            return
        tight = [(a, b) for a, b in pairwise(node.value) if _digits_meet(a, b) and _touch(a, b)]
        for left, right in tight:
            if _ROUND_THOUSANDS.match(right.value) and _THOUSANDS.fullmatch(left.value):
                raise self._error(left, _comma(left, right), keys)
        split = next(((a, b) for a, b in tight if "." not in a.value), None)
        if split and len(tight) < len(node.value) - 1:
            self.commas[keys] = _comma(*split)

    def _count(self, node: Node, depth: int) -> None:
        self.values += 1
        self.characters += len(node.value) if node.kind == "Scalar" else 0
        if self.values > MOST_VALUES:
            raise self._error(node, f"with aliases expanded, {TOO_MANY}")
        if self.characters > _MOST_CHARACTERS:
            raise self._error(
                node, f"with aliases expanded, over the limit of {_MOST_CHARACTERS:,} characters"
            )
        if depth > MOST_DEPTH:
            raise self._error(node, TOO_DEEP)

    def _error(self, node: Node, message: str, keys: Keys = ()) -> InputError:
        return self.tree.error(node.line, message, ".".join(map(str, keys)) or None)


def _digits_meet(left: Node, right: Node) -> bool:
    is_plain = left.kind == right.kind == "Scalar" and left.bare and right.bare
    return is_plain and left.value[-1:].isdecimal() and right.value[:1].isdecimal()


def _touch(left: Node, right: Node) -> bool:
    return right.start == left.start + len(left.value) + 1


def _comma(left: Node, right: Node) -> str:
    return f"the comma in {quote(f'{left.value},{right.value}')} splits it in two; {_NO_COMMAS}"
