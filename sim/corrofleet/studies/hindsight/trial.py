"""The backtest of one component."""

from dataclasses import dataclass

import pandas as pd

from corrofleet.scenario.fleet import installations
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.statistics.wording import listed
from corrofleet.studies.hindsight.predict import Outcome, predict
from corrofleet.studies.hindsight.refit import CannotRefit, Refit, refit
from corrofleet.studies.hindsight.scores import Score, score
from corrofleet.studies.hindsight.split import records_of
from corrofleet.studies.hindsight.verdict import Judgement, judge, judge_refitted

_FLATTERS = "If that model was fitted to these same records, the test flatters it."


@dataclass(frozen=True)
class Trial:
    """`as_written` scores the scenario's own values. `parameters` is None unless the model was refitted."""

    outcome: Outcome
    score: Score
    as_written: Score
    judgement: Judgement
    parameters: pd.DataFrame | None
    notes: list[str]


def try_component(scenario: ResolvedScenario, name: str, cut: pd.Timestamp, keep_model: bool) -> Trial | None:
    """None if there is nothing to score."""
    records, limits = records_of(scenario, name), {name: scenario.components[name].model.failure_level}
    if (own := predict(scenario, name, records, cut)) is None:
        return None
    as_written = score([own], limits)

    def kept(note: str) -> Trial:
        return Trial(own, as_written, as_written, judge(as_written), None, [f"{note} {_FLATTERS}"])

    if keep_model:
        return kept("The scenario's own model was kept, as you asked.")
    try:
        fitted = refit(scenario, name, records[records.date <= cut])
    except CannotRefit as reason:
        return kept(f"The scenario's own model of {name} was kept. It could not be refitted, since {reason}.")
    outcome = predict(fitted.scenario, name, records, cut)
    assert outcome is not None
    refitted, far = score([outcome], limits), list(fitted.parameters.parameter[fitted.parameters.far])
    judgement = judge_refitted(refitted, as_written, far)
    return Trial(
        outcome, refitted, as_written, judgement, fitted.parameters, _notes(scenario, name, fitted, far)
    )


def _notes(scenario: ResolvedScenario, name: str, fitted: Refit, far: list[str]) -> list[str]:
    assert scenario.before is not None
    component, found = scenario.components[name], []
    if far:
        found.append(
            f"For {name}, the scenario is far from the earlier records in its {listed(far)}. Your own forecasts "
            "use the scenario's values, and not the refitted ones."
        )
    served = [each for each in installations(scenario.before, rotated=False) if each.component_name == name]
    bases = {stay.environment for each in served for stay in each.stays}
    fixed = sorted(base for base in bases if f"factor of {base}" not in set(fitted.parameters.parameter))
    written = [
        *[f"the factors of {listed(fixed, 4)}"] * (len(fixed) > 1),
        *["the coating's life"] * bool(component.coating),
        *["the acceleration"] * bool(component.acceleration),
    ]
    if written:
        found.append(
            f"The refit of {name} takes {listed(written)} as written. If you worked that out from these same "
            "records, the test flatters the model."
        )
    return found
