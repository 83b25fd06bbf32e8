"""Where the readings contradict the model, believe the readings.

Bayes's rule cannot doubt what it is told is certain: a coating's fixed life, the share that a repair removes, or a
steady curve. It would call a reading that shows otherwise an error, and go on to give a worn part years of life.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from corrofleet.prognosis.belief import Belief, Learner
from corrofleet.prognosis.history import History
from corrofleet.prognosis.surprises import ROUNDED, UNLIKELY, surprises


def learn(learner: Learner, history: History) -> tuple[History, Belief]:
    """The belief, and the history with each event's `surprise` and with those that overrule the model marked."""
    belief = learner.belief(history)
    events = history.events.assign(surprise=surprises(learner.component, history, belief))
    after_repair = events.repaired.groupby(events.part).shift(fill_value=False)
    while_protected = (belief.wears == 0) & (events.surprise >= UNLIKELY)
    marked = while_protected | (after_repair & (events.surprise.abs() >= UNLIKELY))
    history, belief = _overruled(learner, replace(history, events=events), belief, marked)
    return _overruled(learner, history, belief, _above_belief(learner, history, belief))


def _above_belief(learner: Learner, history: History, belief: Belief) -> pd.Series:
    """The last readings that lie far above the level believed. One far below is left to the side of caution."""
    guesses, events = belief.guesses, history.events
    levels = guesses.level + guesses.slope * np.exp(guesses.log_amplitude)
    believed = (levels * guesses.weight).groupby(guesses.part).sum().to_numpy()
    last = events.dropna(subset="level").groupby("part").tail(1)
    repairs_since = events.repaired[::-1].groupby(events.part).cumsum()[last.index]
    margin = UNLIKELY * np.hypot(
        learner.component.inspection.error, ROUNDED * history.parts.limit.to_numpy()[last.part]
    )
    return (last.level * learner.kept**repairs_since > believed[last.part] + margin).reindex(
        events.index, fill_value=False
    )


def _overruled(
    learner: Learner, history: History, belief: Belief, marked: pd.Series
) -> tuple[History, Belief]:
    """Learn again of only the parts that have a marked event."""
    if not marked.any():
        return history, belief
    events = history.events.assign(overrules=history.events.overrules | marked)
    parts = pd.Index(events.part[marked].unique())
    own = events[events.part.isin(parts)]
    again = learner.belief(
        History(
            history.parts.loc[parts].reset_index(drop=True),
            own.assign(part=parts.get_indexer(own.part)).reset_index(drop=True),
        )
    )
    kept = belief.guesses[~belief.guesses.part.isin(parts)]
    guesses = pd.concat([kept, again.guesses.assign(part=parts[again.guesses.part])])
    return replace(history, events=events), replace(
        belief, guesses=guesses.sort_values("part", kind="stable", ignore_index=True)
    )
