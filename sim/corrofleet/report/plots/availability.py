"""Ways to draw availability through the horizon."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from corrofleet.report.plots import style

_LANE = 0.68  # the share of a lane that its line may fill; the name has the rest
_LEAST_INCHES = 0.5  # for a lane


def fit_in_lanes(ax: Axes, policies: int) -> bool:
    """Two saw-teeth can be followed on one scale, but more are a thicket."""
    return 2 < policies <= int(ax.bbox.height / ax.figure.dpi / _LEAST_INCHES)


def _line(ax: Axes, rows: pd.DataFrame, index: int, **where: Any) -> Any:
    years, colour = (rows.from_year + rows.to_year) / 2, style.colour(index)
    ax.fill_between(years, 100 * rows.low, 100 * rows.high, color=colour, alpha=0.25, lw=0, **where)
    # Dashes would be taken for teeth, so they are kept for when the colours run out.
    look = style.line_style(index) if index >= len(style.COLOURS) else {"color": colour}
    return ax.plot(years, 100 * rows["mean"], lw=1.0, **look, **where)[0]


def overlaid(ax: Axes, timeline: pd.DataFrame) -> None:
    policies = timeline.groupby("policy", sort=False)
    lines = {name: _line(ax, rows, index) for index, (name, rows) in enumerate(policies)}
    style.legend(ax, lines.values(), lines)


def _depth(rows: pd.DataFrame) -> float:
    """A round number of points below 100% that holds the whole band."""
    deepest = max(100 * (1 - rows.low.min()), 0.01)
    steps = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, deepest))
    return min(steps[steps >= deepest - 1e-9][0], 100)


def in_lanes(ax: Axes, timeline: pd.DataFrame) -> None:
    """A lane for each policy, from the top down. On one scale, the worst policy would flatten the others' teeth."""
    ticks: dict[float, str] = {}
    for index, (name, rows) in enumerate(timeline.groupby("policy", sort=False)):
        depth = _depth(rows)
        lane = Affine2D().translate(0, -100).scale(1, _LANE / depth).translate(0, -index)
        _line(ax, rows, index, transform=lane + ax.transData)
        label = f"{style.shortened(name, 28)}: mean {100 * rows['mean'].mean():.2f}%"
        ax.text(0.01, 0.03 - index, label, transform=ax.get_yaxis_transform(), fontsize=9, va="bottom")
        ticks |= {-index: "100", -index - _LANE: f"{100 - depth:.6g}"}
    ax.set_yticks(list(ticks), list(ticks.values()), fontsize=8)
    ax.set_ylim(min(ticks) - 0.05, 1 - _LANE)
