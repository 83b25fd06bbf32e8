"""Plots of a run."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report import style
from corrofleet.study.result import Result


def error_bar(row: pd.Series, scale: float = 1.0) -> Any:
    return np.nan_to_num([[row["mean"] - row["low"]], [row["high"] - row["mean"]]]).clip(0) * scale


@style.plot
def cost_against_availability(result: Result, ax: Axes) -> None:
    """One point a policy, with 95% intervals. Better is down and to the right."""
    handles, summary = [], result.summary
    for index, name in enumerate(result.scenario.policies):
        uptime, cost = summary.loc[name, "availability"], summary.loc[name, "cost_per_year"]
        bars = {"xerr": error_bar(uptime, 100), "yerr": error_bar(cost), "capsize": 3, "markersize": 7}
        handles.append(ax.errorbar(100 * uptime["mean"], cost["mean"], **bars, **style.point_style(index))[0])
    ax.set(xlabel="Availability (%)", ylabel=style.cost_label(result.scenario.currency))
    ax.set_title("Cost against availability: lower right is better")
    ax.margins(0.12)
    ax.locator_params(axis="x", nbins=5)
    ax.yaxis.set_major_formatter(style.Amounts())
    style.legend(ax, handles, result.scenario.policies)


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
