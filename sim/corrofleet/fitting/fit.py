"""One entry for every kind of fit."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from corrofleet.arguments import as_list
from corrofleet.errors import InputError
from corrofleet.fitting import life_data, readings
from corrofleet.fitting.accelerated import fit_accelerated
from corrofleet.fitting.degradation import fit_growth
from corrofleet.fitting.detection import fit_hit_miss, fit_signal
from corrofleet.fitting.fatigue import fit_fatigue
from corrofleet.fitting.lifetimes import fit_lifetimes
from corrofleet.fitting.options import (
    COLUMNS,
    FOR_LIFETIMES,
    FOR_READINGS,
    LIFETIME_MODELS,
    Options,
    checked,
    flag,
    is_given,
)
from corrofleet.fitting.pasting import vetted
from corrofleet.fitting.result import Fit
from corrofleet.tables import roles
from corrofleet.tables.dialect import Advice, Dialect, Pairs
from corrofleet.tables.reading import Source, choose_columns, read_table
from corrofleet.tables.table import Table
from corrofleet.tables.unused import is_stress
from corrofleet.tables.wide import time_in

ROLES = tuple(dict.fromkeys([*COLUMNS, *readings.ROLES, *life_data.ROLES, "response"]))
_SHORTCUTS = (
    *((role, flag(role)) for role in (*COLUMNS, "item")),
    ("level", "--value"),
    ("response", "--value"),
)
_OTHER_FITS = {"fatigue": fit_fatigue, "hit-miss": fit_hit_miss, "signal": fit_signal}


def fit(
    data: Source,
    model: str = "auto",
    *,
    time: str | None = None,
    value: str | None = None,
    item: str | None = None,
    count: str | None = None,
    register: Source | Mapping[str, Any] | None = None,
    wide: str | None = None,
    time_unit: str | None = None,
    time_scale: float | None = None,
    unit: str | None = None,
    limit: float | str | None = None,
    start_level: float | str | None = None,
    nominal: float | str | None = None,
    exponent: float | str | None = None,
    drift_varies: bool = False,
    measurement_error: bool = False,
    destructive: bool = False,
    predict: Sequence[float] = (),
    stress: str | None = None,
    at_stress: float | None = None,
    law: str | None = None,
    group: str | None = None,
    reference: str | None = None,
    status: str | None = None,
    last_good: str | None = None,
    entry: str | None = None,
    failed: str | None = None,
    as_of: str | datetime.date | None = None,
    shape: float | None = None,
    size: str | None = None,
    log_size: bool = False,
    threshold: float | None = None,
    floor: float | None = None,
    ceiling: float | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    hidden: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: str | Sequence[str] | None = None,
    words: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> Fit:
    """Fit a model to readings of damage, to lifetimes, or to trials of an inspection method.

    Columns are found from their headings, so most tables need few of these arguments. One that the model has
    no use for raises `InputError`. A level may be a number in the readings' unit, or text with a unit of its
    own such as `"60 mil"`.

    Parameters
    ----------
    data
        The path of a CSV, TSV or xlsx file, or a pandas table.
    model
        For readings, `"wiener"`, `"gamma"`, `"power-law"` or `"accelerated"`. For lifetimes, `"exponential"`,
        `"weibull"`, `"lognormal"` or `"fatigue"`. For detection, `"hit-miss"` or `"signal"`. `"auto"` tells
        readings from lifetimes, and chooses among their models.
    time
        The heading of the column of times or dates.
    value
        The heading of the column of readings, lives or responses.
    item
        The heading of the column that names the item, or several headings with commas between.
    count
        The heading of the column that says how many parts a row stands for.
    register
        A table of each asset's date in service and base: a path, a pandas table, or a dictionary laid out as
        a scenario's `register`.
    wide
        For a table with a column for each item, whether its cells hold `"levels"` or `"times"`.
    time_unit
        The unit of time to fit in, such as `"d"`, or a usage such as `"cycles"`.
    time_scale
        A number to multiply the times by.
    unit
        The unit of level to fit in, such as `"mm"`.
    limit
        The level at which a part has failed.
    start_level
        The level of a new part.
    nominal
        The thickness of a new part, where the readings are what is left of it.
    exponent
        The power of time that damage grows with, or `"free"` to fit it.
    drift_varies
        Whether each item has a rate of its own, in a Wiener or gamma model.
    measurement_error
        Whether the readings have errors, in a Wiener model.
    destructive
        Whether each reading is of a different sample.
    predict
        Times at which to predict the level, in the fit's unit of time.
    stress
        The heading of the column of stresses in an accelerated test.
    at_stress
        The stress in service to predict for, in °C if it is a temperature.
    law
        How stress sets the pace, `"arrhenius"` (the default) or `"power"`.
    group
        The heading of a column of bases or other groups, each of which gets a factor.
    reference
        The group whose factor is 1; by default, the mildest.
    status
        The heading of the column that says whether a part failed or was still working.
    last_good
        The heading of the column that says when a failed part was last seen working.
    entry
        The heading of the column of each part's age when watching began.
    failed
        When a failure with no last good time happened: `"at"` its time, at any time `"by"` then, or
        `"since-last"`, which is since the time before it in the table.
    as_of
        The date on which parts with no date of removal were last in service.
    shape
        The Weibull shape, if it is known.
    size
        The heading of the column of flaw sizes.
    log_size
        Whether to fit hits and misses against the logarithm of size.
    threshold
        The signal that counts as a find.
    floor
        The lowest signal that the instrument shows.
    ceiling
        The highest signal that the instrument shows.
    sheet
        The sheet of a workbook to read; by default, the one that looks most like a table.
    dates
        Whether a date such as 03/04/2025 is `"dmy"` or `"mdy"`, where the file does not show it.
    decimal
        The decimal mark, `"point"` or `"comma"`, where the file does not show it.
    encoding
        The encoding of a text file, such as `"gb18030"`; by default, it is detected.
    hidden
        Whether to `"read"` or `"skip"` a sheet's hidden rows and columns.
    columns
        The heading of the column that has each role, such as `{"time": "Days out"}`.
    ignore
        The headings of columns to set aside.
    words
        What the table's own words mean, such as `{"U/S": "failed"}`.
    where
        The value that a row must have under each of these headings to be read.

    Returns
    -------
    Fit
        The parameters with 95% intervals, and the YAML to paste into a scenario.

    Examples
    --------
    >>> import corrofleet
    >>> import pandas as pd
    >>> lives = pd.DataFrame({"hours": [400, 500, 600, 1000], "status": ["failed"] * 3 + ["working"]})
    >>> fitted = corrofleet.fit(lives, "exponential")
    >>> round(float(fitted.parameters.value["rate"]), 4)  # three failures in 2,500 hours
    0.0012
    """
    options = {key: given for key, given in locals().items() if key not in ("data", "model")}
    options["predict"] = as_list(predict)
    dialect = _dialect(options)
    chosen = checked(model, options)
    named = tuple((role, getattr(chosen, role)) for role in COLUMNS if getattr(chosen, role))
    table = read_table(
        data, replace(dialect, columns=dialect.columns + named), advice=Advice(shortcuts=_SHORTCUTS)
    )
    _choose(table, model, chosen)
    result = _fit(table, model, chosen)
    for role, column in table.chosen.items():
        if column in table.order and column not in table.uses:
            raise table.fault(
                f"this fit has no use for {table.advice.column(role, column)}; remove it", column
            )
    uses = [*table.column_uses(), *result.columns]
    return vetted(replace(result, warnings=list(dict.fromkeys(table.notes + result.warnings)), columns=uses))


def _dialect(options: dict[str, Any]) -> Dialect:
    """Take out the options that say how to read the table."""

    def pairs(key: str) -> Pairs:
        if not isinstance(given := options.pop(key, None) or {}, Mapping):
            raise InputError(f"{key} must be a dictionary", key=key)
        return tuple((str(name), str(value)) for name, value in given.items())

    return Dialect(
        **{key: options.pop(key, None) for key in ("sheet", "dates", "decimal", "encoding", "hidden")},
        columns=pairs("columns"),
        ignore=tuple(map(str, as_list(options.pop("ignore", None) or None))),
        words=pairs("words"),
        where=pairs("where"),
    )


def _choose(table: Table, model: str, options: Options) -> None:
    """Look up the named columns. `--group base` finds the bases under any usual heading."""
    if options.group and not table.match(options.group) and roles.suggests(options.group, "base"):
        others = tuple(pair for pair in table.dialect.columns if pair[0] != "group")
        if (found := table.find("base")) or options.register is not None:
            table.dialect = replace(table.dialect, columns=others + ((("group", found),) if found else ()))
    choose_columns(table, ROLES)
    if model == "accelerated" and "stress" not in table.chosen:
        table.chosen["stress"] = table.require("stress")
    for key, needs in (("at_stress", "stress"), ("law", "stress"), ("reference", "group")):
        if is_given(getattr(options, key)) and needs not in table.chosen and not getattr(options, needs):
            raise InputError(f"{flag(key)} goes with {flag(needs)}, which names the column; add it", key=key)


def _fit(table: Table, model: str, options: Options) -> Fit:
    if model in _OTHER_FITS:
        return _OTHER_FITS[model](table, options)
    if model in LIFETIME_MODELS or (model in ("auto", "accelerated") and _holds_lifetimes(table, options)):
        for key in FOR_READINGS:
            if is_given(getattr(options, key)):
                table.note(f"it holds lifetimes, so {flag(key)} is not used.")
        return fit_lifetimes(
            life_data.read_lives(table, options), "auto" if model == "accelerated" else model, options
        )
    found = readings.read_readings(table, options)
    if found.effects.law and model in ("auto", "power-law", "accelerated"):
        if options.drift_varies or options.measurement_error:
            model = "wiener"
        elif not (found.destructive or found.effects.groups):
            return fit_accelerated(found, options)
        elif model == "auto":
            model = "accelerated"
    return fit_growth(found, model, options)


def _holds_lifetimes(table: Table, options: Options) -> bool:
    if any(is_given(getattr(options, key)) for key in FOR_LIFETIMES) or len(table.columns) == 1:
        return True
    if table.chosen.keys() & {"removed", "first_bad", "failures", "life"}:
        return True
    if table.chosen.keys() & {"value", "level", "loss", "thickness", "nominal"} or options.wide:
        return False
    if any(roles.suggests(column, "level") and table.holds_numbers(column) for column in table.free):
        return False
    numbers = [column for column in table.free if table.holds_numbers(column)]
    if "stress" in table.chosen:  # a second stress is no reading
        numbers = [column for column in numbers if not is_stress(table, column)]
    has_outcome = any(
        roles.suggests(c, "status", "life", "last_good", "removed", "survivors") for c in table.free
    )
    only_times = all(
        roles.suggests(c, "time", "count", "entry", "item", "remark") and not time_in(c) for c in numbers
    )
    return has_outcome or (
        bool(numbers) and only_times and not any(is_given(getattr(options, k)) for k in FOR_READINGS)
    )
