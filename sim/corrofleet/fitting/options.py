"""What a fit can be asked for, and which model takes which option."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from corrofleet.errors import InputError, quote, suggest
from corrofleet.tables import cells
from corrofleet.tables.measures import ratio, unit_name

LIFETIME_MODELS = ("exponential", "weibull", "lognormal")
_TIMES = "time value time_unit time_scale count"
_EFFECTS = "stress at_stress law group reference"
_PATHS = f"{_TIMES} {_EFFECTS} item wide limit start_level nominal unit exponent predict destructive register"
_LIVES = f"{_TIMES} {_EFFECTS} status last_good entry failed as_of"
_OPTIONS = {
    "auto": f"{_PATHS} {_LIVES} drift_varies measurement_error shape",
    "wiener": f"{_PATHS} drift_varies measurement_error",
    "gamma": f"{_PATHS} drift_varies",
    "power-law": _PATHS,
    "accelerated": f"{_PATHS} {_LIVES} shape",
    "fatigue": f"{_TIMES} item",
    "exponential": _LIVES,
    "weibull": f"{_LIVES} shape",
    "lognormal": _LIVES,
    "hit-miss": "size value count unit log_size",
    "signal": "size value count unit threshold floor ceiling",
}
MODELS = tuple(_OPTIONS)
CHOICES = {"wide": ("levels", "times"), "law": ("arrhenius", "power"), "failed": ("at", "by", "since-last")}
# Options that name a column, and so share their name with its role.
COLUMNS = ("time", "value", "stress", "group", "status", "last_good", "entry", "count", "size")
FOR_LIFETIMES = ("status", "last_good", "entry", "failed", "as_of", "shape")
FOR_READINGS = tuple(sorted({*_OPTIONS["wiener"].split()} - {*_LIVES.split()}))


@dataclass(frozen=True)
class Options:
    """See `corrofleet.fit`."""

    time: str | None = None
    value: str | None = None
    item: str | None = None
    count: str | None = None
    register: Any = None
    wide: str | None = None
    time_unit: str | None = None
    time_scale: float = 1.0
    unit: str | None = None
    limit: float | str | None = None
    start_level: float | str | None = None
    nominal: float | str | None = None
    exponent: float | str | None = None
    drift_varies: bool = False
    measurement_error: bool = False
    destructive: bool = False
    predict: Sequence[float] = ()
    stress: str | None = None
    at_stress: float | None = None
    law: str | None = None
    group: str | None = None
    reference: str | None = None
    status: str | None = None
    last_good: str | None = None
    entry: str | None = None
    failed: str | None = None
    as_of: Any = None
    shape: float | None = None
    size: str | None = None
    log_size: bool = False
    threshold: float | None = None
    floor: float | None = None
    ceiling: float | None = None

    def unit_of(self, key: str) -> str:
        """The unit that an option was written with, if any."""
        return (
            unit_name(re.sub(r"^[-+\d.eE]*\d\.?", "", given))
            if isinstance(given := getattr(self, key), str)
            else ""
        )

    def level(self, key: str, unit: str) -> float | None:
        """An option such as the limit, in the readings' unit. It may be written with a unit of its own."""
        if not isinstance(given := getattr(self, key), str):
            return given
        try:
            (number,), (typed,) = cells.parse_numbers([given], ".", None)
        except cells.BadCell as error:
            raise InputError(f"{flag(key)}: {error}", key=key) from None
        factor = ratio(unit_name(typed), unit) if typed else 1.0
        if factor is None or not math.isfinite(number):
            where = f"the readings are in {unit}" if unit else "the readings have no unit; set --unit"
            raise InputError(f"{flag(key)} {quote(given)} cannot be used: {where}", key=key)
        return float(number * factor)


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def is_given(value: Any) -> bool:
    return value is not None and value is not False and not (isinstance(value, tuple | list) and not value)


def checked(model: str, given: dict[str, Any]) -> Options:
    if model not in _OPTIONS:
        raise InputError(f"there is no model {quote(model)}; {suggest(model, _OPTIONS)}", key="model")
    given = {key: value for key, value in given.items() if is_given(value)}
    for key, value in given.items():
        if key not in _OPTIONS[model].split():
            raise InputError(f"{flag(key)} does not apply to the {model} model; remove it", key=key)
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{flag(key)} must be a finite number, got {value}", key=key)
        if value not in CHOICES[key] if key in CHOICES else False:
            raise InputError(f"{flag(key)} must be {' or '.join(CHOICES[key])}, got {quote(value)}", key=key)
    if given.get("exponent", "free") != "free":
        try:
            given["exponent"] = float(given["exponent"])
        except ValueError:
            raise InputError(
                f"--exponent must be a number or free, got {quote(given['exponent'])}", key="exponent"
            ) from None
    options = Options(**given)
    exponent = options.exponent if isinstance(options.exponent, float) else 1
    if not (
        0.02 <= exponent <= 50
        and all(0 < value < math.inf for value in (options.time_scale, *options.predict))
    ):
        raise InputError("--exponent must be from 0.02 to 50, and --time-scale and --predict more than zero")
    if options.shape is not None and not 0.2 <= options.shape <= 1000:
        raise InputError(f"--shape must be from 0.2 to 1000, got {options.shape:g}", key="shape")
    if options.nominal is not None and options.start_level is not None:
        raise InputError(
            "--nominal and --start-level both give the reading of a new part; use one", key="nominal"
        )
    return options
