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
    cost: NonNegative = Field(
        default=0.0,
        description="The cost of doing the job on one part, in the scenario's currency. If it is left out, "
        "the job is free.",
    )
    duration: Time = Field(
        default=0.0,
        description="How long the job on one part keeps the asset down, such as `2 d`, or a distribution of "
        "such times. If it is left out, the job takes no time.",
    )
    crew: Name | None = Field(
        default=None,
        description="The name of the crew that does the job. If it is left out, the job never waits for a "
        "crew.",
    )


class DetectionCurve(Section):
    """The levels found half the time and nine times in ten. Between and beyond, the curve is lognormal."""

    a50: Positive = Field(description="The damage level that is seen half the time, in the level's unit.")
    a90: Positive = Field(
        description="The damage level that is seen nine times in ten, in the level's unit, which must be more "
        "than `a50`."
    )

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.a90 <= self.a50:
            raise KeyProblem("a90", f"must be more than a50 ({self.a50:g}), got {self.a90:g}")
        return self


def _form(value: Any) -> str:
    return branch("curve" if isinstance(value, dict | DetectionCurve) else "constant")


class Inspection(Job):
    cost: NonNegative = Field(
        default=0.0,
        description="The cost for each position that is read, in the scenario's currency. If it is left out, "
        "inspections are free.",
    )
    duration: Time = Field(
        default=0.0,
        description="How long one whole visit keeps the asset down, such as `6 h`, or a distribution of such "
        "times. If it is left out, a visit takes no time.",
    )
    error: NonNegative = Field(
        default=0.0,
        description="The standard deviation of a reading's error, in the level's unit. If it is left out, "
        "readings are exact.",
    )
    false_call: Annotated[Number, Field(ge=0, le=1)] = Field(
        default=0.0,
        description="The chance, at each visit, that a part that has not failed is condemned whatever it "
        "reads. If it is left out, that never happens.",
    )
    detection: Annotated[
        Annotated[Share, Tag(branch("constant"))] | Annotated[DetectionCurve, Tag(branch("curve"))],
        Discriminator(_form),
    ] = Field(
        default=1.0,
        description="The chance that a visit obtains a reading or finds a failure: one number, or a curve "
        "`{a50, a90}` that rises with the damage. If it is left out, nothing is missed.",
    )

    @property
    def perfect(self) -> bool:
        return self.error == 0 and self.false_call == 0 and self.detection == 1


class Repair(Job):
    removes: Share = Field(
        description="The share of the part's damage that the repair takes away, such as 0.6."
    )


class Washing(Section):
    cost: NonNegative = Field(
        default=0.0,
        description="The cost of one wash of this component on one asset, in the scenario's currency. If it "
        "is left out, washes are free.",
    )
    duration: Duration = Field(
        default=0.0,
        description="How long one wash keeps the asset down, as a fixed time such as `2 h`. If it is left "
        "out, a wash takes no time.",
    )
    factor: Annotated[Number, Field(ge=0, le=1)] = Field(
        description="What the speed of aging is multiplied by after a wash: 0.5 halves it, and 0 halts it."
    )
    lasts: Period = Field(
        description="How long the effect lasts from the start of each wash, such as `14 d`."
    )

    def mean_factor(self, every: float) -> float:
        return 1 - (1 - self.factor) * min(self.lasts / every, 1)


class Coating(Section):
    life: Time = Field(
        description="How long the coating lasts where the factor is 1, such as `3 y`, or a distribution that "
        "is drawn from for each new part."
    )
