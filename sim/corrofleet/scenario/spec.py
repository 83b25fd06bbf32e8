"""The scenario format. Durations are held in hours and rates per hour."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    SerializationInfo,
    ValidationError,
    field_serializer,
)

from corrofleet.environment.spec import Environment
from corrofleet.errors import InputError, quote, suggest
from corrofleet.scenario.asset import Asset
from corrofleet.scenario.component import Component
from corrofleet.scenario.document import Document, Keys
from corrofleet.scenario.explain import explain
from corrofleet.scenario.policy import Policy
from corrofleet.scenario.requirements import Requirements
from corrofleet.scenario.resources import Crew
from corrofleet.scenario.work import CheckJob
from corrofleet.scenario.writing import with_full_paths
from corrofleet.schema import (
    Count,
    Name,
    Number,
    Period,
    Section,
    Text,
    WrittenAs,
)
from corrofleet.tables.source import File, Records

FORMAT = 1


def _date(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value
    try:
        year, month, day = str(value).removesuffix("T00:00:00").replace("/", "-").split("-")
        if len(year) == 4:
            return datetime.date(int(year), int(month), int(day))
    except ValueError:
        pass
    raise ValueError(f"{quote(value)} is not a date; write it like 2027-01-31")


class Past(Section):
    policy: Name | None = Field(
        default=None,
        description="The policy that was followed until `start`, which gives the washes and checks of the past. "
        "If it is left out, it is the first policy.",
    )
    changes: dict[str, Any] = Field(
        default={},
        description="How things stood before `start`, as dotted keys such as `{assets.jet.environment: inland}`. "
        "If it is left out, they stood as the file has them.",
    )

    @field_serializer("changes")
    def _changes_in_full(self, changes: dict[str, Any], info: SerializationInfo) -> dict[str, Any]:
        return with_full_paths(changes, info.context) if isinstance(info.context, Path) else changes


class Scenario(Section):
    """A fleet, where it serves, and the policies to compare.

    Get one from `corrofleet.load`, which also reads the scenario's tables and checks its names. A scenario
    is read-only, so use `with_changes` for one that differs. Its attributes are the keys of the file, with
    durations held in hours and rates per hour; the key `register` is the attribute `register_`.

    Examples
    --------
    >>> import corrofleet
    >>> scenario = corrofleet.load("rudders")
    >>> list(scenario.policies)
    ['yearly', 'formula', 'on-condition', 'grouped']
    >>> scenario.components["rudder"].corrective.duration  # written as 6 d
    144.0
    """

    format: Annotated[Count, Field(le=FORMAT)] = Field(
        default=FORMAT,
        description="The version of the scenario format that the file is written in. If it is left out, it is "
        "1.",
    )
    name: Text = Field(
        default="Scenario",
        description='The title shown on results and reports. If it is left out, the title is "Scenario".',
    )
    horizon: Period = Field(description="How long a time to simulate, such as `20 y`.")
    retires: bool = Field(
        default=False,
        description="With `true`, the fleet leaves service at the horizon, so nothing after it counts. If it is "
        "left out, the fleet serves on, and the choice of the best policy allows for that.",
    )
    start: Annotated[datetime.date, BeforeValidator(_date), WrittenAs("Date")] | None = Field(
        default=None,
        description="The date of time zero, such as `2027-01-31`, which anchors weekdays, seasons and "
        "records. If it is left out, it is the date of the last record; with no records, shifts start on a "
        "Monday and seasons on 1 January.",
    )
    currency: Text = Field(
        default="",
        description="A label for all costs, such as `CNY`; nothing is converted. If it is left out, costs are "
        "shown as bare numbers.",
    )
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = Field(
        default=0.0,
        description="The discount rate for a year, such as 0.05 for 5%, which is used only for the "
        "`present_value` metric. If it is left out, costs are not discounted.",
    )
    environments: Annotated[dict[Name, Environment], Field(min_length=1)] = Field(
        description="The places where assets serve, each under a name of your choice."
    )
    crews: dict[Name, Crew] = Field(
        default={},
        description="The crews that jobs may have to wait for, each under a name of your choice. If it is "
        "left out, no job waits for a crew.",
    )
    checks: dict[Name, CheckJob] = Field(
        default={},
        description="What each kind of check takes, under a name of your choice; a policy says when it is done "
        "and what it covers. If it is left out, there are no checks.",
    )
    components: Annotated[dict[Name, Component], Field(min_length=1)] = Field(
        description="The kinds of part that age and are maintained, each under a name of your choice; or "
        "`{file: parts.xlsx}`, to read them from a table with a row for each."
    )
    assets: Annotated[dict[Name, Asset], Field(min_length=1)] = Field(
        description="The types of aircraft, vehicle or other asset in the fleet, each under a name of your "
        "choice."
    )
    policies: Annotated[dict[Name, Policy], Field(min_length=1)] = Field(
        description="The maintenance policies to compare, each under a name of your choice; the first is the "
        "baseline for differences."
    )
    requirements: Requirements | None = Field(
        default=None,
        description="What a policy must achieve; the winner is the cheapest that meets them all. If it is left "
        "out, the cheapest policy wins.",
    )
    variants: dict[Name, dict[str, Any]] = Field(
        default={},
        description="Named sets of changes for `corrofleet sweep` to try, each a block of dotted keys such as "
        "`{environments.deck.factor: 6}`. If it is left out, a sweep needs `--vary`.",
    )
    # Classes already have a `register`.
    register_: File | None = Field(
        default=None,
        alias="register",
        description="A table of today's assets, with their names, types, bases and dates in service. If it is "
        "left out, each type has its `count` of members.",
    )
    records: Records | None = Field(
        default=None,
        description="A table of past readings, failures and replacements, which sets each part's condition at "
        "the start. If it is left out, parts start new, or at the age that the register gives.",
    )
    past: Past | None = Field(
        default=None,
        description="What the fleet went through before `start`. If it is left out, the fleet served as the file "
        "says, under the first policy.",
    )
    _document: Document = PrivateAttr(Document("scenario", None))

    @property
    def uncertain(self) -> bool:
        """Whether any input is drawn afresh for each replication."""
        used = {asset.environment for asset in self.assets.values()}
        used |= {phase.environment for asset in self.assets.values() for phase in asset.schedule or []}
        unsure = [
            place.factor_cv for name, place in self.environments.items() if name in used or self.register_
        ]
        return any(unsure) or any(component.uncertainty for component in self.components.values())

    @field_serializer("variants")
    def _variants_in_full(self, variants: dict[str, Any], info: SerializationInfo) -> dict[str, Any]:
        return with_full_paths(variants, info.context) if isinstance(info.context, Path) else variants

    def to_dict(self) -> dict[str, Any]:
        """Give the scenario as plain data, in the form that a file has.

        Returns
        -------
        dict
            Data that can be saved as JSON or YAML, and that `corrofleet.load` reads back. Defaults are
            filled in, keys with no value are left out, and durations and rates are text with a unit. The
            tables of a scenario that was read from a file are named by their full paths.

        Examples
        --------
        >>> import corrofleet
        >>> data = corrofleet.load("rudders").to_dict()
        >>> data["horizon"], data["components"]["rudder"]["failure"]
        ('20 y', 'hidden')
        >>> corrofleet.load(data).to_dict() == data
        True
        """
        return self.model_dump(mode="json", exclude_none=True, by_alias=True, context=self._document.folder)

    def with_changes(self, changes: Mapping[str, Any]) -> "Scenario":
        """Make a checked copy with some values changed, as `--set` does.

        Parameters
        ----------
        changes : mapping of str to object
            New values by dotted key, each written as in a file. A number in a key picks an item of a
            list, counting from 0. The value `None` removes a key.

        Returns
        -------
        Scenario
            The changed copy. This scenario stays as it was.

        Raises
        ------
        InputError
            If a key is unknown, or the changed scenario is not valid.

        Examples
        --------
        >>> import corrofleet
        >>> scenario = corrofleet.load("rudders")
        >>> changed = scenario.with_changes({"horizon": "5 y", "policies.grouped": None})
        >>> changed.to_dict()["horizon"], list(changed.policies)
        ('5 y', ['yearly', 'formula', 'on-condition'])
        >>> scenario.to_dict()["horizon"]
        '20 y'
        """
        return as_written(document_of(self).changed(changes))


def document_of(scenario: Scenario) -> Document:
    """What the scenario was read from. One from saved results, or built in Python, stands for itself."""
    document = scenario._document
    return replace(document, data=scenario.to_dict()) if document.data is None else document


def as_written(document: Document) -> Scenario:
    """Check each key and value on its own. No table is read, and no name is looked up."""
    version = document.data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        message = f"format {version} is newer than this corrofleet reads ({FORMAT}); upgrade corrofleet"
        raise document.error(("format",), message)
    try:
        scenario = Scenario.model_validate(document.data)
    except ValidationError as error:
        raise explain(document, error) from None
    scenario._document = document
    return scenario


def fault(scenario: Scenario, keys: Keys, message: str) -> InputError:
    """An error that names the file, line and key."""
    return scenario._document.error(keys, message)


def require(scenario: Scenario, keys: Keys, name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise fault(scenario, keys, f"there is no {kind} {quote(name)}; {suggest(name, known)}")
