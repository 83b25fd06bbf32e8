"""A sweep's conclusion in plain words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from corrofleet.statistics.comparison import Estimate
from corrofleet.statistics.wording import bullets, listed, money, percent, points
from corrofleet.units import show_number

BASE = "as it is"
NO_POLICY = "no policy"
_MOST_CASES, _MOST_CAUTIONED, _MOST_OTHERS = 5, 2, 2
_METRICS = ("cost_per_year", "availability", "failures_per_year")


class Case(NamedTuple):
    """What the verdict needs to know of one point."""

    label: str
    leader: str
    meets: bool | None  # whether the leader meets the requirements
    judged: bool  # whether there are any
    clear: bool
    cautions: list[str]
    costs: dict[str, float]
    changes: pd.DataFrame  # from the first point
    unlike: str  # why it is not like for like with the first point
    by_long_run: bool = False  # whether the long run changed the verdict


def sweep_verdict(cases: Sequence[Case], switches: pd.DataFrame, key: str | None, currency: str) -> str:
    """`key` names what was varied, and is None for a sweep of variants."""
    alone = len({policy for case in cases for policy in case.costs}) == 1
    opening = " ".join(
        [*(_met(cases, switches) if alone else _winners(cases, switches)), *_unmet(cases), *_long_run(cases)]
    )
    lines = [opening, *_changes(cases, key, currency), *_cautions(cases)]
    return "\n".join(filter(None, lines)) or "With one policy and one point, there is nothing to compare."


def _winners(cases: Sequence[Case], switches: pd.DataFrame) -> list[str]:
    possible = [case for case in cases if case.meets]
    unclear = sum(not case.clear for case in possible)
    doubt = [f"At {unclear} of {len(cases)} points no policy is clearly best."] * bool(unclear)
    if len(possible) == len(cases) and len({case.leader for case in cases}) == 1:
        among = ", among the policies that meet the requirements" * any(case.judged for case in cases)
        return [f"{cases[0].leader} leads at every point{among}.", *doubt]
    if along := _along(switches):
        return [*along, *doubt]
    winners = [case.leader for case in cases if case.clear]
    return [f"{name} is best at {winners.count(name)} point(s)." for name in dict.fromkeys(winners)] + doubt


def _along(switches: pd.DataFrame) -> list[str]:
    """The switches in words, if they are few and lie along one line."""
    if not 0 < len(switches) <= 3 or switches.others.any():
        return []
    rows = list(switches.itertuples())
    changes = [
        f"{verb} {', and '.join(own)}"
        for verb, clear in (("changes", True), ("may change", False))
        if (own := [_switch(row) for row in rows if row.clear == clear])
    ]
    found = [f"Along {switches.key[0]}, the best policy {', and '.join(changes)}."]
    if doubted := list(dict.fromkeys(switches.in_doubt.dropna())):
        found.append(
            f"The runs cannot tell just where {listed(doubted, word='or')} meets the requirements, and more "
            "replications may narrow the range."
        )
    return found


def _switch(row: Any) -> str:
    before, after = (
        name if isinstance(name, str) else NO_POLICY for name in (row.from_policy, row.to_policy)
    )
    where = (
        f"at about {row.about}"
        if isinstance(row.about, str)
        else f"between {row.from_value} and {row.to_value}"
    )
    return f"from {before} to {after} {where}{'' if row.clear else ' or outside that range'}"


def _met(cases: Sequence[Case], switches: pd.DataFrame) -> list[str]:
    count = sum(case.judged and case.meets is True for case in cases)
    words = f"{cases[0].leader} meets the requirements at {count} of {len(cases)} points."
    return [words, *_along(switches)] if count else []


def _unmet(cases: Sequence[Case]) -> list[str]:
    wordings = {
        False: "No policy meets the requirements at {}.",
        None: "The runs cannot tell whether any policy meets the requirements at {}.",
    }
    found = []
    for meets, words in wordings.items():
        if own := [_label(case) for case in cases if case.meets is meets]:
            found.append(words.format("any point" if len(own) == len(cases) else listed(own, _MOST_CASES)))
    return found


def _label(case: Case) -> str:
    return f"({case.label})" if "," in case.label else case.label


def _long_run(cases: Sequence[Case]) -> list[str]:
    if not (own := [_label(case) for case in cases if case.by_long_run]):
        return []
    where = "every point" if len(own) == len(cases) else listed(own, _MOST_CASES)
    return [
        f"At {where}, costs within the horizon would give another answer, so this goes by the long run. If the "
        "fleet does leave service at the horizon, set `retires: true`."
    ]


def _changes(cases: Sequence[Case], key: str | None, currency: str) -> list[str]:
    """Under the first point's leader: each variant, or the one point of a grid that moves cost most."""
    first, policy = cases[0], cases[0].leader
    paired = [case for case in cases[1:] if policy in case.costs]
    lines = [
        f"At {case.label} there is no policy {policy} to compare."
        for case in cases[1:]
        if policy not in case.costs
    ]

    def size(case: Case) -> tuple[float, ...]:
        names = [policy, *_also_changed(case, policy)[:1]]
        return tuple(abs(_gap(case, name, metric).mean) for name in names for metric in _METRICS)

    if key is not None:
        paired = sorted(paired, key=size, reverse=True)[:1]
    elif len(paired) > _MOST_CASES:
        paired.sort(key=size, reverse=True)
    subject = "{}" if key is None else "At {} it"
    lines = [
        f"{subject.format(case.label)} {_effects(case, policy, first, currency)}" for case in paired
    ] + lines
    against = "the scenario as it is" if key is None else f"{key} at {first.label}"
    which = ", the largest change is" if key is not None and len(cases) > 2 else ""
    return bullets(f"Under {policy}, compared with {against}{which}:", lines, _MOST_CASES)


