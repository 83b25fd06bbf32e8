"""What the register and the records say has happened to each part since it was fitted. Times are in hours."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.models.lives import Array, Fatigue
from corrofleet.prognosis.status import entries, replaced_at_checks
from corrofleet.scenario.exposure import Exposure, Ramp, Step, unroll
from corrofleet.scenario.fleet import Installation, past_washes, rows_of
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.resolved import ResolvedScenario

_ROUNDING = 1e-9  # 12.7 − 9.5 must count as reaching a limit of 3.2
STEP = list(Step._fields)
TO_ALIVE, TO_ORIGIN = ([f"{name} to {end}" for name in STEP] for end in ("alive", "origin"))


@dataclass(frozen=True)
class History:
    """One component on one asset type. Parts with neither an age nor a record are left out.

    `parts` has each one's `asset`, `position` (from 0) and `limit`; when it was `installed`, and whether that is
    `dated` or only its first record; whether it has `failed`; its last `reading`, and when it was `read_at`; its
    `anchor`, the time of its last event; and the steps from there to when it was last known alive, and to its `origin`,
    which is the start unless a record is later.

    `events` has each reading or repair in order: its `part`, `time`, `level`, `repaired` and `row`, and the step to it.
    One that `overrules` the model sets the level whatever was expected, and ends any coating.
    """

    parts: pd.DataFrame
    events: pd.DataFrame


def history_of(scenario: ResolvedScenario, served: list[Installation]) -> History:
    """`served` are the component's installations on one asset type, as they stood until the start."""
    assert scenario.before is not None
    first = served[0]
    washes = past_washes(scenario.before)[first.asset_name, first.component_name]
    renewals = replaced_at_checks(scenario, first.asset_name, first.component_name)
    pieces = [_of_group(scenario, replace(each, past_washes=washes), renewals) for each in served]
    before = np.cumsum([0, *(len(piece.parts) for piece in pieces)])
    return History(
        pd.concat([piece.parts for piece in pieces], ignore_index=True),
        pd.concat(
            [
                piece.events.assign(part=piece.events.part + count)
                for piece, count in zip(pieces, before, strict=False)
            ],
            ignore_index=True,
        ),
    )


