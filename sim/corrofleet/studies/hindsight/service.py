"""What its service has brought each part between dates, under the scenario's own past."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from corrofleet.prognosis.history import STEP, History, history_of
from corrofleet.scenario.exposure import STEEPEST
from corrofleet.scenario.fleet import installations, start_of
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.studies.hindsight.split import PLACE, with_records


def histories(scenario: ResolvedScenario, component: str, records: pd.DataFrame) -> list[History]:
    """What these records say of the component, on each asset type that carries it."""
    own = with_records(scenario, records)
    assert own.before is not None
    served = [each for each in installations(own.before) if each.component_name == component]
    return [
        history_of(own, [each for each in served if each.asset_name == kind])
        for kind in dict.fromkeys(each.asset_name for each in served)
    ]


def every_life(scenario: ResolvedScenario, component: str, records: pd.DataFrame) -> pd.DataFrame:
    """The events of all lives, with each `part` numbered and whether it is `dated`.

    A history holds only a position's latest life. Those that have ended count too, or the fast parts would be lost.
    """
    found, count = [], 0
    for life in range(records.life.max() + 1):
        own = records[records.life + records.renews == life]
        for history in histories(scenario, component, own):
            events = history.events
            dated = history.parts.dated.to_numpy(bool)[events.part.to_numpy(int)]
            found.append(events.assign(part=events.part + count, dated=dated))
            count += len(history.parts)
    return pd.concat([events for events in found if len(events)] or found, ignore_index=True)


def steps_to(scenario: ResolvedScenario, component: str, targets: pd.DataFrame) -> pd.DataFrame:
    """The step from each row's `since` to its `date`. A position has one `since`.

    Each date is put to the history as a blank reading, so that it meets the same clock as a real one.
    """
    starts = targets[PLACE].assign(date=targets.since)
    probes = pd.concat([targets[[*PLACE, "date"]], starts]).drop_duplicates(ignore_index=True)
    probes = probes.assign(component=component, event="read", level=0.0, row=probes.index)
    events = pd.concat([each.events for each in histories(scenario, component, probes) if len(each.events)])
    steps = probes.join(events.set_index("row")[STEP]).merge(targets[[*PLACE, "since"]].drop_duplicates())
    steps = steps.sort_values("date", kind="stable")
    steps.loc[steps.date <= steps.since, STEP] = 0.0
    growth = -getattr(scenario.components[component].model, "beta", 0.0)
    earlier = steps.groupby(PLACE).exposure.cumsum() - steps.exposure
    steps["load"] *= np.exp(np.minimum(growth * earlier, STEEPEST))
    steps[STEP] = steps.groupby(PLACE)[STEP].cumsum()
    return targets[[*PLACE, "date"]].merge(steps, how="left")[STEP].set_axis(targets.index)


def dates_of(scenario: ResolvedScenario, hours: pd.Series) -> pd.Series:
    seconds = pd.to_timedelta((hours * 3600).round().astype("int64"), "s")
    return (pd.Timestamp(start_of(scenario)) + seconds).astype("datetime64[s]")


def with_factors(scenario: ResolvedScenario, multiples: Mapping[str, float]) -> ResolvedScenario:
    """With the past factors of these environments multiplied."""
    assert scenario.before is not None
    places = dict(scenario.before.places)
    for name, multiple in multiples.items():
        factors = {material: factor * multiple for material, factor in places[name].factors.items()}
        places[name] = replace(places[name], factors=factors)
    before = scenario.before.model_copy(update={"places": places})
    return scenario.model_copy(update={"before": before, "known": {}})
