"""An environment as a scenario gives it."""

import math
from typing import Annotated, Literal

from pydantic import Discriminator, Tag

from corrofleet.schema import Name, NonNegative, Number, Section, branch

KELVIN = 273.15
Factor = Annotated[
    Annotated[NonNegative, Tag(branch("one"))] | Annotated[dict[Name, NonNegative], Tag(branch("each"))],
    Discriminator(lambda value: branch("each" if isinstance(value, dict) else "one")),
]


class Environment(Section):
    factor: Factor = 1.0
    stress: dict[Name, Number] = {}

    def factor_for(self, material: str | None) -> float | None:
        if isinstance(self.factor, dict):
            return self.factor.get(material or "default", self.factor.get("default"))
        return self.factor


class Acceleration(Section):
    stress: Name
    law: Literal["arrhenius"] = "arrhenius"
    coefficient: Number
    reference: Number

    def absolute(self, value: float) -> float:
        return value + KELVIN if self.stress == "temperature" else value

    def harshness(self, environment: Environment) -> float:
        """A stress that the environment does not give is at its reference."""
        return 1 / self.absolute(self.reference) - 1 / self.absolute(
            environment.stress.get(self.stress, self.reference)
        )

    def log_multiple(self, environment: Environment) -> float:
        """The log of what the stress multiplies the amplitude by."""
        return self.coefficient * self.harshness(environment)


def stress_factor(laws: list[Acceleration], environment: Environment, exponent: float) -> float:
    """A ratio of amplitudes becomes a clock speed only through the root of the exponent."""
    return math.exp(min(sum(law.log_multiple(environment) for law in laws) / exponent, 200))
