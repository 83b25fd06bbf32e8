"""What an inspector makes of one part."""

import math
from statistics import NormalDist

from naive.books import count, scopes

URGENCY = [None, "repair", "preventive", "corrective"]
REPLACEMENTS = URGENCY[2:]


def chance_seen(detection, level):
    if not isinstance(detection, dict):
        return detection
    if level <= 0:
        return 0
    spread = math.log(detection["a90"] / detection["a50"]) / NormalDist().inv_cdf(0.9)
    return NormalDist(math.log(detection["a50"]), spread).cdf(math.log(level))


def inspect(fleet, group):
    """Read the positions, and say what each reading calls for. One known to have failed is not read again."""
    parts = [part for part in group.parts if not part.in_work() and not part.found]
    calls = [read(fleet, part) for part in parts]
    for part, kind in zip(parts, calls, strict=True):
        part.finding = max(part.finding, kind, key=URGENCY.index)
    count(fleet, scopes(group), "inspections", len(parts))
    return calls


def read(fleet, part):
    """The kind of job that the reading calls for, if any."""
    group, rng = part.group, fleet.rng
    method, limit = group.spec.get("inspection", {}), part.life.limit
    level = limit if part.failed else part.life.level()
    seen = rng.random() < chance_seen(method.get("detection", 1), level)
    if part.failed:
        part.found = seen
        count(fleet, scopes(group), "missed_failures", not seen)
        return "corrective" if seen else None
    if rng.random() < method.get("false_call", 0):
        count(fleet, scopes(group), "false_calls")
        return "preventive"
    if not seen or level is None:
        return None
    part.last_read = rng.normal(level, method.get("error", 0)) / limit
    if part.last_read >= group.rules.get("replace_at", 1):
        return "preventive"
    if "repair" in group.spec and part.last_read >= group.rules.get("repair_at", math.inf):
        return "preventive" if past_allowance(part, part.last_read * limit) else "repair"
    return None


def past_allowance(part, level):
    return level * part.group.spec["repair"]["removes"] > part.allowance + 1e-9
