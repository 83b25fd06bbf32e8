"""Where the search begins: the scenario's own policies, and the rules that the formulas suggest."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from corrofleet.intervals import age, plans, renewal
from corrofleet.intervals.predict import renewal_of
from corrofleet.intervals.schedule import costs_of, settled, table_in
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import ADAPTIVE, ByReading, Rule
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.timing import DEFAULT
from corrofleet.scenario.work import Job
from corrofleet.studies.search import moves
from corrofleet.studies.search.design import CHECKS, Design, Key, changed, policy_of
from corrofleet.studies.search.rounding import short_hours, short_share, with_leaves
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
        plan = plans.best_fixed(self.installation, self.installation.average())
        hours, share = plan[:2] if plan else (self.life.mean / _USUAL_VISITS, _USUAL_SHARE)
        return short_hours(hours), short_share(share)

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


def _timed(slot: Key, visits: object) -> Design:
    return {
        slot.to("inspect_every"): visits,
        slot.to("interval_multiple"): None,
        slot.to("assume_factor"): None,
    }


class Starts:
    def __init__(self, space: Space, given: list[Design]) -> None:
        self.space = space
        advice = {slot: _Advice(installation) for slot, installation in space.slots.items()}
        self._advice = {slot: own for slot, own in advice.items() if not own.life.endless}
        self.given = [self._with_each(design, self._spelt_out) for design in given]

    @cached_property
    def designs(self) -> list[Design]:
        """Each given policy, then each with the rules that it lacks, and the first with each kind of suggestion."""
        completed = [self._with_each(design, self._completion) for design in self.given]
        found = [*self.given, *completed]
        found += [
            self._with_each(self.given[0], partial(self._by_formula, rank)) for rank in range(_MOST_KINDS)
        ]
        if self.space.freedom.adds_rules and any(key.kind == CHECKS for key in self.given[0]):
            # No one move gets from a check that reads a part to an age that needs no reading. The part gets no
            # visits in the check's place, since they would not be charged for reaching it.
            found.append({key: value for key, value in self.by_age.items() if key.kind != CHECKS})
        if self.space.freedom.adapts:
            found.append(self._with_each(self.by_formula, lambda *at: next(iter(self.tables(*at)), {})))
        return [design for number, design in enumerate(found) if design not in found[:number]]

    @cached_property
    def by_formula(self) -> Design:
        return self._with_each(self.given[0], partial(self._by_formula, 0))

    @cached_property
    def by_age(self) -> Design:
        """Replacing all at once may be cheapest, though no component would gain by going over to it alone."""

        def by_age(design: Design, slot: Key) -> Design:
            found = [own for own in self._suggestions(design, slot) if own.get(slot.to("replace_after"))]
            return found[-1] if found else {}

        return self._with_each(self.by_formula, by_age)

    def _spelt_out(self, design: Design, slot: Key) -> Design:
        """Numbers in place of a rule's optimum for acting on readings, which is slow to work out for each trial."""
        installation, rule = self.space.slots[slot], self.space.rule(design, slot)
        if not (
            installation.component.model.has_level and (rule.optimal_for_readings or rule.chooses_threshold)
        ):
            return {}
        checks = planned_checks(self.space.scenario, policy_of(design), slot.asset)
        share = settled(installation, rule, checks).replace_at
        changes: Design = {slot.to("replace_at"): short_share(share) if isinstance(share, float) else None}
        if not rule.optimal_for_readings:
            return changes | {slot.to("assume_factor"): None}
        stays = {stay.environment: stay for stay in installation.stays} | {DEFAULT: installation.average()}
        tables = {place: table_in(installation, rule, stay) for place, stay in stays.items()}
        is_steady = len({(stay.speed, stay.load) for stay in installation.stays}) == 1
        if not all(0 < table[0] < math.inf for table in tables.values()) or (
            rule.inspect_every == ADAPTIVE and not is_steady
        ):
            return {}
        if rule.inspect_every == ADAPTIVE:
            visits: object = ByReading.model_construct(by_reading=tables[DEFAULT])
        else:
            visits = tables[DEFAULT][0] if is_steady else {place: table[0] for place, table in tables.items()}
        return changes | _timed(slot, with_leaves(visits, lambda hours, _: short_hours(hours)))

    def tables(self, design: Design, slot: Key) -> list[Design]:
        """The cheapest waits by reading, if any. Where visits are shared, they keep to the common interval."""
        installation = self.space.slots[slot]
        if (
            slot not in self._advice
            or not self._advice[slot].can_prevent
            or self.space.is_checked(design, slot)
        ):
            return []
        if not (plan := plans.best_adaptive(installation, installation.average())):
            return []
        visits = [
            key
            for own in self.space.slots_of(slot.asset)
            if isinstance(design.get(key := own.to("inspect_every")), float)
        ]
        base = moves.common_of(design, visits) if self.space.shares_visits(slot.asset) else 0.0
        waits = {
            share: moves.nearest_multiple(hours, base) if base else short_hours(hours)
            for share, hours in plan.table.items()
        }
        rows = {
            share: hours
            for share, hours in waits.items()
            if share == min(s for s in waits if waits[s] == hours)
        }
        rest = {slot.to("replace_at"): short_share(plan.share), slot.to("replace_after"): None}
        return [_timed(slot, ByReading.model_construct(by_reading=rows) if len(rows) > 1 else rows[0]) | rest]

    def _with_each(self, design: Design, changes: Callable[[Design, Key], Design]) -> Design:
        return changed(
            design, {key: value for slot in self._advice for key, value in changes(design, slot).items()}
        )

    def shortest(self) -> dict[str, float]:
        """By asset type."""
        found: dict[str, float] = {}
        for design in self.designs:
            for key in design:
                if key.setting in ("inspect_every", "every", "replace_after", "wash_every"):
                    hours = self.space.hours(design, key) / _TOO_EARLY
                    found[key.asset] = min(hours, found.get(key.asset, math.inf))
        return {asset: hours for asset, hours in found.items() if hours < math.inf}

    def _completion(self, design: Design, slot: Key) -> Design:
        """Its first suggestion, as far as that only adds to what the slot has."""
        suggested = next(iter(self._suggestions(design, slot)), {})
        is_formula = isinstance(
            design.get(slot.to("inspect_every")), str
        )  # its interval would no longer suit
        return {key: value for key, value in suggested.items() if key not in design or is_formula}

    def _by_formula(self, rank: int, design: Design, slot: Key) -> Design:
        found = self._suggestions(design, slot)
        return found[min(rank, len(found) - 1)] if found else {}

    def alternatives(self, design: Design, slot: Key) -> list[Design]:
        """Changes that each give the slot another whole rule: from the formulas, or from another policy."""
        found = self._suggestions(design, slot) if slot in self._advice else []
        found += self.tables(design, slot) if self.space.freedom.adapts else []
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
            own = _timed(slot, hours) if may_time else {}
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
