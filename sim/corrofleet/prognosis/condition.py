"""Parts at their last event, each under many draws of what is unsure. A forecast weighs these, and a run picks one.

Arrays have a row for each part and a column for each draw.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import gammainc, log_ndtr, ndtr

from corrofleet.models.lives import Array, Fatigue, Gamma, LifeModel
from corrofleet.prognosis.doubts import Doubts
from corrofleet.prognosis.history import TO_ALIVE, TO_ORIGIN
from corrofleet.prognosis.known import Known
from corrofleet.prognosis.wear import TINY, Wear, growth_of, is_steady, quickened, through
from corrofleet.scenario.exposure import STEEPEST, Step


class Setting(NamedTuple):
    """The draws that all parts share: the model, and how much faster than written each base's past has run."""

    written: LifeModel
    model: LifeModel
    paces: Array  # by base and draw

    @classmethod
    def of(cls, known: Known, doubts: Doubts) -> Self:
        before, drawn = doubts.scenario.before, doubts.model(known.served[0].component_name)
        assert before is not None
        paces = np.array([doubts.mean_pace(before, each, drawn) for each in known.served])
        return cls(known.served[0].component.model, drawn.model, paces)

    def step(self, step: Step, pace: Array) -> Step:
        if isinstance(self.model, Fatigue) and isinstance(self.written, Fatigue) and self.written.beta:
            return quickened(step, pace, pace * self.model.beta / self.written.beta)
        return step._replace(exposure=step.exposure * pace)

    def for_draws(self, draws: Array) -> Self:
        """A column of single draws, one for each row."""
        unsure = {key: value[draws, None] for key, value in self.model if isinstance(value, np.ndarray)}
        return self._replace(model=self.model.model_copy(update=unsure), paces=self.paces[:, draws, None])


@dataclass(frozen=True)
class Condition:
    """The amplitude is lognormal, and the level is `level` plus `slope` times it."""

    log_amplitude: Array
    spread: Array
    level: Array
    slope: Array
    limit: Array
    clearance: Array  # how surely the path kept below the limit before its last reading, for each unit of gap
    wear: Array
    alive_wear: Array  # when it was last known to be working
    origin_exposure: Array
    origin_coating: Array
    origin_wear: Array

    def only(self, rows: Array) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @property
    def origin(self) -> Wear:
        return Wear(self.origin_exposure, self.origin_coating, self.origin_wear)

    def at_scores(self, scores: Array) -> Self:
        """With the amplitude settled."""
        logs = self.log_amplitude + self.spread * scores
        zero = np.zeros(logs.shape)
        return replace(
            self, log_amplitude=logs, spread=zero, level=self.level + self.slope * np.exp(logs), slope=zero
        )

    def unbroken(self) -> Array:
        """For a settled amplitude: the chance that a level this high had not already touched the limit."""
        gap = self.limit - self.level
        return np.where(gap > 0, -np.expm1(-self.clearance * np.maximum(gap, TINY)), 0)

    def below(self, model: LifeModel, wear: Array, share: Array | float = 1.0) -> Array:
        """The chance of working at this wear, at under this share of the limit.

        Unless the model is steady, the amplitude must be settled.
        """
        if growth_of(model) is None:
            return model.wear_survival(wear)
        extra, room = np.maximum(wear - self.wear, 0), share * self.limit - self.level
        if is_steady(model):
            return ndtr(self.highest_score(extra, room))
        amplitude = np.exp(self.log_amplitude)
        if isinstance(model, Gamma):
            return gammainc(np.maximum(model.shape * extra, TINY), np.maximum(room, 0) / amplitude)
        sigma, gap = getattr(model, "sigma", 0.0), np.maximum(self.limit - self.level, 0)
        sd, short = sigma * np.sqrt(np.maximum(extra, TINY)), room - amplitude * extra
        touched = 2 * amplitude * gap / sigma**2 + log_ndtr((short - 2 * gap) / sd)
        return np.clip(ndtr(short / sd) - np.exp(np.minimum(touched, 0)), 0, 1)

    def highest_score(self, extra: Array, room: Array) -> Array:
        """For a steady model: the amplitude, in standard deviations, that just fills the room in this extra wear."""
        most = np.log(np.maximum(room, TINY)) - np.log(np.maximum(self.slope + extra, TINY))
        return np.where(room > 0, (most - self.log_amplitude) / np.maximum(self.spread, 1e-100), -np.inf)


