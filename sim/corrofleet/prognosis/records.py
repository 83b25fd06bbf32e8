"""The inspection records: readings turned into levels, repairs and replacements."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.prognosis.parts import PART, Fleet, read_parts
from corrofleet.prognosis.record_levels import as_levels, check_sense
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables import events, levels, roles, times, unused, walls
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.headings import squeeze
from corrofleet.tables.levels import Levels
from corrofleet.tables.measures import kind_of
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt, Test
from corrofleet.tables.wide import holds_more_readings, lengthen
from corrofleet.units import HOURS

ROLES = ("asset", "component", "position", "date", "time", "event", "installed", *levels.ROLES)
_EVENTS = {
    events.READ: "read",
    events.REPAIRED: "repaired",
    events.REPLACED: "replaced",
    events.FAILED: "failed",
}


def read_records(
    scenario: ResolvedScenario, table: Table, left_out: Collection[str]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """One row for each reading or event; and one for each position with a nominal or a limit of its own.

    `left_out` are the assets that the register's `where` has set aside.
    """
    fleet = Fleet(scenario, left_out)
    levels.name_level(table)
    layout = lengthen(table, names=fleet.names)
    records = read_parts(fleet, table, layout == "items across")
    action = events.take_events(table)
    installed = table.take("installed") if "installed" in table.chosen else _installed(table)
    records = records.assign(date=_dates(scenario, table, records), row=table.rows)
    records["event"] = _events(table, action, layout == "times across")
    _refuse_repairs(scenario, table, records, events.repairs_column(table) or action)
    found = _levels(scenario, table, records)
    parts = records.groupby(PART).ngroup().to_numpy()
    records = records.join(
        pd.concat(
            as_levels(
                table, found, (records.component == name).to_numpy(), parts, name, scenario.components[name]
            )
            for name in records.component.unique()
        )
    )
    records = _around_repairs(table, records)
    fitted = _fittings(scenario, table, records, installed)
    records = _without_new_levels(_before_fittings(table, records, fitted, installed), parts)
    _settle(scenario, table, records, found, _lives(records, fitted), parts)
    own = (
        records.sort_values("date", kind="stable")
        .groupby(PART)[["nominal", "limit"]]
        .last()
        .dropna(how="all")
    )
    has_level = records.component.map(
        {name: part.model.has_level for name, part in scenario.components.items()}
    )
    blank = (found.blank & (records.event == "read") & has_level).to_numpy()
    levels.skip_blanks(table, found, blank)
    records = records[~blank]
    _refuse_repeats(table, records)
    records = pd.concat([records, *fitted], ignore_index=True).drop(columns=["nominal", "limit", "is_left"])
    return records, own.reset_index() if len(own) else None


def _levels(scenario: ResolvedScenario, table: Table, records: pd.DataFrame) -> Levels:
    """Records of only parts that have no level need no column for it."""
    if levels.find_level(table) or any(
        scenario.components[name].model.has_level for name in records.component.unique()
    ):
        return levels.take_levels(
            table, any(part.nominal is not None for part in scenario.components.values())
        )
    count = len(records)
    return Levels("", np.full(count, np.nan), np.full(count, "", object), np.zeros(count, bool), None, {})


def _dates(scenario: ResolvedScenario, table: Table, records: pd.DataFrame) -> Any:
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


def _entered(scenario: ResolvedScenario, records: pd.DataFrame) -> pd.Series:
    if scenario.register_table is None:
        return pd.Series(np.datetime64("NaT", "s"), records.index)
    return scenario.register_table.set_index("name").in_service.reindex(records.asset).set_axis(records.index)


def _installed(table: Table) -> str | None:
    found = [column for column in table.hinted("installed") if not roles.suggests(column, "date")]
    return table.use(found[0], "installed") if len(found) == 1 else None


def _fittings(
    scenario: ResolvedScenario, table: Table, records: pd.DataFrame, column: str | None
) -> list[pd.DataFrame]:
    """A date of fitting is a replacement a moment before it, so that a reading on that day is the new part's."""
    if column is None:
        return []
    dates = pd.Series(times.read_dates(table, column, "installed").values) - pd.Timedelta(seconds=1)
    rows = records.assign(date=dates, event="replaced", level=np.nan)
    return [rows[dates.notna() & ~(dates <= _entered(scenario, records))].drop_duplicates([*PART, "date"])]


def _events(table: Table, column: str | None, undated: bool) -> Any:
    found = events.read_events(table, column)
    if column := column or events.repairs_column(table):
        table.refuse(pd.isna(found), column, lambda word: events.unknown_event(table, word))
        message = "has no date, since each date has a column; give the records one row for each reading"
        table.refuse((found != events.READ) & undated, column, message)
    return pd.Series(found).map(_EVENTS)


def _refuse_repairs(
    scenario: ResolvedScenario, table: Table, records: pd.DataFrame, column: str | None
) -> None:
    unable = [name for name, component in scenario.components.items() if component.repair is None]
    if column and (wrong := (records.event == "repaired") & records.component.isin(unable)).any():
        name = records.component[wrong].iloc[0]
        table.refuse(
            wrong.to_numpy(),
            column,
            lambda word: (
                f"is a repair, but {name} has no `repair` to say what that removes. Give it one, such as "
                f"`repair: {{removes: 0.5}}`; or, if the part was left as it was, set "
                f"{table.advice.word(word, events.READ)}"
            ),
        )


