"""The work that can be done on a component."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from corrofleet.models.durations import Time
from corrofleet.schema import (
    Duration,
    KeyProblem,
    Name,
    NonNegative,
    Number,
    Period,
    Positive,
    Section,
    Share,
    branch,
)


class Job(Section):
    cost: NonNegative = 0.0
    duration: Time = 0.0
    crew: Name | None = None


class DetectionCurve(Section):
    """The levels found half the time and nine times in ten. Between and beyond, the curve is lognormal."""

    a50: Positive
    a90: Positive

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.a90 <= self.a50:
            raise KeyProblem("a90", f"must be more than a50 ({self.a50:g}), got {self.a90:g}")
        return self


def _form(value: Any) -> str:
    return branch("curve" if isinstance(value, dict | DetectionCurve) else "constant")


class Inspection(Job):
    error: NonNegative = 0.0
    false_call: Annotated[Number, Field(ge=0, le=1)] = 0.0
    detection: Annotated[
        Annotated[Share, Tag(branch("constant"))] | Annotated[DetectionCurve, Tag(branch("curve"))],
        Discriminator(_form),
    ] = 1.0

    @property
    def perfect(self) -> bool:
        return self.error == 0 and self.false_call == 0 and self.detection == 1


class Repair(Job):
    removes: Share


class Washing(Section):
    cost: NonNegative = 0.0
    duration: Duration = 0.0
    factor: Annotated[Number, Field(ge=0, le=1)]
    lasts: Period

    def mean_factor(self, every: float) -> float:
        return 1 - (1 - self.factor) * min(self.lasts / every, 1)


class Coating(Section):
    life: Time
