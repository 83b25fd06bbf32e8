"""The register's columns for each asset's usage to date, and for when it last had each check."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.scenario.history import check_column, usage_column, usages_of
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables import status_headings
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.headings import plain
from corrofleet.tables.measures import kind_of, ratio
from corrofleet.tables.status_headings import Meaning, is_hours, same_usage
from corrofleet.tables.table import Table
from corrofleet.tables.times import read_dates

_SLACK = 1.0  # of a usage; three columns that were each rounded may disagree by this much


def _usages(scenario: ResolvedScenario) -> list[str]:
    return list(dict.fromkeys(name for kind in scenario.assets for name in usages_of(scenario, kind)))


def _role(meaning: Meaning) -> str:
    if meaning.since:
        return f"{meaning.usage} since {meaning.check}"
    return check_column(meaning.check, meaning.usage) if meaning.check else usage_column(meaning.usage)


def _key(role: str) -> str:
    return plain(role).replace(" ", "_").replace("-", "_")


def status_roles(scenario: ResolvedScenario) -> dict[str, Meaning]:
    """By the keys that `columns` may have for them."""
    usages = _usages(scenario)
    meanings = [Meaning("", usage) for usage in usages] + [Meaning(check) for check in scenario.checks]
    meanings += [
        Meaning(check, usage, since)
        for check in scenario.checks
        for usage in usages
        for since in (False, True)
    ]
    return {_key(usage): Meaning("", usage) for usage in usages} | {_key(_role(own)): own for own in meanings}


def take_status(scenario: ResolvedScenario, table: Table, assets: pd.Series) -> dict[Meaning, str]:
    """The column that has each meaning. `assets` tells apart the rows of a survey."""
    roles, usages = status_roles(scenario), _usages(scenario)
    chosen = {roles[key]: column for key, column in table.chosen.items() if key in roles}
    found: dict[Meaning, list[str]] = {}
    for column in table.free:
        meaning = status_headings.meaning(column, usages, scenario.checks)
        if meaning and meaning not in chosen and _suits(table, column, meaning, assets):
            found.setdefault(meaning, []).append(column)
    for meaning, columns in found.items():
        mend = table.advice.column(_role(meaning), columns[0])
        chosen[meaning] = table.only(columns, f"hold the {_role(meaning)}; choose with {mend}")
    return {meaning: table.use(column, _role(meaning)) for meaning, column in chosen.items()}


def _suits(table: Table, column: str, meaning: Meaning, assets: pd.Series) -> bool:
    """A survey's usage at each reading is not the usage to date, and hours are no date."""
    cells = pd.Series(table.peek(column))
    if assets.duplicated().any() and cells[cells != ""].groupby(assets).nunique().max() > 1:
        return False
    if meaning.usage:
        return not table.holds_dates(column)
    return not table.holds_numbers(column) or table.may_hold_dates(column)


def read_status(
    scenario: ResolvedScenario, table: Table, columns: dict[Meaning, str], entered: Any
) -> dict[str, Any]:
    """The values, under the names that they have in `register_table`."""
    values = {
        meaning: _amounts(table, column, meaning)
        if meaning.usage
        else _dates(scenario, table, column, meaning, entered)
        for meaning, column in columns.items()
    }
    for meaning, column in columns.items():
        if meaning.check and meaning.usage:
            _against_the_total(table, column, meaning, values)
        elif meaning.usage:
            _against_the_age(scenario, table, column, meaning.usage, values[meaning], entered)
    for meaning in [own for own in columns if own.since]:
        then = values.get(Meaning("", meaning.usage), np.nan) - values.pop(meaning)
        given = values.get(at := meaning._replace(since=False), then)
        table.refuse(
            abs(given - then) > _SLACK,
            columns[meaning],
            "and the usage at that check do not add up to the usage to date",
        )
        values[at] = np.where(np.isnan(given), then, given)
    return {_role(meaning): own for meaning, own in sorted(values.items())}


