"""What a policy gives up for its low cost. Each drawback is one short sentence about "it"."""

import math
from collections.abc import Callable, Iterator

import pandas as pd

from corrofleet.statistics.comparison import AVAILABILITY, COST, FAILURES, Comparison, Estimate, Measure
from corrofleet.statistics.requirements import limits
from corrofleet.statistics.wording import digits_apart, listed, money, percent
from corrofleet.units import YEAR, show_number

READY = 0.99  # the share of time for which `required` is taken to be meant, unless a requirement says
# Enough replications make any difference clear, so it must also be large enough to matter.
_MORE_FAILURES = 1.05
_ALWAYS_MATTERS, _NEVER_MATTERS, _OF_DOWN_TIME = 0.001, 0.0001, 0.1  # for availability
_OF_PRESENT_VALUE = 0.01
_MOST_RIVALS, _MOST_LINES, _MOST_NAMES = 3, 2, 6


def more_failures(comparison: Comparison, policy: str, rivals: list[str]) -> list[str]:
    """In total, and for the components where the ratio is worst. Rivals come cheapest first."""
    parts = [Measure(FAILURES.metric, "component", name) for name in comparison.components]
    safer = {measure: _safer(comparison, policy, rivals, measure) for measure in [FAILURES, *parts]}

    def least_share(measure: Measure) -> float:
        fewest = min(comparison.of(rival, measure).high for rival in safer[measure])
        return fewest / comparison.of(policy, measure).mean

    worse = sorted((part for part in parts if safer[part]), key=least_share)
    if safer[FAILURES] and len(worse) != 1:
        worse.insert(0, FAILURES)
    lines = [_failure_line(comparison, policy, safer[measure], measure) for measure in worse[:_MOST_LINES]]
    if rest := [measure.name for measure in worse[_MOST_LINES:]]:
        lines[-1] += f" Failures of {listed(rest, _MOST_NAMES)} are also higher than they need be."
    return lines


def _safer(comparison: Comparison, policy: str, rivals: list[str], measure: Measure) -> list[str]:
    own = comparison.of(policy, measure).mean
    found = [
        rival
        for rival in rivals
        if own > _MORE_FAILURES * comparison.of(rival, measure).mean
        and comparison.gap(policy, rival, measure).low > 0
    ]
    return _few(found, lambda rival: comparison.of(rival, measure).mean)


def _few(rivals: list[str], badness: Callable[[str], float]) -> list[str]:
    """The cheapest are the likeliest alternatives, and the best shows what can be had."""
    if len(rivals) <= _MOST_RIVALS:
        return rivals
    return [*rivals[: _MOST_RIVALS - 1], min(rivals[_MOST_RIVALS - 1 :], key=badness)]


def _failure_line(comparison: Comparison, policy: str, rivals: list[str], measure: Measure) -> str:
    own, what = comparison.of(policy, measure), f"{measure.name} failures".strip()
    clauses: list[str] = []
    for rival in rivals:
        theirs = comparison.of(rival, measure)
        if times := _times(own, theirs):
            clauses.append(f"{times} times {'those' if clauses else f'the {what}'} of {rival}")
        else:
            clauses.append(f"more{'' if clauses else f' {what}'} than {rival} ({show_number(theirs.mean)})")
    return f"At {show_number(own.mean)} a year, it has {listed(clauses)}."


def _times(own: Estimate, theirs: Estimate) -> str:
    """The ratio, or a floor under it if too few were seen to divide by. Nothing if the counts say it better."""
    if theirs.high < 2 * theirs.mean:
        return show_number(own.mean / theirs.mean, 2) if own.mean >= 1.5 * theirs.mean else ""
    least = own.low / theirs.high if theirs.high else 0
    return f"over {show_number(_rounded_down(least), 2)}" if least >= 2 else ""


def _rounded_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.floor(value / step) * step


def less_available(comparison: Comparison, policy: str, rivals: list[str]) -> list[str]:
    """For the fleet, and for an asset type whose loss the fleet's average hides."""
    types = [Measure("availability", "asset", name) for name in comparison.scenario.assets]
    losses = {
        measure: {rival: loss for rival in rivals if (loss := _loss(comparison, policy, rival, measure))}
        for measure in [AVAILABILITY, *types]
    }
    worst = {measure: max(own.values(), default=0.0) for measure, own in losses.items()}
    hidden = max(types, key=worst.__getitem__)
    shown = [AVAILABILITY, hidden] if worst[hidden] > 2 * worst[AVAILABILITY] else [AVAILABILITY]
    return [_availability_line(comparison, policy, losses[each], each) for each in shown if losses[each]]


def _loss(comparison: Comparison, policy: str, rival: str, measure: Measure) -> float:
    """How much more available the rival is, or 0 if that is unclear or too little to matter."""
    own = comparison.of(policy, measure).mean
    loss = comparison.of(rival, measure).mean - own
    matters = loss >= min(max(_OF_DOWN_TIME * (1 - own), _NEVER_MATTERS), _ALWAYS_MATTERS)
    return loss if matters and comparison.gap(rival, policy, measure).low > 0 else 0.0


