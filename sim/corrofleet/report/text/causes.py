"""What a run's cost and down time are put down to."""

from collections.abc import Iterable

import pandas as pd

from corrofleet.report.text.sheets import Sheet, in_currency
from corrofleet.statistics.metrics import COSTS, DOWN_SHARES
from corrofleet.studies.result import Result
from corrofleet.units import show_number

DOWN_CAUSES = dict(
    zip(
        DOWN_SHARES,
        [
            "undetected failure",
            "waiting for a spare",
            "waiting for a crew",
            "being worked on",
            "overdue for a check",
        ],
        strict=True,
    )
)
_RESPELT = {"downtime": "down time", "setup": "set-up", "check": "checks"}


def _cause_name(metric: str) -> str:
    word = metric.removesuffix("_cost_per_year")
    return _RESPELT.get(word, word)


# Down time comes last, so that the causes that are cash stand together.
COST_CAUSES = {
    metric: _cause_name(metric) for metric in sorted(COSTS, key=lambda name: name == "downtime_cost_per_year")
}


def cause_means(result: Result, causes: Iterable[str]) -> pd.DataFrame:
    """By policy and cause. A cause that the release which saved the result did not have counts as nothing."""
    means = result.summary["mean"].unstack("metric").loc[list(result.scenario.policies)]
    return means.reindex(columns=list(causes), fill_value=0.0)


def _by_cause(title: str, result: Result, texts: dict[str, Iterable[str]]) -> Sheet:
    """Whichever of causes and policies are fewer go across."""
    names, columns = list(result.scenario.policies), {cause: list(cells) for cause, cells in texts.items()}
    if columns and len(names) > max(len(columns), 3):
        return Sheet(title, ["Policy", *columns], list(zip(names, *columns.values(), strict=True)))
    return Sheet(title, ["Cause", *names], [[cause, *cells] for cause, cells in columns.items()])


def cost_split(result: Result) -> Sheet:
    means = cause_means(result, [*COST_CAUSES, "present_value"])
    texts: dict[str, Iterable[str]] = {
        words: map(show_number, means[cause]) for cause, words in COST_CAUSES.items() if means[cause].any()
    }
    if texts and result.scenario.discount_rate:
        texts["present value, all years"] = map(show_number, means["present_value"])
    return _by_cause(in_currency("Cost a year by cause", result.scenario.currency), result, texts)


def down_split(result: Result) -> Sheet:
    means = 100 * cause_means(result, DOWN_CAUSES)
    texts = {
        words: means[cause].map("{:.2f}".format) for cause, words in DOWN_CAUSES.items() if means[cause].any()
    }
    return _by_cause("Down time by cause, % of all time", result, texts)
