"""What an edit would do that a planner might not expect."""

import numpy as np
import pandas as pd

from corrofleet.app.draft import Draft, value_at
from corrofleet.report.text.sheets import Sheet
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.units import show_duration

_PART = ["component", "asset", "environment"]
_MOST_ROWS = 12


def changed_lives(before: pd.DataFrame | None, after: pd.DataFrame) -> list[Sheet]:
    """From the `lives` of two checks. Those that change most come first."""
    now = after.iloc[:0] if before is None else before
    both = after.merge(now, "left", on=_PART, suffixes=("", "_now"))
    both = both[~np.isclose(both.mean_life_hours, both.mean_life_hours_now, rtol=0.005)]
    with np.errstate(divide="ignore"):
        both = both.iloc[
            np.argsort(-np.abs(np.log(both.mean_life_hours / both.mean_life_hours_now)).to_numpy())
        ]
    rows = [
        [
            row.component,
            row.asset,
            row.environment,
            _life(row.mean_life_hours_now),
            _life(row.mean_life_hours),
        ]
        for row in both.head(_MOST_ROWS).itertuples()
    ]
    title = "Mean lives that would change, without washing" + f": {_MOST_ROWS} of {len(both)}" * (
        len(both) > _MOST_ROWS
    )
    return [Sheet(title, ["Component", "Asset", "Place", "Now", "After"], rows)] * bool(rows)


def _life(hours: float) -> str:
    return "" if np.isnan(hours) else "endless" if np.isinf(hours) else show_duration(hours)


def about_places(draft: Draft) -> list[str]:
    """What a change to a place's factor does not reach."""
    fitted = [name for name in draft.names("components") if draft.at("components", name, "uncertainty")]
    refit = (
        f"A fitted model, such as that of {', '.join(fitted[:3])}, has the pace of the place where it was measured. If "
        "you correct that place's factor, apply the fit again, or its life will no longer be the measured one."
    )
    return [refit] * bool(fitted) + about_the_past(draft)


def about_the_past(draft: Draft) -> list[str]:
    changes = value_at(draft.data, ("past", "changes"))
    if not (isinstance(changes, dict) and changes):
        return []
    listed = "; ".join(
        key if isinstance(value, dict | list) else f"{key} = {value}" for key, value in changes.items()
    )
    return [
        f"Until the start, the scenario has: {listed}. The records are read with that, whatever is edited elsewhere. "
        "To correct it, go to Today's fleet under Edit."
    ]


def about_lost_records(before: ResolvedScenario | None, after: ResolvedScenario) -> list[str]:
    if not (before and before.records and after.records) or before.records.file == after.records.file:
        return []
    old, new = (
        set(own.records_table.component) if own.records_table is not None else set()
        for own in (before, after)
    )
    lost = f", and {', '.join(sorted(old - new))} would be left with none" * bool(old - new)
    return [
        f"A scenario has one table of records. These would take the place of {before.records.file}{lost}. To keep "
        "both, put their rows in one table, with a column for the component."
    ]
