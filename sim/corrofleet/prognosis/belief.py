"""What is believed of each part at its last event, given all its history.

The one thing that no filter can integrate out is when the part began to corrode: the life of its coating or, where
its age is unknown, that age. So a belief is a weighted set of guesses at it, each with the filter's finding.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from corrofleet.models.lives import Array, Fatigue, Gamma
from corrofleet.prognosis import filters
from corrofleet.prognosis.filters import Finding, Prior, Sighting
from corrofleet.prognosis.history import STEP, History
from corrofleet.prognosis.wear import TINY, Wear, growth_of, is_steady, repaired, through
from corrofleet.scenario.exposure import Step
from corrofleet.scenario.fleet import Installation

_REACH = 5.0  # of the guesses, in standard deviations
_SEARCH_NODES, _FINAL_NODES, _MOST_ZOOMS = 24, 41, 10
_NEGLIGIBLE = 11.0  # the log of how many times less likely than the best a guess may be
_AMPLITUDE_NODES = 7
_BLOCK = 200  # parts at a time, which keeps the arrays in the processor's cache
# Even exact readings must be a little blurred to be weighed. These are shares of the limit: for a closed form, and the
# bounds for a search, between which it follows how the readings were rounded.
_BLUR, _LEAST_BLUR, _MOST_BLUR = 1e-7, 1e-6, 1e-4
_LEEWAY = 100.0  # limits; enough to make the model's own level count for nothing
KNOWN, COATED, AGELESS = range(
    3
)  # what is unknown as a spell begins: nothing, its coating's life, or the part's age
GUESS = [*Wear._fields, *Finding._fields[1:], "clearance", "most_exposure", "lag"]


@dataclass(frozen=True)
class Belief:
    """`guesses` has a `part`, a `weight` and the columns of GUESS, with each part's rows together.

    `wears` gives, for each event, the wear since the last under the likeliest guess.
    """

    guesses: pd.DataFrame
    wears: Array
    log_amplitude: float  # these two are the prior's
    amplitude_variance: float


class _Spell(NamedTuple):
    """Some parts from one coating to the next. Events are padded to the longest history."""

    start: Wear
    prior: Prior
    steps: Array  # by event, kind of step and part
    levels: Array  # by event and part
    kept: Array
    overrules: Array
    limit: Array

    def only(self, rows: Array) -> "_Spell":
        start, prior = Wear(*(each[rows] for each in self.start)), Prior(*(each[rows] for each in self.prior))
        return _Spell(
            start,
            prior,
            self.steps[:, :, rows],
            self.levels[:, rows],
            self.kept[:, rows],
            self.overrules[:, rows],
            self.limit[rows],
        )


def _rounding(levels: Array) -> float:
    """The last decimal place that any of these readings uses."""
    return next(
        (10.0**-places for places in range(9) if np.allclose(levels.round(places), levels, 0, 1e-11)), 0.0
    )


class Learner:
    """`doubt` is the log variance that unsure factors add to every part's amplitude."""

    def __init__(self, installation: Installation, doubt: float) -> None:
        self.installation, self.component = installation, installation.component
        self.model, growth = self.component.model, growth_of(self.component.model)
        self.log_amplitude = float(growth.log_median) if growth else 0.0
        self.variance = float(growth.spread**2) + doubt if growth else 0.0
        self.rate = float(np.exp(self.log_amplitude + self.variance / 2) * growth.scale) if growth else 1.0
        life = self.component.coating.life if self.component.coating else 0.0
        self.fixed_coating = life / self.model.unit_hours if isinstance(life, float) else 0.0
        self.random_coating = None if isinstance(life, float) else life
        repair, self.rounding = self.component.repair, 0.0
        self.kept, self.recoats = (1 - repair.removes, repair.recoats) if repair else (1.0, False)

    def belief(self, history: History) -> Belief:
        starts, events = self._first_starts(history)
        self.rounding = _rounding(events.level.dropna().to_numpy())
        ends_spell = events.repaired & self.recoats
        spells = ends_spell.groupby(events.part).cumsum() - ends_spell
        last = ends_spell.groupby(events.part).sum().reindex(starts.index, fill_value=0)
        wears, found = pd.Series(0.0, history.events.index), []
        for number in range(int(last.max()) + 1):
            guesses = pd.concat(self._learn(starts, events[spells == number], wears), ignore_index=True)
            guesses["most_exposure"] = np.maximum(
                guesses.most_exposure, starts.most_exposure[guesses.part].to_numpy()
            )
            found.append(guesses[last[guesses.part].to_numpy() == number])
            starts = self._recoated(guesses[last[guesses.part].to_numpy() > number], starts)
        guesses = pd.concat(found).sort_values("part", kind="stable", ignore_index=True)
        return Belief(guesses, wears.to_numpy(), self.log_amplitude, self.variance)

    def _first_starts(self, history: History) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each part as its history begins, and the events that are left to filter."""
        events, dated = history.events, history.parts.dated
        curved = self.model.power != 1 or getattr(self.model, "beta", 0) != 0
        if is_steady(self.model) and not (
            self.variance or self.component.coating or isinstance(self.model, Fatigue)
        ):
            # All parts follow one curve, so the last reading alone says how far along it each one is.
            last_read = events.time.where(events.level.notna()).groupby(events.part).transform("max")
            dated = dated & ~dated.index.isin(events.part[last_read.notna()])
            events = events[~(events.time < last_read)]
        heads = events.groupby("part").head(1)
        heads = heads[~dated[heads.part].to_numpy()]
        first = heads.level.set_axis(heads.part).reindex(dated.index)
        damaged = first > 2 * self.component.inspection.error
        ageless = damaged & curved & bool(self.variance)
        stands = first.notna() & ~ageless  # the first reading stands for all that came before it
        wear = first.clip(lower=0).fillna(0) / self.rate * (damaged | (not self.component.coating))
        starts = pd.DataFrame(
            {
                "kind": np.select(
                    [ageless, ~damaged & (self.random_coating is not None)], [AGELESS, COATED], KNOWN
                ),
                "exposure": self.exposure_for(wear),
                "coating": self.fixed_coating * ~damaged,
                "wear": wear,
                "log_amplitude": self.log_amplitude,
                "amplitude_variance": self.variance,
                "level": first.where(stands, 0),
                "level_variance": self.component.inspection.error**2 * stands,
                "limit": history.parts.limit,
                "most_exposure": 0.0,
            }
        )
        events = events.copy()
        events.loc[heads.index, STEP] = 0.0
        events.loc[heads.index[stands[heads.part].to_numpy()], "level"] = np.nan
        return starts, events

    def exposure_for(self, wear: Array) -> Array:
        if not isinstance(self.model, Fatigue):
            return wear ** (1 / self.model.power)
        stay, growth = self.installation.average(), max(-self.model.beta, 1e-30)
        return np.log1p(wear * growth * stay.speed / max(stay.load, 1e-30)) / growth

    def _recoated(self, guesses: pd.DataFrame, starts: pd.DataFrame) -> pd.DataFrame:
        """Each part's guesses as one, to begin its next spell under a new coating."""

        def mean(values: pd.Series) -> pd.Series:
            return (values * guesses.weight).groupby(guesses.part).sum()

        def variance(values: pd.Series, within: pd.Series) -> pd.Series:
            return mean(within + (values - guesses.part.map(mean(values))) ** 2)

        rise = guesses.slope * np.exp(guesses.log_amplitude + guesses.amplitude_variance / 2)
        within = guesses.level_variance + rise**2 * np.expm1(guesses.amplitude_variance)
        exposure = mean(guesses.exposure)
        return starts.loc[exposure.index].assign(
            kind=KNOWN if self.random_coating is None else COATED,
            exposure=exposure,
            coating=self.fixed_coating,
            wear=mean(guesses.wear) if isinstance(self.model, Fatigue) else exposure**self.model.power,
            log_amplitude=mean(guesses.log_amplitude),
            amplitude_variance=variance(guesses.log_amplitude, guesses.amplitude_variance)
            * bool(self.variance),
            level=mean(guesses.level + rise),
            level_variance=variance(guesses.level + rise, within),
            most_exposure=mean(guesses.most_exposure),
        )

    def _learn(self, starts: pd.DataFrame, events: pd.DataFrame, wears: pd.Series) -> Iterator[pd.DataFrame]:
        """The guesses for one spell, a block of like parts at a time. Fills in `wears` for its events."""
        counts = events.part.value_counts().reindex(starts.index, fill_value=0)
        numbers, ranks = events.part.to_numpy(), events.groupby("part").cumcount().to_numpy()
        for kind, alike in counts.sort_values(kind="stable").groupby(starts.kind):
            size = _BLOCK * (_FINAL_NODES if kind == KNOWN else 1)
            for first in range(0, len(alike), size):
                parts = alike.index[first : first + size]
                own = (columns := parts.get_indexer(numbers)) >= 0
                spell = self._spell(starts.loc[parts], events[own], ranks[own], columns[own])
                guesses, gained = self._guesses(spell, int(kind))
                wears[events.index[own]] = gained[ranks[own], columns[own]]
                yield guesses.assign(part=parts[guesses.part])

    def _spell(self, starts: pd.DataFrame, events: pd.DataFrame, ranks: Array, columns: Array) -> _Spell:
        size = (ranks.max(initial=0) + 1, len(starts), 1)
        steps, levels, kept = np.zeros((size[0], len(STEP), *size[1:])), np.full(size, np.nan), np.ones(size)
        steps[ranks, :, columns, 0] = events[STEP].to_numpy(float)
        levels[ranks, columns, 0], kept[ranks, columns, 0] = (
            events.level,
            np.where(events.repaired, self.kept, 1),
        )
        overrules = np.zeros(size, bool)
        overrules[ranks, columns, 0] = events.overrules
        start, prior = (
            kind(*starts[list(kind._fields)].to_numpy(float).T[..., None]) for kind in (Wear, Prior)
        )
        return _Spell(start, prior, steps, levels, kept, overrules, starts.limit.to_numpy(float)[:, None])  # type: ignore[arg-type]

    def _guesses(self, spell: _Spell, kind: int) -> tuple[pd.DataFrame, Array]:
        scores = np.zeros((len(spell.limit), 1)) if kind == KNOWN else self._search(spell, kind)
        logs, fields, gained = self._weigh(spell, kind, scores, _AMPLITUDE_NODES)
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        weights *= weights > np.exp(-_NEGLIGIBLE - 3)
        parts, nodes = np.nonzero(weights)
        guesses = pd.DataFrame(
            {
                name: np.broadcast_to(own, logs.shape)[parts, nodes]
                for name, own in zip(GUESS, fields, strict=True)
            }
        )
        likeliest = np.array(gained)[:, np.arange(len(logs)), logs.argmax(axis=1)]
        return guesses.assign(
            part=parts, weight=weights[parts, nodes] / weights.sum(axis=1)[parts]
        ), likeliest

    def _search(self, spell: _Spell, kind: int) -> Array:
        """Even steps across the range in which each part's weight lies, found by zooming in on it."""
        low, high = np.full((2, len(spell.limit), 1), [[[-_REACH]], [[_REACH]]])
        active = np.flatnonzero(~np.isnan(spell.levels).all(axis=(0, 2)))
        for _ in range(_MOST_ZOOMS):
            if not len(active):
                break
            width = high[active] - low[active]
            scores = low[active] + width * np.linspace(0, 1, _SEARCH_NODES)
            logs = self._weigh(spell.only(active), kind, scores, 1)[0]
            kept = np.where(logs >= logs.max(axis=1, keepdims=True) - _NEGLIGIBLE, scores, np.nan)
            low[active] = np.maximum(
                np.nanmin(kept, axis=1, keepdims=True) - width / (_SEARCH_NODES - 1), low[active]
            )
            high[active] = np.minimum(
                np.nanmax(kept, axis=1, keepdims=True) + width / (_SEARCH_NODES - 1), high[active]
            )
            active = active[(high[active] - low[active] < width / 2)[:, 0]]
        return low + (high - low) * (np.arange(_FINAL_NODES) + 0.5) / _FINAL_NODES

    def _weigh(
        self, spell: _Spell, kind: int, scores: Array, nodes: int
    ) -> tuple[Array, list[Array], list[Array]]:
        """Each guess's log weight, its columns of GUESS, and the wear that it gains before each event."""
        state, unseen, logs = self._begin(spell, kind, scores)
        sightings, mosts, clearance, gap = [], [state.exposure], np.full(scores.shape, np.inf), spell.limit
        diffusion, noise = self._noises(spell.limit, kind)
        for steps, level, kept, overrules in zip(
            spell.steps, spell.levels, spell.kept, spell.overrules, strict=True
        ):
            after = through(self.model, state._replace(coating=state.coating * ~overrules), Step(*steps))
            sightings.append(
                Sighting(
                    after.wear - state.wear + unseen, level, kept, overrules * (_LEEWAY * spell.limit) ** 2
                )
            )
            if getattr(self.model, "sigma", 0) and self.component.inspection.error:
                span = np.maximum(diffusion * sightings[-1].wear + noise, TINY)
                clearance = np.where(kept < 1, np.inf, np.where(np.isnan(level), clearance, 2 * gap / span))
                gap = np.where(np.isnan(level), gap, np.maximum(spell.limit - level * kept, np.sqrt(noise)))
            state, unseen = repaired(self.model, after, kept), np.zeros(())
            mosts.append(np.maximum(mosts[-1], after.exposure))
        lag = np.zeros(())
        if isinstance(self.model, Gamma):
            found = filters.gamma_path(spell.prior, sightings, self.model.shape, noise, nodes)
        else:
            found = filters.normal_path(spell.prior, sightings, diffusion, noise, nodes)
            if self.component.uncertainty and self.component.inspection.error:
                lag = filters.lag(spell.prior, sightings, mosts[1:], diffusion, noise)
        if not self.component.inspection.error:  # the blur was only for weighing
            found = self._as_read(found, spell)
        return (
            logs + found.log_likelihood,
            [*state, *found[1:], clearance, mosts[-1], lag],
            [each.wear for each in sightings],
        )

    def _begin(self, spell: _Spell, kind: int, scores: Array) -> tuple[Wear, Array, Array]:
        """Each guess's start, the wear that its level has yet to show, and its log prior weight."""
        exposure, coating, wear = (each + np.zeros(scores.shape) for each in spell.start)
        if kind == COATED and self.random_coating is not None:
            coating = self.random_coating.quantile(ndtr(scores)) / self.model.unit_hours
            return Wear(exposure, coating, wear), np.zeros(()), -(scores**2) / 2
        if kind == AGELESS:  # with every order of magnitude as likely, the first reading favours no amplitude
            wear = wear * np.exp(scores * (np.sqrt(self.variance) + 0.5 * (not is_steady(self.model))))
            return Wear(self.exposure_for(wear), coating, wear), wear, np.zeros(())
        return Wear(exposure, coating, wear), np.zeros(()), np.zeros(())

    def _noises(self, limit: Array, kind: int) -> tuple[Array, Array]:
        """The variance that a path gains for each unit of wear, and that of a reading."""
        blur = (
            limit * _BLUR
            if kind == KNOWN
            else np.clip(self.rounding / 10, _LEAST_BLUR * limit, _MOST_BLUR * limit)
        )
        if isinstance(self.model, Gamma):  # a rise too small to show would prove that the part never corrodes
            blur = _MOST_BLUR * limit
        error, sigma = self.component.inspection.error, getattr(self.model, "sigma", 0.0)
        # Exact readings that stray from a steady curve are taken to move the part, so that it goes on from the last.
        drifting = 100 * blur**2 * self.rate / limit * (error == 0)
        return sigma**2 + drifting, np.maximum(error, blur) ** 2

    @staticmethod
    def _as_read(found: Finding, spell: _Spell) -> Finding:
        """The level of a part whose last event had an exact reading."""
        level = np.where(spell.prior.level_variance == 0, spell.prior.level, np.nan)
        for steps, reading, kept in zip(spell.steps, spell.levels, spell.kept, strict=True):
            level = np.where(np.isnan(reading) & ~steps.any(axis=0), level, reading) * kept
        unread = np.isnan(level)
        return found._replace(
            level=np.where(unread, found.level, level),
            slope=found.slope * unread,
            level_variance=found.level_variance * unread,
        )
