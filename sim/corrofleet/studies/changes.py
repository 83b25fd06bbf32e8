"""The paired difference between two cases of a sweep, under the same policy."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrofleet.engine.records import Array
from corrofleet.execution.identity import fingerprint
from corrofleet.execution.moments import Moments
from corrofleet.scenario.component import Component
from corrofleet.scenario.fleet import groups
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.rules import as_resourced, resolve
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.estimates import STATISTICS
from corrofleet.statistics.metrics import HEADLINE
from corrofleet.studies.loading import resolved
from corrofleet.studies.result import Result
from corrofleet.units import show_duration


@dataclass(frozen=True)
class _Side:
    samples: Array
    down: Array  # how far events that the run did not see could move each mean
    up: Array

    @classmethod
    def of(cls, result: Result, policy: str, count: int) -> "_Side":
        """The run's allowance is what its intervals have beyond Student's. Fewer replications need more."""
        samples = result.samples.loc[policy][list(HEADLINE)].to_numpy()
        own, told = Moments.of(samples), result.summary.loc[policy].loc[list(HEADLINE)]
        down = np.minimum(told.low.to_numpy() - (own.mean - own.margin), 0)
        up = np.maximum(told.high.to_numpy() - (own.mean + own.margin), 0)
        return cls(samples[:count], down * len(samples) / count, up * len(samples) / count)


def paired_changes(result: Result, first: Result) -> pd.DataFrame:
    """One case less the first, replication by replication.

    Pairs are independent of each other whatever the cases change, so the interval holds even where the two
    share few parts. It is then merely wider.
    """
    # With a precision to reach, cases differ in length, and only the replications that both have pair up.
    count, rows = min(result.replications, first.replications), []
    for policy in [name for name in result.scenario.policies if name in first.scenario.policies]:
        own, base = _Side.of(result, policy, count), _Side.of(first, policy, count)
        gap = Moments.of(own.samples - base.samples)
        low, high = gap.mean - gap.margin, gap.mean + gap.margin
        untouched = np.array_equal(own.samples, base.samples) and _felt(result, policy) == _felt(
            first, policy
        )
        if not untouched:
            low, high = low + np.minimum(own.down, -base.up), high + np.maximum(own.up, -base.down)
        rows += [(policy, *row) for row in zip(HEADLINE, gap.mean, gap.se, low, high, strict=True)]
    return pd.DataFrame(rows, columns=["policy", "metric", *STATISTICS])


def _felt(result: Result, policy: str) -> str:
    """A fingerprint of all that can affect one policy's headline figures.

    Equal histories alone do not show that a case changes nothing, since it may change an event that was not seen.
    """
    scenario = as_resourced(resolved(result.scenario), policy)
    own = scenario.policies[policy]
    visited = {leg.names[0] for group in groups(scenario, rotated=False) for leg in group.legs}
    checks = [check for asset in scenario.assets for check in planned_checks(scenario, own, asset)]
    rules: dict[str, list[Rule]] = {}
    for asset in scenario.assets:
        for name, (rule, _) in resolve(scenario, own, asset).items():
            rules.setdefault(name, []).append(rule)
    parts = {name: _as_used(scenario.components[name], used) for name, used in rules.items()}
    felt = {
        "policies": {policy: own},
        "components": scenario.components if policy in result.custom else parts,
        "checks": {check.name: check.job for check in checks},
        "environments": {name: place for name, place in scenario.environments.items() if name in visited},
        "places": {name: place for name, place in scenario.places.items() if name in visited},
    }
    unfelt = {"name": "", "currency": "", "discount_rate": 0.0, "requirements": None, "variants": {}}
    return fingerprint(scenario.model_copy(update=felt | unfelt), [check.includes for check in checks])


def _as_used(component: Component, rules: list[Rule]) -> Component:
    """Without the jobs that no rule calls for."""
    keys = {"repair": "repair_at", "washing": "wash_every"}
    idle = [job for job, key in keys.items() if not any(getattr(rule, key) for rule in rules)]
    return component.model_copy(update=dict.fromkeys(idle))


def unlike(case: Scenario, first: Scenario) -> str:
    """Why two cases' figures are not like for like, or nothing if they are."""
    own, base = ({name: asset.count for name, asset in each.assets.items()} for each in (case, first))
    counts = [
        f"{own.get(name, 0):,} {name} against {base.get(name, 0):,}"
        for name in base | own
        if own.get(name) != base.get(name)
    ]
    found = [f"totals are for another fleet, with {', '.join(counts)}"] if counts else []
    if case.horizon != first.horizon:
        found.append(
            f"averages are over {show_duration(case.horizon)} against {show_duration(first.horizon)}"
        )
    if case.currency != first.currency:
        found.append("costs are in another currency")
    return ", and ".join(found)
