"""Pydantic's complaints as messages that name the line, the key and the mend."""

from typing import Any

from pydantic import ValidationError

from corrofleet.errors import InputError, quote, reworded, suggest
from corrofleet.scenario.document import Document, Keys
from corrofleet.schema import KeyProblem, branch

_MOST_REPORTED = 10


def explain(document: Document, error: ValidationError) -> InputError:
    faults = [_explain(document, problem) for problem in error.errors(include_url=False)[:_MOST_REPORTED]]
    lines = list(map(str, faults))
    if (more := error.error_count() - _MOST_REPORTED) > 0:
        lines.append(f"and {more} more")
    return reworded(faults[0], "\n".join(lines))


def _explain(document: Document, problem: Any) -> InputError:
    keys, context = _keys(document.data, problem["loc"]), problem.get("ctx", {})
    kind, value = problem["type"], problem["input"]
    if kind == "value_error":
        cause = context["error"]
        keys, message = (*keys, cause.key) if isinstance(cause, KeyProblem) else keys, str(cause)
    elif kind == "missing":
        message = "missing; add this key"
    elif kind.startswith("union_tag"):
        keys = (*keys, context["discriminator"].strip("'"))
        message = "missing; add this key"
        if "tag" in context:
            message = f"unknown {keys[-1]} {quote(context['tag'])}; "
            message += suggest(context["tag"], _choices(context["expected_tags"]))
    elif value is None:
        message = "has no value; give one or remove the key"
    elif kind == "form":
        message = f"{problem['msg']}, got {quote(value)}"
    elif kind == "literal_error":
        message = f"{quote(value)} is not allowed; {suggest(value, _choices(context['expected']))}"
    elif kind in ("dict_type", "model_type", "model_attributes_type"):
        message = f"expected a block of `key: value` pairs, got {quote(value)}"
    elif kind == "too_short":
        message = "is empty; give at least one entry"
    elif kind == "int_parsing" and "," in value:
        message = f"{quote(value)} holds a comma; write digits only, like 1250"
    elif kind == "float_parsing":
        message = f"{quote(value)} is not a number; write digits and a decimal point only, like 1250.5"
    else:
        message = f"{problem['msg'].replace('Input should', 'must')}, got {quote(value)}"
    doubts = (doubt for place, doubt in document.commas.items() if place[: len(keys)] == keys[: len(place)])
    return document.error(keys, f"{message} ({doubt})" if (doubt := next(doubts, None)) else message)


def _choices(listed: str) -> list[str]:
    return [word.strip("' ") for word in listed.replace(" or ", ",").split(",")]


def _keys(data: Any, location: Keys) -> Keys:
    """Pydantic's path to a value, without the steps that only name one form of it."""
    keys = []
    for key in location:
        tags = (data.get("type"), data.get("distribution")) if isinstance(data, dict) else ()
        if str(key).startswith(branch("")) or key == "[key]" or (key in tags and key not in data):
            continue
        keys.append(key)
        data = data[int(key)] if isinstance(data, list) else data.get(key) if isinstance(data, dict) else None
    return tuple(keys)
