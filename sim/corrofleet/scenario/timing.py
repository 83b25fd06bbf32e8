"""When work falls due: after a time, after an amount of usage, on dates, or at a pace set by the place."""

import math
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, PlainSerializer, PlainValidator, Tag

from corrofleet import units
from corrofleet.errors import quote, suggest
from corrofleet.schema import Duration, Name, Period, Section, Whole, WrittenAs, branch

TIME = ""  # the measure of a duration, beside the names of usages
DEFAULT = "default"  # the value for every environment that has none of its own
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_USAGE = re.compile(rf"({units.NUMBER})\s*([^\W\d][^,/]*)")


@dataclass(frozen=True)
class Amount:
    """So much of one usage, such as 400 flight_hours."""

    number: float
    usage: str

    def __str__(self) -> str:
        return f"{self.number:.12g} {self.usage}"


def _as_usage(value: Any) -> Amount | None:
    """A number with any word but a unit of time. Whether the asset has that usage is checked later."""
    if isinstance(value, Amount):
        return value
    match = _USAGE.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None or units.find_unit(unicodedata.normalize("NFKC", match[2])):
        return None
    return Amount(float(match[1]), match[2])


def _amount(value: Any) -> Amount:
    if (amount := _as_usage(value)) is None or not 0 < amount.number <= 1e100:
        raise ValueError(f"must be a finite amount of more than zero, got {quote(value)}")
    return amount


def _month(word: Any) -> int:
    text = str(word).strip().casefold().removesuffix("月")
    if text.isdecimal() and 1 <= int(text) <= len(MONTHS):
        return int(text) - 1
    if text[:3] not in MONTHS:
        raise ValueError(f"{quote(word)} is not a month; {suggest(text, MONTHS)}")
    return MONTHS.index(text[:3])


def _months(value: Any) -> list[str]:
    chosen = sorted(set(map(_month, value if isinstance(value, list) else str(value).split(","))))
    if not chosen:
        raise ValueError("is empty; give months such as [apr, oct]")
    return [MONTHS[month] for month in chosen]


class Dates(Section):
    months: Annotated[list[str], BeforeValidator(_months), WrittenAs("Months")] = Field(
        description="The months in which the work falls due each year, such as `[apr, oct]`."
    )
    day: Annotated[Whole, Field(ge=1, le=31)] = Field(
        default=1,
        description="The day of the month on which it falls due, or the last day in a month that is too "
        "short. If it is left out, it is the first.",
    )


def is_never(value: Any) -> bool:
    return isinstance(value, str) and value.strip().casefold() == "never"


def form_of(value: Any) -> str:
    """Which of the forms below a value has, whether it is as written or as held."""
    if isinstance(value, Dates) or (isinstance(value, dict) and {"months", "month", "day"} & value.keys()):
        return branch("dates")
    if isinstance(value, dict | list):
        return branch("by place" if isinstance(value, dict) else "list")
    return branch("never" if is_never(value) else "usage" if _as_usage(value) else "time")


def _one_of(advice: str) -> Discriminator:
    return Discriminator(form_of, custom_error_type="form", custom_error_message=f"must be {advice}")


