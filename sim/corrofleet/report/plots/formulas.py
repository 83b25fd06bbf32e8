"""Plots of interval formulas, and of their validation."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from corrofleet.errors import InputError
from corrofleet.report.plots import style
from corrofleet.report.text.formulas import NO_FORMULA
from corrofleet.studies.interval import Intervals
from corrofleet.studies.shared_visits import COMMON, STRETCHED
from corrofleet.studies.validate import Validation
from corrofleet.units import DAY, show_duration


def _unit(hours: Any) -> tuple[float, str]:
    return (DAY, "days") if np.nanmedian([*hours[np.isfinite(hours)], 0]) > 4 * DAY else (1.0, "hours")


@style.plot
def cost_against_interval(answer: Intervals, ax: Axes, component: str | None = None) -> None:
    """The formula's cost curve in each environment, with the optimum and the published shortcut marked."""
    component = component or answer.intervals.component.iloc[0]
    curves = answer.costs[answer.costs.component == component]
    unit, unit_name = _unit(curves.interval_hours)
    entries = {}
    for index, ((asset, place), rows) in enumerate(curves.groupby(["asset", "environment"], sort=False)):
        rows = rows.sort_values("interval_hours")
        name = f"{asset}, {place}" if curves.asset.nunique() > 1 else place
        (entries[name],) = ax.plot(rows.interval_hours / unit, rows.cost_per_hour, **style.line_style(index))
    marks = answer.intervals[answer.intervals.component == component]
    for rule, name, face in (
        ("cost_optimal", "exact optimum", style.INK),
        ("first_order", "published shortcut", "white"),
    ):
        rows = marks[marks.rule == rule]
        (entries[name],) = ax.plot(
            rows.interval_hours / unit, rows.cost_per_hour, "o", color=style.INK, mfc=face
        )
    if len(curves):
        style.log_axis(ax, "x")
    ax.set_ylim(bottom=0)
    ax.set(
        xlabel=f"Inspection interval T ({unit_name})",
        ylabel=style.cost_label(answer.scenario.currency, "Cost an hour"),
    )
    ax.set_title(f"Cost against interval: {style.wrap(component, 40)}")
    style.legend(ax, entries.values(), entries)


@style.plot
def interval_against_factor(answer: Intervals, ax: Axes, component: str | None = None) -> None:
    """How each rule's interval shortens as the environment gets harsher."""
    rows = answer.factors[answer.factors.component == (component or answer.factors.component.iloc[0])]
    rows = rows[rows.asset == rows.asset.iloc[0]]
    unit, unit_name = _unit(rows.availability_hours)
    names = {
        "cost_optimal_hours": "exact optimum",
        "first_order_hours": "published shortcut",
        "availability_hours": f"availability {rows.availability.iloc[0]:g}",
    }
    lines = [
        ax.plot(rows.factor, rows[column].where(rows[column] > 0) / unit, **style.line_style(index))[0]
        for index, column in enumerate(names)
    ]
    style.log_axis(ax, "x")
    if np.isfinite(rows.availability_hours).any():
        style.log_axis(ax, "y")
    ax.set(xlabel="Environment factor K (times the reference)", ylabel=f"Inspection interval T ({unit_name})")
    ax.set_title(f"Interval against environment: {style.wrap(rows.component.iloc[0], 40)}")
    style.legend(ax, lines, names.values())


@style.plot
def formula_against_simulation(answer: Validation, ax: Axes, component: str | None = None) -> None:
    """The fleet's cost as one component's interval is stretched, by formula and by simulation."""
    rows = answer.curves[answer.curves.component == (component or answer.curves.component.iloc[0])]
    band = ax.fill_between(rows.multiple, rows.low, rows.high, color=style.colour(0), alpha=0.25, lw=0)
    (simulated,) = ax.plot(rows.multiple, rows["mean"], marker="o", ms=4, **style.line_style(0))
    (formula,) = ax.plot(rows.multiple, rows.formula, **style.line_style(1))
    ax.axvline(1, color=style.INK, lw=0.8)
    style.log_axis(ax, "x")
    ax.set_xticks(rows.multiple, [f"×{multiple:g}" for multiple in rows.multiple])
    ax.yaxis.set_major_formatter(style.Amounts())
    centre = show_duration(rows.shortest_interval_hours[rows.multiple == 1].iloc[0])
    currency = answer.scenario.currency if answer.scenario else ""
    ax.set(
        xlabel=f"Interval (×1 is {centre} in the harshest phase)",
        ylabel=style.cost_label(currency, "Fleet cost a year"),
    )
    ax.set_title(f"Formula and simulation: {style.wrap(rows.component.iloc[0], 40)}")
    formula.set_visible(known := bool(rows.formula.notna().any()))
    style.legend(
        ax, [(band, simulated), formula], ["simulated, 95% band", "formula" if known else NO_FORMULA]
    )


@style.plot
def intervals_together(answer: Validation, ax: Axes, asset: str | None = None) -> None:
    """The fleet's cost as all of one asset type's intervals change at once, by formula and by simulation."""
    if answer.together.empty:
        raise InputError(
            "no asset type has two components that are inspected at intervals, so there is no such plot"
        )
    asset = asset or answer.together.asset.iloc[0]
    own = answer.together[answer.together.asset == asset]
    unit, unit_name = _unit(own.shortest_interval_hours)
    entries: dict[str, Any] = {}
    for index, how, name in ((0, STRETCHED, "all stretched"), (2, COMMON, "all on one interval")):
        if len(rows := own[own.how == how]):
            x = rows.shortest_interval_hours / unit
            band = ax.fill_between(x, rows.low, rows.high, color=style.colour(index), alpha=0.25, lw=0)
            entries[name] = band, *ax.plot(x, rows["mean"], marker="o", ms=4, **style.line_style(index))
    rows = own[own.how == STRETCHED]
    if rows.formula.notna().any():
        x = rows.shortest_interval_hours / unit
        (entries["formula, all stretched"],) = ax.plot(x, rows.formula, **style.line_style(1))
    ax.axvline(rows.shortest_interval_hours[rows.multiple == 1].iloc[0] / unit, color=style.INK, lw=0.8)
    style.log_axis(ax, "x")
    ax.yaxis.set_major_formatter(style.Amounts())
    ax.set(
        xlabel=f"Shortest interval ({unit_name}); the upright line is ×1",
        ylabel=style.cost_label(answer.scenario.currency if answer.scenario else "", "Fleet cost a year"),
    )
    ax.set_title(f"Intervals changed together: {style.wrap(asset, 40)}")
    style.legend(ax, entries.values(), entries)


@style.plot
def check_gaps(answer: Validation, ax: Axes) -> None:
    """How far each simulated figure is from its formula, as a share of the tolerance."""
    checks = answer.checks.dropna(subset="formula")
    gaps = ((checks.simulated - checks.formula) / checks.tolerance).fillna(0)
    ax.axvspan(-1, 1, color=style.colour(2), alpha=0.12, lw=0)
    ax.scatter(
        gaps, range(len(gaps)), c=[style.colour(0 if agrees else 1) for agrees in checks.agrees], zorder=3
    )
    ax.set_yticks(range(len(gaps)), [style.wrap(name, 48) for name in checks.name], fontsize=8)
    ax.invert_yaxis()
    ax.set_xlabel("Simulated less formula (tolerances)")
    ax.set_title("Inside the band is agreement")
