"""What a cost counts for, by when it falls: discounted, or weighted for the long run."""

import math

from corrofleet.engine._numba.jit import inlined, rule
from corrofleet.engine.state import Settings


@inlined
def worth(settings: Settings, now: float) -> float:
    if settings.fade:
        return _weight(settings, now)
    return math.exp(-settings.discount * now) if settings.discount else 1.0


@inlined
def present_hours(settings: Settings, start: float, end: float) -> float:
    """The hours between two times, each counted at its worth."""
    if settings.fade:
        return _weighted_hours(settings, end) - _weighted_hours(settings, start)
    force = settings.discount
    return -math.exp(-force * start) * math.expm1(-force * (end - start)) / force if force else end - start


@rule
def _weight(settings: Settings, now: float) -> float:
    risen = _step(now / settings.fade) if settings.fades_in else 1.0
    return risen - _step((now - settings.fades_from) / settings.fade)


@rule
def _weighted_hours(settings: Settings, until: float) -> float:
    risen = settings.fade * _area_under_step(until / settings.fade) if settings.fades_in else until
    return risen - settings.fade * _area_under_step((until - settings.fades_from) / settings.fade)


@inlined
def _step(place: float) -> float:
    """From 0 to 1 with no corner, so that regular work adds up to the same however it falls against the step."""
    share = min(max(place, 0.0), 1.0)
    return share * share * (3 - 2 * share)


@inlined
def _area_under_step(place: float) -> float:
    share = min(max(place, 0.0), 1.0)
    return share * share * share * (1 - share / 2) + max(place - 1, 0.0)
