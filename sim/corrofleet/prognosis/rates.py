"""The corrosion rates that an inspector would work out by hand."""

import pandas as pd

from corrofleet.prognosis.history import History
from corrofleet.units import DAY, YEAR


def hand_rates(history: History) -> pd.DataFrame:
    """By part, the rise in a year: `short` between its last two readings, and `long` from the earliest.

    A part of known age began at zero. After a repair, only the readings since then count.
    """
    parts, events = history.parts, history.events
    new = pd.DataFrame({"part": parts.index, "time": parts.installed, "level": 0.0})[parts.dated]
    points = pd.concat([new, events]).dropna(subset="level")
    points = points[~(points.time <= points.part.map(events[events.repaired].groupby("part").time.max()))]
    points = points.sort_values(["part", "time"], kind="stable").drop_duplicates(
        ["part", "time"], keep="last"
    )
    by_part = points.set_index("part")[["time", "level"]].groupby("part")
    rises = {"short": by_part.nth(-1) - by_part.nth(-2), "long": by_part.nth(-1) - by_part.nth(0)}
    rates = {name: YEAR * own.level / own.time.where(own.time >= DAY) for name, own in rises.items()}
    return pd.DataFrame(rates).reindex(parts.index)
