"""Which policy is the cheapest in the long run, from as few replications as will settle it."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from corrofleet.engine.records import Array
from corrofleet.execution.moments import Moments
from corrofleet.statistics.comparison import Estimate

SLIGHT = 0.003  # of the cost. The long run is itself an approximation, so a smaller gap decides nothing
# Each look is a chance of a false alarm, so they share the 5%: there are at most five before the last.
_EARLY_CHANCE, _LAST_CHANCE = 0.002, 0.04
_WELL_KNOWN = 0.75  # the low end of a gap's interval, as a share of the gap
_NO_GAP = Estimate(0.0, 0.0, 0.0, 0.0)


class Lead(NamedTuple):
    leader: str
    tied: list[str]  # not clearly dearer
    doubtful: list[str]  # cheaper, but perhaps short of the requirements


class Within(NamedTuple):
    """What the run to the horizon found."""

    lead: Lead
    meets: Mapping[str, bool | None]  # for each policy that could win
    gap: Callable[[str, str], Estimate]  # one policy's cost a year less another's
    replications: int
    slight: float  # a gap too small to count


class Contest:
    """Takes long-run costs a batch at a time, and says which policies need more."""

    def __init__(self, within: Within, weight: float) -> None:
        """`weight` is the horizon's length over that of a long run, which is what its average cost counts for."""
        self.within, self._weight, self._holder = within, weight, within.lead.leader
        self.running = list(within.meets)
        self._samples = {policy: np.zeros(0) for policy in self.running}
        self._dearer: set[str] = set()
        self._last_count = 0

    def add(self, costs: Array, last: bool) -> None:
        """`costs` has a column for each policy that is running."""
        for policy, column in zip(self.running, costs.T, strict=True):
            self._samples[policy] = np.append(self._samples[policy], column)
        self._last_count = len(self._samples[self.running[0]]) if last else 0
        front = self._cheapest(self.running)
        settled = [policy for policy in self.running if policy != front and self._is_settled(policy, front)]
        self._dearer |= {policy for policy in settled if self.gap(policy, front).low > 0}
        self.running = [policy for policy in self.running if policy not in settled]

    def cost(self, policy: str) -> float:
        return float(self._samples[policy].mean())

    def gap(self, policy: str, other: str, wary: bool = True) -> Estimate:
        """One policy less another. To be wary is to allow for events too rare to have been seen."""
        if policy == other:
            return _NO_GAP
        count = min(len(self._samples[policy]), len(self._samples[other]))
        gap, known = Moments.of(self._samples[policy][:count] - self._samples[other][:count]), self.within
        before, scale = known.gap(policy, other), self._weight * known.replications / count
        # A few replications may all miss a costly failure, so the scatter is at least what the whole run implies.
        mean, se = float(gap.mean), max(float(gap.se), before.se * math.sqrt(scale))
        chance = _LAST_CHANCE if count == self._last_count else _EARLY_CHANCE
        margin = se * float(stdtrit(count - 1, 1 - chance / 2))
        down, up = (side * scale * wary for side in _for_unseen(before, known.replications))
        return Estimate(mean, se, mean - margin - down, mean + margin + up)

    def beats(self, policy: str, other: str) -> bool:
        saving = self.gap(other, policy)
        return saving.low > 0 and saving.mean > self.within.slight

    def flattered(self, rival: str) -> bool:
        """Whether the horizon's leader is clearly less far ahead of this rival in the long run."""
        return (
            self.within.gap(rival, self._holder).low > self.gap(rival, self._holder).high + self.within.slight
        )

    def lead(self) -> Lead:
        """The horizon's own finding stands unless there is evidence against it."""
        before, holder = self.within.lead, self._holder
        rivals = [policy for policy in self._samples if policy != holder]
        winners = [policy for policy in rivals if self.within.meets[policy] and self.beats(policy, holder)]
        level = [policy for policy in rivals if self._is_level_after_all(policy)]
        leader = self._cheapest(winners or [holder, *level])
        suspects = [*before.tied, *before.doubtful, *level] if leader == holder else self._samples
        open_to = [policy for policy in suspects if policy != leader and not self._is_behind(policy, leader)]
        doubtful = [
            policy
            for policy in self._samples
            if self.within.meets[policy] is None
            and (self.beats(policy, leader) or (policy in before.doubtful and policy in open_to))
        ]
        return Lead(leader, [policy for policy in dict.fromkeys(open_to) if policy not in doubtful], doubtful)

    def table(self, leader: str) -> pd.DataFrame:
        """Each cost is the leader's plus a paired difference, since the policies ran for different lengths."""
        rows = []
        for policy, own in self._samples.items():
            gap, count = self.gap(policy, leader), min(len(own), len(self._samples[leader]))
            rows.append((policy, self.cost(leader) + gap.mean, gap.mean, gap.low, gap.high, count))
        return pd.DataFrame(rows, columns=["policy", "cost_per_year", "extra", "low", "high", "replications"])

    def _cheapest(self, policies: list[str]) -> str:
        """Of those that meet the requirements. The horizon's leader keeps its place against a slight saving."""
        sure = [policy for policy in policies if self.within.meets[policy]]
        base = max(sure, key=lambda policy: len(self._samples[policy]))
        return min(
            sure, key=lambda own: self.gap(own, base).mean - self.within.slight * (own == self._holder)
        )

    def _is_settled(self, policy: str, front: str) -> bool:
        gap, slight, before = self.gap(policy, front), self.within.slight, self.within.lead
        if -slight <= gap.low and gap.high <= slight:
            return True
        if policy == self._holder:  # the verdict will quote this gap, so it must be known well
            return gap.low > _WELL_KNOWN * gap.mean > 0
        if front != self._holder or policy in before.tied + before.doubtful:
            return gap.clear and (gap.low > 0 or not self.within.meets[policy])
        # To bear out the whole run takes less evidence than to go against it.
        low = self.gap(policy, front, wary=False).low
        return low > 0 or (low > -slight and not self.flattered(policy))

    def _is_level_after_all(self, rival: str) -> bool:
        if rival in self.within.lead.tied + self.within.lead.doubtful:
            return False
        gap = self.gap(rival, self._holder, wary=False)
        dearer = (rival in self._dearer or gap.low > 0) and gap.mean > self.within.slight
        return self.flattered(rival) and not dearer

    def _is_behind(self, policy: str, leader: str) -> bool:
        dropped = policy in self._dearer and self.gap(policy, leader).mean > self.within.slight
        return dropped or self.beats(leader, policy)


def _for_unseen(gap: Estimate, replications: int) -> tuple[float, float]:
    """What an interval has beyond Student's, below and above."""
    margin = gap.se * float(stdtrit(replications - 1, 0.975))
    return max(gap.mean - margin - gap.low, 0.0), max(gap.high - gap.mean - margin, 0.0)
