"""What each policy does, in words."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from corrofleet.report.text.sheets import Sheet
from corrofleet.scenario.programme import PlannedCheck, planned_checks
from corrofleet.scenario.rules import resolve
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.wording import listed
from corrofleet.units import show_duration, show_number

_IN_WORDS = ("inspect_every", "first_inspection", "replace_after", "wash_every", "by_reading")
_ACTIONS = {
    "repair_at": "repair at {}",
    "replace_at": "replace at {}",
    "replace_after_hours": "replace after {}",
    "opportunistic_at": "at {} if down anyway",
    "opportunistic_after_hours": "after {} if down anyway",
    "wash_every_hours": "wash every {}",
}


def policy_sheets(scenario: Scenario, intervals: pd.DataFrame, checks: pd.DataFrame) -> list[Sheet]:
    return [_components(scenario, intervals), _checks(scenario, checks)]


def _by_asset(name: str, cells: dict[str, tuple[str, ...]], everywhere: bool = True) -> Iterator[list[str]]:
    """One row if the asset types are treated alike, and otherwise a row for each treatment."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for asset, own in cells.items():
        alike.setdefault(own, []).append(asset)
    for own, assets in alike.items():
        yield [name if everywhere and len(alike) == 1 else f"{name} on {listed(assets)}", *own]


def _components(scenario: Scenario, intervals: pd.DataFrame) -> Sheet:
    # Results saved by 0.1.0 have no words, and their hours say all that there is to say.
    intervals = intervals.assign(**{key: "" for key in _IN_WORDS if key not in intervals})
    rules: dict[tuple[str, str], dict[str, list[Any]]] = {}
    for rule in intervals.itertuples():
        rules.setdefault((rule.policy, rule.component), {}).setdefault(rule.asset, []).append(rule)
    checks = {
        (policy, asset): planned_checks(scenario, own, asset)
        for policy, own in scenario.policies.items()
        for asset in scenario.assets
    }
    rows = []
    for (policy, component), by_asset in rules.items():
        cells: dict[str, tuple[str, ...]] = {
            asset: (_readings(scenario, own, checks[policy, asset]), _actions(own, checks[policy, asset]))
            for asset, own in by_asset.items()
        }
        rows += [[policy, *row] for row in _by_asset(component, cells)]
    return Sheet("What each policy does", ["Policy", "Component", "Inspect every", "Action"], rows, 4)


def _readings(scenario: Scenario, places: list[Any], checks: list[PlannedCheck]) -> str:
    """When one component of one asset type is read. It has a row of `intervals` for each place."""
    rule = places[0]
    visits = _visits(_every(scenario, places), rule.first_inspection, rule.stagger)
    at_checks = _named(check for check in checks if rule.component in check.inspects)
    return "\n".join(filter(None, [visits, at_checks])) or "never"


def _visits(every: str, first: str, stagger: bool) -> str:
    if every in ("", "never"):
        every, first = f"once, at {first}" if first else "", ""
    spread = "\nstaggered" if every.startswith("by reading") else ", staggered"
    return every and _in_lines(every + f"\nfirst at {first}" * bool(first) + spread * bool(stagger))


def _in_lines(words: str) -> str:
    """A line for each place and each limit, so that a narrow column does not part a number from its unit."""
    return words.replace("), ", ")\n").replace(" or ", "\nor ")


def _every(scenario: Scenario, places: list[Any]) -> str:
    rule = places[0]
    if rule.risk > 0:
        return f"by risk of {show_number(100 * rule.risk)}%"
    if any(place.by_reading for place in places):
        return _tables(places)
    if rule.inspect_every:
        written = resolve(scenario, scenario.policies[rule.policy], rule.asset)[rule.component][0]
        # Hours cannot tell of usage, dates or lists, but the words leave out any multiple.
        if not isinstance(written.inspect_every, float):
            multiple = written.interval_multiple or 1
            return rule.inspect_every + f", times {multiple:g}" * (multiple != 1)
    texts = [show_duration(place.interval_hours) for place in places]
    if len(set(texts)) == 1:
        return texts[0]
    return "\n".join(
        dict.fromkeys(f"{text} ({place.environment})" for text, place in zip(texts, places, strict=True))
    )


def _tables(places: list[Any]) -> str:
    """Waits by reading, under the name of each place if they differ."""
    texts = [place.by_reading.replace(", ", "\n") or show_duration(place.interval_hours) for place in places]
    if len(set(texts)) == 1:
        return f"by reading\n{texts[0]}"
    blocks = (f"by reading ({place.environment})\n{text}" for text, place in zip(texts, places, strict=True))
    return "\n".join(dict.fromkeys(blocks))


def _named(checks: Iterable[PlannedCheck]) -> str:
    names = [check.name for check in checks]
    return f"{listed(names)} check" + "s" * (len(names) > 1) if names else ""


def _actions(places: list[Any], checks: list[PlannedCheck]) -> str:
    rule = places[0]
    values = {key: _setting(rule, key) for key in _ACTIONS}
    if len(shares := sorted({place.replace_at for place in places if place.replace_at > 0})) > 1:
        values["replace_at"] = f"{shares[0]:.0%} to {shares[-1]:.0%}, by base"
    elif shares and shares[0] >= 1:
        values["replace_at"] = ""
    actions = [words.format(values[key]) for key, words in _ACTIONS.items() if values[key]]
    if renewing := _named(check for check in checks if rule.component in check.replaces):
        actions.append(f"replace at {renewing}")
    return _in_lines("\n".join(actions)) or "replace if failed"


def _setting(rule: Any, key: str) -> str:
    value = getattr(rule, key)
    if not key.endswith("_hours"):
        return f"{show_number(100 * value)}%" if value > 0 else ""
    return getattr(rule, key.removesuffix("_hours"), "") or (show_duration(value) if value > 0 else "")


def _checks(scenario: Scenario, checks: pd.DataFrame) -> Sheet:
    found: dict[tuple[str, str], dict[str, tuple[str, ...]]] = {}
    for check in checks.itertuples():
        found.setdefault((check.policy, check.check), {})[check.asset] = (_due(check), _covers(check))
    rows = [
        [policy, *row]
        for (policy, name), cells in found.items()
        for row in _by_asset(name, cells, everywhere=len(cells) == len(scenario.assets))
    ]
    return Sheet("Each policy's checks", ["Policy", "Check", "Due every", "Work"], rows, 4)


def _due(check: Any) -> str:
    lines = [_visits(check.every, check.first, check.stagger)]
    if check.restart == "end":
        lines.append("counted from its end")
    if check.grace:
        lines.append(f"grounded if {check.grace} late")
    if check.sample > 0:
        lines.append(f"a sample of {check.sample:,.0f}")
    if check.escalate_at > 0:
        lines.append(f"all if it finds {check.escalate_at:,.0f} bad")
    return "\n".join(lines)


def _covers(check: Any) -> str:
    return "\n".join(f"{work} {parts}" for work in ("inspect", "replace") if (parts := getattr(check, work)))
