"""A type of asset in a scenario: what it carries, and where it serves."""

from collections import Counter
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from corrofleet.errors import quote
from corrofleet.scenario.work import AssetWashing
from corrofleet.schema import (
    Count,
    KeyProblem,
    Name,
    NonNegative,
    Period,
    Rate,
    Section,
    Whole,
    branch,
)
from corrofleet.tables.headings import squeeze


class Phase(Section):
    environment: Name = Field(description="The name of the environment in which this phase is spent.")
    duration: Period = Field(description="How long this phase lasts, such as `6 mo`.")
    usage: dict[Name, Rate] = Field(
        default={},
        description="Usage rates for this phase alone, such as `{flight_hours: 400/y}`. A usage that is left "
        "out keeps the asset's rate, or is zero if the asset gives none.",
    )


def _unlike(names: list[str]) -> list[str]:
    keys = [squeeze(name) or name for name in names]
    counts = Counter(keys)
    if twice := [name for name, key in zip(names, keys, strict=True) if counts[key] > 1]:
        raise ValueError(f"the position {quote(twice[-1])} is named twice; give each its own name")
    return names


Positions = Annotated[
    Annotated[Count, Tag(branch("count"))]
    | Annotated[list[Name], Field(min_length=1), AfterValidator(_unlike), Tag(branch("names"))],
    Discriminator(lambda value: branch("names" if isinstance(value, list) else "count")),
]


Rotation = Annotated[
    Annotated[bool, Tag(branch("all"))] | Annotated[Count, Tag(branch("cohorts"))],
    Discriminator(lambda value: branch("cohorts" if str(value).lstrip("+-")[:1].isdigit() else "all")),
]


class Asset(Section):
    count: Count = Field(
        default=1,
        description="How many members of this type there are, named `fighter-1`, `fighter-2` and so on for "
        "the type `fighter`. If it is left out there is one, and a register that lists the type overrides it.",
    )
    components: Annotated[dict[Name, Positions], Field(min_length=1)] = Field(
        description="The components that each member carries, each with a count of positions or a list of "
        "their names, such as `{skin: 4, wing: [left, right]}`."
    )
    needed: dict[Name, Annotated[Whole, Field(ge=0)]] = Field(
        default={},
        description="How many positions of a redundant component must work for the asset to be up, such as "
        "`{pump: 2}`; with 0, its failures ground nothing. A component that is left out needs all its positions.",
    )
    required: Count | None = Field(
        default=None,
        description="How many members must be up at once; the `readiness` metric is the share of time for "
        "which they are. If it is left out, readiness is not reported.",
    )
    downtime_cost: Rate = Field(
        default=0.0,
        description="The cost of one member being down for any reason, as a rate such as `500/h`. If it is "
        "left out, down time costs nothing.",
    )
    setup_cost: NonNegative = Field(
        default=0.0,
        description="A cost paid once for each spell out of service that holds a replacement, a repair, or "
        "any work that takes time. If it is left out, it is 0.",
    )
    usage: dict[Name, Rate] = Field(
        default={},
        description="How hard each member is used, as named rates such as `{flight_hours: 240/y}`. It can be "
        "left out unless a model names a usage that no phase of the schedule gives.",
    )
    usage_when_down: bool = Field(
        default=False,
        description="With `true`, usage goes on while the asset is down. If it is left out, usage stops while "
        "the asset is known to be down.",
    )
    washing: AssetWashing | None = Field(
        default=None,
        description="What one wash of the whole asset takes; each component's `washing` says what it gains. If "
        "it is left out, each component's wash is a job of its own.",
    )
    environment: Name | None = Field(
        default=None,
        description="The name of the environment in which the asset stays all the time. If it is left out, "
        "give a `schedule` instead.",
    )
    schedule: Annotated[list[Phase], Field(min_length=1)] | None = Field(
        default=None,
        description="The phases that the asset passes through, in order and over and over. If it is left out, "
        "give an `environment` instead.",
    )
    rotate: Rotation = Field(
        default=False,
        description="With `true`, the members start evenly spread through the schedule; a number puts them in "
        "that many cohorts. If it is left out, they all move together.",
    )
    home: Name | None = Field(
        default=None,
        description="The environment in the schedule that is replaced by each member's base in the register. "
        "If it is left out, a base must already be in the schedule, and changes nothing.",
    )

    @property
    def positions(self) -> dict[str, int]:
        """How many positions each component has."""
        return {name: own if isinstance(own, int) else len(own) for name, own in self.components.items()}

    @property
    def cohorts(self) -> int:
        return self.count if self.rotate is True else self.rotate or 1

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.environment is None and self.schedule is None:
            raise KeyProblem("environment", "missing; name an environment or give a schedule")
        if self.environment and self.schedule:
            raise KeyProblem("environment", "give an environment or a schedule, not both")
        if self.rotate and self.schedule is None:
            raise KeyProblem("rotate", "members rotate through a schedule, and this asset has none")
        if self.home and self.home not in [phase.environment for phase in self.schedule or []]:
            raise KeyProblem("home", f"{quote(self.home)} is not an environment of this asset's schedule")
        return self
