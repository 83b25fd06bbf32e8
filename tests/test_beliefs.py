"""What is believed of a part from its whole history, against plain weighted sampling and closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import corrofleet
from corrofleet.prognosis.blurred_gamma import rise_given
from support import FAULTS, WIENER, days, events, lasting

DRAWS = 400_000
SPREAD = math.sqrt(math.log(1.09))  # a coefficient of variation of 0.3
COATING = {"coating": {"life": {"distribution": "lognormal", "mean": "300 d", "sd": "90 d"}}}
ROOT_LAW = {
    "type": "power-law",
    "time_unit": "d",
    "coefficient": 0.04,
    "exponent": 0.45,
    "coefficient_cv": 0.3,
    "limit": 1,
}


def varying(rng, mean):
    return mean * np.exp(SPREAD * rng.normal(size=DRAWS) - SPREAD**2 / 2)


def assert_ranges_hold(part, lives, weights, tolerance=0.012):
    """The forecast's filters are approximate, and are held to about a point of chance."""
    for chance, day in (
        (0.025, part.low_days),
        (0.05, part.due_days),
        (0.5, part.median_days),
        (0.975, part.high_days),
    ):
        assert np.average(lives <= day, weights=weights) == pytest.approx(
            chance, abs=tolerance * (1 + (chance == 0.5))
        )


@pytest.mark.parametrize(
    ("shape", "seen"), [(0.05, 0.02), (0.05, 0.3), (0.7, -0.1), (3, 0.25), (40, 3.5), (2, 9)]
)
def test_a_gamma_rise_seen_through_an_error(shape, seen):
    law, blur = stats.gamma(shape, scale=0.1), 0.05
    rises = law.ppf((np.arange(2_000_000) + 0.5) / 2_000_000) if seen < 5 else np.linspace(8, 10, 20_001)
    weights = stats.norm(rises, blur).pdf(seen) * (1 if seen < 5 else 2 * law.pdf(rises))
    found = rise_given(*(np.array([value], float) for value in (seen, shape, 0.1, blur)))
    mean = np.average(rises, weights=weights)
    assert found.log_likelihood[0] == pytest.approx(
        math.log(weights.mean() * math.sqrt(2 * math.pi)), abs=0.02
    )
    assert found.mean[0] == pytest.approx(mean, abs=0.02 * blur)
    assert found.variance[0] == pytest.approx(np.average((rises - mean) ** 2, weights=weights), rel=0.05)


def test_a_power_law_under_a_coating_with_errors(fleet):
    rng, ages, levels = np.random.default_rng(1), np.array([200, 400, 600]), [0.02, 0.33, 0.55]
    rows = [("a", age - 600, level) for age, level in zip(ages, levels, strict=True)]
    scenario = fleet(ROOT_LAW, rows, {"a": 600}, part=COATING | {"inspection": {"error": 0.04}})
    coating, pace = varying(rng, 300), varying(rng, 0.04)
    weights = (
        stats.norm(pace[:, None] * (ages - coating[:, None]).clip(0) ** 0.45, 0.04).pdf(levels).prod(axis=1)
    )
    assert_ranges_hold(
        corrofleet.forecast(scenario).parts.iloc[0], coating + pace ** (-1 / 0.45) - 600, weights
    )


def test_two_exact_readings_fix_both_the_coating_and_the_pace(fleet):
    rows = [("a", age - 600, 0.05 * (age - 250) ** 0.45) for age in (400, 600)]
    part = corrofleet.forecast(fleet(ROOT_LAW, rows, {"a": 600}, part=COATING)).parts.iloc[0]
    assert [part.low_days, part.high_days] == pytest.approx([250 + 0.05 ** (-1 / 0.45) - 600] * 2, abs=0.5)


def test_a_gamma_part_with_errors_may_have_failed_already(fleet):
    rng, model = (
        np.random.default_rng(2),
        {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5},
    )
    scenario = fleet(
        model, [("a", -330, 0.8), ("a", -30, 1.4)], {"a": 630}, part={"inspection": {"error": 0.12}}
    )
    path = np.cumsum(rng.gamma([6, 6, 0.6], 0.1, (DRAWS, 3)), axis=1)
    weights = stats.norm(path[:, :2], 0.12).pdf([0.8, 1.4]).prod(axis=1) * (path[:, 1] < 1.5)
    truth = np.average(path[:, 2] >= 1.5, weights=weights)
    assert corrofleet.forecast(scenario).parts.failed_already[0] == pytest.approx(truth, abs=0.015)


