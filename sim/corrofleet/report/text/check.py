"""What `check` finds, in words and tables."""

import math

from corrofleet.report.text.policies import policy_sheets
from corrofleet.report.text.sheets import Block, Sheet, notes
from corrofleet.studies.check import Check
from corrofleet.units import show_duration, show_number


def describe_check(check: Check) -> list[Block]:
    scenario = check.scenario
    rows = [
        [row.asset, row.component, row.environment, show_number(row.factor), _life(row.mean_life_hours)]
        for row in check.lives.itertuples()
    ]
    header = ["Asset", "Component", "Environment", "Factor", "Mean life"]
    return [
        Sheet("Life of a part that stayed in one environment", header, rows, 3),
        *policy_sheets(scenario, check.intervals, check.checks),
        *notes(check.warnings),
        f"{scenario.name} is valid. Assets: {sum(asset.count for asset in scenario.assets.values()):,}. "
        f"Policies: {len(scenario.policies)}. Horizon: {show_duration(scenario.horizon)}.",
    ]


def _life(hours: float) -> str:
    return show_duration(hours) if math.isfinite(hours) else "does not age"
