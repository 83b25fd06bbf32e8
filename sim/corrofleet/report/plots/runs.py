"""Plots of a run."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import style
from corrofleet.report.text.runs import DOWN_CAUSES, cause_name
from corrofleet.statistics.metrics import COSTS
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result

_COMPONENTS = 8


def error_bar(row: pd.Series, scale: float = 1.0) -> Any:
    return np.nan_to_num([[row["mean"] - row["low"]], [row["high"] - row["mean"]]]).clip(0) * scale


@style.plot
def cost_against_availability(result: Result, ax: Axes) -> None:
    """One point a policy, with 95% intervals. Better is down and to the right."""
    _policy_points(result, ax, {})


@style.plot
def cost_front(optimum: Optimum, ax: Axes) -> None:
    """The least cost found for each availability, with the scenario's own policies beside it."""
    front = optimum.front
    extras = {
        "best found": ax.plot(
            100 * front.availability, front.cost_per_year, ".-", color=style.INK, lw=1, zorder=1
        )[0]
    }
    if optimum.min_availability:
        extras["target"] = ax.axvline(100 * optimum.min_availability, color=style.INK, ls=":")
    # A policy far off the front would shrink the front to a dot; the next plot has them all.
    _policy_points(
        optimum.comparison,
        ax,
        extras,
        1.5
        * max(front.cost_per_year.max(), optimum.comparison.summary["mean"][optimum.name, "cost_per_year"]),
    )
    ax.set_title("What more availability costs")


def _policy_points(result: Result, ax: Axes, extras: dict[str, Any], most: float = np.inf) -> None:
    handles, summary = {}, result.summary
    for index, name in enumerate(result.scenario.policies):
        uptime, cost = summary.loc[name, "availability"], summary.loc[name, "cost_per_year"]
        if cost["mean"] > most:
            continue
        bars = {"xerr": error_bar(uptime, 100), "yerr": error_bar(cost), "capsize": 3, "markersize": 7}
        handles[name] = ax.errorbar(100 * uptime["mean"], cost["mean"], **bars, **style.point_style(index))[0]
    ax.set(xlabel="Availability (%)", ylabel=style.cost_label(result.scenario.currency))
    ax.set_title("Lower right is better")
    ax.margins(0.12)
    ax.set_xlim(right=min(ax.get_xlim()[1], 100 + 0.03 * np.ptp(ax.get_xlim())))
    ax.set_ylim(bottom=max(ax.get_ylim()[0], -0.03 * np.ptp(ax.get_ylim())))
    ax.locator_params(axis="x", nbins=5)
    ax.yaxis.set_major_formatter(style.Amounts())
    style.legend(ax, [*handles.values(), *extras.values()], [*handles, *extras])


@style.plot
def availability_over_time(result: Result, ax: Axes) -> None:
    """Mean fleet availability through the horizon, with 95% bands."""
    handles = []
    for index, (_, rows) in enumerate(result.timeline.groupby("policy", sort=False)):
        years = (rows.from_year + rows.to_year) / 2
        ax.fill_between(years, 100 * rows.low, 100 * rows.high, color=style.colour(index), alpha=0.2, lw=0)
        handles += ax.plot(years, 100 * rows["mean"], lw=1.5, **style.line_style(index))
    ax.set(xlabel="Time (years)", ylabel="Availability (%)", xlim=(0, result.timeline.to_year.max()))
    ax.set_title("Availability over time, with 95% bands")
    style.legend(ax, handles, result.scenario.policies)


def _policy_rows(result: Result, ax: Axes) -> list[str]:
    names = list(result.scenario.policies)
    ax.set_yticks(range(len(names)), [style.wrap(name, 18) for name in names], fontsize=9)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")
    ax.locator_params(axis="x", nbins=4)
    return names


def _stack(result: Result, ax: Axes, causes: dict[str, str], scale: float) -> None:
    means = result.summary["mean"].unstack("metric").loc[_policy_rows(result, ax)] * scale
    left, bars = np.zeros(len(means)), {}
    for colour, (metric, name) in zip(style.CAUSE_COLOURS, causes.items(), strict=False):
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
    _stack(result, ax, {metric: cause_name(metric) for metric in COSTS}, 1)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set(xlabel=style.cost_label(result.scenario.currency), title="Where the money goes")


@style.plot
def down_time_by_cause(result: Result, ax: Axes) -> None:
    """Each policy's down time, split by why."""
    _stack(result, ax, DOWN_CAUSES, 100)
    ax.set(xlabel="Down time (% of all time)", title="Why assets are down")


@style.plot
def bad_years(result: Result, ax: Axes) -> None:
    """A typical year's cost and the 90th percentile, over all years of all histories."""
    _policy_rows(result, ax)
    for index, row in enumerate(result.years.itertuples()):
        ax.plot(
            [row.median, row.p90],
            [index] * 2,
            color=style.colour(index),
            lw=2.5,
            marker="|",
            ms=12,
            markevery=[1],
            mew=2.5,
        )
        ax.plot(row.median, index, ms=7, **style.point_style(index))
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set(
        xlabel=style.cost_label(result.scenario.currency, "Cost of one year"),
        title="From the median year to the 90th percentile",
    )


@style.plot
def costliest_components(result: Result, ax: Axes) -> None:
    """What each component costs, its share of down time included; or its down time, where nothing has a cost."""
    table = result.estimates[result.estimates.scope == "component"].pivot(
        index=["metric", "name"], columns="policy", values="mean"
    )
    costs = table.loc["cost_per_year"]
    values = costs if costs.any(axis=None) else 100 * (1 - table.loc["availability"])
    values = values.loc[values[result.leader].nlargest(_COMPONENTS).index, list(result.scenario.policies)]
    height = 0.8 / values.shape[1]
    bars = [
        ax.barh(
            np.arange(len(values)) + height * (n + 0.5) - 0.4, values[name], height, color=style.colour(n)
        )
        for n, name in enumerate(values)
    ]
    ax.set_yticks(range(len(values)), [style.wrap(name, 16) for name in values.index], fontsize=9)
    ax.invert_yaxis()
    ax.grid(False, axis="y")
    ax.locator_params(axis="x", nbins=4)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set_xlabel(
        style.cost_label(result.scenario.currency) if costs.any(axis=None) else "Down time (% of all time)"
    )
    ax.set_title("By component, with its down time")
    style.legend(ax, bars, values.columns)
