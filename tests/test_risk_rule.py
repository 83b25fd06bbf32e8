"""The risk rule where readings have error, damage is missed or there is a coating."""

import math
import re

import numpy as np
import pytest
from scipy import special, stats

import corrofleet
from corrofleet.engine import state
from corrofleet.engine.build.encode import encode_time
from corrofleet.engine.rules import chances
from corrofleet.engine.rules.guesses import Guess
from corrofleet.models.durations import ExponentialTime, LognormalTime, TriangularTime
from support import FAULTS, days, events, lasting, mean, single

MODELS = {
    "wiener": {"type": "wiener", "drift": 0.1, "sigma": 0.08, "limit": 1},
    "varying wiener": {"type": "wiener", "drift": 0.2, "sigma": 0.05, "limit": 1, "drift_cv": 0.4, "exponent": 0.7},
    "gamma": {"type": "gamma", "shape": 1, "scale": 0.1, "limit": 1},
    "varying gamma": {"type": "gamma", "shape": 2, "scale": 0.025, "limit": 1, "scale_cv": 0.4, "exponent": 1.3},
    "power law": {"type": "power-law", "coefficient": 0.3, "exponent": 0.5, "limit": 1, "coefficient_cv": 0.25},
    "fatigue": {"type": "fatigue", "usage": "flights", "log_mean": 7.5, "log_sd": 0.35, "beta": -0.1},
}  # fmt: skip
CURVE = {"error": 0.08, "detection": {"a50": 0.4, "a90": 0.7}}
COATING = {"life": {"distribution": "lognormal", "mean": "6 y", "sd": "3 y"}}
FLAWS = {
    "error": {"inspection": {"error": 0.08}},
    "misses": {"inspection": {"error": 0.02, "detection": 0.5}},
    "curve": {"inspection": CURVE},
    "coating": {"coating": COATING},
    "all": {
        "coating": COATING,
        "inspection": CURVE,
        "repair": {"removes": 0.6, "allowance": 1.2, "recoats": True},
        "washing": {"factor": 0.5, "lasts": "1 y"},
    },
}
YEAR = 365.25


def scenario(model, part, risk, rule=None, **top):
    rule = {"inspect_every": {"risk": risk, "shortest": "1 h"}, "replace_at": 0.8} | (rule or {})
    rule |= {"repair_at": 0.5, "wash_every": "3 y"} if "washing" in part else {}
    return single({"time_unit": "y"} | model, rule, part=part, asset={"usage": {"flights": "100/y"}}, **top)


def visits(scenario):
    return days(corrofleet.trace(scenario, engine="compiled"), "started", "inspection")


def test_a_guess_fills_its_row():
    assert len(Guess._fields) == state.GUESS_COLUMNS


@pytest.mark.parametrize("shape", [1e-6, 0.02, 0.7, 3, 19.9, 20.1, 500, 1e8])
def test_the_gamma_tail_is_scipys(shape):
    xs = [shape, *(x for x in stats.gamma(shape).isf([0.999, 0.5, 0.1, 1e-3, 1e-7, 1e-12]) if x > 0)]
    found = [chances.gamma_tail(shape, x) for x in xs]
    assert found == pytest.approx(special.gammaincc(shape, xs), rel=1e-3, abs=0)


@pytest.mark.parametrize(
    "time",
    [
        ExponentialTime(distribution="exponential", mean="5 h"),
        LognormalTime(distribution="lognormal", mean="5 h", sd="4 h"),
        TriangularTime(distribution="triangular", min="1 h", mode="2 h", max="6 h"),
    ],
)
def test_a_coating_outlasts_its_quantiles(time):
    record, shares = state.Duration.zeros(1)[0], np.array([0.01, 0.1, 0.5, 0.99])
    encode_time(record, time)
    assert [chances.outlasts(record, length) for length in time.quantile(shares)] == pytest.approx(1 - shares)


