"""Finding out whether the horizon decides a run's winner, for a small share of the run's own work."""

import math
from dataclasses import dataclass, replace

import numpy as np

from corrofleet.errors import InputError
from corrofleet.execution.batch import Batch, Experiment
from corrofleet.execution.moments import Moments
from corrofleet.execution.workers import SIMPY_SLOWER, Compute
from corrofleet.scenario.long_run import just_short, long_run_cases
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.statistics.comparison import COST, Estimate
from corrofleet.statistics.contest import Contest, Within
from corrofleet.statistics.horizon import Horizon, unsettled
from corrofleet.statistics.metrics import HEADLINE, Metrics
from corrofleet.statistics.wording import money
from corrofleet.studies.long_run import LongRun

_FIRST_SHARE, _FEWEST, _MOST_LOOKS = 1 / 25, 8, 6
_MUCH = 0.25  # of a saving
_MOST_SHARE, _LITTLE_WORK = 0.5, 1e7  # of the run's events; and events that take about a second


@dataclass(frozen=True)
class HorizonCheck:
    """It uses the run's own seed. How far it goes depends on counts of events, and never on the clock."""

    experiment: Experiment[Metrics]
    batch: Batch
    compute: Compute

    def __call__(self, within: Within) -> Horizon:
        if any(plan.custom for plan in self.experiment.plans if plan.policy in within.meets):
            return _unchecked("that cannot be done for a policy written in Python")
        if self.experiment.scenario.retires:
            return self._last_instant(within)
        if contest := self.contest(within):
            return Horizon(contest, notes=tuple(unsettled(contest)))
        return _unchecked("that would take too long beside a run of this size")

    def contest(self, within: Within, least: bool = False) -> Contest | None:
        """None if it is too much work. With `least`, a first look is taken however long the run itself was."""
        scenario, count = self._scenario(within), within.replications
        lengths = [case.horizon / scenario.horizon for _, case in long_run_cases(scenario)]
        each = {plan.policy: plan.events * sum(lengths) for plan in self.experiment.plans}
        budget, fewest = self._budget(), min(_FEWEST, count)
        affordable = int(budget / sum(each[policy] for policy in within.meets))
        if (affordable < fewest and not least) or not (long_run := self._set_up(scenario)):
            return None
        contest, done = Contest(within, 1 / lengths[0]), 0
        stop = max(min(math.ceil(count * _FIRST_SHARE), affordable), fewest)
        for look in range(1, _MOST_LOOKS + 1):
            events = sum(each[policy] for policy in contest.running)
            budget -= events * (stop - done)
            last = stop == count or look == _MOST_LOOKS or budget < events * stop / 4
            contest.add(self._costs(long_run.only(contest.running), range(done, stop)), last)
            if last or len(contest.running) < 2:
                break
            affordable = int(budget / sum(each[policy] for policy in contest.running))
            done, stop = stop, min(2 * stop, stop + affordable, count)
        return contest

    def _scenario(self, within: Within) -> ResolvedScenario:
        """A fleet that retires is judged without the work of its last instant."""
        scenario = self.experiment.scenario
        scenario = scenario.model_copy(
            update={"policies": {name: scenario.policies[name] for name in within.meets}}
        )
        return just_short(scenario) if scenario.retires else scenario

    def _budget(self) -> float:
        little = _LITTLE_WORK / (SIMPY_SLOWER if self.experiment.engine == "simpy" else 1)
        return max(_MOST_SHARE * self.experiment.events * self.batch.values.count, little)

    def _set_up(self, scenario: ResolvedScenario) -> LongRun | None:
        try:
            return LongRun(scenario, self.experiment.seed, self.experiment.engine)
        except InputError:  # the longer run is past a limit on events or memory
            return None

    def _costs(self, long_run: LongRun, span: range) -> np.ndarray:
        progress, count = self.compute.progress, self.batch.values.count
        progress.advance(count + span.start, count + span.stop)
        costs = long_run.costs(replace(self.compute, progress=progress.quiet()), span)
        progress.advance(count + span.stop, count + span.stop)
        return costs

    def _last_instant(self, within: Within) -> Horizon:
        """The same histories are stopped a moment early, so a few show closely what that moment costs."""
        scenario, count = self._scenario(within), within.replications
        span = range(min(max(math.ceil(count * _FIRST_SHARE), _FEWEST), count))
        names, horizon = list(within.meets), self.experiment.scenario.horizon
        columns = [list(self.experiment.scenario.policies).index(name) for name in names]
        whole = self.batch.headline[:, columns, HEADLINE.index(COST.metric)]
        short = self._costs(LongRun(scenario, self.experiment.seed, self.experiment.engine), span)
        last = whole[: len(span)] - short * (scenario.horizon / horizon)
        leader, currency = within.lead.leader, scenario.currency
        gaps = {rival: within.gap(leader, rival) for rival in names if rival != leader}
        shifted = {
            rival: _shifted(gap, Moments.of(last[:, names.index(rival)] - last[:, names.index(leader)]))
            for rival, gap in gaps.items()
        }
        cheaper = [
            rival
            for rival, gap in shifted.items()
            if within.meets[rival] and gap.low > 0 and gap.mean > within.slight
        ]
        swollen = [
            rival
            for rival, gap in gaps.items()
            if gap.high < 0 and shifted[rival].mean - gap.mean > max(_MUCH * -gap.mean, within.slight)
        ]
        if cheaper:
            rival = max(cheaper, key=lambda name: shifted[name].mean)
            claim, rest = (
                f"It leads only because {rival} is",
                f"{rival} costs {money(shifted[rival].mean, currency)} a year less",
            )
        elif swollen:
            rival, saving = swollen[0], -shifted[swollen[0]].mean
            claim = f"Much of its saving is only because {rival} is"
            rest = (
                f"it saves about {money(saving, currency, 2)} a year"
                if shifted[rival].high < 0
                else "it saves nothing clear"
            )
        else:
            return Horizon()
        caution = (
            f"{claim} charged for work at the very last instant, which a fleet that retires would not do. Without "
            f"that work, {rest}. To leave it out, end the horizon a day sooner."
        )
        return Horizon(cautions=(caution,))


def _shifted(gap: Estimate, shift: Moments) -> Estimate:
    mean, margin = float(shift.mean), float(shift.margin)
    return gap.less(Estimate(-mean, float(shift.se), -mean - margin, -mean + margin))


def _unchecked(reason: str) -> Horizon:
    return Horizon(notes=(f"This run did not check whether the horizon decides the winner, since {reason}.",))
