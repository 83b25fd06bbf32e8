"""What the register and the past policy say of each asset's age, and of the parts that its checks replaced."""

import numpy as np
import pandas as pd

from corrofleet.models.lives import Array
from corrofleet.scenario.fleet import Group
from corrofleet.scenario.history import history_of
from corrofleet.scenario.programme import every_check
from corrofleet.scenario.resolved import ResolvedScenario


def entries(scenario: ResolvedScenario, group: Group) -> Array:
    """When each member entered service, in hours from the start; NaN where that is not known.

    With no date, it is inferred from the usage to date, and is then no later than the member's first record.
    """
    return history_of(scenario, group.type).entered[group.rank : group.rank + len(group.names)].copy()


def replaced_at_checks(scenario: ResolvedScenario, asset_type: str, component: str) -> pd.DataFrame:
    """By asset, the `time` of the last past check that replaced a component, and whether that is `recorded`.

    An asset that has had no such check has no row.
    """
    history, before = history_of(scenario, asset_type), scenario.before
    time, recorded = np.full(len(history.names), -np.inf), np.zeros(len(history.names), bool)
    for check in every_check(before, next(iter(before.policies.values())), asset_type) if before else []:
        if component in check.replaces:
            own, is_given = history.last(check.name)
            later = (own > time) | ((own == time) & is_given)
            time, recorded = np.where(later, own, time), np.where(later, is_given, recorded)
    found = pd.DataFrame({"time": time, "recorded": recorded}, pd.Index(history.names, name="asset"))
    return found[time > -np.inf]
