"""What the register says of each asset's service so far."""

import pandas as pd

from corrofleet.models.lives import Array
from corrofleet.scenario.fleet import Group
from corrofleet.scenario.resolved import ResolvedScenario


def entries(scenario: ResolvedScenario, group: Group) -> Array:
    if scenario.register_table is None:
        return pd.Series(float("nan"), list(group.names)).to_numpy()
    dates = scenario.register_table.set_index("name").in_service.reindex(group.names)
    return ((dates - pd.Timestamp(scenario.start or "2000")) / pd.Timedelta(hours=1)).to_numpy(float)


def replaced_at_checks(scenario: ResolvedScenario, asset_type: str, component: str) -> pd.DataFrame:
    return pd.DataFrame({"time": 0.0, "recorded": False}, index=[])
