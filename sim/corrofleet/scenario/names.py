"""Where a scenario holds text, so that a name such as 01 or 1.10 is not first read as a number."""

import re
from collections.abc import Iterator
from functools import cache, partial
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from corrofleet.errors import within
from corrofleet.scenario.document import Keys, parse_value
from corrofleet.scenario.spec import Scenario


def parse_setting(dotted: str, text: str) -> Any:
    """The value that --set gives a key."""
    with within(key=dotted):
        return parse_value(text, f"--set {dotted}", partial(setting_holds_text, dotted))


def holds_text(keys: Keys) -> bool:
    """Whether the value under these keys is a name or other text.

    >>> holds_text(("assets", "737", "environment")), holds_text(("assets", "737", "usage", "environment"))
    (True, False)
    """
    if keys[:1] == ("variants",):
        return len(keys) > 2 and setting_holds_text(str(keys[2]), keys[3:])
    if keys[:2] == ("past", "changes"):
        return len(keys) > 2 and setting_holds_text(str(keys[2]), keys[3:])
    return bool(_pattern("", "[^.]+").fullmatch(".".join(str(key).replace(".", "_") for key in keys)))


def setting_holds_text(dotted: str, keys: Keys) -> bool:
    """The same, within the value given for a dotted key, whose names may hold dots themselves."""
    path = ".".join(map(str, (dotted.strip(), *keys)))
    return bool(_pattern(r"(?:variants\..{1,200}\.|past\.changes\.)?", ".{1,200}").fullmatch(path))


@cache
def _pattern(before: str, name: str) -> re.Pattern[str]:
    paths = {r"\.".join(path).replace("*", name) for path in _text_paths(Scenario, ())}
    return re.compile(f"{before}(?:{'|'.join(sorted(paths))})")


def _text_paths(kind: Any, path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """From the models, so that a new key needs no entry here. A star stands for any name."""
    origin, inner = get_origin(kind), get_args(kind)
    if kind is str:
        yield path
    elif origin is dict:
        yield from _text_paths(inner[1], (*path, "*"))
    elif origin is list:
        yield from _text_paths(inner[0], (*path, r"\d+"))
        if inner[0] is str or get_args(inner[0])[:1] == (str,):  # one name may stand for a list of them
            yield path
    elif origin and origin is not Literal:
        for form in inner[:1] if origin is Annotated else inner:
            yield from _text_paths(form, path)
    elif isinstance(kind, type) and issubclass(kind, BaseModel):
        for key, field in kind.model_fields.items():
            yield from _text_paths(field.annotation, (*path, field.alias or key))