@pytest.mark.parametrize("risk", [0.02, 1e-7])
@pytest.mark.parametrize("flaw", ["error", "coating"])
@pytest.mark.parametrize("model", MODELS)
def test_the_first_visit_is_where_the_life_formulas_put_it(model, flaw, risk):
    plan = scenario(MODELS[model], FLAWS[flaw], risk, horizon="12 y")
    assert visits(plan)[0] * 24 == pytest.approx(corrofleet.check(plan).intervals.interval_hours[0], rel=0.04)


def true_risks(trace):
    """The chance of failure in each interval of the first life of spar.yaml's spar, by a filter on a fine grid."""
    levels, scores = np.linspace(-1.2, 2.5, 247)[:-1], np.linspace(-4, 6.5, 22)
    spread = math.sqrt(math.log1p(0.25**2))
    drifts = 0.1 * np.exp(spread * scores - spread**2 / 2)[:, None]
    seen = stats.lognorm(math.log(1.5 / 0.8) / stats.norm.ppf(0.9), scale=0.8).cdf(levels)
    mass = np.outer(stats.norm.pdf(scores), np.isclose(levels, 0, atol=0.0075))
    gaps, last = 2.5 - levels, 0.0
    end = min(events(trace, "requested").day, default=math.inf)
    for day, reading in events(trace[trace.day <= end], "read")[["day", "level"]].to_numpy():
        years, last, mass = (day - last) / YEAR, day, mass / mass.sum()
        shape = (gaps / 0.12) ** 2
        yield (mass * stats.invgauss.cdf(years, gaps / drifts / shape, scale=shape)).sum()
        variance, rises = 0.12**2 * years, levels - levels[:, None]
        stays_below = -np.expm1(-2 * np.outer(gaps, gaps) / variance)
        steps = np.exp(-((rises - drifts[..., None] * years) ** 2) / (2 * variance)) * stays_below
        mass = np.einsum("di,dij->dj", mass, steps)
        mass *= 1 - seen if math.isnan(reading) else seen * stats.norm.pdf(reading, levels, 0.15)


@pytest.mark.parametrize(("policy", "risk"), [("r2", 0.01), ("r7", 1e-7)])
def test_each_interval_has_the_risk_that_an_exact_filter_gives(policy, risk):
    """No simulation could check a risk of one in ten million."""
    spar = corrofleet.load(FAULTS / "answers" / "spar.yaml", {"assets.jet.count": 8})
    trace = corrofleet.trace(spar, policy=policy, engine="compiled")
    multiples = np.array([each for _, own in trace.groupby("asset") for each in true_risks(own)]) / risk
    assert 0.8 < multiples.mean() < 1.05 and multiples.max() < 1.15


def assert_meets_risk(model, part, rule=None, least=0.8, failures=600):
    """At most four standard errors over the risk, and not needlessly far under it."""
    plan = scenario(MODELS[model], part, 0.05, rule, horizon="1000 y")
    each_run = mean(corrofleet.run(plan, 2, workers=1), "inspections_per_year") * 1000
    result = corrofleet.run(plan, 2 + round(failures / 0.05 / each_run), workers=1)
    multiple = mean(result, "failures_per_year") / mean(result, "inspections_per_year") / 0.05
    margin = 4 / math.sqrt(failures)
    assert least - margin < multiple < 1 + margin


@pytest.mark.parametrize(
    ("model", "flaw"),
    [
        ("wiener", "all"),
        ("varying wiener", "misses"),
        ("gamma", "coating"),
        ("power law", "error"),
        ("fatigue", "curve"),
    ],
)
def test_failures_per_interval_meet_the_risk(model, flaw):
    assert_meets_risk(model, FLAWS[flaw], least=0.9)


@pytest.mark.slow
@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("model", MODELS)
def test_failures_per_interval_meet_the_risk_in_every_case(model, flaw):
    """Two exact readings of a path without scatter leave no doubt, and so no risk to take."""
    certain = flaw == "coating" and model in ("power law", "fatigue")
    assert_meets_risk(model, FLAWS[flaw], least=0.5 if certain else 0.9, failures=1500)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_the_risk_is_met_without_a_level_for_replacement(model):
    assert_meets_risk(model, FLAWS["curve"], {"replace_at": "never"}, least=0.9, failures=1500)


