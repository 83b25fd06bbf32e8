"""Observations from EPW, TMY3, NOAA LCD, Open-Meteo and PVGIS files, and from plain tables."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from corrofleet.environment.weather_times import read_moments
from corrofleet.files import decode, read_bytes
from corrofleet.models.lives import Array
from corrofleet.tables import headings, roles, unused
from corrofleet.tables.conversion import unit_column
from corrofleet.tables.dialect import Advice, Dialect
from corrofleet.tables.grid import MOST_BYTES, delimited
from corrofleet.tables.measures import kind_of, known_unit, scaled_unit, to_celsius
from corrofleet.tables.reading import choose_columns, read_table
from corrofleet.tables.table import Table

ROLES = ("date", "year", "month", "day", "day_of_year", "hour", "temperature", "humidity")
_ADVICE = Advice(flags=True, keys=True)
_EPW_COLUMNS = {0: "year", 1: "month", 2: "day", 3: "hour", 6: "temperature (C)", 8: "humidity (%)"}
_KINDS = {
    "NOAA LCD": "hourlydrybulbtemperature",
    "TMY3": "rhum",
    "Open-Meteo": "temperature2m",
    "PVGIS": "gbn",
}


def read_observations(
    path: Path, name: str, dialect: Dialect, unit: str | None
) -> tuple[pd.DataFrame, str, Table]:
    """Time, °C and % humidity of each usable observation; the format's name; and the table, with its notes."""
    epw = _epw(path, name, dialect)
    table = epw or read_table(path, dialect, name, _ADVICE, sections=True)
    choose_columns(table, ROLES)
    kind = "EPW" if epw else _kind(table)
    heat, wet = table.require("temperature"), table.require("humidity")
    if kind == "NOAA LCD":
        unit = unit or _lcd_unit(table)
        _clean_lcd(table, [heat, wet])
    moments, hours = read_moments(table)
    units = unit_column(table, ("temperature",))
    unused.settle(table, _names_places(moments))
    frame = pd.DataFrame(
        {
            "time": hours,
            "temperature": _celsius(table, heat, unit, hours)
            if unit or not units
            else _by_row(table, heat, units),
            "humidity": _percent(table, wet),
        }
    )
    # Every format's missing-value codes (99.9, 999, -9900) lie outside what weather can be.
    usable = (frame.temperature.between(-70, 60) & frame.humidity.between(0, 110, "right")).to_numpy()
    table.skip(~usable, "a missing or impossible temperature or humidity")
    _require_one_series(table, moments[usable], frame.temperature[usable])
    return frame[usable].assign(humidity=frame.humidity.clip(upper=100)), kind, table


def _epw(path: Path, name: str, dialect: Dialect) -> Table | None:
    data = read_bytes(path, MOST_BYTES)
    if b"DATAPERIODS" not in re.sub(rb"[\0 ]", b"", data[:50_000]).upper():
        return None
    lines = decode(data, name, dialect.encoding)[0].replace("\r\n", "\n").replace("\r", "\n").split("\n")
    skip = next(
        (n for n, line in enumerate(lines[:50], 1) if line.upper().lstrip('" ').startswith("DATA PERIODS")), 0
    )
    grid = delimited("\n" * skip + "\n".join(lines[skip:]), name)
    frame = grid[(grid != "").any(axis=1)].reindex(columns=_EPW_COLUMNS).rename(columns=_EPW_COLUMNS)
    return Table(name, frame, dialect, _ADVICE, order=list(frame.columns))


def _kind(table: Table) -> str:
    names = [
        name for column in table.columns for name in (headings.parse(column).name, headings.squeeze(column))
    ]
    return next(
        (kind for kind, mark in _KINDS.items() if any(name.startswith(mark) for name in names)), "table"
    )


def _column(table: Table, name: str) -> str | None:
    return next((column for column in table.columns if headings.parse(column).name == name), None)


def _names_places(moments: Array) -> unused.Test:
    """A column names places if its heading says so, or if it tells apart rows of the same moment."""
    repeated = pd.Series(moments).duplicated().mean()

    def test(table: Table, column: str) -> unused.Doubt | None:
        headed = re.search(
            r"\b(site|station|location|place|city|base)( ?(id|name|no|code))?$|站点|地点",
            headings.parse(column).words,
        )
        if not headed and (
            repeated < 0.25 or re.fullmatch(r"min(ute)?s?|mi|sec(ond)?s?", headings.squeeze(column))
        ):
            return None
        values = table.peek(column)
        separates = (
            len(set(values)) <= 100
            and pd.DataFrame({"at": moments, "of": values}).duplicated().mean() < 0.1 * repeated
        )
        if table.varies(column) and (
            headed or (separates and not roles.suggests(column, "temperature", "humidity"))
        ):
            return unused.Doubt(
                "could name more than one place, which would be averaged", unused.one_value(table, column)
            )
        return None

    return test


