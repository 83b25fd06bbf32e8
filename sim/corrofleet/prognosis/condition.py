"""What the register and the records say about each part at the start."""

import numpy as np
import pandas as pd

from corrofleet.errors import InputError
from corrofleet.models.lives import Array, Fatigue, Gamma, LifeModel, PowerLaw, Wiener, log_spread
from corrofleet.models.remaining import gamma_evidence, learn_amplitude, normal_evidence
from corrofleet.scenario.exposure import Exposure
from corrofleet.scenario.fleet import Installation, rows_of
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables.contents import describe_rows

_ROUNDING = 1e-9  # 12.7 − 9.5 must count as reaching a limit of 3.2
# One row for each part that is not new, indexed by its place among the installation's parts. Times are in hours.
COLUMNS = {
    "installed": np.nan,
    "time": np.nan,  # of the anchor: the last reading, or else when the part was fitted
    "exposure": 0.0,
    "wear": 0.0,
    "level": 0.0,
    "level_sd": 0.0,
    "limit": np.nan,
    "amplitude": np.nan,  # its own median, where it has been learnt
    "spread": np.nan,
    "reading": np.nan,
    "read_at": np.nan,
    "alive_at": 0.0,  # the last time it is known to have been working
    "coated": False,  # its coating's life is still to be drawn
    "failed": False,
}
_NO_PARTS = pd.DataFrame(COLUMNS, index=[])


def _hours(scenario: ResolvedScenario, dates: pd.Series) -> pd.Series:
    return (dates - pd.Timestamp(scenario.start or "2000")) / pd.Timedelta(hours=1)


def history(scenario: ResolvedScenario, installation: Installation) -> tuple[pd.Series, pd.DataFrame]:
    """When each part was fitted, where known, and its records since. A level read that day is the old part's."""
    installed = pd.Series(np.nan, np.arange(installation.members * installation.positions))
    if scenario.register_table is not None:
        entered = _hours(scenario, scenario.register_table.set_index("name").in_service).reindex(
            installation.group.names
        )
        installed[:] = np.repeat(entered.to_numpy(float), installation.positions)
    if (records := scenario.records_table) is None:
        return installed, pd.DataFrame({"part": [], "time": [], "level": [], "event": [], "row": []})
    own = rows_of(records, installation.group, installation.component_name)
    own = own.assign(time=_hours(scenario, own.date))
    if (early := own.time < own.part.map(installed)).any():
        file, row = scenario.records.file if scenario.records else None, own.row[early].iloc[0]
        raise InputError(f"{file}, row {row}: dated before its asset entered service", file=file, line=row)
    renewed = own[own.event == "replaced"].groupby("part").time.max()
    installed.update(renewed)
    return installed, own[~(own.time <= own.part.map(renewed))].sort_values(["part", "time"])


def conditions(scenario: ResolvedScenario, installation: Installation) -> pd.DataFrame:
    if scenario.register_table is None and scenario.records_table is None:
        return _NO_PARTS
    installed, records = history(scenario, installation)
    model, component = installation.component.model, installation.component
    last = records.groupby("part").last()
    parts = pd.DataFrame(COLUMNS, index=installed.dropna().index.union(last.index.astype(int)))
    if parts.empty:
        return parts
    parts = parts.assign(
        installed=installed,
        reading=last.level.astype(float),
        read_at=last.time.astype(float),
        coated=component.coating is not None,
        limit=installation.limits[parts.index],
    )
    parts["failed"] = (parts.reading >= parts.limit * (1 - _ROUNDING)) & model.has_level
    parts.loc[records.part[records.event == "failed"].unique().astype(int), "failed"] = True
    parts["time"] = parts.installed.fillna(parts.read_at)
    # A hidden failure may have come since the last visit. A part with no records is taken to be working.
    parts["alive_at"] = (
        parts.read_at.fillna(0) if component.failure == "hidden" else parts.read_at.fillna(0).clip(lower=0)
    )
    parts["alive_at"] = parts[["alive_at", "time"]].max(axis=1)
    begin = min(parts.time.min(), records.time.min() if len(records) else 0, 0)
    clock = Exposure(installation, Rule(), begin, parts.alive_at.max())
    if not model.has_level:
        parts["exposure"] = clock.at(parts.alive_at.to_numpy()) - clock.at(parts.time.to_numpy())
        parts["wear"], parts["time"] = parts.exposure, parts.alive_at
    elif len(readings := records.dropna(subset="level")):
        parts.update(_from_readings(installation, clock, readings, installed))
    return parts.assign(installed=parts.installed.fillna(records.groupby("part").time.min()).astype(float))


