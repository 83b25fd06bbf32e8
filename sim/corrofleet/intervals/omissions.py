"""What a scenario has that the plans for acting on readings leave out."""

from collections.abc import Sequence

from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.programme import PlannedCheck


def left_out(installation: Installation) -> list[str]:
    component, asset, name = installation.component, installation.asset, installation.component_name
    jobs, inspection = (
        (component.inspection, component.preventive, component.corrective),
        component.inspection,
    )
    takes_time = any(mean_time(job.duration) for job in jobs)
    found = {
        "down time shared with other positions": installation.positions > 1 and asset.downtime_cost,
        "visits shared with other components": len(asset.components) > 1 and takes_time,
        "set-up costs": asset.setup_cost,
        "redundancy": 0 < asset.needed.get(name, 0) < installation.positions,
        "reading errors": inspection.error,
        "missed damage": inspection.detection != 1,
        "false calls": inspection.false_call,
        "waits for a crew": any(job.crew for job in jobs),
        "waits for a spare": component.spares,
        "waits for a place": any(job.where for job in jobs),
        "changes of pace": installation.changes_monthly
        or len({(s.speed, s.load) for s in installation.stays}) > 1,
        "uncertain inputs": installation.uncertain,
        "the positions' own limits": installation.has_own_limits,
    }
    return [words for words, holds in found.items() if holds]


def other_work(installation: Installation, rule: Rule, checks: Sequence[PlannedCheck]) -> list[str]:
    """What else a policy does to the part, beside visits and replacements by reading."""
    name = installation.component_name
    found = {
        "repairs": rule.repair_at,
        "replacements by age": rule.replace_after,
        "opportunistic work": rule.opportunistic_at or rule.opportunistic_after,
        "replacements at checks": any(name in check.replaces for check in checks),
        "readings at checks": rule.inspect_every and any(name in check.inspects for check in checks),
    }
    return [words for words, holds in found.items() if holds]
