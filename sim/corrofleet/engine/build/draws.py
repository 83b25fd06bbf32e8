"""What is drawn once a replication: uncertain parameters, environment factors, and the state of used parts."""

from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from corrofleet.engine import state
from corrofleet.engine.build.encode import encode_model
from corrofleet.engine.build.plan import Plan
from corrofleet.engine.records import Array, Floats, Key, Records
from corrofleet.engine.rules.streams import branch, name_key
from corrofleet.prognosis.doubts import Doubts
from corrofleet.prognosis.known import known_parts
from corrofleet.prognosis.starts import Start, draw_starts


class Draws(NamedTuple):
    """A row for each replication, or none if there is nothing of that kind to draw. Every policy meets the same."""

    models: Records[state.Model]
    paces: Floats  # a multiple of every stay's speed
    used_states: Records[state.UsedState]


def _uniforms(keys: Array, counts: Array | int) -> Array:
    """From the top 52 bits of each key. `branch` works on whole arrays too."""
    return ((branch(cast(Key, keys), cast(int, counts)) >> np.uint64(12)) + 0.5) * 2.0**-52  # type: ignore[return-value]


def normals(seed: Key, replications: Array, *names: object) -> Array:
    """One standard normal number for each replication."""
    return ndtri(_uniforms(np.full(len(replications), seed ^ name_key(*names)), replications))


def draw(plan: Plan, seed: Key, replications: Array) -> Draws:
    doubts = Doubts(plan.scenario, partial(normals, seed, replications), len(replications))
    used_states = _used_states(plan, doubts, seed, replications)
    if not any(installation.uncertain for installation in plan.installations):
        return Draws(state.Model.zeros((0, 0)), np.zeros((0, 0)), used_states)
    models, paces = state.Model.zeros((len(replications), len(plan.installations))), []
    columns: Any = np.asarray(models).view(np.recarray)  # each column takes the place of one record
    drawn = {name: doubts.model(name) for name in {each.component_name for each in plan.installations}}
    for index, installation in enumerate(plan.installations):
        encode_model(columns[:, index], drawn[installation.component_name].model)
        paces.append(doubts.paces(plan.scenario, installation, drawn[installation.component_name]))
    return Draws(models, np.ascontiguousarray(np.concatenate(paces).T), used_states)


def _used_states(plan: Plan, doubts: Doubts, seed: Key, replications: Array) -> Records[state.UsedState]:
    """In the order of the world's `used_parts`."""
    starts = {}
    for (asset, name), known in known_parts(plan.scenario).items():
        keys = np.asarray(
            branch(cast(Key, (seed ^ _part_keys(plan, asset, name))[:, None]), cast(int, replications))
        )
        starts[asset, name] = draw_starts(known, doubts, partial(_of_parts, keys))
    count = sum(map(len, plan.conditions))
    records, first = state.UsedState.zeros((len(replications) * bool(count), count)), 0
    for installation, parts in zip(plan.installations, plan.conditions, strict=True):
        for field in Start._fields if len(parts) else ():
            values = getattr(starts[installation.asset_name, installation.component_name], field)
            records[field][:, first : first + len(parts)] = values[parts.number].T
        first += len(parts)
    return records


def _of_parts(keys: Array, parts: Array, draws: Array, purpose: int) -> Array:
    return _uniforms(keys[parts, draws], np.full(1, purpose))


def _part_keys(plan: Plan, asset: str, name: str) -> Array:
    """From the parts' names, so that adding to the fleet leaves the draws of the rest alone."""
    if (key := ("keys", asset, name)) not in plan.scenario.known:
        parts = known_parts(plan.scenario)[asset, name].history.parts
        names = zip(parts.asset, parts.position.tolist(), strict=True)
        plan.scenario.known[key] = np.array(
            [name_key("used", member, name, position) for member, position in names]
        )
    return plan.scenario.known[key]
