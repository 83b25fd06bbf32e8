"""Costs that allow for service after the horizon.

A policy can look cheap by leaving work until just after the horizon. So its long-run cost adds what the state in which
it leaves the fleet is worth: what going on from there costs, less what going on with new parts costs. Both are
simulated, under a weight that fades smoothly to nothing, so that no single day decides either.
"""

import math
from collections.abc import Iterator

from corrofleet.scenario.fleet import groups, installations
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.resolved import Fade, ResolvedScenario
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.timing import usual_hours
from corrofleet.units import YEAR

_LIVES = 4  # a fleet has all but forgotten that it was new after so many
_LEAST_HORIZONS, _USUAL_HORIZONS, _MOST_HORIZONS = 0.25, 2, 20
_FORESEEABLE = 40 * YEAR
_INSTANT = 1 / 60  # hours


def fade_hours(scenario: ResolvedScenario) -> float:
    """Long enough to see the longest life or cycle out several times, but not far beyond the future asked about."""
    lives = (each.life(each.average()).mean for each in installations(scenario, rotated=False))
    longest = max((hours for hours in (*lives, *_cycles(scenario)) if hours < math.inf), default=0.0)
    horizon = scenario.horizon
    most = min(max(_FORESEEABLE, _USUAL_HORIZONS * horizon), _MOST_HORIZONS * horizon)
    return min(max(_LIVES * longest, _LEAST_HORIZONS * horizon), most)


def _cycles(scenario: ResolvedScenario) -> Iterator[float]:
    """How often things come round. A fade much shorter than one of these would not smooth it."""
    for group in groups(scenario, rotated=False):
        if len(group.legs) > 1:
            yield sum(leg.hours for leg in group.legs)
        for policy in scenario.policies.values():
            for check in planned_checks(scenario, policy, group.type):
                yield usual_hours(check.rule.every, group.legs)
            for rule, _ in resolve(scenario, policy, group.type).values():
                yield usual_hours(rule.replace_after, group.legs)
                if isinstance(rule.inspect_every, float):
                    yield rule.inspect_every


def just_short(scenario: ResolvedScenario) -> ResolvedScenario:
    """Ended before any work that falls due at the very last instant."""
    return scenario.model_copy(update={"horizon": scenario.horizon - min(_INSTANT, scenario.horizon / 1e4)})


def long_run_cases(scenario: ResolvedScenario) -> list[tuple[int, ResolvedScenario]]:
    """The runs whose present values, taken with these signs, add up to the long-run cost of one horizon.

    For a fleet that retires, that is the plain cost. For one that starts new, a single run gives both sides.
    """
    if scenario.retires:
        return [(1, scenario.model_copy(update={"discount_rate": 0.0}))]
    hours, is_new = fade_hours(scenario), scenario.before is None
    cases = [(1, Fade(scenario.horizon, hours, is_new, False))]
    cases += [(-1, Fade(0.0, hours, False, True))] * (not is_new)
    return [
        (sign, scenario.model_copy(update={"horizon": fade.begins + hours, "fade": fade}))
        for sign, fade in cases
    ]