def _gap(case: Case, policy: str, metric: str) -> Estimate:
    return Estimate(*case.changes.set_index(["policy", "metric"]).loc[policy, metric])


def _also_changed(case: Case, leader: str) -> list[str]:
    """If the leader's cost does not clearly change, the policies with a clear change that it lacks, largest first."""
    unmoved = [metric for metric in _METRICS if not _gap(case, leader, metric).clear]
    if "cost_per_year" not in unmoved:
        return []
    changed = [
        policy
        for policy in case.changes.policy.unique()
        if any(_gap(case, policy, metric).clear for metric in unmoved)
    ]
    return sorted(changed, key=lambda policy: -abs(_gap(case, policy, "cost_per_year").mean))


def _effects(case: Case, leader: str, first: Case, currency: str) -> str:
    others = _also_changed(case, leader)
    found = [_change(case, leader, first.costs[leader], currency)]
    found += [
        f"Under {policy}, it {_change(case, policy, first.costs[policy], currency)}"
        for policy in others[:_MOST_OTHERS]
    ]
    if rest := others[_MOST_OTHERS:]:
        found.append(f"It also changes {listed(rest, _MOST_CASES)}.")
    return " ".join(found + [f"Its {case.unlike}."] * bool(case.unlike))


def _change(case: Case, policy: str, base: float, currency: str) -> str:
    cost, uptime, failures = gaps = [_gap(case, policy, metric) for metric in _METRICS]
    if all(gap.low == gap.high == 0 for gap in gaps):
        return f"changes nothing for {policy}."
    count = (
        f"{show_number(abs(failures.mean), 2)} {'more' if failures.mean > 0 else 'fewer'} failures a year"
        if failures.clear
        else "no clear change in failures"
    )
    others = f"{points(uptime)} and {count}"
    if not (uptime.clear or failures.clear):
        others = "no clear change in availability or failures"
    return f"{_cost(cost, base, currency)}, with {others}."


def _cost(gap: Estimate, base: float, currency: str) -> str:
    ends = sorted((abs(gap.low), abs(gap.high))) if gap.clear else (gap.low, gap.high)
    low, high = (show_number(end, gap.digits) for end in ends)
    interval = f" (95% interval {low} to {high})" if gap.low < gap.high and low != high else ""
    if not gap.clear:
        return f"makes no clear difference to the cost a year{interval}"
    share = f" ({percent(abs(gap.mean) / base, 2)})" if base else ""
    way = "more" if gap.mean > 0 else "less"
    return f"costs {money(abs(gap.mean), currency, gap.digits)} a year{share} {way}{interval}"


def _cautions(cases: Sequence[Case]) -> list[str]:
    """Each leader's cautions, at the first point where it has any."""
    groups: dict[str, list[Case]] = {}
    for case in cases:
        if case.cautions and case.meets is not False:
            groups.setdefault(case.leader, []).append(case)
    lines = []
    for policy, (first, *rest) in list(groups.items())[:_MOST_CAUTIONED]:
        also = f" (it has cautions at {len(rest)} more point(s) too)" if rest else ""
        where = "in the scenario as it is" if first.label == BASE else f"at {first.label}"
        lines += bullets(f"Before choosing {policy} {where}{also}:", first.cautions)
    if others := list(groups)[_MOST_CAUTIONED:]:
        lines.append(
            f"There are cautions about {listed(others, _MOST_CASES)} too, in the verdict of each point."
        )
    return lines
