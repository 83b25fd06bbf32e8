"""Plots of one simulated history."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import style
from corrofleet.report.text.runs import DOWN_CAUSES
from corrofleet.studies.result import Result
from corrofleet.units import DAY, YEAR

_DAYS = YEAR / DAY
_POSITIONS = 2
_MARKS: dict[str, dict[str, Any]] = {
    "preventive": {"marker": "v", "color": style.INK},
    "repair": {"marker": "d", "color": style.INK, "mfc": "white"},
    "corrective": {"marker": "s", "color": style.INK, "mfc": "white"},
    "failure": {"marker": "x", "color": "#B2182B", "mew": 2},
}


def _history(result: Result) -> tuple[pd.DataFrame, str]:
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
    events, colour = _history(result)
    component = component or events.component[events.level.notna()].iloc[0]
    events = events[events.component == component]
    events, part = events[events.asset == events.asset.iloc[0]], result.scenario.components[component]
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
        entries[f"position {position}, at inspections"] = ax.plot(np.divide(days, _DAYS), levels, **look)[0]
        for kind, day, level in marks:
            entries[kind] = ax.plot(day / _DAYS, level, ls="none", ms=6, zorder=3, **_MARKS[kind])[0]
    ax.set(xlabel="Time (years)", ylabel=style.level_label(part.unit), xlim=(0, None))
    ax.set_title(f"{component} on {events.asset.iloc[0]}, under {events.policy.iloc[0]}")
    style.legend(ax, entries.values(), entries)


@style.plot
def asset_timeline(result: Result, ax: Axes, asset: str | None = None) -> None:
    """One asset's visits, failures and jobs, and when it was down."""
    events, colour = _history(result)
    events = events[events.asset == (asset or events.asset.iloc[0])]
    names, entries = [name for name in events.component.unique() if name][:8], {}
    kinds = events.detail.where(events.event == "started", events.event.map({"failed": "failure"}))
    for kind, look in {"inspection": {"marker": "|", "color": colour}, **_MARKS}.items():
        if len(own := events[(kinds == kind) & events.component.isin(names)]):
            shift = {"inspection": 0.18, "failure": -0.22}.get(kind, -0.02)
            entries[kind] = ax.plot(
                own.day / _DAYS, own.component.map(names.index) + shift, ls="none", ms=6, **look
            )[0]
    changes = events[events.event.isin(["up", "down"])]
    ends = changes.day.shift(-1).fillna(events.day.max())
    for shade, cause in zip(style.CAUSE_COLOURS, DOWN_CAUSES.values(), strict=False):
        if (chosen := changes.detail == cause).any():
            spans = np.column_stack([changes.day[chosen], (ends - changes.day)[chosen]]) / _DAYS
            entries[cause] = ax.broken_barh(spans.tolist(), (len(names) - 0.25, 0.5), color=shade, lw=0.6)  # type: ignore[assignment]
    ax.set_yticks(range(len(names) + 1), [*(style.wrap(name, 14) for name in names), "down"], fontsize=9)
    ax.set(xlabel="Time (years)", xlim=(0, None), ylim=(len(names) + 0.6, -0.6))
    ax.grid(False, axis="y")
    ax.set_title(f"{events.asset.iloc[0]}, under {events.policy.iloc[0]}")
    style.legend(ax, entries.values(), entries)
