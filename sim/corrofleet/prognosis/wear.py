"""How a part wears through one stretch of service, for many parts and many guesses at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from corrofleet.models.lives import Array, Fatigue, Gamma, LifeModel, Lognormal, PowerLaw, Wiener, log_spread
from corrofleet.scenario.exposure import STEEPEST, Step

TINY = 1e-300


class Wear(NamedTuple):
    exposure: Array  # gained while bare
    coating: Array  # the exposure that the coating will still keep off
    wear: Array  # the axis along which the level rises: exposure to the model's power, or weighted load


class Growth(NamedTuple):
    """A model's level rises by `scale` times its amplitude for each unit of wear, on average."""

    log_median: Array  # of the amplitude: a drift, a coefficient, a gamma scale or the inverse of a life
    spread: Array  # its log standard deviation from part to part
    scale: Array


def growth_of(model: LifeModel) -> Growth | None:
    """None for a life that is not a level's passage. A drawn model has an array for each parameter."""
    one = np.ones(())
    if isinstance(model, Fatigue | Lognormal):
        return Growth(-model.log_mean * one, model.log_sd * one, one)
    if isinstance(model, Gamma):
        mean, cv, scale = model.scale, model.scale_cv, model.shape * one
    elif isinstance(model, Wiener):
        mean, cv, scale = model.drift, model.drift_cv, one
    elif isinstance(model, PowerLaw):
        mean, cv, scale = model.coefficient, model.coefficient_cv, one
    else:
        return None
    return Growth(np.log(mean) - log_spread(cv) ** 2 / 2, log_spread(cv) * one, scale)


def is_steady(model: LifeModel) -> bool:
    """Whether a part's whole path follows from its amplitude."""
    return not isinstance(model, Gamma) and not np.any(getattr(model, "sigma", 0.0))


def through(model: LifeModel, state: Wear, step: Step) -> Wear:
    bare = np.maximum(step.exposure - state.coating, 0)
    exposure, coating = state.exposure + bare, np.maximum(state.coating - step.exposure, 0)
    if not isinstance(model, Fatigue):
        return Wear(exposure, coating, exposure if np.all(model.power == 1) else exposure**model.power)
    # Where a coating holds for only part of the step, usage is taken as even within it.
    growth, share = np.minimum(-model.beta * step.exposure, STEEPEST), bare / np.maximum(step.exposure, TINY)
    uneven = np.maximum(step.load, TINY) / np.maximum(step.usage * exprel(growth), TINY)
    load = step.usage * (1 - share + share * exprel(growth * share) * uneven**share)
    return Wear(
        exposure, coating, state.wear + load * np.exp(np.minimum(-model.beta * state.exposure, STEEPEST))
    )


def repaired(model: LifeModel, state: Wear, kept: Array) -> Wear:
    return Wear(state.exposure * kept ** (1 / model.power), state.coating, state.wear * kept)


def quickened(step: Step, pace: Array, corrosion: Array) -> Step:
    """The step with `pace` times the exposure, and `corrosion` times the log of its effect on fatigue."""
    weight = np.maximum(step.load, TINY) / np.maximum(step.usage, TINY)
    return Step(
        step.exposure * pace,
        step.usage,
        step.usage * np.exp(np.minimum(np.log(weight) * corrosion, STEEPEST)),
    )
