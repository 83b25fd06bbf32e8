"""Where a gamma path leaps over its limit, found only as closely as has yet been needed.

The path strides until it is over, and the last stride is then halved with beta bridges. Meanwhile the part's
`failure_wear` and `last_level` are the furthest point that is known to lie below the limit. Most parts are replaced
before they get there. Each step has its own key, so the failure comes at the same wear however the steps are spaced.
"""

import math

from corrofleet.engine._numba.jit import rule
from corrofleet.engine.records import Key
from corrofleet.engine.rules import streams
from corrofleet.engine.rules.streams import branch
from corrofleet.engine.state import Part

_HALVINGS = 34  # which places a failure to within 1e-10 of a stride
_STEPS_AT_A_TIME = 6


@rule
def begin(part: Part, shape: float, key: Key, alert: float) -> None:
    """Step on until a point lies ahead at the alert level or above. The point before it becomes the alert point."""
    part.failure_wear, part.last_level = part.wear, part.level
    leap = part.leap
    leap.key, leap.above, leap.halvings_left = key, math.inf, _HALVINGS
    leap.width = ((part.limit - part.level) / part.amplitude + 1) / shape
    while leap.halvings_left > 0 and (part.last_level < alert or part.failure_wear == part.wear):
        part.alert_wear, part.alert_level = part.failure_wear, part.last_level
        _step(part, shape)


@rule
def go_on(part: Part, shape: float) -> None:
    """The part has reached the furthest point known, through which its later readings must now pass."""
    part.wear, part.level = part.failure_wear, part.last_level
    for _ in range(_STEPS_AT_A_TIME):
        if part.leap.halvings_left > 0:
            _step(part, shape)


@rule
def finish(part: Part, shape: float) -> None:
    while part.leap.halvings_left > 0:
        _step(part, shape)


@rule
def _step(part: Part, shape: float) -> None:
    leap = part.leap
    leap.key = branch(leap.key, 0)
    if leap.above == math.inf:
        rise, log_share = streams.gamma(branch(leap.key, 1), shape * leap.width)
        level = part.last_level + part.amplitude * rise * math.exp(log_share)
    else:
        leap.width, leap.halvings_left = leap.width / 2, leap.halvings_left - 1
        share = streams.beta(branch(leap.key, 1), shape * leap.width, shape * leap.width)
        level = part.last_level + (leap.above - part.last_level) * share
    if level < part.limit:
        part.failure_wear, part.last_level = part.failure_wear + leap.width, level
    else:
        leap.above = level
