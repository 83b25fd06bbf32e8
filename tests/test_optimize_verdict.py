"""What the search's verdict says of requirements and of the scenario's own policies, where lives are certain."""

import pandas as pd
import pytest

import corrofleet
from corrofleet.studies.optimize_verdict import FinalRun, optimize_verdict
from corrofleet.studies.search.final import savings
from support import exponential, lasting, single

# A part works for 16 days after each visit, so these give 40%, 64% and 80% of the 400 days.
POLICIES = {
    name: {"inspect_every": f"{days} d"} for name, days in {"rare": 40, "mid": 25, "often": 20}.items()
}


def verdict(winner, least=None, target=None, feasible=True):
    wanted = {"requirements": {"availability": least}} if least else {}
    part = {"inspection": {"cost": 400}}
    result = corrofleet.run(single(lasting(16), horizon="400 d", part=part, policies=POLICIES, **wanted), 30)
    start = "mid" if winner == "often" else "often"
    final = FinalRun(result, winner, target, savings(result, winner), None, pd.DataFrame())
    return optimize_verdict(final, start, feasible, pd.DataFrame())


@pytest.mark.parametrize(
    ("demands", "words"),
    [
        ({}, "rare is better: it costs 3,650 a year less"),
        ({"least": 0.6}, "mid is better: it costs 1,460 a year less"),
        ({"target": 0.6}, "mid is better: it costs 1,460 a year less"),
    ],
)
def test_the_cheapest_policy_that_qualifies_is_named(demands, words):
    assert words in verdict("often", **demands)


@pytest.mark.parametrize("demands", [{"least": 0.7}, {"target": 0.7}])
def test_a_cheaper_policy_that_falls_short_is_not_offered(demands):
    assert "Your own" not in verdict("often", **demands)


def test_a_winner_that_misses_the_requirements_is_said_to():
    words = verdict("rare", least=0.6)
    assert "misses the scenario's requirements" in words and "40% against a minimum of 60%" in words
    assert "mid meets the requirements, at 5,844 a year" in words


def test_a_policy_that_meets_a_target_that_the_search_missed_is_named():
    assert "often meets the target" in verdict("mid", target=0.7, feasible=False)


def test_a_limit_that_no_run_could_verify_is_said_to_be():
    """No failure is seen, which cannot prove that there are none."""
    part, policy = {"inspection": {"cost": 1}, "corrective": {"cost": 10}}, {"inspect_every": "5 y"}
    for limit, words in ((0, "and no number could"), (1e-4, "that needs about 20,000")):
        scenario = single(exponential(1e-12), policy, part=part, requirements={"failures_per_year": limit})
        verdict = corrofleet.optimize(scenario, replications=10).verdict
        assert "may miss the scenario's requirements" in verdict
        assert "too small for 10 replications of 10 y to verify" in verdict and words in verdict
