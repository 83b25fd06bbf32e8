"""Crews, shifts and spares as a scenario gives them."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from corrofleet.errors import quote, suggest
from corrofleet.models.durations import Time
from corrofleet.schema import Count, Rate, Section, Whole, WrittenAs
from corrofleet.units import DAY

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MOST_UNITS = 1_000_000


def _weekday(word: str) -> int:
    if (short := word.strip().casefold()[:3]) not in WEEKDAYS:
        raise ValueError(f"{quote(word)} is not a day; {suggest(word, WEEKDAYS)}")
    return WEEKDAYS.index(short)


def _days(value: Any) -> list[str]:
    """Days as a list, or as text such as `mon-fri` or `mon, wed`."""
    chosen: set[int] = set()
    for item in value if isinstance(value, list) else str(value).split(","):
        first, *last = map(_weekday, re.split("[-–]", str(item), maxsplit=1))
        chosen.update((first + n) % 7 for n in range(((last or [first])[0] - first) % 7 + 1))
    if not chosen:
        raise ValueError("a shift with no days would never do any work; give days such as mon-fri")
    return [WEEKDAYS[day] for day in sorted(chosen)]


def _window(value: Any) -> tuple[float, float]:
    match = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?\s*[-–]\s*(\d\d?)(?::([0-5]\d))?", str(value).strip())
    if match:
        opens, closes = (int(match[n]) + int(match[n + 1] or 0) / 60 for n in (1, 3))
        if opens == closes:
            raise ValueError(f"{quote(value)} has no hours, so no work would be done; all day is 00:00-24:00")
        if opens < DAY and closes <= DAY:
            return opens, closes if closes > opens else closes + DAY
    raise ValueError(f"{quote(value)} is not a span of hours; write it like 08:00-17:00")


def _hours(value: Any) -> str:
    _window(value)
    return str(value)


class Shift(Section):
    days: Annotated[list[str], BeforeValidator(_days), WrittenAs("Days")] = Field(
        default=list(WEEKDAYS),
        description="The days on which a shift begins, such as `mon-fri` or `[mon, wed]`. If it is left out, "
        "the crew works every day.",
    )
    hours: Annotated[str, BeforeValidator(_hours), WrittenAs("Hours")] = Field(
        default="00:00-24:00",
        description="The hours of the shift, such as `08:00-17:00`, which may pass midnight. If it is left "
        "out, the crew works all 24 hours.",
    )

    def windows(self) -> list[tuple[float, float]]:
        """Working hours, counted from the start of Monday. A night shift belongs to the day it begins."""
        opens, closes = _window(self.hours)
        return [(WEEKDAYS.index(day) * DAY + opens, WEEKDAYS.index(day) * DAY + closes) for day in self.days]


def _some(count: Any) -> Any:
    if count == 0:
        raise ValueError("a crew of 0 would never do any work; give 1 or more")
    return count


class Crew(Section):
    count: Annotated[Count, Field(le=MOST_UNITS), BeforeValidator(_some)] = Field(
        default=1, description="How many jobs this crew can do at once. If it is left out, it is 1."
    )
    cost: Rate = Field(
        default=0.0,
        description="The cost of each of the `count`, as a rate such as `90000/y`, paid around the clock "
        "whether busy, idle or off shift. If it is left out, the crew is free.",
    )
    shift: Shift | None = Field(
        default=None,
        description="When the crew works, such as `{days: mon-fri, hours: 08:00-17:00}`. If it is left out, "
        "the crew is always at work.",
    )


class Spares(Section):
    stock: Annotated[Whole, Field(ge=0, le=MOST_UNITS)] = Field(
        description="How many spares are on the shelf at the start."
    )
    lead_time: Time = Field(
        description="How long a spare takes to arrive once it is ordered, such as `60 d`, or a distribution "
        "of such times."
    )
    holding_cost: Rate = Field(
        default=0.0,
        description="The cost of each spare on the shelf, as a rate such as `400/y`. If it is left out, "
        "spares cost nothing to hold.",
    )
