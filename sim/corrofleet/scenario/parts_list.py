"""A scenario's components from a table, with one row for each."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import ValidationError

from corrofleet.errors import quote, suggest
from corrofleet.scenario import shapes
from corrofleet.scenario.document import Cell, Document, Keys
from corrofleet.scenario.explain import explain
from corrofleet.scenario.part_cells import Kind, column_values, in_the_rows_units
from corrofleet.tables import headings
from corrofleet.tables.source import TableFile
from corrofleet.tables.table import Table

NAME, ASSET, POSITIONS = "name", "asset", "positions"
_OTHER_HEADINGS = {
    NAME: "name component componentname part partname 部件 部件名称 名称",
    ASSET: "asset assettype 装备",
    POSITIONS: "positions count quantity qty 数量",
    "model.type": "model type 模型",
}
_REMARKS = "note notes remark remarks comment comments description source partnumber partno pn nsn 备注 说明"
# The values are made up.
TEMPLATE = {
    "Name": ["skin", "pump"],
    "Asset": ["", ""],
    "Positions": [4, 1],
    "Failure": ["hidden", "evident"],
    "Model": ["wiener", "weibull"],
    "Time unit": ["y", "y"],
    "Unit": ["mm", ""],
    "Limit": [1.5, ""],
    "Drift": [0.15, ""],
    "Sigma": [0.1, ""],
    "Scale": ["", 8],
    "Shape": ["", 3],
    "Inspection cost": [500, ""],
    "Inspection duration (h)": [4, ""],
    "Preventive cost": [8000, 3000],
    "Preventive duration (h)": [48, 8],
    "Corrective cost": [40000, 15000],
    "Corrective duration (h)": [240, 48],
    "Notes": ["A made-up part that corrodes.", "A made-up part that wears out."],
}


@cache
def part_keys() -> dict[str, Kind]:
    """Each dotted key of a component, with the kind of cell that gives it."""
    found = {NAME: Kind.TEXT, ASSET: Kind.TEXT, POSITIONS: Kind.POSITIONS}
    for path, node in shapes.keys_under({"$ref": "#/definitions/Component"}):
        found.setdefault(".".join(path), Kind.of(shapes.forms(node)))
    return {key: kind for key, kind in found.items() if key != "model"}


@cache
def _usual_headings() -> dict[str, str]:
    found = {headings.squeeze(key.removeprefix("model.")): key for key in part_keys()}
    found |= {headings.squeeze(key): key for key in part_keys()}
    return found | {name: key for key, names in _OTHER_HEADINGS.items() for name in names.split()}


def names_a_table(components: Any) -> bool:
    """A component may itself be called `file`, but then it is a block."""
    return isinstance(components, dict) and isinstance(components.get("file"), str)


def with_parts_list(document: Document) -> Document:
    """With the rows in place of the table's name, so that they can be changed like any other keys."""
    if not names_a_table(document.data.get("components")):
        return document
    source = _source(document)
    with document.blame(("components",)):
        table = source.read(document.folder, part_keys())
        columns = _columns(table)
        rows = list(_rows(table, columns, str(document.data.get("currency", ""))))
        data, cells = copy.deepcopy(document.data) | {"components": {}}, dict[Keys, Cell]()
        for row, values in rows:
            name = _add_component(data, table, columns, row, values)
            cells.setdefault(("components", name), Cell(table.name, row, None))
            for key in columns:
                cells.setdefault(
                    ("components", name, *key.split(".")), Cell(table.name, row, columns.get(key))
                )
            for asset in _carriers(data, table, columns, row, values):
                data["assets"][asset].setdefault("components", {})[name] = values.get(POSITIONS, 1)
                cells["assets", asset, "components", name] = Cell(table.name, row, columns.get(POSITIONS))
    return replace(
        document,
        data=data,
        cells=cells,
        changes={keys: value for keys, value in document.changes.items() if keys != ("components",)},
        notes=(*document.notes, *table.notes),
        columns=tuple(table.column_uses("parts list")),
    )


