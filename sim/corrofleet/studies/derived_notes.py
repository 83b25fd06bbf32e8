"""Notes on the intervals, tables and thresholds that a policy leaves to a formula."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from corrofleet.engine.build.plan import Plan
from corrofleet.intervals.condition import TooFine
from corrofleet.intervals.costing import outcomes
from corrofleet.intervals.omissions import left_out, other_work
from corrofleet.intervals.plans import fixed_plan
from corrofleet.intervals.schedule import best_plan, planned_part
from corrofleet.scenario.policy import ADAPTIVE, ByReading
from corrofleet.statistics.wording import listed

_CLEARLY = 0.2  # the saving by formula beyond which what it leaves out is unlikely to undo it
_MOST_NAMED = 4


def derived_notes(plan: Plan) -> list[str]:
    """One installation stands for all the cohorts of its schedule."""
    kinds = {frozenset(each.circumstances()): index for index, each in enumerate(plan.installations)}
    indices = list(kinds.values())
    found = [*_run_to_failure(plan, indices), *_omissions(plan, indices)]
    found += [note for index in indices for note in _surprises(plan, index)]
    found += _worn_already(plan)
    return list(dict.fromkeys(found))


def _run_to_failure(plan: Plan, indices: list[int]) -> Iterator[str]:
    savings = [(plan.installations[index].component_name, _saving(plan, index)) for index in indices]
    if clear := [(name, share) for name, share in savings if share > _CLEARLY and not plan.custom]:
        names, shares = zip(*clear, strict=True)
        span = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (min(shares), max(shares))))
        yield (
            f"Policy {plan.policy} uses the published formula for {listed(list(dict.fromkeys(names)), _MOST_NAMED)}, "
            "which finds the cheapest way to discover failures but never prevents one; by formula, replacing parts "
            f"on their readings would cost {span} less, so try `inspect_every: cost-optimal` with "
            "`replace_at: cost-optimal`."
        )


def _saving(plan: Plan, index: int) -> float:
    """The share of its cost that a part run to failure would save under the best fixed plan."""
    installation, rule = plan.installations[index], plan.asked[index]
    component, checks = installation.component, plan.checks[installation.asset_name]
    by_formula = isinstance(rule.inspect_every, str) and not (rule.optimal_for_readings or rule.replace_at)
    prevents = set(other_work(installation, rule, checks)) - {"readings at checks"}
    if not (by_formula and component.model.has_level and component.preventive.cost) or prevents:
        return 0.0
    visits = sum(
        stay.hours / hours for stay, hours in zip(installation.stays, plan.intervals[index], strict=True)
    )
    part = planned_part(installation, rule)
    if visits and "redundancy" not in left_out(installation) and (best := fixed_plan(part, None)):
        with suppress(TooFine):
            now = outcomes(part, installation.cycle / visits, np.ones(1)).cost_per_hour[0]
            return float(1 - best.cost_per_hour / now) if best.share < 1 and best.hours < math.inf else 0.0
    return 0.0


def _omissions(plan: Plan, indices: list[int]) -> Iterator[str]:
    names: dict[str, None] = {}
    missing: dict[str, None] = {}
    for index in indices:
        installation, rule = plan.installations[index], plan.asked[index]
        if installation.component.model.has_level and (rule.optimal_for_readings or rule.chooses_threshold):
            own = left_out(installation) + other_work(
                installation, plan.rules[index], plan.checks[installation.asset_name]
            )
            own += ["the wear that today's parts have already"] * (plan.scenario.before is not None)
            names |= dict.fromkeys([installation.component_name] * bool(own))
            missing |= dict.fromkeys(own)
    if names:
        yield (
            f"Policy {plan.policy}: what is derived for {listed(list(names), _MOST_NAMED)} is the best for one "
            f"position, and leaves out {listed(list(missing), len(missing))}. The simulation counts "
            "all that, so `corrofleet optimize` may do better."
        )


def _worn_already(plan: Plan) -> Iterator[str]:
    """What is derived suits parts that it has looked after from new."""
    worn: Counter[str] = Counter()
    for each, asked, rule, parts in zip(
        plan.installations, plan.asked, plan.rules, plan.conditions, strict=True
    ):
        if len(parts) and (asked.optimal_for_readings or asked.chooses_threshold):
            worn[each.component_name] += int((parts.reading >= rule.number("replace_at") * parts.limit).sum())
    for name, count in (+worn).items():
        yield (
            f"Policy {plan.policy}: what is derived for {name} supposes new parts, but {count:,} of today's already "
            "read past its threshold, and may fail before its first visit. Record them as replaced to see the plan "
            "from there, or use `corrofleet optimize`, which starts from the records."
        )


def _surprises(plan: Plan, index: int) -> Iterator[str]:
    installation, asked, rule = plan.installations[index], plan.asked[index], plan.rules[index]
    name, opening, share = installation.component_name, f"Policy {plan.policy}:", rule.number("replace_at")
    if not installation.component.model.has_level:
        if asked.inspect_every == ADAPTIVE:
            yield f"{opening} {name} has no level to adapt to, so it gets the cost-optimal fixed interval."
        return
    if asked.inspect_every and not rule.inspect_every:
        yield f"{opening} checks read {name} often enough, so it gets no visits of its own."
    if (
        rule.inspect_every
        and asked.optimal_for_readings
        and not all(best_plan(installation, asked, stay) for stay in installation.stays)
    ):
        yield (
            f"{opening} the best visits for the readings of {name} are out of the integral's reach, so it gets "
            "the interval for running to failure, which may be far from the best; try `corrofleet optimize`."
        )
    if rule.inspect_every == ADAPTIVE and not plan.waits[index] and min(plan.intervals[index]) < math.inf:
        yield f"{opening} no table of waits was found for {name} that costs clearly less than a fixed interval."
    if asked.chooses_threshold and share >= 1 and min(plan.intervals[index]) < math.inf:
        why = "none is within the integral's reach" if share == math.inf else "none would pay"
        yield f"{opening} {name} gets no threshold below its limit, since {why}."
    for key in ("repair_at", "opportunistic_at"):
        if asked.chooses_threshold and share <= rule.number(key) < math.inf:
            yield f"{opening} {name} is best replaced at {share:.0%}, so it never reaches {key}."
    if isinstance(asked.inspect_every, ByReading) and max(asked.inspect_every.by_reading) >= share:
        yield f"{opening} {name} is replaced at {share:g} of its limit, so rows of by_reading from there on go unused."
