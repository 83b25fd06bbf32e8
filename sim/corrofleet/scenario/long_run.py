"""Costs that allow for service after the horizon.

A policy can look cheap by leaving work until just after the horizon. So its long-run cost adds what the state in which
it leaves the fleet is worth: what going on from there costs, less what going on with new parts costs. Both are
simulated, under a weight that fades smoothly to nothing, so that no single day decides either.
"""

import math

from corrofleet.scenario.fleet import installations
from corrofleet.scenario.resolved import Fade, ResolvedScenario
from corrofleet.units import YEAR

_LIVES = 4  # a fleet has all but forgotten that it was new after so many
_LEAST_HORIZONS, _USUAL_HORIZONS, _MOST_HORIZONS = 0.25, 2, 20
_FORESEEABLE = 40 * YEAR


def fade_hours(scenario: ResolvedScenario) -> float:
    """Long enough to see the longest life out several times, but not into a future far beyond the one asked about."""
    lives = (each.life(each.average()).mean for each in installations(scenario, rotated=False))
    longest, horizon = max((life for life in lives if life < math.inf), default=0.0), scenario.horizon
    most = min(max(_FORESEEABLE, _USUAL_HORIZONS * horizon), _MOST_HORIZONS * horizon)
    return min(max(_LIVES * longest, _LEAST_HORIZONS * horizon), most)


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
