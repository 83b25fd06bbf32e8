"""Draws of what is unsure for the whole fleet: a model's parameters, and the environments' factors.

The parameters' uncertainty comes from a fit, which has often seen these very readings, so they do not narrow it again.
A factor's does not, so it is narrowed by what the fleet's readings show.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array, Fatigue, LifeModel, log_spread
from corrofleet.prognosis.known import Known, known_parts
from corrofleet.prognosis.wear import growth_of
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.uncertainty import SIGNED

Normals = Callable[
    ..., Array
]  # a standard normal number for each draw, which depends only on the names given
_LEAST_EXPONENT = 0.02  # as in a scenario
_LARGEST_LOG_PACE = 200  # keeps a wild draw finite
_LEAST_VARIANCE = 1e-8  # of what one part shows, so that parts which are certain and disagree are averaged


class Drawn(NamedTuple):
    """A component's model with an array for each unsure parameter, and the error in its acceleration."""

    model: LifeModel
    acceleration: Array


class Doubts:
    def __init__(self, scenario: ResolvedScenario, normals: Normals, count: int) -> None:
        self.scenario, self.normals, self.count = scenario, normals, count
        names, mean, root = _factors_as_learnt(scenario)
        scores = np.reshape([normals("factor", name) for name in names], (len(names), count))
        self._learnt = dict(zip(names, mean[:, None] + root @ scores, strict=True))

    def model(self, name: str) -> Drawn:
        component, shifts = self.scenario.components[name], {}
        if uncertainty := component.uncertainty:
            scores = [self.normals("parameter", name, key) for key in uncertainty.sd]
            shifts = dict(zip(uncertainty.sd, uncertainty.root() @ scores, strict=True))
        extra, model = shifts.pop("acceleration", np.zeros(self.count)), component.model
        values = {
            key: getattr(model, key) + x if key in SIGNED else getattr(model, key) * np.exp(x)
            for key, x in shifts.items()
        }
        if "beta" in values:
            values["beta"] = np.minimum(values["beta"], 0)
        if "exponent" in values:
            values["exponent"] = np.maximum(values["exponent"], _LEAST_EXPONENT)
        return Drawn(model.model_copy(update=values), extra)

    def paces(self, scenario: ResolvedScenario, installation: Installation, drawn: Drawn) -> Array:
        """Each draw's multiple of the speed in each stay. `scenario` is the one that the installation belongs to."""
        component, paces = installation.component, []
        for stay in installation.stays:
            place = scenario.environments[stay.environment]
            logs = sum(law.log_multiple(place) for law in component.acceleration)
            more = drawn.acceleration * (
                component.acceleration[0].harshness(place) if component.acceleration else 1
            )
            spread = log_spread(stay.factor_cv)
            factor = self._learnt.get(stay.environment)
            if factor is None:
                factor = spread * self.normals("factor", stay.environment) - spread**2 / 2 if spread else 0.0
            pace = (logs + more) / drawn.model.power - logs / component.model.power + factor
            paces.append(np.exp(np.minimum(pace, _LARGEST_LOG_PACE)))
        return np.array(paces)

    def mean_pace(self, scenario: ResolvedScenario, installation: Installation, drawn: Drawn) -> Array:
        """The same over the whole schedule."""
        if not installation.uncertain:
            return np.ones(self.count)
        return _shares(installation) @ self.paces(scenario, installation, drawn)


def _shares(installation: Installation) -> Array:
    """Of the exposure, by stay."""
    exposures = np.array([stay.hours * stay.speed for stay in installation.stays])
    return exposures / exposures.sum() if exposures.any() else np.full(len(exposures), 1 / len(exposures))


def _factors_as_learnt(scenario: ResolvedScenario) -> tuple[list[str], Array, Array]:
    """The unsure places that the fleet has been read in; the mean of their log multiples, and its covariance's root.

    What a part shows of its log amplitude is normal about a weighted sum of those logs, so this is a regression.
    """
    if "factors" not in scenario.known:
        kinds = [known for known in known_parts(scenario).values() if len(known.history.events)]
        spreads = {
            stay.environment: log_spread(stay.factor_cv)
            for known in kinds
            for each in known.served
            for stay in each.stays
            if stay.factor_cv
        }
        precision, score = np.diag(1 / np.array([*spreads.values()]) ** 2), np.full(len(spreads), -0.5)
        for known in kinds if spreads else ():
            effects, weights, shown = _evidence(known, list(spreads))
            precision, score = (
                precision + (effects.T * weights) @ effects,
                score + effects.T @ (weights * shown),
            )
        values, axes = np.linalg.eigh(precision)
        root = (axes / np.sqrt(values)) @ axes.T
        scenario.known["factors"] = list(spreads), root @ root @ score, root
    return scenario.known["factors"]


def _evidence(known: Known, places: list[str]) -> tuple[Array, Array, Array]:
    """For each part: how its log amplitude goes with each place's log factor, its weight, and what it shows."""
    model, belief, guesses = known.served[0].component.model, known.belief, known.belief.guesses
    growth = growth_of(model)
    assert growth is not None

    def mean(values: pd.Series) -> Array:
        return (values * guesses.weight).groupby(guesses.part).sum().to_numpy()

    shift = mean(guesses.log_amplitude) - belief.log_amplitude
    variance = mean(
        guesses.amplitude_variance + (guesses.log_amplitude - belief.log_amplitude - shift[guesses.part]) ** 2
    )
    learnt = np.clip(1 - variance / max(belief.amplitude_variance, _LEAST_VARIANCE), 1e-9, 1)
    weights = learnt / (
        learnt * (growth.spread**2 + _LEAST_VARIANCE) + variance + (1 - learnt) * _LEAST_VARIANCE
    )
    shares = [
        [_shares(each)[[stay.environment == name for stay in each.stays]].sum() for name in places]
        for each in known.served
    ]
    power = (
        -model.beta * mean(guesses.most_exposure)[:, None] / 2 if isinstance(model, Fatigue) else model.power
    )
    read = known.history.parts.reading.notna().to_numpy() & ~known.history.parts.failed.to_numpy()
    return np.array(shares)[known.history.parts.base] * power, weights * read, shift / learnt
