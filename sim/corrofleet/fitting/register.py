"""Dates in service and bases for a fit, from a register."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from corrofleet.errors import InputError
from corrofleet.fitting import effects
from corrofleet.fitting.options import Options
from corrofleet.models.lives import Array
from corrofleet.scenario.document import Document
from corrofleet.scenario.explain import explain
from corrofleet.tables import times
from corrofleet.tables.dialect import Advice
from corrofleet.tables.headings import plain
from corrofleet.tables.measures import kind_of, known_unit
from corrofleet.tables.reading import read_table
from corrofleet.tables.source import TableFile
from corrofleet.tables.table import ColumnUse, Table


@dataclass(frozen=True)
class Register:
    """What a register says of each row of the readings."""

    in_service: Array | None
    groups: Array | None
    columns: list[ColumnUse]


def read_register(table: Table, options: Options) -> Register | None:
    if options.register is None:
        return None
    register = _register_table(options.register)
    tail = register.require("asset")
    register.refuse(pd.Series(register.keys(tail)).duplicated().to_numpy(), tail, "is listed twice; keep one")
    named = [column for column, use in table.uses.items() if use["role"] in ("asset", "item")]
    names = list(register.texts(tail))
    assets = table.choices(named[0] if named else table.require("asset"), names, f"in {register.name}")
    rows = pd.Index(names).get_indexer(assets)
    entered = register.find("in_service")
    in_service = times.read_dates(register, entered, "in_service").values[rows] if entered else None
    groups = None
    if options.group and "group" not in table.chosen:
        register.chosen["group"] = register.match(options.group) or register.require("base")
        groups = effects.read_groups(register)[rows]
    elif (base := register.find("base")) and register.varies(base) and "group" not in table.chosen:
        raise register.fault(
            f"column {base} names several bases, whose paces may differ; add --group base", base
        )
    table.notes += register.notes
    return Register(in_service, groups, register.column_uses("register"))


def _is_status(role: str) -> bool:
    """A scenario's block may name columns of usage and last checks, which a fit does not need."""
    return (
        bool({"usage", "last", "since"} & set(re.split("[ _-]", plain(role))))
        or kind_of(known_unit(role) or "") == "usage"
    )


def _register_table(source: Any) -> Table:
    """A file, a pandas table, or a block as a scenario writes it."""
    if not isinstance(source, Mapping):
        return read_table(
            source, name="register" if isinstance(source, pd.DataFrame) else None, advice=Advice(False, True)
        )
    try:
        file = TableFile.model_validate(source)
        columns = {role: heading for role, heading in file.columns.items() if not _is_status(role)}
        return file.model_copy(update={"columns": columns}).read(
            Path(), ("asset", "type", "base", "in_service")
        )
    except ValidationError as error:
        fault = explain(Document("--register", source), error)
        raise InputError(str(fault), key="register") from None