def _require_one_series(table: Table, moments: Array, temperatures: pd.Series) -> None:
    """Two places may also be stacked, with no column to tell them apart."""
    again, gaps = pd.Series(moments).duplicated().to_numpy(), temperatures.groupby(moments).diff().abs()
    is_apart = again & (moments != np.roll(moments, 1))
    if is_apart.mean() > 0.25 and gaps.mean() > 0.5:
        message = (
            "has the same time as an earlier row, as many do; if these are of another place, give it a "
            "file of its own"
        )
        raise table.error(table.rows[is_apart.argmax()], None, message)
    if again.mean() > 0.25:
        table.note(f"{again.sum():,} rows have the same time as another, and were averaged with it.")


def _by_row(table: Table, column: str, beside: str) -> Array:
    values, units = table.numbers(column), np.array([known_unit(text) or "" for text in table.texts(beside)])
    table.refuse(
        [kind_of(unit) != "temperature" for unit in units] & ~np.isnan(values), beside, "should be C, F or K"
    )
    table.use(column, "temperature", ", ".join(sorted(set(units) - {""})))
    return np.select(
        [units == "°F", units == "K"], [to_celsius(values, "°F"), to_celsius(values, "K")], values
    )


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
            table.use(column, "unit", note="its size tells °F from °C")
            return "F" if pressure.median() < 100 else "C"
    raise table.fault(
        f"an LCD file may be in °F or °C, and this one has no pressures to tell by; set "
        f"{table.advice.setting('temperature_unit', 'F')}, or C"
    )


def _clean_lcd(table: Table, columns: list[str]) -> None:
    if report := _column(table, "reporttype"):
        table.skip(
            np.isin(table.keys(table.use(report, "filter")), ["sod", "som"]), "daily or monthly summaries"
        )
    flagged = [
        pd.Series(table.texts(column), dtype=object).str.contains(r"[sM*]").to_numpy(bool)
        for column in columns
    ]
    table.skip(np.any(flagged, axis=0), "a value flagged as suspect or missing")


def _celsius(table: Table, column: str, given: str | None, hours: Array) -> Array:
    table.blank_errors(column)
    values, heading = table.numbers(column), table.heading(column)
    worded = next(
        (
            unit
            for word in heading.words.split()[1:]
            if kind_of(unit := known_unit(word) or "") == "temperature"
        ),
        "",
    )
    worded = worded or {"tmpf": "°F", "tmpc": "°C"}.get(heading.name, "")
    multiple, unit = scaled_unit(given) if given else (heading.multiple, heading.unit or worded)
    values, mend = (
        values * multiple,
        f"{table.advice.setting('temperature_unit', 'UNIT')}: C, F, K, 0.1C or 0.1F",
    )
    if kind_of(unit) != "temperature":
        if not (unit := _likely_unit(values, hours)):
            raise table.fault(f"cannot tell the unit of column {column}; set {mend}", column)
        table.notes.append(
            f"{table.name} does not give the unit of temperature; from the values it was taken as {unit}. "
            f"If it is not, set {mend}."
        )
    if kind_of(heading.unit) == "temperature" and heading.unit != unit:
        table.note(f"column {column} says {heading.unit}, but was taken as {unit}, as asked.")
    celsius = to_celsius(values, unit)
    coded = (values <= -90) | np.isin(values, [99, 99.9, 999, 999.9, 9999]) | np.isnan(values)
    if np.sum(~coded & ((celsius > 60) | (celsius < -70))) > 0.2 * np.sum(~coded):
        raise table.fault(f"column {column} cannot be weather in {unit}; set {mend}", column)
    if unit != "°C":
        table.note(f"temperatures were converted from {unit}.")
    table.use(column, "temperature", unit if multiple == 1 else f"{multiple:g} {unit}")
    return celsius


def _likely_unit(values: Array, hours: Array) -> str:
    """The unit that the temperatures suggest.

    There is none if they swing more in a day than weather does, as they would in tenths of a degree.
    """
    real = (values > -90) & (values < 900) & ~np.isin(values, [99, 99.9])
    days = pd.Series(values[real]).groupby(hours[real].astype("datetime64[D]"))
    hot, kelvin = np.mean(values[real] > 57) if real.any() else 0, np.sum(values[real] > 200) > real.sum() / 2
    swing = (days.max() - days.min()).median()
    if kelvin:
        return "K" if swing < 25 and values[real].min() > 200 and values[real].max() < 335 else ""
    if swing > 40 or np.sum(values[real] > 140) > real.sum() / 50:
        return ""
    return "°F" if hot > 0.02 else "" if np.sum(values[real] > 40) > real.sum() / 2 else "°C"


def _percent(table: Table, column: str) -> Array:
    table.blank_errors(column)
    values, heading = table.numbers(column), table.heading(column)
    if re.search(r"g ?/|kg", heading.unit):
        raise table.fault(f"column {column} is in {heading.unit}; give the relative humidity, in %", column)
    values = values * heading.multiple
    real = values[(values >= 0) & (values <= 110)]
    if len(real) and real.max() <= 1.1:
        table.note("humidity is never over 1.1, so it was taken as a fraction.")
        table.use(column, "humidity", "fraction")
        return 100 * values
    table.use(column, "humidity", "%" if heading.multiple == 1 else f"{heading.multiple:g} %")
    return values
