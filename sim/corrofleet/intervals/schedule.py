"""The intervals, tables and thresholds that a policy uses for each component in each phase.

A derived threshold is one for the whole schedule, at its average pace. Each phase then gets its best waits for it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from corrofleet.intervals import plans, renewal
from corrofleet.intervals.part import Part, Table, part_of
from corrofleet.intervals.renewal import Costs
from corrofleet.models.life import Life
from corrofleet.scenario.fleet import Installation, Stay
from corrofleet.scenario.policy import ADAPTIVE, OPTIMAL, AvailabilityTarget, ByReading, RiskTarget, Rule
from corrofleet.scenario.programme import PlannedCheck
from corrofleet.scenario.timing import usual_hours

Waits = dict[float, list[float]]  # from a share of the limit to the hours until the next visit in each stay


def costs_of(installation: Installation) -> Costs:
    return Costs(
        installation.component.inspection.cost,
        installation.component.corrective.cost,
        installation.asset.downtime_cost,
    )


def _slowed(installation: Installation, rule: Rule, stay: Stay) -> float:
    washing = installation.component.washing
    return washing.mean_factor(installation.hours_in(stay, rule.wash_every)) if washing else 1.0


def planned_life(installation: Installation, rule: Rule, stay: Stay) -> Life:
    """The life that the policy plans for, with washing taken at its average effect."""
    return installation.life(stay, rule.assume_factor, _slowed(installation, rule, stay))


def planned_part(installation: Installation, rule: Rule, stay: Stay | None = None) -> Part:
    """As `planned_life`. Given none of the installation's own stays, it is for the whole schedule."""
    stays = [own for own in installation.stays if own is stay] or installation.stays
    paces = [
        (_slowed(installation, rule, own) * (rule.assume_factor or own.factor) * own.base_speed, own.load)
        for own in stays
    ]
    return part_of(installation, *np.average(paces, axis=0, weights=[own.hours for own in stays]))


def interval_in(installation: Installation, rule: Rule, stay: Stay) -> float:
    """Hours between visits; infinite for none. Under a table or the risk rule, the wait for a new part's first."""
    return table_in(installation, rule, stay)[0]


def table_in(installation: Installation, rule: Rule, stay: Stay) -> Table:
    """The waits by reading. Any rule but a table has one row."""
    if isinstance(rule.inspect_every, ByReading):
        table = rule.inspect_every.by_reading
    elif rule.risk:
        table = {0.0: _first_by_risk(installation, rule, rule.risk, stay)}
    elif plan := best_plan(installation, rule, stay):
        table = plan.table
    elif rule.derived and isinstance(how := rule.inspect_every, str | AvailabilityTarget):
        table = {0.0: _derive(planned_life(installation, rule, stay), costs_of(installation), how)}
    else:
        table = {0.0: installation.hours_in(stay, rule.inspect_every)}
    return {share: hours * (rule.interval_multiple or 1.0) for share, hours in table.items()}


def _first_by_risk(installation: Installation, rule: Rule, target: RiskTarget, stay: Stay) -> float:
    bare = replace(installation, component=installation.component.model_copy(update={"coating": None}))
    # With no level to read, the rule never learns whether a coating holds, and takes no credit for one.
    life = planned_life(installation if installation.component.model.has_level else bare, rule, stay)
    return math.inf if life.endless else max(float(life.time_at(np.array(1 - target.risk))), target.shortest)


def merged(visits: Sequence[Table | float]) -> Waits:
    """The tables of all the stays as one. It is empty if there are none."""
    tables = [own if isinstance(own, dict) else {0.0: own} for own in visits]
    return {
        share: [table[max(row for row in table if row <= share)] for table in tables]
        for share in sorted({share for own in visits if isinstance(own, dict) for share in own})
    }


