"""The settings of a policy that a search may vary, where they start, and how a planner would round them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from corrofleet.intervals import age, renewal
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.predict import best_on_condition, renewal_of
from corrofleet.intervals.schedule import costs_of, interval_in
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.timing import Amount, Dates
from corrofleet.units import DAY, HOURS, YEAR, write_duration

_ROUND = {
    "h": (1, 2, 3, 4, 6, 8, 12, 16, 36),
    "d": (1, 2, 3, 4, 5, 7, 10, 14, 21, 45),
    "mo": (1, 2, 3, 4, 5, 6, 8, 9, 18, 30),
    "y": (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20),
}
_ROUND_HOURS = sorted(count * HOURS[unit] for unit, counts in _ROUND.items() for count in counts)
_SHARES = ("replace_at", "repair_at", "opportunistic_at")
_FIRST_SHARE = 0.7
_SHARE_SCALE = 5  # makes a step in a share matter about as much as the same step in a log
REACH = 8  # a search goes this many times below the lowest start, and above the highest
_SHARE_BOUNDS = (0.02, 0.999)
_MOST_RISK = 0.9
_PAST_HORIZON = 1.001  # lets a search try a time at which the work is never done


@dataclass(frozen=True)
class Variable:
    """`starts` are values worth trying first, the policy's own among them. A value of None turns the rule off."""

    component: str
    key: str
    starts: tuple[float, ...]
    low: float
    high: float

    def to_axis(self, value: float) -> float:
        return value * _SHARE_SCALE if self.key in _SHARES else math.log(value)

    def from_axis(self, place: float) -> float:
        return float(place / _SHARE_SCALE if self.key in _SHARES else math.exp(place))

    @property
    def is_time(self) -> bool:
        return self.key not in (*_SHARES, "interval_multiple", "risk")

    def write(self, rule: dict[str, Any], value: float | None) -> None:
        if value is None:
            rule.pop("inspect_every" if self.key in ("interval_multiple", "risk") else self.key, None)
        elif self.key == "risk":
            rule["inspect_every"] = rule["inspect_every"] | {"risk": value}
        else:
            rule[self.key] = write_duration(value) if self.is_time else value

    def roundings(self, value: float) -> list[list[float]]:
        """Groups of nearby values, from the roundest to the most exact."""
        if self.key in _SHARES:
            return [
                [near for near in _either_side(value, step) if 0 < near < 1]
                for step in (0.1, 0.05, 0.01, 0.001)
            ]
        unit = 1.0 if not self.is_time or value < 30 * DAY else DAY if value < 3 * YEAR else YEAR
        size = math.floor(math.log10(value / unit))
        groups = [
            [near * unit for near in _either_side(value / unit, 10.0 ** (size - digits))]
            for digits in (0, 1, 2)
        ]
        if not self.is_time:
            return groups
        below, above = [h for h in _ROUND_HOURS if h <= value], [h for h in _ROUND_HOURS if h > value]
        month = HOURS["mo"] if value < 4 * YEAR else YEAR
        whole = [month * count for count in _either_side(value / month, 1) if count >= 3]
        return [below[-1:] + above[:1], whole, *groups[1:]]


def _either_side(value: float, step: float) -> list[float]:
    return [
        float(f"{n * step:.10g}") for n in dict.fromkeys((math.floor(value / step), math.ceil(value / step)))
    ]


def _around(name: str, key: str, starts: list[float], most: float) -> Variable:
    usable = tuple(dict.fromkeys(min(value, most) for value in starts if 0 < value < math.inf))
    return Variable(name, key, usable, min(usable) / REACH, min(max(usable) * REACH, most))


def variables_for(
    installations: list[Installation], rule: Rule, horizon: float, add_rules: bool, checked: bool
) -> Iterator[Variable]:
    """For one component, on all its assets. Rules that the policy lacks are added where they could pay.

    A component that is `checked` gets no visits of its own. Ages and washes by usage or by place are left alone.
    """
    installation = max(installations, key=lambda installation: installation.members * installation.positions)
    name, component, stay = installation.component_name, installation.component, installation.average()
    life, most = installation.life(stay), _PAST_HORIZON * horizon
    if life.endless:
        return
    priced = add_rules and (component.preventive.cost > 0 or mean_time(component.preventive.duration) > 0)
    can_look = rule.inspect_every or checked or (add_rules and component.inspection.cost > 0)
    on_condition = bool(rule.replace_at or (priced and component.model.has_level and can_look))
    if rule.risk:
        yield _around(name, "risk", [rule.risk.risk], _MOST_RISK)
    elif isinstance(rule.inspect_every, Amount | list | dict):
        yield _around(name, "interval_multiple", [rule.interval_multiple or 1.0], math.inf)
    elif isinstance(rule.inspect_every, Dates) or (checked and not rule.inspect_every):
        pass
    elif rule.inspect_every or on_condition or (can_look and component.failure == "hidden"):
        own = interval_in(installation, rule, stay)
        starts = [own, *_analytic_intervals(installation, rule, on_condition)]
        paces = {(stay.speed, stay.load) for installation in installations for stay in installation.stays}
        if rule.derived and len(paces) > 1 and own < math.inf:  # keep an interval for each environment
            unit = own / (rule.interval_multiple or 1)
            yield _around(name, "interval_multiple", [start / unit for start in starts], most / unit)
        else:
            yield _around(name, "inspect_every", starts, most)
    for key in _SHARES:
        if getattr(rule, key) or (key == "replace_at" and on_condition):
            yield Variable(
                name, key, (min(getattr(rule, key) or _FIRST_SHARE, _SHARE_BOUNDS[1]),), *_SHARE_BOUNDS
            )
    best_age = age.optimal_age(
        life, renewal_of(installation, component.preventive), renewal_of(installation, component.corrective)
    )
    could_pay = priced and not on_condition and component.model.type != "exponential"
    if isinstance(rule.replace_after, float) or (could_pay and not rule.replace_after):
        yield _around(name, "replace_after", [rule.number("replace_after"), best_age, life.mean], most)
    for key in ("opportunistic_after", "wash_every"):
        if isinstance(getattr(rule, key), float):
            yield _around(name, key, [rule.number(key)], most)


def _analytic_intervals(installation: Installation, rule: Rule, on_condition: bool) -> list[float]:
    stay = installation.average()
    life = installation.life(stay)
    try:
        if on_condition:
            best = best_on_condition(installation, stay, min(rule.number("replace_at"), _FIRST_SHARE))
        else:
            best = renewal.cost_optimal(life, costs_of(installation))
    except TooFine:
        best = math.inf
    return [best if 0 < best < math.inf else life.mean / 5]
