"""Formulas against simulation: the built-in suite, or a planner's own fleet."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd
from scipy.special import stdtrit

from corrofleet.answer import Answer
from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError
from corrofleet.execution.progress import Progress
from corrofleet.intervals import renewal
from corrofleet.intervals.schedule import costs_of
from corrofleet.jsonable import records
from corrofleet.scenario.fleet import installations
from corrofleet.scenario.policy import Policy
from corrofleet.scenario.programme import planned_checks, without_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import with_rule, written
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.wording import listed, money
from corrofleet.studies.assumptions import broken_assumptions, without_formula
from corrofleet.studies.formula_checks import formula_checks
from corrofleet.studies.formula_costs import fleet_by_formula, horizon_bias
from corrofleet.studies.loading import ScenarioSource, resolved
from corrofleet.studies.lone_visits import Alone, affordable, try_alone
from corrofleet.studies.run import compare, require_policy, whole
from corrofleet.studies.shared_visits import Together, sharing, stretchable, try_together
from corrofleet.units import show_number

FALSE_ALARMS = 0.001  # the chance that a correct program fails any of the checks


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Answer):
    """The outcome of `validate`.

    Attributes
    ----------
    verdict : str
        The conclusion in plain words.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario or None
        The scenario that was studied, or None for the built-in checks.
    replications : int
        How many histories were simulated for each check.
    seed : int
        The seed of the random numbers.
    checks : pandas.DataFrame
        A row for each check: its `name`, the `formula` and `simulated` figures, the latter's `se`, the
        `tolerance`, and whether it `agrees`. Where there is no formula, `formula`, `tolerance` and `agrees`
        are missing.
    curves : pandas.DataFrame
        For a scenario, a row for each `component` and `multiple` of its intervals, with
        `shortest_interval_hours`. The fleet's cost a year is given by `formula`, and by simulation as `mean`,
        `se`, `low` and `high`; `change_mean`, `change_low` and `change_high` are against the multiple 1. The
        component's availability is in `formula_availability`, `availability` and `availability_se`.
        `long_run_change_mean`, `long_run_change_low` and `long_run_change_high` are the change in the long run,
        on which the verdict rests. For a fleet that retires, they leave out only the work of the last instant.
    assumptions : list of str
        The formulas' assumptions that the scenario breaks.
    together : pandas.DataFrame
        The same costs when all the intervals of one `asset` type change at once. `how` is `stretched` if each is
        multiplied by `multiple`, or `common` if all become that multiple of their geometric mean. It has rows
        only for types with two or more components that are inspected at intervals.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "validate"
    scenario: Scenario | None
    replications: int
    seed: int
    checks: pd.DataFrame
    curves: pd.DataFrame
    assumptions: list[str]
    together: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def agrees(self) -> bool:
        """Whether some check has a formula, and every one that has agrees."""
        judged = self.checks.agrees.dropna()
        return bool(len(judged) and judged.all())

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "seed": self.seed,
            "replications": self.replications,
            "agrees": self.agrees,
            "checks": records(self.checks),
            "curves": records(self.curves),
            "together": records(self.together),
            "broken_assumptions": self.assumptions,
        }


