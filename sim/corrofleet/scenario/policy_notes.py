"""What a policy's programme is allowed to say, but may be a slip."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from corrofleet import units
from corrofleet.models.durations import mean_time
from corrofleet.scenario.fleet import Group, groups
from corrofleet.scenario.history import History, history_of
from corrofleet.scenario.programme import PlannedCheck, for_asset, planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.settings import Setting, timed_settings
from corrofleet.scenario.spec import document_of
from corrofleet.scenario.timing import TIME, Dates, amounts, counts_usage, usual_hours, value_in

_WEEK = 7 * units.DAY


def policy_notes(scenario: ResolvedScenario, policy: str) -> list[str]:
    found = []
    for setting in timed_settings(scenario, policy):
        found += [*_calendar_hours(scenario, setting), *_gaps(scenario, setting)]
    for asset in scenario.assets:
        found += _unapplied(scenario, policy, asset)
    found += [*_never_due(scenario, policy), *_from_the_past(scenario, policy), *_overloads(scenario, policy)]
    return [f"Policy {policy}: {note}" for note in dict.fromkeys(found)]


def _label(setting: Setting) -> str:
    *before, key = setting.keys
    return f"`{key}` of check {before[-1]}" if before[-2] == "checks" and before[2:] else str(key)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
    else:
        yield str(value).strip()


def _calendar_hours(scenario: ResolvedScenario, setting: Setting) -> Iterator[str]:
    """`493 h` is three weeks, where the manual of a part that ages in flight hours means years."""
    part = next((name for name in setting.components if scenario.components[name].usage), None)
    flown = [
        name for name in sorted(setting.usages) if "hour" in name.casefold() and "checks" in setting.keys
    ]
    if not (part or flown) or setting.keys[-1] == "wash_every" or not amounts(setting.when):
        return
    usage, written = (part and scenario.components[part].usage) or flown[0], document_of(scenario).data
    for key in setting.keys:
        written = written.get(key) if isinstance(written, dict) else None
    for text in _texts(written):
        if (match := re.fullmatch(rf"({units.NUMBER})\s*(\w+)", text)) and units.find_unit(match[2]) == "h":
            days = units.show_number(float(match[1]) / units.DAY)
            reason = f"{part} ages by {usage}" if part else f"{setting.asset} counts {usage}"
            yield (
                f"{_label(setting)} is {text} of calendar time, or {days} days, but {reason}. "
                f"If that is what you meant, write `{match[1]} {usage}`."
            )


def _gaps(scenario: ResolvedScenario, setting: Setting) -> Iterator[str]:
    when, label = setting.when, _label(setting)
    for usage in sorted(amounts(when).keys() - setting.usages - {TIME}):
        yield f"{setting.asset} has no usage {usage}, so {label} goes by its other limits there."
    if isinstance(when, dict) and setting.keys[-1] != "wash_every":
        for place in dict.fromkeys(leg.names[0] for leg in setting.legs if value_in(when, leg) is None):
            yield f"{label} has no value for {place} and no default, so time there does not count."
    if isinstance(when, Dates) and scenario.start is None:
        yield "the scenario has no start, so months are counted from 1 January."


def _unapplied(scenario: ResolvedScenario, policy: str, asset: str) -> Iterator[str]:
    for name, (rule, dropped) in resolve(scenario, scenario.policies[policy], asset).items():
        component = scenario.components[name]
        own = for_asset(scenario.policies[policy], asset).components.get(name)
        if own and own.inspect_every:  # its own interval was meant to take the place of the formula
            dropped.pop("assume_factor", None)
        yield from (f"{key} is not applied to {name}: {why}." for key, why in dropped.items())
        if rule.repair_at and component.repair and component.repair.allowance is None:
            yield f"{name} can be repaired for ever. If only so much may be taken off, give `repair.allowance`."
        if (
            rule.wash_every
            and scenario.assets[asset].washing
            and component.washing
            and component.washing.cost
        ):
            yield f"each wash of {asset} also pays the washing cost of {name}. If that is the same cost, remove one."


def _checks(scenario: ResolvedScenario, policy: str) -> Iterator[tuple[Group, PlannedCheck]]:
    for group in groups(scenario, rotated=False):
        for check in planned_checks(scenario, scenario.policies[policy], group.type):
            yield group, check


def _never_due(scenario: ResolvedScenario, policy: str) -> Iterator[str]:
    for group, check in _checks(scenario, policy):
        first = usual_hours(check.rule.first or check.rule.every, group.legs)
        if first > scenario.horizon and not (check.rule.stagger or scenario.register_):
            yield f"the first {check.name} check of {group.type} falls after the horizon."


def _from_the_past(scenario: ResolvedScenario, policy: str) -> Iterator[str]:
    for asset in scenario.assets if scenario.before else ():
        for check in planned_checks(scenario, scenario.policies[policy], asset):
            yield from _standing(history_of(scenario, asset), asset, check)


def _standing(history: History, asset: str, check: PlannedCheck) -> Iterator[str]:
    """What the past makes of a check, where that may be a surprise."""

    def some(members: Any) -> str:
        return f"the lot of {asset}" if check.rule.sample else f"{members.sum()} of {len(members)} {asset}"

    interval, followed = history.opening(check).interval, next(iter(history.before.policies))
    recorded = history.last(check.name)[1]
    if (over := np.isinf(interval.left).all(axis=1)).any() and not (over <= recorded).all():
        yield (
            f"the one-off {check.name} check is taken to be in the past for {some(over)}, under policy {followed}, "
            "and will not be done there. If it is still to come, give it a name that the past policy lacks; "
            "`past.policy` says which policy that is."
        )
    if (overdue := interval.due <= 0).any():
        yield f"the {check.name} check is already due for {some(overdue)}, and so falls due at the start."
    unknown = (history.entered < 0) & ~recorded
    if check.name not in history.policy.checks and not check.rule.first and unknown.any():
        yield (
            f"the past policy, {followed}, has no {check.name} check of {asset}, so it is counted from the start "
            "wherever the register gives no last date. If the fleet has been having it, set `past.policy`."
        )


def _overloads(scenario: ResolvedScenario, policy: str) -> Iterator[str]:
    """A crew that the checks alone would keep busy all the time, before any job that they find."""
    loads: dict[str, float] = defaultdict(float)
    for group, check in _checks(scenario, policy):
        if check.job.crew:
            loads[check.job.crew] += _crews_needed(scenario, group, check)
    for name, load in loads.items():
        crew = scenario.crews[name]
        on_shift = sum(closes - opens for opens, closes in crew.shift.windows()) / _WEEK if crew.shift else 1
        if (needed := load / on_shift) > crew.count:
            yield (
                f"crew {name} cannot keep up: the checks alone need {units.show_number(needed)} of it, and it has "
                f"{crew.count}."
            )


def _crews_needed(scenario: ResolvedScenario, group: Group, check: PlannedCheck) -> float:
    rule, reading = check.rule, [scenario.components[name].inspection for name in check.inspects]
    hours = sum(mean_time(job.duration) for job in (check.job, *reading))
    cycle = usual_hours(rule.every, group.legs)
    if rule.restart == "end" or counts_usage(rule.every):  # the count stands still during the check
        cycle += hours
    share = min((rule.sample or math.inf) / group.asset.count, 1)
    return len(group.names) * share * min(hours / cycle, 1)
