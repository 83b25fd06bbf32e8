"""The scenario format. Durations are held in hours and rates per hour."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    SerializationInfo,
    Tag,
    ValidationError,
    field_serializer,
    model_validator,
)

from corrofleet.environment.spec import Acceleration, Environment
from corrofleet.errors import InputError, quote, suggest
from corrofleet.models.lives import Model
from corrofleet.scenario.document import Document
from corrofleet.scenario.explain import explain
from corrofleet.scenario.policy import Policy
from corrofleet.scenario.resources import Crew, Spares
from corrofleet.scenario.uncertainty import Uncertainty
from corrofleet.scenario.work import Coating, Inspection, Job, Repair, Washing
from corrofleet.scenario.writing import with_full_paths
from corrofleet.schema import (
    Count,
    KeyProblem,
    Name,
    NonNegative,
    Number,
    Period,
    Rate,
    Section,
    Text,
    WrittenAs,
    branch,
)
from corrofleet.tables.headings import squeeze
from corrofleet.tables.measures import unit_name
from corrofleet.tables.source import File

FORMAT = 1


class Component(Section):
    material: Name | None = Field(
        default=None,
        description="What the part is made of, which picks its factor in each environment. If it is left out, "
        "the part takes the environment's single or `default` factor.",
    )
    model: Model = Field(
        description="The life model, which says how the part's damage grows and when it fails."
    )
    unit: Annotated[Name, AfterValidator(unit_name)] | None = Field(
        default=None,
        description="The unit of the damage level, the limit and the inspection's `error`, such as `mm`; "
        "recorded readings are converted to it. If it is left out, readings are taken as they stand.",
    )
    nominal: Number | None = Field(
        default=None,
        description="The thickness of a new part, in the level's unit, for records that give the thickness "
        "that is left. If it is left out, readings are taken as damage, unless the records have their own "
        "column of nominals.",
    )
    start_level: Number | None = Field(
        default=None,
        description="What a new part reads, in the level's unit, where readings rise from a value other than "
        "zero. If it is left out, they rise from zero.",
    )
    uncertainty: Uncertainty | None = Field(
        default=None,
        description="How unsure the model's parameters are, so that each replication draws its own. If it is "
        "left out, the parameters are taken as exact.",
    )
    failure: Literal["hidden", "evident"] = Field(
        default="hidden",
        description="A `hidden` failure is unknown until a visit finds it, and an `evident` one is known at "
        "once. If it is left out, failures are hidden.",
    )
    local_factor: NonNegative = Field(
        default=1.0,
        description="A multiple of the environment's factor: below 1 for a sheltered spot, and above 1 for an "
        "exposed one. If it is left out, it is 1.",
    )
    acceleration: list[Acceleration] = Field(
        default=[],
        description="The laws by which stresses such as temperature speed up the damage. If it is left out, "
        "stresses have no effect on this component.",
    )
    inspection: Inspection = Field(
        default=Inspection(),
        description="The job of reading every position of this component on one asset. If it is left out, "
        "inspections are free, instant and perfect.",
    )
    preventive: Job = Field(
        default=Job(),
        description="The job of replacing one part before it has failed. If it is left out, that job is free "
        "and instant, and needs no crew.",
    )
    corrective: Job = Field(
        default=Job(),
        description="The job of replacing one part that has failed. If it is left out, that job is free and "
        "instant, and needs no crew.",
    )
    repair: Repair | None = Field(
        default=None,
        description="The job of taking some of the damage off one part, which needs no spare. If it is left "
        "out, parts can only be replaced.",
    )
    washing: Washing | None = Field(
        default=None,
        description="A wash or recoat that slows aging for a while, done at a policy's `wash_every`. If it is "
        "left out, the component cannot be washed.",
    )
    coating: Coating | None = Field(
        default=None,
        description="A coating that protects each new part until it wears out. If it is left out, corrosion "
        "starts as soon as a part is fitted.",
    )
    spares: Spares | None = Field(
        default=None,
        description="One shelf of spares for the whole fleet, reordered one for one. If it is left out, a "
        "spare is always at hand and costs nothing to hold.",
    )

    @property
    def jobs(self) -> dict[str, Job]:
        named = {key: getattr(self, key) for key in ("inspection", "preventive", "corrective", "repair")}
        return {key: job for key, job in named.items() if job}

    @model_validator(mode="after")
    def _suits_the_model(self) -> Self:
        if not self.model.has_level:
            lacks = f"the {self.model.type} model has no damage level"
            for key in ("unit", "nominal", "start_level"):
                if getattr(self, key) is not None:
                    raise KeyProblem(key, f"{lacks} to read; remove {key}")
            if self.repair:
                raise KeyProblem("repair", f"{lacks} to reduce; remove repair")
            if self.inspection.error or not isinstance(self.inspection.detection, float):
                raise KeyProblem("inspection", f"{lacks}, so give no error, and detection as one probability")
        if self.nominal is not None and self.start_level is not None:
            raise KeyProblem("start_level", "readings fall from nominal or rise from start_level; give one")
        drawable = [name for name, value in self.model if isinstance(value, float)] + ["acceleration"] * bool(
            self.acceleration
        )
        for name in self.uncertainty.sd if self.uncertainty else ():
            if name not in drawable or name == "limit":
                raise KeyProblem(
                    "uncertainty",
                    f"{quote(name)} is not a fitted parameter; {suggest(name, set(drawable) - {'limit'})}",
                )
        if self.coating and self.model.clock:
            raise KeyProblem(
                "coating", f"a coating wears out in time, but this part ages by {self.model.clock}"
            )
        return self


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
    needed: dict[Name, Count] = Field(
        default={},
        description="How many positions of a redundant component must work for the asset to be up, such as "
        "`{pump: 2}`. A component that is left out needs all its positions.",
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
    home: Name | None = Field(
        default=None,
        description="The environment in the schedule that is replaced by each member's base in the register. "
        "If it is left out, a base must already be in the schedule, and changes nothing.",
    )

    @property
    def positions(self) -> dict[str, int]:
        """How many positions each component has."""
        return {name: own if isinstance(own, int) else len(own) for name, own in self.components.items()}

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.environment is None and self.schedule is None:
            raise KeyProblem("environment", "missing; name an environment or give a schedule")
        if self.environment and self.schedule:
            raise KeyProblem("environment", "give an environment or a schedule, not both")
        if self.home and self.home not in [phase.environment for phase in self.schedule or []]:
            raise KeyProblem("home", f"{quote(self.home)} is not an environment of this asset's schedule")
        return self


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
    components: Annotated[dict[Name, Component], Field(min_length=1)] = Field(
        description="The kinds of part that age and are maintained, each under a name of your choice."
    )
    assets: Annotated[dict[Name, Asset], Field(min_length=1)] = Field(
        description="The types of aircraft, vehicle or other asset in the fleet, each under a name of your "
        "choice."
    )
    policies: Annotated[dict[Name, Policy], Field(min_length=1)] = Field(
        description="The maintenance policies to compare, each under a name of your choice; the first is the "
        "baseline for differences."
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
    records: File | None = Field(
        default=None,
        description="A table of past readings, failures and replacements, which sets each part's condition at "
        "the start. If it is left out, parts start new, or at the age that the register gives.",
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


def fault(scenario: Scenario, keys: tuple[str | int, ...], message: str) -> InputError:
    """An error that names the file, line and key."""
    return scenario._document.error(keys, message)
