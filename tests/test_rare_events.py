"""Failures may be common, and yet what they seldom lead to may decide the answer."""

import pytest
from scipy import stats

import corrofleet
from support import single

PUMP = {"type": "exponential", "time_unit": "y", "rate": 0.1}
EVIDENT = {"failure": "evident", "corrective": {"cost": 100}}


def stocked(*stocks):
    spares = {"stock": 4, "lead_time": "6 mo", "holding_cost": "100/y"}
    scenario = single(
        PUMP, part=EVIDENT | {"spares": spares}, asset={"count": 10, "downtime_cost": "100000/d"}
    )
    policies = {str(stock): {"stock": {"part": stock}} for stock in stocks}
    return scenario.with_changes({"horizon": "2 y", "retires": True, "policies": policies})


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_smaller_stock_does_not_win_because_no_stock_out_was_seen(seed):
    """By the Poisson law, five spares cost 994 a year and six cost 687."""
    assert corrofleet.run(stocked(5, 6), seed=seed).best != "5"


def test_a_stock_that_could_never_run_out_gets_no_such_allowance():
    assert corrofleet.run(stocked(40, 41)).best == "40"


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_interval_allows_for_an_escalation_that_was_not_seen(seed):
    rule = {"every": "1.5 y", "inspect": ["part"], "sample": 5, "escalate_at": 2}
    scenario = single(
        PUMP | {"rate": 0.01},
        {"checks": {"test": rule}},
        asset={"count": 500},
        checks={"test": {"cost": 100_000}},
        horizon="2 y",
    )
    escalates = stats.binom.sf(1, 5, stats.expon.cdf(0.015))
    cash = corrofleet.run(scenario, 300, seed=seed).summary.loc["plan", "cash_per_year"]
    assert cash.low <= 100_000 * (5 + 495 * escalates) / 2 <= cash.high


def test_the_interval_allows_for_both_of_a_redundant_pair_being_down():
    part = EVIDENT | {"corrective": {"duration": "2 d", "stops": False}}
    scenario = single(
        PUMP, part=part, asset={"components": {"part": 2}, "needed": {"part": 1}}, horizon="5 y"
    )
    uptime = corrofleet.run(scenario).summary.loc["plan", "availability"]
    assert 0.99999 < uptime.low < 1 - (0.1 * 2 / 365.25) ** 2 <= uptime.high