def test_a_part_of_unknown_age_is_placed_on_its_curve_by_its_readings(fleet):
    rows = [("unit-1", age - 500, 0.05 * age**0.45) for age in (200, 500)]
    assert corrofleet.forecast(fleet(ROOT_LAW, rows)).parts.median_days[0] == pytest.approx(
        0.05 ** (-1 / 0.45) - 500, rel=0.02
    )


def test_a_repair_keeps_the_pace_and_uses_up_the_allowance(fleet):
    model, repair = lasting(1000) | {"coefficient_cv": 0.3}, {"repair": {"removes": 0.75, "allowance": 1000}}
    rows, policy = [("a", -100, 800, "repaired")], {"inspect_every": "350 d", "repair_at": 0.5}
    scenario = fleet(model, rows, {"a": 500}, policy, part=repair, horizon="300 d")
    part = corrofleet.forecast(scenario).parts.iloc[0]
    assert (part.median_days, part.level, part.action) == (pytest.approx(300, abs=0.01), 200, "")
    assert days(corrofleet.trace(scenario), "started", "preventive") == [250]


def test_a_repair_that_recoats_puts_off_the_rest(fleet):
    part = {"repair": {"removes": 0.5, "recoats": True}, "coating": {"life": "200 d"}}
    scenario = fleet(
        lasting(1000) | {"coefficient_cv": 0.3}, [("a", -100, 800, "repaired")], {"a": 700}, part=part
    )
    assert corrofleet.forecast(scenario).parts.median_days[0] == pytest.approx(100 + 300, abs=0.01)
    assert days(corrofleet.trace(scenario), "failed") == pytest.approx([400], abs=0.01)


def test_the_fits_uncertainty_widens_the_forecast(fleet):
    scenario = fleet(WIENER, [("unit-1", 0, 0.6)], part={"uncertainty": {"sd": {"drift": 0.3}}})
    part, shape = corrofleet.forecast(scenario).parts.iloc[0], (0.9 / 0.012) ** 2

    def failed_by(day):
        def given(score):
            return stats.invgauss(0.9 / (0.002 * math.exp(0.3 * score)) / shape, scale=shape).cdf(
                day
            ) * stats.norm.pdf(score)

        return integrate.quad(given, -6, 6)[0]

    assert [failed_by(day) for day in (part.low_days, part.high_days)] == pytest.approx(
        [0.025, 0.975], abs=5e-4
    )


def test_an_unsure_exponent_turns_the_curve_about_the_middle_of_readings_with_errors(fleet):
    ages, levels = np.array([100, 300, 600, 1000]), np.array([0.35, 0.49, 0.73, 0.88])
    rows = [("unit-1", int(age) - 1000, level) for age, level in zip(ages, levels, strict=True)]
    unsure = {"uncertainty": {"sd": {"exponent": 0.03}}, "inspection": {"error": 0.03}}
    scenario = fleet(ROOT_LAW | {"limit": 1.5, "coefficient_cv": 3}, rows, {"unit-1": 1000}, part=unsure)
    part = corrofleet.forecast(scenario).parts.iloc[0]
    # With so wide a prior, the coefficient under each exponent is that of least squares.
    rng = np.random.default_rng(1)
    exponents = rng.normal(0.45, 0.03, DRAWS)
    wears = ages[:, None] ** exponents
    coefficients = rng.normal(levels @ wears / (wears**2).sum(0), 0.03 / np.sqrt((wears**2).sum(0)))
    lives = (1.5 / coefficients) ** (1 / exponents) - 1000
    assert [np.mean(lives < day) for day in (part.low_days, part.high_days)] == pytest.approx(
        [0.025, 0.975], abs=0.004
    )


def test_the_fleets_readings_teach_the_factor_to_a_part_never_read(fleet):
    """Forty parts show that the place is twice as harsh as was thought."""
    rows, unsure = [(f"t{n}", 0, 200) for n in range(40)], {"site": {"factor": 1, "factor_cv": 0.5}}
    ages = dict.fromkeys([*(row[0] for row in rows), "unread"], 100)
    scenario = fleet(lasting(1000), rows, ages, environments=unsure)
    assert corrofleet.forecast(scenario).parts.set_index("asset").median_days["unread"] == pytest.approx(
        400, abs=1
    )
    assert events(corrofleet.trace(scenario, asset="unread"), "failed").day.iloc[0] == pytest.approx(
        400, abs=1
    )


