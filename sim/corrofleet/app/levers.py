"""The numbers in a scenario that a what-if can move."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from corrofleet.app.draft import value_at
from corrofleet.app.wording import label_of
from corrofleet.errors import InputError, quote
from corrofleet.scenario.document import Keys
from corrofleet.scenario.names import holds_text

_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\s*[^\d\s.,].*|)")
_SHARES = ("replace_at", "repair_at", "opportunistic_at")
_WHOLE = ("count", "stock", "sample", "required", "escalate_at")
_FIXED = (
    "format",
    "variants",
    "past",
    "register",
    "records",
    "uncertainty",
    "weather",
    "shift",
    "name",
    "start",
    "day",
    "needed",
    "rotate",
)
_SUBJECTS = ("environments", "components", "assets", "policies", "checks", "crews")
_REACH = 4  # a slider goes from this many times less to this many times more
_USUAL = (
    ("environments", "factor", 3),
    ("policies", "inspect_every", 1),
    ("policies", "replace_at", 1),
    ("assets", "downtime_cost", 1),
)


@dataclass(frozen=True)
class Lever:
    """Its slider runs from -1 to 1, with the scenario's own value at 0; or for a share, from 0 to 1."""

    keys: Keys
    number: float
    unit: str  # with any space before it

    @property
    def is_share(self) -> bool:
        return self.keys[-1] in _SHARES

    @property
    def label(self) -> str:
        if self.keys[0] not in _SUBJECTS:
            return ", ".join(map(label_of, self.keys))
        _, name, *rest = self.keys
        words = [str(key + 1) if isinstance(key, int) else key.replace("_", " ") for key in rest]
        return f"{name}: {', '.join(word for word in words if word not in (*_SUBJECTS, 'model'))}"

    @property
    def text(self) -> str:
        return f"{self.number:.12g}{self.unit}"

    def text_at(self, place: float) -> str:
        number = (
            place if self.is_share else float(f"{self.number * _REACH**place:.3g}") if place else self.number
        )
        return f"{max(round(number), 1) if self.keys[-1] in _WHOLE else number:.12g}{self.unit}"

    def place_of(self, text: str) -> float:
        number = float(found[1]) if (found := _AMOUNT.fullmatch(text)) else self.number
        if self.is_share or (found and found[2].strip() != self.unit.strip()):
            return number if self.is_share else 0.0
        return min(max(math.log(number / self.number, _REACH), -1), 1) if number * self.number > 0 else -1.0

    def value_of(self, text: str) -> Any:
        """As a scenario holds it. A bare number keeps the lever's unit."""
        if not (found := _AMOUNT.fullmatch(text.strip())):
            raise InputError(f"{quote(text)} is not a value like {self.text}")
        if found[2].strip() == "%" and not self.unit:
            return float(found[1]) / 100
        if unit := found[2] or self.unit:
            return found[1] + unit
        return int(number) if (number := float(found[1])).is_integer() else number


def levers_of(data: dict[str, Any], written: dict[str, Any]) -> dict[Keys, Lever]:
    """`data` is `written` with its defaults filled in. A value of zero cannot be scaled, and is left out."""
    return {lever.keys: lever for lever in _levers(data, written, ())}


def _levers(value: Any, written: Any, keys: Keys) -> Iterator[Lever]:
    """A number is changed where it was written, even if that is short for a whole block."""
    value = written if isinstance(written, str | int | float) else value
    if isinstance(value, dict | list):
        for key, own in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in _FIXED or (len(keys) == 1 and keys[0] in _SUBJECTS):
                yield from _levers(own, value_at(written, (key,)), (*keys, key))
    elif (found := _AMOUNT.fullmatch(str(value))) and float(found[1]) and not holds_text(keys):
        yield Lever(keys, float(found[1]), found[2])


def usual_levers(levers: dict[Keys, Lever]) -> list[Keys]:
    """The few to show at first."""
    found: list[Keys] = []
    for section, key, count in _USUAL:
        own = [keys for keys in levers if keys[0] == section and key in keys[2:]]
        found += sorted(own, key=lambda keys: -levers[keys].number * (section == "environments"))[:count]
    return found
