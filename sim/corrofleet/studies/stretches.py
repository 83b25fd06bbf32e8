"""Trying other intervals against those in hand, by a measure that a visit at the horizon cannot sway."""

import math
from typing import Any

from corrofleet.engine.build.plan import Plan
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.statistics.comparison import COST, Estimate
from corrofleet.statistics.contest import SLIGHT, Contest, Lead, Within
from corrofleet.statistics.estimates import Estimator
from corrofleet.statistics.requirements import standings
from corrofleet.statistics.wording import money
from corrofleet.studies.horizon import HorizonCheck
from corrofleet.studies.run import compute_with, prepare
from corrofleet.studies.summary import summarise
from corrofleet.units import show_number

MULTIPLES = (1.0, 0.25, 0.35, 0.5, 0.7, 1.4, 2.0, 2.8, 4.0)
AS_GIVEN = "×1"
_NEXT_TO_NOTHING = 0.03
_UNKNOWN = Estimate(*[math.nan] * 4)


def stretched(multiple: float, rule: dict[str, Any]) -> dict[str, Any]:
    every = rule.get("inspect_every")
    if every is None or (isinstance(every, dict) and {"risk", "months"} & every.keys()):
        return rule
    return rule | {"interval_multiple": rule.get("interval_multiple", 1) * multiple}


def range_end(multiple: float) -> str:
    return ", the end of the range tried" if multiple in (min(MULTIPLES), max(MULTIPLES)) else ""


def _size_of_change(policy: str) -> float:
    return abs(math.log(float(policy.rpartition("×")[2])))


class Stretches:
    """One run of policies that differ in the intervals of one component or asset type.

    The first is `AS_GIVEN`, and the name of each ends in its multiple.
    """

    def __init__(
        self,
        scenario: ResolvedScenario,
        policies: dict[str, Any],
        scope: str,
        name: str,
        options: dict[str, Any],
    ) -> None:
        count, self._names = options["replications"], list(policies)
        experiment = prepare(
            scenario.with_changes({"policies": policies}), count, options["seed"], "compiled"
        )
        compute = compute_with(options["workers"], options["progress"])
        batch = compute.batch(experiment, range(count))
        self.result, self._estimator = summarise(experiment, batch), Estimator(experiment, batch)
        self.plans: dict[str, Plan] = {plan.policy: plan for plan in experiment.plans}
        rows = self.result.estimates
        self.own = (
            rows[(rows.scope == scope) & (rows.name == name)].set_index(["policy", "metric"]).sort_index()
        )
        # What is slight depends on what is changed, since in a large fleet any one saving is a small share.
        slight = SLIGHT * self.own["mean"][AS_GIVEN, COST.metric]
        close = [policy for policy in self._names[1:] if not self._gap(policy, AS_GIVEN).low > 0]
        within = Within(Lead(AS_GIVEN, close, []), dict.fromkeys(policies, True), self._gap, count, slight)
        cheapest = min(policies, key=self.cost)
        self.apparent = (
            cheapest if self._gap(AS_GIVEN, cheapest).low > slight else AS_GIVEN
        )  # within the horizon
        # An apparent saving is always put to the test, however small the run.
        self.contest = HorizonCheck(experiment, batch, compute).contest(
            within, least=self.apparent != AS_GIVEN
        )
        self.best = self._mildest(self.contest) if self.contest else self.apparent
        self.measure = "without the work of the last instant" if scenario.retires else "in the long run"

    def _gap(self, policy: str, other: str) -> Estimate:
        return self._estimator.between(self._names.index(policy), self._names.index(other), COST.metric)

    def _mildest(self, contest: Contest) -> str:
        """The least change that clearly saves, and gives up next to nothing of the greatest saving."""
        leader = contest.lead().leader
        spare = _NEXT_TO_NOTHING * contest.gap(AS_GIVEN, leader).mean
        near = [policy for policy in self._names if contest.gap(policy, leader).mean <= spare]
        savers = [policy for policy in near if contest.beats(policy, AS_GIVEN)]
        return min(savers, key=_size_of_change, default=AS_GIVEN)

    def cost(self, policy: str) -> float:
        return float(self.result.summary["mean"][policy, COST.metric])

    def figures(self, policy: str) -> dict[str, float]:
        """The fleet's cost a year, and its change from `AS_GIVEN` within the horizon and in the long run."""
        gaps = {
            "change": self._gap(policy, AS_GIVEN) if policy != AS_GIVEN else Estimate(0, 0, 0, 0),
            "long_run_change": self.contest.gap(policy, AS_GIVEN) if self.contest else _UNKNOWN,
        }
        return dict(self.result.summary.loc[policy, COST.metric]) | {
            f"{name}_{end}": getattr(gap, end)
            for name, gap in gaps.items()
            for end in ("mean", "low", "high")
        }

    @property
    def saving(self) -> Estimate:
        """Of the best."""
        return self.contest.gap(AS_GIVEN, self.best) if self.contest else self._gap(AS_GIVEN, self.best)

    def saving_in_words(self, more: str = "") -> str:
        saving, scenario = self.saving, self.result.scenario
        when = " within the horizon" if not self.contest else "" if scenario.retires else f" {self.measure}"
        return (
            f"{money(saving.mean, scenario.currency)} a year{more}{when} (95% interval "
            f"{show_number(saving.low)} to {show_number(saving.high)})"
        )

    def caveat(self) -> str:
        """A sentence to follow the finding, if the best would not be allowed."""
        meets = standings(self.result.requirements, self._names)
        return " That misses a requirement, though." * (meets[self.best] is False)
