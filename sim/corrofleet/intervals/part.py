"""One position in one steady environment, as the plans that act on readings see it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from corrofleet.intervals.age import Renewal
from corrofleet.models.durations import Time, mean_time
from corrofleet.models.lives import Array, Fatigue, Gamma, LifeModel, PowerLaw, Wiener, log_spread
from corrofleet.scenario.fleet import Installation

Table = dict[float, float]  # from a share of the limit, in rising order, to the hours until the next visit
_FOR_EVER = 1e15  # hours


class Path(NamedTuple):
    """How the level, as a share of the limit, grows with wear."""

    rate: float  # the median from part to part
    spread: float  # of that rate's logarithm
    noise: float  # the standard deviation of the level when its mean reaches the limit, at that rate
    jumps: bool


def path_of(model: LifeModel) -> Path:
    if isinstance(model, Fatigue):
        return Path(math.exp(-model.log_mean), model.log_sd, 0.0, False)
    if isinstance(model, Gamma):
        scale, spread = _median(model.scale / model.limit, model.scale_cv)
        return Path(model.shape * scale, spread, math.sqrt(scale), True)
    if isinstance(model, Wiener):
        rate, spread = _median(model.drift / model.limit, model.drift_cv)
        return Path(rate, spread, model.sigma / model.limit / math.sqrt(rate), False)
    assert isinstance(model, PowerLaw)
    return Path(*_median(model.coefficient / model.limit, model.coefficient_cv), 0.0, False)


def _median(mean: float, cv: float) -> tuple[float, float]:
    spread = float(log_spread(cv))
    return mean * math.exp(-(spread**2) / 2), spread


@dataclass(frozen=True)
class Part:
    """It is compared by value, so like components in like places share what is worked out."""

    model: LifeModel
    speed: float
    load: float
    coating: Time
    positions: int  # that share its visits
    evident: bool
    downtime: float  # an hour, while it is failed
    visit: Renewal  # these three: the cost with its down time, and this position's share of that time
    preventive: Renewal
    corrective: Renewal
    delay: float  # from the start of the visit that condemns a part until the next part starts to age
    overrun: float  # how much longer that takes after a failure

    @property
    def path(self) -> Path:
        return path_of(self.model)

    @property
    def life(self) -> float:
        """The hours that a bare part lasts at the median rate."""
        if not (self.load if isinstance(self.model, Fatigue) else self.speed):
            return math.inf
        with np.errstate(over="ignore"):
            hours = float(self.hours_to(np.array(1 / self.path.rate)))
        return hours if hours < _FOR_EVER else math.inf

    @property
    def blur(self) -> float:
        """Roughly the standard deviation of its life, as a share of that life."""
        return math.hypot(self.path.noise, self.path.spread) / self.model.power

    def coated_hours(self, shares: Array) -> Array:
        """Quantiles of the time for which its coating holds."""
        life = self.coating
        lives = np.full(len(shares), life) if isinstance(life, float | int) else life.quantile(shares)
        return lives / self.model.unit_hours / max(self.speed, 1e-100)

    def wear_after(self, hours: Array) -> Array:
        """Of a bare part that does not fail by fatigue."""
        return (self.speed * hours) ** self.model.power

    def hours_to(self, wear: Array, coated: Array | float = 0.0) -> Array:
        """When a part that is coated for so many hours has this wear."""
        if not isinstance(self.model, Fatigue):
            return coated + wear ** (1 / self.model.power) / self.speed
        hours, growth = wear / self.load, -self.model.beta * self.speed
        bare = np.maximum(hours - coated, 0)
        return hours - bare + np.log1p(growth * bare) / growth if growth > 0 else hours


def part_of(installation: Installation, speed: float, load: float) -> Part:
    component, asset = installation.component, installation.asset
    jobs = (component.inspection, component.preventive, component.corrective)
    reading, planned, forced = (mean_time(job.duration) for job in jobs)
    is_needed, evident = asset.needed.get(installation.component_name) != 0, component.failure == "evident"
    down = (
        reading * component.inspection.stops / installation.positions,
        planned * component.preventive.stops,
        forced * (component.corrective.stops or is_needed),
    )
    visit, preventive, corrective = (
        Renewal(job.cost + hours * asset.downtime_cost, hours) for job, hours in zip(jobs, down, strict=True)
    )
    return Part(
        component.model,
        float(f"{speed:.11g}"),  # the cohorts of one schedule differ by rounding
        float(f"{load:.11g}"),
        component.coating.life if component.coating else 0.0,
        installation.positions,
        evident,
        asset.downtime_cost * is_needed,
        visit,
        preventive,
        corrective,
        reading + planned,
        forced - planned - reading * evident,
    )
