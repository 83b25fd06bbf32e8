"""The life models. Each gives its survival as a function of exposure, in the model's own unit."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator
from pydantic.json_schema import SkipJsonSchema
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
    time_unit: TimeUnit | None = Field(
        default=None,
        description="The unit of time in which the model's parameters are given, such as `d` or `y`. If it is "
        "left out, give a `clock` instead.",
    )
    clock: Name | None = Field(
        default=None,
        description="The name of a usage, such as `launches`, that ages the part in place of time and is the "
        "unit of the parameters. If it is left out, give a `time_unit` instead.",
    )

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
    type: Literal["exponential"] = Field(
        default="exponential",
        description="The `exponential` model fails at random, as often when new as when old, and has no level "
        "to read.",
    )
    rate: Positive = Field(
        description="The failure rate for each unit of exposure, as a plain number: 0.001 gives a mean life "
        "of 1,000 units."
    )

    def wear_survival(self, wear: Array) -> Array:
        return np.exp(-self.rate * wear)


class Weibull(LifeModel):
    type: Literal["weibull"] = Field(
        default="weibull",
        description="The `weibull` model has a life that follows a Weibull distribution, and no level to "
        "read.",
    )
    scale: Positive = Field(
        description="The exposure by which 63% of parts have failed, in the unit of `time_unit` or `clock`."
    )
    shape: Annotated[Number, Field(ge=0.2, le=1000)] = Field(
        description="The Weibull shape, which has no unit: above 1 parts wear out, and below 1 they tend to "
        "fail early."
    )

    def wear_survival(self, wear: Array) -> Array:
        return np.exp(-((wear / self.scale) ** self.shape))


class Lognormal(LifeModel):
    type: Literal["lognormal"] = Field(
        default="lognormal",
        description="The `lognormal` model has a life that follows a lognormal distribution, and no level to "
        "read.",
    )
    log_mean: LogMean = Field(
        description="The mean of the natural log of the life, with the life in the unit of `time_unit` or "
        "`clock`."
    )
    log_sd: LogSd = Field(description="The standard deviation of the natural log of the life.")

    def wear_survival(self, wear: Array) -> Array:
        return lognormal_survival(wear, self.log_mean, self.log_sd)


def lognormal_nodes(mean: float, cv: float, blur: float) -> tuple[Array, Array]:
    """Values and weights that stand for a parameter's spread from life to life.

    Their spacing must be small against the noise within a life, or survival would fall in steps.
    """
    if cv == 0:
        return np.array([mean]), np.ones(1)
    spread = log_spread(cv)
    scores = np.linspace(-7, 7, int(np.clip(28 * spread / max(blur, 1e-9), 41, 1001)))
    weights = np.exp(-(scores**2) / 2)
    return mean * np.exp(spread * scores - spread**2 / 2), weights / weights.sum()


class Gamma(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["gamma"] = Field(
        default="gamma",
        description="The `gamma` model has a level that rises in random jumps and never falls.",
    )
    shape: Positive = Field(
        description="The gamma shape gained for each unit of exposure, so that the mean level is `shape` × "
        "`scale` × exposure to the power `exponent`."
    )
    scale: Positive = Field(
        description="The gamma scale, in the level's unit, which sets the size of the jumps."
    )
    limit: Positive = Field(description="The damage level at which the part fails, in the level's unit.")
    exponent: Exponent = Field(
        default=1.0,
        description="Damage grows as exposure to this power, so below 1 it slows with age. If it is left out, "
        "it is 1, and the mean damage grows steadily.",
    )
    scale_cv: Variation = Field(
        default=0.0,
        description="How much `scale` varies from part to part, as its standard deviation over its mean. If "
        "it is left out, all parts have the same scale.",
    )

    def scales(self) -> tuple[Array, Array]:
        return lognormal_nodes(self.scale, self.scale_cv, math.sqrt(self.scale / self.limit))

    def wear_survival(self, wear: Array) -> Array:
        scales, weights = self.scales()
        shapes = np.clip(self.shape * np.asarray(wear), 1e-300, 1e300)
        return gammainc(shapes[..., None], self.limit / scales) @ weights


class Wiener(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["wiener"] = Field(
        default="wiener",
        description="The `wiener` model has a level that drifts upward with random ups and downs.",
    )
    drift: Positive = Field(
        description="The mean level after one unit of exposure, in the level's unit; with an `exponent` of 1, "
        "it is the mean rate of damage."
    )
    sigma: NonNegative = Field(
        description="The standard deviation of the ups and downs after one unit of exposure, in the level's "
        "unit."
    )
    limit: Positive = Field(description="The damage level at which the part fails, in the level's unit.")
    exponent: Exponent = Field(
        default=1.0,
        description="Damage grows as exposure to this power, so below 1 it slows with age. If it is left out, "
        "it is 1, and the mean damage grows steadily.",
    )
    drift_cv: Variation = Field(
        default=0.0,
        description="How much `drift` varies from part to part, as its standard deviation over its mean. If "
        "it is left out, all parts have the same drift.",
    )

    def drifts(self) -> tuple[Array, Array]:
        return lognormal_nodes(self.drift, self.drift_cv, self.sigma / math.sqrt(self.drift * self.limit))

    def wear_survival(self, wear: Array) -> Array:
        if self.sigma == 0:
            return _steady_survival(wear, self.limit, self.drift, self.drift_cv)
        drifts, weights = self.drifts()
        return passage_survival(np.asarray(wear)[..., None], drifts, self.sigma, self.limit) @ weights


class PowerLaw(LifeModel):
    has_level: ClassVar[bool] = True
    type: Literal["power-law"] = Field(
        default="power-law",
        description="The `power-law` model has a level that follows a smooth curve: `coefficient` × exposure "
        "to the power `exponent`.",
    )
    coefficient: Positive = Field(description="The level after one unit of exposure, in the level's unit.")
    exponent: Exponent = Field(
        description="Damage grows as exposure to this power, so below 1 it slows with age, and above 1 it "
        "speeds up."
    )
    limit: Positive = Field(description="The damage level at which the part fails, in the level's unit.")
    coefficient_cv: Variation = Field(
        default=0.0,
        description="How much `coefficient` varies from part to part, as its standard deviation over its "
        "mean. If it is left out, all parts follow the same curve.",
    )

    def wear_survival(self, wear: Array) -> Array:
        return _steady_survival(wear, self.limit, self.coefficient, self.coefficient_cv)


class Fatigue(LifeModel):
    """Miner's rule with a life that corrosion shortens by exp(beta × exposure). The level is Miner's sum."""

    has_level: ClassVar[bool] = True
    type: Literal["fatigue"] = Field(
        default="fatigue",
        description="The `fatigue` model has a life in usage that corrosion shortens; its level is the share "
        "of that life used up (Miner's sum), with a limit of 1.",
    )
    time_unit: TimeUnit | None = Field(
        default=None,
        description="The unit of exposure in which `beta` is given, such as `y`. A fatigue model cannot do "
        "without it, since it takes no `clock`.",
    )
    clock: SkipJsonSchema[Name | None] = None  # read only to be refused with a reason
    usage: Name = Field(
        description="The name of the asset's usage that loads the part, such as `flight_hours`."
    )
    log_mean: LogMean = Field(
        description="The mean of the natural log of an uncorroded part's life, with the life counted in that "
        "usage."
    )
    log_sd: LogSd = Field(
        description="The standard deviation of the natural log of an uncorroded part's life."
    )
    beta: Annotated[Number, Field(json_schema_extra={"maximum": 0})] = Field(
        description="How fast corrosion shortens the life, for each `time_unit` of exposure: it is 0 or less, "
        "and the life is multiplied by exp(`beta` × exposure)."
    )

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
