"""Maintenance policies as a scenario gives them."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from corrofleet.errors import quote, suggest
from corrofleet.scenario.resources import MOST_UNITS
from corrofleet.schema import Count, Name, Period, Positive, Probability, Section, Share, Whole, branch

_WORDS = ("never", "cost-optimal", "cost-optimal-first-order")


class AvailabilityTarget(Section):
    availability: Probability


class RiskTarget(Section):
    risk: Probability
    shortest: Period = 24.0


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
_Never = Annotated[Word, Tag(branch("never"))]
_OR_NEVER = Discriminator(lambda value: branch("never" if _is_never(value) else "value"))
Level = Annotated[Annotated[Share, Tag(branch("value"))] | _Never, _OR_NEVER]
Age = Annotated[Annotated[Period, Tag(branch("value"))] | _Never, _OR_NEVER]


class Rule(Section):
    """What a policy does for one component. A key left out is taken from the policy."""

    inspect_every: Interval | None = None
    assume_factor: Positive | None = None
    interval_multiple: Positive | None = None
    stagger: bool | None = None
    replace_at: Level | None = None
    repair_at: Level | None = None
    replace_after: Age | None = None
    opportunistic_at: Level | None = None
    opportunistic_after: Age | None = None
    wash_every: Age | None = None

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
    components: dict[Name, Rule] = {}
    crews: dict[Name, Annotated[Count, Field(le=MOST_UNITS)]] = {}
    stock: dict[Name, Annotated[Whole, Field(ge=0, le=MOST_UNITS)]] = {}