def _from_readings(
    installation: Installation, clock: Exposure, readings: pd.DataFrame, installed: pd.Series
) -> pd.DataFrame:
    model, error = installation.component.model, installation.component.inspection.error
    rate, spread, sigma = growth_of(model)
    intact = pd.Series(dtype=float)
    if installation.component.coating and not isinstance(model, Fatigue):
        # Until a reading shows damage the coating may hold; after that, when it gave way is not known.
        begun = (readings.level > 2 * error).groupby(readings.part).cummax()
        intact = readings[~begun.groupby(readings.part).transform("any")].groupby("part").time.last()
        aged = clock.at(intact.to_numpy()) - clock.at(installed[intact.index].fillna(intact).to_numpy())
        sound = pd.DataFrame({"time": intact, "exposure": aged})
        readings, installed = readings[begun], installed * np.nan
        if readings.empty:
            return sound
    first = readings.groupby("part").first()
    known = installed[first.index].notna()
    if sigma == 0 and spread == 0:  # the level alone says how far along its curve the part is
        readings = readings.groupby("part").tail(1)
        first, known = readings.set_index("part"), known & isinstance(model, Fatigue)
    # Where the age is not known, the first reading stands for it.
    wear = np.where(known, 0, first.level.clip(lower=0) / rate)
    anchors = pd.DataFrame(
        {
            "time": installed[first.index].where(known, first.time),
            "wear": wear,
            "exposure": _exposure_for(installation, wear),
        }
    )
    own = anchors.loc[readings.part]
    wears = clock.wear(
        own.time.to_numpy(), own.exposure.to_numpy(), own.wear.to_numpy(), readings.time.to_numpy()
    )
    last = readings.assign(wear=wears).groupby("part").last()
    exposure = anchors.exposure + clock.at(last.time.to_numpy()) - clock.at(anchors.time.to_numpy())
    found = pd.DataFrame(
        {
            "time": last.time,
            "exposure": exposure,
            "wear": last.wear,
            "level": last.level,
            "level_sd": error,
            "coated": False,
        }
    )
    if not isinstance(model, Gamma):
        found = found.assign(
            **_learn(
                readings.assign(wear=wears),
                known.to_numpy(),
                (rate, spread, sigma),
                error,
                model.failure_level,
            )
        )
    elif model.scale_cv:
        found = found.assign(**_learn_scale(model, readings.assign(wear=wears), known.to_numpy(), error))
    return pd.concat([found, sound]) if len(intact) else found


def growth_of(model: LifeModel) -> tuple[float, float, float]:
    """Mean growth per unit of wear, its log spread from life to life, and the noise along a life."""
    if isinstance(model, Wiener):
        return model.drift, log_spread(model.drift_cv), model.sigma
    if isinstance(model, PowerLaw):
        return model.coefficient, log_spread(model.coefficient_cv), 0.0
    if isinstance(model, Fatigue):
        return np.exp(model.log_sd**2 / 2 - model.log_mean), model.log_sd, 0.0
    assert isinstance(model, Gamma)
    return model.shape * model.scale, log_spread(model.scale_cv), model.scale * np.sqrt(model.shape)