def best_plan(installation: Installation, rule: Rule, stay: Stay | None = None) -> plans.AdaptivePlan | None:
    """The waits that are cheapest for the rule's own action, if it asks for them and they are within reach."""
    if not (rule.optimal_for_readings and installation.component.model.has_level):
        return None
    part, share = planned_part(installation, rule, stay), rule.number("replace_at")
    if share < math.inf:
        return _plan(part, rule, share)
    joint = _plan(whole := planned_part(installation, rule), rule, None)
    return joint if joint is None or part == whole else _plan(part, rule, joint.share)


def _plan(part: Part, rule: Rule, share: float | None) -> plans.AdaptivePlan | None:
    if rule.inspect_every == ADAPTIVE:
        return plans.adaptive_plan(part, share)
    fixed = plans.fixed_plan(part, share)
    return plans.AdaptivePlan({0.0: fixed.hours}, fixed.share, fixed.cost_per_hour) if fixed else None


def derived_threshold(installation: Installation, rule: Rule, checks: Sequence[PlannedCheck]) -> float | None:
    """For a rule that leaves its threshold to be chosen. There is none if the integral is out of reach."""
    if rule.optimal_for_readings:
        plan = best_plan(installation, rule)
        return plan.share if plan else None
    part = planned_part(installation, rule)
    if isinstance(rule.inspect_every, ByReading):
        best = plans.best_share(part, tuple(table_in(installation, rule, installation.stays[0]).items()))
    else:
        best = plans.best_share(part, _read_every(installation, rule, checks))
    return best.share if best else None


def settled(installation: Installation, rule: Rule, checks: Sequence[PlannedCheck]) -> Rule:
    """The rule with a number for a derived threshold, and without derived visits if checks do their work."""
    if not (rule.chooses_threshold and installation.component.model.has_level):
        return rule
    if _checks_suffice(installation, rule, _checked_every(installation, checks)):
        rule = rule.model_copy(update={"inspect_every": None, "interval_multiple": None})
    return rule.model_copy(update={"replace_at": derived_threshold(installation, rule, checks)})


def _checks_suffice(installation: Installation, rule: Rule, hours: float) -> bool:
    """A threshold that suits rare visits would waste life if checks read the part more often."""
    if hours == math.inf or (plan := best_plan(installation, rule)) is None:
        return False
    part = planned_part(installation, rule)
    if (alone := plans.best_share(part, hours)) is None:
        return False
    is_cheaper = len(plan.table) == 1 and alone.cost_per_hour <= plan.cost_per_hour + part.visit.cost / hours
    return is_cheaper or min(plan.table.values()) >= hours


def _checked_every(installation: Installation, checks: Sequence[PlannedCheck]) -> float:
    """The usual hours between the readings of the most frequent check. A sample comes to each member in turn."""
    legs, count = installation.group.legs, installation.asset.count
    readers = [check.rule for check in checks if installation.component_name in check.inspects]
    hours = (usual_hours(own.every, legs) * max(count / (own.sample or count), 1) for own in readers)
    return float(f"{min(hours, default=math.inf):.11g}")


def _read_every(installation: Installation, rule: Rule, checks: Sequence[PlannedCheck]) -> float:
    """The shortest usual interval at which it is read. A single reading counts only if there is no other."""
    visits = sum(stay.hours / max(interval_in(installation, rule, stay), 1e-9) for stay in installation.stays)
    own = float(f"{installation.cycle / visits:.11g}") if visits else math.inf
    if (hours := min(own, _checked_every(installation, checks))) < math.inf:
        return hours
    firsts = [check.rule.first for check in checks if installation.component_name in check.inspects]
    return min(usual_hours(first, installation.group.legs) for first in (rule.first_inspection, *firsts))


@lru_cache(maxsize=1024)
def _derive(life: Life, costs: Costs, how: str | AvailabilityTarget) -> float:
    if isinstance(how, AvailabilityTarget):
        return renewal.for_availability(life, how.availability)
    return (renewal.cost_optimal if how in (OPTIMAL, ADAPTIVE) else renewal.first_order)(life, costs)
