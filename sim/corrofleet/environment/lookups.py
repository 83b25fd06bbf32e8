"""The papers' tables of corrosion current and salt, and tables of the user's own."""

import re

import numpy as np
import pandas as pd
from scipy.interpolate import RegularGridInterpolator

from corrofleet.models.lives import Array
from corrofleet.tables.measures import to_celsius
from corrofleet.tables.table import Table

ROLES = ("temperature", "humidity", "salt", "factor")
SALT = pd.Series([1, 1.555, 1.634, 8.264, 10.309], [0, 0.35, 0.5, 3.5, 7])  # factor against % NaCl by mass
CURRENTS = pd.DataFrame(  # mA, against % humidity and °C
    [
        [12.027, 15.963, 19.954, 43.509, 67.092],
        [10.263, 19.750, 29.281, 53.755, 78.182],
        [1.264, 11.211, 21.199, 47.741, 74.247],
    ],
    [70, 80, 90],
    [20, 25, 30, 35, 40],
)
AIRBORNE_SALT = pd.Series(
    [0.38, 0.38, 0.157, 0.071, 0.04], [0.5, 0.8, 20, 200, 800]
)  # mg/L against metres inland


def _within(name: str, value: float, axis: Array, notes: list[str]) -> float:
    nearest = float(np.clip(value, axis.min(), axis.max()))
    if nearest != value:
        notes.append(
            f"{name} {value:g} is outside the table ({axis.min():g} to {axis.max():g}), so {nearest:g} was used."
        )
    return nearest


def _numbers(table: Table, column: str) -> Array:
    values, heading = table.needed(column), table.heading(column)
    role = str(table.uses[column]["role"])
    table.use(column, role, heading.unit)
    if role == "salt" and heading.unit and not re.search("%|percent", heading.unit):
        raise table.fault(f"column {column} is in {heading.unit}; give salt in % by mass", column)
    values = values * heading.multiple
    return to_celsius(values, heading.unit) if role == "temperature" else values


def _own(table: Table, roles: list[str]) -> pd.Series:
    columns = [table.require(role) for role in [*roles, "factor"]]
    numbers = [_numbers(table, column) for column in columns]
    table.refuse(numbers[-1] < 0, columns[-1], "must not be negative")
    factors = pd.Series(numbers[-1], pd.MultiIndex.from_arrays(numbers[:-1]))
    table.refuse(
        factors.index.duplicated(),
        columns[0],
        "repeats the conditions of an earlier row; remove one, or choose rows with "
        f"{table.advice.where('HEADING', 'VALUE')}",
    )
    return factors.sort_index()


def salt_factor(percent: float, table: Table | None, notes: list[str]) -> float:
    factors = SALT if table is None else _own(table, ["salt"])
    axis = factors.index.get_level_values(0).to_numpy()
    return float(np.interp(_within("salt", percent, axis, notes), axis, factors))


def air_factor(temperature: float, humidity: float, table: Table | None, notes: list[str]) -> float:
    grid = (
        CURRENTS / CURRENTS.iat[0, 0] if table is None else _own(table, ["humidity", "temperature"]).unstack()
    )
    if table and grid.isna().any(axis=None):
        wet, heat = grid.isna().stack().idxmax()
        raise table.fault(f"needs a row for every pair of values, and lacks {heat:g} °C at {wet:g}%")
    axes = grid.index.to_numpy(float), grid.columns.to_numpy(float)
    point = _within("humidity", humidity, axes[0], notes), _within("temperature", temperature, axes[1], notes)
    if table is None and point[0] > 70 and point[1] < 25:
        notes.append(
            f"{temperature:g} °C at {humidity:g}% leans on the corner of the published table where the current falls "
            "tenfold as humidity rises, which is physically odd. The factor may be far too low."
        )
    return float(RegularGridInterpolator(axes, grid.to_numpy())(point))


def airborne_salt(metres: float, notes: list[str]) -> float:
    """Between the table's points, straight in the logs of both."""
    axis = AIRBORNE_SALT.index.to_numpy()
    return float(
        np.exp(
            np.interp(np.log(_within("distance", metres, axis, notes)), np.log(axis), np.log(AIRBORNE_SALT))
        )
    )