def _exposure_for(installation: Installation, wear: Array) -> Array:
    model, stay = installation.component.model, installation.average()
    if not isinstance(model, Fatigue):
        return wear ** (1 / model.power)
    growth = max(-model.beta, 1e-30)
    return np.log1p(wear * growth * stay.speed / max(stay.load, 1e-30)) / growth


def _learn(
    readings: pd.DataFrame, from_new: Array, growth: tuple[float, float, float], error: float, limit: float
) -> dict[str, Array]:
    """A Kalman filter over each part's readings.

    The drift is not yet known, but the filter is linear in it, so filtering the levels and the wears separately gives
    the answer for any drift.
    """
    rate, spread, sigma = growth
    part, rank = pd.factorize(readings.part)[0], readings.groupby("part").cumcount().to_numpy()
    wears, levels = readings.wear.to_numpy(), readings.level.to_numpy(float)
    noise = max(error, 1e-6 * limit) ** 2
    level, wear, previous, precision, score = np.zeros((5, len(from_new)))
    variance = np.where(from_new, 0, 1e6 * limit**2)
    order = np.argsort(rank, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(rank[order])) + 1):
        p = part[rows]
        variance[p] += sigma**2 * (wears[rows] - previous[p])
        surprise, lag, total = levels[rows] - level[p], wears[rows] - wear[p], variance[p] + noise
        precision[p] += lag * lag / total
        score[p] += lag * surprise / total
        gain = variance[p] / total
        level[p], wear[p], previous[p], variance[p] = (
            level[p] + gain * surprise,
            wear[p] + gain * lag,
            wears[rows],
            gain * noise,
        )
    last = readings.groupby("part")["level"].last().to_numpy(float)
    if sigma == 0 and error == 0:  # with exact readings and no noise, the last reading alone gives the pace
        precision, score = (
            np.where(from_new, previous**2 / noise, precision),
            np.where(from_new, previous * last / noise, score),
        )
    amplitude, own_spread = learn_amplitude(rate, spread, normal_evidence(precision, score))
    found = {"amplitude": amplitude, "spread": own_spread} if spread > 0 else {}
    if error > 0:
        found |= {
            "level": level + amplitude * (previous - wear),
            "level_sd": np.sqrt(variance + (amplitude * own_spread * (previous - wear)) ** 2),
        }
    return found


def _learn_scale(model: Gamma, readings: pd.DataFrame, from_new: Array, error: float) -> dict[str, Array]:
    """A gamma path's whole rise, and the wear that it took, are sufficient statistics for its scale."""
    first, last = (
        getattr(readings.groupby("part"), end)()[["wear", "level"]].to_numpy() for end in ("first", "last")
    )
    wear, rise = np.where(from_new[:, None], last, last - first).T
    # A rise too small to show would otherwise prove that the part never corrodes.
    least = (wear > 0) * max(error, 1e-3 * model.limit)
    evidence = gamma_evidence(model.shape * wear, np.maximum(rise, least))
    amplitude, spread = learn_amplitude(model.scale, log_spread(model.scale_cv), evidence)
    return {"amplitude": amplitude, "spread": spread}


def record_warnings(scenario: ResolvedScenario, installation: Installation) -> list[str]:
    """A level that falls by more than the model can explain is usually a replacement that was not recorded."""
    model = installation.component.model
    if scenario.records_table is None or not model.has_level:
        return []
    readings = history(scenario, installation)[1].dropna(subset="level")
    steps = readings.groupby("part")[["time", "level"]].diff()
    noise = (
        getattr(model, "sigma", 0) ** 2 * (steps.time * installation.average().speed) ** model.power
        + 2 * installation.component.inspection.error**2
    )
    rows = readings.row[steps.level < -3 * np.sqrt(noise) - 0.1 * model.failure_level]
    where = f"{scenario.records and scenario.records.file}, {describe_rows(list(rows))}"
    return (
        [f"{where}: the level falls sharply. If the part was replaced, add a row with the event `replaced`."]
        if len(rows)
        else []
    )
