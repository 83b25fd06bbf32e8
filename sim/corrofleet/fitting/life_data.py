"""Lifetimes from a table, in any of the usual layouts. Each row becomes the span in which its parts failed."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from corrofleet.errors import quote
from corrofleet.fitting import columns, effects, statuses
from corrofleet.fitting.ages import Ages
from corrofleet.fitting.columns import Clock
from corrofleet.fitting.doubts import settle_lives
from corrofleet.fitting.effects import Effects
from corrofleet.fitting.options import Options
from corrofleet.fitting.statuses import BETWEEN, FAILED, FOUND_FAILED, WORKING
from corrofleet.models.lives import Array
from corrofleet.tables import roles
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table

ROLES = ("life", "first_bad", "installed", "removed", "failures", "survivors", "inspected")


@dataclass(frozen=True)
class Lifetimes:
    """`count` parts, watched from the age `entry`, failed between `low` and `high`.

    Those are equal for a failure that was seen to happen, and `high` is infinite for parts still working.
    """

    low: Array
    high: Array
    entry: Array
    count: Array
    stress: Array
    group: Array
    effects: Effects = Effects()

    @classmethod
    def seen(cls, lives: Array) -> "Lifetimes":
        none = np.zeros(len(lives))
        return cls(lives, lives, none, none + 1, none, none.astype(int))

    @property
    def failed(self) -> Array:
        return np.isfinite(self.high)

    @property
    def middle(self) -> Array:
        return np.where(self.failed, (self.low + self.high) / 2, self.low)

    def rows(self, kept: Array) -> "Lifetimes":
        return replace(self, **{key: value[kept] for key, value in vars(self).items() if key != "effects"})


@dataclass(frozen=True)
class LifeData:
    table: Table
    lives: Lifetimes
    clock: Clock


def read_lives(table: Table, options: Options) -> LifeData:
    if named := table.chosen.pop("value", None) or table.chosen.pop("life", None):
        table.chosen.setdefault("time", named)
    tallies = _take_tallies(table, options)
    status = None if tallies else statuses.take_status(table)
    ages = Ages(table, options)
    stress, law = effects.read_stress(table, options)
    rows = pd.DataFrame(
        {"time": ages.time, "good": ages.good, "entry": ages.entry, "place": range(len(ages.time))}
    )
    rows = rows.assign(stress=stress, group=effects.read_groups(table))
    if tallies:
        rows = pd.concat(
            [rows.assign(status=kind, count=count) for kind, count in tallies.items()], ignore_index=True
        )
    else:
        rows = rows.assign(count=columns.take_counts(table), status=_statuses(table, status, ages))
    rows = _spans(table, rows, ages, _unmarked_failures(table, rows, ages, options, bool(tallies)))
    settle_lives(table, rows, ages, has_status=bool(status or tallies))
    rows = rows[rows["count"] > 0]
    blank = np.zeros(len(table.frame), bool)
    blank[rows.place[rows.low.isna()]] = True
    table.skip(blank, f"no time in column {ages.column}")
    return LifeData(table, _gathered(table, rows.dropna(subset="low"), options, law), ages.clock)


def _take_tallies(table: Table, options: Options) -> dict[str, Array]:
    """Columns that count, for each age, the parts that had failed and those that had not."""
    if "status" in table.chosen:
        return {}
    survivors = table.find("survivors")
    candidates = [column for column in table.hinted("failures") if column != survivors]
    failures = table.chosen.get("failures") or (candidates[0] if len(candidates) == 1 else None)
    seen = [c for c in table.free if re.search("inspected|examined", c.casefold()) and table.holds_numbers(c)]
    inspected = table.chosen.get("inspected") or next(iter(seen), None)
    if not failures or not (
        survivors or inspected or "failures" in table.chosen or _is_tally(table, failures)
    ):
        return {}
    failed = columns.whole_counts(table, table.use(failures, "failures"), blank=0)
    working = columns.whole_counts(table, table.use(survivors, "survivors"), blank=0) if survivors else None
    if not inspected and options.failed != "by":
        failed, working = _without_running_totals(table, failures, failed, working)
    if working is not None:
        return {FAILED: failed, WORKING: working}
    if inspected:
        total = columns.whole_counts(
            table, table.use(inspected, "inspected", note="each part once, at that age")
        )
        table.refuse(total < failed, inspected, f"is fewer than column {failures}")
        return {FOUND_FAILED: failed, WORKING: total - failed}
    table.note("no column counts parts still working, so all are taken to have failed.")
    return {FAILED: failed}


def _without_running_totals(
    table: Table, column: str, failed: Array, working: Array | None
) -> tuple[Array, Array | None]:
    """A test's log may give the failures so far, or the parts left, at each reading. Those are the same parts again."""
    is_even = (
        working is not None
        and len(failed) > 2
        and np.ptp(failed + working) == 0
        and (np.diff(failed) >= 0).all()
    )
    if re.search("(?i)cum|累", column) or (is_even and np.ptp(failed) > 0):
        table.refuse(np.diff(failed, prepend=0) < 0, column, "is less than the running total above it")
        failed = np.diff(failed, prepend=0)
        table.use(column, "failures", note="a running total")
    if (
        working is not None
        and len(failed) > 2
        and failed[1:].any()
        and (-np.diff(working) == failed[1:]).all()
    ):
        table.note(
            "the survivors fall by each row's failures, so they are taken as the same parts, counted once."
        )
        working = np.append(np.zeros(len(working) - 1), working[-1])
    return failed, working


def _is_tally(table: Table, column: str) -> bool:
    has_time = any(
        roles.suggests(other, "time", "life", "first_bad") for other in table.free if other != column
    )
    return has_time and np.nanmax(table.peek_numbers(column), initial=0) > 1 and not parse(column).unit


