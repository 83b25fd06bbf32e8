"""Observations from EPW, TMY3, NOAA LCD and Open-Meteo files, and from plain tables."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.files import decode, read_bytes
from corrofleet.models.lives import Array
from corrofleet.tables import headings
from corrofleet.tables.grid import MOST_BYTES, delimited
from corrofleet.tables.table import Dialect, Table, read_table

_EPW_COLUMNS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temperature (C)", 8: "humidity"}
_UNITS = {
    "c": "C",
    "degc": "C",
    "celsius": "C",
    "f": "F",
    "degf": "F",
    "fahrenheit": "F",
    "k": "K",
    "kelvin": "K",
}
_HOUR = np.timedelta64(3600, "s")


def read_observations(
    path: Path, name: str, dialect: Dialect, unit: str | None
) -> tuple[pd.DataFrame, str, list[str]]:
    """Time, °C and % humidity of each usable observation; the format's name; and notes on what was done."""
    epw = _epw(path, name, dialect)
    table = epw or read_table(path, dialect, name)
    kind = "EPW" if epw else _kind(table)
    heat, wet = table.require("temperature"), table.require("humidity")
    _one_place(table)
    if kind == "NOAA LCD":
        unit = unit or _lcd_unit(table)
        _clean_lcd(table, [heat, wet])
    elif kind == "Open-Meteo":  # daily figures may follow the hourly ones, under headings of their own
        table.skip(np.cumsum(table.keys(table.columns[0]) == "time") > 0, "a block that is not hourly")
    frame = pd.DataFrame(
        {"time": _times(table), "temperature": _celsius(table, heat, unit), "humidity": _percent(table, wet)}
    )
    # Every format's missing-value codes (99.9, 999, -9900) lie outside what weather can be.
    usable = (frame.temperature.between(-70, 60) & frame.humidity.between(0, 110)).to_numpy()
    table.skip(~usable, "a missing or impossible temperature or humidity")
    return frame[usable].assign(humidity=frame.humidity.clip(upper=100)), kind, table.notes


def _epw(path: Path, name: str, dialect: Dialect) -> Table | None:
    data = read_bytes(path, MOST_BYTES)
    if b"DATAPERIODS" not in re.sub(rb"[\0 ]", b"", data[:50_000]).upper():
        return None
    lines = decode(data, name, dialect.encoding)[0].replace("\r\n", "\n").replace("\r", "\n").split("\n")
    skip = next(
        (n for n, line in enumerate(lines[:50], 1) if line.upper().lstrip('" ').startswith("DATA PERIODS")), 0
    )
    grid = delimited("\n" * skip + "\n".join(lines[skip:]), name)
    return Table(
        name,
        grid[(grid != "").any(axis=1)].reindex(columns=_EPW_COLUMNS).rename(columns=_EPW_COLUMNS),
        dialect,
    )


def _kind(table: Table) -> str:
    stems = {headings.split_unit(column)[0] for column in table.columns}
    marks = {"NOAA LCD": "hourlydrybulbtemperature", "TMY3": "rhum", "Open-Meteo": "temperature2m"}
    return next((kind for kind, mark in marks.items() if mark in stems), "table")


def _column(table: Table, stem: str) -> str | None:
    return next((column for column in table.columns if headings.split_unit(column)[0] == stem), None)


def _one_place(table: Table) -> None:
    for column in filter(None, (_column(table, stem) for stem in ("station", "locationid"))):
        places = table.keys(column)
        table.refuse(places != places[0], column, "is a second place; give each place a file of its own")


def _lcd_unit(table: Table) -> str:
    """Both kinds of LCD file have the same headings. Pressures in inches of mercury mean °F."""
    for column in filter(
        None, (_column(table, f"hourly{stem}") for stem in ("stationpressure", "altimetersetting"))
    ):
        if (
            (pressure := pd.to_numeric(pd.Series(table.texts(column)).str.extract(r"^(\d+)")[0]))
            .notna()
            .any()
        ):
            return "F" if pressure.median() < 100 else "C"
    raise InputError(
        f"{table.name}: an LCD file may be in °F or °C, and this one has no pressures to tell by; set "
        "the temperature unit"
    )