def _availability_line(
    comparison: Comparison, policy: str, losses: dict[str, float], measure: Measure
) -> str:
    first, *others = _few(list(losses), lambda rival: -losses[rival])
    clauses = [f"{show_number(100 * losses[first], 2)} points lower than {first}"]
    clauses += [f"{show_number(100 * losses[rival], 2)} lower than {rival}" for rival in others]
    what = f"{measure.name} availability".strip()
    return f"At {comparison.of(policy, measure).mean:.2%}, it has {what} {listed(clauses)}."


def too_few_up(comparison: Comparison, policy: str, rivals: list[str], timeline: pd.DataFrame) -> list[str]:
    """The asset types that miss `required`, unless a requirement says how often they may."""
    stated, assets = dict(limits(comparison.scenario)), comparison.scenario.assets
    measures = [Measure("readiness", "asset", name) for name, asset in assets.items() if asset.required]
    ready = {each: comparison.of(policy, each).mean for each in measures if each not in stated}
    short = sorted((each for each in ready if ready[each] < READY), key=ready.__getitem__)
    lines = []
    for measure in short[:_MOST_LINES]:
        asset, share = assets[measure.name], 1 - ready[measure]
        better = [rival for rival in rivals if comparison.of(rival, measure).mean >= READY]
        lines.append(
            f"It has fewer than the required {asset.required} of {asset.count} {measure.name} up for "
            f"{percent(share, 2 if share < 0.99 else digits_apart(share, 1, percent))} of the time"
            + (f", against under {percent(1 - READY)} for {better[0]}." if better else ".")
        )
    if rest := [measure.name for measure in short[_MOST_LINES:]]:
        lines[-1] += f" It also has too few of {listed(rest, _MOST_NAMES)}."
    if lines:
        lines[0] += _late_decline(timeline[timeline.policy == policy])
    return lines


def _late_decline(timeline: pd.DataFrame) -> str:
    """An average over the horizon hides a fleet that is wearing out. One bad last period is not a trend."""
    down, horizon = 1 - timeline["mean"].to_numpy(), timeline.to_year.iloc[-1]
    last = timeline.tail(max(round(len(down) / max(horizon, 8)), 1))  # a year, or less of a short run
    bar = max(1.5 * down.mean(), down.mean() + 0.02)
    if not (1 - last.high.mean() > bar and down[-len(down) // 4 : -len(last)].mean() > down.mean()):
        return ""
    when = f"year {round(horizon)}" if horizon - last.from_year.iloc[0] > 0.9 else "the end"
    return f" By {when}, fleet availability is down to {percent(last['mean'].mean(), 2)}."


def free_down_time(
    comparison: Comparison, policy: str, rivals: list[str], cheapest: bool, by_long_run: bool
) -> list[str]:
    """The least price on down time that has none at which a rival would cost less within the horizon."""
    free = [name for name, asset in comparison.scenario.assets.items() if not asset.downtime_cost]
    choices = [free, *([name] for name in free if len(free) > 1)] if free and comparison.priced else []
    found = [each for types in choices for each in _break_even(comparison, policy, rivals, types)]
    if not found:
        return []
    price, rival, types = min(found, key=lambda each: each[0])
    everything = len(types) == len(comparison.scenario.assets)
    cause = (
        "down time has no price" if everything else f"down time of {listed(types, _MOST_NAMES)} has no price"
    )
    opening = f"It is the cheapest only because {cause}" if cheapest else f"Its {cause}"
    if by_long_run:  # the long run has only costs, and so cannot give the price
        return [f"{opening}: at some price, {rival} may be cheaper."]
    if price <= 0:
        return [f"{opening}: at any price, {rival} would be cheaper."]
    amount = money(price, comparison.scenario.currency)
    when = "" if comparison.scenario.retires else " within the horizon"
    return [
        f"{opening}: above about {amount} an hour for each asset that is down, {rival} would be cheaper{when}."
    ]


def _break_even(
    comparison: Comparison, policy: str, rivals: list[str], types: list[str]
) -> Iterator[tuple[float, str, list[str]]]:
    assets = comparison.scenario.assets
    counts = {Measure("availability", "asset", name): assets[name].count for name in types}
    if len(types) == len(assets):
        counts = {AVAILABILITY: sum(counts.values())}
    for rival in rivals:
        if any(_loss(comparison, policy, rival, measure) for measure in counts):
            gaps = [(count, comparison.gap(rival, policy, measure)) for measure, count in counts.items()]
            if sum(count * gap.low for count, gap in gaps) > 0:
                hours = YEAR * sum(count * gap.mean for count, gap in gaps)
                extra = comparison.of(rival, COST).mean - comparison.of(policy, COST).mean
                yield extra / hours, rival, types


def dearer_when_discounted(comparison: Comparison, policy: str, rivals: list[str]) -> list[str]:
    """Policies are ranked without discounting, so one that pays early may lead though its present value is higher."""
    if not comparison.scenario.discount_rate:
        return []
    value = Measure("present_value")
    own = comparison.of(policy, value).mean
    cheaper = [
        rival
        for rival in rivals
        if comparison.gap(policy, rival, value).low > _OF_PRESENT_VALUE * own
        and comparison.of(rival, COST).mean >= comparison.of(policy, COST).mean
    ]
    if not cheaper:
        return []
    rival, currency = (
        min(cheaper, key=lambda name: comparison.of(name, value).mean),
        comparison.scenario.currency,
    )
    return [
        f"With discounting, it costs more: its present value is {money(own, currency)}, against "
        f"{money(comparison.of(rival, value).mean, currency)} for {rival}."
    ]
