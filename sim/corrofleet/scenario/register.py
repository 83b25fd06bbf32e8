"""The fleet register and the inspection records."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from corrofleet.scenario.document import Document
from corrofleet.scenario.fleet import groups
from corrofleet.scenario.spec import Asset, Scenario
from corrofleet.tables import cells
from corrofleet.tables.source import TableFile
from corrofleet.tables.table import Table

_EVENTS = {
    "read": {"", "read", "reading", "inspected", "inspection", "ok", "检查", "正常"},
    "replaced": cells.RENEWED,
    "failed": {"failed", "failure", "失效", "故障"},
}


def read_register(scenario: Scenario, table: Table) -> pd.DataFrame:
    """One row an asset: name, type, base and in_service."""
    tail = table.require("asset")
    names, keys = table.texts(tail), table.keys(tail)
    table.refuse(names == "", tail, "should name the asset")
    table.refuse(pd.Series(keys).duplicated().to_numpy(), tail, "is listed twice; keep one")
    kind = table.find("type") if len(scenario.assets) == 1 else table.require("type")
    types = (
        table.choices(kind, scenario.assets, "an asset type of the scenario")
        if kind
        else next(iter(scenario.assets))
    )
    register = pd.DataFrame(
        {"name": names, "type": types, "base": "", "in_service": np.datetime64("NaT", "s")}
    )
    if base := table.find("base"):
        register["base"] = pd.Series(
            table.choices(base, scenario.environments, "an environment of the scenario", blank=True)
        ).fillna("")
        stray = [not _can_be_based(scenario.assets[row.type], row.base) for row in register.itertuples()]
        table.refuse(
            stray,
            base,
            "is not in the type's schedule; give the type a `home`, the phase that a base replaces",
        )
    if entered := table.find("in_service"):
        register["in_service"] = table.dates(entered)
        if scenario.start:
            table.refuse(
                register.in_service > pd.Timestamp(scenario.start),
                entered,
                f"is after the start, {scenario.start}",
            )
    else:
        table.notes.append(
            f"{table.name} has no column for the date in service, so its assets are taken as new."
        )
    return register


def _can_be_based(asset: Asset, base: str) -> bool:
    return (
        not (base and asset.schedule)
        or asset.home is not None
        or any(p.environment == base for p in asset.schedule or [])
    )


def read_records(scenario: Scenario, table: Table, types: dict[str, str]) -> pd.DataFrame:
    """One row a reading or replacement. `types` gives each asset's type."""
    asset, date = table.require("asset"), table.require("date")
    level, event = table.require("level"), table.find("event")
    carried = list(dict.fromkeys(name for kind in scenario.assets.values() for name in kind.components))
    component = table.find("component") if len(carried) == 1 else table.require("component")
    records = pd.DataFrame(
        {
            "asset": table.choices(asset, types, "an asset of the scenario"),
            "component": table.choices(component, carried, "a component of the scenario")
            if component
            else carried[0],
            "date": table.dates(date),
            "level": table.numbers(level),
            "event": _events(table, event),
            "row": table.rows,
        }
    )
    table.refuse(records.date.isna(), date, "is not a date, and one is needed")
    records["position"] = _positions(scenario, table, records, types, component or asset)
    has_level = records.component.map(
        {name: part.model.has_level for name, part in scenario.components.items()}
    )
    blank = (records.level.isna() & (records.event == "read") & has_level).to_numpy()
    table.skip(blank, f"no reading in column {level}")
    records = records[~blank]
    key = ["asset", "component", "position", "date", "event"]
    if (again := records.duplicated(key)).any():
        second = records[again].iloc[0]
        first = records.row[(records[key] == second[key]).all(axis=1)].iloc[0]
        raise table.error(
            second.row, None, f"a second record of this part at the same time as row {first}; keep one"
        )
    return records


def _events(table: Table, column: str | None) -> Any:
    if column is None:
        return "read"
    events = pd.Series(table.keys(column)).map(
        {word: event for event, words in _EVENTS.items() for word in words}
    )
    table.refuse(events.isna().to_numpy(), column, "should be empty, inspected, replaced or failed")
    return events.to_numpy()


def _positions(
    scenario: Scenario, table: Table, records: pd.DataFrame, types: dict[str, str], blame: str
) -> Any:
    counts = {
        (kind, name): count
        for kind, asset in scenario.assets.items()
        for name, count in asset.components.items()
    }
    most = (
        pd.Series(counts)
        .reindex(pd.MultiIndex.from_arrays([records.asset.map(types), records.component]))
        .to_numpy()
    )
    table.refuse(np.isnan(most), blame, "is not a component of this row's asset")
    column = table.find("position") if most.max() == 1 else table.require("position")
    if column is None:
        return 1
    positions = table.numbers(column)
    positions[np.isnan(positions) & (most == 1)] = 1
    wrong = ~((positions >= 1) & (positions <= most) & (positions % 1 == 0))
    table.refuse(wrong, column, f"is not a position; they are numbered from 1 to {most[wrong.argmax()]:g}")
    return positions.astype(int)


def _read(file: TableFile, document: Document, key: str) -> Table:
    with document.blame((key,)):
        return file.read(document.folder)


def attach_tables(scenario: Scenario, document: Document) -> tuple[Scenario, list[str]]:
    """The scenario with its register and records read in. The register decides each listed type's count."""
    notes, members = [], None
    if scenario.register_:
        members = read_register(scenario, table := _read(scenario.register_, document, "register"))
        notes += table.notes
        counts = members.type.value_counts()
        assets = {
            name: asset.model_copy(update={"count": int(counts.get(name, asset.count))})
            for name, asset in scenario.assets.items()
        }
        notes += [
            f"The register lists no {name}, so its {asset.count} start new."
            for name, asset in assets.items()
            if name not in counts
        ]
        scenario = scenario.model_copy(update={"assets": assets})
        scenario._register = members
    if scenario.records:
        types = {name: group.type for group in groups(scenario) for name in group.names}
        scenario._records = read_records(
            scenario, table := _read(scenario.records, document, "records"), types
        )
        notes += table.notes
    if scenario.start is None and scenario._records is not None:
        start: datetime.date = scenario._records.date.max().ceil("D").date()
        scenario = scenario.model_copy(update={"start": start})
        notes.append(f"The scenario has no start, so it starts at the last record, {start}.")
    elif scenario.start is None and members is not None and members.in_service.notna().any():
        raise document.error(
            ("start",), "missing; ages in the register need a start date, such as 2027-01-01"
        )
    return scenario, notes
