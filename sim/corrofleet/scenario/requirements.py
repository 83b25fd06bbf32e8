"""What a policy must achieve before it may win."""

from typing import Annotated

from pydantic import Discriminator, Field, Tag

from corrofleet.schema import Name, NonNegative, Section, Share, branch

_FORM = Discriminator(lambda value: branch("by name" if isinstance(value, dict) else "one"))
Shares = Annotated[
    Annotated[Share, Tag(branch("one"))] | Annotated[dict[Name, Share], Tag(branch("by name"))], _FORM
]
Counts = Annotated[
    Annotated[NonNegative, Tag(branch("one"))] | Annotated[dict[Name, NonNegative], Tag(branch("by name"))],
    _FORM,
]


class Requirements(Section):
    availability: Shares | None = Field(
        default=None,
        description="The least availability: one share for the whole fleet, such as 0.95, or one for each "
        "asset type, such as `{fighter: 0.9}`. If it is left out, any availability will do.",
    )
    readiness: Shares | None = Field(
        default=None,
        description="The least share of time for which an asset type has its `required` members up, such as "
        "`{fighter: 0.9}`; one share alone holds for every type that has `required`. If it is left out, any "
        "readiness will do.",
    )
    failures_per_year: Counts | None = Field(
        default=None,
        description="The most failures a year in the whole fleet: one number for all components together, or "
        "one for each component, such as `{spar: 0.01}`. If it is left out, any number will do.",
    )
    cash_per_year: NonNegative | None = Field(
        default=None,
        description="The most that may be spent in an average year, which is every cost but that of down "
        "time. If it is left out, there is no budget.",
    )
