"""Whether a policy achieves the `{availability}` and `{risk}` targets from which its intervals were set."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from corrofleet.engine import codes
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array
from corrofleet.scenario.policy import AvailabilityTarget
from corrofleet.statistics.comparison import ROUNDING, Comparison, Estimate, Measure
from corrofleet.statistics.wording import digits_apart, listed, percent
from corrofleet.units import YEAR


class Miss(NamedTuple):
    what: str  # words that follow the policy's name
    why: str


def missed_targets(plan: Plan, comparison: Comparison, totals: Array) -> list[Miss]:
    return [*_availability_misses(plan, comparison), *_risk_misses(plan, comparison, totals)]


def _availability_misses(plan: Plan, comparison: Comparison) -> Iterator[Miss]:
    targets: dict[str, float] = defaultdict(float)
    for installation, rule in zip(plan.installations, plan.rules, strict=True):
        if isinstance(rule.inspect_every, AvailabilityTarget):
            name = installation.asset_name
            targets[name] = max(targets[name], rule.inspect_every.availability)
    for name, target in targets.items():
        found = comparison.of(plan.policy, Measure("availability", "asset", name))
        if found.high < target * (1 - ROUNDING):
            yield Miss(
                f"misses its own availability target of {percent(target, 10)}: {name} is available for "
                f"{percent(found.mean, digits_apart(found.mean, target, percent))} of the time.",
                "The target is for one position, and leaves out the time that work takes.",
            )


def _risk_misses(plan: Plan, comparison: Comparison, totals: Array) -> Iterator[Miss]:
    carriers: dict[tuple[str, float], dict[str, None]] = defaultdict(dict)
    for installation, rule in zip(plan.installations, plan.rules, strict=True):
        if rule.risk:
            carriers[installation.component_name, rule.risk.risk][installation.asset_name] = None
    for (component, target), assets in carriers.items():
        # Each type is tried alone first, since a large one that meets the target can hide a small one.
        own = [
            miss
            for name in assets
            if (miss := _risk_miss(plan, comparison, totals, component, [name], target))
        ]
        pooled = _risk_miss(plan, comparison, totals, component, list(assets), target)
        yield from own or filter(None, [pooled])


def _risk_miss(
    plan: Plan, comparison: Comparison, totals: Array, component: str, assets: list[str], target: float
) -> Miss | None:
    """The estimates are by component or by asset type. Where neither is just these parts, they give a bound."""

    def total(metric: str, scope: str, names: Iterable[str]) -> Estimate:
        found = [comparison.of(plan.policy, Measure(metric, scope, name)) for name in names]
        return Estimate(*(sum(each[n] for each in found) * plan.horizon / YEAR for n in range(4)))

    own = [each for each in plan.installations if each.component_name == component]
    other_assets = sorted({each.asset_name for each in own} - {*assets})
    other_parts = sorted(
        {e.component_name for e in plan.installations if e.asset_name in assets} - {component}
    )
    failures = max(
        total("failures_per_year", "component", [component]).less(
            total("failures_per_year", "asset", other_assets)
        ),
        total("failures_per_year", "asset", assets).less(
            total("failures_per_year", "component", other_parts)
        ),
        key=lambda bound: bound.low,
    )
    # No visit could have prevented a failure that came before the run.
    rows = totals[sorted({plan.rows["component", each.asset_name, component] for each in own})]
    early = sum(totals[plan.rows["component", name, component], codes.FAILED_AT_START] for name in assets)
    if early:
        early *= total("failures_per_year", "component", [component]).mean / rows[:, codes.FAILURES].sum()
        failures = failures.less(Estimate(early, 0.0, early, early))
    readings = min(
        total("inspections_per_year", "component", [component]),
        total("inspections_per_year", "asset", assets),
        key=lambda bound: bound.high,
    )
    positions = sum(each.members * each.positions for each in own if each.asset_name in assets)
    if not failures.low / (readings.high + positions) > target * (1 + ROUNDING):
        return None
    risk = failures.mean / (readings.mean + positions)
    where = f"{component} on {listed(assets)}" if other_assets else component
    bound = "at least " if other_assets and other_parts else ""
    return Miss(
        f"misses its own risk target of {percent(target, 10)}: {where} fails in {bound}"
        f"{percent(risk, digits_apart(risk, target, percent))} of the intervals between visits.",
        "The floor set by `shortest`, late work, and parts that age faster than planned can all cause this.",
    )
