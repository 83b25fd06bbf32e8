"""The parts of each installation that are not new, with what has been learnt of them. Policies share this work."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from corrofleet.models.lives import log_spread
from corrofleet.prognosis.belief import Belief, Learner
from corrofleet.prognosis.conflicts import learn
from corrofleet.prognosis.history import STEP, TO_ORIGIN, History, history_of
from corrofleet.prognosis.wear import Wear, repaired, through
from corrofleet.scenario.exposure import Step
from corrofleet.scenario.fleet import Installation, installations
from corrofleet.scenario.resolved import ResolvedScenario

NO_PARTS = pd.DataFrame({"installed": 0.0, "read_at": 0.0, "reading": 0.0, "failed": False}, index=[])


@dataclass(frozen=True)
class Known:
    """One component on one asset type. `served` has its installations at each base, as they stood until the start."""

    history: History
    belief: Belief
    served: list[Installation]


def known_parts(scenario: ResolvedScenario) -> dict[tuple[str, str], Known]:
    """By asset type and component, leaving out any of which nothing is known."""
    if scenario.before is None:
        return {}
    if "parts" not in scenario.known:
        bases, cohorts = (_by_kind(installations(scenario.before, rotated)) for rotated in (False, True))
        histories = {kind: history_of(scenario, own) for kind, own in cohorts.items()}
        scenario.known["parts"] = {
            kind: _learn(history, bases[kind]) for kind, history in histories.items() if len(history.parts)
        }
    return scenario.known["parts"]


def _by_kind(fleet: list[Installation]) -> dict[tuple[str, str], list[Installation]]:
    found: dict[tuple[str, str], list[Installation]] = {}
    for installation in fleet:
        found.setdefault((installation.asset_name, installation.component_name), []).append(installation)
    return found


def _learn(history: History, served: list[Installation]) -> Known:
    model = served[0].component.model
    doubt = max(log_spread(stay.factor_cv) for each in served for stay in each.stays) * model.power
    history, belief = learn(Learner(served[0], doubt**2), history)
    bases = {name: number for number, each in enumerate(served) for name in each.group.names}
    parts = history.parts.assign(base=history.parts.asset.map(bases), **_logbooks(served[0], history))
    return Known(History(parts, history.events), belief, served)


def _logbooks(installation: Installation, history: History) -> dict[str, np.ndarray]:
    """What a planner would have on paper at the start, who knows nothing of coatings or of a part's own pace."""
    model, repair, events = installation.component.model, installation.component.repair, history.events
    exposure, wear, read_wear, removed = np.zeros((4, len(history.parts)))
    reading = np.full(len(history.parts), np.nan)
    for _, own in events.groupby(events.groupby("part").cumcount()):
        parts, levels = own.part.to_numpy(), own.level.to_numpy()
        kept = np.where(own.repaired, 1 - repair.removes if repair else 1, 1)
        before = Wear(exposure[parts], np.zeros(len(parts)), wear[parts])
        after = through(model, before, Step(*own[STEP].to_numpy().T))
        if ageless := _unknown_age(installation, history, parts, levels, reading):
            after = Wear(
                *(np.where(np.isnan(new), old, new) for new, old in zip(ageless, after, strict=True))
            )
        reading[parts] = np.where(np.isnan(levels), reading[parts], levels)
        removed[parts] += np.nan_to_num(reading[parts]).clip(0) * (1 - kept)
        exposure[parts], _, wear[parts] = repaired(model, after, kept)
        reading[parts], read_wear[parts] = reading[parts] * kept, wear[parts]
    today = through(
        model, Wear(exposure, np.zeros(len(wear)), wear), Step(*history.parts[TO_ORIGIN].to_numpy().T)
    )
    return {
        "reading": reading,
        "read_wear": read_wear,
        "removed": removed,
        "exposure": today.exposure,
        "wear": today.wear,
    }


def _unknown_age(
    installation: Installation, history: History, parts: np.ndarray, levels: np.ndarray, before: np.ndarray
) -> Wear | None:
    """For the first reading of a part of unknown age, the wear at which an average part shows it; otherwise NaN."""
    first = ~history.parts.dated.to_numpy()[parts] & np.isnan(before[parts])
    if not first.any():
        return None
    learner = Learner(installation, 0.0)
    wear = np.where(first, levels.clip(0) / learner.rate, np.nan)
    return Wear(learner.exposure_for(wear), np.zeros(len(parts)), wear)


def parts_of(scenario: ResolvedScenario, installation: Installation) -> pd.DataFrame:
    """Its rows of a history's `parts`, with their `number` there, indexed by their place in the installation."""
    if (known := known_parts(scenario).get((installation.asset_name, installation.component_name))) is None:
        return NO_PARTS
    parts = known.history.parts
    members = pd.Index(installation.group.names).get_indexer(parts.asset)
    own = parts.assign(number=parts.index)[members >= 0]
    return own.set_axis(members[members >= 0] * installation.positions + own.position.to_numpy()).sort_index()
