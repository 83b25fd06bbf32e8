"""One history of a few assets, to show what a run's numbers look like."""

import pandas as pd

from corrofleet.engine.plan import Plan
from corrofleet.errors import InputError
from corrofleet.scenario.spec import Scenario
from corrofleet.study.trace import watch

_TYPES = 6
_ROWS = 2500


def sample_events(scenario: Scenario, policy: str, seed: int) -> pd.DataFrame:
    """The first replication's early events, for the first asset of each type."""
    plan = Plan(scenario, policy)
    firsts = list({group.type: group.names[0] for group in reversed(plan.groups)}.values())[-_TYPES:]
    try:
        events = watch(plan, [plan.asset_names.index(name) for name in firsts], "compiled", seed, 0)
    except InputError:  # too many events to list
        return pd.DataFrame()
    return events.groupby("asset").head(_ROWS).assign(policy=policy).reset_index(drop=True)
