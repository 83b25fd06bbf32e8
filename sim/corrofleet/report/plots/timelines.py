"""One asset's history as a timeline."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from corrofleet.report.plots import style
from corrofleet.report.plots.histories import DAYS, MARKS, history
from corrofleet.report.text.causes import DOWN_CAUSES
from corrofleet.studies.result import Result

_COMPONENTS = 8
_CHECKS = 4
_PLACE_SHADES = ("#E3E3E3", "#8C8C8C", "#DDCC77", "#4D4D4D", "#999933", "#B8B8B8")
_CHECK_MARKS: dict[str, dict[str, Any]] = {
    "skipped": {"marker": "o", "color": style.CHECK, "mfc": "white"},
    "escalated": {"marker": "^", "color": style.CHECK},
}
Entries = dict[str, Any]  # for the legend


def _of_checks(events: pd.DataFrame) -> pd.DataFrame:
    return events[(events.component == "") & ~events.event.isin(["up", "down", "arrives"])]


def _of_asset(events: pd.DataFrame, asset: str | None) -> pd.DataFrame:
    """Unless one is asked for, an asset that has checks to show."""
    return events[events.asset == (asset or [*_of_checks(events).asset[:1], events.asset.iloc[0]][0])]


def _rows(events: pd.DataFrame) -> tuple[list[str], list[str], list[str]]:
    """The components, the checks, and the rows about the whole asset."""
    return (
        [name for name in events.component.unique() if name][:_COMPONENTS],
        list(_of_checks(events).detail.unique())[:_CHECKS],
        ["place"] * bool((events.event == "arrives").any()) + ["down"],
    )


def height(events: pd.DataFrame) -> float:
    """Inches enough for the rows, and for a legend that grows with them."""
    components, checks, whole = _rows(_of_asset(events, None))
    return max(3.4 + 0.7 * bool(checks) + 0.6 * (len(whole) - 1), 1 + 0.34 * len(components + checks + whole))


def _spans(ax: Axes, changes: pd.DataFrame, chosen: Any, end: float, row: int, **look: Any) -> Any:
    """A bar from each chosen change until the next change."""
    lengths = changes.day.shift(-1).fillna(end) - changes.day
    spans = np.column_stack([changes.day[chosen], lengths[chosen]]) / DAYS
    thickness = look.pop("thickness", 0.5)
    return ax.broken_barh(spans.tolist(), (row - thickness / 2, thickness), **look)


def _components(ax: Axes, events: pd.DataFrame, names: list[str], colour: str) -> Entries:
    kinds = events.detail.where(events.event == "started", events.event.map({"failed": "failure"}))
    # A check reads parts without a visit of their own.
    kinds, entries = kinds.mask(events.event == "read", "inspection"), {}
    for kind, look in {"inspection": {"marker": "|", "color": colour}, **MARKS}.items():
        own = events[(kinds == kind) & events.component.isin(names)].drop_duplicates(["day", "component"])
        if len(own):
            rows = own.component.map(names.index) + {"inspection": 0.18, "failure": -0.22}.get(kind, -0.02)
            entries[kind] = ax.plot(own.day / DAYS, rows, ls="none", ms=6, **look)[0]
    return entries


def _check(ax: Axes, events: pd.DataFrame, end: float, row: int) -> Entries:
    steps, entries = events[~events.event.isin(list(_CHECK_MARKS))], {}
    if (started := steps.event == "started").any():
        entries["check"] = _spans(ax, steps, started, end, row, color=style.CHECK, lw=0.8)
    if (waiting := (steps.event == "due") & (steps.day.shift(-1) != steps.day)).any():
        entries["check due, not begun"] = _spans(
            ax, steps, waiting, end, row, thickness=0.16, color=style.CHECK, alpha=0.4, lw=0
        )
    for event, look in _CHECK_MARKS.items():
        if len(days := events.day[events.event == event]):
            entries[f"check {event}"] = ax.plot(days / DAYS, [row] * len(days), ls="none", ms=5, **look)[0]
    return entries


def _places(ax: Axes, events: pd.DataFrame, end: float, row: int) -> Entries:
    moves = events[events.event == "arrives"]
    return {
        f"at {place}": _spans(
            ax, moves, moves.detail == place, end, row, color=_PLACE_SHADES[n % len(_PLACE_SHADES)], lw=0
        )
        for n, place in enumerate(moves.detail.unique())
    }


def _down_time(ax: Axes, events: pd.DataFrame, end: float, row: int) -> Entries:
    changes = events[events.event.isin(["up", "down"])]
    return {
        cause: _spans(ax, changes, chosen, end, row, color=shade, lw=0.6)
        for shade, cause in zip(style.CAUSE_COLOURS[: len(DOWN_CAUSES)], DOWN_CAUSES.values(), strict=True)
        if (chosen := changes.detail == cause).any()
    }


@style.plot
def asset_timeline(result: Result, ax: Axes, asset: str | None = None) -> None:
    """One asset's readings, failures, jobs and checks, where it was, and when it was down."""
    events, colour = history(result)
    events = _of_asset(events, asset)
    (components, checks, whole), end = _rows(events), events.day.max()
    names, of_checks = components + checks + whole, _of_checks(events)
    entries = _components(ax, events, components, colour)
    for row, check in enumerate(checks, len(components)):
        entries |= _check(ax, of_checks[of_checks.detail == check], end, row)
    entries |= _places(ax, events, end, len(names) - 2) | _down_time(ax, events, end, len(names) - 1)
    ax.set_yticks(range(len(names)), [style.wrap(name, 14) for name in names], fontsize=9)
    ax.set(xlabel="Time (years)", xlim=(0, None), ylim=(len(names) - 0.4, -0.6))
    ax.grid(False, axis="y")
    ax.set_title(f"{events.asset.iloc[0]}, under {events.policy.iloc[0]}")
    style.legend(ax, entries.values(), entries)
