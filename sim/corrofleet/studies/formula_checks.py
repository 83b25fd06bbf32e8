"""The built-in comparisons of formula with simulation. The formula side never touches the engine."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from corrofleet.intervals import age, renewal
from corrofleet.intervals.plans import best_adaptive, best_fixed
from corrofleet.intervals.predict import predict
from corrofleet.intervals.schedule import costs_of
from corrofleet.models.lives import passage_survival
from corrofleet.scenario.fleet import Installation, installations
from corrofleet.scenario.resolved import ResolvedScenario
from corrofleet.studies.loading import load
from corrofleet.units import DAY, YEAR

Data = dict[str, Any]
_CARRIER = {
    "model": {"type": "exponential", "time_unit": "h", "rate": 0.0004},
    "inspection": {"cost": 1000},
    "corrective": {"cost": 20000},
}
_COSTS = {"inspection": {"cost": 100}, "preventive": {"cost": 1000}, "corrective": {"cost": 8000}}
_WIENER = {"type": "wiener", "time_unit": "d", "drift": 0.002, "sigma": 0.012, "limit": 1.5}
_GAMMA = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}
_POWER = {
    "type": "power-law",
    "time_unit": "d",
    "coefficient": 0.015,
    "coefficient_cv": 0.25,
    "exponent": 0.7,
}
_LIVES = 2000  # in the horizon of a long-run check
_CELLS = 1e-3  # the share by which following a level on cells may put a cost out


@dataclass(frozen=True)
class FormulaCheck:
    """The simulated figure is `scale` × the metric. `bias` allows for a horizon that is not endless."""

    name: str
    formula: float
    scenario: ResolvedScenario
    metric: str
    scale: float = 1.0
    bias: float = 0.0


def formula_checks() -> list[FormulaCheck]:
    return [*_carrier(), *_passage(), *_renewals(), *_best_plans(), *_acceleration(), *_fatigue()]


def _scenario(
    part: Data, hours: float, policy: Data | None = None, place: Data | None = None, **asset: Any
) -> ResolvedScenario:
    where = {} if "schedule" in asset else {"environment": "site"}
    return load(
        {
            "horizon": f"{hours} h",
            "environments": {"site": place or {}, "harsh": {"factor": 4}},
            "components": {"part": part},
            "assets": {"unit": {"components": {"part": 1}, **where, **asset}},
            "policies": {"plan": policy or {}},
        }
    )


def _installation(scenario: ResolvedScenario) -> Installation:
    return installations(scenario)[0]


def _carrier() -> Iterator[FormulaCheck]:
    """An exponential part is as good as new after each visit, so a horizon of whole intervals has no start-up bias."""
    installation = _installation(_scenario(_CARRIER, 1, downtime_cost="20000/h"))
    life, costs = installation.life(installation.stays[0]), costs_of(installation)

    def periodic(hours: float, factor: float = 1) -> ResolvedScenario:
        policy = {"inspect_every": f"{hours} h"}
        return _scenario(_CARRIER, 20_000 * hours, policy, {"factor": factor}, downtime_cost="20000/h")

    hours = renewal.for_availability(life, 0.99)
    yield FormulaCheck(
        "availability, exponential life",
        float(renewal.availability(life, hours)),
        periodic(hours),
        "availability",
    )
    for factor in (2, 8.264):
        yield FormulaCheck(
            f"T/K keeps availability, K = {factor}", 0.99, periodic(hours / factor, factor), "availability"
        )
    for name, hours in (
        ("exact optimum", renewal.cost_optimal(life, costs)),
        ("published shortcut", renewal.first_order(life, costs)),
    ):
        rate = float(renewal.cost_rate(life, costs, hours))
        yield FormulaCheck(f"cost an hour at the {name}", rate, periodic(hours), "cost_per_year", 1 / YEAR)


def _share_failed(
    name: str, share: float, part: Data, hours: float, place: Data | None = None, **asset: Any
) -> FormulaCheck:
    scenario = _scenario(part, hours, None, place, count=1000, **asset)
    return FormulaCheck(name, float(share), scenario, "failures_per_year", hours / YEAR / 1000)


def _passage() -> Iterator[FormulaCheck]:
    def crossed(days: float) -> float:
        return float(1 - passage_survival(np.array(days), 0.002, 0.012, 1.5))

    for days in (500, 750, 1100):
        yield _share_failed(
            f"Wiener first passage by day {days}", crossed(days), {"model": _WIENER}, days * DAY
        )
    schedule = [{"environment": "harsh", "duration": "40 d"}, {"environment": "site", "duration": "60 d"}]
    name = "first passage through two environments"
    yield _share_failed(name, crossed(3 * 220 + 4 * 10), {"model": _WIENER}, 310 * DAY, schedule=schedule)


def _renewals() -> Iterator[FormulaCheck]:
    """Long-run formulas, checked over `_LIVES` lives.

    Starting new and stopping early biases a run by about one life.
    """
    hours = _LIVES * 750 * DAY
    for name, model, share in (("Wiener", _WIENER, None), ("Wiener", _WIENER, 0.7), ("gamma", _GAMMA, 0.7)):
        policy = {"inspect_every": "120 d", "replace_at": share}
        scenario = _scenario({"model": model, **_COSTS}, hours, policy, downtime_cost="200/d")
        outcome = predict(
            installation := _installation(scenario), installation.stays[0], 120 * DAY, share or math.inf
        )
        name += " with replace_at" if share else " to failure"
        cost, down = outcome.cost_per_hour * YEAR, 1 - outcome.availability
        yield FormulaCheck(f"cost a year, {name}", cost, scenario, "cost_per_year", bias=cost / _LIVES)
        yield FormulaCheck(f"availability, {name}", 1 - down, scenario, "availability", bias=down / _LIVES)
    model = {"type": "weibull", "time_unit": "h", "scale": 1000, "shape": 2.5}
    part = {"model": model, "failure": "evident", "preventive": {"cost": 1}, "corrective": {"cost": 5}}
    life, costs = (
        (installation := _installation(_scenario(part, 1))).life(installation.stays[0]),
        (age.Renewal(1), age.Renewal(5)),
    )
    best = age.optimal_age(life, *costs)
    rate, scenario = (
        float(age.cost_rate(life, *costs, best)),
        _scenario(part, _LIVES * best, {"replace_after": f"{best} h"}),
    )
    yield FormulaCheck(
        "cost an hour at the best age, Weibull", rate, scenario, "cost_per_year", 1 / YEAR, rate / _LIVES
    )


def _best_plans() -> Iterator[FormulaCheck]:
    """The policies derive their own plans, which must cost what the search for them said."""
    fixed = {"inspect_every": "cost-optimal", "replace_at": "cost-optimal"}
    for name, model in (("Wiener", _WIENER), ("gamma", _GAMMA), ("power law", _POWER | {"limit": 1.5})):
        for words, policy, best in (
            ("best threshold", fixed, best_fixed),
            ("adaptive", {"inspect_every": "adaptive"}, best_adaptive),
        ):
            scenario = _scenario(
                {"model": model, **_COSTS}, _LIVES * 750 * DAY, policy, downtime_cost="200/d"
            )
            plan = best(installation := _installation(scenario), installation.stays[0])
            cost = plan.cost_per_hour * YEAR if plan else math.nan
            bias = cost * (1 / _LIVES + _CELLS)
            yield FormulaCheck(f"cost a year, {name}, {words}", cost, scenario, "cost_per_year", bias=bias)


def _acceleration() -> Iterator[FormulaCheck]:
    """One acceleration factor, (a₂/a₁)^(1/b), must carry lives from 27 to 33 m/s at any damage level."""
    exponent, spread = 1.987, math.sqrt(math.log(1.09))
    factor = math.exp(200 * (1 / 27 - 1 / 33)) ** (1 / exponent)
    for limit, share in ((0.2, 0.25), (1.0, 0.75)):
        model = {"type": "power-law", "time_unit": "d", "coefficient": 0.001, "coefficient_cv": 0.3}
        law = {"stress": "speed", "coefficient": 200, "reference": 27}
        part = {"model": model | {"exponent": exponent, "limit": limit}, "acceleration": [law]}
        days = (limit / 0.001 * math.exp(spread**2 / 2 + spread * ndtri(share))) ** (1 / exponent)
        yield _share_failed(
            f"acceleration factor holds at damage {limit:g}",
            share,
            part,
            days * DAY / factor,
            {"stress": {"speed": 33}},
        )


def _fatigue() -> Iterator[FormulaCheck]:
    model = {
        "type": "fatigue",
        "time_unit": "y",
        "usage": "hours",
        "log_mean": 8.7645,
        "log_sd": 0.2228,
        "beta": -0.016,
    }
    for years in (16, 22):
        share = ndtr((math.log(240 * math.expm1(0.032 * years) / 0.032) - 8.7645) / 0.2228)
        name = f"fatigue with corrosion, failed by {years} y"
        yield _share_failed(
            name, share, {"model": model}, years * YEAR, {"factor": 2}, usage={"hours": "240/y"}
        )