def test_parts_never_read_share_an_unsure_factor_in_a_run(fleet):
    ages, unsure = {f"t{n}": 100 for n in range(5)}, {"site": {"factor": 1, "factor_cv": 0.3}}
    failed = events(corrofleet.trace(fleet(lasting(1000), ages=ages, environments=unsure)), "failed").day
    assert np.ptp(failed) < 0.01 and abs(failed.iloc[0] - 900) > 1


def test_hours_flown_and_a_jump_in_the_readings():
    forecast = corrofleet.forecast(FAULTS / "answers" / "jump.yaml")
    parts = forecast.parts.set_index(["asset", "component"])
    assert list(parts.index[:2]) == [("T-1", "spar"), ("T-1", "wall")]
    life = stats.lognorm(0.22, scale=math.exp(9.2))
    for tail, flown in (("T-1", 9000), ("T-2", 1500)):
        assert parts.due_days[tail, "spar"] == pytest.approx(
            (life.isf(0.95 * life.sf(flown)) - flown) / 300 * 365.25
        )
    assert (
        list(parts.index[parts.flagged]) == [("T-1", "wall")]
        and parts.surprise_date["T-1", "wall"] == "2027-01-01"
    )
    assert parts.surprise["T-1", "wall"] == pytest.approx(4.5, abs=0.3) and "T-1 wall[1]" in " ".join(
        forecast.warnings
    )
    rates = parts.loc[("T-1", "wall"), ["short_term_rate", "long_term_rate"]]
    assert list(rates) == pytest.approx([0.6, 1.6 / 11], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wiener", "gamma"])
def test_honest_readings_are_seldom_flagged(fleet, kind):
    rng, count = np.random.default_rng(3), 1500
    pace = varying(rng, 1)[:count, None]
    steps = (
        rng.gamma(1, 0.1 * pace, (count, 4))
        if kind == "gamma"
        else rng.normal(0.1 * pace, 0.012 * 50**0.5, (count, 4))
    )
    levels = np.cumsum(steps, axis=1) + rng.normal(0, 0.03, steps.shape)
    gamma = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "scale_cv": 0.3, "limit": 3}
    model = gamma if kind == "gamma" else WIENER | {"drift_cv": 0.3, "limit": 3}
    rows = [(f"t{n}", 50 * (k - 3), levels[n, k]) for n in range(count) for k in range(4)]
    scenario = fleet(model, rows, {f"t{n}": 200 for n in range(count)}, part={"inspection": {"error": 0.03}})
    assert corrofleet.forecast(scenario).parts.flagged.sum() <= stats.poisson(levels.size / 2000).ppf(0.999)


def test_the_next_check_and_what_it_will_find(fleet):
    plan = {"checks": {"depot": {"every": "500 d", "inspect": "part"}}, "replace_at": 0.8, "repair_at": 0.6}
    model = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}
    scenario = fleet(
        model, [("a", 0, 0.5)], {"a": 200}, plan, checks={"depot": {}}, part={"repair": {"removes": 1}}
    )
    check, rise = corrofleet.forecast(scenario).checks.iloc[0], stats.gamma(6, scale=0.1)
    assert (check.due_days, check.due_date, check.likeliest) == (300, "2027-10-28", "part[1]")
    assert [check.to_repair, check.to_replace, check.failed] == pytest.approx(
        np.diff([*rise.cdf([0.4, 0.7, 1]), 1])
    )


def test_a_part_that_past_checks_replaced_is_as_old_as_the_last(fleet):
    plan = {"checks": {"depot": {"every": "500 d", "replace": "part"}}}
    part = corrofleet.forecast(
        fleet(lasting(600), ages={"a": 2200}, policy=plan, checks={"depot": {}})
    ).parts.iloc[0]
    assert (part.median_days, part.next_visit_days, part.risk) == (pytest.approx(400, abs=0.01), 300, 0)


WALL = {"type": "wiener", "time_unit": "d", "drift": 0.001, "sigma": 0.005, "limit": 3.2}
BLURRED = {"inspection": {"error": 0.02}}
STEADY = {
    "type": "power-law",
    "time_unit": "d",
    "coefficient": 0.001,
    "exponent": 1,
    "coefficient_cv": 0.3,
    "limit": 3.2,
}


