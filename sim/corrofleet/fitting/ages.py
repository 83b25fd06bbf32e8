"""The ages in a table of lifetimes, whether it gives them outright or as dates."""

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.fitting import columns
from corrofleet.fitting.columns import Clock
from corrofleet.fitting.options import Options
from corrofleet.fitting.statuses import BETWEEN, FOUND_FAILED, WORKING
from corrofleet.models.lives import Array
from corrofleet.tables import cells, dates, roles, times
from corrofleet.tables.headings import parse
from corrofleet.tables.table import Table

_NEVER = r"\+?inf(?:inity)?|∞"
_RANGE = r"^([\d.,]+)\s*(?:-|–|to)\s*([\d.,]+.*)$"
_RANGE_STARTS = "(low ends of ranges)"
_MOST_IN_A_ROW = 1000  # a column N that is never below this holds cycles, not counts


class Ages:
    """Each row's `time`, last `good` time and age at `entry`; NaN where blank.

    `marks` holds a status where the time's own cell gives one.
    """

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options, self.clock, self.unit = table, options, Clock(), ""
        self.installed: times.Times | None = None
        self.last_good, self.entry_column = self._optional("last_good"), self._optional("entry")
        first_bad = self._optional("first_bad") if self.last_good or "first_bad" in table.chosen else None
        self.is_bounded = bool(first_bad)
        self.column = first_bad or table.require("time", self._time_column())
        self.marks = self._take_marks()
        self.time = self._read(self.column, "first_bad" if first_bad else "time")
        starts = self.last_good or (_RANGE_STARTS if _RANGE_STARTS in table.frame else None)
        blank = np.full(len(table.frame), np.nan)
        self.good = self._read(starts, "last_good") if starts else blank
        self.entry = self._read(self.entry_column, "entry") if self.entry_column else blank
        table.frame = table.frame.drop(columns=_RANGE_STARTS, errors="ignore")

    def _optional(self, role: str) -> str | None:
        table = self.table
        if not (column := table.find(role)):
            return None
        holds_times = table.holds_numbers(column) or table.holds_dates(column) or not table.sample(column)
        return table.use(column, role) if holds_times or role in table.chosen else None

    def _time_column(self) -> str | None:
        """Ages come before dates, and a column headed life before any other."""
        table = self.table
        if chosen := table.chosen.get("removed") or table.chosen.get("time"):
            return chosen
        removed = [column for column in table.hinted("removed") if table.holds_dates(column)]
        if removed and self.options.as_of is not None:
            return removed[0]
        life, time = table.find("life", loosely=False), table.find("time", loosely=False)
        if life and parse(life).name == "n" and (time or table.hinted("time")):
            life = life if np.nanmin(table.peek_numbers(life), initial=np.inf) >= _MOST_IN_A_ROW else None
        if column := life or (time if time and not times.is_dated(table, time) else None):
            return column
        for role in ("life", "time"):
            if ages := [
                c for c in table.hinted(role) if not times.is_dated(table, c) and parse(c).name != "n"
            ]:
                return table.only(ages, f"hold the lives; choose with {table.advice.column('time', ages[0])}")
        return table.find("removed") or table.find("date") or table.only_numbers()

    def _take_marks(self) -> Array:
        """1500+ and >1500 are still working, <200 failed before then, and 100-200 failed between."""
        table, column, marks = self.table, self.column, np.full(len(self.table.frame), None, object)
        if table.holds_dates(column):
            return marks
        if not self.last_good:  # beside that, an empty cell would mean that the part is still working
            table.blank_errors(column)
        texts = pd.Series(table.texts(column), dtype=object)
        if not texts.str.contains(rf"(?i)[<>≤≥]|\+$|\d\s*(?:-|–|to)\s*\d|^(?:{_NEVER})$").any():
            return marks
        ranges = texts.str.extract(_RANGE)
        marks[texts.str.contains(r"^[>≥]|\+$").to_numpy(bool)] = WORKING
        marks[texts.str.contains("^[<≤]").to_numpy(bool)] = FOUND_FAILED
        marks[ranges[1].notna().to_numpy()] = BETWEEN
        bare = ranges[1].fillna(texts).str.strip("<>≤≥=+ ").mask(texts.str.fullmatch(f"(?i){_NEVER}"), "")
        table.frame = table.frame.assign(
            **{column: bare.to_numpy(object), _RANGE_STARTS: ranges[0].fillna("").to_numpy(object)}
        )
        if marks.any():
            table.use(
                column,
                "time",
                note="+ or > means still working, < failed before, and a range failed within it",
            )
        return marks

    def _holds_dates(self, column: str) -> bool:
        table = self.table
        if table.holds_dates(column) or (self.installed and not table.sample(column)):
            return True
        if table.holds_years(column):
            return times.is_dated(table, column) and bool(self.installed or table.find("installed"))
        is_headed = roles.suggests(column, "date", "removed") and not roles.suggests(column, "time", "life")
        return is_headed and table.may_hold_dates(column)

    def _read(self, column: str, role: str) -> Array:
        table = self.table
        if self._holds_dates(column):
            return self._since_installed(column, "removed" if role == "time" else role)
        ages, clock = columns.ages_of(table, column, self.options, role, self.unit)
        self.unit, self.clock = self.unit or table.uses[column]["unit"] or "", self.clock or clock
        if clock != self.clock and self.installed:
            raise table.fault(
                f"column {self.column} holds dates, and {column} does not; write them alike", column
            )
        if "removed" in table.chosen:  # these are the asset's hours when the part went on and came off
            installed = table.chosen.get("installed") or table.require("installed")
            ages = ages - columns.ages_of(table, installed, self.options, "installed", self.unit)[0]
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
            values = np.where(np.isnat(values), self._as_of(), values)
        elif role == "removed" and not self.last_good:
            table.refuse(
                np.isnat(values),
                column,
                "leaves a part in service, but until when? Give that date with --as-of",
            )
        by_year = ends.by_year and self.installed.by_year
        spans, clock = columns.spans_of(values - self.installed.values, by_year, self.options)
        if self.clock and clock != self.clock:
            raise table.fault(
                f"column {column} holds dates, and {self.column} does not; write them alike", column
            )
        self.clock = clock
        if role == "entry":
            return np.maximum(spans, 0)
        table.refuse(spans < 0, column, f"is before the date in column {self.installed.column}")
        return spans

    def _as_of(self) -> np.datetime64:
        try:
            return dates.parse_dates([self.options.as_of], self.table.dialect.dates)[0]
        except cells.BadCell as error:
            raise InputError(f"--as-of: {error}", key="as_of") from None
