"""What a backtest advises, given the scores of a refit and of the scenario's own values."""

import pytest

from corrofleet.studies.hindsight.scores import Score
from corrofleet.studies.hindsight.verdict import NO, judge_refitted


def score(bias):
    return Score(96, 24, 0.94, 0.83, 0.98, bias, bias - 0.06, bias + 0.06, 24, 0, 0, 0.0)


@pytest.mark.parametrize(
    ("refitted", "advice"), [(0.15, "ask what has changed"), (0.02, "fit the model again")]
)
def test_a_new_fit_is_advised_only_if_it_does_better(refitted, advice):
    judgement = judge_refitted(score(refitted), score(0.17), [])
    assert judgement.trust == NO and advice in judgement.reason
