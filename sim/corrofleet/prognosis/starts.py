"""The state in which each used part starts each replication, drawn to agree with all that is known of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from corrofleet.models.lives import Array
from corrofleet.prognosis.condition import Condition, Guesses, Setting, condition
from corrofleet.prognosis.doubts import Doubts
from corrofleet.prognosis.known import Known
from corrofleet.prognosis.wear import TINY, growth_of, is_steady

Uniforms = Callable[
    [Array, Array, int], Array
]  # for these parts and draws, the uniform numbers of one purpose
_TRIES = (
    100  # after which a part that fits its records badly takes a weighted choice of all that it has drawn
)
_GUESS, _LEVEL, _AMPLITUDE, _ACCEPT, _KEEP, _PURPOSES = range(6)
_JUST_BELOW = 1 - 1e-9  # the largest share of its limit that a working part can have reached


class Start(NamedTuple):
    """By part and draw. The engine's record `UsedState` explains the fields."""

    amplitude: Array
    level: Array
    wear: Array
    alive_wear: Array
    exposure: Array
    floor: Array
    load: Array


def draw_starts(known: Known, doubts: Doubts, uniforms: Uniforms) -> Start:
    """Each draw is accepted with its chance of having lasted for as long as the part is known to have."""
    setting, guesses, count = Setting.of(known, doubts), Guesses(known), len(known.history.parts)
    bases, failed = known.history.parts.base.to_numpy(), known.history.parts.failed.to_numpy()
    found, totals = np.zeros((len(Start._fields), count, doubts.count)), np.zeros((count, doubts.count))
    parts, draws = np.indices(totals.shape).reshape(2, -1)
    for attempt in range(_TRIES):
        random = [
            uniforms(parts, draws, attempt * _PURPOSES + purpose)[:, None] for purpose in range(_PURPOSES)
        ]
        own, pace = setting.for_draws(draws), setting.paces[bases[parts], draws, None]
        tried = condition(known, parts, guesses.pick(parts, random[_GUESS]), own, pace, ndtri(random[_LEVEL]))
        tried, chance = _settle(own, tried, random[_AMPLITUDE])
        accepted = ((random[_ACCEPT] < chance)[:, 0]) | failed[parts]
        totals[parts, draws] += chance[:, 0] + TINY
        keep = accepted | (random[_KEEP][:, 0] * totals[parts, draws] <= chance[:, 0] + TINY)
        found[:, parts[keep], draws[keep]] = np.array(_as_start(tried))[:, keep, 0]
        if accepted.all():
            break
        parts, draws = parts[~accepted], draws[~accepted]
    return Start(*found)


def _settle(setting: Setting, tried: Condition, uniforms: Array) -> tuple[Condition, Array]:
    """With its amplitude drawn, and the chance that such a part would have lasted."""
    model = setting.model
    if growth_of(model) is None:
        return tried, tried.below(model, tried.alive_wear)
    if is_steady(model):  # only an amplitude that is low enough need be drawn
        highest = tried.highest_score(np.maximum(tried.alive_wear - tried.wear, 0), tried.limit - tried.level)
        return tried.at_scores(ndtri(np.maximum(uniforms * ndtr(highest), TINY))), ndtr(highest)
    settled = tried.at_scores(ndtri(uniforms))
    return settled, settled.unbroken() * settled.below(model, settled.alive_wear)


def _as_start(settled: Condition) -> Start:
    exposure, coating, load = settled.origin
    return Start(
        np.exp(settled.log_amplitude),
        np.minimum(settled.level, settled.limit * _JUST_BELOW),
        settled.wear,
        settled.alive_wear,
        exposure - coating,
        exposure * (coating > 0),
        load,
    )
