"""Maintenance policies as a scenario gives them."""

import math
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, WrapSerializer

from corrofleet.errors import quote, suggest
from corrofleet.scenario import timing
from corrofleet.scenario.resources import MOST_UNITS
from corrofleet.schema import (
    Count,
    KeyProblem,
    Name,
    Names,
    Period,
    Positive,
    Probability,
    Section,
    Share,
    Whole,
    branch,
)

OPTIMAL, ADAPTIVE = "cost-optimal", "adaptive"
_WORDS = ("never", OPTIMAL, "cost-optimal-first-order", ADAPTIVE)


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


def _row_share(key: Any) -> float:
    try:
        share = float(key)
    except (TypeError, ValueError, OverflowError):
        share = math.nan
    if not 0 <= share < 1:
        raise KeyProblem(
            key,
            f"{quote(key)} is not a share of the limit, from 0 to below 1; for a reading of 0.6 mm against a "
            "limit of 2 mm, write 0.3",
        )
    return share


def _rows(table: Any) -> Any:
    if not isinstance(table, dict):
        raise ValueError(f"must be a table such as {{0: 250 d, 0.3: 150 d}}, got {quote(table)}")
    seen: dict[float, Any] = {}
    for key in table:
        if (first := seen.setdefault(_row_share(key), key)) != key:
            raise KeyProblem(key, f"is the same share as {first}; keep one")
    if 0 not in seen:
        raise ValueError("has no row for 0, which is what a new part reads; add one, such as 0: 250 d")
    return table


def _as_written(table: dict[float, float], write: Any) -> dict[str, Any]:
    return {f"{float(share):.12g}": wait for share, wait in write(table).items()}


class ByReading(Section):
    by_reading: Annotated[
        dict[float, Period],
        BeforeValidator(_rows),
        AfterValidator(lambda table: dict(sorted(table.items()))),
        WrapSerializer(_as_written, when_used="json"),
    ] = Field(
        description="The wait until the next visit, by the worst position's last reading as a share of its "
        "limit, such as `{0: 250 d, 0.3: 150 d, 0.55: 70 d}`; each row holds up to the next, and a new part "
        "reads 0."
    )


def _word(value: str) -> str:
    if (word := value.strip().casefold()) not in _WORDS:
        raise ValueError(
            f"{quote(value)} is neither a duration such as 90 d nor a rule; {suggest(word, _WORDS)}"
        )
    return word


def _form(value: Any) -> str:
    keys = value.keys() if isinstance(value, dict) else set()
    if isinstance(value, RiskTarget) or {"risk", "shortest"} & keys:
        return branch("risk")
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return branch("word")
    # A slip in the word would otherwise be taken for the name of an environment.
    for word, section in (("availability", AvailabilityTarget), ("by_reading", ByReading)):
        if isinstance(value, section) or any(get_close_matches(str(key), [word], cutoff=0.8) for key in keys):
            return branch(word)
    return timing.form_of(value)


Word = Annotated[
    Literal["never", "cost-optimal", "cost-optimal-first-order", "adaptive"], BeforeValidator(_word)
]
Interval = Annotated[
    timing.AfterTime
    | timing.AfterUsage
    | timing.FirstOf
    | timing.ByPlace
    | timing.OnDates
    | Annotated[Word, Tag(branch("word"))]
    | Annotated[AvailabilityTarget, Tag(branch("availability"))]
    | Annotated[ByReading, Tag(branch("by_reading"))]
    | Annotated[RiskTarget, Tag(branch("risk"))],
    Discriminator(_form),
]
Level = Annotated[
    Annotated[Share, Tag(branch("value"))] | timing.Never,
    Discriminator(lambda value: branch("never" if timing.is_never(value) else "value")),
]


def _optimal(value: str) -> str:
    if (word := value.strip().casefold()) != OPTIMAL:
        advice = suggest(word, ("never", OPTIMAL))
        raise ValueError(f"{quote(value)} is neither a share of the limit such as 0.7 nor a rule; {advice}")
    return word


def _threshold_form(value: Any) -> str:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return branch("never" if timing.is_never(value) else "word" if is_word else "value")


Threshold = Annotated[
    Annotated[Share, Tag(branch("value"))]
    | timing.Never
    | Annotated[Literal["cost-optimal"], BeforeValidator(_optimal), Tag(branch("word"))],
    Discriminator(_threshold_form),
]


