"""An environment as a scenario gives it."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from corrofleet.models.lives import Exponent, Variation
from corrofleet.schema import KeyProblem, Name, NonNegative, Number, Positive, Section, ShortFor, branch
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
    """Lets `salt: 3.5` stand for `salt: {percent: 3.5}`. A list is left as it is, to be refused."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | list | Section) else {key: value})


class Currents(Section):
    measured: NonNegative = Field(
        description="The corrosion current measured in this environment, in the same unit as `reference`."
    )
    reference: Positive = Field(
        description="The corrosion current in the environment where the models' parameters hold, in any unit."
    )


class Air(Section):
    temperature: Celsius = Field(description="The temperature of the air, in °C.")
    humidity: Percent = Field(description="The relative humidity of the air, in %.")
    table: File | None = Field(
        default=None,
        description="Your own table, with columns for temperature, humidity and factor, and a row for every "
        "pair of values. If it is left out, the published table is used, in which 20 °C at 70% has a factor "
        "of 1.",
    )


class Salt(Section):
    percent: Percent = Field(description="The strength of the salt water, in % of NaCl by mass.")
    table: File | None = Field(
        default=None,
        description="Your own table, with columns for salt and factor. If it is left out, the published table "
        "is used, in which pure water has a factor of 1.",
    )


class SeaDistance(Section):
    metres: NonNegative = Field(description="The distance from the sea, in metres.")
    reference_metres: Positive = Field(
        default=800.0,
        description="The distance from the sea at which the factor is 1, in metres. If it is left out, it is "
        "800.",
    )
    power: Annotated[Number, Field(ge=0, le=10)] = Field(
        default=1.0,
        description="The factor is the ratio of the airborne salt at the two distances, raised to this power. "
        "If it is left out, it is 1, which is an assumption and not a measurement.",
    )


class Iso(Section):
    category: (
        Annotated[Literal["C1", "C2", "C3", "C4", "C5", "CX"], BeforeValidator(lambda v: str(v).upper())]
        | None
    ) = Field(
        default=None,
        description="The ISO 9223 corrosivity category, which is taken at its middle. If it is left out, give "
        "all of `temperature`, `humidity`, `chloride` and `so2`.",
    )
    temperature: Celsius | None = Field(
        default=None,
        description="The yearly mean temperature of the air, in °C. It is left out only where a `category` is "
        "given.",
    )
    humidity: Percent | None = Field(
        default=None,
        description="The yearly mean relative humidity, in %. It is left out only where a `category` is "
        "given.",
    )
    chloride: Deposition | None = Field(
        default=None,
        description="The yearly mean deposit of chloride, in mg/(m² d). It is left out only where a "
        "`category` is given.",
    )
    so2: Deposition | None = Field(
        default=None,
        description="The yearly mean deposit of sulphur dioxide, in mg/(m² d). It is left out only where a "
        "`category` is given.",
    )

    @model_validator(mode="after")
    def _category_or_means(self) -> Self:
        for key, value in self:
            if key != "category" and (value is None) == (self.category is None):
                raise KeyProblem(
                    key, "give either a category, or all of temperature, humidity, chloride and so2"
                )
        return self


class WeatherFile(TableFile):
    chloride: Deposition = Field(
        description="The yearly mean deposit of chloride at this place, in mg/(m² d)."
    )
    so2: Deposition = Field(
        description="The yearly mean deposit of sulphur dioxide at this place, in mg/(m² d)."
    )
    temperature_unit: Literal["C", "F", "K", "0.1C", "0.1F"] | None = Field(
        default=None,
        description="The unit of the file's temperatures, where `0.1C` and `0.1F` mean tenths of a degree. If "
        "it is left out, the unit is read from the file, or else guessed from the values with a note.",
    )
    part_year: bool = Field(
        default=False,
        description="With `true`, a file that covers only some months may stand for the whole year. If it is "
        "left out, such a file is refused.",
    )


