"""The inspection records: readings turned into levels, and replacements."""

from typing import Any

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.scenario.parts import PART, Fleet, read_parts
from corrofleet.scenario.spec import Component, Scenario
from corrofleet.tables import events, levels, roles, times, unused
from corrofleet.tables.headings import squeeze
from corrofleet.tables.levels import Levels
from corrofleet.tables.measures import in_words, kind_of
from corrofleet.tables.table import Table, describe_rows
from corrofleet.tables.unused import Doubt, Test
from corrofleet.tables.wide import lengthen
from corrofleet.units import HOURS

ROLES = ("asset", "component", "position", "date", "time", "event", "installed", *levels.ROLES)
_EVENTS = {events.READ: "read", events.REPLACED: "replaced", events.FAILED: "failed"}


def read_records(scenario: Scenario, table: Table) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One row for each reading or replacement; and one for each position with a nominal or a limit of its own."""
    fleet = Fleet(scenario)
    levels.name_level(table)
    layout = lengthen(table, names=fleet.names)
    records = read_parts(fleet, table, layout == "items across")
    action = events.take_events(table)
    installed = table.take("installed") if "installed" in table.chosen else _installed(table)
    records = records.assign(date=_dates(scenario, table, records), row=table.rows)
    records["event"] = _events(table, action, layout == "times across")
    found = levels.take_levels(table, any(part.nominal is not None for part in scenario.components.values()))
    parts = records.groupby(PART).ngroup().to_numpy()
    records = records.join(
        pd.concat(
            _as_levels(
                table, found, (records.component == name).to_numpy(), parts, name, scenario.components[name]
            )
            for name in records.component.unique()
        )
    )
    _settle(scenario, table, records, parts)
    own = (
        records.sort_values("date", kind="stable")
        .groupby(PART)[["nominal", "limit"]]
        .last()
        .dropna(how="all")
    )
    fitted = _fittings(scenario, table, records, installed)
    has_level = records.component.map(
        {name: part.model.has_level for name, part in scenario.components.items()}
    )
    blank = (found.blank & (records.event == "read") & has_level).to_numpy()
    levels.skip_blanks(table, found, blank)
    records = records[~blank].drop(columns=["nominal", "limit"])
    _refuse_repeats(table, records)
    return pd.concat([records, *fitted], ignore_index=True), own.reset_index() if len(own) else None


def _dates(scenario: Scenario, table: Table, records: pd.DataFrame) -> Any:
    """Ages serve in place of dates where the register says when each asset was new."""
    column = table.chosen.get("time") or table.find("date") or times.find_clock(table)
    column = table.require("date", column)
    entered = _entered(scenario, records)
    if times.is_dated(table, column) or roles.suggests(column, "date"):
        read = times.read_dates(table, column)
        dates = pd.Series(read.values)
        if read.by_year:
            dates = dates.mask((dates.dt.year == entered.dt.year) & (dates < entered), entered)
    else:
        ages = times.read_ages(table, column)
        is_known = kind_of(ages.unit) == "time" and entered.notna().to_numpy()
        message = (
            "is not a date. An age serves only with its unit of time, and a register with dates in service"
        )
        table.refuse(~np.broadcast_to(is_known, len(records)), column, message)
        dates = entered + pd.to_timedelta(ages.values * HOURS[ages.unit], "h").round("s")
    table.refuse(dates.isna().to_numpy(), column, "is not a date, and one is needed")
    return dates.astype("datetime64[s]")


def _entered(scenario: Scenario, records: pd.DataFrame) -> pd.Series:
    if scenario._register is None:
        return pd.Series(np.datetime64("NaT", "s"), records.index)
    return scenario._register.set_index("name").in_service.reindex(records.asset).set_axis(records.index)


def _installed(table: Table) -> str | None:
    found = [column for column in table.hinted("installed") if not roles.suggests(column, "date")]
    return table.use(found[0], "installed") if len(found) == 1 else None


def _fittings(
    scenario: Scenario, table: Table, records: pd.DataFrame, column: str | None
) -> list[pd.DataFrame]:
    """A date of fitting is a replacement a moment before it, so that a reading on that day is the new part's."""
    if column is None:
        return []
    dates = pd.Series(times.read_dates(table, column, "installed").values) - pd.Timedelta(seconds=1)
    rows = records.assign(date=dates, event="replaced", level=np.nan).drop(columns=["nominal", "limit"])
    return [rows[dates.notna() & ~(dates <= _entered(scenario, records))].drop_duplicates([*PART, "date"])]


