"""The plans that act on readings, in a planner's words."""

import math
from typing import Any

import pandas as pd

from corrofleet.report.text.sheets import Block, Sheet, in_currency
from corrofleet.scenario.component import Component
from corrofleet.statistics.wording import listed
from corrofleet.units import show_duration, show_number

_PLANS = {"to_failure": "run to failure", "best_fixed": "best fixed", "adaptive": "adaptive"}


def describe_plans(
    plans: pd.DataFrame, waits: pd.DataFrame, component: Component, currency: str
) -> list[Block]:
    """Of one part in one place."""
    if plans.empty:
        return []
    header = ["Plan", "Inspect every", "Replace at", in_currency("Cost an hour", currency), "Saving, %"]
    title = "Acting on its readings; each saving is against the row above"
    blocks: list[Block] = [
        Sheet(title, header, [_cells(row, len(waits) > 1) for row in plans.itertuples()], 3)
    ]
    if len(waits) > 1:
        blocks.append("\n".join(["The adaptive plan:", *_instructions(waits, component)]))
    remarks = [f"{_PLANS[row.plan]}: {row.note}" for row in plans.itertuples() if row.note]
    if missing := plans.left_out.iloc[0]:
        remarks.append(f"These plans leave out {listed(missing.split('; '), len(missing))}.")
    return blocks + ["\n".join(remarks)] * bool(remarks)


def _cells(row: Any, by_reading: bool) -> list[str]:
    every = show_duration(row.interval_hours) if row.cost_per_hour >= 0 else "none"
    return [
        _PLANS[row.plan],
        "by reading" if by_reading and row.plan == "adaptive" else every,
        f"{row.replace_at:.0%}" if row.replace_at < 1 else "failure" if row.cost_per_hour >= 0 else "",
        show_number(row.cost_per_hour, 4) if row.cost_per_hour >= 0 else "",
        f"{round(100 * row.saving, 1) + 0:.1f}" if math.isfinite(row.saving) else "",
    ]


def _instructions(waits: pd.DataFrame, component: Component) -> list[str]:
    """In the figures that the inspector writes down, which fall if they are the thickness that is left."""
    unit, falls = f" {component.unit}" if component.unit else "", component.nominal is not None

    def reading(level: float) -> str:
        value = (component.nominal or 0) - level if falls else (component.start_level or 0) + level
        return f"{value:.6g}"

    first, *later = waits.itertuples()
    reads = [f"new, or read {'over' if falls else 'under'} {reading(first.to_level)}{unit}"]
    reads += [f"read {reading(row.from_level)} to {reading(row.to_level)}{unit}" for row in later]
    lines = [
        f"{words}: come back in {show_duration(hours)}"
        for words, hours in zip(reads, waits.wait_hours, strict=True)
    ]
    return [*lines, f"read {reading(later[-1].to_level)}{unit} or {'less' if falls else 'more'}: replace"]