@pytest.mark.parametrize(
    ("model", "rows", "part"),
    [
        (WALL, [(-400, 2.4), (-200, 2.6), (0, 2.8)], BLURRED | {"coating": {"life": "4000 d"}}),
        (WALL, [(-400, 2.4), (-200, 2.6), (0, 2.8)], {"coating": {"life": "4000 d"}}),
        (WALL, [(-1, 3.0, "repaired"), (0, 2.8)], BLURRED | {"repair": {"removes": 0.9}}),
        (STEADY, [(-2000, 1.0), (-1000, 2.0), (0, 2.8)], BLURRED | {"coating": {"life": "4000 d"}}),
    ],
)
def test_readings_that_contradict_the_model_are_believed(fleet, model, rows, part):
    """Each part has 0.4 left, at about 0.001 a day."""
    forecast = corrofleet.forecast(fleet(model, [("a", *row) for row in rows], {"a": 3000}, part=part))
    assert forecast.parts.median_days[0] == pytest.approx(400, rel=0.1)
    assert "The readings are believed" in " ".join(forecast.warnings)


def test_a_steady_part_that_has_leapt_is_placed_at_its_last_reading(fleet):
    rows = [("a", -2000, 1.0), ("a", -1500, 1.5), ("a", 0, 5.0)]
    scenario = fleet(STEADY | {"limit": 5.4}, rows, {"a": 3000}, part=BLURRED)
    assert corrofleet.forecast(scenario).parts.median_days[0] == pytest.approx(400, rel=0.01)


def test_a_deeper_blend_is_not_taken_for_slower_corrosion(fleet):
    rows = [("a", -1000, 2.0, "repaired"), ("a", -999, 0.2), ("a", 0, 1.199)]
    part = corrofleet.forecast(
        fleet(STEADY, rows, {"a": 3000}, part={"repair": {"removes": 0.5}})
    ).parts.iloc[0]
    assert [part.median_days, part.short_term_rate, part.long_term_rate] == pytest.approx(
        [2001, 0.36525, 0.36525], rel=1e-3
    )


def test_a_repair_with_no_reading_is_no_visit(fleet):
    rows, policy = [("a", -900, 1.0), ("a", -10, None, "repaired")], {"inspect_every": "500 d"}
    part = corrofleet.forecast(
        fleet(WALL, rows, {"a": 2000}, policy, part={"repair": {"removes": 0.1}})
    ).parts.iloc[0]
    assert part.next_visit_days < 0.01 and part.action == "visit due"


def test_a_lifetime_model_needs_no_column_of_levels_and_is_told_of_an_unknown_age(fleet, tmp_path):
    (records := tmp_path / "events.csv").write_text("Date,Event\n2026-01-01,inspected\n")
    forecast = corrofleet.forecast(
        fleet({"type": "weibull", "time_unit": "y", "scale": 10, "shape": 3}, records=records)
    )
    assert "of unknown age" in " ".join(forecast.warnings)


def test_a_members_turn_in_the_rotation_does_not_depend_on_its_base(fleet, tmp_path):
    (register := tmp_path / "bases.csv").write_text("tail,base\nA,site\nB,twin\nC,site\nD,site\n")
    schedule = [{"environment": "sea", "duration": "100 d"}, {"environment": "site", "duration": "300 d"}]
    places, asset = (
        {"site": {}, "twin": {}, "sea": {}},
        {"schedule": schedule, "home": "site", "rotate": True},
    )
    trace = corrofleet.trace(fleet(WALL, register=register, environments=places, asset=asset))
    assert events(trace, "arrives", "sea").groupby("asset").day.min().to_dict() == {
        "A": 0,
        "B": 300,
        "C": 200,
        "D": 100,
    }


def test_a_part_past_its_age_limit_is_to_be_replaced(fleet):
    parts = corrofleet.forecast(
        fleet(lasting(9000), ages={"a": 900, "b": 100}, policy={"replace_after": "500 d"})
    ).parts
    assert list(parts.action) == ["replace", ""] and list(parts.risk) == [0, 0]


def test_hundreds_of_noisy_readings_of_a_gamma_part(fleet):
    rng, model = (
        np.random.default_rng(4),
        {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 3},
    )
    path = np.cumsum(rng.gamma(0.02, 0.1, 730))
    rows = [("a", day - 729, level + rng.normal(0, 0.05)) for day, level in enumerate(path)]
    median = corrofleet.forecast(
        fleet(model, rows, {"a": 730}, part={"inspection": {"error": 0.05}})
    ).parts.median_days[0]
    assert stats.gamma(0.02 * median, scale=0.1).ppf(0.5) == pytest.approx(3 - path[-1], abs=0.05)