class Rule(Section):
    """What a policy does for one component. A key left out is taken from the policy."""

    inspect_every: Interval | None = Field(
        default=None,
        description="When a component gets a visit of its own: any form that a check's `every` takes, such as "
        "`6 mo`; a formula such as `cost-optimal` or `adaptive`; a table such as "
        "`{by_reading: {0: 250 d, 0.5: 90 d}}`; or a target such as `{availability: 0.99}` or "
        "`{risk: 0.01}`. If the policy does not set it, parts are inspected only at checks.",
    )
    first_inspection: timing.Once | None = Field(
        default=None,
        description="When the first visit falls due, counted from the asset's entry into service: a duration, "
        "an amount of usage, or a list of them. If the policy does not set it, that is after one interval.",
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
    replace_at: Threshold | None = Field(
        default=None,
        description="A part is replaced when it reads this share of its limit or more, such as 0.7, or "
        "`cost-optimal` for the cheapest share. If the policy does not set it, `adaptive` visits choose it, and "
        "otherwise a reading leads to a replacement only at the limit itself.",
    )
    repair_at: Level | None = Field(
        default=None,
        description="A part is repaired when it reads this share of its limit or more, but less than "
        "`replace_at`. If the policy does not set it, no part is repaired.",
    )
    replace_after: timing.Lifetime | None = Field(
        default=None,
        description="A part is replaced this long after it was fitted, such as `8 y`, `500 flight_hours`, "
        "whichever comes first in a list, or a value for each environment. If the policy does not set it, "
        "no part is replaced on a fixed age.",
    )
    opportunistic_at: Level | None = Field(
        default=None,
        description="When a replacement or repair starts on an asset, its parts that last read this share of "
        "their limit or more are replaced too. If the policy does not set it, no part is taken early for its "
        "reading.",
    )
    opportunistic_after: timing.Age | None = Field(
        default=None,
        description="When a replacement or repair starts on an asset, its parts that are at least this old, "
        "such as `6 y`, are replaced too. If the policy does not set it, no part is taken early for its age.",
    )
    wash_every: timing.WashInterval | None = Field(
        default=None,
        description="The time between washes, such as `14 d` or `{deck: 7 d, default: 30 d}`, for a "
        "component that has a `washing` job. If the policy does not set it, nothing is washed.",
    )

    def number(self, key: str) -> float:
        """A threshold or a plain duration; infinite where the key has no value of that kind."""
        value = getattr(self, key)
        return value if isinstance(value, float) else math.inf

    @property
    def risk(self) -> RiskTarget | None:
        return self.inspect_every if isinstance(self.inspect_every, RiskTarget) else None

    @property
    def derived(self) -> bool:
        """Whether a formula gives the interval."""
        formula = isinstance(self.inspect_every, str | AvailabilityTarget | RiskTarget)
        return formula and self.inspect_every != "never"

    @property
    def chooses_threshold(self) -> bool:
        return self.replace_at == OPTIMAL or (self.replace_at is None and self.inspect_every == ADAPTIVE)

    @property
    def optimal_for_readings(self) -> bool:
        """Whether the visits are to be the cheapest for replacing parts by their readings, before they fail."""
        acts = self.replace_at == OPTIMAL or self.number("replace_at") < 1
        return self.inspect_every == ADAPTIVE or (self.inspect_every == OPTIMAL and acts)


class CheckRule(Section):
    """When a policy does a check, and what the check covers."""

    every: timing.Repeating | None = Field(
        default=None,
        description="When the check falls due: a duration, an amount of usage such as `400 flight_hours`, a "
        "list meaning whichever comes first, a value for each environment such as `{deck: 3 mo, default: 1 y}`, "
        "dates such as `{months: [apr, oct]}`, or `never`. If it is left out, the check is done once, at `first`.",
    )
    first: timing.Once | None = Field(
        default=None,
        description="When the check first falls due, counted from the asset's entry into service: a duration, "
        "an amount of usage, or a list of them. If it is left out, that is after one interval.",
    )
    inspect: Names | None = Field(
        default=None,
        description="The components that are read, such as `[skin, spar]`. If it is left out, the check reads "
        "only what the checks that it includes would.",
    )
    replace: Names | None = Field(
        default=None,
        description="The components whose parts are all replaced, whatever their condition. If it is left out, "
        "only what is found is replaced.",
    )
    grace: timing.Grace | None = Field(
        default=None,
        description="How far the check may be overdue before the asset is grounded: a duration such as `30 d`, "
        "an amount of usage, or a list of them. If it is left out, the asset stays in service however late it is.",
    )
    restart: Literal["due", "end"] | None = Field(
        default=None,
        description="Whether the next interval is counted from when the check falls `due`, or from its `end`. "
        "If it is left out, it is counted from when the check falls due.",
    )
    stagger: bool | None = Field(
        default=None,
        description="With `true`, the members' first checks are spread evenly over one interval. If it is left "
        "out, members that entered service together fall due together.",
    )
    sample: Count | None = Field(
        default=None,
        description="How many members of each asset type get the check each time that it falls due; those "
        "longest unseen are chosen. If it is left out, every member gets it.",
    )
    escalate_at: Count | None = Field(
        default=None,
        description="If this many members of a sample have a failed or condemned part, all the others get the "
        "check at once. If it is left out, a sample leads to no more checks.",
    )


class AssetRule(Rule):
    """What a policy does for one asset type."""

    components: dict[Name, Rule] = Field(
        default={},
        description="Settings for single components, by name, which override those of the whole policy. A "
        "component or a key that is left out follows the whole policy.",
    )
    checks: dict[Name, CheckRule] = Field(
        default={},
        description="The checks that are done, by their names in the scenario's `checks`; each applies to the "
        "asset types that carry something that it covers. If it is left out, there are no checks.",
    )


class Policy(AssetRule):
    assets: dict[Name, AssetRule] = Field(
        default={},
        description="Settings for single asset types, by name, which are laid over the policy's key by key. An "
        "asset type or a key that is left out follows the whole policy.",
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
