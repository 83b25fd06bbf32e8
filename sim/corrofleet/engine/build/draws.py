"""What is drawn once a replication: uncertain parameters and environment factors."""

from typing import Any, cast

import numpy as np
from scipy.special import ndtri

from corrofleet.engine import state
from corrofleet.engine.build.encode import encode_model
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array, Floats, Key, Records
from corrofleet.engine.rules.streams import branch, name_key
from corrofleet.models.lives import log_spread
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.uncertainty import SIGNED

_LEAST_EXPONENT = 0.02  # as in a scenario
_LARGEST_LOG_PACE = 200  # keeps a wild draw finite


def normals(seed: Key, replications: Array, *names: object) -> Array:
    """One standard normal number for each replication, from the top 52 bits of its key."""
    keys: Any = np.full(len(replications), seed ^ name_key(*names))
    bits = branch(keys, cast(int, replications))  # it works on whole arrays too
    return ndtri(((bits >> np.uint64(12)) + 0.5) * 2.0**-52)


def draw(plan: Plan, seed: Key, replications: Array) -> tuple[Records[state.Model], Floats]:
    """Each replication's models, and its multiple of every stay's speed. Both are empty if nothing is uncertain."""
    if not any(installation.uncertain for installation in plan.installations):
        return state.Model.zeros((0, 0)), np.zeros((0, 0))
    models = state.Model.zeros((len(replications), len(plan.installations)))
    columns: Any = np.asarray(models).view(np.recarray)  # each column takes the place of one record
    paces = [
        _draw_installation(plan, installation, columns[:, row], seed, replications)
        for row, installation in enumerate(plan.installations)
    ]
    return models, np.ascontiguousarray(np.concatenate(paces).T)


def _draw_installation(
    plan: Plan, installation: Installation, records: state.Model, seed: Key, replications: Array
) -> Array:
    component, model, shifts = installation.component, installation.component.model, {}
    if uncertainty := component.uncertainty:
        scores = [
            normals(seed, replications, "parameter", installation.component_name, name)
            for name in uncertainty.sd
        ]
        shifts = dict(zip(uncertainty.sd, uncertainty.root() @ scores, strict=True))
    extra = shifts.pop("acceleration", np.zeros(len(replications)))
    values = {
        name: getattr(model, name) + x if name in SIGNED else getattr(model, name) * np.exp(x)
        for name, x in shifts.items()
    }
    if "beta" in values:
        values["beta"] = np.minimum(values["beta"], 0)
    if "exponent" in values:
        values["exponent"] = np.maximum(values["exponent"], _LEAST_EXPONENT)
    drawn = model.model_copy(update=values)
    encode_model(records, drawn)
    paces = []
    for stay in installation.stays:
        place = plan.scenario.environments[stay.environment]
        logs = sum(law.log_multiple(place) for law in component.acceleration)
        more = extra * component.acceleration[0].harshness(place) if component.acceleration else extra
        spread = log_spread(stay.factor_cv)
        factor_draw = spread * normals(seed, replications, "factor", stay.environment) - spread**2 / 2
        paces.append(
            np.exp(
                np.minimum((logs + more) / drawn.power - logs / model.power + factor_draw, _LARGEST_LOG_PACE)
            )
        )
    return np.array(paces)