def _clean_lcd(table: Table, columns: list[str]) -> None:
    if report := _column(table, "reporttype"):
        table.skip(np.isin(table.keys(report), ["sod", "som"]), "daily or monthly summaries")
    flagged = [
        pd.Series(table.texts(column), dtype=object).str.contains(r"[sM*]").to_numpy(bool)
        for column in columns
    ]
    table.skip(np.any(flagged, axis=0), "a value flagged as suspect or missing")


def _celsius(table: Table, column: str, unit: str | None) -> Array:
    values = table.numbers(column)
    unit = unit or _UNITS.get(headings.squeeze(table.unit(column)))
    if unit is None:
        real = values[(values > -90) & (values < 400) & ~np.isin(values, [99, 99.9])]
        unit = (
            "K" if np.sum(real > 200) > len(real) / 2 else "F" if np.sum(real > 57) > len(real) / 50 else "C"
        )
        table.notes.append(
            f"{table.name} does not give the unit of temperature; from the values it was taken as °{unit}."
        )
    if unit != "C":
        table.notes.append(f"{table.name}: temperatures were converted from °{unit}.")
    return (values - 32) / 1.8 if unit == "F" else values - 273.15 if unit == "K" else values


def _percent(table: Table, column: str) -> Array:
    values = table.numbers(column)
    real = values[(values >= 0) & (values <= 110)]
    if len(real) and real.max() <= 1.1:
        table.notes.append(f"{table.name}: humidity is never over 1.1, so it was taken as a fraction.")
        return 100 * values
    return values


def _whole(table: Table, column: str, least: int, most: int) -> Array:
    values = table.numbers(column)
    table.refuse(~((values >= least) & (values <= most)), column, f"must be from {least} to {most}")
    return values.astype(int)


def _times(table: Table) -> Array:
    """The start of the hour that each row describes. Where hours run from 1 to 24, they name its end."""
    year, month, day, hour = (_column(table, stem) for stem in ("year", "month", "day", "hour"))
    date, clock = table.find("date"), hour or _column(table, "time") or _column(table, "时间")
    if month and day and not date:
        years = _whole(table, year, 0, 9999) if year else 2000
        months = ((years - 1970) * 12 + _whole(table, month, 1, 12) - 1).astype("datetime64[M]")
        times = (months.astype("datetime64[D]") + _whole(table, day, 1, 31) - 1).astype("datetime64[s]")
        # A typical year may carry 29 February under a year that had none.
        times = np.minimum(times, (months + 1).astype("datetime64[s]") - 24 * _HOUR)
    else:
        date, clock = (date, clock) if date else (clock or table.require("date"), None)
        is_unix = re.fullmatch(r"\d{9,10}", table.texts(date)[0])
        times = _whole(table, date, 0, 10**10).astype("datetime64[s]") if is_unix else table.dates(date)
        table.refuse(np.isnat(times), date, "is not a date, and one is needed")
    if clock:
        times = times.astype("datetime64[D]") + _hours(table, clock) * _HOUR
    return times.astype("datetime64[h]").astype("datetime64[s]")


def _hours(table: Table, column: str) -> Array:
    parts = pd.Series(table.keys(column), dtype=object).str.extract(r"^(\d\d?)(?::\d\d){0,2} ?([ap]m)?$")
    hours = pd.to_numeric(parts[0]).to_numpy(float)
    table.refuse(~(hours <= 24), column, "is not a time of day")
    hours = np.where(parts[1].notna(), hours % 12 + 12 * (parts[1] == "pm"), hours).astype(int)
    return hours - (hours.max() == 24 and hours.min() > 0)
