"""Maintenance policies as a scenario gives them."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from corrofleet.errors import quote, suggest
from corrofleet.scenario.resources import MOST_UNITS
from corrofleet.schema import (
    Count,
    Name,
    Period,
    Positive,
    Probability,
    Section,
    Share,
    Whole,
    WrittenAs,
    branch,
)

_WORDS = ("never", "cost-optimal", "cost-optimal-first-order")


class AvailabilityTarget(Section):
    availability: Probability = Field(
        description="The share of time for which each position should be working, such as 0.99; the longest "
        "interval that meets it is used."
    )


class RiskTarget(Section):
    risk: Probability = Field(
        description="The chance, such as 0.01, that the part most at risk fails before the next visit."
    )
    shortest: Period = Field(
        default=24.0,
        description="The least time between visits, which holds even where the risk calls for less. If it is "
        "left out, it is `1 d`.",
    )


def _word(value: str) -> str:
    if (word := value.strip().casefold()) not in _WORDS:
        raise ValueError(
            f"{quote(value)} is neither a duration such as 90 d nor a rule; {suggest(word, _WORDS)}"
        )
    return word


def _form(value: Any) -> str:
    if isinstance(value, RiskTarget) or (isinstance(value, dict) and {"risk", "shortest"} & value.keys()):
        return branch("risk")
    if isinstance(value, dict | AvailabilityTarget):
        return branch("availability")
    return branch("word" if isinstance(value, str) and value.strip()[:1].isalpha() else "fixed")


Word = Annotated[Literal["never", "cost-optimal", "cost-optimal-first-order"], BeforeValidator(_word)]
Interval = Annotated[
    Annotated[Period, Tag(branch("fixed"))]
    | Annotated[Word, Tag(branch("word"))]
    | Annotated[AvailabilityTarget, Tag(branch("availability"))]
    | Annotated[RiskTarget, Tag(branch("risk"))],
    Discriminator(_form),
]


def _is_never(value: Any) -> bool:
    return isinstance(value, str) and value.strip().casefold() == "never"


# A setting that one component can switch off.
_Never = Annotated[Word, WrittenAs("Never"), Tag(branch("never"))]
_OR_NEVER = Discriminator(lambda value: branch("never" if _is_never(value) else "value"))
Level = Annotated[Annotated[Share, Tag(branch("value"))] | _Never, _OR_NEVER]
Age = Annotated[Annotated[Period, Tag(branch("value"))] | _Never, _OR_NEVER]


class Rule(Section):
    """What a policy does for one component. A key left out is taken from the policy."""

    inspect_every: Interval | None = Field(
        default=None,
        description="The time between inspections: a duration such as `6 mo`, a formula such as "
        "`cost-optimal`, or a target such as `{availability: 0.99}` or `{risk: 0.01}`. If the policy does not "
        "set it, parts are never inspected.",
    )
    assume_factor: Positive | None = Field(
        default=None,
        description="The interval is worked out as if the environment's factor were this number, while parts "
        "still age at the true factor. If the policy does not set it, the true factor is used for both.",
    )
    interval_multiple: Positive | None = Field(
        default=None,
        description="The interval, whether fixed or from a formula, is multiplied by this number; visits set "
        "by risk cannot be. If the policy does not set it, it is 1.",
    )
    stagger: bool | None = Field(
        default=None,
        description="With `true`, the members' first visits are spread evenly over one interval. If the "
        "policy does not set it, members with no recorded visit are all first due together.",
    )
    replace_at: Level | None = Field(
        default=None,
        description="A part is replaced when it reads this share of its limit or more, such as 0.7. If the "
        "policy does not set it, a reading leads to a replacement only at the limit itself.",
    )
    repair_at: Level | None = Field(
        default=None,
        description="A part is repaired when it reads this share of its limit or more, but less than "
        "`replace_at`. If the policy does not set it, no part is repaired.",
    )
    replace_after: Age | None = Field(
        default=None,
        description="A part is replaced this long after it was fitted, such as `8 y`. If the policy does not "
        "set it, no part is replaced on a fixed age.",
    )
    opportunistic_at: Level | None = Field(
        default=None,
        description="When a replacement or repair starts on an asset, its parts that last read this share of "
        "their limit or more are replaced too. If the policy does not set it, no part is taken early for its "
        "reading.",
    )
    opportunistic_after: Age | None = Field(
        default=None,
        description="When a replacement or repair starts on an asset, its parts that are at least this old, "
        "such as `6 y`, are replaced too. If the policy does not set it, no part is taken early for its age.",
    )
    wash_every: Age | None = Field(
        default=None,
        description="The time between washes, such as `14 d`, for a component that has a `washing` job. If "
        "the policy does not set it, nothing is washed.",
    )

    def number(self, key: str) -> float:
        """A threshold, age or interval; infinite where it is not set."""
        value = getattr(self, key)
        return value if isinstance(value, float) else math.inf

    @property
    def risk(self) -> RiskTarget | None:
        return self.inspect_every if isinstance(self.inspect_every, RiskTarget) else None

    @property
    def derived(self) -> bool:
        """Whether a formula gives the interval."""
        return not isinstance(self.inspect_every, float | None) and self.inspect_every != "never"


class Policy(Rule):
    components: dict[Name, Rule] = Field(
        default={},
        description="Settings for single components, by name, which override those of the whole policy. A "
        "component or a key that is left out follows the whole policy.",
    )
    crews: dict[Name, Annotated[Count, Field(le=MOST_UNITS)]] = Field(
        default={},
        description="This policy's own crew sizes, such as `{shop: 3}`. A crew that is left out keeps its "
        "`count`.",
    )
    stock: dict[Name, Annotated[Whole, Field(ge=0, le=MOST_UNITS)]] = Field(
        default={},
        description="This policy's own numbers of spares, by component, such as `{pump: 5}`. A component that "
        "is left out keeps the `stock` of its `spares`.",
    )