def _events(table: Table, column: str | None, undated: bool) -> Any:
    found = events.read_events(table, column)
    if column:
        table.refuse(pd.isna(found), column, lambda word: events.unknown_event(table, word))
        message = "has no date, since each date has a column; give the records one row for each reading"
        table.refuse((found != events.READ) & undated, column, message)
    return pd.Series(found).map(_EVENTS)


def _as_levels(
    table: Table, found: Levels, rows: Any, parts: Any, name: str, component: Component
) -> pd.DataFrame:
    """One component's rows as level, nominal and limit, in its unit."""
    frame, unit = levels.convert(table, found, rows, component.unit or "", component.nominal)
    if not component.model.has_level:
        return pd.DataFrame({"level": frame.reading, "nominal": np.nan, "limit": np.nan})
    frame = levels.fill_by_part(found, frame, parts[rows])
    levels.require_steady(table, found, frame, parts[rows])
    limit = component.model.failure_level
    if not component.unit and levels.are_shares(table, found, frame.reading, limit):
        frame["reading"] /= 100
    elif unit and not component.unit and component.model.type != "fatigue":
        table.note(
            f"its readings are in {in_words(unit)}, and {name} has no `unit`, so its limit of {limit:g} is taken to be in "
            f"{in_words(unit)} too. Give the component its unit, as in `unit: mm`, and readings are converted."
        )
    nominal = frame.nominal.fillna(np.nan if component.nominal is None else component.nominal)
    is_left = found.sense == "thickness" or (found.sense is None and nominal.notna().any())
    if is_left:
        lacking = _everywhere(rows, nominal.isna() & frame.reading.notna())
        table.refuse(
            lacking, found.column, f"is a thickness, and {_needs_nominal(table, name, found.column)}"
        )
        level = nominal - frame.reading
        table.use(found.column, "level", note="what is left: level = nominal − reading")
    else:
        level = frame.reading - (component.start_level or 0.0)
        frame["limit"] -= component.start_level or 0.0
        if component.nominal is not None:
            table.use(found.column, "level", note="what is lost, by its heading")
    limits = (nominal - frame.minimum).fillna(frame.limit)
    if "minimum" in found.beside:
        table.refuse(
            _everywhere(rows, limits <= 0), found.beside["minimum"][0], "is not below the nominal thickness"
        )
    if limits.notna().any() and component.model.type == "fatigue":
        raise InputError(f"{table.name}: {name} fails by Miner's sum, so it can have no limit of its own")
    return pd.DataFrame(
        {"level": level.mask(found.undamaged[rows], 0.0), "nominal": frame.nominal, "limit": limits}
    )


def _everywhere(rows: Any, own: pd.Series) -> Any:
    marked = np.zeros(len(rows), bool)
    marked[rows] = own
    return marked


def _needs_nominal(table: Table, name: str, column: str) -> str:
    return (
        f"{name} has no `nominal` to take it from. Give the component `nominal:`, its thickness when new; or, "
        f"if the readings are what is lost, set {table.advice.column('loss', column)}"
    )


def _settle(scenario: Scenario, table: Table, records: pd.DataFrame, parts: Any) -> None:
    limits = records.limit.fillna(
        records.component.map({n: c.model.failure_level for n, c in scenario.components.items()})
    )
    order = records.sort_values(["date", "event"], kind="stable")
    renewed = order.event == "replaced"
    lives = (renewed.groupby(parts[order.index]).cumsum() - renewed).sort_index()
    series, days = parts * (len(records) + 1) + lives.to_numpy(), records.date.to_numpy().astype(float)
    unused.settle(
        table,
        unused.holds_actions((records.level >= limits) | (records.event != "read")),
        _gives_a_base(scenario, records),
        _gives_a_limit,
        unused.splits_parts(
            series, days, records.level.to_numpy(), lambda c: table.advice.column("position", c)
        ),
    )
    for name, own in records.assign(series=series, limit=limits).dropna(subset="level").groupby("component"):
        if scenario.components[name].model.has_level:
            _check_sense(table, name, scenario.components[name], own.sort_values("date", kind="stable"))


