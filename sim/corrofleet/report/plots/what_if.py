"""Plots of environments, sweeps and sensitivities."""

import calendar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from corrofleet.report.plots import style
from corrofleet.report.text.what_if import short_key
from corrofleet.scenario import quantities
from corrofleet.studies.environments import Environments
from corrofleet.studies.sensitivity import Sensitivity
from corrofleet.studies.sweep import Sweep

_BARS = 12


def _axis(metric: str, currency: str) -> tuple[float, str]:
    return (100, "Availability (%)") if metric == "availability" else (1, style.cost_label(currency))


@style.plot
def monthly_factors(answer: Environments, ax: Axes, material: str | None = None) -> None:
    """The factor month by month: for each material of one place, or for one material in each place."""
    months = answer.months
    if len(answer.places) > 1:
        material = material or next((name for name in months.material if name != "default"), "default")
        own = set(months.environment[months.material == material])
        months = months[
            (months.material == material) | ((months.material == "default") & ~months.environment.isin(own))
        ]
    groups = months.groupby("environment" if len(answer.places) > 1 else "material", sort=False)
    lines = {
        name: ax.plot(rows.month, rows.factor, **style.point_style(n) | style.line_style(n), ms=4)[0]
        for n, (name, rows) in enumerate(groups)
    }
    ax.set_xticks(range(1, 13), calendar.month_abbr[1:])
    ax.set(ylabel="Factor (times the reference)", xlabel="Month", ylim=(0, None))
    ax.set_title(
        "How fast parts age through the year" + (f": {style.wrap(material, 30)}" if material else "")
    )
    style.legend(ax, lines.values(), lines)


@style.plot
def sweep_curves(sweep: Sweep, ax: Axes, metric: str = "cost_per_year") -> None:
    """Each policy across the points of a sweep, with 95% intervals."""
    keys, (scale, label) = list(sweep.values[0]), _axis(metric, sweep.scenario.currency)
    numeric = quantities.in_one_unit([point[keys[0]] for point in sweep.values]) if len(keys) == 1 else None
    places, handles = np.array(numeric[0] if numeric else range(len(sweep.values)), float), {}
    policies = sweep.estimates[sweep.estimates.metric == metric].groupby("policy", sort=False)
    for index, (policy, rows) in enumerate(policies):
        rows = rows.iloc[np.argsort(places[rows.point])]
        x, mean, low, high = places[rows.point], *(scale * rows[name] for name in ("mean", "low", "high"))
        if numeric:
            ax.fill_between(x, low, high, color=style.colour(index), alpha=0.2, lw=0)
            handles[policy] = ax.plot(x, mean, **style.point_style(index) | style.line_style(index), ms=5)[0]
        else:
            y = x + 0.6 * ((index + 0.5) / len(policies) - 0.5)
            ax.hlines(y, low, high, color=style.colour(index))
            handles[policy] = ax.plot(mean, y, **style.point_style(index))[0]
    if numeric:
        for about in sweep.switches.about.dropna():
            crossing = quantities.in_one_unit(
                [sweep.values[0][keys[0]], float(about) if not numeric[1] else about]
            )
            handles["best policy changes"] = ax.axvline(
                crossing[0][1] if crossing else np.nan, color=style.INK, lw=0.8
            )
        ax.set(xlabel=f"{style.wrap(keys[0], 60)} ({numeric[1] or 'as in the scenario'})", ylabel=label)
    else:
        ax.set_yticks(places, [style.wrap(name) for name in sweep.points.label])
        ax.set(xlabel=label, ylim=(len(places) - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=5)
    (ax.yaxis if numeric else ax.xaxis).set_major_formatter(style.Amounts())
    ax.set_title(f"{label.partition(' (')[0]} of each policy")
    style.legend(ax, handles.values(), handles)


@style.plot
def best_policy_map(sweep: Sweep, ax: Axes) -> None:
    """For a sweep of two keys: the best policy in each cell, and what it costs."""
    across, up = sweep.values[0]
    axes = [
        list(dict.fromkeys(quantities.label(point[key]) for point in sweep.values)) for key in (across, up)
    ]
    policies = list(sweep.estimates.policy.unique())
    costs = sweep.estimates[sweep.estimates.metric == "cost_per_year"].set_index(["point", "policy"])["mean"]
    grid = np.full((len(axes[1]), len(axes[0])), np.nan)
    for values, point in zip(sweep.values, sweep.points.itertuples(), strict=True):
        x, y = axes[0].index(quantities.label(values[across])), axes[1].index(quantities.label(values[up]))
        if not isinstance(
            point.best, str
        ):  # no policy clearly meets the requirements, so the cell stays blank
            continue
        grid[y, x] = policies.index(point.best)
        if len(axes[0]) <= 9 and len(axes[1]) <= 14:
            ax.text(
                x,
                y,
                style.Amounts()(float(f"{costs[point.point, point.best]:.3g}")) + "?" * (not point.clear),
                ha="center",
                va="center",
                fontsize=8,
            )
    colours = [style.colour(n) for n in range(len(policies))]
    ax.pcolormesh(
        np.arange(grid.shape[1] + 1) - 0.5,
        np.arange(grid.shape[0] + 1) - 0.5,
        grid,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        alpha=0.45,
        edgecolors="white",
    )
    for axis, names in zip((ax.xaxis, ax.yaxis), axes, strict=True):
        step = len(names) // 9 + 1
        axis.set_ticks(range(len(names))[::step], [style.wrap(name, 10) for name in names[::step]])
    ax.grid(False)
    ax.set(xlabel=style.wrap(across, 60), ylabel=style.wrap(up, 40))
    ax.set_title(
        style.cost_label(sweep.scenario.currency, "Best policy, and its cost a year") + "; ? is a close call"
    )
    style.legend(ax, [Patch(color=colour, alpha=0.45) for colour in colours], policies)


@style.plot
def tornado(answer: Sensitivity, ax: Axes, metric: str = "cost_per_year") -> None:
    """How far each input moves the result, at its low and its high end."""
    rows = answer.effects[answer.effects.metric == metric].head(_BARS)
    scale, label = _axis(metric, answer.scenario.currency)
    places = np.arange(len(rows))
    bars = [
        ax.barh(places + shift, scale * rows[column], 0.4, left=scale * answer.base[metric], color=colour)
        for column, shift, colour in (("at_low", -0.2, style.colour(5)), ("at_high", 0.2, style.colour(4)))
    ]
    ax.axvline(scale * answer.base[metric], color=style.INK, lw=0.8)
    ax.set_yticks(places, [style.wrap(short_key(key), 32) for key in rows.input], fontsize=8)
    ax.invert_yaxis()
    ax.locator_params(axis="x", nbins=4)
    ax.xaxis.set_major_formatter(style.Amounts())
    ax.set(xlabel=label, title=f"What moves it, under {style.wrap(answer.policy, 30)}")
    style.legend(ax, bars, ["input low", "input high"])
