"""How long a job, a delivery or a coating takes."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator
from scipy.special import ndtr, ndtri

from corrofleet.models.lives import Array, log_spread
from corrofleet.schema import Duration, KeyProblem, Period, Section, branch


class ExponentialTime(Section):
    distribution: Literal["exponential"] = Field(
        description="With `exponential`, most times are short and a few are very long."
    )
    mean: Period = Field(description="The mean time, such as `8 d`.")

    def quantile(self, share: Array) -> Array:
        return -self.mean * np.log1p(-share)


class LognormalTime(Section):
    distribution: Literal["lognormal"] = Field(
        description="With `lognormal`, times gather near a usual value, with a tail of long ones."
    )
    mean: Period = Field(description="The mean time, such as `8 d`.")
    sd: Duration = Field(
        description="The standard deviation of the time itself, not of its log, such as `3 d`."
    )

    @property
    def spread(self) -> float:
        return log_spread(self.sd / self.mean)

    @property
    def median(self) -> float:
        return self.mean * math.exp(-(self.spread**2) / 2)

    def quantile(self, share: Array) -> Array:
        return self.median * np.exp(self.spread * ndtri(share))


class TriangularTime(Section):
    distribution: Literal["triangular"] = Field(
        description="With `triangular`, times lie between a shortest and a longest, and gather at the "
        "likeliest."
    )
    min: Duration = Field(description="The shortest time, such as `2 d`.")
    mode: Duration = Field(
        description="The likeliest time, such as `3 d`, which must lie between `min` and `max`."
    )
    max: Duration = Field(description="The longest time, such as `10 d`.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise KeyProblem("mode", "must lie between min and max")
        return self

    @property
    def mean(self) -> float:
        return (self.min + self.mode + self.max) / 3

    def quantile(self, share: Array) -> Array:
        width, rise = self.max - self.min, self.mode - self.min
        falling = self.max - np.sqrt((1 - share) * width * (width - rise))
        return np.where(share * width < rise, self.min + np.sqrt(share * width * rise), falling)


RandomTime = Annotated[ExponentialTime | LognormalTime | TriangularTime, Field(discriminator="distribution")]
Time = Annotated[
    Annotated[Duration, Tag(branch("fixed"))] | Annotated[RandomTime, Tag(branch("random"))],
    Discriminator(lambda value: branch("random" if isinstance(value, dict | Section) else "fixed")),
]


def mean_time(time: Time) -> float:
    return time if isinstance(time, float | int) else time.mean


def time_nodes(time: Time, count: int = 96) -> tuple[Array, Array]:
    """Values and weights that stand for a duration in an integral."""
    if isinstance(time, float | int):
        return np.array([time]), np.ones(1)
    scores = np.linspace(-5.5, 5.5, count)
    weights = np.exp(-(scores**2) / 2)
    return time.quantile(ndtr(scores)), weights / weights.sum()
