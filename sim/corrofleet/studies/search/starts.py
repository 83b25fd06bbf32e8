"""Where the search begins: the scenario's own policies, and the rules that the formulas suggest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from corrofleet.intervals import age, renewal
from corrofleet.intervals.predict import renewal_of
from corrofleet.intervals.schedule import costs_of
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.work import Job
from corrofleet.studies.search.design import Design, Key, changed
from corrofleet.studies.search.rounding import short_hours
from corrofleet.studies.search.space import Space

_USUAL_SHARE, _USUAL_VISITS = 0.7, 6  # of the limit, and in a life, where no formula gives better
_MOST_KINDS = 3  # of rule that are suggested for one slot
_TOO_EARLY = 64  # a search goes this many times below the shortest interval that it starts from


class _Advice:
    """What the formulas suggest for one slot, with its schedule taken as one steady phase."""

    def __init__(self, installation: Installation) -> None:
        self.installation, self.component = installation, installation.component
        self.life = installation.life(installation.average())
        self.can_prevent = (
            _is_priced(self.component.preventive) and self.component.model.type != "exponential"
        )
        self.can_look = _is_priced(self.component.inspection)

    @cached_property
    def for_failures(self) -> float:
        """The interval for a part that runs until it is found to have failed."""
        costs, visit = costs_of(self.installation), self.component.inspection
        delay = mean_time(visit.duration) * costs.downtime / self.installation.positions * visit.stops
        best = renewal.cost_optimal(self.life, replace(costs, inspection=costs.inspection + delay))
        return short_hours(best if 0 < best < math.inf else self.life.mean / _USUAL_VISITS, how=math.ceil)

    @cached_property
    def on_condition(self) -> tuple[float, float]:
        """The interval and the threshold."""
        return short_hours(self.life.mean / _USUAL_VISITS), _USUAL_SHARE

    @cached_property
    def by_age(self) -> float:
        jobs = (
            renewal_of(self.installation, job)
            for job in (self.component.preventive, self.component.corrective)
        )
        best = age.optimal_age(self.life, *jobs)
        return short_hours(best if 0 < best < math.inf else _USUAL_SHARE * self.life.mean, how=math.floor)


def _is_priced(job: Job) -> bool:
    return bool(job.cost or mean_time(job.duration))


class Starts:
    def __init__(self, space: Space, given: list[Design]) -> None:
        self.space, self.given = space, given
        advice = {slot: _Advice(installation) for slot, installation in space.slots.items()}
        self._advice = {slot: own for slot, own in advice.items() if not own.life.endless}

    def designs(self) -> list[Design]:
        """Each given policy, then each with the rules that it lacks, and the first with the formulas' intervals."""
        completed = [self._with_each(design, self._completion) for design in self.given]
        found = [*self.given, *completed]
        found += [
            self._with_each(self.given[0], partial(self._by_formula, rank)) for rank in range(_MOST_KINDS)
        ]
        return [design for number, design in enumerate(found) if design not in found[:number]]

    def _with_each(self, design: Design, changes: Callable[[Design, Key], Design]) -> Design:
        return changed(
            design, {key: value for slot in self._advice for key, value in changes(design, slot).items()}
        )

    def shortest(self) -> dict[str, float]:
        """By asset type."""
        found: dict[str, float] = {}
        for design in self.designs():
            for key in design:
                if key.setting in ("inspect_every", "every", "replace_after", "wash_every"):
                    hours = self.space.hours(design, key) / _TOO_EARLY
                    found[key.asset] = min(hours, found.get(key.asset, math.inf))
        return {asset: hours for asset, hours in found.items() if hours < math.inf}

    def _completion(self, design: Design, slot: Key) -> Design:
        """Its first suggestion, as far as that only adds to what the slot has."""
        suggested = next(iter(self._suggestions(design, slot)), {})
        return {key: value for key, value in suggested.items() if key not in design}

    def _by_formula(self, rank: int, design: Design, slot: Key) -> Design:
        found = self._suggestions(design, slot)
        return found[min(rank, len(found) - 1)] if found else {}

    def alternatives(self, design: Design, slot: Key) -> list[Design]:
        """Changes that each give the slot another whole rule: from the formulas, or from another policy."""
        found = self._suggestions(design, slot) if slot in self._advice else []
        for other in self.given if len(self.given) > 1 else ():
            if self.space.is_checked(other, slot) == self.space.is_checked(design, slot):
                found.append({slot.to(name): other.get(slot.to(name)) for name in Rule.model_fields})
        return found

    def _suggestions(self, design: Design, slot: Key) -> list[Design]:
        """The likeliest to be best comes first."""
        advice, adds = self._advice[slot], self.space.freedom.adds_rules
        visits, threshold, retirement = map(slot.to, ("inspect_every", "replace_at", "replace_after"))
        is_read = bool(self.space.readers(design, slot))
        # An interval by usage, place, date or risk says how the planner wants the work to be set.
        may_time = isinstance(design.get(visits), float | str) or (adds and advice.can_look and not is_read)

        def rule(hours: float | None, share: float | None, lasts: float | None) -> Design:
            timing = {visits: hours, slot.to("interval_multiple"): None, slot.to("assume_factor"): None}
            own = timing if may_time else {}
            return own | {
                key: new
                for key, new in ((threshold, share), (retirement, lasts))
                if adds or (new and key in design)
            }

        found, is_hidden = [], advice.component.failure == "hidden"
        prevents = adds and advice.can_prevent
        if advice.component.model.has_level and (is_read or may_time) and (threshold in design or prevents):
            found.append(rule(*advice.on_condition, None))
        if retirement in design or prevents:
            found += [rule(advice.for_failures, None, advice.by_age)] * is_hidden if not found else []
            found.append(rule(None, None, advice.by_age))
        if is_hidden and may_time:
            found.append(rule(advice.for_failures, None, None))
        return found
