"""How well forecasts made on an earlier date would have done."""

import datetime
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from corrofleet.answer import Answer
from corrofleet.errors import InputError
from corrofleet.jsonable import nested, plain, records
from corrofleet.scenario.consistency import scenario_warnings
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.scenario.spec import Scenario
from corrofleet.statistics.wording import listed
from corrofleet.studies.hindsight.refit import PARAMETERS
from corrofleet.studies.hindsight.scores import Score, inside, score
from corrofleet.studies.hindsight.split import choose_date, end_of, readings_of
from corrofleet.studies.hindsight.trial import Trial, try_component
from corrofleet.studies.hindsight.verdict import conclude
from corrofleet.studies.loading import ScenarioSource, resolved


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Answer):
    """The outcome of `backtest`.

    Attributes
    ----------
    verdict : str
        Whether to trust the forecasts, in one sentence.
    warnings : list of str
        Anything to beware of.
    scenario : Scenario
        The scenario that was studied.
    from_date : str
        The last day whose records the forecast saw.
    trust : str
        The verdict in a word: `"yes"`, `"no"` or `"unclear"`.
    coverage : float
        The share of the scored readings that fell inside their 95% range, from 0 to 1.
    bias : float
        The growth that was read over the growth that was forecast, less 1, up to each part's last scored
        reading. It is positive if damage grew faster than forecast: 0.25 means 25% faster.
    readings : int
        The number of readings that were scored.
    components : pandas.DataFrame
        A row for each `component`, with its own `trust`, `reason`, `readings`, `parts`, `coverage` and `bias`.
        The last two have 95% intervals, such as `bias_low` to `bias_high`. It says whether the model was
        `refitted`, and gives the `scenario_coverage` and `scenario_bias` of the scenario's own values. Of the
        parts `watched`, it counts those that `failed` or were `removed`, beside the `failures_forecast`.
    parameters : pandas.DataFrame
        Each refitted `parameter` of each `component`: its value in the `scenario`, its `refitted` value with a
        95% interval from `low` to `high`, and whether the two are `far` apart.
    scored : pandas.DataFrame
        A row for each scored reading: its `asset`, `component`, `position`, `date`, `days_ahead`, `level` and
        `unit`; the `median` forecast and its 95% range from `low` to `high`; and whether it fell `inside`.
    columns : list of dict
        How each column of the user's tables was read: its `file`, `heading`, `role`, `unit`, `note` and
        `table`.
    """

    kind: ClassVar[str] = "backtest"
    scenario: Scenario
    from_date: str
    trust: str
    coverage: float
    bias: float
    readings: int
    components: pd.DataFrame
    parameters: pd.DataFrame
    scored: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        figures = {key: getattr(self, key) for key in ("from_date", "trust", "coverage", "bias", "readings")}
        tables = {
            "components": nested(self.components, ["component"], list(self.components.columns[1:])),
            "parameters": records(self.parameters),
            "scored": records(self.scored),
        }
        return super().to_dict() | plain(figures) | tables


