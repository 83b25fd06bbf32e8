"""Plots of a run year by year."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from corrofleet.errors import InputError, quote, suggest
from corrofleet.report.plots import style
from corrofleet.report.text.years import crews_at_work, is_short, year_name, years_of
from corrofleet.statistics.years import LOAD
from corrofleet.studies.result import Result
from corrofleet.units import show_number

_MOST_BARS = 100
_MOST_CREWS = 6


def _policies(result: Result, policy: str | None) -> list[str]:
    """The one asked for; or else the leader, and then the baseline to set it against."""
    names = list(result.scenario.policies)
    if result.by_year.empty:
        raise InputError("these results were saved without figures by year; run the scenario again")
    if policy is not None and policy not in names:
        raise InputError(f"there is no policy {quote(policy)}; {suggest(policy, names)}", key="policy")
    return [policy] if policy else list(dict.fromkeys([result.leader, names[0]]))


def _span(result: Result) -> int:
    """How many years share a bar."""
    return math.ceil(result.by_year.year.max() / _MOST_BARS)


def _periods(result: Result, policy: str) -> pd.DataFrame:
    """The mean year of each bar."""
    years = years_of(result, policy).drop(columns="policy")
    return years.groupby((years.year - 1) // _span(result)).mean()


def _bars(ax: Axes, middles: Any, width: float, bottoms: Any, tops: Any, colour: str) -> PolyCollection:
    """As one shape, which draws many times faster than `Axes.bar`."""
    left, right = middles - width / 2, middles + width / 2
    corners = np.array([[left, bottoms], [left, tops], [right, tops], [right, bottoms]]).transpose(2, 0, 1)
    bars = PolyCollection(list(corners), facecolors=colour, linewidths=0)
    ax.add_collection(bars)
    return bars


def _year_axis(result: Result, ax: Axes) -> None:
    last, span = result.by_year.iloc[-1], _span(result)
    notes = [f"means of {span} years"] * (span > 1)
    notes += [f"the last has only {show_number(last.days)} days"] * is_short(last.days)
    ax.set(xlim=(0.4, last.year + 0.6), xlabel="Year" + f" ({'; '.join(notes)})" * bool(notes))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda year, _: year_name(result, round(year))))
    ax.autoscale_view(scalex=False)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="y", nbins=5)
    ax.grid(False, axis="x")


@style.plot
def cash_by_year(result: Result, ax: Axes, policy: str | None = None) -> None:
    """Cash in each year, with the cost of down time above it. By default, the leader against the baseline."""
    policy, *others = _policies(result, policy)
    years, width = _periods(result, policy), 0.8 * _span(result)
    entries: dict[str, Any] = {}
    if years.downtime_cost.any():
        entries["cost of down time, which is not cash"] = _bars(
            ax, years.year, width, years.cash, years.cost, style.CAUSE_COLOURS[-1]
        )
    colour = style.colour(list(result.scenario.policies).index(policy))
    entries["cash"] = _bars(ax, years.year, width, 0 * years.cash, years.cash, colour)
    for other in others:
        cash = _periods(result, other).cash
        entries[f"cash under {other}"] = ax.plot(years.year, cash, ".-", color=style.INK, lw=1, ms=4)[0]
    _year_axis(result, ax)
    ax.yaxis.set_major_formatter(style.Amounts())
    ax.set(ylabel=style.cost_label(result.scenario.currency, "Cost"), title=f"Cash by year, under {policy}")
    style.legend(ax, entries.values(), entries)


@style.plot
def work_by_year(result: Result, ax: Axes, policy: str | None = None) -> None:
    """A policy's jobs, checks and failures in each year. By default, the leader's."""
    policy = _policies(result, policy)[0]
    years = _periods(result, policy)
    colours = {"jobs": style.CAUSE_COLOURS[1], "checks": style.CAUSE_COLOURS[0], "failures": style.FAILURE}
    kinds = [kind for kind in colours if kind == "failures" or years[kind].any()]
    width = 0.8 * _span(result) / len(kinds)
    bars = [
        _bars(
            ax,
            years.year + width * (n - (len(kinds) - 1) / 2),
            width,
            0 * years.year,
            years[kind],
            colours[kind],
        )
        for n, kind in enumerate(kinds)
    ]
    _year_axis(result, ax)
    ax.yaxis.set_major_formatter(style.Amounts())
    ax.set(ylabel="Number in the year", title=f"Jobs and failures by year, under {policy}")
    style.legend(ax, bars, kinds)


@style.plot
def load_by_year(result: Result, ax: Axes, policy: str | None = None) -> None:
    """How busy each crew or dock is in each year. By default, under the leader and under the baseline."""
    tables = {name: _periods(result, name) for name in _policies(result, policy)}
    both = pd.concat(tables.values())
    crews, entries = sorted(crews_at_work(both), key=lambda crew: -both[crew].max())[:_MOST_CREWS], {}
    for crew, colour in zip(crews, style.DISTINCT_CAUSES, strict=False):
        for (name, years), dashes in zip(tables.items(), ("-", ":"), strict=False):
            if years[crew].any():
                label = crew.removeprefix(LOAD) + f", {name}" * (len(tables) > 1)
                entries[label] = ax.plot(years.year, 100 * years[crew], ls=dashes, marker=".", color=colour)[
                    0
                ]
    _year_axis(result, ax)
    under = f", under {next(iter(tables))}" * (len(tables) == 1)
    ax.set(ylabel="Busy on shift (%)", title="Crew and dock load by year" + under)
    style.legend(ax, entries.values(), entries)
