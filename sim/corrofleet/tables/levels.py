"""A survey's readings, with their units, and with any nominal and minimum thickness."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.tables import cells, roles, walls
from corrofleet.tables.contents import CELL, HEADING, UNDAMAGED
from corrofleet.tables.conversion import LEVELS, in_one_unit, unit_column
from corrofleet.tables.headings import Heading, parse
from corrofleet.tables.measures import in_words, kind_of, known_unit, unit_name
from corrofleet.tables.table import Table

ROLES = ("level", "loss", "thickness", "nominal", "minimum", "limit", "unit")
_TITLE_SAYS_LOSS = re.compile(r"(?i)^(?!.*thick).*(depth|loss|深度)")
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
    if (
        len(named := {table.chosen[role] for role in ("level", "loss", "thickness") if role in table.chosen})
        > 1
    ):
        raise table.fault(
            f"only one column can hold the readings, and {' and '.join(sorted(named))} are both named"
        )
    if named:
        table.chosen["level"] = named.pop()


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


def take_levels(table: Table, has_nominal: bool = False, takes_limit: bool = True) -> Levels:
    """The readings, and any columns that say how thick each position was made and how thin it may get."""
    column = find_level(table)
    column = column and table.use(column, "level")
    beside = walls.take_beside(
        table, column, _sense(table, column) if column else None, has_nominal, takes_limit
    )
    column = table.require("level", column or table.only_numbers())
    table.refuse_logs(column)
    table.blank_errors(column)
    own = {role: (name, *_measured(table, name)) for role, name in beside.items()}
    readings, units = _measured(table, column, is_level=True)
    if not any(units):
        given = [unit for _, _, found in own.values() for unit in pd.unique(found) if unit not in ("", "%")]
        units = np.full(len(units), given[0] if given else _unit_in_titles(table, column), object)
    for role, (name, values, found) in own.items():
        is_like_readings = (found == "") & ((units != "%") | (role == "limit"))
        own[role] = (name, values, np.where(is_like_readings, units, found))
    for other in table.free:
        if (
            roles.suggests(other, "level")
            and not roles.suggests(other, "minimum")
            and table.holds_numbers(other)
        ):
            table.note(
                f"column {other} also holds readings, and is not used. To use it instead, set "
                f"{table.advice.column('level', other)}."
            )
    return Levels(column, readings, units, table.holds_word(column, UNDAMAGED), _sense(table, column), own)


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
    if doubtful := [
        name for name, head in heads.items() if head.multiple > 1 and re.search(r"[^\W\d] ?[x×*] ?10", name)
    ]:
        raise table.fault(
            f"the heading {doubtful[0]} could mean that the cells are to be multiplied, or "
            "that they have "
            "been; write it as (0.01 mm) or (100 mm) is written",
            doubtful[0],
        )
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
    table.use(column, "level", note="the unit is from the title or footer")
    return found.pop()


def _sense(table: Table, column: str) -> str | None:
    for role in ("loss", "thickness"):
        if role in table.chosen:
            return role
    senses = {roles.sense(name) for name in (table.melted if column == CELL else [column])} - {None}
    if column == CELL and not senses and any(_TITLE_SAYS_LOSS.search(title) for title in table.titles):
        return "loss"
    return senses.pop() if len(senses) == 1 else None


def convert(
    table: Table, levels: Levels, rows: Any, target: str, nominal: float | None = None
) -> tuple[pd.DataFrame, str]:
    """These rows' reading, nominal, minimum and limit in one unit: `target`, or else the file's own.

    Values with no unit at all are taken to be in `target`. `nominal` serves where the file gives none.
    """
    target = target or _own_unit(levels, rows)
    frame = pd.DataFrame(np.nan, np.flatnonzero(rows), ["reading", "nominal", "minimum", "limit"])
    columns = {
        "nominal": levels.beside.get("nominal"),
        "reading": (levels.column, levels.readings, levels.units),
    }
    has_whole = target != "%" and (
        "nominal" in levels.beside or (nominal is not None and kind_of(target) == "length")
    )
    for role, found in (columns | levels.beside).items():
        if found is None or (target == "%" and role in ("nominal", "minimum") and "%" not in found[2]):
            continue
        column, values, units = found
        shares = (units == "%") & (has_whole and role != "nominal")
        converted, target = in_one_unit(
            table, column, np.where(rows & ~shares, values, np.nan), np.where(shares, "", units), target
        )
        wholes = frame.nominal.fillna(np.nan if nominal is None else nominal)
        frame[role] = np.where(shares[rows], values[rows] / 100 * wholes, converted[rows])
        table.use(column, "level" if role == "reading" else role, _listed(units[rows]))
    given = _listed(levels.units[rows])
    if target and given != target:
        table.use(
            levels.column, "level", note=f"{'converted to' if given else 'taken to be in'} {in_words(target)}"
        )
    return frame, target


def _own_unit(levels: Levels, rows: Any) -> str:
    """That of the readings; but thicknesses given as shares of a nominal go into the nominal's."""
    units = sorted(filter(None, pd.unique(levels.units[rows])))
    if len(units) > 1:
        return parse(levels.column).unit or ("mm" if "mm" in units else units[0])
    if (
        units == ["%"]
        and "nominal" in levels.beside
        and (levels.sense != "loss" or "minimum" in levels.beside)
    ):
        return next(iter(levels.beside["nominal"][2]), "")
    return next(iter(units), "")


def _listed(units: Any) -> str:
    return ", ".join(sorted(filter(None, pd.unique(units))))


def are_shares(table: Table, levels: Levels, readings: pd.Series, limit: float | None) -> bool:
    """Whether a limit such as 0.2 must have been meant for what percent cells hold, and not for what they show."""
    are_percent = any(
        isinstance(cell, cells.Typed) and cell.unit == "%" for cell in table.sample(levels.column)
    )
    if not (are_percent and limit is not None and limit <= 1 and readings[readings > 0].median() > 2 * limit):
        return False
    table.note(f"the cells show percentages, and the limit of {limit:g} is taken as {100 * limit:g}%.")
    return True


def skip_blanks(table: Table, levels: Levels, blank: Any) -> None:
    """Leave out rows with no reading. A word such as none may have meant that no damage was found."""
    words = sorted(set(table.peek(levels.column)[blank]) & {"none", "无"}) if blank.any() else []
    hint = f" (if it means no damage, set {table.advice.word(words[0], UNDAMAGED)})" if words else ""
    table.skip(blank, f"no reading in {table.label(levels.column)}{hint}")
