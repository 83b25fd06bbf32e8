"""The cells of a parts list as values of a component's keys, in the units that its row names."""

import math
import re
from dataclasses import replace
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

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
# What each sign may stand for.
_SIGNS = {
    "$": "[a-z]{2}d|mxn|ars|clp|cop|brl",
    "€": "eur",
    "£": "gbp|egp",
    "¥": "cny|rmb|jpy|元",
    "元": "cny|rmb|twd|¥",
}


class Kind(Enum):
    TEXT = auto()
    WORD = auto()  # one of a few, in any case
    NAMES = auto()
    POSITIONS = auto()
    FLAG = auto()
    NUMBER = auto()
    TIME = auto()
    RATE = auto()  # of money

    @classmethod
    def of(cls, forms: list[Node]) -> "Kind":
        first = forms[0]
        if first["name"] in shapes.TIMES:
            return cls.TIME
        if first["name"] == "Rate":
            return cls.RATE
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
    """None stands for an empty cell. Any cell may hold a block, and a rate may be written out."""
    table.use(column, key, table.heading(column).unit or None)
    texts = table.texts(column)
    is_amount = np.array([_is_amount(text, kind, table.heading(column).unit) for text in texts])
    numbers = replace(table, frame=table.frame.assign(**{column: table.frame[column].where(is_amount, "")}))
    amounts = _amounts(numbers, column, key, kind)
    return [
        _from_text(table, row, column, text, kind) if text and not own else amount
        for row, text, own, amount in zip(table.rows, texts, is_amount, amounts, strict=True)
    ]


def _is_amount(text: str, kind: Kind, unit: str) -> bool:
    if kind is Kind.RATE:
        return "/" in unit and cells.is_plain_number(text)
    return kind in (Kind.NUMBER, Kind.TIME) and not text.startswith("{")


def _amounts(table: Table, column: str, key: str, kind: Kind) -> list[Any]:
    heading, found = table.heading(column), list[Any]()
    for row, cell, number, typed in zip(
        table.rows, table.frame[column], *table.quantities(column), strict=True
    ):
        shown = cell.currency if isinstance(cell, cells.Money) and key.endswith(".cost") else ""
        amount = Quantity(float(number) * (1 if typed else heading.multiple), typed or heading.unit or shown)
        if math.isnan(number):
            found.append(None)
        else:
            found.append(_duration(table, row, column, amount) if kind is Kind.TIME else amount)
    return found


def _from_text(table: Table, row: int, column: str, text: str, kind: Kind) -> Any:
    if text[0] in "{[" and table.uses[column]["role"] != "name":
        try:
            return parse_value(text, f"{table.name}, row {row}, column {column}")
        except InputError as error:
            raise InputError(str(error), file=table.file, line=row, key=column) from None
    if kind is Kind.POSITIONS and re.fullmatch(r"\d+ ?(-|–|~|\.\.|to) ?\d+", text):
        cause = f"{quote(text)} could be a range or one name; give a count, or names with commas between"
        raise table.error(row, column, cause)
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
            period = ""
            if key.endswith("holding_cost"):
                money, _, period = amount.unit.partition("/")
                amount = amount._replace(unit=money.strip())
            number = _converted(key, amount, values, currency)
            if number is None:
                raise table.error(
                    row,
                    columns[key],
                    f"the unit {quote(amount.unit)} does not fit the row's unit and time unit, or the scenario's "
                    "currency; give the number in those, with no unit of its own",
                )
            number = int(number) if number.is_integer() else float(f"{number:.12g}")
            values[key] = f"{number}/{period.strip()}" if period else number
    return values


def _is_in(unit: str, currency: str) -> bool:
    """Whether this is money, and could be the scenario's. A currency in words, such as dollars, suits any sign."""
    unit, currency = plain(unit), plain(currency)
    if not _MONEY.fullmatch(unit):
        return False
    if currency in ("", unit) or (unit in _SIGNS and not _MONEY.fullmatch(currency)):
        return True
    return any(
        re.fullmatch(_SIGNS.get(sign, "(?!)"), code) for sign, code in ((unit, currency), (currency, unit))
    )


def _converted(key: str, amount: Quantity, values: dict[str, Any], currency: str) -> float | None:
    number, unit = amount
    if unit in ("", "-") or (unit == "%" and key not in LEVEL_KEYS):
        return number / 100 if unit == "%" else number
    if key.endswith("cost"):
        return number if _is_in(unit, currency) else None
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
    in_levels = (
        "model.drift",
        "model.sigma",
        "model.coefficient",
        *["model.scale"] * (values.get("model.type") == "gamma"),
    )
    if key not in (*LEVEL_KEYS, *in_levels):
        return None
    factor = ratio(unit_name(level), unit_name(str(values.setdefault("unit", level))))
    return None if factor is None else number * factor