def backtest(
    scenario: ScenarioSource, from_date: str | datetime.date | None = None, *, keep_model: bool = False
) -> Backtest:
    """Hide the records after a date, refit and forecast from the rest, and score that against what was read.

    Each part that was working on that date is scored on its later readings, up to its next repair or
    replacement.

    Parameters
    ----------
    scenario
        A scenario, the path of its YAML file, the name of a shipped example, or a dictionary laid out as the
        file is. It must name records.
    from_date
        The last day whose records the forecast may see, such as `"2024-06-30"`; by default, the day by which
        60% of the readings had been taken.
    keep_model
        Whether to use the scenario's own models without refitting them. That flatters a model which was fitted
        to the same records.

    Returns
    -------
    Backtest
        The coverage, the bias, and whether to trust the forecasts.

    Examples
    --------
    >>> import corrofleet
    >>> tested = corrofleet.backtest("todays-fleet", "2023-12-31")
    >>> tested.coverage > 0.85, abs(tested.bias) < 0.2
    (True, True)
    """
    scenario = resolved(scenario)
    readings = readings_of(scenario)
    day = choose_date(readings, from_date)
    hidden = readings[readings.date > end_of(day)]
    tried = {
        name: try_component(scenario, name, end_of(day), keep_model) for name in hidden.component.unique()
    }
    trials = {name: trial for name in scenario.components if (trial := tried.get(name))}
    if not trials:
        raise InputError(
            f"no part that was working on {day} was read again before it was replaced, so there is nothing to "
            "score; give another date with --from",
            key="from_date",
        )
    limits = {name: scenario.components[name].model.failure_level for name in trials}
    pooled = score([trial.outcome for trial in trials.values()], limits)
    fits = {name: trial.parameters for name, trial in trials.items() if trial.parameters is not None}
    judgements = {name: trial.judgement for name, trial in trials.items()}
    trust, verdict = conclude(judgements, pooled, [name for name in trials if name not in fits])
    chosen = (
        f"The records after {day} were hidden, since {1 - len(hidden) / len(readings):.0%} of the readings had "
        "been taken by then. Choose another date with --from."
    )
    warnings = [
        *scenario_warnings(scenario),
        *[chosen] * (from_date is None),
        *(note for trial in trials.values() for note in trial.notes),
        *_left_out(scenario, list(trials), pooled, len(hidden)),
    ]
    return Backtest(
        verdict,
        list(dict.fromkeys(warnings)),
        scenario,
        str(day),
        trust,
        pooled.coverage,
        pooled.bias,
        pooled.readings,
        pd.DataFrame([_summary(name, trial) for name, trial in trials.items()]),
        pd.concat(fits.values(), ignore_index=True) if fits else pd.DataFrame(columns=PARAMETERS),
        pd.concat([_scored(scenario, name, trial, day) for name, trial in trials.items()], ignore_index=True),
    )


def _left_out(scenario: ResolvedScenario, tested: list[str], pooled: Score, hidden: int) -> list[str]:
    found = []
    if untested := [name for name in scenario.components if name not in tested]:
        found.append(f"The test says nothing of {listed(untested, 6)}, for want of later readings to score.")
    if scenario.past and scenario.past.changes:
        found.append(
            f"The test uses the values from before the start for {listed(list(scenario.past.changes), 4)}."
        )
    if hidden > pooled.readings:
        found.append(
            f"{hidden - pooled.readings:,} later reading(s) were not scored, since on that date their parts had "
            "yet to be fitted or repaired, had failed, or had neither an age nor a record."
        )
    if pooled.failed or pooled.removed:
        found.append(
            f"Of {pooled.watched:,} parts, {pooled.failed:,} failed and {pooled.removed:,} other(s) were replaced or "
            "repaired. Those that drop out tend to be the worst, so the readings that are left make damage look "
            "slower than it is."
        )
    return found


def _summary(name: str, trial: Trial) -> dict[str, Any]:
    return {
        "component": name,
        **trial.judgement._asdict(),
        "refitted": trial.parameters is not None,
        **trial.score._asdict(),
        "scenario_coverage": trial.as_written.coverage,
        "scenario_bias": trial.as_written.bias,
    }


def _scored(scenario: ResolvedScenario, name: str, trial: Trial, day: datetime.date) -> pd.DataFrame:
    own = trial.outcome.readings.sort_values(["asset", "position", "date"])
    return pd.DataFrame(
        {
            "asset": own.asset,
            "component": name,
            "position": own.position_name,
            "date": own.date.dt.strftime("%Y-%m-%d"),
            "days_ahead": np.floor((own.date - pd.Timestamp(day)) / pd.Timedelta(days=1)),
            "level": own.level,
            "unit": scenario.components[name].unit or "",
            **{key: own[key] for key in ("median", "low", "high")},
            "inside": inside(own),
        }
    )
