"""What the records say that is hard to believe, and is more often a row that is missing."""

import numpy as np
import pandas as pd

from corrofleet.prognosis.known import Known
from corrofleet.prognosis.remaining_life import FEWEST_DRAWS, RemainingLife
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.programme import planned_checks
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.tables.contents import describe_rows
from corrofleet.units import DAY

_HARD_TO_BELIEVE = 0.02
_LONGEST_CHECK = 270 * DAY  # between the date of a reading and that which the register gives its check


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


def doubtful_parts(scenario: ResolvedScenario, known: Known) -> list[str]:
    """The parts of which the belief rests on something that a planner would not take for granted."""
    installation, parts, events = known.served[0], known.history.parts, known.history.events
    component, working = installation.component, ~parts.failed
    causes = {
        "have readings that contradict the model, the coating's life or the share that a repair removes. The readings "
        "are believed; check the records and the scenario": working
        & parts.index.isin(events.part[events.overrules]),
        "are of unknown age, and are taken as new at their last record, which may flatter them. Give dates in service, "
        "or record when they were fitted": working & ~parts.dated & (not component.model.has_level),
        f"are on assets whose {component.usage} to date cannot be used, since the schedule gives them none before the "
        "start. Check the dates in service and the past usage": parts.usage_lost,
        "were read again after they had failed, and are still taken as failed. If they were replaced, add a row with "
        "the event `replaced`": parts.read_since_failing,
        "have no reading from the last check that the register says inspected them. Their levels are carried "
        "forward from before it": working & _unread_at_checks(scenario, known),
    }
    return [
        f"{which.sum():,} {installation.component_name} part(s) on {installation.asset_name} {words}."
        for words, which in causes.items()
        if which.any()
    ]


def _unread_at_checks(scenario: ResolvedScenario, known: Known) -> pd.Series:
    installation, parts, register, before = (
        known.served[0],
        known.history.parts,
        scenario.register_table,
        scenario.before,
    )
    unread = pd.Series(False, parts.index)
    if register is None or before is None:
        return unread
    for check in planned_checks(before, next(iter(before.policies.values())), installation.asset_name):
        if installation.component_name in check.inspects and f"last {check.name}" in register:
            done = (
                register.set_index("name")[f"last {check.name}"] - pd.Timestamp(scenario.start)
            ) / pd.Timedelta(hours=1)
            unread |= parts.read_at < parts.asset.map(done) - _LONGEST_CHECK
    return unread
