"""A component in a scenario: how it ages, and the work that can be done on it."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from corrofleet.environment.spec import Acceleration
from corrofleet.errors import quote, suggest
from corrofleet.models.lives import Fatigue, Model
from corrofleet.scenario.resources import Spares
from corrofleet.scenario.uncertainty import Uncertainty
from corrofleet.scenario.work import Coating, Inspection, Job, Repair, Washing
from corrofleet.schema import (
    KeyProblem,
    Name,
    NonNegative,
    Number,
    Section,
)
from corrofleet.tables.measures import unit_name


class Component(Section):
    material: Name | None = Field(
        default=None,
        description="What the part is made of, which picks its factor in each environment. If it is left out, "
        "the part takes the environment's single or `default` factor.",
    )
    model: Model = Field(
        description="The life model, which says how the part's damage grows and when it fails."
    )
    unit: Annotated[Name, AfterValidator(unit_name)] | None = Field(
        default=None,
        description="The unit of the damage level, the limit and the inspection's `error`, such as `mm`; "
        "recorded readings are converted to it. If it is left out, readings are taken as they stand.",
    )
    nominal: Number | None = Field(
        default=None,
        description="The thickness of a new part, in the level's unit, for records that give the thickness "
        "that is left. If it is left out, readings are taken as damage, unless the records have their own "
        "column of nominals.",
    )
    start_level: Number | None = Field(
        default=None,
        description="What a new part reads, in the level's unit, where readings rise from a value other than "
        "zero. If it is left out, they rise from zero.",
    )
    uncertainty: Uncertainty | None = Field(
        default=None,
        description="How unsure the model's parameters are, so that each replication draws its own. If it is "
        "left out, the parameters are taken as exact.",
    )
    failure: Literal["hidden", "evident"] = Field(
        default="hidden",
        description="A `hidden` failure is unknown until a visit finds it, and an `evident` one is known at "
        "once. If it is left out, failures are hidden.",
    )
    local_factor: NonNegative = Field(
        default=1.0,
        description="A multiple of the environment's factor: below 1 for a sheltered spot, and above 1 for an "
        "exposed one. If it is left out, it is 1.",
    )
    acceleration: list[Acceleration] = Field(
        default=[],
        description="The laws by which stresses such as temperature speed up the damage. If it is left out, "
        "stresses have no effect on this component.",
    )
    inspection: Inspection = Field(
        default=Inspection(),
        description="The job of reading every position of this component on one asset. If it is left out, "
        "inspections are free, instant and perfect.",
    )
    preventive: Job = Field(
        default=Job(),
        description="The job of replacing one part before it has failed. If it is left out, that job is free "
        "and instant, and needs no crew.",
    )
    corrective: Job = Field(
        default=Job(),
        description="The job of replacing one part that has failed. If it is left out, that job is free and "
        "instant, and needs no crew.",
    )
    repair: Repair | None = Field(
        default=None,
        description="The job of taking some of the damage off one part, which needs no spare. If it is left "
        "out, parts can only be replaced.",
    )
    washing: Washing | None = Field(
        default=None,
        description="A wash or recoat that slows aging for a while, done at a policy's `wash_every`. If it is "
        "left out, the component cannot be washed.",
    )
    coating: Coating | None = Field(
        default=None,
        description="A coating that protects each new part until it wears out. If it is left out, corrosion "
        "starts as soon as a part is fitted.",
    )
    spares: Spares | None = Field(
        default=None,
        description="One shelf of spares for the whole fleet, reordered one for one. If it is left out, a "
        "spare is always at hand and costs nothing to hold.",
    )

    @property
    def jobs(self) -> dict[str, Job]:
        named = {key: getattr(self, key) for key in ("inspection", "preventive", "corrective", "repair")}
        return {key: job for key, job in named.items() if job}

    @property
    def usage(self) -> str | None:
        """The usage by which it ages, if any."""
        return self.model.usage if isinstance(self.model, Fatigue) else self.model.clock

    @model_validator(mode="after")
    def _suits_the_model(self) -> Self:
        if not self.model.has_level:
            lacks = f"the {self.model.type} model has no damage level"
            for key in ("unit", "nominal", "start_level"):
                if getattr(self, key) is not None:
                    raise KeyProblem(key, f"{lacks} to read; remove {key}")
            if self.repair:
                raise KeyProblem("repair", f"{lacks} to reduce; remove repair")
            if self.inspection.error or not isinstance(self.inspection.detection, float):
                raise KeyProblem("inspection", f"{lacks}, so give no error, and detection as one probability")
        if self.nominal is not None and self.start_level is not None:
            raise KeyProblem("start_level", "readings fall from nominal or rise from start_level; give one")
        drawable = [name for name, value in self.model if isinstance(value, float)] + ["acceleration"] * bool(
            self.acceleration
        )
        for name in self.uncertainty.sd if self.uncertainty else ():
            if name not in drawable or name == "limit":
                raise KeyProblem(
                    "uncertainty",
                    f"{quote(name)} is not a fitted parameter; {suggest(name, set(drawable) - {'limit'})}",
                )
        if self.repair and self.repair.recoats and not self.coating:
            raise KeyProblem(
                "repair", "`recoats` needs a `coating` on the component, which gives the new one's life"
            )
        if self.coating and self.model.clock:
            raise KeyProblem(
                "coating", f"a coating wears out in time, but this part ages by {self.model.clock}"
            )
        return self
