"""The product against a naive simulator that was written from the manual and shares no code with it."""

import numpy as np
import pytest

import corrofleet
from naive import simulate
from naive.dice import Dice
from support import exponential, lasting

# Ratios of totals, which have no value for one history.
RATIOS = ("fill_rate", "mean_wait_hours", "mean_length_hours", "failures_per_100000_")
YEARLY = ["cash", "cost", "availability", "failures", "jobs"]


def product(scenario, replications):
    return corrofleet.run(corrofleet.load(scenario), replications, workers=1)


def estimates(result):
    table = result.estimates
    return {
        (row.scope, row.name, row.metric): row
        for row in table.itertuples()
        if not row.metric.startswith(RATIOS)
    }


def exact_differences(scenario):
    ours = simulate(scenario, "plan", np.random.default_rng(0))
    result = product(scenario, 2)
    theirs = {key: row.mean for key, row in estimates(result).items()}
    theirs |= {
        ("year", row.year, name): getattr(row, name) for row in result.by_year.itertuples() for name in YEARLY
    }
    return {
        key: (value, ours[key])
        for key, value in theirs.items()
        if value != pytest.approx(ours[key], rel=1e-5, abs=1e-7)
    }


@pytest.mark.parametrize(
    "seed", [*range(30), 307, *(pytest.param(n, marks=pytest.mark.slow) for n in range(30, 84))]
)
def test_random_certain_fleets_match(seed):
    assert exact_differences(Dice(seed).scenario()) == {}


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 40))]
)
def test_random_certain_fleets_match_under_tables_of_waits(seed):
    dice = Dice(seed)
    assert exact_differences(dice.with_tables(dice.scenario())) == {}


def job(cost, duration, crew=None):
    return {"cost": cost, "duration": duration, **({"crew": crew} if crew else {})}


def pumps(policy, part, asset=None, crew=None):
    """Round numbers, so that events coincide. A pump lasts 30 days."""
    pump = {
        "model": lasting(30),
        "inspection": job(1, "0 h"),
        "preventive": job(10, "1 d", "shop"),
        "corrective": job(100, "2 d", "shop"),
    }
    boat = {
        "count": 2,
        "components": {"pump": 2},
        "environment": "sea",
        "setup_cost": 7,
        "downtime_cost": "1/h",
    }
    return {
        "horizon": "180 d",
        "environments": {"sea": {"factor": 1}},
        "crews": {"shop": crew or {}},
        "components": {"pump": {**pump, **part}},
        "assets": {"boat": {**boat, **(asset or {})}},
        "policies": {"plan": policy},
    }


SHELF = {"spares": {"stock": 1, "lead_time": "10 d", "holding_cost": "1/d"}}
WASH = {"washing": {"cost": 3, "duration": "1 d", "factor": 0.5, "lasts": "15 d"}}
TIES = {
    "failure at a visit": pumps({"inspect_every": "10 d"}, {}),
    "failure at the age limit": pumps({"replace_after": "30 d"}, {"failure": "evident"}),
    "age limit at a visit": pumps({"inspect_every": "10 d", "replace_after": "20 d"}, {}),
    "delivery at a visit": pumps({"inspect_every": "10 d", "replace_at": 0.6}, SHELF),
    "wash at a visit": pumps({"inspect_every": "10 d", "wash_every": "10 d", "stagger": True}, WASH),
    "visits longer than their interval": pumps(
        {"inspect_every": "2 d"}, {"inspection": job(1, "3 d", "shop")}
    ),
    "visit that ends as the next is due": pumps({"inspect_every": "2 d"}, {"inspection": job(1, "2 d")}),
    "job that ends with the shift": pumps(
        {"inspect_every": "1 w"}, {}, crew={"shift": {"days": "mon-fri", "hours": "08:00-16:00"}}
    ),
    "the policy's own crews and stock": pumps(
        {"inspect_every": "10 d", "crews": {"shop": 2}, "stock": {"pump": 3}}, SHELF
    ),
}


@pytest.mark.parametrize("name", TIES)
def test_ties_fall_in_the_manuals_order(name):
    assert exact_differences(TIES[name]) == {}


@pytest.mark.parametrize(
    ("failure", "crew"),
    [("hidden", {}), ("evident", {"shift": {"days": "mon-tue", "hours": "08:00-16:00"}})],
    ids=["spare before undetected", "spare before crew"],
)
def test_redundant_parts_are_down_for_the_first_cause_that_holds(failure, crew):
    """The one spare puts the two pumps out of step, so that they wait for different things."""
    part = {"failure": failure, "spares": {"stock": 1, "lead_time": "41 d"}}
    scenario = pumps({"inspect_every": "17 d"}, part, {"count": 1, "needed": {"pump": 1}}, crew)
    assert exact_differences(scenario) == {}


def statistical_differences(scenario, histories, replications=2000):
    rng = np.random.default_rng(1)
    runs = [simulate(scenario, "plan", rng) for _ in range(histories)]
    apart = {}
    for key, row in estimates(product(scenario, replications)).items():
        ours = np.array([run[key] for run in runs])
        # The variance is pooled, since a few histories that miss a rare event show no scatter of their own.
        squares = histories * ours.var() + (replications - 1) * replications * row.se**2
        error = np.sqrt(squares / (histories + replications - 2) * (1 / histories + 1 / replications))
        if abs(row.mean - ours.mean()) > 4 * error + 1e-9 * abs(row.mean):
            apart[key] = (row.mean, ours.mean(), error)
    return apart