def _around_repairs(table: Table, records: pd.DataFrame) -> pd.DataFrame:
    """Of two levels on the day of a repair, the greater was read before it, and a lesser reading after it."""
    if not (repairs := records.event == "repaired").any():
        return records
    read = records.level.where(records.event == "read").groupby([records[key] for key in (*PART, "date")])
    beside = read.transform("max").where(repairs)
    if (followed := beside < records.level).any():
        table.note(
            f"{describe_rows(list(records.row[followed]))}: the same day's reading is lower than the level of "
            "the repair, so it is taken as read afterwards."
        )
    return records.assign(
        date=records.date.mask(followed, records.date - np.timedelta64(1, "s")),
        level=records.level.mask(beside >= records.level),
    )


def _without_new_levels(records: pd.DataFrame, parts: Any) -> pd.DataFrame:
    """A level beside a replacement is the old part's, unless it is far below that part's last one."""
    order = records.dropna(subset="level").sort_values(["date", "event"], kind="stable")
    last = order.groupby(parts[order.index])["level"].shift().reindex(records.index)
    is_new = (records.event == "replaced") & ((records.level < last / 4) | (records.level == 0))
    return records.assign(level=records.level.mask(is_new))


def _before_fittings(
    table: Table, records: pd.DataFrame, fitted: list[pd.DataFrame], column: str | None
) -> pd.DataFrame:
    """A reading on the day of a fitting is the old part's, unless its own row says that the part was fitted then."""
    if column is None:
        return records
    moment = records.date - pd.Timedelta(seconds=1)
    that_day = pd.MultiIndex.from_frame(records[PART].assign(date=moment)).isin(
        pd.MultiIndex.from_frame(fitted[0][[*PART, "date"]])
    )
    is_new = (table.dates(column) == records.date) & (not events.dates_replacements(column))
    return records.assign(date=records.date.mask(that_day & ~is_new, moment))


def _lives(records: pd.DataFrame, fitted: list[pd.DataFrame]) -> Any:
    """For each record, how many repairs and replacements its position has had before it."""
    order = pd.concat([records, *fitted], ignore_index=True).sort_values(["date", "event"], kind="stable")
    renewed = order.event.isin(["repaired", "replaced"])
    return (
        (renewed.groupby([order[key] for key in PART]).cumsum() - renewed)
        .sort_index()
        .to_numpy()[: len(records)]
    )


def _settle(
    scenario: ResolvedScenario, table: Table, records: pd.DataFrame, found: Levels, lives: Any, parts: Any
) -> None:
    limits = records.limit.fillna(
        records.component.map({n: c.model.failure_level for n, c in scenario.components.items()})
    )
    series, days = parts * (lives.max() + 1) + lives, records.date.to_numpy().astype(float)
    nominal = records.component.map(
        {name: part.nominal for name, part in scenario.components.items()}
    ).astype(float)
    in_force = {
        "nominal": nominal.to_numpy(),
        "minimum": (nominal - limits).to_numpy(),
        "limit": limits.to_numpy(),
    }
    unused.settle(
        table,
        unused.holds_actions((records.level >= limits) | (records.event != "read")),
        unused.dates_events(records.event != "read"),
        _gives_a_base(scenario, records),
        unused.names_kinds,
        holds_more_readings,
        walls.could_bound(found.readings, parts, records.is_left.to_numpy(bool), in_force),
        unused.splits_parts(
            series, days, records.level.to_numpy(), lambda c: table.advice.column("position", c)
        ),
    )
    for name, own in records.assign(series=series, limit=limits).dropna(subset="level").groupby("component"):
        if scenario.components[name].model.has_level:
            check_sense(table, name, scenario.components[name], own.sort_values("date", kind="stable"))


def _gives_a_base(scenario: ResolvedScenario, records: pd.DataFrame) -> Test:
    """The register says where assets are based. Records that say so too are checked against it."""

    def test(table: Table, column: str) -> Doubt | None:
        known = table.spellings(scenario.environments)
        if not (
            roles.suggests(column, "base")
            or {squeeze(str(cell)) for cell in table.sample(column)} & known.keys()
        ):
            return None
        said = records.assign(base=table.peek(column))
        said = said[said.base != ""].sort_values("date", kind="stable").groupby("asset").base.last()
        register = scenario.register_table
        if register is not None and (register.base != "").any():
            listed, named = register.set_index("name").base.reindex(said.index), said.map(squeeze).map(known)
            if len(moved := said.index[named.notna() & listed.notna() & (named != listed)]):
                table.note(
                    f"column {column} last has {', '.join(moved[:8])} at another base than the register, "
                    "which is followed."
                )
            table.use(column, "base", note="checked against the register")
        elif (said.groupby(said.index.map(Fleet(scenario).types)).nunique() > 1).any():
            return Doubt(
                "could say where each asset is based",
                "a `register` that gives the bases, which may be this same file",
            )
        return None

    return test


def _refuse_repeats(table: Table, records: pd.DataFrame) -> None:
    key = [*PART, "date", "event"]
    if (again := records.duplicated(key)).any():
        second = records[again].iloc[0]
        first = records.row[(records[key] == second[key]).all(axis=1)].iloc[0]
        raise table.error(
            second.row, None, f"a second record of this part at the same time as row {first}; keep one"
        )
