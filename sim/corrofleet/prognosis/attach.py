"""Reading in the tables that describe today's fleet."""

import datetime
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from corrofleet.prognosis import records, register
from corrofleet.prognosis.register_status import status_roles
from corrofleet.scenario.document import Document
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import require
from corrofleet.tables.source import TableFile
from corrofleet.tables.table import Table


def attach_tables(scenario: ResolvedScenario, document: Document) -> tuple[ResolvedScenario, list[str]]:
    """The scenario with its register and records read in, and notes on how they were read."""
    notes: list[str] = []
    left_out: list[str] = []
    for kind, asset in scenario.assets.items() if scenario.register_ or scenario.records else ():
        for name in asset.components:  # the tables are read against these
            require(scenario, ("assets", kind, "components", name), name, scenario.components, "component")
    if scenario.register_:
        table = _read(scenario.register_, document, "register", [*register.ROLES, *status_roles(scenario)])
        scenario, left_out = _with_register(scenario, table), register.left_out(table)
        notes += table.notes
    if scenario.records:
        table = _read(scenario.records, document, "records", records.ROLES)
        rows, limits = records.read_records(scenario, table, left_out)
        columns = [*scenario.columns_read, *table.column_uses("records")]
        scenario = scenario.model_copy(
            update={"records_table": rows, "own_limits": limits, "columns_read": columns}
        )
        notes += table.notes
    dated = (
        pd.DataFrame()
        if scenario.register_table is None
        else scenario.register_table.select_dtypes("datetime")
    )
    if scenario.start is None and scenario.records_table is not None:
        checked = dated.filter(regex="^last ").max().dropna()
        start: datetime.date = max([scenario.records_table.date.max(), *checked]).ceil("D").date()
        scenario = scenario.model_copy(update={"start": start})
        last = "record or check" if len(checked) else "record"
        notes.append(f"The scenario has no start, so it starts at the last {last}, {start}.")
    elif scenario.start is None and dated.notna().any(axis=None):
        raise document.error(
            ("start",), "missing; ages in the register need a start date, such as 2027-01-01"
        )
    return scenario, list(dict.fromkeys(notes))


def other_records(written: Mapping[str, Any] | None, file: Path, **given: Any) -> dict[str, Any]:
    """The `records` block for another file. What the scenario says of headings and words still holds where it can."""
    own = {"file": str(file.absolute()), **given}
    kept = {key: (written or {}).get(key) or {} for key in ("columns", "words")}
    ignore = (written or {}).get("ignore") or []
    if (kept["columns"] or ignore) and file.is_file():
        plain = {key: value for key, value in own.items() if key not in ("columns", "ignore")}
        table = TableFile.model_validate(plain).read(Path(), ())
        kept["columns"] = {role: name for role, name in kept["columns"].items() if table.match(str(name))}
        ignore = [
            name for name in (ignore if isinstance(ignore, list) else [ignore]) if table.match(str(name))
        ]
    return (
        own
        | {key: {**value, **given.get(key, {})} for key, value in kept.items()}
        | {"ignore": [*ignore, *given.get("ignore", [])], "component": (written or {}).get("component")}
    )


def _read(file: TableFile, document: Document, key: str, roles: Collection[str]) -> Table:
    with document.blame((key,)):
        return file.read(document.folder, roles, flags=key == "records")


def _with_register(scenario: ResolvedScenario, table: Table) -> ResolvedScenario:
    """The register decides each listed type's count."""
    members = register.read_register(scenario, table)
    counts = members.type.value_counts()
    assets = {
        name: asset.model_copy(update={"count": int(counts.get(name, asset.count))})
        for name, asset in scenario.assets.items()
    }
    table.notes += [
        f"The register lists no {name}, so its {asset.count} start new."
        for name, asset in assets.items()
        if name not in counts
    ]
    columns = table.column_uses("register")
    return scenario.model_copy(update={"assets": assets, "register_table": members, "columns_read": columns})