def worn(kind, **parameters):
    return {"type": kind, "time_unit": "d", "limit": 1, **parameters}


def chancy(parts, policy, **asset):
    """Three ships that share a crew, with a component for each entry."""
    work = {
        "inspection": job(20, "3 h", "shop"),
        "preventive": job(
            300, {"distribution": "triangular", "min": "2 h", "mode": "5 h", "max": "20 h"}, "shop"
        ),
        "corrective": job(900, {"distribution": "exponential", "mean": "16 h"}, "shop"),
    }
    ship = {
        "count": 3,
        "required": 2,
        "components": dict.fromkeys(parts, 2),
        "setup_cost": 150,
        "downtime_cost": "4/h",
        "schedule": [{"environment": "port", "duration": "50 d"}, {"environment": "sea", "duration": "35 d"}],
    }
    return {
        "horizon": "1 y",
        "discount_rate": 0.2,
        "environments": {"port": {"factor": 0.7}, "sea": {"factor": {"steel": 2.5, "default": 1.5}}},
        "crews": {"shop": {"cost": "1/h", "shift": {"days": "mon-sat", "hours": "06:00-20:00"}}},
        "components": {name: {**work, **part} for name, part in parts.items()},
        "assets": {"ship": {**ship, **asset}},
        "policies": {"plan": {"inspect_every": "23 d", **policy}},
    }


WIENER = worn("wiener", drift=0.008, sigma=0.04, drift_cv=0.3)
GAMMA = worn("gamma", shape=0.08, scale=0.1, scale_cv=0.4)
POWER = worn("power-law", coefficient=0.03, exponent=0.7, coefficient_cv=0.35)
WEIBULL = {"type": "weibull", "time_unit": "d", "scale": 140, "shape": 2.5}
REPAIR = {"repair": {**job(80, "4 h", "shop"), "removes": 0.6}}
COATED = {
    "coating": {"life": {"distribution": "lognormal", "mean": "30 d", "sd": "15 d"}},
    "material": "steel",
}
STORE = {
    "spares": {
        "stock": 1,
        "lead_time": {"distribution": "exponential", "mean": "20 d"},
        "holding_cost": "2/d",
    }
}
CHANCY = {
    "coated, washed and repaired": chancy(
        {"hull": {"model": WIENER, **COATED, **WASH, **REPAIR}, "tank": {"model": GAMMA, **REPAIR, **STORE}},
        {"replace_at": 0.8, "repair_at": 0.55, "wash_every": "40 d", "stagger": True},
    ),
    "imperfect inspection": chancy(
        {
            "hull": {
                "model": WIENER,
                "inspection": {"cost": 9, "detection": 0.7, "error": 0.15, "false_call": 0.04},
            },
            "fin": {
                "model": POWER,
                "inspection": {"detection": {"a50": 0.6, "a90": 1.3}, "error": 0.1},
                **REPAIR,
            },
            "valve": {
                "model": exponential(0.006),
                "inspection": {"detection": 0.6, "false_call": 0.05},
                **STORE,
            },
        },
        {"replace_at": 0.75, "repair_at": 0.5},
    ),
    "waits by imperfect readings": chancy(
        {
            "hull": {"model": WIENER, "inspection": {"detection": 0.7, "error": 0.07}, **REPAIR},
            "tank": {"model": GAMMA, "failure": "evident", **STORE},
        },
        {
            "inspect_every": {"by_reading": {0: "50 d", 0.35: "25 d", 0.6: "9 d"}},
            "replace_at": 0.85,
            "repair_at": 0.7,
        },
    ),
    "age limits and opportunities": chancy(
        {"pump": {"model": WEIBULL, "failure": "evident", **STORE}, "tank": {"model": GAMMA, **COATED}},
        {"replace_at": 0.8, "opportunistic_at": 0.5, "replace_after": "110 d", "opportunistic_after": "75 d"},
    ),
    "curved paths repaired": chancy(
        {
            "hull": {"model": worn("wiener", drift=0.0001, sigma=0.003, exponent=2), **REPAIR},
            "tank": {"model": worn("gamma", shape=1, scale=0.09, exponent=0.5, scale_cv=0.2), **REPAIR},
        },
        {"replace_at": 0.85, "repair_at": 0.5},
    ),
    "redundant parts": chancy(
        {"pump": {"model": WEIBULL, **STORE}, "fin": {"model": POWER, "failure": "evident", **WASH}},
        {"wash_every": "30 d"},
        components={"pump": 3, "fin": 2},
        needed={"pump": 2, "fin": 1},
    ),
}


@pytest.mark.parametrize(
    ("name", "histories"),
    [
        ("coated, washed and repaired", 40),
        ("imperfect inspection", 40),
        *(pytest.param(name, 100, marks=pytest.mark.slow) for name in CHANCY),
    ],
)
def test_random_lives_agree_within_four_standard_errors(name, histories):
    assert statistical_differences(CHANCY[name], histories) == {}
