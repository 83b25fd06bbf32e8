"""The plot of a backtest."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from corrofleet.report.plots import style
from corrofleet.studies.backtest import Backtest

_FEW = 60  # readings


@style.plot
def forecast_against_readings(backtest: Backtest, ax: Axes, component: str | None = None) -> None:
    """Each hidden reading over the range that was forecast for it. About one in twenty should lie outside."""
    name = component or backtest.scored.component.iloc[0]
    own = backtest.scored[backtest.scored.component == name].sort_values("median", kind="stable")
    own = own.assign(place=np.arange(1, len(own) + 1))
    size = float(np.interp(np.log(len(own)), np.log([_FEW, 5000]), [5, 1.5]))
    entries = {
        "95% range": _ranges(ax, own),
        "median forecast": ax.plot(own.place, own["median"], color=style.colour(0), lw=1.2, zorder=3)[0],
    }
    for words, dots, marker, colour, scale in (
        ("read inside", own[own.inside], "o", style.INK, 0.8),
        ("read above", own[own.level > own.high], "^", style.FAILURE, 1.6),
        ("read below", own[own.level < own.low], "v", style.colour(4), 1.6),
    ):
        (drawn,) = ax.plot(dots.place, dots.level, marker, color=colour, ms=scale * size, mew=0)
        entries[f"{words}: {len(dots):,}"] = drawn
    ax.use_sticky_edges = False
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.grid(False, axis="x")
    ax.set(xlabel="Hidden readings, in order of forecast", ylabel=style.level_label(own.unit.iloc[0]))
    ax.set_title(f"{style.shortened(name, 24)}: forecast from {backtest.from_date}")
    style.legend(ax, entries.values(), entries)


def _ranges(ax: Axes, own: pd.DataFrame) -> object:
    """Bars that would overlap are drawn as one outline, so that they do not darken each other."""
    look: dict[str, Any] = {"color": style.colour(0), "alpha": 0.25, "lw": 0}
    if len(own) <= _FEW:
        return ax.bar(own.place, own.high - own.low, 0.6, own.low, **look)
    return ax.fill_between(own.place, own.low, own.high, step="mid", **look)
