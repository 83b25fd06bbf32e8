"""A component's readings against exposure, and how likely a model makes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array, Gamma, LifeModel
from corrofleet.prognosis import filters
from corrofleet.prognosis.wear import Wear, growth_of, repaired, through
from corrofleet.scenario.component import Component
from corrofleet.scenario.exposure import Step

_MOST_LIVES = 2000
_NODES = 7
_FINEST, _COARSEST = 1e-4, 0.02  # the step to which readings are taken to be rounded, as shares of the limit


def rounding_of(levels: pd.Series, limit: float) -> float:
    """The standard deviation of the error that comes of writing readings to a few digits."""
    gaps = np.diff(np.unique((levels.dropna() / limit).round(9)))
    return float(np.clip(gaps.min() if len(gaps) else 0, _FINEST, _COARSEST) * limit / np.sqrt(12))


@dataclass(frozen=True)
class Paths:
    """Arrays are by event and life. A life whose beginning is unknown starts from a reading, its `first`."""

    exposure: Array  # since the event before, at the factors as written
    by_place: Mapping[str, Array]  # the part of that exposure which each environment to be fitted gave
    levels: Array
    kept: Array
    first: Array  # by life; NaN for one that is followed from new
    coating: Array  # by life

    @classmethod
    def of(
        cls, events: pd.DataFrame, by_place: Mapping[str, pd.Series], component: Component, steady_pace: bool
    ) -> Self:
        """Lives whose beginning is unknown are of use only if damage grows at a `steady_pace`."""
        events = _usable(events, component, steady_pace)
        lives, ranks = pd.factorize(events.part)[0], events.groupby("part").cumcount().to_numpy()

        def laid_out(values: pd.Series, blank: float) -> Array:
            grid = np.full((ranks.max(initial=0) + 1, lives.max(initial=-1) + 1, 1), blank)
            grid[ranks, lives, 0] = values[events.index]
            return grid

        first = laid_out(events.level.where(events.stands), np.nan)[0]
        life = component.coating.life if component.coating else 0.0
        kept = 1 - component.repair.removes if component.repair else 1.0
        return cls(
            laid_out(events.exposure * ~events.stands, 0.0),
            {name: laid_out(own[events.index] * ~events.stands, 0.0) for name, own in by_place.items()},
            laid_out(events.level.where(~events.stands & (events.exposure > 0)), np.nan),
            laid_out(events.repaired.map({True: kept, False: 1.0}), 1.0),
            first,
            np.isnan(first) * (life / component.model.unit_hours if isinstance(life, float) else 0.0),
        )

    @property
    def readings(self) -> int:
        return int(np.sum(~np.isnan(self.levels)))

    @property
    def lives(self) -> int:
        return int(np.sum(~np.isnan(self.levels).all(axis=0)))

    def wears(self, model: LifeModel, multiples: Mapping[str, float]) -> Array:
        """The wear gained before each event, with these multiples of the environments' factors."""
        exposure = self.exposure + sum((each - 1) * self.by_place[name] for name, each in multiples.items())
        state, gained = Wear(0 * self.coating, self.coating, 0 * self.coating), []
        for step, kept in zip(exposure, self.kept, strict=True):
            after = through(model, state, Step(step, step, step))
            gained.append(after.wear - state.wear)
            state = repaired(model, after, kept)
        return np.array(gained)

    def rises(self) -> Array:
        """Since the reading before; NaN where nothing was read."""
        last, found = np.nan_to_num(self.first), []
        for level, kept in zip(self.levels, self.kept, strict=True):
            found.append(level - last)
            last = np.where(np.isnan(level), last, level) * kept
        return np.array(found)

    def log_likelihood(self, model: LifeModel, multiples: Mapping[str, float], error: float) -> float:
        growth, noise = growth_of(model), np.full(self.first.shape, error**2)
        assert growth is not None
        prior = filters.Prior(
            growth.log_median, growth.spread**2, np.nan_to_num(self.first), noise * ~np.isnan(self.first)
        )
        seen = list(map(filters.Sighting, self.wears(model, multiples), self.levels, self.kept))
        if isinstance(model, Gamma):
            found = filters.gamma_path(prior, seen, model.shape, noise, _NODES)
        else:
            found = filters.normal_path(prior, seen, np.square(getattr(model, "sigma", 0.0)), noise, _NODES)
        return float(found.log_likelihood.sum())


def _usable(events: pd.DataFrame, component: Component, steady_pace: bool) -> pd.DataFrame:
    """The events whose wear is known, with the reading that `stands` for all before it where that is not."""
    if component.repair and component.repair.recoats:
        events = events[events.groupby("part").repaired.cumsum() == events.repaired]
    coating = component.coating
    from_new = events.dated & (coating is None or isinstance(coating.life, float))
    bare = events.level > (3 * component.inspection.error if coating else -np.inf)
    events = events[from_new | (bare.groupby(events.part).cummax() & steady_pace)]
    events = events.assign(stands=~from_new[events.index] & ~events.part.duplicated())
    lives = events.part.unique()
    return events[events.part.isin(lives[:: len(lives) // _MOST_LIVES + 1])]