def test_a_fixed_coating_puts_off_the_visits_by_its_life():
    plain, coated = (
        visits(scenario(MODELS["wiener"], part, 0.01, horizon="20 y"))[0]
        for part in ({}, {"coating": {"life": "4 y"}})
    )
    assert coated - plain == pytest.approx(4 * YEAR, rel=0.005)


@pytest.mark.parametrize("assumed", [0.5, 2])
def test_readings_overrule_a_model_that_leaves_no_room_for_them(assumed):
    """Every part lasts 100 days, and the plan says 200 or 50. A reading of 30 ± 0.1 at 30 days shows it wrong."""
    rule = {"inspect_every": {"risk": 0.01}, "first_inspection": "30 d", "assume_factor": assumed}
    assert (
        85 < visits(single(lasting(100), rule, horizon="120 d", part={"inspection": {"error": 0.1}}))[1] < 100
    )


def from_records(folder, rows, model, part, risk=0.01, **top):
    (folder / "records.csv").write_text("asset,date,level,event\n" + "".join(f"{row}\n" for row in rows))
    (folder / "register.csv").write_text(
        "asset,in service\n" + "".join(f"{row.split(',')[0]},2021-01-01\n" for row in rows)
    )
    tables = {name: folder / f"{name}.csv" for name in ("records", "register")}
    return scenario(model, part, risk, start="2027-01-01", **tables, **top)


def test_a_reading_from_the_records_is_taken_with_its_error(tmp_path):
    """A straight path with a lognormal slope, read at six years old."""
    model = MODELS["power law"] | {"coefficient": 0.1, "exponent": 1}
    plan = from_records(tmp_path, ["A,2027-01-01,0.6,"], model, FLAWS["error"])
    slopes, spread = np.linspace(0.03, 1 / 6, 20_000), math.sqrt(math.log1p(0.25**2))
    prior = stats.lognorm(spread, scale=0.1 * math.exp(-(spread**2) / 2)).pdf(slopes)
    weights = np.cumsum(prior * stats.norm.pdf(0.6, 6 * slopes, 0.08))
    steepest = slopes[np.searchsorted(weights, 0.99 * weights[-1])]
    assert visits(plan)[0] / YEAR == pytest.approx(1 / steepest - 6, rel=0.02)


def test_damage_in_the_records_shows_that_a_coating_has_gone(tmp_path):
    plan = from_records(tmp_path, ["A,2027-01-01,0.5,"], MODELS["wiener"], {"coating": COATING})
    shape = (0.5 / 0.08) ** 2
    assert visits(plan)[0] / YEAR == pytest.approx(stats.invgauss(5 / shape, scale=shape).ppf(0.01), rel=0.01)


def test_failures_from_before_the_start_do_not_count_against_the_rule(tmp_path):
    rows = [f"A{n},2026-12-01,,failed" for n in range(10)]
    result = corrofleet.run(from_records(tmp_path, rows, MODELS["wiener"], {}), 40)
    assert mean(result, "failures_per_year") > 0.1 * mean(result, "inspections_per_year")
    assert "misses its own" not in result.verdict


def test_a_miss_is_still_reported_after_failures_at_the_start(tmp_path):
    """Visits are ten years apart, and so is each new part's mean life."""
    rows = [f"A{n},2026-12-01,,failed" for n in range(10)]
    rule = {"inspect_every": {"risk": 0.01, "shortest": "10 y"}}
    plan = from_records(tmp_path, rows, MODELS["wiener"], {}, rule=rule, horizon="10 y")
    result = corrofleet.run(plan, 40)
    share = (mean(result, "failures_per_year") * 10 - 10) / 20
    assert float(re.search(r"fails in ([\d.]+)%", result.verdict)[1]) == pytest.approx(100 * share, abs=0.5)
