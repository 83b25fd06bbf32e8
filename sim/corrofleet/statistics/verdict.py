"""The decision in plain words: which policy leads, why cheaper ones do not, and what to beware of."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from corrofleet.statistics import drawbacks, horizon, requirements
from corrofleet.statistics.comparison import AVAILABILITY, COST, Comparison, Estimate
from corrofleet.statistics.contest import SLIGHT, Contest, Lead, Within
from corrofleet.statistics.horizon import Horizon
from corrofleet.statistics.targets import Miss
from corrofleet.statistics.wording import bullets, listed, money, points
from corrofleet.units import show_number

__all__ = ["Decision", "Estimate", "decide", "money", "open_question", "points"]

_MOST_POLICIES, _MOST_TIED, _MOST_MISSES = 4, 2, 2


class Decision(NamedTuple):
    best: str | None
    verdict: str
    cautions: list[str]  # about the leader
    leader: str
    horizon_decides: bool


def open_question(comparison: Comparison, judged: pd.DataFrame, replications: int) -> Within | None:
    """What the run found, if cost decides between two or more policies and so the horizon might."""
    field = _Field(comparison, judged)
    meets = {
        policy: field.meets[policy] for policy in comparison.policies if field.meets[policy] is not False
    }
    if replications < 2 or len(meets) < 2 or not (comparison.priced and field.meets[field.leader]):
        return None
    return Within(
        Lead(field.leader, field.tied, field.doubtful),
        meets,
        lambda policy, other: comparison.gap(policy, other, COST),
        replications,
        SLIGHT * comparison.of(field.leader, COST).mean,
    )


def decide(
    comparison: Comparison,
    judged: pd.DataFrame,
    timeline: pd.DataFrame,
    misses: Mapping[str, list[Miss]],
    beyond: Horizon,
) -> Decision:
    """Cost decides among the policies that meet the requirements; without costs, availability does."""
    field = _Field(comparison, judged, beyond.contest)
    cautions = _Cautions(field, timeline, misses)
    own = [*beyond.cautions, *cautions.of_leader()]
    lines = [*_opening(field, bool(own)), *bullets(f"Before choosing {field.leader}:", own)]
    for policy in field.tied[:_MOST_TIED]:
        lines += bullets(f"Before choosing {policy}:", cautions.of_tied(policy))
    return Decision(field.best, "\n".join(lines), own, field.leader, bool(field.long_run or beyond.cautions))


class _Field:
    """The policies in order, and where each stands."""

    def __init__(self, comparison: Comparison, judged: pd.DataFrame, contest: Contest | None = None) -> None:
        self.contest, self.long_run = contest, horizon.changed_lead(contest)
        self.comparison, self.judged, self.currency = comparison, judged, comparison.scenario.currency
        means = (
            {policy: comparison.of(policy, measure).mean for policy in comparison.policies}
            for measure in (COST, AVAILABILITY)
        )
        self.order = requirements.ranked(*means)
        self.meets = requirements.standings(judged, self.order)
        self.leader = self.long_run.leader if self.long_run else requirements.leader(judged, self.order)
        place = self.order.index(self.leader)
        self.ahead, self.behind = self.order[:place], self.order[place + 1 :]
        self.eligible = [policy for policy in self.behind if self.meets[policy] is not False]
        deciding = COST if comparison.priced else AVAILABILITY
        self.tied = [
            policy
            for policy in self.eligible
            if self.meets[self.leader] and not comparison.gap(self.leader, policy, deciding).clear
        ]
        self.doubtful = [policy for policy in self.ahead if self.meets[policy] is None]
        if self.long_run:
            _, self.tied, self.doubtful = self.long_run
            others = [policy for policy in self.order if policy not in (self.leader, *self.doubtful)]
            self.eligible = [policy for policy in others if self.meets[policy] is not False]
        settled = self.meets[self.leader] and not self.tied and not self.doubtful
        self.best = self.leader if settled and len(self.order) > 1 else None
        self.superlative = "the cheapest" if comparison.priced else "the most available"

    def extra(self, rival: str) -> Estimate:
        """What a rival costs more than the leader, by the measure that decides."""
        if self.contest and self.long_run:
            return self.contest.gap(rival, self.leader)
        return self.comparison.gap(rival, self.leader, COST)


class _Cautions:
    def __init__(self, field: _Field, timeline: pd.DataFrame, misses: Mapping[str, list[Miss]]) -> None:
        self.field, self.comparison, self.timeline, self.misses = field, field.comparison, timeline, misses

    def of_leader(self) -> list[str]:
        field, policy = self.field, self.field.leader
        rivals = [other for other in field.order if other != policy]
        found = self._too_few_up(policy, rivals) + self._targets(policy)
        if field.meets[policy] is False:  # it is not on offer, so what it gives up is beside the point
            return found
        found += self._worse(policy, rivals)
        found += drawbacks.dearer_when_discounted(self.comparison, policy, field.eligible)
        return found + drawbacks.free_down_time(
            self.comparison, policy, field.eligible, bool(field.best), bool(field.long_run)
        )

    def of_tied(self, policy: str) -> list[str]:
        """Only what sets it apart from the leader, since a planner may take the two to be as good."""
        leader = self.field.leader
        found = [] if self._too_few_up(leader, []) else self._too_few_up(policy, [leader])
        return found + self._targets(policy) + self._worse(policy, [leader])

    def _too_few_up(self, policy: str, rivals: list[str]) -> list[str]:
        return drawbacks.too_few_up(self.comparison, policy, rivals, self.timeline)

    def _worse(self, policy: str, rivals: list[str]) -> list[str]:
        found = drawbacks.more_failures(self.comparison, policy, rivals)
        return found + drawbacks.less_available(self.comparison, policy, rivals)

    def _targets(self, policy: str) -> list[str]:
        lines = [f"It {miss.what}" for miss in self.misses[policy]]
        if len(lines) > _MOST_MISSES:
            lines[_MOST_MISSES - 1] += f" The notes have {len(lines) - _MOST_MISSES} more."
        return lines[:_MOST_MISSES]


def _opening(field: _Field, cautioned: bool) -> list[str]:
    if len(field.order) == 1:
        return [_alone(field)]
    if field.meets[field.leader] is False:
        lines = [_shortfall(field, each) for each in requirements.nearest_first(field.judged, field.order)]
        return bullets("No policy meets the requirements. From the nearest:", lines, _MOST_POLICIES)
    if field.meets[field.leader] is None:
        unsure = [field.leader, *field.eligible]
        heading = f"This run cannot tell whether any policy meets the requirements. {_remedy(field, unsure)}"
        lines = [_shortfall(field, policy) for policy in unsure]
        return bullets(heading, lines, _MOST_POLICIES) + _passed_over(field)
    return [_choice(field, cautioned), *_in_doubt(field), *_passed_over(field)]


def _choice(field: _Field, cautioned: bool) -> str:
    if field.contest and field.long_run:
        claim = "wins" if field.best and not cautioned else "is the cheapest"
        among = f", of the policies that {'clearly ' * bool(field.doubtful)}meet the requirements,"
        claim += among * bool(len(field.judged))
        length = field.comparison.scenario.horizon
        return horizon.opening(field.contest, field.long_run, claim, length, field.currency)
    found = _tie(field) if field.tied else _lead(field, cautioned)
    return " ".join([found, *horizon.smaller_saving(field.contest, _rival(field), field.currency)])


def _alone(field: _Field) -> str:
    policy = field.leader
    uptime, cost = (field.comparison.of(policy, measure).mean for measure in (AVAILABILITY, COST))
    figures = f"{policy} gives {uptime:.2%} availability at {money(cost, field.currency)} a year"
    if field.meets[policy]:
        met = ", and meets the requirements" if len(field.judged) else ""
        return f"{figures}{met}; add a second policy to compare it with."
    if field.meets[policy] is False:
        return f"{figures}, but does not meet the requirements: it has {_faults(field, policy)}."
    return (
        f"{figures}. This run cannot tell whether it meets the requirements: it has "
        f"{_faults(field, policy)}. {_remedy(field, [policy])}"
    )


def _faults(field: _Field, policy: str) -> str:
    """The requirements that it misses, or if there are none, those that it may miss."""
    rows = requirements.rows_of(field.judged, policy, field.meets[policy])
    return listed([requirements.describe(row, field.currency) for row in rows], 3)


def _shortfall(field: _Field, policy: str) -> str:
    return f"{policy} has {_faults(field, policy)}."


def _remedy(field: _Field, policies: list[str]) -> str:
    if any(requirements.can_be_settled(field.judged, policy) for policy in policies):
        return "More replications may settle it."
    return "No run can prove that something never happens, so give a limit short of perfection."


def _in_doubt(field: _Field) -> list[str]:
    if not field.doubtful:
        return []
    heading = (
        f"This run cannot tell whether {listed(field.doubtful, _MOST_POLICIES, 'or')} meets them too. "
        f"{_remedy(field, field.doubtful)}"
    )
    return bullets(heading, [_ahead(field, policy) for policy in field.doubtful], _MOST_POLICIES)


def _passed_over(field: _Field) -> list[str]:
    lines = [_ahead(field, policy) for policy in field.ahead if field.meets[policy] is False]
    return bullets("Passed over for missing a requirement:", lines, _MOST_POLICIES)


def _ahead(field: _Field, policy: str) -> str:
    later = field.long_run and policy in field.doubtful
    extra = field.extra(policy) if later else field.comparison.gap(policy, field.leader, COST)
    if not extra.high < 0:
        return _shortfall(field, policy)
    when = " in the long run" if later else " within the horizon" if field.long_run else ""
    saving = money(-extra.mean, field.currency)
    return f"{policy} costs {saving} a year less{when}, but has {_faults(field, policy)}."


def _rival(field: _Field) -> str | None:
    """The baseline is what the planner does now. Failing that, the runner-up says how close the call is."""
    baseline = field.comparison.policies[0]
    return baseline if baseline in field.behind else next(iter(field.eligible), None)


def _tie(field: _Field) -> str:
    measure = "cost" if field.comparison.priced else "availability"
    sentence = f"This run cannot tell {listed([field.leader, *field.tied], 8)} apart on {measure}"
    rival = _rival(field)
    if rival and field.comparison.priced and field.comparison.gap(rival, field.leader, COST).clear:
        sentence += f", but {field.leader} {_saving(field, rival)}"
    if not len(field.judged):
        return f"{sentence}."
    sure = [policy for policy in [field.leader, *field.tied] if field.meets[policy]]
    if len(sure) > len(field.tied):
        return f"{sentence}. Each of them meets the requirements."
    return f"{sentence}. Of these, the requirements are clearly met only by {listed(sure, 8)}."


def _lead(field: _Field, cautioned: bool) -> str:
    comparison, policy, rival = field.comparison, field.leader, _rival(field)
    wins = field.best and not cautioned
    if len(field.judged):
        which = "the only policy" if not (field.eligible or field.doubtful) else f"{field.superlative} policy"
        claim = f"{which} that {'clearly ' * bool(field.doubtful)}meets the requirements"
        opening = f"{policy} wins as {claim}" if wins else f"{policy} is {claim}"
    else:
        opening = f"{policy} wins" if wins else f"{policy} is {field.superlative}"
    if not comparison.priced:
        return f"{opening}, with {_margin(field, rival)}; no costs were given."
    if rival and comparison.gap(rival, policy, COST).clear:
        return f"{opening}: it {_saving(field, rival)}."
    return f"{opening}, at {money(comparison.of(policy, COST).mean, field.currency)} a year."


def _margin(field: _Field, rival: str | None) -> str:
    if not rival or not (gap := field.comparison.gap(field.leader, rival, AVAILABILITY)).clear:
        return f"{field.comparison.of(field.leader, AVAILABILITY).mean:.2%} availability"
    return (
        f"{points(gap)} than {rival} (95% interval "
        f"{show_number(gap.low * 100, 2)} to {show_number(gap.high * 100, 2)})"
    )


def _saving(field: _Field, rival: str) -> str:
    comparison = field.comparison
    saving = comparison.gap(rival, field.leader, COST)
    digits, share = saving.digits, saving.mean / comparison.of(rival, COST).mean
    return (
        f"costs {money(saving.mean, field.currency, digits)} a year ({show_number(100 * share, 2)}%) less than "
        f"{rival} (95% interval {show_number(saving.low, digits)} to {show_number(saving.high, digits)}), "
        f"with {points(comparison.gap(field.leader, rival, AVAILABILITY))}"
    )
