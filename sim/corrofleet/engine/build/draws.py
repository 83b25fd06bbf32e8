"""What is drawn once a replication: uncertain parameters and environment factors."""

import numpy as np
from scipy.special import ndtri

from corrofleet.engine import state
from corrofleet.engine.build.encode import encode_model
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.rules.streams import Key, branch, name_key
from corrofleet.engine.state import Table
from corrofleet.models.lives import log_spread
from corrofleet.scenario.fleet import Installation
from corrofleet.scenario.uncertainty import SIGNED


def normals(seed: Key, replications: Table, *names: object) -> Table:
    keys: Table = np.full(len(replications), seed ^ name_key(*names))
    bits = branch(keys, replications)
    return ndtri(((bits >> np.uint64(12)) + 0.5) * 2.0**-52)


def draw(plan: Plan, seed: Key, replications: Table) -> tuple[Table, Table]:
    """Each replication's models, and its multiple of every stay's speed. Both are empty if nothing is uncertain."""
    if not any(installation.uncertain for installation in plan.installations):
        return np.zeros((0, 0), state.MODEL), np.zeros((0, 0))
    models = np.zeros((len(replications), len(plan.installations)), state.MODEL)
    paces = [
        _draw_installation(plan, installation, models[:, row], seed, replications)
        for row, installation in enumerate(plan.installations)
    ]
    return models, np.ascontiguousarray(np.concatenate(paces).T)


def _draw_installation(
    plan: Plan, installation: Installation, records: Table, seed: Key, replications: Table
) -> Table:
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
        values["exponent"] = np.maximum(values["exponent"], 0.02)
    drawn = model.model_copy(update=values)
    encode_model(records, drawn)
    paces = []
    for stay in installation.stays:
        place = plan.scenario.environments[stay.environment]
        logs = sum(law.log_multiple(place) for law in component.acceleration)
        more = extra * component.acceleration[0].harshness(place) if component.acceleration else extra
        spread = log_spread(stay.factor_cv)
        luck = spread * normals(seed, replications, "factor", stay.environment) - spread**2 / 2
        paces.append(np.exp(np.minimum((logs + more) / drawn.power - logs / model.power + luck, 200)))
    return np.array(paces)
