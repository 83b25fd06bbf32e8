"""How long a job or a wait takes."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from corrofleet.schema import Duration, Period, Section, branch


class ExponentialTime(Section):
    distribution: Literal["exponential"]
    mean: Period


RandomTime = Annotated[ExponentialTime, Field(discriminator="distribution")]
Time = Annotated[
    Annotated[Duration, Tag(branch("fixed"))] | Annotated[RandomTime, Tag(branch("random"))],
    Discriminator(lambda value: branch("random" if isinstance(value, dict | Section) else "fixed")),
]


def mean_time(time: Time) -> float:
    return time if isinstance(time, float | int) else time.mean
