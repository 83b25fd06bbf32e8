"""The conclusion of a search in plain words, with how its winner stands beside the scenario's own policies."""

from collections.abc import Sequence

import pandas as pd

from corrofleet.statistics import requirements
from corrofleet.statistics.comparison import Estimate
from corrofleet.statistics.wording import listed, money, points
from corrofleet.studies.result import Result
from corrofleet.studies.search.final import LONG_RUN
from corrofleet.studies.search.goal import TARGET
from corrofleet.units import show_duration, show_number

_MOST_NAMED = 3
_ALIKE = 0.25  # two savings that differ by less than this share need not both be given
_WORTH_SAYING = 0.005  # of the cost


class FinalRun:
    """The winner beside the scenario's policies. The cost that decides is that of the long run, if there is one."""

    def __init__(
        self,
        result: Result,
        name: str,
        target: float | None,
        savings: pd.DataFrame,
        long_run_cost: float | None,
        long_run_savings: pd.DataFrame,
    ) -> None:
        self.result, self.name, self.target, self.currency = result, name, target, result.scenario.currency
        self.savings, self.long_run_cost, self.long_run_savings = savings, long_run_cost, long_run_savings
        self._savings = {
            (row[0], row[1]): Estimate(*row[2:])
            for table in (savings, long_run_savings)
            for row in table.to_numpy()
        }
        self.deciding = "cost_per_year" if long_run_cost is None else LONG_RUN
        self.standings = requirements.standings(result.requirements, list(result.scenario.policies))
        others = [policy for policy in result.scenario.policies if policy != name]
        self.others = sorted(others, key=lambda policy: self.saving(policy).mean)
        demands = {"the target": target, "the requirements": len(result.requirements)}
        self.demands = " and ".join(words for words, given in demands.items() if given)

    def of(self, policy: str, metric: str) -> Estimate:
        return Estimate(*self.result.summary.loc[policy, metric])

    def saving(self, policy: str, metric: str | None = None) -> Estimate:
        """The winner's advantage over a policy."""
        return self._savings[policy, metric or self.deciding]

    def meets(self, policy: str) -> bool | None:
        """Whether it meets both the target and the requirements, or None if the run cannot tell."""
        uptime = self.of(policy, "availability")
        if self.target and uptime.high < self.target:
            return False
        if self.target and uptime.low < self.target and self.standings[policy]:
            return None
        return self.standings[policy]

    def cheaper_ones(self) -> list[str]:
        return [policy for policy in self.others if self.saving(policy).high < 0]

    def better_ones(self) -> list[str]:
        """Cheapest first, those that meet the demands and either cost less or stand where the winner fails."""
        rivals = self.others if self.meets(self.name) is False else self.cheaper_ones()
        return [policy for policy in rivals if self.meets(policy)]


def optimize_verdict(
    final: FinalRun,
    start: str,
    feasible: bool,
    limits: pd.DataFrame,
    doubts: Sequence[str] = (),
    adaptive_saving: float | None = None,
) -> str:
    if feasible:
        found = [f"The best policy found {_figures(final)}.", _against(final, start), _shortfall(final)]
    elif len(final.result.requirements):
        found = [f"No policy found clearly meets {final.demands}. The nearest one {_figures(final)}."]
    else:
        opening = (
            f"No policy found meets the target of {100 * (final.target or 0):g}%. The most available one"
        )
        found = [f"{opening} {_figures(final)}."]
    found += [_requirements(final), *doubts, *_binding(final, limits), *_rivals(final, feasible)]
    return " ".join(filter(None, [*found, _adapting(final, adaptive_saving)]))


def _figures(final: FinalRun) -> str:
    uptime, cost = (final.of(final.name, metric).mean for metric in ("availability", "cost_per_year"))
    return f"costs {money(cost, final.currency, 4)} a year, at {uptime:.3%} availability"


def _interval(gap: Estimate) -> str:
    low, high = (show_number(end, gap.digits) for end in sorted((abs(gap.low), abs(gap.high))))
    return f"(95% interval {low} to {high})"


def _difference(final: FinalRun, saving: Estimate) -> str:
    if not saving.clear:
        return "about the same"
    return f"{money(abs(saving.mean), final.currency, saving.digits)} a year {'less' if saving.mean > 0 else 'more'}"


