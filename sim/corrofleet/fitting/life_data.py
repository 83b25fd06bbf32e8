"""Lifetimes from a table, in any of the usual layouts. Each row becomes the span in which its parts failed."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from corrofleet.errors import InputError, quote
from corrofleet.fitting import columns, effects, statuses
from corrofleet.fitting.columns import Clock
from corrofleet.fitting.effects import Effects
from corrofleet.fitting.options import Options
from corrofleet.fitting.statuses import BETWEEN, FAILED, FOUND_FAILED, WORKING
from corrofleet.models.lives import Array
from corrofleet.tables import cells, dates, roles, times, unused
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table
from corrofleet.tables.unused import Doubt

ROLES = ("life", "first_bad", "installed", "removed", "failures", "survivors", "inspected")
_NEVER = r"\+?inf(inity)?|∞"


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
    tallies = _take_tallies(table)
    status = None if tallies else statuses.take_status(table)
    ages = _Ages(table, options)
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
    _settle(table, rows, ages, has_status=bool(status or tallies))
    rows = rows[rows["count"] > 0]
    blank = np.zeros(len(table.frame), bool)
    blank[rows.place[rows.low.isna()]] = True
    table.skip(blank, f"no time in column {ages.column}")
    return LifeData(table, _gathered(table, rows.dropna(subset="low"), options, law), ages.clock)


def _take_tallies(table: Table) -> dict[str, Array]:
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
    if survivors:
        return {
            FAILED: failed,
            WORKING: columns.whole_counts(table, table.use(survivors, "survivors"), blank=0),
        }
    if inspected:
        total = columns.whole_counts(
            table, table.use(inspected, "inspected", note="each part once, at that age")
        )
        table.refuse(total < failed, inspected, f"is fewer than column {failures}")
        return {FOUND_FAILED: failed, WORKING: total - failed}
    table.note("no column counts parts still working, so all are taken to have failed.")
    return {FAILED: failed}


def _is_tally(table: Table, column: str) -> bool:
    has_time = any(
        roles.suggests(other, "time", "life", "first_bad") for other in table.free if other != column
    )
    return has_time and np.nanmax(columns.numbers_in(table, column), initial=0) > 1 and not parse(column).unit


class _Ages:
    """Each row's time, last good time and age at entry, whether the table gives ages or dates. NaN where blank."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options, self.clock = table, options, Clock()
        self.last_good, entry = self._optional("last_good"), self._optional("entry")
        first_bad = self._optional("first_bad") if self.last_good or "first_bad" in table.chosen else None
        self.installed: times.Times | None = None
        self.column = first_bad or self._time_column()
        self.marks = np.full(len(table.frame), None, object)  # a status that the time's own cell gives
        self.good = self.entry = np.full(len(table.frame), np.nan)
        self._take_marks()
        self.unit = ""
        self.time = self._read(self.column, "first_bad" if first_bad else "time")
        if self.last_good:
            self.good = self._read(self.last_good, "last_good")
        if entry:
            self.entry = self._read(entry, "entry")
        elif "(from)" in table.frame:
            self.good = self._read("(from)", "last_good")
        self.entry_column, self.is_bounded = entry, bool(first_bad)
        table.frame = table.frame.drop(columns="(from)", errors="ignore")

    def _optional(self, role: str) -> str | None:
        column = self.table.find(role)
        is_time = column and (
            self.table.holds_numbers(column)
            or self.table.holds_dates(column)
            or not self.table.sample(column)
        )
        return self.table.use(column, role) if column and (is_time or role in self.table.chosen) else None

    def _time_column(self) -> str:
        table = self.table
        if "removed" in table.chosen:
            return table.use(table.chosen["removed"], "removed")
        life = table.find("life", loosely=False) if "time" not in table.chosen else None
        other = table.find("time", loosely=False)
        if (
            life
            and other
            and parse(life).name == "n"
            and np.nanmin(columns.numbers_in(table, life), initial=np.inf) < 1000
        ):
            life = None  # beside hours, n counts parts; in a fatigue test it is cycles
        if other and table.holds_years(other) and times.is_dated(table, other) and "time" not in table.chosen:
            other = None
        column = life or other or table.find("life")
        column = (
            column
            or next(
                (c for c in table.hinted("removed") if table.hinted("installed") and table.holds_dates(c)),
                None,
            )
            if not table.hinted("time")
            else column
        )
        if not column:
            ages = [c for c in table.hinted("time") if not times.is_dated(table, c)]
            column = (
                table.find("time")
                if ages
                else table.find("removed") or table.find("date") or table.only_numbers()
            )
        return table.require("time", column)

    def _take_marks(self) -> None:
        """1500+ and >1500 are still working, <200 failed before then, and 100-200 failed between."""
        table, column = self.table, self.column
        table.blank_errors(column)
        texts = pd.Series(table.texts(column), dtype=object)
        if (
            table.holds_dates(column)
            or not texts.str.contains(
                rf"(?i)[<>≤≥]|\+$|\d\s*(?:-|–|to)\s*\d|^(?:{_NEVER})$".replace("(inity)", "(?:inity)")
            ).any()
        ):
            return
        spans = texts.str.extract(r"^([\d.,]+)\s*(?:-|–|to)\s*([\d.,]+.*)$")
        self.marks[texts.str.contains(r"^[>≥]|\+$").to_numpy(bool)] = WORKING
        self.marks[texts.str.contains("^[<≤]").to_numpy(bool)] = FOUND_FAILED
        self.marks[spans[1].notna().to_numpy()] = BETWEEN
        bare = spans[1].fillna(texts).str.strip("<>≤≥=+ ").mask(texts.str.fullmatch(f"(?i){_NEVER}"), "")
        table.frame = table.frame.assign(
            **{column: bare.to_numpy(object), "(from)": spans[0].fillna("").to_numpy(object)}
        )
        if self.marks.any():
            table.use(
                column,
                "time",
                note="+ or > means still working, < failed before, and a range failed within it",
            )

    def _read(self, column: str, role: str) -> Array:
        table = self.table
        is_dated = table.holds_dates(column) or (
            table.holds_years(column)
            and times.is_dated(table, column)
            and bool(self.installed or table.find("installed"))
        )
        is_end = role != "entry" and "removed" in table.chosen
        if (
            is_dated
            or (self.installed and not table.sample(column))
            or (
                roles.suggests(column, "removed", "date")
                and not roles.suggests(column, "time", "life")
                and table.may_hold_dates(column)
                and "time" not in table.chosen
            )
        ):
            return self._since_installed(column, "removed" if role == "time" else role)
        ages, clock = columns.ages_of(table, column, self.options, role, self.unit)
        self.unit = self.unit or (table.uses[column]["unit"] or "")
        self.clock = self.clock or clock
        if is_end:  # the asset's own hours when the part went on and came off
            ages = (
                ages
                - columns.ages_of(table, table.require("installed"), self.options, "installed", self.unit)[0]
            )
        table.refuse(ages < 0, column, "must not be negative")
        return ages

    def _since_installed(self, column: str, role: str) -> Array:
        table = self.table
        if self.installed is None:
            self.installed = times.read_dates(table, table.require("installed"), "installed")
            table.refuse(
                np.isnat(self.installed.values), self.installed.column, "is not a date, and one is needed"
            )
        ends = times.read_dates(table, column, role)
        values = ends.values
        if role == "removed" and self.options.as_of is not None:
            self.marks[np.isnat(values)] = WORKING
            values = np.where(np.isnat(values), _as_of(self.options, table), values)
        elif role == "removed" and not self.last_good:
            table.refuse(
                np.isnat(values),
                column,
                "leaves a part in service, but until when? Give that date with --as-of",
            )
        spans, clock = columns.spans_of(
            values - self.installed.values, ends.by_year and self.installed.by_year, self.options
        )
        if self.clock and clock != self.clock:
            raise InputError(
                f"{table.name}: column {column} holds dates, and {self.column} does not; write them alike"
            )
        self.clock = clock
        if role == "entry":
            return np.maximum(spans, 0)
        table.refuse(spans < 0, column, f"is before the date in column {self.installed.column}")
        return spans


