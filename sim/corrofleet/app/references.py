"""Where a scenario uses the names of its environments, components and the rest."""

import re
from collections.abc import Iterator
from typing import Any

from corrofleet.app.yaml_edits import Edit, Renamed
from corrofleet.scenario.document import Keys

SECTIONS = ("environments", "assets", "components", "policies", "checks", "crews", "variants")
_DOTTED = ("variants", "past")  # these hold dotted keys
_VALUES = {
    "environments": "environment home where relative_to",
    "components": "inspect replace component",
    "checks": "includes",
    "crews": "crew",
    "policies": "policy",
}
_KEYS = {
    "environments": "inspect_every every replace_after wash_every",
    "components": "components needed stock failures_per_year",
    "assets": "assets availability readiness",
    "checks": "checks",
    "crews": "crews",
}


def _section(uses: dict[str, str], keys: Keys) -> str | None:
    last = str(keys[-1]).rpartition(".")[2] if keys and keys[0] in _DOTTED else keys and keys[-1]
    return next((section for section, own in uses.items() if len(keys) > 1 and last in own.split()), None)


def named_by_value(keys: Keys) -> str | None:
    """The section whose names the value under these keys is one of."""
    is_table = keys[0] in ("register", "records") or "weather" in keys or "table" in keys
    return (
        None
        if (is_table and keys != ("records", "component")) or keys[:-1] == ("components",)
        else _section(_VALUES, keys)
    )


def named_by_keys(keys: Keys) -> str | None:
    """The section whose names the block under these keys has as its own keys."""
    return _section(_KEYS, keys)


def renaming(data: dict[str, Any], section: str, old: str, new: str) -> list[Edit]:
    """A key is renamed after all that lies under it."""
    blocks = "|".join([section, *_KEYS.get(section, "").split()])
    dotted = re.compile(rf"((?:^|\.)(?:{blocks})\.){re.escape(old)}(?=\.|$)")

    def edits(value: Any, keys: Keys) -> Iterator[Edit]:
        is_entry = len(keys) == 2 and keys[0] in SECTIONS  # its key is a name, whatever that name is
        if named_by_value(keys) == section and not isinstance(value, dict):
            names = list(map(str, value if isinstance(value, list) else [value]))
            if old in names:
                yield (
                    keys,
                    [new if name == old else name for name in names] if isinstance(value, list) else new,
                )
        elif isinstance(value, dict | list):
            for key, own in value.items() if isinstance(value, dict) else enumerate(value):
                yield from edits(own, (*keys, key))
                if key == old and (keys == (section,) or (named_by_keys(keys) == section and not is_entry)):
                    yield (*keys, key), Renamed(new)
                elif keys[0] in _DOTTED and dotted.search(str(key)):
                    yield (*keys, key), Renamed(dotted.sub(lambda found: found[1] + new, str(key)))

    return [edit for key, value in data.items() for edit in edits(value, (key,))]