def _statuses(table: Table, column: str | None, ages: Ages) -> Array:
    """Without a column, a row with no time is still working and the rest have failed."""
    open_ended = np.isnan(ages.time) & ~np.isnan(ages.good)
    if column:
        said = statuses.read_statuses(table, column)
        table.refuse(
            (ages.marks == WORKING) & (said != WORKING), column, f"disagrees with column {ages.column}"
        )
        table.refuse(open_ended & (said != WORKING), ages.column, "should say when the failure was found")
        return np.where(pd.isna(ages.marks), said, ages.marks)
    for removed in [column for column in table.hinted("removed") if table.holds_dates(column)][:1]:
        open_ended = open_ended | (
            table.peek(table.use(removed, "status", note="blank = working, a date = failed")) == ""
        )
    said = np.where(open_ended, WORKING, np.where(pd.isna(ages.marks), FAILED, ages.marks))
    if (said != WORKING).all():
        table.notes.append(
            "There is no status column, so every time is taken as a failure. Add parts still working too."
        )
    elif ages.installed:
        table.notes.append("There is no status column, so every removal is taken as a failure.")
    return said


def _unmarked_failures(table: Table, rows: pd.DataFrame, ages: Ages, options: Options, tallied: bool) -> str:
    """When failures with no last good time happened: at their time, by it, or since the one before."""
    failed = rows[(rows.status == FAILED) & (rows["count"] > 0) & rows.time.notna()]
    bare, spanned = failed[failed.good.isna()], failed[failed.good.notna()]
    if options.failed or bare.empty:
        return options.failed or "at"
    choices = (
        "--failed at (at that time), --failed by (at any time before) or --failed since-last (since the "
        "time before)"
    )
    if tallied and bare["count"].max() > 1:
        raise table.fault(f"failures are counted by time, but when did they happen? Set {choices}")
    if not ages.last_good or (rows.status == FOUND_FAILED).any() or (rows.status == BETWEEN).any():
        return "at"
    if not (rows.good == 0).any() and len(spanned):
        at_visits = (
            bare.time.isin([*rows.good.dropna(), *spanned.time]).all()
            or bare.time.max() <= spanned.time.min()
        )
        if at_visits or ages.is_bounded:
            table.use(ages.last_good, "last_good", note="blank means never seen working")
            return "by"
    if rows.good.isna().all() or ("last_good" in table.chosen and not bare.time.isin(rows.good).all()):
        table.note(
            f"a failure with nothing in column {ages.last_good} is taken to have happened at its time. If "
            "it was only found then, set --failed by."
        )
        return "at"
    raise table.error(
        table.rows[bare.place.iloc[0]], ages.last_good, f"is empty, so when did the part fail? Set {choices}"
    )


def _spans(table: Table, rows: pd.DataFrame, ages: Ages, unmarked: str) -> pd.DataFrame:
    def refuse(bad: pd.Series, column: str | None, message: str) -> None:
        marked = np.zeros(len(table.frame), bool)
        marked[rows.place[bad & (rows["count"] > 0)]] = True
        table.refuse(marked, column or ages.column, message)

    entry, visits = rows.entry.fillna(0), np.unique([0, *rows.time.dropna()])
    before = {
        "at": rows.time,
        "by": entry,
        "since-last": pd.Series(
            visits[np.searchsorted(visits, rows.time.fillna(0)).clip(1, len(visits)) - 1]
        ),
    }
    refuse(
        (rows.status == BETWEEN) & rows.good.isna() & (unmarked == "at"),
        None,
        "ends an interval; name its start with --last-good",
    )
    low = rows.good.fillna(before[unmarked]).mask(rows.status == FOUND_FAILED, entry)
    working = rows.status == WORKING
    low = low.mask(working, rows.time.fillna(rows.good)).mask(rows.time.isna() & ~working)
    refuse(rows.good > rows.time, ages.last_good, f"must be between 0 and {ages.column}")
    refuse(~working & (rows.time == 0), None, "must be more than zero for a failure")
    refuse(entry > rows.time.fillna(rows.good), ages.entry_column, f"is later than {ages.column}")
    refuse(
        ~working & (entry == rows.time),
        ages.entry_column,
        "is the age at which it failed, so it was never seen working",
    )
    return rows.assign(low=np.maximum(low, entry), high=rows.time.mask(working, np.inf), entry=entry)


def _gathered(
    table: Table, rows: pd.DataFrame, options: Options, law: effects.Acceleration | None
) -> Lifetimes:
    """Like rows are added up, so that counted and repeated rows give the very same fit."""
    if rows.empty:
        raise table.fault("holds no lifetimes")
    keys = ["group", "stress", "low", "high", "entry"]
    rows = rows.groupby(keys, as_index=False)["count"].sum()
    watched = (np.where(np.isfinite(rows.high), (rows.low + rows.high) / 2, rows.low) - rows.entry) * rows[
        "count"
    ]
    failures = (rows["count"] * np.isfinite(rows.high)).groupby(rows.group).sum()
    found = effects.effects_of(
        table, options, law, rows.stress.to_numpy(), failures / watched.groupby(rows.group).sum()
    )
    if found.groups and (failures == 0).any():
        name = failures.index[failures == 0][0]
        raise table.fault(f"nothing has failed in {quote(name)}, so it has no factor; leave out its rows")
    group = rows.group.map({name: place for place, name in enumerate(found.groups or [""])})
    values = (rows[key].to_numpy(float) for key in ("low", "high", "entry", "count", "stress"))
    return Lifetimes(*values, group.to_numpy(int), found)  # type: ignore[call-arg]