Never = Annotated[
    Literal["never"], BeforeValidator(lambda _: "never"), WrittenAs("Never"), Tag(branch("never"))
]
AfterTime = Annotated[Period, Tag(branch("time"))]
AfterUsage = Annotated[
    Amount, PlainValidator(_amount), PlainSerializer(str), WrittenAs("Usage"), Tag(branch("usage"))
]
OnDates = Annotated[Dates, Tag(branch("dates"))]
_PLAIN = "a duration such as 90 d, or an amount of usage such as 400 flight_hours"
FirstOf = Annotated[
    list[Annotated[AfterTime | AfterUsage, _one_of(_PLAIN)]], Field(min_length=1), Tag(branch("list"))
]
_PLAIN_OR_LIST = "a duration such as 90 d, an amount of usage such as 400 flight_hours, or a list of them"
Once = Annotated[AfterTime | AfterUsage | FirstOf | Never, _one_of(_PLAIN_OR_LIST)]
Grace = Annotated[
    Annotated[Duration, Tag(branch("time"))] | AfterUsage | FirstOf | Never, _one_of(_PLAIN_OR_LIST)
]
ByPlace = Annotated[dict[Name, Once], Field(min_length=1), Tag(branch("by place"))]
Lifetime = Annotated[
    AfterTime | AfterUsage | FirstOf | ByPlace | Never,
    _one_of("a duration, an amount of usage, a list of them, or a value for each environment"),
]
Repeating = Annotated[AfterTime | AfterUsage | FirstOf | ByPlace | OnDates | Never, Discriminator(form_of)]
Age = Annotated[AfterTime | Never, _one_of("a duration such as 90 d (the units are min, h, d, w, mo and y)")]
WashInterval = Annotated[
    AfterTime | Never | Annotated[dict[Name, Age], Field(min_length=1), Tag(branch("by place"))],
    _one_of("a duration such as 14 d, or one for each environment"),
]
When = Any  # a value of any of these forms, or None


@dataclass(frozen=True, eq=False)
class Leg:
    """One phase of a schedule, as the calendar of work sees it."""

    names: tuple[str, ...]  # its environment and then, if that is the member's base, the asset's `home`
    hours: float
    usage: dict[str, float]

    def is_in(self, places: Collection[str]) -> bool:
        return any(name in places for name in self.names)


def value_in(when: When, leg: Leg) -> When:
    if not isinstance(when, dict):
        return when
    return next((when[name] for name in (*leg.names, DEFAULT) if name in when), None)


def as_met(when: When, legs: Sequence[Leg]) -> When:
    """A value by place, for only the places that these legs visit."""
    if not isinstance(when, dict):
        return when
    met = {leg.names[0]: value_in(when, leg) or "never" for leg in legs}
    first, *others = met.values()
    return first if all(other == first for other in others) else met


def amounts(when: When) -> dict[str, float]:
    """How much of each measure makes one interval. For a value by place, the least in any place."""
    if isinstance(when, float):
        return {TIME: when}
    if isinstance(when, Amount):
        return {when.usage: when.number}
    found: dict[str, float] = {}
    for item in when.values() if isinstance(when, dict) else when if isinstance(when, list) else ():
        for measure, number in amounts(item).items():
            found[measure] = min(number, found.get(measure, math.inf))
    return found


def counts_usage(*intervals: When) -> bool:
    return any(amounts(when).keys() - {TIME} for when in intervals)


def paces(when: When, legs: Sequence[Leg]) -> dict[str, list[float]]:
    """For each measure, the share of an interval that passes in an hour of each leg."""
    return {
        measure: [
            (1.0 if measure == TIME else leg.usage.get(measure, 0.0))
            / amounts(value_in(when, leg)).get(measure, math.inf)
            for leg in legs
        ]
        for measure in amounts(when)
    }


def usual_hours(when: When, legs: Sequence[Leg]) -> float:
    """How long an interval takes over these legs if usage never stops; infinite for never."""
    if when is None or isinstance(when, float):
        return math.inf if when is None else when
    if isinstance(when, Dates):
        return units.YEAR / len(when.months)
    gains = [
        sum(pace * leg.hours for pace, leg in zip(own, legs, strict=True))
        for own in paces(when, legs).values()
    ]
    return sum(leg.hours for leg in legs) / max(gains) if any(gains) else math.inf


def in_words(when: When) -> str:
    """For reading.

    >>> in_words([Amount(400, "flight_hours"), 8766.0]), in_words({"deck": 168.0, "default": "never"})
    ('400 flight_hours or 1 y', '7 d (deck), never (elsewhere)')
    """
    if isinstance(when, Dates):
        return ", ".join(f"{when.day} {month.title()}" for month in when.months)
    if isinstance(when, dict):
        return ", ".join(
            f"{in_words(own)} ({'elsewhere' if name == DEFAULT else name})" for name, own in when.items()
        )
    if isinstance(when, list):
        return " or ".join(map(in_words, when))
    return units.show_duration(when) if isinstance(when, float) else "" if when is None else str(when)