class Condition(Section):
    """A source of severity, such as a category or a climate. `factor` multiplies what that source gives."""

    sources: ClassVar[tuple[str, ...]] = ("currents", "air", "salt", "sea_distance", "iso")
    factor: Factor = Field(
        default=1.0,
        description="How many times faster parts age here than where their models hold: one number, or one "
        "for each material, such as `{steel: 4, default: 2}`. It multiplies any other source given beside it, "
        "and is 1 if it is left out.",
    )
    currents: Currents | None = Field(
        default=None,
        description="The factor is the ratio of two measured corrosion currents. If it is left out, another "
        "source or `factor` alone is used.",
    )
    air: Air | None = Field(
        default=None,
        description="The factor is looked up from the air's temperature and humidity. If it is left out, "
        "another source or `factor` alone is used.",
    )
    salt: Annotated[Salt, _short_for("percent"), ShortFor("percent")] | None = Field(
        default=None,
        description="The factor is looked up from the strength of salt water, in % by mass, as in `salt: "
        "3.5`. If it is left out, another source or `factor` alone is used.",
    )
    sea_distance: Annotated[SeaDistance, _short_for("metres"), ShortFor("metres")] | None = Field(
        default=None,
        description="The factor comes from the airborne salt at a distance from the sea, in metres, as in "
        "`sea_distance: 200`. If it is left out, another source or `factor` alone is used.",
    )
    iso: Annotated[Iso, _short_for("category"), ShortFor("category")] | None = Field(
        default=None,
        description="Each metal's factor comes from ISO 9223, by a category, as in `iso: C3`, or by yearly "
        "means. If it is left out, another source or `factor` alone is used.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in self.sources if getattr(self, key) is not None]
        if len(given) > 1:
            raise KeyProblem(
                given[1], f"give {given[0]} or {given[1]}, not both; a spectrum can mix conditions"
            )
        return self


class Spell(Condition):
    hours: Positive = Field(
        description="How many hours of each year are spent in this condition, as a plain number."
    )


class Environment(Condition):
    sources: ClassVar[tuple[str, ...]] = (*Condition.sources, "weather", "spectrum")
    weather: WeatherFile | None = Field(
        default=None,
        description="Each metal's factor comes from ISO 9223 and a file of hourly weather, and changes from "
        "month to month. If it is left out, another source or `factor` alone is used.",
    )
    spectrum: Annotated[list[Spell], Field(min_length=1)] | None = Field(
        default=None,
        description="The factor is the mean over a year spent in several conditions, and hours that they do "
        "not cover count as no corrosion. If it is left out, another source or `factor` alone is used.",
    )
    relative_to: Name | None = Field(
        default=None,
        description="For an environment given by `iso` or `weather`, the name of another such environment, or "
        "this one, in which the models' parameters hold. It can be left out only where others name this one, "
        "or where it is the only environment and has no spectrum.",
    )
    metal: Literal["steel", "zinc", "copper", "aluminium"] | None = Field(
        default=None,
        description="For an environment given by `iso` or `weather`, the metal that stands for any material "
        "that ISO 9223 does not cover. If it is left out, a component of such a material is refused.",
    )
    exponent: Exponent | None = Field(
        default=None,
        description="For an environment given by `iso` or `weather`, the power of time by which loss grows, "
        "which turns a ratio of losses into a factor. If it is left out, each metal has the standard's own "
        "exponent.",
    )
    trend: Annotated[Number, Field(ge=-0.5, le=0.5)] = Field(
        default=0.0,
        description="The share by which the factor grows each year from the start, such as 0.01 for 1%. If it "
        "is left out, there is no trend.",
    )
    factor_cv: Variation = Field(
        default=0.0,
        description="How unsure the factor is, as its standard deviation over its mean; each replication "
        "draws its own, while policies plan with the mean. If it is left out, the factor is taken as exact.",
    )
    stress: dict[Name, Number] = Field(
        default={},
        description="The stresses here that a component's `acceleration` reads, such as `{temperature: 30}`, "
        "with `temperature` in °C. A stress that is left out is at each law's `reference`.",
    )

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
    stress: Name = Field(
        description="The name of the stress, as the environments give it; `temperature` is in °C, and is "
        "turned into kelvin for the law."
    )
    law: Literal["arrhenius", "power"] = Field(
        default="arrhenius",
        description="With `arrhenius`, damage is multiplied by exp(`coefficient` × (1/`reference` − "
        "1/stress)), and with `power` by (stress/`reference`) to the power `coefficient`. If it is left out, "
        "the law is `arrhenius`.",
    )
    coefficient: Number = Field(
        description="How strongly the stress acts: in the stress's own unit (kelvin for temperature) for "
        "`arrhenius`, and with no unit for `power`."
    )
    reference: Number = Field(
        description="The value of the stress at which the model's parameters hold, in the same unit as the "
        "environments give it."
    )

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
    """Damage grows as time to the power n, so a ratio of amplitudes is a clock speed of that ratio to the power 1/n."""
    return math.exp(min(sum(law.log_multiple(environment) for law in laws) / exponent, 200))
