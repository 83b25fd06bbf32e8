"""Which part each row of the records is about."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import quote, suggest
from corrofleet.scenario.fleet import groups
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables import cells
from corrofleet.tables.contents import HEADING, WHICH
from corrofleet.tables.headings import parse, plain, squeeze
from corrofleet.tables.table import Table

PART = ["asset", "component", "position"]


class Fleet:
    """The names that records may use."""

    def __init__(self, scenario: ResolvedScenario, left_out: Collection[str] = ()) -> None:
        self.scenario, self.left_out = scenario, left_out
        self.types = {name: group.type for group in groups(scenario, rotated=False) for name in group.names}
        self.components = list(
            dict.fromkeys(name for kind in scenario.assets.values() for name in kind.components)
        )
        self.positions = [
            name
            for kind in scenario.assets.values()
            for own in kind.components.values()
            if isinstance(own, list)
            for name in own
        ]

    @property
    def names(self) -> list[str]:
        return [*self.types, *self.components, *self.positions]


def read_parts(fleet: Fleet, table: Table, headings_name_parts: bool) -> pd.DataFrame:
    """Asset, component and position for each row. Where each part has a column, its heading is one more clue."""
    if headings_name_parts:
        table.frame[WHICH] = table.frame[HEADING].map(lambda heading: _bare(heading, fleet.names))
    spare = [WHICH] * headings_name_parts
    asset = table.find("asset") or _naming(table, spare, list(fleet.types))
    if asset or len(fleet.types) > 1:
        if not asset and (item := table.find("item")):
            asset = item
        mend = " (it has no register, which may be this same file)" * (fleet.scenario.register_ is None)
        asset = table.require("asset", asset)
        if gone := set(map(plain, fleet.left_out)) - set(map(plain, fleet.types)):
            table.skip(
                np.isin(table.keys(asset), list(gone)), "an asset that the register's `where` leaves out"
            )
        assets = table.choices(asset, fleet.types, f"an asset of the scenario{mend}")
    else:
        assets = np.full(len(table.frame), next(iter(fleet.types)), object)
    parts = pd.DataFrame({"asset": assets})
    component = _components(fleet, table, parts, spare)
    parts["position"] = _positions(fleet, table, parts, component or asset, spare)
    table.frame = table.frame.drop(columns=spare)
    return parts


def _bare(heading: str, names: list[str]) -> str:
    """The name that a heading holds, as LH wing (mm) and Depth LH wing both hold LH wing."""
    words = f" {parse(heading).words} "
    held = [name for name in names if plain(name) == plain(heading) or f" {parse(name).words} " in words]
    return max(held, key=len, default=parse(heading).words)


def _naming(table: Table, spare: list[str], names: list[str]) -> str | None:
    """The column not yet in use, whatever its heading, that holds only these names."""
    known = table.spellings(names).keys()
    for column in dict.fromkeys([*(c for c in spare if c not in table.uses), *table.free]):
        sample = [cells.clean(cell) for cell in table.sample(column)]
        is_id = column in spare or not all(map(cells.is_plain_number, sample))
        if (
            sample
            and {squeeze(text) for text in sample} <= known
            and (is_id or column in (table.find("item"), table.find("position")))
        ):
            return column
    return None


def _components(fleet: Fleet, table: Table, parts: pd.DataFrame, spare: list[str]) -> str | None:
    column = table.find("component", loosely=False) or _naming(table, spare, fleet.components)
    if not column and fleet.scenario.records and (name := fleet.scenario.records.component):
        if name not in fleet.components:
            raise table.fault(
                f"it is given as the records of {quote(name)}, which no asset has; {suggest(name, fleet.components)}"
            )
        parts["component"] = name
        return None
    if column or (len(fleet.components) > 1 and not _one_kind(fleet, parts)):
        if not (column or table.find("component")):
            raise table.fault(
                f"cannot tell which column holds the component; name it with {table.advice.column('component')}, or "
                "if every row is for one, say which with `component: NAME` under records"
            )
        column = table.require("component", column)
        parts["component"] = table.choices(column, fleet.components, "a component of the scenario")
        return column
    only = {kind: next(iter(asset.components)) for kind, asset in fleet.scenario.assets.items()}
    parts["component"] = parts.asset.map(fleet.types).map(only)
    return None


def _one_kind(fleet: Fleet, parts: pd.DataFrame) -> bool:
    return all(len(fleet.scenario.assets[fleet.types[name]].components) == 1 for name in parts.asset.unique())


def _positions(fleet: Fleet, table: Table, parts: pd.DataFrame, blame: str | None, spare: list[str]) -> Any:
    kinds = parts.asset.map(fleet.types)
    counts = {
        (kind, name): count
        for kind, asset in fleet.scenario.assets.items()
        for name, count in asset.positions.items()
    }
    most = pd.Series(counts).reindex(pd.MultiIndex.from_arrays([kinds, parts.component])).to_numpy()
    table.refuse(np.isnan(most), str(blame), "is not a component of this row's asset")
    column = next((c for c in spare if c not in table.uses), None)
    column = (
        column
        or table.chosen.get("position")
        or _naming(table, [], fleet.positions)
        or table.find("position")
    )
    if column is None and most.max() == 1:
        return 1
    column = table.require("position", column or table.find("item"))
    positions, texts = np.zeros(len(parts), int), table.texts(column)
    for (kind, name), rows in parts.groupby([kinds, "component"]).indices.items():
        own = fleet.scenario.assets[kind].components[name]
        lookup = _lookup(table, own)
        found = {
            text: lookup.get(plain(text)) or lookup.get(squeeze(text)) or _number(text, own)
            for text in set(texts[rows])
        }
        positions[rows] = [found[text] for text in texts[rows]]
        if own == 1 and _one_place_each(parts.asset.iloc[rows], texts[rows]):
            positions[rows] = 1
        wrong = np.zeros(len(parts), bool)
        wrong[rows] = positions[rows] == 0
        table.refuse(wrong, column, _not_a_position(kind, name, own, texts[rows]))
    return positions


def _lookup(table: Table, own: int | list[str]) -> dict[str, int]:
    names = [str(number + 1) for number in range(min(own, 10_000))] if isinstance(own, int) else own
    places = {name: place for place, name in enumerate(names, 1)}
    lookup = {
        fold(name): place
        for name, place in places.items()
        for fold in (squeeze, plain)
        if isinstance(own, list)
    }
    return lookup | {word: places[name] for word, name in table.meanings(names).items()}


def _number(text: str, own: int | list[str]) -> int:
    """The position that a cell gives by number, as in 2 or CML 2; or 0."""
    count = own if isinstance(own, int) else len(own)
    if not text:
        return int(count == 1)
    if isinstance(own, list) and any(char.isdigit() for name in own for char in name):
        return 0
    match = re.fullmatch(r"(?:(?:cml|tml|pos|position|point|location|no)\W*)?(\d+)(?:[.,]0*)?", plain(text))
    return int(match[1]) if match and 1 <= int(match[1]) <= count else 0


def _one_place_each(assets: pd.Series, texts: Any) -> bool:
    """With one position, a place may go by any name, so long as each asset has only one."""
    named = pd.Series(list(map(squeeze, texts)), assets.index)[texts != ""]
    return not named.str.isdecimal().any() and bool((named.groupby(assets).nunique() <= 1).all())


def _not_a_position(kind: str, name: str, own: int | list[str], texts: Any) -> str:
    if isinstance(own, list):
        return f"is not a position of {name}; they are {', '.join(own[:30])}"
    seen = ", ".join(list(dict.fromkeys(filter(None, texts)))[:8])
    return (
        f"is not a position of {name}; they are numbered from 1 to {own}. To name them, write "
        f"`components: {{{name}: [{seen}]}}` under the asset {kind}"
    )