def _source(document: Document) -> TableFile:
    written = document.data["components"]
    if any(isinstance(value, dict) and key not in TableFile.model_fields for key, value in written.items()):
        raise document.error(
            ("components", "file"),
            "components come from a table or are listed, but not both; for another table, set components to "
            "{file: NAME}",
        )
    try:
        return TableFile.model_validate(written)
    except ValidationError as error:
        cause = str(explain(Document("", written), error)).splitlines()[0].lstrip(", ")
        raise document.error(("components",), cause) from None


def _columns(table: Table) -> dict[str, str]:
    """By key. A misspelt heading would leave a cost at zero, so any column that is not plainly a remark is refused."""
    found = dict(table.chosen)
    for column in table.free:
        name = table.heading(column).name
        # In brackets, min is minutes, and not a triangular distribution's least value.
        spellings = [name] * ("(min)" in headings.plain(column)) + [headings.squeeze(column), name]
        key = next(filter(None, map(_usual_headings().get, spellings)), None)
        if key in found:
            raise table.fault(
                f"the columns {found[key]} and {column} could each give {key}; keep one", column
            )
        if key:
            found[key] = column
        elif table.sample(column) and name not in _REMARKS.split():
            guess = suggest(column.replace(" ", "."), part_keys()).partition("choose from")[0]
            raise table.fault(
                f"column {column} is not a key of a component{guess and f' ({guess})'}. Use it with "
                f"{table.advice.column('KEY', column)}; or, if it has no bearing, set it aside with "
                f"{table.advice.ignore(column)}",
                column,
            )
    for key in (NAME, "model.type"):
        if key not in found:
            raise table.fault(
                f"cannot tell which column holds the {key}; name it with {table.advice.column(key)}"
            )
    return found


def _rows(table: Table, columns: dict[str, str], currency: str) -> Iterator[tuple[int, dict[str, Any]]]:
    values = {key: column_values(table, column, key, part_keys()[key]) for key, column in columns.items()}
    for place, row in enumerate(map(int, table.rows)):
        filled = {key: own[place] for key, own in values.items() if own[place] is not None}
        if NAME not in filled:
            raise table.error(row, columns[NAME], "the empty cell needs the component's name")
        yield row, in_the_rows_units(table, row, columns, filled, currency)


def _add_component(
    data: dict[str, Any], table: Table, columns: dict[str, str], row: int, values: dict[str, Any]
) -> str:
    """A component that several asset types carry has a row for each, and all but the first may leave it blank."""
    component: dict[str, Any] = {}
    for key in sorted(values.keys() - {NAME, ASSET, POSITIONS}, key=list(part_keys()).index):
        *above, last = key.split(".")
        block = component
        for word in above:
            if not isinstance(block := block.setdefault(word, {}), dict):
                raise table.error(
                    row, columns.get(key), f"another column gives all of {word}; keep one of the two"
                )
        block[last] = values[key]
    first = data["components"].setdefault(name := values[NAME], component)
    if first is not component and (component not in ({}, first) or ASSET not in values):
        raise table.error(
            row, columns[NAME], f"{quote(name)} is in an earlier row too; give each its own name"
        )
    return name


def _carriers(
    data: dict[str, Any], table: Table, columns: dict[str, str], row: int, values: dict[str, Any]
) -> list[str]:
    assets = data.get("assets") if isinstance(data.get("assets"), dict) else {}
    known = [
        name
        for name, asset in (assets or {}).items()
        if isinstance(asset, dict) and isinstance(asset.get("components", {}), dict)
    ]
    if ASSET in values:
        same = [name for name in known if headings.plain(name) == headings.plain(values[ASSET])]
        if not same:
            cause = f"{quote(values[ASSET])} is not an asset type; {suggest(values[ASSET], known)}"
            raise table.error(row, columns[ASSET], cause)
        return [values[ASSET]] if values[ASSET] in same else same[:1]
    if POSITIONS in values and len(known) > 1:
        raise table.error(row, columns[POSITIONS], "say which asset type has these, in a column headed Asset")
    return known if POSITIONS in values else []
