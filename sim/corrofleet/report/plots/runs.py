"""Plots of a run."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import availability, style
from corrofleet.studies.optimize import Optimum
from corrofleet.studies.result import Result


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
    """Mean fleet availability through the horizon, with 95% bands. Three or more policies get a lane each."""
    apart = availability.fit_in_lanes(ax, len(result.scenario.policies))
    (availability.in_lanes if apart else availability.overlaid)(ax, result.timeline)
    ax.set_ylabel("Availability (%)" + ", each to its own scale" * apart)
    ax.set(xlabel="Time (years)", xlim=(0, result.timeline.to_year.max()))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    ax.set_title("Availability over time, with 95% bands")


@style.plot
def bad_years(result: Result, ax: Axes) -> None:
    """A typical year's cost and the 90th percentile, over all years of all histories."""
    style.name_rows(ax, result.scenario.policies)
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
