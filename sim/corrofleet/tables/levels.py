"""A survey's readings, with their units, and with any nominal and minimum thickness."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.tables import cells, roles
from corrofleet.tables.conversion import LEVELS, in_one_unit, unit_column
from corrofleet.tables.headings import Heading, parse
from corrofleet.tables.measures import in_words, kind_of, known_unit, ratio, unit_name
from corrofleet.tables.table import CELL, HEADING, UNDAMAGED, Table

ROLES = ("level", "loss", "thickness", "nominal", "minimum", "limit", "unit")
_UNIT_IN_TITLE = re.compile(r"(?i)(?:\bin |\bunits?\W+(?:are\W+)?|单位\W*|[(\[,] ?)([^\W\d]+)(?=\W|$)")


@dataclass(frozen=True)
class Levels:
    """Each array has a value for each row of the table, and NaN where the file gives none.

    `sense` is loss or thickness where the file or the user says which the readings are.
    """

    column: str
    readings: Any
    units: Any
    undamaged: Any  # rows that hold a word such as NCF
    sense: str | None
    beside: dict[
        str, tuple[str, Any, Any]
    ]  # nominal, minimum and limit: the column, its values and its units

    @property
    def blank(self) -> Any:
        return np.isnan(self.readings) & ~self.undamaged


def name_level(table: Table) -> None:
    """A column named as the loss or the thickness is the level."""
    if column := table.chosen.get("loss") or table.chosen.get("thickness"):
        table.chosen["level"] = column


def find_level(table: Table) -> str | None:
    """The column of readings. Min thickness is that only if no other column could be."""
    if exact := table.find("level", loosely=False):
        return exact
    hinted = table.hinted("level")
    measured = [column for column in hinted if not roles.suggests(column, "minimum")] or hinted
    senses = [roles.sense(column) for column in measured]
    if sorted(map(str, senses)) == ["loss", "thickness"]:  # they say the same, so either serves
        return measured[senses.index("thickness" if table.find("nominal") else "loss")]
    return measured[0] if len(measured) == 1 else table.find("level")


def take_levels(table: Table, has_nominal: bool = False) -> Levels:
    """The readings, and any columns that say how thick each position was made and how thin it may get."""
    column = find_level(table)
    column = column and table.use(column, "level")
    beside = {"nominal": table.take("nominal")}
    sense = _sense(table, column) if column else None
    is_wall = has_nominal or bool(beside["nominal"]) or sense == "thickness"
    beside["minimum"] = table.take("minimum", loosely=is_wall)
    if "limit" in table.chosen or (is_wall and sense != "loss" and not beside["minimum"]):
        limit = table.find("limit")
        is_allowance = limit and ("limit" in table.chosen or re.search("(?i)allowance|loss|裕量", limit))
        beside["limit" if is_allowance else "minimum"] = limit
    column = table.require("level", column or table.only_numbers())
    table.blank_errors(column)
    own = {role: (table.use(name, role), *_measured(table, name)) for role, name in beside.items() if name}
    readings, units = _measured(table, column, is_level=True)
    if not any(units):
        given = [unit for _, _, units_beside in own.values() for unit in pd.unique(units_beside) if unit]
        units = np.full(len(units), given[0] if given else _unit_in_titles(table, column), object)
    own = {
        role: (name, values, np.where(found == "", units, found))
        for role, (name, values, found) in own.items()
    }
    words = list(table.meanings([UNDAMAGED]))
    undamaged = np.isin(table.keys(column), words) if words else np.zeros(len(units), bool)
    return Levels(column, readings, units, undamaged, _sense(table, column), own)


def _measured(table: Table, column: str, is_level: bool = False) -> tuple[Any, Any]:
    """A unit typed in a cell comes first, then a column of units, then the heading."""
    values, typed = table.quantities(column)
    table.refuse(typed == "h:mm", column, "is a time, not a reading")
    names = table.frame[HEADING] if column == CELL else pd.Series(column, table.frame.index)
    heads = {name: table.heading(name) for name in (table.melted if column == CELL else [column])}
    headed = names.map({name: _unit_of(head) for name, head in heads.items()}).to_numpy(object)
    if column == CELL:  # 2015 (y) gives the unit of the heading, and one unit may be written once for all
        headed = np.where([kind_of(unit) in ("time", "usage") for unit in headed], "", headed)
        if len(given := set(headed) - {""}) == 1:
            headed = np.full(len(headed), given.pop(), object)
    multiples = names.map({name: head.multiple for name, head in heads.items()}).to_numpy(float)
    if beside := unit_column(table, LEVELS):
        listed = pd.Series(table.texts(beside)).map(unit_name).to_numpy(object)
        table.refuse(
            (listed != headed) & (listed != "") & (headed != "") & (typed == "") & is_level,
            beside,
            f"is not the unit in the heading of {table.label(column)}; mend one, or {table.advice.ignore(beside)}",
        )
        headed = np.where(headed == "", listed, headed)
    return np.where(typed == "", values * multiples, values), np.where(typed == "", headed, typed)


def _unit_of(heading: Heading) -> str:
    """A heading may be nothing but its unit, as in inches."""
    bare = known_unit(heading.words) or ""
    return heading.unit or (bare if kind_of(bare) in LEVELS and len(heading.words) > 1 else "")


def _unit_in_titles(table: Table, column: str) -> str:
    found = {
        unit
        for title in table.titles
        for word in _UNIT_IN_TITLE.findall(title)
        if kind_of(unit := known_unit(word) or "") == "length" and word.casefold() not in ("m", "in")
    } | {"in" for title in table.titles if re.search(r"(?i)[(\[]in\.?[)\]]|units?\W+in\W*$", title)}
    if len(found) != 1:
        return ""
    table.use(column, "level", note="the unit is from the title")
    return found.pop()


def _sense(table: Table, column: str) -> str | None:
    for role in ("loss", "thickness"):
        if role in table.chosen:
            return role
    senses = {roles.sense(name) for name in (table.melted if column == CELL else [column])} - {None}
    return senses.pop() if len(senses) == 1 else None


def convert(
    table: Table, levels: Levels, rows: Any, target: str, nominal: float | None = None
) -> tuple[pd.DataFrame, str]:
    """These rows' reading, nominal, minimum and limit in one unit: `target`, or else the file's own.

    Readings with no unit at all are taken to be in `target`. `nominal` serves where the file gives none.
    """
    if not target and len(lengths := {unit for unit in pd.unique(levels.units[rows]) if unit}) > 1:
        target = parse(levels.column).unit or ("mm" if "mm" in lengths else "")
    if not target and (levels.units[rows] == "%").all() and "nominal" in levels.beside:
        target = "" if levels.sense == "loss" else next(iter(levels.beside["nominal"][2]), "")
    frame = pd.DataFrame(np.nan, np.flatnonzero(rows), ["reading", "nominal", "minimum", "limit"])
    readings, units = np.where(rows, levels.readings, np.nan), levels.units
    shares = (
        (units == "%") & (kind_of(target) == "length") & ("nominal" in levels.beside or nominal is not None)
    )
    values, unit = in_one_unit(table, levels.column, np.where(shares, np.nan, readings), units, target)
    for role, (column, own, own_units) in levels.beside.items():
        if unit != "%" or all(ratio(found, unit) for found in pd.unique(own_units)):
            frame[role] = in_one_unit(table, column, np.where(rows, own, np.nan), own_units, unit)[0][rows]
            table.use(column, role, _listed(own_units[rows]))
    frame["reading"] = np.where(
        shares[rows], readings[rows] / 100 * frame.nominal.fillna(nominal or np.nan), values[rows]
    )
    found = _listed(units[rows])
    note = (
        f"converted to {in_words(unit)}"
        if found and found != unit
        else f"taken to be in {in_words(unit)}"
        if unit and not found
        else None
    )
    table.use(levels.column, "level", found, note)
    return frame, unit


def fill_by_part(levels: Levels, frame: pd.DataFrame, parts: Any) -> pd.DataFrame:
    """A position's nominal and minimum may be written on one of its rows only."""
    for role in levels.beside:
        own = frame[role].groupby(np.asarray(parts))
        frame = frame.assign(**{role: own.ffill().fillna(own.bfill())})
    return frame


