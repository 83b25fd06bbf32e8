"""Maintenance policies as a scenario gives them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Tag

from corrofleet.errors import quote, suggest
from corrofleet.schema import Name, Period, Positive, Probability, Section, Share, branch

_WORDS = ("never", "cost-optimal", "cost-optimal-first-order")


class AvailabilityTarget(Section):
    availability: Probability


def _word(value: str) -> str:
    if (word := value.strip().casefold()) not in _WORDS:
        raise ValueError(
            f"{quote(value)} is neither a duration such as 90 d nor a rule; {suggest(word, _WORDS)}"
        )
    return word


def _form(value: Any) -> str:
    if isinstance(value, dict | AvailabilityTarget):
        return branch("availability")
    return branch("word" if isinstance(value, str) and value.strip()[:1].isalpha() else "fixed")


Word = Annotated[Literal["never", "cost-optimal", "cost-optimal-first-order"], BeforeValidator(_word)]
Interval = Annotated[
    Annotated[Period, Tag(branch("fixed"))]
    | Annotated[Word, Tag(branch("word"))]
    | Annotated[AvailabilityTarget, Tag(branch("availability"))],
    Discriminator(_form),
]


def _is_never(value: Any) -> bool:
    return isinstance(value, str) and value.strip().casefold() == "never"


# A setting that one component can switch off.
_Never = Annotated[Word, Tag(branch("never"))]
_OR_NEVER = Discriminator(lambda value: branch("never" if _is_never(value) else "value"))
Level = Annotated[Annotated[Share, Tag(branch("value"))] | _Never, _OR_NEVER]


class Rule(Section):
    """What a policy does for one component. A key left out is taken from the policy."""

    inspect_every: Interval | None = None
    assume_factor: Positive | None = None
    replace_at: Level | None = None

    @property
    def derived(self) -> bool:
        """Whether a formula gives the interval."""
        return not isinstance(self.inspect_every, float | None) and self.inspect_every != "never"


class Policy(Rule):
    components: dict[Name, Rule] = {}