def _amounts(table: Table, column: str, meaning: Meaning) -> Any:
    values, units = table.quantities(column)
    heading, usage = table.heading(column), meaning.usage
    by_time = is_hours(usage) and kind_of(heading.unit) == "time"
    hours = ("h", "h:mm") if is_hours(usage) else ()
    alien = [unit for unit in set(units) if unit and unit not in hours and not same_usage(unit, usage)]
    table.refuse(np.isin(units, alien), column, f"is not an amount of {usage}")
    table.refuse(values < 0, column, "is negative, which a usage cannot be")
    multiple = heading.multiple * (ratio(heading.unit, "h") or 1.0 if by_time else 1.0)
    if multiple != 1:
        table.use(column, _role(meaning), note=f"each 1 in the file is {multiple:g}")
    return np.where(units == "", values * multiple, values)


def _dates(scenario: ResolvedScenario, table: Table, column: str, meaning: Meaning, entered: Any) -> Any:
    read = read_dates(table, column, _role(meaning))
    dates = read.values
    if read.by_year:
        dates = np.where(dates.astype("datetime64[Y]") == entered.astype("datetime64[Y]"), entered, dates)
    table.refuse(dates < entered, column, "is before the asset entered service")
    if scenario.start:
        day = dates.astype("datetime64[D]")
        table.refuse(day > np.datetime64(scenario.start), column, f"is after the start, {scenario.start}")
        dates = np.minimum(dates, np.datetime64(scenario.start))
    return dates.astype("datetime64[s]")


def _against_the_total(table: Table, column: str, meaning: Meaning, values: dict[Meaning, Any]) -> None:
    own = values[meaning]
    total = values.get(Meaning("", meaning.usage), np.full(len(own), np.nan))
    table.refuse(own > total * (1 + 1e-12), column, f"is more than the asset's {meaning.usage} to date")
    if (alone := ~np.isnan(own) & np.isnan(total)).any():
        table.note(
            f"{describe_rows(table.rows[alone])}: column {column} is not used without the {meaning.usage} to date."
        )


def _against_the_age(
    scenario: ResolvedScenario, table: Table, column: str, usage: str, values: Any, entered: Any
) -> None:
    if scenario.start and is_hours(usage):
        age = (np.datetime64(scenario.start) - entered) / np.timedelta64(1, "h")
        if (beyond := values > age).any():
            table.note(
                f"{describe_rows(table.rows[beyond])}: column {column} has more hours than have passed since the "
                "date in service; check both."
            )


def note_unused(scenario: ResolvedScenario, table: Table) -> list[str]:
    """Say which columns look like a usage or a last check, but are not used. Gives those columns."""
    noted = []
    for column in table.free:
        if message := _doubt(scenario, table, column):
            table.note(
                f"column {column} is not used. {message} To silence this, set {table.advice.ignore(column)}."
            )
            noted.append(column)
    return noted


def _doubt(scenario: ResolvedScenario, table: Table, column: str) -> str:
    usages, checks = _usages(scenario), list(scenario.checks)
    is_usage = status_headings.is_like_usage(column, usages) and table.holds_numbers(column)
    is_check = status_headings.is_like_check(column, checks)
    usage, check = (own[0] if len(own) == 1 else word for own, word in ((usages, "USAGE"), (checks, "CHECK")))
    is_amount = is_usage or (table.holds_numbers(column) and not table.may_hold_dates(column))
    if is_amount and status_headings.is_like_since(column, checks):
        what, meaning = "the usage since each asset's last check", Meaning(check, usage, since=True)
    elif is_check and is_amount:
        what, meaning = "the usage at each asset's last check", Meaning(check, usage)
    elif is_check and table.may_hold_dates(column):
        what, meaning = "the date of each asset's last check", Meaning(check)
    elif is_usage:
        what, meaning = "each asset's usage to date", Meaning("", usage)
    else:
        return ""
    if meaning.check and not checks:
        return f"It may give {what}, but the scenario has no `checks`."
    if meaning.usage and not usages:
        return f"It may give {what}, but no asset of the scenario has a `usage`."
    return f"If it gives {what}, set {table.advice.column(_role(meaning), column)}."
