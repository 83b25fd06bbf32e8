"""Fleets that are not new: the register, the records and the forecast."""

import math
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import optimize, stats

import corrofleet
from support import START, WIENER, days, events, exponential, lasting, single


def passage(gap, drift=0.002):
    shape = (gap / 0.012) ** 2
    return stats.invgauss(gap / drift / shape, scale=shape)


def test_a_wiener_forecast_is_the_inverse_gaussian_of_the_gap(fleet):
    rows = [("unit-1", -200, 0.2), ("unit-1", -30, 0.6), ("unit-2", -30, 1.3), ("unit-3", -5, 1.6)]
    scenario = fleet(
        WIENER,
        rows,
        policy={"inspect_every": "90 d"},
        asset={"count": 4},
        environments={"site": {"factor": 2}},
    )
    parts = corrofleet.forecast(scenario).parts.set_index("asset")
    assert list(parts.index) == ["unit-3", "unit-2", "unit-1"]
    expected = passage(0.9).ppf([0.025, 0.5, 0.975, 0.05]) / 2 - 30
    assert list(parts.loc["unit-1", ["low_days", "median_days", "high_days", "due_days"]]) == pytest.approx(
        expected, abs=0.01
    )
    assert parts.next_visit_days["unit-2"] == pytest.approx(60)
    assert parts.risk["unit-2"] == pytest.approx(passage(0.2).cdf(180))
    assert (parts.action["unit-3"], parts.median_days["unit-3"]) == ("failed", 0)


def test_a_parts_own_drift_is_learnt(fleet):
    rows = [("fast", -100, 0.5), ("fast", 0, 0.9), ("slow", 0, 0.9)]
    parts = corrofleet.forecast(
        fleet(WIENER | {"drift_cv": 0.5}, rows, {"fast": 200, "slow": 1500})
    ).parts.set_index("asset")
    spread = math.sqrt(math.log(1.25))
    drifts = stats.lognorm(spread, scale=0.002 / math.sqrt(1.25)).ppf(np.linspace(1e-4, 1 - 1e-4, 5000))
    for name, age in (("fast", 200), ("slow", 1500)):
        weights = stats.norm(drifts * age, 0.012 * math.sqrt(age)).pdf(0.9)
        median = optimize.brentq(
            lambda t, w=weights: np.average(passage(0.6, drifts).cdf(t), weights=w) - 0.5, 1, 5000
        )
        assert parts.median_days[name] == pytest.approx(median, rel=0.02)


def test_a_power_law_goes_on_through_its_last_reading_and_a_replacement_restarts_it(fleet):
    model = {
        "type": "power-law",
        "time_unit": "d",
        "coefficient": 0.03,
        "exponent": 0.5,
        "limit": 1,
        "coefficient_cv": 0.3,
    }
    rows = [("a", -500, 0.95), ("a", -500, None, "replaced"), ("a", -100, 0.5)]
    assert corrofleet.forecast(fleet(model, rows, {"a": 2000})).parts.median_days[0] == pytest.approx(
        1600 - 500, abs=0.01
    )


def test_age_alone_conditions_on_survival(fleet):
    model = {"type": "weibull", "time_unit": "d", "scale": 1000, "shape": 3}
    median = corrofleet.forecast(fleet(model, ages={"a": 900})).parts.median_days[0]
    assert median == pytest.approx(1000 * (0.9**3 + math.log(2)) ** (1 / 3) - 900, abs=0.01)


GAMMA = {"type": "gamma", "time_unit": "d", "shape": 0.02, "scale": 0.1, "limit": 1.5}
COATED = {"coating": {"life": {"distribution": "exponential", "mean": "300 d"}}}


