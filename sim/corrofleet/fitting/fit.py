"""One entry for every kind of fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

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

_ROLES = tuple(dict.fromkeys([*COLUMNS, *readings.ROLES, *life_data.ROLES, "response"]))
_SHORTCUTS = (
    *((role, flag(role)) for role in (*COLUMNS, "item")),
    ("level", "--value"),
    ("response", "--value"),
)
_OTHER_FITS = {"fatigue": fit_fatigue, "hit-miss": fit_hit_miss, "signal": fit_signal}


def fit(data: Source, model: str = "auto", **options: Any) -> Fit:
    """Fit a model to a file or a pandas table. The options are those of `corrofleet fit`, with _ for -.

    `columns`, `words` and `where` are dictionaries, and `ignore` is a list.
    """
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

    ignore = options.pop("ignore", None) or ()
    return Dialect(
        **{key: options.pop(key, None) for key in ("sheet", "dates", "decimal", "encoding", "hidden")},
        columns=pairs("columns"),
        ignore=(ignore,) if isinstance(ignore, str) else tuple(map(str, ignore)),
        words=pairs("words"),
        where=pairs("where"),
    )


def _choose(table: Table, model: str, options: Options) -> None:
    """Look up the named columns. `--group base` finds the bases under any usual heading."""
    if options.group and not table.match(options.group) and roles.suggests(options.group, "base"):
        others = tuple(pair for pair in table.dialect.columns if pair[0] != "group")
        if (found := table.find("base")) or options.register is not None:
            table.dialect = replace(table.dialect, columns=others + ((("group", found),) if found else ()))
    choose_columns(table, _ROLES)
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
