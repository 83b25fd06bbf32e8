"""An environment as a scenario gives it."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from corrofleet.models.lives import Exponent, Variation
from corrofleet.schema import KeyProblem, Name, NonNegative, Number, Positive, Section, branch
from corrofleet.tables.source import File, TableFile
from corrofleet.units import KELVIN

Factor = Annotated[
    Annotated[NonNegative, Tag(branch("one"))] | Annotated[dict[Name, NonNegative], Tag(branch("each"))],
    Discriminator(lambda value: branch("each" if isinstance(value, dict) else "one")),
]


Celsius = Annotated[Number, Field(ge=-70, le=100)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Deposition = Annotated[Number, Field(ge=0, le=1e5)]


def _short_for(key: str) -> BeforeValidator:
    """Lets `salt: 3.5` stand for `salt: {percent: 3.5}`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | Section) else {key: value})


class Currents(Section):
    measured: NonNegative
    reference: Positive


class Air(Section):
    temperature: Celsius
    humidity: Percent
    table: File | None = None


class Salt(Section):
    percent: Percent
    table: File | None = None


class SeaDistance(Section):
    metres: NonNegative
    reference_metres: Positive = 800.0
    power: Annotated[Number, Field(ge=0, le=10)] = 1.0


class Iso(Section):
    category: (
        Annotated[Literal["C1", "C2", "C3", "C4", "C5", "CX"], BeforeValidator(lambda v: str(v).upper())]
        | None
    ) = None
    temperature: Celsius | None = None
    humidity: Percent | None = None
    chloride: Deposition | None = None
    so2: Deposition | None = None

    @model_validator(mode="after")
    def _category_or_means(self) -> Self:
        for key, value in self:
            if key != "category" and (value is None) == (self.category is None):
                raise KeyProblem(
                    key, "give either a category, or all of temperature, humidity, chloride and so2"
                )
        return self


class WeatherFile(TableFile):
    chloride: Deposition
    so2: Deposition
    temperature_unit: Literal["C", "F", "K", "0.1C", "0.1F"] | None = None
    part_year: bool = False


class Condition(Section):
    """`factor` multiplies whatever the one other source gives."""

    sources: ClassVar[tuple[str, ...]] = ("currents", "air", "salt", "sea_distance", "iso")
    factor: Factor = 1.0
    currents: Currents | None = None
    air: Air | None = None
    salt: Annotated[Salt, _short_for("percent")] | None = None
    sea_distance: Annotated[SeaDistance, _short_for("metres")] | None = None
    iso: Annotated[Iso, _short_for("category")] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in self.sources if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(
                given[1], f"give {given[0]} or {given[1]}, not both; a spectrum can mix conditions"
            )
        return self


class Spell(Condition):
    hours: Positive


class Environment(Condition):
    sources: ClassVar[tuple[str, ...]] = (*Condition.sources, "weather", "spectrum")
    weather: WeatherFile | None = None
    spectrum: Annotated[list[Spell], Field(min_length=1)] | None = None
    relative_to: Name | None = None
    metal: Literal["steel", "zinc", "copper", "aluminium"] | None = None
    exponent: Exponent | None = None
    trend: Annotated[Number, Field(ge=-0.5, le=0.5)] = 0.0
    factor_cv: Variation = 0.0
    stress: dict[Name, Number] = {}

    @property
    def by_standard(self) -> bool:
        return bool(self.iso or self.weather or any(spell.iso for spell in self.spectrum or []))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("relative_to", "metal", "exponent"):
            if getattr(self, key) and not self.by_standard:
                raise KeyProblem(key, "applies only to an environment given by iso or weather; remove it")
        if (hours := sum(spell.hours for spell in self.spectrum or [])) > 8784:
            raise KeyProblem("spectrum", f"its hours add up to {hours:g}, which is more than a year")
        return self


class Acceleration(Section):
    stress: Name
    law: Literal["arrhenius", "power"] = "arrhenius"
    coefficient: Number
    reference: Number

    @property
    def title(self) -> str:
        return "Arrhenius law" if self.law == "arrhenius" else "power law"

    @property
    def floor(self) -> str:
        return "absolute zero" if self.stress == "temperature" else "zero"

    def absolute(self, value: Any) -> Any:
        return value + KELVIN if self.stress == "temperature" else value

    def harshness_at(self, stress: Any) -> Any:
        """What the coefficient multiplies. It is zero at the reference."""
        if self.law == "power":
            return np.log(self.absolute(stress) / self.absolute(self.reference))
        return 1 / self.absolute(self.reference) - 1 / self.absolute(stress)

    def harshness(self, environment: Environment) -> float:
        """A stress that the environment does not give is at its reference."""
        return self.harshness_at(environment.stress.get(self.stress, self.reference))

    def log_multiple(self, environment: Environment) -> float:
        """The log of what the stress multiplies the amplitude by."""
        return self.coefficient * self.harshness(environment)


def stress_factor(laws: list[Acceleration], environment: Environment, exponent: float) -> float:
    """A ratio of amplitudes becomes a clock speed only through the root of the exponent."""
    return math.exp(min(sum(law.log_multiple(environment) for law in laws) / exponent, 200))