@pytest.mark.parametrize(
    ("model", "levels", "part"),
    [
        (WIENER | {"drift_cv": 0.4, "exponent": 0.9}, [0.3, 0.8], {}),
        (WIENER | {"drift_cv": 0.4}, [0.3, 1.2], {"inspection": {"error": 0.15}, "failure": "evident"}),
        (WIENER | {"drift_cv": 0.4}, [], {}),
        (WIENER, [0, 0], COATED),
        (WIENER, [0, 0.4], COATED),
        (GAMMA, [0.3, 0.8], {}),
        (GAMMA | {"scale_cv": 0.4}, [0.3, 1.2], {}),
        (
            {
                "type": "fatigue",
                "time_unit": "y",
                "usage": "hours",
                "log_mean": 7,
                "log_sd": 0.3,
                "beta": -0.1,
            },
            [],
            {},
        ),
        ({"type": "weibull", "time_unit": "d", "scale": 600, "shape": 3}, [], COATED),
        ({"type": "lognormal", "time_unit": "d", "log_mean": 6.5, "log_sd": 0.4}, [], {}),
    ],
)
def test_runs_start_where_the_forecast_does(fleet, model, levels, part):
    """The engine draws, and the forecast integrates."""
    names = [f"t{n}" for n in range(3000)]
    schedule = [{"environment": "sea", "duration": "100 d"}, {"environment": "site", "duration": "150 d"}]
    options = {
        "part": part,
        "asset": {"schedule": schedule, "usage": {"hours": "1/d"}},
        "environments": {"site": {}, "sea": {"factor": 2}},
        "horizon": "40 y",
    }

    def build(names):
        rows = [(name, day, level) for name in names for day, level in zip((-250, -60), levels, strict=False)]
        return fleet(model, rows, dict.fromkeys(names, 400), **options)

    forecast = corrofleet.forecast(build(names[:1]), risk=0.2).parts.iloc[0]
    lives = events(corrofleet.trace(build(names), engine="compiled"), "failed").groupby("asset").day.first()
    for chance, day in ((0.2, forecast.due_days), (0.5, forecast.median_days), (0.975, forecast.high_days)):
        assert (lives <= day).sum() / 3000 == pytest.approx(
            chance, abs=4 * math.sqrt(chance * (1 - chance) / 3000)
        )


def test_readings_with_errors_are_smoothed(fleet):
    model = WIENER | {"sigma": 1e-4}
    rows = [("a", -300, 0.25), ("a", -200, 0.35), ("a", -100, 0.9)]
    parts = corrofleet.forecast(fleet(model, rows, {"a": 400}, part={"inspection": {"error": 0.2}})).parts
    assert parts.median_days[0] == pytest.approx(750 - 400, abs=0.1)


def test_age_limits_and_visits_carry_on_from_the_records(fleet):
    policy = {"inspect_every": "100 d", "replace_after": "500 d"}
    scenario = fleet(
        lasting(9999), [("a", -70, 380), ("b", -150, 600)], {"a": 450, "b": 750}, policy, horizon="60 d"
    )
    trace = corrofleet.trace(scenario)
    assert days(trace, "started", "preventive") == [0, 50]
    assert days(trace, "started", "inspection") == pytest.approx([0, 30], abs=1e-3)


def test_the_register_gives_each_asset_its_base(tmp_path):
    (tmp_path / "register.csv").write_bytes(
        "机号,机型,基地,服役日期\nA1,Unit,reef,2026年12月2日\nA2,unit,,2026-12-02\n".encode("gb18030")
    )
    scenario = single(
        lasting(100),
        start="2027-01-01",
        register=tmp_path / "register.csv",
        environments={"site": {}, "reef": {"factor": 2}},
    )
    failed = events(corrofleet.trace(scenario), "failed")
    assert dict(zip(failed.asset, failed.day, strict=True)) == pytest.approx({"A1": 20, "A2": 70})
    total = (20 + 70) / 2 / 3652.5
    assert corrofleet.run(scenario, 2).summary.loc[("plan", "availability"), "mean"] == pytest.approx(total)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("unit-7", -3, 0.1)], "row 2, column asset: 'unit-7' is not an asset"),
        ([("unit-1", -3, 0.1), ("unit-1", -3, 0.2)], "row 3: a second record"),
        ([("unit-1", -3, 0.1, "painted")], "row 2, column event"),
        ([("unit-1", 3, 0.1)], "row 2 of the records is later"),
    ],
)
def test_bad_records(fleet, rows, words):
    with pytest.raises(corrofleet.InputError, match=words):
        corrofleet.run(fleet(WIENER, rows))


def test_slips_in_the_records_get_a_note(fleet):
    warnings = " ".join(
        corrofleet.check(fleet(WIENER, [("a", -50, 1.2), ("a", -20, 0.1)], {"a": 600, "b": 5000})).warnings
    )
    assert "row 3: the level falls" in warnings and "under a 2% chance" in warnings


def test_the_work_list_is_saved_with_text_kept_as_text(cli):
    cli("new", "todays-fleet", "fleet.yaml")
    for path in Path().glob("*.csv"):
        path.write_text(path.read_text().replace("P-101", "=1+1"))
    parts = cli("forecast", "fleet.yaml", "--records", "todays-fleet-records.csv", "--out", "out", "--json")[
        "parts"
    ]
    assert {"asset", "component", "position", "median_days"} <= set(parts[0])
    cells = [row[0] for row in openpyxl.load_workbook("out/parts.xlsx").active.rows]
    assert {cell.data_type for cell in cells} == {"s"} and "=1+1" in [cell.value for cell in cells]
    assert "'=1+1" in set(pd.read_csv("out/parts.csv").asset)
    assert Path("out/fan-1.png").exists()