def _as_of(options: Options, table: Table) -> np.datetime64:
    try:
        return dates.parse_dates([options.as_of], table.dialect.dates)[0]
    except cells.BadCell as error:
        raise InputError(f"--as-of: {error}") from None


def _statuses(table: Table, column: str | None, ages: _Ages) -> Array:
    """Without a column, a row with no time is still working and the rest have failed."""
    open_ended = np.isnan(ages.time) & ~np.isnan(ages.good)
    if column:
        said = statuses.read_statuses(table, column)
        table.refuse(
            (ages.marks == WORKING) & (said != WORKING), column, f"disagrees with column {ages.column}"
        )
        table.refuse(open_ended & (said != WORKING), ages.column, "should say when the failure was found")
        return np.where(pd.isna(ages.marks), said, ages.marks)
    said = np.where(open_ended, WORKING, np.where(pd.isna(ages.marks), FAILED, ages.marks))
    if (said != WORKING).all():
        table.notes.append(
            "There is no status column, so every time is taken as a failure. Add parts still working too."
        )
    elif ages.installed:
        table.notes.append("There is no status column, so every removal is taken as a failure.")
    return said


def _unmarked_failures(table: Table, rows: pd.DataFrame, ages: _Ages, options: Options, tallied: bool) -> str:
    """When failures with no last good time happened: at their time, by it, or since the one before."""
    failed = rows[(rows.status == FAILED) & (rows["count"] > 0) & rows.time.notna()]
    bare, spanned = failed[failed.good.isna()], failed[failed.good.notna()]
    if options.failed or bare.empty:
        return options.failed or "at"
    choices = "--failed at (at that time), --failed by (at any time before) or --failed since-last (since the time before)"
    if tallied and bare["count"].max() > 1:
        raise InputError(
            f"{table.name}: failures are counted by time, but when did they happen? Set {choices}"
        )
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
            f"a failure with nothing in column {ages.last_good} is taken to have happened at its time. If it was only found then, set --failed by."
        )
        return "at"
    raise table.error(
        table.rows[bare.place.iloc[0]], ages.last_good, f"is empty, so when did the part fail? Set {choices}"
    )


