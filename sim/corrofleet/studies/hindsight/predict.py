"""What `forecast` would have said on an earlier date of the readings and failures that followed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from corrofleet.models.lives import Array
from corrofleet.prognosis.history import STEP, TO_ALIVE, TO_ORIGIN, History
from corrofleet.prognosis.known import Known, known_parts
from corrofleet.prognosis.remaining_life import RemainingLife, draws_for
from corrofleet.prognosis.wear import TINY, Wear, growth_of, through
from corrofleet.scenario.exposure import Step
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.studies.hindsight.paths import rounding_of
from corrofleet.studies.hindsight.service import dates_of, steps_to
from corrofleet.studies.hindsight.split import PLACE, sequel, with_records
from corrofleet.units import DAY

_MOST_DRAWS, _LEVELS = 1024, 2048
_AT_ONCE = 500  # parts
_QUANTILES = {"low": 0.025, "median": 0.5, "high": 0.975}


@dataclass(frozen=True)
class Outcome:
    """One component's forecast beside what happened.

    `readings` has each hidden reading's `level` and `date`, and the `low`, `median`, `high` and `mean` forecast for
    it; the part's last level before the cut, its `base`; and the `doubt` that all parts share of their growth, as
    the standard deviation of its log. `parts` says whether each `failed` or was `removed`, and its `chance` of failing.
    """

    readings: pd.DataFrame
    parts: pd.DataFrame


def predict(
    scenario: ResolvedScenario, name: str, records: pd.DataFrame, cut: pd.Timestamp
) -> Outcome | None:
    """None if no part that was working at the cut was read again in the same life."""
    earlier, later = records[records.date <= cut], sequel(records, cut)
    then, component = with_records(scenario, earlier), scenario.components[name]
    error = np.hypot(component.inspection.error, rounding_of(earlier.level, component.model.failure_level))
    read = later.dropna(subset="level").drop_duplicates([*PLACE, "date"])
    readings, fates = [], []
    for (_, carried), known in known_parts(then).items():
        if carried != name or (parts := _watched(then, known, records, cut)).empty:
            continue
        ahead = _Ahead(then, known, parts, cut)
        fates.append(_fates(parts, later, records).pipe(ahead.with_chances))
        hidden = read.merge(parts[[*PLACE, "position_name", "number", "since", "base"]])
        if len(hidden):
            readings.append(ahead.with_ranges(hidden, error))
    if not any(map(len, readings)):
        return None
    return Outcome(pd.concat(readings, ignore_index=True), pd.concat(fates, ignore_index=True))


def _watched(then: ResolvedScenario, known: Known, records: pd.DataFrame, cut: pd.Timestamp) -> pd.DataFrame:
    """The parts that were in service and working at the cut, and whose positions have a later record."""
    parts = known.history.parts
    table = pd.DataFrame(
        {
            "asset": parts.asset,
            "position": parts.position + 1,
            "position_name": known.served[0].position_names[parts.position],
            "number": parts.index,
            "since": dates_of(then, parts.anchor),
            "base": parts.reading.fillna(0),
            "limit": parts.limit,
            "unread": parts.read_at.isna(),
        }
    )
    table = table[(table.since <= cut) & ~parts.failed].join(records.groupby(PLACE).date.max(), on=PLACE)
    return table[table.date > cut]


def _fates(parts: pd.DataFrame, later: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """Each part is watched until its position's last record. Had a failed one lasted, it would have been read on."""
    seen = later.merge(parts[[*PLACE, "number", "limit"]])
    failed = parts.number.isin(
        seen.number[(seen.event == "failed") | (seen.level >= seen.limit * (1 - 1e-9))]
    )
    removed = parts.number.isin(seen.number[seen.event != "read"]) & ~failed
    return parts.assign(failed=failed, removed=removed, date=parts.date.mask(failed, records.date.max()))