def _check_sense(table: Table, name: str, component: Component, readings: pd.DataFrame) -> None:
    """Levels that only fall, or that all lie past the limit, mean that the readings are not what they were taken for."""
    steps = readings.groupby("series")["level"].diff().dropna()
    column = next(heading for heading, use in table.uses.items() if use["role"] == "level")
    is_left = "what is left" in (table.uses[column]["note"] or "")
    noise = 4 * component.inspection.error * np.sqrt(readings.series.nunique())
    if (steps < 0).sum() >= max(
        0.75 * (steps != 0).sum(), 1
    ) and -steps.sum() > 0.05 * readings.limit.mean() + noise:
        if is_left:
            cause = f"rise, though with a nominal they are what is left. If they are what is lost, set {table.advice.column('loss', column)}"
        else:
            cause = f"only fall, as a thickness would. If they are what is left, give {name} `nominal:`, its thickness when new"
        if len(steps) > 1 and roles.sense(column) is None and not {"loss", "thickness"} & table.chosen.keys():
            raise InputError(f"{table.name}: the readings of {name} {cause}")
        table.note(f"the readings of {name} {cause}.")
    if (readings.level >= readings.limit).all():
        table.note(
            f"every reading of {name} ({describe_rows(list(readings.row))}) is past its limit. If those parts have "
            "not all failed, check `unit`, `limit` and `nominal`."
        )
    elif is_left and (far := readings.level < -0.25 * readings.limit - 4 * component.inspection.error).any():
        table.note(
            f"{describe_rows(list(readings.row[far]))}: well over the nominal thickness; check it and the unit."
        )


def _gives_a_base(scenario: Scenario, records: pd.DataFrame) -> Test:
    """The register says where assets are based. Records that say so too are checked against it."""

    def test(table: Table, column: str) -> Doubt | None:
        known = {squeeze(name): name for name in scenario.environments} | {
            squeeze(word): name for word, name in table.meanings(scenario.environments).items()
        }
        if not (
            roles.suggests(column, "base")
            or {squeeze(str(cell)) for cell in table.sample(column)} & known.keys()
        ):
            return None
        said = records.assign(base=table.peek(column))
        said = said[said.base != ""].sort_values("date", kind="stable").groupby("asset").base.last()
        register = scenario._register
        if register is not None and (register.base != "").any():
            listed, named = register.set_index("name").base.reindex(said.index), said.map(squeeze).map(known)
            if len(moved := said.index[named.notna() & listed.notna() & (named != listed)]):
                table.note(
                    f"column {column} last has {', '.join(moved[:8])} at another base than the register, which is followed."
                )
            table.use(column, "base", note="checked against the register")
        elif (said.groupby(said.index.map(Fleet(scenario).types)).nunique() > 1).any():
            return Doubt(
                "could say where each asset is based",
                "a `register` that gives the bases, which may be this same file",
            )
        return None

    return test


def _gives_a_limit(table: Table, column: str) -> Doubt | None:
    if roles.suggests(column, "limit") and table.holds_numbers(column) and table.varies(column):
        is_named = any(use["role"] in ("minimum", "limit") for use in table.uses.values())
        return (
            None
            if is_named
            else Doubt("could give each position its limit", table.advice.column("limit", column))
        )
    return None


def _refuse_repeats(table: Table, records: pd.DataFrame) -> None:
    key = [*PART, "date", "event"]
    if (again := records.duplicated(key)).any():
        second = records[again].iloc[0]
        first = records.row[(records[key] == second[key]).all(axis=1)].iloc[0]
        raise table.error(
            second.row, None, f"a second record of this part at the same time as row {first}; keep one"
        )