def require_steady(table: Table, levels: Levels, frame: pd.DataFrame, parts: Any) -> None:
    """A minimum that changes at every visit is more likely the least that was measured."""
    for role, (column, _, _) in levels.beside.items():
        if role not in table.chosen and (frame[role].groupby(np.asarray(parts)).nunique() > 2).mean() > 0.5:
            raise InputError(
                f"{table.name}: column {column} changes from reading to reading, so it may not be the {role}. "
                f"If it is, say so with {table.advice.column(role, column)}; if not, {table.advice.ignore(column)}"
            )


def _listed(units: Any) -> str:
    return ", ".join(sorted(filter(None, pd.unique(units))))


def are_shares(table: Table, levels: Levels, readings: pd.Series, limit: float | None) -> bool:
    """Whether a limit such as 0.2 must have been meant for what percent cells hold, and not for what they show."""
    are_percent = any(isinstance(cell, cells.Percent) for cell in table.sample(levels.column))
    if not (are_percent and limit is not None and limit <= 1 and readings[readings > 0].median() > 2 * limit):
        return False
    table.note(f"the cells show percentages, and the limit of {limit:g} is taken as {100 * limit:g}%.")
    return True


def skip_blanks(table: Table, levels: Levels, blank: Any) -> None:
    """Leave out rows with no reading. A word such as none may have meant that no damage was found."""
    words = sorted(set(table.peek(levels.column)[blank]) & {"none", "无"}) if blank.any() else []
    hint = f" (if it means no damage, set {table.advice.word(words[0], UNDAMAGED)})" if words else ""
    table.skip(blank, f"no reading in {table.label(levels.column)}{hint}")
