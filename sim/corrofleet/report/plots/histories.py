"""One simulated history, and the plot of its readings."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import style
from corrofleet.studies.result import Result
from corrofleet.units import DAY, YEAR

DAYS = YEAR / DAY
_POSITIONS = 2
MARKS: dict[str, dict[str, Any]] = {
    "preventive": {"marker": "v", "color": style.INK},
    "repair": {"marker": "d", "color": style.INK, "mfc": "white"},
    "corrective": {"marker": "s", "color": style.INK, "mfc": "white"},
    "failure": {"marker": "x", "color": style.FAILURE, "mew": 2},
}


def history(result: Result) -> tuple[pd.DataFrame, str]:
    events = result.completed().events
    assert events is not None
    return events, style.colour(list(result.scenario.policies).index(events.policy.iloc[0]))


def _path(
    events: pd.DataFrame, limit: float, new: bool
) -> tuple[list[float], list[float], list[tuple[str, float, float]]]:
    """A line through one position's readings, broken at each job, and where to mark jobs and failures."""
    days, levels, marks, last = [0.0] * new, [0.0] * new, [], 0.0
    for row in events.itertuples():
        level = limit if row.event == "failed" else row.level
        if row.event == "finished":
            days, levels, level = (
                [*days, row.day],
                [*levels, np.nan],
                np.nan if row.detail == "repair" else 0.0,
            )
        if not np.isnan(level):
            days, levels, last = [*days, row.day], [*levels, level], level
        if row.event in ("failed", "started"):
            marks.append((row.detail or "failure", row.day, last))
    return days, levels, marks


@style.plot
def sample_paths(result: Result, ax: Axes, component: str | None = None) -> None:
    """Readings of up to two positions on one asset, with failures and jobs marked."""
    events, colour = history(result)
    component = component or events.component[events.level.notna()].iloc[0]
    events, part = events[events.component == component], result.scenario.components[component]
    # One asset type may never have its parts read, as when no check of its own covers them.
    read = events.asset[events.level.notna()]
    events = events[events.asset == (read if len(read) else events.asset).iloc[0]]
    entries: dict[str, Any] = {}
    for number, (position, own) in enumerate(list(events.groupby("position"))[:_POSITIONS]):
        limit = own.limit.iloc[0] if "limit" in own else part.model.failure_level
        entries["limit"] = ax.axhline(limit, color=style.INK, ls="--", lw=0.8)
        days, levels, marks = _path(
            own, limit, new=not (result.scenario.records or result.scenario.register_)
        )
        look: dict[str, Any] = {
            "ls": ":" if number else "-",
            "lw": 1.2,
            "marker": "o",
            "ms": 2.5,
            "color": colour,
        }
        entries[f"position {position}, as read"] = ax.plot(np.divide(days, DAYS), levels, **look)[0]
        for kind, day, level in marks:
            entries[kind] = ax.plot(day / DAYS, level, ls="none", ms=6, zorder=3, **MARKS[kind])[0]
    ax.set(xlabel="Time (years)", ylabel=style.level_label(part.unit), xlim=(0, None))
    ax.set_title(f"{component} on {events.asset.iloc[0]}, under {events.policy.iloc[0]}")
    style.legend(ax, entries.values(), entries)
