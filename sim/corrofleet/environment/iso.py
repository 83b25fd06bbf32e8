"""ISO 9223 and 9224: from climate to the corrosion of four standard metals."""

import math
from dataclasses import dataclass

from corrofleet.tables.headings import squeeze

CATEGORIES = ("C1", "C2", "C3", "C4", "C5", "CX")
RANGES = {"temperature": (-17.1, 28.7), "humidity": (34, 93), "so2": (0.7, 150.4), "chloride": (0.4, 760.5)}
_ALUMINIUM_DENSITY = 2.7  # g/m² for each µm


@dataclass(frozen=True)
class Climate:
    """Yearly means: °C, % humidity, and deposition in mg/(m² d)."""

    temperature: float
    humidity: float
    chloride: float
    so2: float

    def warnings(self) -> list[str]:
        return [
            f"{name} {getattr(self, name):g} is outside {low:g} to {high:g}, the range that ISO 9223 was fitted for."
            for name, (low, high) in RANGES.items()
            if not low <= getattr(self, name) <= high
        ]


@dataclass(frozen=True)
class Metal:
    sulphur: tuple[float, float, float]  # coefficient, power of SO₂, slope in humidity
    slopes: tuple[float, float]  # in temperature, up to 10 °C and above
    salt: tuple[
        float, float, float, float
    ]  # coefficient, power of chloride, slopes in humidity and temperature
    exponent: float
    limits: tuple[float, ...]  # of the categories, in µm a year
    uncertainty: float  # the factor either way

    def first_year_loss(self, climate: Climate) -> float:
        """In µm."""
        (a, b, c), (d, e, g, h), heat = self.sulphur, self.salt, climate.temperature
        warmth = self.slopes[int(heat > 10)] * (heat - 10)
        from_sulphur = a * climate.so2**b * math.exp(c * climate.humidity + warmth)
        return from_sulphur + d * climate.chloride**e * math.exp(g * climate.humidity + h * heat)

    def category(self, loss: float) -> str:
        return next(
            (name for name, limit in zip(CATEGORIES, self.limits, strict=True) if loss <= limit), "CX"
        )

    def typical_loss(self, category: str) -> float | None:
        """The middle of a category. None if it has no bounds."""
        low, high = (0, *self.limits)[CATEGORIES.index(category) :][:2]
        return None if high in (0, math.inf) else (low + high) / 2

    def factor(self, ratio: float, exponent: float | None = None) -> float:
        """Loss grows as time to the power n, so a ratio of losses is a clock speed of that ratio to the power 1/n."""
        return ratio ** (1 / (exponent or self.exponent))


METALS = {
    "steel": Metal(
        (1.77, 0.52, 0.020),
        (0.150, -0.054),
        (0.102, 0.62, 0.033, 0.040),
        0.523,
        (1.3, 25, 50, 80, 200, 700),
        1.5,
    ),
    "zinc": Metal(
        (0.0129, 0.44, 0.046),
        (0.038, -0.071),
        (0.0175, 0.57, 0.008, 0.085),
        0.813,
        (0.1, 0.7, 2.1, 4.2, 8.4, 25),
        1.5,
    ),
    "copper": Metal(
        (0.0053, 0.26, 0.059),
        (0.126, -0.080),
        (0.01025, 0.27, 0.036, 0.049),
        0.667,
        (0.1, 0.6, 1.3, 2.8, 5.6, 10),
        1.5,
    ),
    "aluminium": Metal(
        (0.0042, 0.73, 0.025),
        (0.009, -0.043),
        (0.0018, 0.60, 0.020, 0.094),
        0.728,
        tuple(grams / _ALUMINIUM_DENSITY for grams in (0, 0.6, 2, 5, 10, math.inf)),
        2.0,
    ),
}
_OTHER_NAMES = {
    "aluminum": "aluminium",
    "carbonsteel": "steel",
    "钢": "steel",
    "碳钢": "steel",
    "锌": "zinc",
    "铜": "copper",
    "铝": "aluminium",
}


def metal_named(material: str | None) -> str | None:
    name = squeeze(material or "")
    return name if name in METALS else _OTHER_NAMES.get(name)
