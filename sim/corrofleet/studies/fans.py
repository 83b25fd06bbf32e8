"""Where the levels of a few parts have been, and where they are heading."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from corrofleet.engine.build.plan import Plan
from corrofleet.errors import InputError, quote, suggest
from corrofleet.prognosis.known import known_parts
from corrofleet.prognosis.remaining_life import RemainingLife
from corrofleet.units import DAY

_CHARTS, _TIMES, _SHORTEST = 6, 80, 90 * DAY
_QUANTILES = {"low": 0.025, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "high": 0.975}


def charts_of(plan: Plan, parts: pd.DataFrame, wanted: Sequence[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fans and the readings of the parts wanted, or else of those at the top of the work list."""
    parts = parts[[plan.installations[index].component.model.has_level for index in parts.installation]]
    parts = parts.set_index(parts.asset + "/" + parts.component + "/" + parts.position.astype(str))
    for name in wanted:
        if name not in parts.index:
            raise InputError(
                f"there is no listed part with a level named {quote(name)}; {suggest(name, parts.index[:5000])}",
                key="charts",
            )
    names = wanted or parts.index[parts.action != "failed"][:_CHARTS]
    charts = [
        _chart(plan, name, parts.installation[name], parts.place[name], parts.high_days[name])
        for name in names
    ]
    fans, readings = zip(*charts or [(pd.DataFrame({"part": []}),) * 2], strict=True)
    return pd.concat(fans, ignore_index=True), pd.concat(readings, ignore_index=True)


def _chart(
    plan: Plan, name: str, index: int, place: int, high_days: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    installation, part = plan.installations[index], plan.conditions[index].loc[[place]]
    times = np.linspace(part.anchor.iloc[0], max(min(1.1 * high_days * DAY, plan.horizon), _SHORTEST), _TIMES)
    levels = RemainingLife(plan.scenario, installation, plan.rules[index], part).levels(
        times, np.zeros(_TIMES, int)
    )
    fan = pd.DataFrame(
        {"day": times / DAY, **{key: np.quantile(levels, share, axis=1) for key, share in _QUANTILES.items()}}
    )
    events = known_parts(plan.scenario)[installation.asset_name, installation.component_name].history.events
    own = events[events.part == part.number.iloc[0]].dropna(subset="level")
    return (
        fan.assign(part=name, limit=part.limit.iloc[0], unit=installation.component.unit or ""),
        pd.DataFrame({"part": name, "day": own.time / DAY, "level": own.level}),
    )
