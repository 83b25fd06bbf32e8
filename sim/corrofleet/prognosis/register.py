"""The fleet register: one row for each asset."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.scenario.asset import Asset
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables import roles
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.headings import parse, squeeze
from corrofleet.tables.table import Table
from corrofleet.tables.times import read_dates
from corrofleet.tables.unused import Doubt, Test, settle

ROLES = ("asset", "type", "base", "in_service")


def read_register(scenario: ResolvedScenario, table: Table) -> pd.DataFrame:
    """One row an asset: name, type, base and in_service. A survey serves too, if each asset's rows agree."""
    tail = table.require("asset")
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
    register["in_service"] = _entered(scenario, table, is_survey)
    settle(
        table, _names_a_base(scenario), *[_gives_a_thickness] * (not is_survey and not _is_records(scenario))
    )
    for role in ("type", "base", "in_service"):
        given = register[role].mask(register[role] == "") if role == "base" else register[role]
        first = given.groupby(keys).transform("first")
        if (clash := (given.notna() & (given != first)).to_numpy()).any():
            column = next(name for name, use in table.uses.items() if use["role"] == role)
            table.refuse(clash, column, "differs from an earlier row of the same asset; make them agree")
        register[role] = first.fillna("") if role == "base" else first
    register = register[~keys.duplicated()]
    if 0 < register.in_service.notna().sum() < len(register):
        rows = table.rows[register.index[register.in_service.isna()]]
        table.note(
            f"{describe_rows(rows)}: with no date in service, an asset with no records is taken as new."
        )
    return register.reset_index(drop=True)


def _bases(scenario: ResolvedScenario, table: Table, types: pd.Series) -> Any:
    """A column that only hints at a base is taken if it names environments, and otherwise left to `settle`."""
    hinted = [column for column in table.hinted("base") if _names_environments(scenario, table, column)]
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


def _names_environments(scenario: ResolvedScenario, table: Table, column: str) -> bool:
    known = {*map(squeeze, scenario.environments), *map(squeeze, table.meanings(scenario.environments))}
    return table.varies(column) and any(squeeze(word) in known for word in set(table.peek(column)))


def _names_a_base(scenario: ResolvedScenario) -> Test:
    def test(table: Table, column: str) -> Doubt | None:
        is_site = roles.suggests(column, "base") and table.varies(column) and len(scenario.environments) > 1
        has_base = any(use["role"] == "base" for use in table.uses.values())
        if not has_base and (is_site or _names_environments(scenario, table, column)):
            return Doubt("could say where each asset is based", table.advice.column("base", column))
        return None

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
        for other in table.free:
            if table.holds_dates(other) and not is_survey:
                table.note(
                    f"if {other} is the date in service, set {table.advice.column('in_service', other)}."
                )
        table.notes.append(
            f"{table.name} has no column for the date in service, so its assets are taken as new."
        )
        return np.datetime64("NaT", "s")
    dates = read_dates(table, column, "in_service").values
    if scenario.start:
        table.refuse(dates > np.datetime64(scenario.start), column, f"is after the start, {scenario.start}")
    return dates
