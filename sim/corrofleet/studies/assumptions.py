"""Which of the interval formulas' assumptions a scenario breaks, and where there is no formula at all."""

import math

from corrofleet.engine.build.plan import Plan
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.timing import counts_usage

_PLAIN_KEYS = {"inspect_every", "assume_factor", "interval_multiple", "replace_at"}


def broken_assumptions(plan: Plan) -> list[str]:
    found: dict[str, dict[str, None]] = {}
    for installation, rule, known in zip(plan.installations, plan.rules, plan.conditions, strict=True):
        for words, broken in _tests(installation, rule, plan.horizon, len(known) > 0).items():
            if broken:
                found.setdefault(words, {})[installation.component_name] = None
    if names := dict.fromkeys(check.name for checks in plan.checks.values() for check in checks):
        found["checks: the formula leaves out their cost and their readings"] = names
    return [f"{words} ({', '.join(names)})" for words, names in found.items()]


def without_formula(plan: Plan) -> dict[str, str]:
    """The components that no formula describes, each with the reason."""
    reasons = (_no_formula(plan, index) for index in range(len(plan.installations)))
    return {each.component_name: why for each, why in zip(plan.installations, reasons, strict=True) if why}


def _no_formula(plan: Plan, index: int) -> str:
    """With no interval, the formulas leave a hidden failure unfound for ever, and run an evident one to failure."""
    installation, hours = plan.installations[index], plan.intervals[index]
    name, hidden = installation.component_name, installation.component.failure == "hidden"
    unvisited = [stay for stay, own in zip(installation.stays, hours, strict=True) if own == math.inf]
    checks = plan.checks[installation.asset_name]
    means = {
        "replace_after": plan.rules[index].replace_after,
        "checks": any(name in check.inspects + check.replaces for check in checks),
    }
    used = " and ".join(words for words, given in means.items() if given)
    if used and min(hours) == math.inf:
        return f"is maintained only by {used}"
    if hidden and any(not installation.life(stay).endless for stay in unvisited):
        return "has no inspection interval" + " in some environments" * (min(hours) < math.inf)
    return ""


def _tests(installation: Installation, rule: Rule, horizon: float, used: bool) -> dict[str, object]:
    component, asset = installation.component, installation.asset
    jobs, inspection = component.jobs.values(), component.inspection
    forgets = component.model.type == "exponential" and not component.coating
    others = any(getattr(rule, key) for key in Rule.model_fields.keys() - _PLAIN_KEYS)
    return {
        "durations: jobs take time, and the asset is down meanwhile": rule.number("replace_at") >= 1
        and any(mean_time(job.duration) for job in jobs),
        "places: work may wait for a place": any(job.where for job in jobs),
        "usage: it stops while the asset is down": not asset.usage_when_down
        and (component.usage or counts_usage(rule.inspect_every))
        and any(mean_time(job.duration) for job in jobs),
        "crews: jobs may wait for a crew": any(job.crew for job in jobs),
        "spares: jobs may wait for a spare": component.spares,
        "missed detections: an inspection can overlook a failure": inspection.detection != 1,
        "wrong readings: there are errors or false calls": inspection.error or inspection.false_call,
        "changing environment: parts age at more than one pace": installation.changes_monthly
        or len({(s.speed, s.load) for s in installation.stays}) > 1,
        "uncertain inputs: the formula takes them as known": installation.uncertain,
        "own limits: the formula uses the component's limit for every position": installation.has_own_limits,
        "used parts: the fleet does not start new": used,
        "shared down time: an asset with several parts is down only once": sum(asset.positions.values()) > 1,
        "redundancy: one failure need not stop the asset": installation.component_name in asset.needed,
        "set-up costs: an outage has a cost of its own": asset.setup_cost,
        "short horizon: it holds under 20 lives, so the start matters": not forgets
        and horizon < 20 * installation.life(installation.average()).mean,
        "other rules: the policy does more than inspect and replace": others or rule.risk,
    }
