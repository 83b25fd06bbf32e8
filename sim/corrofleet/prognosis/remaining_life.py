"""When parts that are not new will fail, in calendar time, and the levels that they will reach.

Each part has a weighted set of draws, evenly spread over all that is unsure. Within a draw its life has a closed form,
so a part of which nothing but the path ahead is unsure needs only one.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtr, ndtri

from corrofleet.models.lives import Array, Gamma
from corrofleet.prognosis.condition import Condition, Guesses, Setting, condition
from corrofleet.prognosis.doubts import Doubts
from corrofleet.prognosis.known import Known, known_parts
from corrofleet.prognosis.wear import TINY, growth_of, is_steady, through
from corrofleet.scenario.exposure import Exposure
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.units import DAY, YEAR

REACH = 200 * YEAR
FEWEST_DRAWS, MOST_DRAWS = 128, 4096
_DRAWS_IN_ALL = 1.5e6  # for a whole fleet, as far as the bounds above allow
_AT_ONCE = 60_000  # draws, which keeps the arrays in the processor's cache
_WIDER = (
    1.5  # draws are spread this much more widely than their laws and then weighted, to reach into the tails
)
_DIMENSIONS = 32
_GUESS, _AMPLITUDE, _LEVEL, _PATH, _SHARED = range(5)
_FIRST_TIMES = np.array([0, 0.25, 1, 3, 8, 25, 200]) * YEAR
_SOONEST, _STEPS = 30 * DAY, 80  # times are searched on the log of the time plus this


def draws_for(parts: int) -> int:
    return int(np.clip(2 ** np.floor(np.log2(_DRAWS_IN_ALL / max(parts, 1))), FEWEST_DRAWS, MOST_DRAWS))


@cache
def _points(count: int) -> Array:
    """Sobol's points, each moved to the middle of its stratum. There is a row for each dimension."""
    from scipy.stats import qmc  # slow to load, and a run without records never needs it

    points = qmc.Sobol(_DIMENSIONS, seed=np.random.default_rng(0)).random(count).T
    return (np.floor(points * count) + 0.5) / count