def validate(
    scenario: ScenarioSource | None = None,
    policy: str | None = None,
    *,
    replications: int = 200,
    seed: int = 1,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Test the formulas against simulation.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is. Without one, the built-in checks are run.
    policy
        A policy whose intervals are to be tried in place of the formula's.
    replications
        How many histories to simulate for each check, from 10.
    seed
        The seed of the random numbers. The same seed gives the same figures.
    workers
        How many cores to use; by default, all of them. It changes no figure.
    progress
        An object that is told how far the work has gone.

    Returns
    -------
    Validation
        Each formula's figure beside the simulated one, and whether they agree.

    Examples
    --------
    >>> import corrofleet
    >>> life = {"type": "exponential", "time_unit": "d", "rate": 0.002}
    >>> part = corrofleet.single_part(life, inspection_cost=100, replacement_cost=1000, downtime_cost="50/h")
    >>> list(corrofleet.validate(part, replications=10).checks.name)
    ['cost a year, whole fleet', 'availability, part']
    """
    whole("replications", replications, 10, 1_000_000)
    options: dict[str, Any] = {
        "replications": replications,
        "seed": seed,
        "workers": workers,
        "progress": progress,
    }
    if scenario is not None:
        return _own_fleet(resolved(scenario), policy, options)
    if policy:
        raise InputError(
            "a policy can be validated only with its scenario; name the scenario too", key="policy"
        )
    rows = []
    for check in formula_checks():
        estimate = compare(check.scenario, **options).summary.loc["plan", check.metric] * check.scale
        rows.append((check.name, check.formula, estimate["mean"], estimate["se"], check.bias))
    checks = _judge(rows, replications)
    wrong = list(checks.name[~checks.agrees])
    verdict = (
        f"Formula and simulation disagree on: {'; '.join(wrong)}."
        if wrong
        else f"All {len(checks)} checks agree."
    )
    return Validation(verdict, [], None, replications, seed, checks, pd.DataFrame(), [])


def _judge(rows: list[tuple[str, float, float, float, float]], replications: int) -> pd.DataFrame:
    """Bonferroni's rule shares the chance of a false alarm among the checks."""
    checks = pd.DataFrame(rows, columns=["name", "formula", "simulated", "se", "bias"])
    errors = stdtrit(replications - 1, 1 - FALSE_ALARMS / (2 * len(checks)))
    checks["tolerance"] = errors * checks.se + checks.pop("bias") + 1e-9 * checks.formula.abs()
    agrees, known = (checks.simulated - checks.formula).abs() <= checks.tolerance, checks.formula.notna()
    return checks.assign(agrees=agrees if known.all() else agrees.astype(object).where(known, None))


def _rules_to_try(
    scenario: ResolvedScenario, given: Policy, chosen: set[str]
) -> tuple[dict[str, Any], list[str]]:
    """The policy with the formula's intervals for the chosen components, and the checks that it leaves out.

    The checks stay if another component's hidden failures would never be found without them.
    """
    planned = [check for asset in scenario.assets for check in planned_checks(scenario, given, asset)]
    covered = {name for check in planned for name in check.inspects + check.replaces} - chosen
    unchecked = _with_formula(scenario, without_checks(given), chosen)
    bare = _plan(scenario, unchecked)
    needed = any(
        each.component_name in covered and each.component.failure == "hidden" and min(hours) == math.inf
        for each, hours in zip(bare.installations, bare.intervals, strict=True)
    )
    if needed or not chosen:
        return _with_formula(scenario, given, chosen), []
    return unchecked, list(dict.fromkeys(c.name for c in planned))


def _with_formula(scenario: ResolvedScenario, policy: Policy, chosen: set[str]) -> dict[str, Any]:
    rules = written(scenario, policy)
    for name in chosen:
        rules = with_rule(rules, name, lambda _: {"inspect_every": "cost-optimal"})
    return rules


def _plan(scenario: ResolvedScenario, rules: dict[str, Any]) -> Plan:
    return Plan(scenario.with_changes({"policies": {"1": rules}}), "1")


def _periodic(plan: Plan, policy: str | None) -> list[str]:
    """The components that have an interval to stretch."""
    names = [plan.installations[index].component_name for index in stretchable(plan)]
    if not names:
        checks = " There is no formula for checks; to try other intervals for them, use `sweep`."
        cause, mend = (
            (f" under {policy}", "leave out the policy to try the formula's intervals")
            if policy
            else (", and the formula gives none", "give inspection and down time costs")
        )
        raise InputError(
            f"{plan.scenario.name}: no component is inspected at an interval{cause}, so there is nothing to "
            f"validate; {mend}, or name a policy with inspect_every"
            + f".{checks}"
            * any(plan.checks.values())
        )
    return list(dict.fromkeys(names))


def _own_fleet(scenario: ResolvedScenario, policy: str | None, options: dict[str, Any]) -> Validation:
    start, chosen = require_policy(scenario, policy), set() if policy else _with_an_optimum(scenario)
    rules, left_out = _rules_to_try(scenario, scenario.policies[start], chosen)
    plan = _plan(scenario, rules)
    periodic = _periodic(plan, policy)
    alone = affordable(plan, periodic, options)
    singles = {name: try_alone(scenario, rules, name, _whose([name], chosen), options) for name in alone}
    joint = [
        try_together(scenario, plan, rules, asset, _whose(names, chosen), fleet_by_formula, options)
        for asset, names in sharing(plan).items()
    ]
    warnings = [warning for single in singles.values() for warning in single.warnings]
    curves_table = pd.concat([single.curve for single in singles.values()], ignore_index=True)
    checks = _judge(_comparisons(plan, curves_table, singles), options["replications"])
    lacking, assumptions = without_formula(plan), broken_assumptions(plan)
    if checks.formula.iloc[1 if lacking else 0 :].isna().any():
        warnings.append(
            "The integral for replace_at is out of reach for some part, so its formula figures are missing."
        )
    opening = [_headline(checks, scenario.currency), *_missing(lacking)]
    if left_out:
        assumptions.append(
            f"checks: both the formula and the simulation leave them out ({', '.join(left_out)})"
        )
        opening.append(
            f"These figures leave out the checks of {start} ({listed(left_out)}), so they are not its cost."
        )
    verdict = " ".join(_in_order(opening, singles, joint))
    if len(alone) < len(periodic):
        verdict += (
            f" To save time, only the {len(alone)} costliest of the {len(periodic)} components were tried alone; "
            "fewer replications would leave room for more."
        )
    warnings = [
        re.sub("^Policy ×1: (.)", lambda found: found[1].upper(), warning)
        for warning in dict.fromkeys(warnings)
    ]
    return Validation(
        verdict,
        warnings,
        scenario,
        options["replications"],
        options["seed"],
        checks,
        curves_table,
        assumptions,
        pd.concat([each.curve for each in joint], ignore_index=True) if joint else pd.DataFrame(),
    )


def _whose(names: list[str], chosen: set[str]) -> str:
    owners = {"the formula's" if name in chosen else "the policy's" for name in names}
    return owners.pop() if len(owners) == 1 else "the formula's and the policy's"


def _in_order(opening: list[str], singles: dict[str, Alone], joint: list[Together]) -> list[str]:
    """A saving that changing one interval at a time would miss comes first, lest the rest endorse the formula."""
    joint = sorted(joint, key=lambda each: -each.saving)
    first = [
        each
        for each in joint
        if each.saving > max((singles[name].saving for name in each.components if name in singles), default=0)
    ]
    quiet = [name for name, single in singles.items() if not single.finding]
    found = (
        [each.finding for each in first]
        + opening
        + [each.finding for each in singles.values() if each.finding]
    )
    if quiet:
        alone = " changed alone" * bool(joint)
        whose = {singles[name].whose for name in quiet}
        found.append(
            f"For {listed(quiet, 8, 'or')}{alone}, no interval tried is clearly cheaper than "
            f"{whose.pop() if len(whose) == 1 else 'its own'}."
        )
    return found + [each.finding for each in joint if not any(each is other for other in first)]


def _comparisons(
    plan: Plan, curves: pd.DataFrame, singles: dict[str, Alone]
) -> list[tuple[str, float, float, float, float]]:
    centre, bias = curves[curves.multiple == 1], horizon_bias(plan)
    first = centre.iloc[0]
    rows = [("cost a year, whole fleet", first.formula, first["mean"], first.se, bias * first.formula)]
    for row in centre.itertuples():
        down = 1 - row.formula_availability
        slack = bias * down + singles[row.component].unseen
        rows.append(
            (f"availability, {row.component}", 1 - down, row.availability, row.availability_se, slack)
        )
    return rows


def _missing(lacking: dict[str, str]) -> list[str]:
    reasons = listed([f"{name} {why}" for name, why in lacking.items()], 4)
    return [f"There is no formula for the fleet's cost, because {reasons}."] if lacking else []


def _with_an_optimum(scenario: ResolvedScenario) -> set[str]:
    hidden = [
        installation
        for installation in installations(scenario, rotated=False)
        if installation.component.failure == "hidden" and installation.component.inspection.cost
    ]
    return {
        installation.component_name
        for installation in hidden
        if any(
            renewal.cost_optimal(installation.life(stay), costs_of(installation)) < math.inf
            for stay in installation.stays
        )
    }


def _headline(checks: pd.DataFrame, currency: str) -> str:
    check = checks.iloc[0]
    found = f"Simulation gives {money(check.simulated, currency)} a year"
    if not check.formula > 0:
        return found + "."
    if check.agrees:
        return f"{found}, as the formula predicts" + (
            "." if checks.agrees.all() else ", but not its availability."
        )
    return f"{found}; the formula predicts {show_number(check.formula)}."
