"""Hourly weather, boiled down to a year and its months."""

import calendar
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from corrofleet.environment.weather_files import read_observations
from corrofleet.errors import InputError
from corrofleet.tables.dialect import Dialect
from corrofleet.tables.table import ColumnUse

MONTH_HOURS = pd.Series(24.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]), range(1, 13))
_DAYS_FOR_A_MONTH = 10
_LEAST_DAYS = 28


@dataclass(frozen=True, eq=False)
class Weather:
    """`months` has temperature, humidity and wet_hours for each month that is well enough covered."""

    kind: str
    temperature: float
    humidity: float
    wet_hours: float  # in a year of 365 days
    hours_read: int
    months: pd.DataFrame
    notes: tuple[str, ...]
    columns: tuple[ColumnUse, ...]

    @property
    def whole_year(self) -> bool:
        return len(self.months) == 12


def read_weather(path: Path, name: str, dialect: Dialect, unit: str | None = None) -> Weather:
    if not path.is_file():
        raise InputError(f"{name}: no such file", file=name)
    return _read(path.absolute(), name, dialect, unit, path.stat().st_mtime_ns, path.stat().st_size)


@lru_cache(maxsize=32)
def _read(path: Path, name: str, dialect: Dialect, unit: str | None, *version: int) -> Weather:
    observations, kind, table = read_observations(path, name, dialect, unit)
    # Stations report more often in bad weather, so each hour counts once however many reports it has.
    hours = observations.groupby("time").mean()
    hours["wet"] = (hours.humidity > 80) & (hours.temperature > 0)
    days = pd.Series(hours.index.normalize(), hours.index).groupby(hours.index.month).nunique()
    means = hours.groupby(hours.index.month).mean()[days >= _DAYS_FOR_A_MONTH]
    if days.sum() < _LEAST_DAYS or means.empty:
        raise InputError(
            f"{name}: its {len(hours):,} hour(s) over {days.sum()} day(s), with means of "
            f"{hours.temperature.mean():.1f} °C "
            f"and {hours.humidity.mean():.0f}%, are too short to stand for a year; give at least four "
            "weeks, and best a whole year",
            file=name,
        )
    if len(hours) < 3.5 * days.sum():
        raise InputError(
            f"{name}: has under four readings a day, too few to count wet hours; give hourly weather, "
            "or the yearly means",
            file=name,
        )
    # In a whole year each month weighs by its length, so that gaps and repeated months do not tilt the mean.
    year = means.mul(MONTH_HOURS, axis=0).sum() / MONTH_HOURS.sum() if len(means) == 12 else hours.mean()
    months = means.assign(wet_hours=means.wet * MONTH_HOURS).drop(columns="wet")
    return Weather(
        kind,
        year.temperature,
        year.humidity,
        round(year.wet * MONTH_HOURS.sum(), 6),
        len(hours),
        months,
        (*table.notes, *_coverage(name, hours.index, means.index)),
        tuple(table.column_uses()),
    )


def _coverage(name: str, times: pd.DatetimeIndex, covered: pd.Index) -> list[str]:
    notes = []
    if len(covered) < 12:
        listed = ", ".join(calendar.month_abbr[month] for month in covered)
        notes.append(
            f"{name} covers only part of a year ({listed}; {len(times):,} hours). The figures treat "
            "that season as if it "
            "lasted all year, and may be far from the true yearly ones."
        )
    # Typical years join months of different years, so gaps are counted month by month.
    periods = times.to_period("M").value_counts()
    expected = 24 * (
        periods.index.days_in_month - ((periods.index.days_in_month == 29) & (periods.to_numpy() <= 28 * 24))
    )
    if missing := int(np.maximum(expected - periods.to_numpy(), 0).to_numpy().sum()):
        notes.append(f"{name}: {missing:,} hour(s) of its months have no reading. They were not filled in.")
    if ((times.month == 2) & (times.day == 29)).any():
        notes.append(
            f"{name}: 29 February counts toward February's means; wet hours are for a year of 365 days."
        )
    return notes
