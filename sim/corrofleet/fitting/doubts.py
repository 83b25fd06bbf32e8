"""Whether a column that a fit has not used could have changed its answer."""

import re

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from corrofleet.fitting import columns, effects, statuses
from corrofleet.fitting.ages import Ages
from corrofleet.models.lives import Array
from corrofleet.tables import roles, times, unused, walls
from corrofleet.tables.levels import Levels
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt
from corrofleet.tables.wide import holds_more_readings


def settle_readings(
    table: Table,
    frame: pd.DataFrame,
    found: Levels,
    naming: list[str],
    destructive: bool,
    limit: float | None,
) -> None:
    if not table.free:
        return

    def is_count(table: Table, column: str) -> Doubt | None:
        is_headed = roles.rank(column, "count") is not None or (
            destructive and roles.suggests(column, "count")
        )
        if is_headed and columns.could_count(table, column):
            return Doubt("could count like samples", f"--destructive {table.advice.column('count', column)}")
        return None

    def is_effect(table: Table, column: str) -> Doubt | None:
        """A temperature that changes from visit to visit is the weather, not a condition of test."""
        values = pd.Series(table.peek(column), frame.index)
        is_steady = destructive or not naming or (values.groupby(frame.key).nunique() <= 1).mean() >= 0.5
        is_test = 2 * values.nunique() <= len(values) and frame.duplicated(["key", "time"]).any()
        if (doubt := effects.names_an_effect(table, column)) and (
            is_steady or is_test or not table.holds_numbers(column)
        ):
            return doubt
        is_place = roles.suggests(column, "position", "component")
        if (
            is_steady
            and (is_place or unused.is_unknown(column))
            and _paces_differ(frame, values, destructive)
        ):
            return effects.doubt_of(table, column, ", and the pace differs with it")
        return None

    def as_items(column: str) -> str:
        return table.advice.column("item", ",".join([*naming, column]))

    splits = unused.splits_parts(
        frame.key.to_numpy(), frame.time.to_numpy(), frame.level.to_numpy(), as_items
    )
    is_left = found.sense == "thickness" or (found.sense is None and bool(frame.nominal.notna().any()))
    given = np.nan if limit is None else limit
    in_force = {"nominal": frame.nominal.to_numpy(), "minimum": given, "limit": given}
    bounds = walls.could_bound(found.readings, frame.key.to_numpy(), is_left, in_force)
    tests = [unused.holds_actions(known=True), unused.names_kinds, holds_more_readings, is_count, is_effect]
    unused.settle(table, *tests, *[bounds] * (is_left or limit is None), *[splits] * (not destructive))


def _paces_differ(frame: pd.DataFrame, values: pd.Series, destructive: bool) -> bool:
    """Within the stresses and groups that are already allowed for."""
    frame = frame.assign(value=values).dropna(subset="level").sort_values("time", kind="stable")
    if destructive:
        own = frame.assign(
            pace=frame.level - frame.groupby(["time", "stress", "group"])["level"].transform("mean")
        )
    else:
        first, own = (getattr(frame.groupby("key"), end)() for end in ("first", "last"))
        pace = (own.level - first.level) / (own.time - first.time).where(own.time > first.time)
        own = own.assign(pace=pace / pace.groupby([own.stress, own.group]).transform("mean"))
    return unused.differ(own.value.to_numpy(), own.pace.replace([np.inf, -np.inf], np.nan).to_numpy())


def settle_lives(table: Table, rows: pd.DataFrame, ages: Ages, has_status: bool) -> None:
    def is_status(table: Table, column: str) -> Doubt | None:
        if has_status or not statuses.may_be_status(table, column):
            return None
        return Doubt("could say which parts had failed", table.advice.column("status", column))

    def is_earlier_age(table: Table, column: str) -> Doubt | None:
        if not table.holds_numbers(column) or roles.suggests(column, "remark", "item", "asset", "count"):
            return None
        values, time = table.peek_numbers(column), ages.time / ages.options.time_scale
        if (
            (values > time).any()
            or not np.nanmax(values, initial=0) >= 0.1 * np.nanmedian(time)
            or np.allclose(values, time)
        ):
            return None
        is_other_clock = times.unit_of(table, column) not in ("", ages.unit) or unused.is_stress(
            table, column
        )
        if is_other_clock or columns.is_serial(values) or not table.varies(column):
            return None
        options = f"{table.advice.column('entry', column)} or {table.advice.column('last_good', column)}"
        if re.search(r"(?i)instal|fitted|start|\bon\b", column):
            ends = f"{table.advice.column('installed', column)} {table.advice.column('removed', ages.column)}"
            options = (
                f"{ends}, if they are the asset's hours when the part went on and came off; else {options}"
            )
        return Doubt(
            "could be each part's age when watching began, or when it was last seen working", options
        )

    def is_count(table: Table, column: str) -> Doubt | None:
        if not columns.could_count(table, column):
            return None
        mend = table.advice.column("count", column)
        if roles.suggests(column, "count") or not _are_labels(table.peek_numbers(column)):
            return Doubt("could count the parts in each row", mend)
        table.note(f"column {column} is taken as labels. If it counts the parts in each row, set {mend}.")
        return None

    def sorts_lives(table: Table, column: str) -> Doubt | None:
        is_place = roles.suggests(column, "position", "component") and table.varies(column)
        if (is_place or unused.is_unknown(column)) and _lives_differ(
            rows.dropna(subset="low"), table.peek(column)
        ):
            return effects.doubt_of(table, column, ", and lives differ with it")
        return None

    unused.settle(table, is_status, effects.names_an_effect, is_earlier_age, is_count, sorts_lives)


def _are_labels(values: Array) -> bool:
    """Whether numbers are labels rather than counts of parts.

    Rig numbers occur about equally often, and sums of money are large; counts are neither.
    """
    distinct, times_seen = np.unique(values[~np.isnan(values)], return_counts=True)
    is_even = (np.diff(distinct) == 1).all() and times_seen.min() >= max(2, times_seen.max() / 3)
    return bool(is_even or distinct[0] >= 200)


def _lives_differ(rows: pd.DataFrame, values: Array) -> bool:
    """A log-rank test within the stresses and groups that are already allowed for."""
    failed = np.isfinite(rows.high)
    rows = rows.assign(
        value=values[rows.place], age=np.where(failed, rows.high, rows.low), seen=rows["count"] * failed
    )
    if not 2 <= rows.value.nunique() <= len(rows[["value", "age"]].drop_duplicates()) / 3:
        return False
    expected = pd.Series(0.0, rows.index)
    for _, own in rows.groupby(["stress", "group"]):
        by_age = own.groupby("age")[["seen", "count"]].sum()
        hazard = (by_age.seen / by_age["count"][::-1].cumsum()[::-1].clip(lower=1)).cumsum()
        expected[own.index] = own["count"] * own.age.map(hazard)
    totals = rows.assign(expected=expected).groupby("value")[["seen", "expected"]].sum().query("expected > 1")
    statistic = np.sum((totals.seen - totals.expected) ** 2 / totals.expected)
    return len(totals) > 1 and bool(chdtrc(len(totals) - 1, statistic) < unused.BEYOND_CHANCE)
