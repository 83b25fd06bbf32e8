"""Trying other intervals for one component, while the rest keep theirs."""

from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import stdtrit

from corrofleet.engine.build.plan import Plan
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import with_rule
from corrofleet.studies.formula_costs import by_formula
from corrofleet.studies.run import compare
from corrofleet.studies.stretches import AS_GIVEN, MULTIPLES, Stretches, range_end, stretched

_EVENTS_ALONE, _FEWEST_ALONE = 2e9, 3  # a few minutes' work on components one at a time, and the least number


class Alone(NamedTuple):
    """What was found by stretching one component's intervals, and leaving the others'."""

    curve: pd.DataFrame
    whose: str
    saving: float
    finding: str  # empty if there is nothing to tell
    warnings: list[str]
    unseen: float  # how much down time the run may lack, as a share, for want of failures


def affordable(plan: Plan, names: list[str], options: dict[str, Any]) -> list[str]:
    """The components to try alone. Each takes nine runs of the whole fleet, so a large one gets only its costliest."""
    each = plan.events * len(MULTIPLES) * options["replications"]
    if (most := max(int(_EVENTS_ALONE / each), _FEWEST_ALONE)) >= len(names):
        return names
    rows = compare(plan.scenario, 2, options["seed"], workers=options["workers"]).estimates
    costs = rows[(rows.scope == "component") & (rows.metric == "cost_per_year")].set_index("name")["mean"]
    return [name for name in names if name in costs[names].nlargest(most)]


def try_alone(
    scenario: ResolvedScenario, rules: dict[str, Any], name: str, whose: str, options: dict[str, Any]
) -> Alone:
    multiples = {f"×{m:g}": m for m in MULTIPLES}
    policies = {label: with_rule(rules, name, partial(stretched, m)) for label, m in multiples.items()}
    tried = Stretches(scenario, policies, "component", name, options)
    curve = pd.DataFrame(_row(tried, label, name, m) for label, m in multiples.items()).sort_values(
        "multiple"
    )
    warnings = [
        warning.split(" Likewise for polic")[0]
        for warning in tried.result.warnings
        if warning.startswith(f"Policy {AS_GIVEN}:")
    ]
    uptime = tried.own.loc[AS_GIVEN, "availability"]
    unseen = max(uptime["mean"] - uptime.low - stdtrit(options["replications"] - 1, 0.975) * uptime.se, 0.0)
    return Alone(curve, whose, tried.saving.mean, _finding(name, tried, multiples, whose), warnings, unseen)


def _row(tried: Stretches, policy: str, name: str, multiple: float) -> dict[str, Any]:
    plan, uptime = tried.plans[policy], tried.own.loc[policy, "availability"]
    cost, availability = by_formula(plan, name)
    own = [index for index, each in enumerate(plan.installations) if each.component_name == name]
    return {
        "component": name,
        "multiple": multiple,
        "shortest_interval_hours": min(map(plan.shortest_wait, own)),
        "formula": cost,
        **tried.figures(policy),
        "formula_availability": availability,
        "availability": uptime["mean"],
        "availability_se": uptime.se,
    }


def _finding(name: str, tried: Stretches, multiples: dict[str, float], whose: str) -> str:
    if tried.best != AS_GIVEN:
        best = multiples[tried.best]
        return (
            f"For {name}, following {whose} interval costs {tried.saving_in_words(' more')} than {best:g} times "
            f"it{range_end(best)}.{tried.caveat()}"
        )
    if tried.apparent == AS_GIVEN:
        return ""
    return (
        f"For {name}, {multiples[tried.apparent]:g} times {whose} interval is cheaper within the horizon, but not "
        f"clearly so {tried.measure}."
    )