def condition(
    known: Known, parts: Array, guesses: Array, setting: Setting, pace: Array, level_scores: Array
) -> Condition:
    """`guesses` numbers a row of the belief for each part and draw, and `pace` is that of the part's base."""
    guess = {name: column.to_numpy()[guesses] for name, column in known.belief.guesses.items()}
    table, model = known.history.parts, setting.model
    # A part's readings show its level, whatever the draw. So where a draw gives it more wear, its amplitude is less.
    more_wear = _log_wear_ratio(setting, pace, guess["most_exposure"])
    more_seen = _log_wear_ratio(setting, pace, guess["most_exposure"] * np.exp(guess["lag"]))
    exposure = guess["exposure"] * pace
    wear = guess["wear"] * np.exp(more_wear) if isinstance(model, Fatigue) else exposure**model.power
    anchor = Wear(exposure, guess["coating"], wear)
    alive, origin = (
        through(model, anchor, setting.step(Step(*table[names].to_numpy()[parts].T[..., None]), pace))
        for names in (TO_ALIVE, TO_ORIGIN)
    )
    logs, spread, shift = _amplitude(
        known, setting, guess["log_amplitude"], guess["amplitude_variance"], more_seen
    )
    level = guess["level"] + np.sqrt(guess["level_variance"]) * level_scores
    limit, slope = table.limit.to_numpy()[parts, None], guess["slope"] * np.exp(shift + more_wear - more_seen)
    return Condition(
        *np.broadcast_arrays(logs, spread, level, slope, limit, guess["clearance"], wear, alive.wear, *origin)
    )


def _log_wear_ratio(setting: Setting, pace: Array, exposure: Array) -> Array:
    model, written = setting.model, setting.written
    if isinstance(model, Fatigue) and isinstance(written, Fatigue):
        return np.minimum((written.beta - model.beta * pace) * exposure / 2, STEEPEST)
    return model.power * np.log(pace) + (model.power - written.power) * np.log(
        np.where(exposure > 0, exposure, 1)
    )


def _amplitude(
    known: Known, setting: Setting, mean: Array, variance: Array, more_wear: Array
) -> tuple[Array, Array, Array]:
    """Swap the prior under which the belief was learnt for each draw's own, keeping what the readings showed.

    Gives the log amplitude's mean and standard deviation, and the log of the written amplitude over the drawn one.
    """
    drawn, written, belief = growth_of(setting.model), growth_of(setting.written), known.belief
    if drawn is None or written is None:
        return np.full(mean.shape, np.nan), np.zeros(()), np.zeros(())
    shift = more_wear + np.log(drawn.scale / written.scale)
    if not belief.amplitude_variance:
        return drawn.log_median + np.zeros(mean.shape), drawn.spread, shift
    left = np.clip(
        variance / belief.amplitude_variance, 1e-30, 1
    )  # the share of the doubt that the readings leave
    wider = drawn.spread**2 / belief.amplitude_variance
    moved, total = drawn.log_median + shift - belief.log_amplitude, left + wider * (1 - left)
    logs = belief.log_amplitude + (left * moved + wider * (mean - belief.log_amplitude)) / total
    return logs - shift, drawn.spread * np.sqrt(left / total), shift


class Guesses:
    """Picks among each part's guesses, with chances in proportion to a power of their weights."""

    def __init__(self, known: Known, power: float = 1.0) -> None:
        table = known.belief.guesses
        chances = table.weight**power
        chances /= chances.groupby(table.part).transform("sum")
        self.corrections = (table.weight / chances).to_numpy()
        self._ends = (table.part + chances.groupby(table.part).cumsum()).to_numpy()
        counts = np.bincount(table.part)
        self._first, self._last = np.cumsum(counts) - counts, np.cumsum(counts) - 1

    def pick(self, parts: Array, uniforms: Array) -> Array:
        found = np.searchsorted(self._ends, parts[:, None] + uniforms)
        return found.clip(self._first[parts, None], self._last[parts, None])
