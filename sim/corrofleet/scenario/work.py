"""The work that can be done on a component."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from corrofleet.models.durations import Time
from corrofleet.schema import (
    Duration,
    KeyProblem,
    Name,
    Names,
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
    where: Annotated[Names, Field(min_length=1)] | None = Field(
        default=None,
        description="The environments in which the work can start, such as `[home]`. If it is left out, it can "
        "be done anywhere.",
    )
    stops: bool = Field(
        default=True,
        description="With `false`, the asset stays in service during the work. If it is left out, the asset is "
        "down.",
    )


class CheckJob(Job):
    """What one check on one asset takes."""

    cost: NonNegative = Field(
        default=0.0,
        description="The check's own cost on one asset, to which its inspections and jobs are added. If it is "
        "left out, it is 0.",
    )
    duration: Time = Field(
        default=0.0,
        description="The check's own time, such as `3 d` or a distribution, to which its inspections and jobs "
        "are added. If it is left out, it is 0.",
    )
    crew: Name | None = Field(
        default=None,
        description="The crew or dock that the check holds from its start until its jobs are done. If it is "
        "left out, the check never waits for a crew.",
    )
    includes: Names = Field(
        default=[],
        description="The smaller checks whose work this one also does, and whose counts it restarts. If it is "
        "left out, it includes none.",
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
    allowance: Positive | None = Field(
        default=None,
        description="The most damage, in the level's unit, that repairs may remove in one part's life; a repair "
        "that would pass it becomes a preventive replacement. If it is left out, a part can be repaired for ever.",
    )
    recoats: bool = Field(
        default=False,
        description="With `true`, a repair gives the part a new `coating`. If it is left out, it does not.",
    )


class AssetWashing(Section):
    cost: NonNegative = Field(
        default=0.0,
        description="The cost of one wash of one asset, paid once however many components it serves. If it is "
        "left out, it is 0.",
    )
    duration: Duration = Field(
        default=0.0,
        description="How long one wash keeps the asset down, as a fixed time such as `2 h`. If it is left "
        "out, a wash takes no time.",
    )
    stops: bool = Field(
        default=True,
        description="With `false`, the asset stays in service during a wash. If it is left out, the asset is "
        "down.",
    )


class Washing(AssetWashing):
    cost: NonNegative = Field(
        default=0.0,
        description="The cost of one wash of this component on one asset, on top of any in the asset's own "
        "`washing`. If it is left out, it is 0.",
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