class RemainingLife:
    """Arrays have a row for each of `parts`, which are one installation's from `parts_of`."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        installation: Installation,
        rule: Rule,
        parts: pd.DataFrame,
        draws: int = MOST_DRAWS,
        reach: float = REACH,
    ) -> None:
        known = known_parts(scenario)[installation.asset_name, installation.component_name]
        self.parts, self.clock = parts, Exposure(installation, rule, 0.0, reach)
        self.points = _points(draws if _varies(known, installation) else 1)
        names: dict[tuple[object, ...], int] = {}

        def normals(*name: object) -> Array:
            return ndtri(self.points[_SHARED + names.setdefault(name, len(names)) % (_DIMENSIONS - _SHARED)])

        doubts = Doubts(scenario, normals, self.points.shape[1])
        self.setting = Setting.of(known, doubts)
        self.pace = doubts.mean_pace(scenario, installation, doubts.model(installation.component_name))
        self.condition, weights = self._draw(known)
        everyone = np.arange(len(parts))
        alive = self._in_pieces(
            everyone, lambda own, _: own.below(self.setting.model, own.alive_wear), weights
        )
        self.plausibility = (
            alive  # the chance that a part such as this lasts for as long as it is known to have
        )
        self.lost = parts.failed.to_numpy(bool) | (alive < 1e-200)
        self.weights = weights / np.maximum(alive, 1e-200)[:, None]

    def _draw(self, known: Known) -> tuple[Condition, Array]:
        numbers, guesses, model = self.parts.number.to_numpy(), Guesses(known, power=0.5), self.setting.model
        picked, pace = (
            guesses.pick(numbers, self.points[_GUESS]),
            self.setting.paces[self.parts.base.to_numpy()],
        )
        level_scores, weights = _widened(self.points[_LEVEL], known.belief.guesses.level_variance.any())
        drawn = condition(known, numbers, picked, self.setting, pace, level_scores)
        weights = weights * guesses.corrections[picked]
        if not is_steady(model):
            scores, more = _widened(self.points[_AMPLITUDE], bool(drawn.spread.any()))
            drawn = drawn.at_scores(scores)
            weights = weights * more * drawn.unbroken()
        return drawn, weights / np.maximum(weights.sum(axis=1, keepdims=True), TINY)

    def _in_pieces(self, rows: Array, chance: Callable[[Condition, slice], Array], weights: Array) -> Array:
        size = max(_AT_ONCE // weights.shape[1], 1)
        pieces = [slice(first, first + size) for first in range(0, max(len(rows), 1), size)]
        return np.concatenate(
            [
                np.sum(weights[rows[piece]] * chance(self.condition.only(rows[piece]), piece), axis=1)
                for piece in pieces
            ]
        )

    def _wear(self, own: Condition, origins: Array, times: Array) -> Array:
        step = self.clock.between(origins[:, None], np.maximum(times, origins)[:, None])
        return through(self.setting.model, own.origin, self.setting.step(step, self.pace)).wear

    def reached_by(self, times: Array, share: Array | float = 1.0, rows: Array | None = None) -> Array:
        """The chance that each part has failed by its time, or else has reached this share of its limit."""
        rows = np.arange(len(times)) if rows is None else rows
        origins, shares = self.parts.origin.to_numpy()[rows], np.broadcast_to(share, len(rows))

        def chance(own: Condition, piece: slice) -> Array:
            wear = self._wear(own, origins[piece], times[piece])
            return own.below(self.setting.model, wear, shares[piece, None])

        return np.where(self.lost[rows], 1, 1 - self._in_pieces(rows, chance, self.weights)).clip(0, 1)

    def time_at(self, chances: Array) -> Array:
        """When the chance of having failed reaches each of these; infinite if that is beyond reach."""
        count = len(self.parts)
        known = np.column_stack([self.reached_by(np.full(count, time)) for time in _FIRST_TIMES])
        passed = np.sum(known[:, None, :] < chances[:, None], axis=2)
        times = np.where(passed == 0, 0.0, np.inf)
        rows, columns = np.nonzero((passed > 0) & (passed < len(_FIRST_TIMES)))
        ends = np.array([passed[rows, columns] - 1, passed[rows, columns]])
        targets, places = ndtri(chances)[columns], np.log(_FIRST_TIMES + _SOONEST)[ends]

        def misses(active: Array, place: Array) -> Array:
            return _score(self.reached_by(np.exp(place) - _SOONEST, rows=rows[active])) - targets[active]

        close_enough = 1e-3 if 1 < self.points.shape[1] < MOST_DRAWS else 1e-7
        times[rows, columns] = (
            np.exp(_roots(misses, places, _score(known[rows, ends]) - targets, close_enough)) - _SOONEST
        )
        return times

    def levels(self, times: Array, rows: Array, count: int = MOST_DRAWS) -> Array:
        """Equally likely levels of each of these parts at its time, if it is left alone and goes on past its limit.

        A time between a part's last event and the start is placed in proportion between the two.
        """
        model, own = self.setting.model, self.condition.only(rows)
        anchors, origins = (self.parts[name].to_numpy()[rows] for name in ("anchor", "origin"))
        early = ((origins - times) / np.maximum(origins - anchors, TINY)).clip(0, 1)[:, None]
        extra = np.maximum(self._wear(own, origins, times) - own.wear, 0) * (1 - early)
        points = _points(count)
        weights = self.weights[rows] * own.below(model, own.alive_wear) + TINY
        ends = np.cumsum(weights, axis=1) / weights.sum(axis=1, keepdims=True)
        picks = np.array([np.searchsorted(each, points[_GUESS]) for each in ends]).clip(0, ends.shape[1] - 1)

        def picked(values: Array) -> Array:
            return np.take_along_axis(np.broadcast_to(values, ends.shape), picks, axis=1)

        if is_steady(model):
            highest = own.highest_score(np.maximum(own.alive_wear - own.wear, 0), own.limit - own.level)
            scores = ndtri(np.maximum(points[_PATH] * ndtr(picked(highest)), TINY))
            return picked(own.level) + np.exp(
                picked(own.log_amplitude) + picked(own.spread) * scores
            ) * picked(own.slope + extra)
        amplitudes = np.exp(picked(own.log_amplitude))
        if isinstance(model, Gamma):
            return picked(own.level) + amplitudes * gammaincinv(
                np.maximum(picked(model.shape * extra), 1e-9), points[_PATH]
            )
        noise = picked(getattr(model, "sigma", 0.0) * np.sqrt(extra)) * ndtri(points[_PATH])
        return picked(own.level) + amplitudes * picked(extra) + noise


def _varies(known: Known, installation: Installation) -> bool:
    guesses, model = known.belief.guesses, installation.component.model
    unsure = installation.uncertain or any(each.uncertain for each in known.served)
    in_amplitude = (
        growth_of(model) is not None and not is_steady(model) and known.belief.amplitude_variance > 0
    )
    return unsure or in_amplitude or len(guesses) > len(known.history.parts) or guesses.level_variance.any()


def _widened(uniforms: Array, needed: bool) -> tuple[Array, Array]:
    """Normal scores and their weights."""
    scores = _WIDER * ndtri(uniforms) * needed
    return scores, np.exp(-(scores**2) * (1 - 1 / _WIDER**2) / 2)


def _score(chance: Array) -> Array:
    """On this scale, against the log of time, a life's law is nearly a straight line."""
    return ndtri(chance.clip(1e-17, 1 - 1e-16))


def _roots(
    misses: Callable[[Array, Array], Array], places: Array, values: Array, close_enough: float
) -> Array:
    """Where rising functions cross zero, by the Illinois method. `places` and `values` hold the two ends for each."""
    found, active = places.mean(axis=0), np.arange(places.shape[1])
    last = np.full(len(active), -1)
    for _ in range(_STEPS):
        if not len(active):
            break
        (low, high), (under, over) = places[:, active], values[:, active]
        found[active] = low + (high - low) * np.clip(under / (under - over), 0.01, 0.99)
        miss = misses(active, found[active])
        side = (miss >= 0).astype(int)
        values[1 - side, active] /= np.where(side == last[active], 2, 1)
        places[side, active], values[side, active], last[active] = found[active], miss, side
        active = active[(np.abs(miss) > close_enough) & (places[1, active] - places[0, active] > 1e-9)]
    return found
