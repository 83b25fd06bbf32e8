"""Readings that show a sounder part than the one before. Run together, they would flatten the fitted growth."""

import numpy as np
import pandas as pd

from corrofleet.tables import events
from corrofleet.tables.contents import describe_rows
from corrofleet.tables.table import Table

_OF_THE_RANGE = 0.2
_COMMON = 0.15  # of the steps; so many falls could pass for scatter
_BEYOND_SCATTER = 4.5  # standard deviations
_UPPER, _THEIR_GAP = [0.6, 0.85], 0.783  # two quantiles, and the standard deviations between them


def setbacks(frame: pd.DataFrame, column: str) -> pd.Series:
    """The rows whose value goes a long way back from their item's last one."""
    return _far_back(frame, column, _steps(frame, column))


def _far_back(frame: pd.DataFrame, column: str, steps: pd.Series) -> pd.Series:
    return (steps < -_OF_THE_RANGE * (frame[column].max() - frame[column].min())).reindex(
        frame.index, fill_value=False
    )


def _steps(frame: pd.DataFrame, column: str) -> pd.Series:
    """Positive in the direction of damage."""
    order = ["time", "renewed", "repaired"]
    ordered = (
        frame[list(dict.fromkeys(["key", column, *order]))]
        .dropna(subset=column)
        .sort_values(order, kind="stable")
    )
    steps = ordered.groupby("key")[column].diff().dropna()
    return steps * (np.sign(steps.median()) or 1) if len(steps) else steps


def without_setbacks(table: Table, frame: pd.DataFrame, new_level: float | None) -> pd.DataFrame:
    """Leave out a level that was read after the work in its own row, and speak of any other that falls back.

    `new_level` is that of a new part, or None if it has only been guessed.
    """
    steps = _steps(frame, "level")
    back = _far_back(frame, "level", steps)
    after_work = back & (frame.renewed | frame.repaired)
    if new_level is not None:
        after_work |= _as_new(frame, new_level)
    if after_work.any():
        table.note(
            f"left out the level in {describe_rows(list(frame.row[after_work]))}: it is far sounder than the "
            "part had been, so it is taken as read after the work in that row."
        )
    _refuse_after_failure(table, frame, back & ~after_work)
    sharp = back & ~after_work
    is_common = frame.key.nunique() > 1 and sharp.sum() > max(_COMMON * len(steps), 2)
    if sharp.any() and not is_common:
        sharp &= _beyond_scatter(frame, steps)
    if sharp.any():
        table.note(
            f"{describe_rows(list(frame.row[sharp]))}: the damage falls sharply. If a part was replaced or "
            "repaired, the lives are too long, perhaps many times over; add a row with the event `replaced` "
            "or `repaired`."
        )
    return frame.assign(level=frame.level.mask(after_work))


def _beyond_scatter(frame: pd.DataFrame, steps: pd.Series) -> pd.Series:
    """The scatter is judged from the larger steps alone, since many falls would hide each other."""
    gaps = _steps(frame.dropna(subset="level"), "time")
    misses = steps - gaps * (steps / gaps.where(gaps > 0)).quantile(_UPPER[0])
    usual, large = misses.quantile(_UPPER)
    return (misses < usual - _BEYOND_SCATTER * (large - usual) / _THEIR_GAP).reindex(
        frame.index, fill_value=False
    )


def _as_new(frame: pd.DataFrame, new_level: float) -> pd.Series:
    """Replacements whose level is just that of a new part. The part that came out may never have been read."""
    damage = (frame.level - new_level).abs()
    return frame.renewed & (damage <= 0.05 * damage.mean())


def _refuse_after_failure(table: Table, frame: pd.DataFrame, back: pd.Series) -> None:
    """A test may go on reading a part that has failed, but such a part does not mend."""
    if not frame.failed.any():
        return
    failed_at = frame.time.where(frame.failed).groupby(frame.key).transform("min")
    if (mended := back & (frame.time >= failed_at)).any():
        raise table.error(
            frame.row[mended].iloc[0],
            None,
            "this part had failed, and now reads far sounder. Add a row for its replacement; or, if every part "
            f"that failed was replaced at once, set {table.advice.word(events.FAILED, events.REPLACED)}",
        )
