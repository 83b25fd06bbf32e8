"""The product against the naive simulator, on fleets that combine the rules of a programme."""

import json

import numpy as np
import pytest
import yaml

from naive import simulate
from naive.programme_dice import ProgrammeDice, RoundDice
from support import CASES
from test_naive import (
    COATED,
    GAMMA,
    POWER,
    REPAIR,
    SHELF,
    STORE,
    WASH,
    WEIBULL,
    WIENER,
    chancy,
    exact_differences,
    job,
    pumps,
    statistical_differences,
)


@pytest.mark.parametrize("name", ["one-dock", "nested-checks", "whichever-first", "blending"])
def test_the_naive_simulator_gives_the_known_answers(name):
    ours = simulate(yaml.safe_load((CASES / f"{name}.yaml").read_text()), "plan", np.random.default_rng(0))
    for metric, truth in json.loads((CASES / "expected.json").read_text())[name].items():
        assert ours["fleet", "", metric] == pytest.approx(truth, rel=1e-6)


def seeds(quick, in_all):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, in_all))]


@pytest.mark.parametrize("seed", seeds(12, 44))
def test_random_certain_programmes_match(seed):
    assert exact_differences(ProgrammeDice(seed).scenario()) == {}


@pytest.mark.parametrize("seed", seeds(6, 30))
def test_random_certain_programmes_match_under_tables_of_waits(seed):
    dice = ProgrammeDice(seed)
    assert exact_differences(dice.with_tables(dice.scenario())) == {}


@pytest.mark.parametrize("seed", [*seeds(8, 34), 59, 77])
def test_programmes_in_round_numbers_match(seed):
    assert exact_differences(RoundDice(seed).scenario()) == {}


def checked(checks, plans, part=None, asset=None, **policy):
    """Boats with pumps, which spend 20 days at sea and 10 in port, and have a shop and a dock."""
    scenario = pumps({"checks": plans, **policy}, part or {}, asset)
    boat = scenario["assets"]["boat"]
    boat["schedule"] = [
        {"environment": boat.pop("environment"), "duration": "20 d"},
        {"environment": "port", "duration": "10 d"},
    ]
    boat["usage"] = {"miles": "10/d"}
    scenario["environments"]["port"] = {"factor": 1}
    scenario["crews"]["dock"] = {}
    return {**scenario, "checks": checks}


def reads(every, **more):
    return {"every": every, "inspect": ["pump"], **more}


def circle():
    """A boat's check holds the dock and needs the shop, while a tug's holds the shop and needs the dock."""
    scenario = checked(
        {"docking": job(50, "2 d", "dock"), "service": job(20, "3 d", "shop")},
        {
            "docking": {"every": "25 d", "replace": ["pump"]},
            "service": {"every": "25 d", "replace": ["winch"]},
        },
    )
    scenario["components"]["winch"] = {**scenario["components"]["pump"], "preventive": job(9, "1 d", "dock")}
    scenario["assets"]["tug"] = {**scenario["assets"]["boat"], "components": {"winch": 2}}
    return scenario


NESTED = {"small": job(5, "1 d", "shop"), "large": {**job(50, "4 d", "dock"), "includes": ["small"]}}
IN_PORT = {"where": ["port"]}
TIES = {
    "circle of crews": circle(),
    "both checks due at once": checked(NESTED, {"small": reads("10 d"), "large": {"every": "30 d"}}),
    "counts that stand still": checked(
        NESTED, {"small": reads("100 miles"), "large": {"every": "30 d", "restart": "end"}}
    ),
    "smaller check out of grace": checked(
        {**NESTED, "large": NESTED["large"] | IN_PORT},
        {"small": reads("10 d", grace="5 d"), "large": {"every": "30 d"}},
    ),
    "grace that ends as the crew is free": checked(
        {"small": job(5, "2 d", "dock")}, {"small": reads("10 d", grace="2 d")}
    ),
    "due on arriving and on leaving": checked(
        {"small": job(5, "1 d") | IN_PORT}, {"small": reads("10 d")}, asset={"count": 3, "rotate": True}
    ),
    "delivery as reading ends": checked(
        {"small": job(5, "2 d", "shop")}, {"small": reads("10 d", replace=["pump"])}, SHELF
    ),
    "sample as the pumps fail": checked(
        {"small": job(5, "0 d")}, {"small": reads("15 d", sample=2, escalate_at=2)}, asset={"count": 5}
    ),
    "check at the end of a year": {
        **checked({"small": job(5, "1 d")}, {"small": reads("6 mo")}),
        "horizon": "2 y",
    },
}


@pytest.mark.parametrize("name", TIES)
def test_ties_fall_in_the_manuals_order(name):
    assert exact_differences(TIES[name]) == {}


def programme(parts, checks, policy, **asset):
    """The three ships, rotated, with checks in place of visits."""
    scenario = chancy(
        parts, {"inspect_every": "never", **policy}, rotate=True, usage={"miles": "10/d"}, **asset
    )
    scenario["crews"]["dock"] = {}
    return {**scenario, "checks": checks}


SPREAD = {"distribution": "lognormal", "mean": "2 d", "sd": "1 d"}
BLURRED = {"inspection": {"cost": 9, "duration": "2 h", "detection": 0.8, "error": 0.1, "false_call": 0.03}}
BLEND = {"repair": {**REPAIR["repair"], "allowance": 0.7, "recoats": True}}
FATIGUE = {
    "type": "fatigue",
    "time_unit": "y",
    "usage": "miles",
    "log_mean": 7.6,
    "log_sd": 0.4,
    "beta": -0.8,
}
BY_MILES = {"type": "weibull", "clock": "miles", "scale": 1500, "shape": 2}
CHANCY = {
    "nested checks and blending": programme(
        {"hull": {"model": WIENER, **BLURRED, **COATED, **BLEND}, "pump": {"model": WEIBULL, **STORE}},
        {
            "small": job(40, "9 h", "shop"),
            "large": {**job(500, SPREAD, "dock"), "includes": ["small"], **IN_PORT},
        },
        {
            "replace_at": 0.8,
            "repair_at": 0.4,
            "checks": {
                "small": {"every": ["250 miles", "30 d"], "inspect": ["hull"], "grace": "3 d"},
                "large": {"every": "110 d", "replace": ["pump"], "stagger": True, "restart": "end"},
            },
        },
    ),
    "usage that stops": programme(
        {"spar": {"model": FATIGUE, **STORE}, "gear": {"model": BY_MILES, "failure": "evident", **STORE}},
        {"small": job(40, SPREAD, "dock")},
        {
            "replace_at": 0.7,
            "components": {"gear": {"replace_after": "900 miles", "opportunistic_after": "50 d"}},
            "checks": {"small": {"every": "300 miles", "inspect": ["spar"], "grace": "10 miles"}},
        },
    ),
    "a sampled lot": programme(
        {"tank": {"model": GAMMA, **BLURRED}, "fin": {"model": POWER, **WASH}},
        {"survey": job(40, "5 h", "shop") | {"stops": False}},
        {
            "replace_at": 0.75,
            "wash_every": {"sea": "15 d", "default": "40 d"},
            "checks": {
                "survey": {"every": "29 d", "inspect": ["tank", "fin"], "sample": 2, "escalate_at": 2}
            },
        },
        count=4,
        needed={"fin": 1},
        washing={"cost": 30, "duration": "5 h"},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANCY)
def test_random_lives_agree_within_four_standard_errors(name):
    assert statistical_differences(CHANCY[name], 60) == {}