def _of_group(scenario: ResolvedScenario, installation: Installation, renewals: pd.DataFrame) -> History:
    entered = entries(scenario, installation.group)
    installed, records = _since_fitted(scenario, installation, entered, renewals)
    parts = _parts(installation, installed, records)
    events = _events(installation, records, parts)
    parts["anchor"] = events.groupby("part").time.last().set_axis(parts.index[events.part.unique()])
    parts["anchor"] = parts.anchor.fillna(parts.begin)
    # A hidden failure may have come since the last visit. A part with no records is taken to be working.
    evident = installation.component.failure == "evident"
    alive = np.maximum(parts.read_at.fillna(0).clip(lower=0 if evident else None), parts.anchor)
    parts["origin"] = alive.clip(lower=0)
    begin = np.nanmin([0, *entered, *parts.begin])
    clock = Exposure(installation, Rule(), begin, parts.origin.max() if len(parts) else 0.0)
    asked = _usage_against_plan(scenario, installation, entered)[parts.index // installation.positions]
    busier = np.where(np.isinf(asked), 1, asked)

    def steps(rows: Array, start: pd.Series, end: pd.Series) -> Array:
        step = clock.between(start.to_numpy(float), end.to_numpy(float))
        by_load = isinstance(installation.component.model, Fatigue)
        return np.column_stack(step) * np.where([not by_load, by_load, by_load], busier[rows, None], 1)

    previous = (
        events.groupby("part")
        .time.shift()
        .fillna(pd.Series(parts.begin.to_numpy()[events.part], events.index))
    )
    events[STEP] = steps(events.part.to_numpy(), previous, events.time)
    parts[TO_ALIVE] = steps(np.arange(len(parts)), parts.anchor, alive)
    parts[TO_ORIGIN] = steps(np.arange(len(parts)), parts.anchor, parts.origin)
    parts["usage_lost"] = np.isinf(asked)
    return History(parts.drop(columns="begin").reset_index(drop=True), events)


def _since_fitted(
    scenario: ResolvedScenario, installation: Installation, entered: Array, renewals: pd.DataFrame
) -> tuple[pd.Series, pd.DataFrame]:
    """When each part was fitted, where known, and its records since. A level read that day is the old part's."""
    installed = pd.Series(np.repeat(entered, installation.positions))
    own = _records(scenario, installation)
    installed = installed.mask(own.groupby("part").time.min().reindex(installed.index) < installed)
    by_check = renewals.reindex(np.repeat(installation.group.names, installation.positions)).set_axis(
        installed.index
    )
    # A check that is only assumed to have been done does not overrule a part's own records.
    trusted = by_check.recorded.eq(True) | ~installed.index.isin(own.part)
    recorded = own[own.event == "replaced"].groupby("part").time.max().reindex(installed.index)
    renewed = np.fmax(recorded, by_check.time.where(trusted).astype(float))
    return renewed.fillna(installed), own[~(own.time <= own.part.map(renewed))].sort_values(["part", "time"])


def _records(scenario: ResolvedScenario, installation: Installation) -> pd.DataFrame:
    if scenario.records_table is None:
        return pd.DataFrame({"part": 0, "time": 0.0, "level": 0.0, "event": "", "row": 0}, index=[])
    own = rows_of(scenario.records_table, installation.group, installation.component_name)
    if scenario.register_table is not None:
        entered = own.asset.map(scenario.register_table.set_index("name").in_service)
        if len(own) and (early := own.date < entered).any():
            file, row = scenario.records.file if scenario.records else None, own.row[early].iloc[0]
            raise InputError(
                f"{file}, row {row}: dated before its asset entered service", file=file, line=row
            )
    hours = (own.date - pd.Timestamp(scenario.start or "2000")) / pd.Timedelta(hours=1)
    return own.assign(time=hours, level=own.level.astype(float), part=own.part.astype(int))


def _parts(installation: Installation, installed: pd.Series, records: pd.DataFrame) -> pd.DataFrame:
    """Indexed by each part's place in the installation."""
    by_part, has_level = records.groupby("part"), installation.component.model.has_level
    parts = pd.DataFrame(index=installed.dropna().index.union(records.part.unique()).astype(int))
    visits = records[(records.event != "repaired") | records["level"].notna()]
    members, positions = np.divmod(parts.index.to_numpy(), installation.positions)
    parts = parts.assign(
        asset=np.array(installation.group.names, object)[members],
        position=positions,
        limit=installation.limits[parts.index],
        dated=installed[parts.index].notna(),
        installed=installed[parts.index].fillna(by_part.time.min()),
        reading=by_part["level"].last().reindex(parts.index),
        read_at=visits.groupby("part").time.last().reindex(parts.index),
    )
    mended = by_part.event.last().reindex(parts.index) == "repaired"
    past_limit = (parts.reading >= parts.limit * (1 - _ROUNDING)) & has_level & ~mended
    parts["failed"] = past_limit | parts.index.isin(records.part[records.event == "failed"])
    failed_at = records[records.event == "failed"].groupby("part").time.max().reindex(parts.index)
    parts["read_since_failing"] = (parts.read_at > failed_at) & ~past_limit
    return parts.assign(
        begin=parts.installed if has_level else parts.installed.where(parts.dated, parts.read_at)
    )


def _events(installation: Installation, records: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """A reading and a repair at one time are one event, with the reading first."""
    records = records.assign(repaired=records.event == "repaired")
    telling = records[(records.level.notna() | records.repaired) & installation.component.model.has_level]
    merged = telling.groupby(["part", "time"], as_index=False).agg(
        {"level": "first", "repaired": "any", "row": "first"}
    )
    return merged.assign(part=parts.index.get_indexer(merged.part), overrules=False)


def _usage_against_plan(scenario: ResolvedScenario, installation: Installation, entered: Array) -> Array:
    """For each member, its usage to date over what its schedule would have given it; infinite if that is none."""
    usage, register, legs = installation.component.usage, scenario.register_table, installation.group.legs
    if register is None or f"usage {usage}" not in register or np.isnan(entered).all():
        return np.ones(len(entered))
    used = register.set_index("name")[f"usage {usage}"].reindex(installation.group.names).to_numpy(float)
    starts, phases = unroll([leg.hours for leg in legs], np.nanmin(entered), 0.0)
    ramp = Ramp(starts, np.array([leg.usage.get(str(usage), 0.0) for leg in legs])[phases])
    planned = ramp.value_at(np.zeros(1)) - ramp.value_at(np.nan_to_num(entered))
    return np.divide(used, planned, out=np.where(used > 0, np.inf, 1), where=(planned > 0) & ~np.isnan(used))
