"""What the records say that is hard to believe, and is more often a row that is missing."""

import numpy as np
import pandas as pd

from corrofleet.prognosis.known import Known
from corrofleet.prognosis.remaining_life import FEWEST_DRAWS, RemainingLife
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables.contents import describe_rows

_HARD_TO_BELIEVE = 0.02


def sharp_falls(scenario: ResolvedScenario, known: Known) -> list[str]:
    """A level that falls by more than the model can explain is usually a replacement that was not recorded."""
    installation, events = known.served[0], known.history.events
    model, spells = installation.component.model, events.repaired.shift(fill_value=False).cumsum()
    readings = events.dropna(subset="level")
    steps = readings.groupby([readings.part, spells[readings.index]])[["time", "level"]].diff()
    noise = (
        getattr(model, "sigma", 0) ** 2 * (steps.time * installation.average().speed) ** model.power
        + 2 * installation.component.inspection.error**2
    )
    rows = readings.row[steps.level < -3 * np.sqrt(noise) - 0.1 * model.failure_level]
    if not len(rows):
        return []
    events_to_add = "`replaced` or `repaired`" if installation.component.repair else "`replaced`"
    where = f"{scenario.records and scenario.records.file}, {describe_rows(list(rows))}"
    return [
        f"{where}: the level falls sharply. If work was done on the part, add a row with the event {events_to_add}."
    ]


def too_old(scenario: ResolvedScenario, installation: Installation, parts: pd.DataFrame) -> int:
    """How many of its parts were very unlikely to last to their age."""
    life = RemainingLife(scenario, installation, Rule(), parts, FEWEST_DRAWS, reach=0.0)
    return int(np.sum((life.plausibility < _HARD_TO_BELIEVE) & ~parts.failed))