class _Ahead:
    """Forecasts for one component on one asset type, from what was known at the cut.

    A forecast counts from a part's origin, which is usually the start. Here the origin is moved to the date in
    question, and a part is known to have been working only until the cut.
    """

    def __init__(self, then: ResolvedScenario, known: Known, parts: pd.DataFrame, cut: pd.Timestamp) -> None:
        first = known.served[0]
        self.then, self.known, self.kind = then, known, (first.asset_name, first.component_name)
        self.draws = min(draws_for(len(parts)), _MOST_DRAWS)
        self.table = known.history.parts.assign(**dict.fromkeys([*TO_ALIVE, *TO_ORIGIN], 0.0), origin=0.0)
        self.table["anchor"] = self.table.anchor.clip(upper=0)
        guesses = known.belief.guesses
        self.table["exposure"] = (guesses.exposure * guesses.weight).groupby(guesses.part).sum()
        if len(working := parts[parts.unread | (first.component.failure == "evident")]):
            steps = steps_to(then, first.component_name, working.assign(date=cut))
            self.table.loc[working.number, TO_ALIVE] = steps.to_numpy()

    def with_chances(self, parts: pd.DataFrame) -> pd.DataFrame:
        chances = [
            pd.Series(life.reached_by(np.zeros(len(own))), own.index) for own, life in self._lives(parts)
        ]
        return parts.assign(chance=pd.concat(chances) if chances else np.nan).dropna(subset="chance")

    def with_ranges(self, readings: pd.DataFrame, error: float) -> pd.DataFrame:
        found, noise = [], error * _normal_scores()
        for own, life in self._lives(readings):
            levels = life.levels(np.zeros(len(own)), np.arange(len(own)), _LEVELS)
            ends = np.quantile(levels + noise, list(_QUANTILES.values()), axis=1)
            ranges = dict(zip(_QUANTILES, ends, strict=True))
            found.append(own.assign(**ranges, mean=levels.mean(axis=1), doubt=_shared_doubt(life, own)))
        return pd.concat(found) if found else readings.iloc[:0]

    def _lives(self, targets: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, RemainingLife]]:
        """Blocks of rows, each with a part at most once, and their lives with time zero at each row's date."""
        targets = targets.join(steps_to(self.then, self.kind[1], targets)).dropna(subset=STEP)
        bases = self.table.base.to_numpy()[targets.number]
        for (base, _), alike in targets.groupby([bases, targets.groupby("number").cumcount()]):
            table = self.table.copy()
            table.loc[alike.number, TO_ORIGIN] = alike[STEP].to_numpy()
            moved = replace(self.known, history=History(table, self.known.history.events))
            learnt = self.then.known | {"parts": known_parts(self.then) | {self.kind: moved}}
            scenario = self.then.model_copy(update={"known": learnt})
            for first in range(0, len(alike), _AT_ONCE):
                own = alike.iloc[first : first + _AT_ONCE]
                parts = table.assign(number=table.index).loc[own.number]
                yield own, RemainingLife(scenario, self.known.served[base], Rule(), parts, self.draws, DAY)
            self.then.known.update({key: value for key, value in learnt.items() if key != "parts"})


def _normal_scores() -> Array:
    """Evenly spread, and in an order that has nothing to do with that of the levels."""
    return np.random.default_rng(0).permutation(ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS))


def _shared_doubt(life: RemainingLife, own: pd.DataFrame) -> Array:
    """How far an average part's growth varies, as a share, over the draws of the parameters and the factors."""
    setting, growth = life.setting, growth_of(life.setting.model)
    assert growth is not None
    pace = setting.paces[life.parts.base.to_numpy()]
    exposure = life.parts.exposure.to_numpy()[:, None] * pace
    start = Wear(exposure, np.zeros(()), exposure**setting.model.power)
    wear = through(setting.model, start, setting.step(Step(*own[STEP].to_numpy().T[..., None]), pace)).wear
    logs = (
        np.log(np.maximum(wear - start.wear, TINY) * growth.scale) + growth.log_median + growth.spread**2 / 2
    )
    return logs.std(axis=1)