def test_the_examples_model_is_the_one_fitted_to_its_records():
    fitted = corrofleet.fit(
        corrofleet.examples()["todays-fleet"].with_name("todays-fleet-records.csv"), limit=1.5
    ).block["model"]
    model = corrofleet.load("todays-fleet").components["skin"].model
    assert fitted["limit"] == 1.5
    assert (model.drift, model.drift_cv) == pytest.approx((fitted["drift"], fitted["drift_cv"]), rel=1e-4)


@pytest.mark.parametrize(("failure", "action"), [("hidden", "inspect early"), ("evident", "at risk")])
def test_no_inspection_is_advised_that_could_find_nothing(fleet, failure, action):
    scenario = fleet(
        exponential(0.01), ages={"A": 100}, policy={"replace_after": "1 y"}, part={"failure": failure}
    )
    assert list(corrofleet.forecast(scenario).parts.action) == [action]


def test_the_work_list_says_what_each_part_needs_and_when(fleet):
    rows = [(f"unit-{n}", 0, level) for n, level in enumerate((1.35, 1.2, 1.15, 0.1), 1)]
    policy = {"inspect_every": "120 d", "replace_at": 0.9, "repair_at": 0.8}
    scenario = fleet(WIENER, rows, policy=policy, part={"repair": {"removes": 0.5}}, asset={"count": 4})
    parts = corrofleet.forecast(scenario).parts
    due = [0, 0, *passage(np.array([0.35, 1.4])).ppf(0.05)]
    assert list(parts.action) == ["replace", "repair", "inspect early", ""]
    assert list(parts.due_days) == pytest.approx(due, abs=0.01)
    assert list(parts.due_date) == [str((START + pd.Timedelta(days=day)).date()) for day in due]


def test_a_part_recorded_as_failed_is_replaced_without_waiting_for_a_visit(fleet):
    rows = [("unit-1", -50, 10), ("unit-1", -5, None, "failed")]
    scenario = fleet(lasting(999), rows, policy={"inspect_every": "90 d"}, horizon="100 d")
    assert corrofleet.forecast(scenario).parts.action[0] == "failed"
    assert days(corrofleet.trace(scenario), "started", "corrective") == [0]


def test_a_wall_exactly_at_its_least_thickness_has_failed(fleet):
    """In floating point, 12.7 − 9.5 falls just short of 3.2."""
    scenario = fleet(WIENER | {"limit": 3.2}, [("unit-1", 0, 9.5)], part={"nominal": 12.7})
    assert corrofleet.forecast(scenario).parts.action[0] == "failed"


@pytest.mark.parametrize(("failure", "chance"), [("hidden", passage(0.2).cdf(80)), ("evident", 0)])
def test_only_a_hidden_failure_may_have_come_since_the_last_reading(fleet, failure, chance):
    parts = corrofleet.forecast(fleet(WIENER, [("unit-1", -80, 1.3)], part={"failure": failure})).parts
    assert parts.failed_already[0] == pytest.approx(chance)


def test_the_error_of_a_lone_reading_widens_the_forecast(fleet):
    scenario = fleet(WIENER, [("unit-1", 0, 0.6)], part={"inspection": {"error": 0.15}})
    part = corrofleet.forecast(scenario).parts.iloc[0]
    lives = passage(stats.norm(0.9, 0.15).ppf((np.arange(2000) + 0.5) / 2000))
    assert [lives.cdf(day).mean() for day in (part.low_days, part.high_days)] == pytest.approx(
        [0.025, 0.975], abs=5e-4
    )


def test_a_part_never_read_has_the_fleets_spread_of_lives_less_those_already_over(fleet):
    life = stats.lognorm(math.sqrt(math.log(1.25)), scale=1000 * math.sqrt(1.25))
    parts = corrofleet.forecast(fleet(lasting(1000) | {"coefficient_cv": 0.5}, ages={"a": 600})).parts
    assert parts.median_days[0] == pytest.approx(life.isf(life.sf(600) / 2) - 600, abs=0.01)


def test_a_forecast_counts_the_washes_so_far_and_to_come(fleet):
    """Each wash saves three days. Unwashed so far, the part has 30 days of life left; washed, it has 36."""
    part = {"washing": {"factor": 0.25, "lasts": "4 d"}}
    policies = {"dry": {}, "washed": {"wash_every": "10 d"}}
    scenario = fleet(lasting(50), ages={"a": 20}, policies=policies, part=part)
    assert corrofleet.forecast(scenario, policy="washed").parts.median_days[0] == pytest.approx(39, abs=0.01)
    all_along = scenario.with_changes({"past.policy": "washed"})
    assert corrofleet.forecast(all_along, policy="washed").parts.median_days[0] == pytest.approx(54, abs=0.01)
    assert corrofleet.forecast(all_along, policy="dry").parts.median_days[0] == pytest.approx(39, abs=0.01)


