"""The fleet register: one row for each asset."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.prognosis.register_status import note_unused, read_status, take_status
from corrofleet.scenario.asset import Asset
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables import cells, roles
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.table import Table
from corrofleet.tables.times import read_dates
from corrofleet.tables.unused import Doubt, Test, settle

ROLES = ("asset", "type", "base", "in_service")
_RETIRED = re.compile(
    r"retired|scrapped|disposed|withdrawn|(struck|written) off|sold|inactive|decommissioned|destroyed|expended"
    r"|已?(退役|报废)"
)
_HEADED_RETIRED = re.compile(rf"\b({_RETIRED.pattern}|retirement|disposal|(out|end) of service)\b|退役|报废")
_HEADED_SERVING = re.compile(r"(is |still )?(active|in service|in use|serving)|(是否)?在役")


def read_register(scenario: ResolvedScenario, table: Table) -> pd.DataFrame:
    """One row an asset: name, type, base, in_service, and any usage and last checks that the table gives.

    A survey serves too, if each asset's rows agree.
    """
    tail = table.require("asset")
    table.skip(np.array([text.startswith("```") for text in table.texts(tail)]), "only a code fence")
    names, keys = table.texts(tail), pd.Series(table.keys(tail))
    table.refuse(names == "", tail, "should name the asset")
    is_survey = keys.duplicated().any() and any(
        roles.suggests(c, "level", "nominal", "position") for c in table.free
    )
    if not is_survey:
        table.refuse(keys.duplicated().to_numpy(), tail, "is listed twice; keep one")
    kind = table.take("type") if len(scenario.assets) == 1 else table.require("type")
    types = (
        table.choices(kind, scenario.assets, "an asset type of the scenario")
        if kind
        else next(iter(scenario.assets))
    )
    register = pd.DataFrame({"name": names, "type": types})
    register["base"] = _bases(scenario, table, register.type)
    status = take_status(scenario, table, keys)
    register["in_service"] = _entered(scenario, table, is_survey)
    register = register.assign(**read_status(scenario, table, status, register.in_service.to_numpy()))
    noted = note_unused(scenario, table)
    if not _has(table, "in_service"):
        _suggest_dates(table, [] if is_survey else [column for column in table.free if column not in noted])
    is_own_table = not is_survey and not _is_records(scenario)
    settle(
        table,
        _names_a_base(scenario, register.type),
        *[_gives_a_thickness, _says_retired(scenario)] * is_own_table,
    )
    for role in register.columns[1:]:
        given = register[role].mask(register[role] == "") if role == "base" else register[role]
        first = given.groupby(keys).transform("first")
        if (clash := (given.notna() & (given != first)).to_numpy()).any():
            column = next((name for name, use in table.uses.items() if use["role"] == role), tail)
            table.refuse(clash, column, "differs from an earlier row of the same asset; make them agree")
        register[role] = first.fillna("") if role == "base" else first
    register = register[~keys.duplicated()]
    _note_undated(table, register)
    return register.reset_index(drop=True)


def left_out(table: Table) -> list[str]:
    """The assets in the rows that `where` left out of a register that has been read."""
    tail = next(name for name, use in table.uses.items() if use["role"] == "asset")
    return [cells.clean(cell) for rows in table.filtered if tail in rows for cell in rows[tail]]


def _note_undated(table: Table, register: pd.DataFrame) -> None:
    undated = register.in_service.isna()
    used = register.filter(regex="^usage ").notna().any(axis=1)
    if (inferred := undated & used).any():
        table.note(
            f"{describe_rows(table.rows[register.index[inferred]])}: with no date in service, it is worked out "
            "from the usage to date, at the scenario's rate."
        )
    new = undated & ~used
    if new.all() and not _has(table, "in_service"):
        table.notes.append(
            f"{table.name} has no column for the date in service, so an asset with no records is taken as new."
        )
    elif new.any():
        rows = table.rows[register.index[new]]
        table.note(
            f"{describe_rows(rows)}: with no date in service, an asset with no records is taken as new."
        )


def _has(table: Table, role: str) -> bool:
    return any(use["role"] == role for use in table.uses.values())


def _suggest_dates(table: Table, columns: list[str]) -> None:
    for column in filter(table.holds_dates, columns):
        table.note(f"if {column} is the date in service, set {table.advice.column('in_service', column)}.")


def _bases(scenario: ResolvedScenario, table: Table, types: pd.Series) -> Any:
    """A column that only hints at a base is taken if it names environments, and otherwise left to `settle`."""
    hinted = [
        column for column in table.hinted("base") if _names_environments(scenario, table, column, types)
    ]
    if not (column := table.find("base", loosely=False) or next(iter(hinted), None)):
        return ""
    table.use(column, "base")
    bases = pd.Series(
        table.choices(column, scenario.environments, "an environment of the scenario", blank=True)
    ).fillna("")
    stray = [not _can_be_based(scenario.assets[kind], base) for kind, base in zip(types, bases, strict=True)]
    table.refuse(
        stray, column, "is not in the type's schedule; give the type a `home`, the phase that a base replaces"
    )
    return bases


def _can_be_based(asset: Asset, base: str) -> bool:
    return (
        not (base and asset.schedule)
        or asset.home is not None
        or any(p.environment == base for p in asset.schedule or [])
    )


def _names_environments(scenario: ResolvedScenario, table: Table, column: str, types: pd.Series) -> bool:
    """One place on every row tells nothing new, if it is where the file puts those types anyway."""
    known = table.spellings(scenario.environments)
    named = {known[squeeze(word)] for word in set(table.peek(column)) if squeeze(word) in known}
    return bool(named) and (
        table.varies(column) or any(not named <= _own_places(scenario, kind) for kind in set(types))
    )


def _own_places(scenario: ResolvedScenario, kind: str) -> set[str | None]:
    """Where a type is at home, before any what-if. With a schedule and no `home`, that is all of its places."""
    asset = scenario.assets[kind]
    with suppress(KeyError, TypeError):
        return {scenario._document.original["assets"][kind]["environment"]}
    return {asset.home} if asset.home else {asset.environment, *(p.environment for p in asset.schedule or [])}


def _names_a_base(scenario: ResolvedScenario, types: pd.Series) -> Test:
    def test(table: Table, column: str) -> Doubt | None:
        is_site = roles.suggests(column, "base") and table.varies(column) and len(scenario.environments) > 1
        if not _has(table, "base") and (is_site or _names_environments(scenario, table, column, types)):
            return Doubt("could say where each asset is based", table.advice.column("base", column))
        return None

    return test


def _says_retired(scenario: ResolvedScenario) -> Test:
    """By a word in a cell, or by a yes, a no or a past date under a heading that asks."""

    def test(table: Table, column: str) -> Doubt | None:
        words, heading = table.peek(column), parse(column).words
        gone = np.array([bool(_RETIRED.fullmatch(word)) for word in words])
        if _HEADED_RETIRED.search(heading) and table.holds_dates(column):
            gone |= table.dates(column) <= np.datetime64(scenario.start or "9999")
        elif _HEADED_RETIRED.search(heading) or _HEADED_SERVING.fullmatch(heading):
            gone |= np.isin(words, list(cells.YES if _HEADED_RETIRED.search(heading) else cells.NO))
        if not gone.any():
            return None
        serving = table.frame[column][~gone].map(cells.clean).mode()
        return Doubt(
            f"could say which assets have left service: row {table.rows[gone.argmax()]} says {words[gone.argmax()]!r}",
            table.advice.where(column, next(iter(serving), "")),
        )

    return test


def _is_records(scenario: ResolvedScenario) -> bool:
    return bool(
        scenario.records
        and scenario.register_
        and scenario.records.file == scenario.register_.file
        and scenario.records.sheet == scenario.register_.sheet
    )


def _gives_a_thickness(table: Table, column: str) -> Doubt | None:
    is_wall = roles.sense(column) == "thickness" or any(
        roles.rank(column, role) is not None for role in ("nominal", "minimum")
    )
    if (
        (is_wall or parse(column).name == "minimum")
        and roles.suggests(column, "nominal", "minimum")
        and table.holds_numbers(column)
    ):
        return Doubt("could be a thickness, which a register cannot give", "a column in the records")
    return None


def _entered(scenario: ResolvedScenario, table: Table, is_survey: bool) -> Any:
    if is_survey:  # its own dates are those of readings
        table.frame = table.frame.drop(columns=[c for c in table.free if roles.rank(c, "date") is not None])
    if not (column := table.find("in_service")):
        return np.datetime64("NaT", "s")
    dates = read_dates(table, column, "in_service").values
    if scenario.start:
        table.refuse(dates > np.datetime64(scenario.start), column, f"is after the start, {scenario.start}")
    return dates
