"""The conclusion of a search in plain words, with how its winner stands beside the scenario's own policies."""

import pandas as pd

from corrofleet.statistics import requirements
from corrofleet.statistics.comparison import Estimate
from corrofleet.statistics.wording import listed, money, points
from corrofleet.studies.result import Result
from corrofleet.units import show_number

_MOST_NAMED = 3


def optimize_verdict(
    result: Result, name: str, start: str, savings: pd.DataFrame, target: float | None, feasible: bool
) -> str:
    final = _FinalRun(result, name, savings, target)
    if target and not feasible:
        opening = f"No policy found meets the target of {100 * target:g}%. The most available one"
        found = [f"{opening} {_figures(final)}."]
    else:
        found = [f"The best policy found {_figures(final)}.", _against(final, start), _shortfall(final)]
    found += [_requirements(final), *_rivals(final, feasible)]
    return " ".join(filter(None, found))


class _FinalRun:
    def __init__(self, result: Result, name: str, savings: pd.DataFrame, target: float | None) -> None:
        self.result, self.name, self.target, self.currency = result, name, target, result.scenario.currency
        self._savings = savings.set_index(["against", "metric"])
        self.standings = requirements.standings(result.requirements, list(result.scenario.policies))
        others = [policy for policy in result.scenario.policies if policy != name]
        self.others = sorted(others, key=lambda policy: self.saving(policy).mean)
        demands = {"the target": target, "the requirements": len(result.requirements)}
        self.demands = " and ".join(words for words, given in demands.items() if given)

    def of(self, policy: str, metric: str) -> Estimate:
        return Estimate(*self.result.summary.loc[policy, metric])

    def saving(self, policy: str, metric: str = "cost_per_year") -> Estimate:
        """The winner's advantage over a policy."""
        return Estimate(*self._savings.loc[policy, metric])

    def meets(self, policy: str) -> bool | None:
        """Whether it meets both the target and the requirements, or None if the run cannot tell."""
        uptime = self.of(policy, "availability")
        if self.target and uptime.high < self.target:
            return False
        if self.target and uptime.low < self.target and self.standings[policy]:
            return None
        return self.standings[policy]


def _figures(final: _FinalRun) -> str:
    uptime, cost = (final.of(final.name, metric).mean for metric in ("availability", "cost_per_year"))
    return f"costs {money(cost, final.currency, 4)} a year, at {uptime:.3%} availability"


def _interval(gap: Estimate) -> str:
    low, high = (show_number(end, gap.digits) for end in sorted((abs(gap.low), abs(gap.high))))
    return f"(95% interval {low} to {high})"


def _against(final: _FinalRun, start: str) -> str:
    saving, gain = final.saving(start), final.saving(start, "availability")
    if not saving.clear:
        return f"Its cost cannot be told from that of {start}."
    amount, way = (
        money(abs(saving.mean), final.currency, saving.digits),
        "less" if saving.mean > 0 else "more",
    )
    return f"That is {amount} {way} than {start} {_interval(saving)}, with {points(gain)}."


def _shortfall(final: _FinalRun) -> str:
    uptime = final.of(final.name, "availability")
    if not final.target or uptime.mean >= final.target:
        return ""
    margin = "within" if uptime.high >= final.target else "by more than"
    return f"The fresh run falls short of the target, {margin} its margin of error."


def _requirements(final: _FinalRun) -> str:
    table, meets = final.result.requirements, final.standings[final.name]
    if meets:
        return "The policy found meets the scenario's requirements." if len(table) else ""
    rows = requirements.rows_of(table, final.name, meets)
    faults = listed([requirements.describe(row, final.currency) for row in rows], _MOST_NAMED)
    misses = "misses" if meets is False else "may miss"
    return f"The policy found {misses} the scenario's requirements: it has {faults}."


def _rivals(final: _FinalRun, feasible: bool) -> list[str]:
    """The scenario's own policies that a planner should, or perhaps should, prefer to the winner."""
    cheaper = [policy for policy in final.others if final.saving(policy).high < 0]
    best = next((policy for policy in final.others if final.meets(policy)), None)
    found = []
    if best in cheaper:
        also = f", and meets {final.demands}" if final.demands else ""
        found.append(f"Your own policy {best} is better: it {_less(final, best)}{also}.")
        cheaper = cheaper[: cheaper.index(best)]
    elif best and not (feasible and final.standings[final.name] and not _shortfall(final)):
        cost = money(final.of(best, "cost_per_year").mean, final.currency, 4)
        found.append(f"Your own policy {best} meets {final.demands}, at {cost} a year.")
    unsure = [policy for policy in cheaper if final.meets(policy) is None]
    return found + [
        f"Your own policy {policy} {_less(final, policy)}, but this run cannot tell whether it meets "
        f"{final.demands}."
        for policy in unsure[:_MOST_NAMED]
    ]


def _less(final: _FinalRun, policy: str) -> str:
    gap = final.saving(policy)
    amount = money(-gap.mean, final.currency, gap.digits)
    return f"costs {amount} a year less than the one found {_interval(gap)}"
