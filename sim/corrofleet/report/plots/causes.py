"""Plots of what a run's cost and down time are put down to."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import style
from corrofleet.report.text.causes import COST_CAUSES, DOWN_CAUSES, cause_means
from corrofleet.studies.result import Result

_COMPONENTS = 8
_CHECKS = 4


def _stack(result: Result, ax: Axes, causes: dict[str, str], scale: float) -> None:
    means = cause_means(result, causes) * scale
    style.name_rows(ax, means.index)
    left, bars = np.zeros(len(means)), {}
    for colour, (metric, name) in zip(style.CAUSE_COLOURS[: len(causes)], causes.items(), strict=True):
        if means[metric].any():
            bars[name] = ax.barh(
                range(len(means)), means[metric], 0.65, left=left, color=colour, edgecolor="white", lw=0.5
            )
            left = left + means[metric].to_numpy()
    ax.set_xlim(0, 1.03 * left.max() or 1)
    style.legend(ax, bars.values(), bars)


@style.plot
def cost_by_cause(result: Result, ax: Axes) -> None:
    """Each policy's cost a year, split by what it pays for."""
    _stack(result, ax, COST_CAUSES, 1)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set(xlabel=style.cost_label(result.scenario.currency), title="Where the money goes")


@style.plot
def down_time_by_cause(result: Result, ax: Axes) -> None:
    """Each policy's down time, split by why."""
    _stack(result, ax, DOWN_CAUSES, 100)
    ax.set(xlabel="Down time (% of all time)", title="Why assets are down")


def _means(result: Result, scope: str, metric: str) -> pd.DataFrame:
    """By name and policy."""
    table = result.estimates
    own = table[(table.scope == scope) & (table.metric == metric)]
    means = own.pivot(index="name", columns="policy", values="mean")
    return means.reindex(columns=list(result.scenario.policies))


def _shared_costs(result: Result) -> pd.DataFrame:
    """Checks and whole-asset washes, whose cost belongs to no component."""
    checks = _means(result, "check", "check_cost_per_year") + _means(
        result, "check", "downtime_cost_per_year"
    )
    checks = checks.loc[checks.max(axis=1).sort_values(ascending=False).index[:_CHECKS]]
    all_washes = _means(result, "fleet", "washing_cost_per_year").sum()
    washes = (all_washes - _means(result, "component", "washing_cost_per_year").sum()).round(6)
    shared = pd.concat([checks.rename(index="{} check".format), washes.to_frame("asset washes").T])
    return shared[(shared > 0).any(axis=1)]


def costliest(result: Result) -> tuple[pd.DataFrame, bool]:
    """The bars of `costliest_components` by name and policy, and whether they are costs."""
    costs, shared = _means(result, "component", "cost_per_year"), _shared_costs(result)
    costed = bool(costs.any(axis=None) or len(shared))
    values = costs if costed else 100 * (1 - _means(result, "component", "availability"))
    values = values.loc[values[result.leader].nlargest(_COMPONENTS).index]
    values = pd.concat([values, shared])
    return values.iloc[np.argsort(-values.max(axis=1).to_numpy(), kind="stable")], costed


@style.plot
def costliest_components(result: Result, ax: Axes) -> None:
    """What each component and check costs, with its down time; or components' down time, where nothing has a cost."""
    values, costed = costliest(result)
    height = 0.8 / values.shape[1]
    bars = [
        ax.barh(
            np.arange(len(values)) + height * (n + 0.5) - 0.4, values[name], height, color=style.colour(n)
        )
        for n, name in enumerate(values)
    ]
    style.name_rows(ax, values.index, 16)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set_xlabel(style.cost_label(result.scenario.currency) if costed else "Down time (% of all time)")
    ax.set_title(f"By component{' and check' * (costed and not result.checks.empty)}, with its down time")
    style.legend(ax, bars, values.columns)
