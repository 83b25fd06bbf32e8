"""The scenario format. Durations are held in hours and rates per hour."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    ValidationError,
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
    branch,
)
from corrofleet.tables.headings import squeeze
from corrofleet.tables.measures import unit_name
from corrofleet.tables.source import File

FORMAT = 1


class Component(Section):
    material: Name | None = None
    model: Model
    unit: Annotated[Name, AfterValidator(unit_name)] | None = None
    nominal: Number | None = None
    start_level: Number | None = None
    uncertainty: Uncertainty | None = None
    failure: Literal["hidden", "evident"] = "hidden"
    local_factor: NonNegative = 1.0
    acceleration: list[Acceleration] = []
    inspection: Inspection = Inspection()
    preventive: Job = Job()
    corrective: Job = Job()
    repair: Repair | None = None
    washing: Washing | None = None
    coating: Coating | None = None
    spares: Spares | None = None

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
    environment: Name
    duration: Period
    usage: dict[Name, Rate] = {}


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
    count: Count = 1
    components: Annotated[dict[Name, Positions], Field(min_length=1)]
    needed: dict[Name, Count] = {}
    required: Count | None = None
    downtime_cost: Rate = 0.0
    setup_cost: NonNegative = 0.0
    usage: dict[Name, Rate] = {}
    environment: Name | None = None
    schedule: Annotated[list[Phase], Field(min_length=1)] | None = None
    home: Name | None = None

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
    """A fleet, where it serves, and the policies to compare. Get one from `corrofleet.load`."""

    format: Annotated[Count, Field(le=FORMAT)] = FORMAT
    name: Text = "Scenario"
    horizon: Period
    start: Annotated[datetime.date, BeforeValidator(_date)] | None = None
    currency: Text = ""
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    environments: Annotated[dict[Name, Environment], Field(min_length=1)]
    crews: dict[Name, Crew] = {}
    components: Annotated[dict[Name, Component], Field(min_length=1)]
    assets: Annotated[dict[Name, Asset], Field(min_length=1)]
    policies: Annotated[dict[Name, Policy], Field(min_length=1)]
    variants: dict[Name, dict[str, Any]] = {}
    register_: File | None = Field(None, alias="register")  # classes already have a `register`
    records: File | None = None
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

    def to_dict(self) -> dict[str, Any]:
        """The scenario with defaults filled in and tables named by full path. `corrofleet.load` reads it back."""
        return self.model_dump(mode="json", exclude_none=True, by_alias=True, context=self._document.folder)

    def with_changes(self, changes: Mapping[str, Any]) -> "Scenario":
        """A checked copy with values set by dotted key, as `--set` does."""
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
