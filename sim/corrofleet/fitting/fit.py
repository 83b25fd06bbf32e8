"""One entry for every kind of fit."""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from corrofleet.errors import InputError, quote, suggest
from corrofleet.fitting.accelerated import fit_accelerated
from corrofleet.fitting.degradation import fit_growth
from corrofleet.fitting.detection import fit_hit_miss, fit_signal
from corrofleet.fitting.fatigue import fit_fatigue
from corrofleet.fitting.lifetimes import LIFETIME_MODELS, fit_lifetimes
from corrofleet.fitting.readings import read_readings
from corrofleet.fitting.result import Fit, Options
from corrofleet.tables import headings
from corrofleet.tables.table import Dialect, Source, Table, read_table

_TIMES = "time value time_unit time_scale"
_PATHS = f"{_TIMES} item wide limit start_level exponent predict"
_OPTIONS = {
    "auto": f"{_PATHS} destructive drift_varies measurement_error status last_good",
    "wiener": f"{_PATHS} destructive drift_varies measurement_error",
    "gamma": f"{_PATHS} destructive",
    "power-law": f"{_PATHS} destructive",
    "accelerated": f"{_PATHS} stress at_stress",
    "fatigue": f"{_TIMES} item",
    **dict.fromkeys(LIFETIME_MODELS, f"{_TIMES} status last_good"),
    "hit-miss": "size value log_size",
    "signal": "size value threshold floor ceiling",
}


def fit(data: Source, model: str = "auto", **options: Any) -> Fit:
    """Fit a model to a file or a pandas table. The options are those of `corrofleet fit`, with _ for -."""
    dialect = Dialect(**{key.name: options.pop(key.name, None) for key in fields(Dialect)})
    model = "accelerated" if options.get("stress") and model in ("auto", "power-law") else model
    chosen = _checked(model, options)
    table = read_table(data, dialect)
    for name, wanted in chosen.where.items():
        _keep(table, table.named(name), str(wanted))
    if model == "accelerated":
        chosen = replace(chosen, stress=table.require("stress", chosen.stress, option="--stress"))
        return fit_accelerated(read_readings(table, chosen), chosen)
    if model in LIFETIME_MODELS or (model == "auto" and _holds_lifetimes(table, chosen)):
        return fit_lifetimes(table, model, chosen)
    if special := {"fatigue": fit_fatigue, "hit-miss": fit_hit_miss, "signal": fit_signal}.get(model):
        return special(table, chosen)
    return fit_growth(read_readings(table, chosen), model, chosen)


def _checked(model: str, given: dict[str, Any]) -> Options:
    if model not in _OPTIONS:
        raise InputError(f"there is no model {quote(model)}; {suggest(model, _OPTIONS)}")
    given = {
        key: value for key, value in given.items() if value is not None and value is not False and value != ()
    }
    for key, value in given.items():
        if key not in [*_OPTIONS[model].split(), "where"]:
            raise InputError(f"--{key.replace('_', '-')} does not apply to the {model} model; remove it")
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"--{key.replace('_', '-')} must be a finite number, got {value}")
    if given.get("exponent", "free") != "free":
        try:
            given["exponent"] = float(given["exponent"])
        except ValueError:
            raise InputError(f"--exponent must be a number or free, got {quote(given['exponent'])}") from None
    options = Options(**given)
    exponent = options.exponent if isinstance(options.exponent, float) else 1
    if not (
        0.02 <= exponent <= 50
        and all(0 < value < math.inf for value in (options.time_scale, *options.predict))
    ):
        raise InputError("--exponent must be from 0.02 to 50, and --time-scale and --predict more than zero")
    if options.wide not in (None, "levels", "times"):
        raise InputError(f"--wide must be levels or times, got {quote(options.wide)}")
    return options


def _keep(table: Table, column: str, wanted: str) -> None:
    kept = table.keys(column) == headings.plain(wanted)
    if not kept.any():
        raise InputError(
            f"{table.name}: no row has {quote(wanted)} in column {column}; "
            f"{suggest(wanted, np.unique(table.texts(column)))}"
        )
    table.frame = table.frame[kept]


def _holds_lifetimes(table: Table, options: Options) -> bool:
    if options.status or options.last_good or len(table.columns) == 1:
        return True
    return bool(table.find("status") or table.find("life")) and not table.find("level", options.value)