def _horizon_misleads(final: FinalRun, policy: str) -> bool:
    lasting, within = final.saving(policy), final.saving(policy, "cost_per_year")
    gap = within.less(lasting)
    is_large = abs(gap.mean) > max(
        _ALIKE * abs(lasting.mean), _WORTH_SAYING * final.of(policy, "cost_per_year").mean
    )
    return gap.clear and is_large


def _against(final: FinalRun, start: str) -> str:
    lasting, within = final.saving(start), final.saving(start, "cost_per_year")
    gain = points(final.saving(start, "availability"))
    if not _horizon_misleads(final, start):
        if not within.clear:
            return f"Its cost cannot be told from that of {start}."
        return f"That is {_difference(final, within)} than {start} {_interval(within)}, with {gain}."
    opening = f"In the long run its cost cannot be told from that of {start}."
    if lasting.clear:
        opening = f"In the long run it costs {_difference(final, lasting)} than {start} {_interval(lasting)}"
        opening += f", with {gain}."
    return (
        f"{opening} Within the horizon of {show_duration(final.result.scenario.horizon)} it costs "
        f"{_difference(final, within)}, but the two leave different work for later. If the fleet leaves service "
        "then, set `retires: true`."
    )


def _shortfall(final: FinalRun) -> str:
    uptime = final.of(final.name, "availability")
    if not final.target or uptime.mean >= final.target:
        return ""
    margin = "within" if uptime.high >= final.target else "by more than"
    return f"The fresh run falls short of the target, {margin} its margin of error."


def _requirements(final: FinalRun) -> str:
    table, meets = final.result.requirements, final.standings[final.name]
    if meets:
        return "The policy found meets the scenario's requirements." if len(table) else ""
    rows = requirements.rows_of(table, final.name, meets)
    faults = listed([requirements.describe(row, final.currency) for row in rows], _MOST_NAMED)
    misses = "misses" if meets is False else "may miss"
    return f"The policy found {misses} the scenario's requirements: it has {faults}."


def _binding(final: FinalRun, limits: pd.DataFrame) -> list[str]:
    if not len(limits):
        return []
    found = [
        f"{'The target for availability' if name == TARGET else f'The requirement {name}'} binds, and costs about "
        f"{money(cost, final.currency, 2)} a year."
        for name, cost in limits[limits.binds][["name", "cost_per_year"]].to_numpy()
    ]
    return found or [f"Lifting {'any one of ' * (len(limits) > 1)}{final.demands} would save nothing."]


def _rivals(final: FinalRun, feasible: bool) -> list[str]:
    """The scenario's own policies that a planner should, or perhaps should, prefer to the winner."""
    cheaper = final.cheaper_ones()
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
    found += [
        f"Your own policy {policy} {_less(final, policy)}, but this run cannot tell whether it meets "
        f"{final.demands}."
        for policy in unsure[:_MOST_NAMED]
    ]
    return found + _cheaper_for_now(final)


def _cheaper_for_now(final: FinalRun) -> list[str]:
    """The tables show costs within the horizon, where a policy that is dearer in the long run may look better."""
    return [
        f"Your own policy {policy} costs {money(-within.mean, final.currency, within.digits)} a year less within the "
        "horizon, but not in the long run."
        for policy in final.others
        if (within := final.saving(policy, "cost_per_year")).high < 0 <= final.saving(policy).high
        and final.meets(policy)
    ][:_MOST_NAMED]


def _less(final: FinalRun, policy: str) -> str:
    is_lasting = _horizon_misleads(final, policy) or final.saving(policy, "cost_per_year").high >= 0
    gap = final.saving(policy, None if is_lasting else "cost_per_year")
    amount = money(-gap.mean, final.currency, gap.digits)
    return f"costs {amount} a year less than the one found{' in the long run' * is_lasting} {_interval(gap)}"


def _adapting(final: FinalRun, saving: float | None) -> str:
    if saving is None:
        return ""
    share = saving / (final.long_run_cost or final.of(final.name, "cost_per_year").mean)
    if share < _WORTH_SAYING:
        return (
            "Letting each reading set the time to the next visit (--adaptive) would save little or nothing."
        )
    return (
        "Letting each reading set the time to the next visit (--adaptive) would save roughly "
        f"{money(saving, final.currency, 2)} a year ({share:.0%}) more."
    )
