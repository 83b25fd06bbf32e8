"""The life models. Each gives its survival as a function of exposure, in the model's own unit."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from scipy.special import gammainc, log_ndtr, ndtr

from corrofleet.schema import KeyProblem, Name, NonNegative, Number, Positive, Section, TimeUnit
from corrofleet.units import HOURS

Array = NDArray[Any]
Exponent = Annotated[Number, Field(ge=0.02, le=50)]
Variation = Annotated[Number, Field(ge=0, le=10)]
LogMean = Annotated[Number, Field(ge=-100, le=100)]
LogSd = Annotated[Number, Field(ge=0, le=10)]


def log_spread(cv: float) -> float:
    """The log standard deviation of a lognormal with this coefficient of variation."""
    return np.sqrt(np.log1p(cv * cv))


def lognormal_survival(x: Array, log_mean: float, log_sd: float) -> Array:
    with np.errstate(divide="ignore"):
        gap = log_mean - np.log(x)
    return ndtr(gap / log_sd) if log_sd > 0 else (gap > 0).astype(float)


def passage_survival(wear: Array, drift: Array | float, sigma: float, gap: Array | float) -> Array:
    """The chance that a Wiener path has not yet climbed by `gap`: the inverse Gaussian law."""
    spread = sigma * np.sqrt(np.maximum(wear, 1e-300))
    # The second term overflows unless it is taken in logs.
    reflected = 2 * drift * gap / sigma**2 + log_ndtr(-(drift * wear + gap) / spread)
    return np.clip(ndtr((gap - drift * wear) / spread) - np.exp(np.minimum(reflected, 0)), 0, 1)


class LifeModel(Section):
    """What all models share: the unit their exposure is counted in."""

    has_level: ClassVar[bool] = False
    type: str
    time_unit: TimeUnit | None = None
    clock: Name | None = None

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if self.time_unit is None and self.clock is None:
            raise KeyProblem("time_unit", "missing; give the unit of the parameters, such as time_unit: d")
        if self.time_unit and self.clock:
            raise KeyProblem("time_unit", f"the parameters are per unit of {self.clock}; remove time_unit")
        return self

    @property
    def unit_hours(self) -> float:
        return HOURS[self.time_unit or "h"]

    @property
    def power(self) -> float:
        """Damage grows with exposure to this power."""
        return getattr(self, "exponent", 1.0)

    @property
    def failure_level(self) -> float:
        return getattr(self, "limit", 1.0)

    def with_limit(self, limit: float) -> Self:
        return self if limit == self.failure_level else self.model_copy(update={"limit": float(limit)})

    def survival(self, exposure: Array) -> Array:
        """The chance that a new part outlives this exposure."""
        return self.wear_survival(exposure**self.power)

    def wear_survival(self, wear: Array) -> Array:
        """Survival against wear: exposure to the model's power or, for fatigue, the weighted load."""
        raise TypeError(f"{type(self).__name__} is not a model to use by itself")


class Exponential(LifeModel):
    type: Literal["exponential"] = "exponential"
    rate: Positive

    def wear_survival(self, wear: Array) -> Array:
        return np.exp(-self.rate * wear)


class Weibull(LifeModel):
    type: Literal["weibull"] = "weibull"
    scale: Positive
    shape: Annotated[Number, Field(ge=0.2, le=1000)]

    def wear_survival(self, wear: Array) -> Array:
        return np.exp(-((wear / self.scale) ** self.shape))


class Lognormal(LifeModel):
    type: Literal["lognormal"] = "lognormal"
    log_mean: LogMean
    log_sd: LogSd

    def wear_survival(self, wear: Array) -> Array:
        return lognormal_survival(wear, self.log_mean, self.log_sd)


def lognormal_nodes(mean: float, cv: float, blur: float) -> tuple[Array, Array]:
    """Values and weights that stand for a parameter's spread from life to life.

    They must lie closer than the noise along a life blurs them, or survival would fall in steps.
    """
    if cv == 0:
        return np.array([mean]), np.ones(1)
    spread = log_spread(cv)
    scores = np.linspace(-7, 7, int(np.clip(28 * spread / max(blur, 1e-9), 41, 1001)))
    weights = np.exp(-(scores**2) / 2)
    return mean * np.exp(spread * scores - spread**2 / 2), weights / weights.sum()


class Gamma(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["gamma"] = "gamma"
    shape: Positive
    scale: Positive
    limit: Positive
    exponent: Exponent = 1.0
    scale_cv: Variation = 0.0

    def scales(self) -> tuple[Array, Array]:
        return lognormal_nodes(self.scale, self.scale_cv, math.sqrt(self.scale / self.limit))

    def wear_survival(self, wear: Array) -> Array:
        scales, weights = self.scales()
        shapes = np.clip(self.shape * np.asarray(wear), 1e-300, 1e300)
        return gammainc(shapes[..., None], self.limit / scales) @ weights


class Wiener(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["wiener"] = "wiener"
    drift: Positive
    sigma: NonNegative
    limit: Positive
    exponent: Exponent = 1.0
    drift_cv: Variation = 0.0

    def drifts(self) -> tuple[Array, Array]:
        return lognormal_nodes(self.drift, self.drift_cv, self.sigma / math.sqrt(self.drift * self.limit))

    def wear_survival(self, wear: Array) -> Array:
        if self.sigma == 0:
            return _steady_survival(wear, self.limit, self.drift, self.drift_cv)
        drifts, weights = self.drifts()
        return passage_survival(np.asarray(wear)[..., None], drifts, self.sigma, self.limit) @ weights


class PowerLaw(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["power-law"] = "power-law"
    coefficient: Positive
    exponent: Exponent
    limit: Positive
    coefficient_cv: Variation = 0.0

    def wear_survival(self, wear: Array) -> Array:
        return _steady_survival(wear, self.limit, self.coefficient, self.coefficient_cv)


class Fatigue(LifeModel):
    """Miner's rule with a life that corrosion shortens by exp(beta × exposure). The level is Miner's sum."""

    has_level: ClassVar[bool] = True
    type: Literal["fatigue"] = "fatigue"
    usage: Name
    log_mean: LogMean
    log_sd: LogSd
    beta: Number

    @model_validator(mode="after")
    def _corrodes_in_time(self) -> Self:
        if self.clock:
            raise KeyProblem(
                "clock", "fatigue counts load in `usage` and corrosion in time_unit; remove clock"
            )
        if self.beta > 0:
            raise KeyProblem(
                "beta", f"{self.beta:g} makes corrosion lengthen life; did you mean {-self.beta:g}?"
            )
        return self

    def load(self, hours: Array, speed: float, usage: float) -> Array:
        """Usage weighted by corrosion, after this long at a steady clock speed and usage rate."""
        growth = -self.beta * speed
        return usage * (np.expm1(np.minimum(growth * hours, 600)) / growth if growth > 0 else hours)

    def wear_survival(self, wear: Array) -> Array:
        return lognormal_survival(wear, self.log_mean, self.log_sd)


def _steady_survival(wear: Array, limit: float, mean: float, cv: float) -> Array:
    spread = log_spread(cv)
    return lognormal_survival(wear, math.log(limit / mean) + spread**2 / 2, spread)


Model = Annotated[
    Exponential | Weibull | Lognormal | Wiener | PowerLaw | Gamma | Fatigue, Field(discriminator="type")
]
