"""The cells of a parts list as values of a component's keys, in the units that its row names."""

import math
import re
from enum import Enum, auto
from typing import Any, NamedTuple

from corrofleet import units
from corrofleet.errors import InputError, quote
from corrofleet.scenario import shapes
from corrofleet.scenario.document import parse_value
from corrofleet.scenario.json_schema import Node
from corrofleet.tables import cells
from corrofleet.tables.headings import plain
from corrofleet.tables.measures import kind_of, ratio, unit_name
from corrofleet.tables.table import Table

LEVEL_KEYS = (
    "model.limit",
    "nominal",
    "start_level",
    "inspection.error",
    "repair.allowance",
    "inspection.detection.a50",
    "inspection.detection.a90",
)
_FLAGS = {
    "yes": True,
    "y": True,
    "true": True,
    "是": True,
    "no": False,
    "n": False,
    "false": False,
    "否": False,
}
_MONEY = re.compile(r"[a-z]{3}|[$€£¥元]")


class Kind(Enum):
    TEXT = auto()
    WORD = auto()  # one of a few, in any case
    NAMES = auto()
    POSITIONS = auto()
    FLAG = auto()
    NUMBER = auto()
    TIME = auto()

    @classmethod
    def of(cls, forms: list[Node]) -> "Kind":
        first = forms[0]
        if first["name"] in shapes.TIMES:
            return cls.TIME
        if "enum" in first or "const" in first:
            return cls.WORD
        if first["name"] == "Texts" or any(form.get("type") == "array" for form in forms[1:]):
            return cls.NAMES
        return {"boolean": cls.FLAG, "number": cls.NUMBER, "integer": cls.NUMBER}.get(
            str(first.get("type")), cls.TEXT
        )


class Quantity(NamedTuple):
    number: float
    unit: str


def column_values(table: Table, column: str, key: str, kind: Kind) -> list[Any]:
    """None stands for an empty cell."""
    heading = table.heading(column)
    table.use(column, key, heading.unit or None)
    if kind not in (Kind.NUMBER, Kind.TIME):
        return [
            _from_text(table, row, column, text, kind) if text else None
            for row, text in zip(table.rows, table.texts(column), strict=True)
        ]
    found: list[Any] = []
    for row, number, typed in zip(table.rows, *table.quantities(column), strict=True):
        amount = Quantity(float(number) * (1 if typed else heading.multiple), typed or heading.unit)
        found.append(
            None
            if math.isnan(number)
            else _duration(table, row, column, amount)
            if kind is Kind.TIME
            else amount
        )
    return found


def _from_text(table: Table, row: int, column: str, text: str, kind: Kind) -> Any:
    if text[0] in "{[" and table.uses[column]["role"] != "name":
        try:
            return parse_value(text, f"{table.name}, row {row}, column {column}")
        except InputError as error:
            raise InputError(str(error), file=table.file, line=row, key=column) from None
    if kind is Kind.POSITIONS and cells.looks_like_number(text):
        return parse_value(text, column)
    if kind in (Kind.NAMES, Kind.POSITIONS):
        return [name for name in map(str.strip, re.split("[,;，；、]", text)) if name]
    if kind is Kind.WORD:
        return plain(text).replace(" ", "-")
    return _FLAGS.get(plain(text), text) if kind is Kind.FLAG else text


def _duration(table: Table, row: int, column: str, amount: Quantity) -> Any:
    unit = units.find_unit("h" if amount.unit == "h:mm" else amount.unit)
    if amount.number and not unit:
        raise table.error(
            row,
            column,
            f"{amount.number:g} needs a unit of time; write it like 6 h, or add (h) to the heading",
        )
    return f"{amount.number:.12g} {unit}" if amount.number else 0


def in_the_rows_units(
    table: Table, row: int, columns: dict[str, str], values: dict[str, Any], currency: str
) -> dict[str, Any]:
    """A unit on a number is converted, or becomes the row's own if it has none. One that fits neither is refused."""
    values = dict(values)
    if "model.limit" in values and kind_of(unit := table.heading(columns["model.limit"]).unit):
        values.setdefault("unit", unit)
    for key in sorted(values, key=lambda key: key != "model.limit"):
        if isinstance(amount := values[key], Quantity):
            number = _converted(key, amount, values, currency)
            if number is None:
                raise table.error(
                    row,
                    columns[key],
                    f"the unit {quote(amount.unit)} does not fit the row's unit and time unit, or the scenario's "
                    "currency; give the number in those, with no unit of its own",
                )
            values[key] = int(number) if number.is_integer() else float(f"{number:.12g}")
    return values


def _converted(key: str, amount: Quantity, values: dict[str, Any], currency: str) -> float | None:
    number, unit = amount
    if unit in ("", "-") or (unit == "%" and key not in LEVEL_KEYS):
        return number / 100 if unit == "%" else number
    if key.endswith("cost"):
        is_other = unit.isalpha() and unit.isascii() and currency and unit.casefold() != currency.casefold()
        return number if _MONEY.fullmatch(unit.casefold()) and not is_other else None
    level, _, time = unit.partition("/")
    if kind_of(level) == "time" and not time and key == "model.scale":
        level, time = "", level
    if time and units.find_unit(time) != units.find_unit(str(values.setdefault("model.time_unit", time))):
        return None
    if time and not (
        units.find_unit(time) and key in ("model.scale", "model.drift", "model.rate", "model.coefficient")
    ):
        return None
    if level in ("", "1"):
        return number
    if key not in (*LEVEL_KEYS, "model.drift", "model.sigma", "model.coefficient"):
        return None
    factor = ratio(unit_name(level), unit_name(str(values.setdefault("unit", level))))
    return None if factor is None else number * factor
