"""Whether each policy meets the scenario's requirements, and which one then leads."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.comparison import ROUNDING, Comparison, Estimate, Measure
from corrofleet.statistics.wording import digits_apart, money, percent
from corrofleet.units import show_number

COLUMNS = ["policy", "name", "limit", "value", "low", "high", "met"]
_SCOPES = {
    "availability": "asset",
    "readiness": "asset",
    "failures_per_year": "component",
    "cash_per_year": "",
}


def is_share(name: str) -> bool:
    """Shares have a least value, and all else has a greatest."""
    return name.partition(".")[0] in ("availability", "readiness")


def limits(scenario: Scenario) -> Iterator[tuple[Measure, float]]:
    for metric, scope in _SCOPES.items():
        wanted = getattr(scenario.requirements, metric, None)
        if metric == "readiness" and isinstance(wanted, float):
            wanted = {name: wanted for name, asset in scenario.assets.items() if asset.required}
        if isinstance(wanted, dict):
            yield from ((Measure(metric, scope, name), limit) for name, limit in wanted.items())
        elif wanted is not None:
            yield Measure(metric), wanted


def name_of(measure: Measure) -> str:
    return f"{measure.metric}.{measure.name}" if measure.name else measure.metric


def judge(comparison: Comparison) -> pd.DataFrame:
    """A row for each policy and requirement. Without requirements, the table has no columns either."""
    rows = []
    for policy in comparison.policies:
        for measure, limit in limits(comparison.scenario):
            name, found = name_of(measure), comparison.of(policy, measure)
            rows.append((policy, name, limit, found.mean, found.low, found.high, _met(name, found, limit)))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"met": object}) if rows else pd.DataFrame()


def _met(name: str, found: Estimate, limit: float) -> bool | None:
    """With one replication the ends are NaN, and so neither is on either side."""
    sign, slack = -1 if is_share(name) else 1, ROUNDING * limit
    excess = [sign * (end - limit) for end in (found.low, found.high)]
    if all(end <= slack for end in excess):
        return True
    # One failure seen disproves a limit of none, whatever the interval.
    disproved = _is_perfection(name, limit) and sign * (found.mean - limit) > slack
    return False if disproved or all(end > slack for end in excess) else None


def _is_perfection(name: str, limit: float) -> bool:
    return limit == (1 if is_share(name) else 0)


def rows_of(table: pd.DataFrame, policy: str, met: bool | None) -> list[Any]:
    return [row for row in table.itertuples() if row.policy == policy and row.met is met]


def standings(table: pd.DataFrame, policies: list[str]) -> dict[str, bool | None]:
    """Whether each policy meets every requirement, or None if the run cannot tell."""
    found: dict[str, bool | None] = dict.fromkeys(policies, True)
    for row in table.itertuples():
        if row.met is not True and found[row.policy] is not False:
            found[row.policy] = row.met
    return found


def ranked(costs: dict[str, float], uptimes: dict[str, float]) -> list[str]:
    """Cheapest first, or without costs, most available first."""
    return sorted(costs, key=costs.__getitem__ if any(costs.values()) else lambda name: -uptimes[name])


def nearest_first(table: pd.DataFrame, policies: list[str]) -> list[str]:
    """By how many requirements each one misses, and then by how far."""

    def distance(policy: str) -> tuple[int, float]:
        missed = rows_of(table, policy, False)
        return len(missed), sum(abs(row.value - row.limit) / max(row.value, row.limit) for row in missed)

    return sorted(policies, key=distance)


def leader(table: pd.DataFrame, order: list[str]) -> str:
    """The first that clearly meets the requirements, or else the first that may, or else the nearest."""
    meets = standings(table, order)
    return next((policy for policy in order if meets[policy]), None) or nearest_first(table, order)[0]


def can_be_settled(table: pd.DataFrame, policy: str) -> bool:
    """No number of replications shows that something never happens."""
    return not any(_is_perfection(row.name, row.limit) for row in rows_of(table, policy, None))


def describe(row: Any, currency: str) -> str:
    """A row of the table, in words that follow "has"."""
    metric, _, name = row.name.partition(".")
    show = percent if is_share(metric) else show_number
    digits = digits_apart(row.value, row.limit, show)
    value = show(row.value, digits)
    words = {
        "availability": f"{name} availability of {value}",
        "readiness": f"{name} readiness of {value}",
        "failures_per_year": f"{value} {name}".strip() + " failures a year",
        "cash_per_year": f"a cash cost of {money(row.value, currency, digits)} a year",
    }[metric].strip()
    if row.met is None and row.low < row.high:
        digits = min(max(digits_apart(end, row.limit, show) for end in (row.low, row.high)), 6)
        words += f" (95% interval {show(row.low, digits)} to {show(row.high, digits)})"
    bound = "minimum" if is_share(metric) else "limit"
    return f"{words} against a {bound} of {show(row.limit, 10)}"


def by_policy(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = table.groupby("policy", sort=False) if len(table) else ()
    return {policy: own[COLUMNS[1:]] for policy, own in groups}
