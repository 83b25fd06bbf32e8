"""One history of a few assets, to show what a run's numbers look like."""

import numpy as np
import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError
from corrofleet.execution.events import watch
from corrofleet.scenario.resolved import ResolvedScenario

_TYPES = 6
_ROWS = 2500


def sample_events(scenario: ResolvedScenario, policy: str, seed: int) -> pd.DataFrame:
    """The first replication's early events, for the first asset of each type."""
    plan = Plan(scenario, policy)
    firsts = list({group.type: group.names[0] for group in reversed(plan.groups)}.values())[-_TYPES:]
    try:
        events = watch(plan, [plan.asset_names.index(name) for name in firsts], "compiled", seed, 0)
    except InputError:  # too many events to list
        return pd.DataFrame()
    events = events.groupby("asset").head(_ROWS).assign(policy=policy).reset_index(drop=True)
    own = {
        (installation.group.names[0], installation.component_name, position): limit
        for installation in plan.installations
        for position, limit in zip(installation.position_names, installation.limits, strict=False)
    }
    return events.assign(
        limit=[
            own.get(part, np.nan)
            for part in zip(events.asset, events.component, events.position.fillna(0), strict=True)
        ]
    )