def _spans(table: Table, rows: pd.DataFrame, ages: _Ages, unmarked: str) -> pd.DataFrame:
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
        raise InputError(f"{table.name}: holds no lifetimes")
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
        raise InputError(
            f"{table.name}: nothing has failed in {quote(name)}, so it has no factor; leave out its rows"
        )
    group = rows.group.map({name: place for place, name in enumerate(found.groups or [""])})
    values = (rows[key].to_numpy(float) for key in ("low", "high", "entry", "count", "stress"))
    return Lifetimes(*values, group.to_numpy(int), found)  # type: ignore[call-arg]


def _settle(table: Table, rows: pd.DataFrame, ages: _Ages, has_status: bool) -> None:
    def is_status(table: Table, column: str) -> Doubt | None:
        by_heading = roles.suggests(column, "status") or "reason" in column.casefold()
        ticks = unused.is_unknown(column) or by_heading
        if (
            has_status
            or not table.varies(column)
            or not (by_heading or statuses.holds_statuses(table, column, ticks))
        ):
            return None
        return Doubt("could say which parts had failed", table.advice.column("status", column))

    def is_earlier_age(table: Table, column: str) -> Doubt | None:
        if not table.holds_numbers(column) or roles.suggests(column, "remark", "item", "asset", "count"):
            return None
        values, time = columns.numbers_in(table, column), ages.time / ages.options.time_scale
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
        return Doubt(
            "could be each part's age when watching began, or when it was last seen working", options
        )

    def is_count(table: Table, column: str) -> Doubt | None:
        found = columns.could_count(table, column)
        return (
            Doubt("could count the parts in each row", table.advice.column("count", column))
            if found
            else None
        )

    def sorts_lives(table: Table, column: str) -> Doubt | None:
        is_place = roles.suggests(column, "position", "component") and table.varies(column)
        if (is_place or unused.is_unknown(column)) and _lives_differ(
            rows.dropna(subset="low"), table.peek(column)
        ):
            return effects.doubt_of(table, column, ", and lives differ with it")
        return None

    unused.settle(table, is_status, effects.names_an_effect, is_earlier_age, is_count, sorts_lives)


def _lives_differ(rows: pd.DataFrame, values: Array) -> bool:
    """A log-rank test within the stresses and groups that are already allowed for."""
    failed = np.isfinite(rows.high)
    rows = rows.assign(
        value=values[rows.place], age=np.where(failed, rows.high, rows.low), seen=rows["count"] * failed
    )
    if not 2 <= rows.value.nunique() <= rows["count"].sum() / 3:
        return False
    expected = pd.Series(0.0, rows.index)
    for _, own in rows.groupby(["stress", "group"]):
        by_age = own.groupby("age")[["seen", "count"]].sum()
        hazard = (by_age.seen / by_age["count"][::-1].cumsum()[::-1].clip(lower=1)).cumsum()
        expected[own.index] = own["count"] * own.age.map(hazard)
    totals = rows.assign(expected=expected).groupby("value")[["seen", "expected"]].sum().query("expected > 1")
    statistic = np.sum((totals.seen - totals.expected) ** 2 / totals.expected)
    return len(totals) > 1 and bool(chdtrc(len(totals) - 1, statistic) < unused.BEYOND_CHANCE)