def test_a_wiener_parts_fan_is_normal_about_its_drift(fleet):
    """The fan comes from 4,000 draws, so its outer quantiles have an error of 0.042 standard deviations."""
    end = corrofleet.forecast(fleet(WIENER, [("unit-1", 0, 0.6)])).fans.iloc[-1]
    level = stats.norm(0.6 + 0.002 * end.day, 0.012 * math.sqrt(end.day))
    assert list(end[["low", "median", "high"]]) == pytest.approx(
        level.ppf([0.025, 0.5, 0.975]), abs=4 * 0.042 * level.std()
    )


def test_a_gamma_part_of_unknown_age_is_judged_by_its_rise_between_readings(fleet):
    scenario = fleet(GAMMA | {"scale_cv": 0.4}, [("unit-1", -200, 0.3), ("unit-1", 0, 1.1)])
    median = corrofleet.forecast(scenario).parts.median_days[0]
    law = stats.lognorm(math.sqrt(math.log(1.16)), scale=0.1 / math.sqrt(1.16))
    scales = law.ppf((np.arange(4000) + 0.5) / 4000)
    weights = stats.gamma(4, scale=scales).pdf(0.8)
    assert np.average(stats.gamma(0.02 * median, scale=scales).sf(0.4), weights=weights) == pytest.approx(
        0.5, abs=0.005
    )


def test_the_risk_rule_carries_an_old_reading_forward(fleet):
    """The part read 50 of 100 twenty days ago, so it has 30 days left."""
    scenario = fleet(lasting(100), [("a", -20, 50)], {"a": 70}, {"inspect_every": {"risk": 0.1}})
    assert corrofleet.forecast(scenario).parts.next_visit_days[0] == pytest.approx(27)


def test_an_opportunity_counts_a_parts_age_from_before_the_start(fleet):
    scenario = fleet(
        None,
        ages={"a": 100},
        policy={"opportunistic_after": "105 d"},
        horizon="20 d",
        components={
            "first": {"model": lasting(110), "failure": "evident"},
            "second": {"model": lasting(999)},
        },
        asset={"components": {"first": 1, "second": 1}},
    )
    assert days(corrofleet.trace(scenario), "started", "preventive") == [10]


def test_stagger_spreads_the_members_of_a_type_across_its_bases(tmp_path):
    (tmp_path / "register.csv").write_text("tail,base\nA,site\nB,reef\nC,site\nD,reef\n")
    scenario = single(
        lasting(999),
        {"inspect_every": "20 d", "stagger": True},
        horizon="20 d",
        register=tmp_path / "register.csv",
        environments={"site": {}, "reef": {"factor": 2}},
    )
    assert days(corrofleet.trace(scenario), "started") == [5, 10, 15, 20]


def test_records_with_no_column_for_it_can_be_given_their_component(fleet):
    one = fleet(WIENER, [("unit-1", -10, 0.9)], policy={"inspect_every": "1 y"})
    more = {"components.other": {"model": WIENER}, "assets.unit.components.other": 1}
    with pytest.raises(corrofleet.InputError, match="say which with `component: NAME`"):
        one.with_changes(more)
    records = {"file": one.records.file, "component": "part"}
    parts = corrofleet.forecast(one.with_changes(more | {"records": records})).parts
    assert parts.equals(corrofleet.forecast(one).parts)
    with pytest.raises(corrofleet.InputError, match="did you mean part"):
        one.with_changes({"records": records | {"component": "prat"}})


def test_records_of_a_component_that_is_gone_get_an_error(fleet):
    one = fleet(WIENER, [("unit-1", -10, 0.9)])
    with pytest.raises(corrofleet.InputError, match="there is no component 'part'"):
        one.with_changes({"components": {"other": {"model": WIENER}}})


def test_bases_that_a_schedule_has_no_place_for_get_a_note(tmp_path):
    (register := tmp_path / "register.csv").write_text("asset,base\nA,site\n")
    asset = {"environment": None, "schedule": [{"environment": "site", "duration": "1 y"}]}
    scenario = single(WIENER, asset=asset, register=str(register))
    for changes, count in (({}, 1), ({"assets.unit.home": "site"}, 0)):
        assert (
            " ".join(corrofleet.check(scenario.with_changes(changes)).warnings).count("bases change nothing")
            == count
        )
