"""Lifetimes in each of the usual layouts, against SciPy and against the laws that made them."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import corrofleet
from corrofleet import InputError
from support import events, single


def fit(tmp_path, text, model="weibull", **options):
    (tmp_path / "lives.csv").write_text(text, "utf-8")
    return corrofleet.fit(tmp_path / "lives.csv", model, **options)


def by_scipy(**spans):
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(**spans), floc=0)
    return scale, shape


PLAIN = "400,{0}\n650,{0}\n900,{0}\n1400,{1}\n1500,{1}\n"


@pytest.mark.parametrize(
    ("heading", "failed", "working", "options"),
    [
        ("Status", 1, 0, {}),
        ("Status", "True", "False", {}),
        ("Failed?", "Y", "N", {}),
        ("Censored", 0, 1, {}),
        ("Right censored?", "no", "yes", {}),
        ("Still running", "FALSE", "TRUE", {"status": "Still running"}),
        ("Not failed", 0, 1, {}),
        ("Failure-free", "N", "Y", {"status": "Failure-free"}),
        ("Runout", "", "x", {"status": "Runout"}),
        ("Status (0=failed, 1=suspended)", 0, 1, {}),
        ("Status (1 = censored)", 0, 1, {}),
        ("Outcome", "Failure", "Run-out", {}),
        ("Censoring", 0, 1, {"words": {1: "working"}}),
        ("Code", 2, 1, {"status": "Code", "words": {2: "failed", 1: "working"}}),
        ("Status", "X", "", {"words": {"X": "failed", "blank": "working"}}),
    ],
)
def test_ways_of_saying_which_failed(tmp_path, heading, failed, working, options):
    result = fit(tmp_path, f'hours,"{heading}"\n' + PLAIN.format(failed, working), **options)
    assert tuple(result.parameters.value) == pytest.approx(
        by_scipy(uncensored=[400, 650, 900], right=[1400, 1500]), rel=1e-4
    )


@pytest.mark.parametrize(
    ("heading", "failed", "working"),
    [("Censoring", 0, 1), ("Failed/Censored", 1, 0), ("Status", "yes", "no"), ("Status", 2, 1)],
)
def test_a_status_with_two_readings_is_refused(tmp_path, heading, failed, working):
    with pytest.raises(InputError, match=r"--word \w+=failed"):
        fit(tmp_path, f"hours,{heading}\n" + PLAIN.format(failed, working))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lower,upper,qty\n,100,2\n100,200,3\n200,300,4\n300,,6\n", {}),
        ("From (h),To (h),Count\n0,100,2\n100,200,3\n200,300,4\n300,inf,6\n", {}),
        ("hours,n\n<100,2\n100-200,3\n200-300,4\n300+,6\n", {}),
        (
            "last good,hours,event,count\n,100,left,2\n100,200,interval,3\n200,300,interval,4\n,300,right,6\n",
            {},
        ),
        ("hours,failures,suspensions\n100,2,0\n200,3,\n300,4,6\n", {"failed": "since-last"}),
        ("hours,cumulative failures,survivors\n100,2,13\n200,5,10\n300,9,6\n", {"failed": "since-last"}),
        ("hours,failed,survivors\n100,2,13\n200,3,10\n300,4,6\n", {"failed": "since-last"}),
        ("Min life (h),Max life (h),Batch size\n0,100,2\n100,200,3\n200,300,4\n300,,6\n", {}),
        (
            "Anfang,Ende,Stück\n0,100,2\n100,200,3\n200,300,4\n300,,6\n",
            {"last_good": "Anfang", "time": "Ende", "count": "Stück"},
        ),
    ],
)
def test_layouts_of_intervals(tmp_path, text, options):
    expected = by_scipy(left=[100] * 2, interval=[[100, 200]] * 3 + [[200, 300]] * 4, right=[300] * 6)
    assert tuple(fit(tmp_path, text, **options).parameters.value) == pytest.approx(expected, rel=1e-4)


def test_parts_each_inspected_once(tmp_path):
    result = fit(tmp_path, "hours,inspected,cracked\n10,20,1\n20,20,6\n30,20,14\n")

    def cost(point):
        return -stats.binom.logpmf(
            [1, 6, 14], 20, stats.weibull_min(point[1], scale=point[0]).cdf([10, 20, 30])
        ).sum()

    expected = optimize.minimize(
        cost, [25, 2], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}
    ).x
    assert tuple(result.parameters.value) == pytest.approx(expected, rel=1e-4)
    assert list(result.points.y) == pytest.approx([0.05, 0.3, 0.7], abs=0.01)


def test_dates_may_be_a_spreadsheets_day_numbers(tmp_path):
    text = "Installed,Removed,Status\n42000,42100,failed\n42500,42800,censored\n"
    assert fit(tmp_path, text, "exponential").parameters.value.rate == pytest.approx(1 / 400)


def test_parts_still_fitted_need_a_date(tmp_path):
    text = "S/N,Date fitted,Date removed\nA,2020-01-01,2020-04-10\nB,2020-01-01,2020-07-19\nC,2020-03-01,\n"
    with pytest.raises(InputError, match=r"row 4.*--as-of"):
        fit(tmp_path, text, "exponential")
    result = fit(tmp_path, text, "exponential", as_of="2020-12-26")
    assert result.block["model"] == {
        "type": "exponential",
        "time_unit": "d",
        "rate": pytest.approx(2 / 600, rel=1e-5),
    }


@pytest.mark.parametrize(
    ("heading", "clock", "multiple"),
    [
        ("Cycles to failure", {"clock": "cycles"}, 1),
        ("Age (FH)", {"clock": "flight_hours"}, 1),
        ("Landings", {"clock": "landings"}, 1),
        ("Life (thousands of hours)", {"time_unit": "h"}, 1000),
    ],
)
def test_units_of_life(tmp_path, heading, clock, multiple):
    model = fit(tmp_path, f"{heading},status\n" + PLAIN.format("F", "S"), "exponential").block["model"]
    assert model == {"type": "exponential", **clock, "rate": pytest.approx(3 / 4850 / multiple, rel=1e-5)}


@pytest.mark.parametrize(
    ("heading", "cells", "option"),
    [
        ("Stückzahl", [1, 2, 3, 4, 90], "--count"),
        ("Start", [0, 0, 300, 900, 1000], "--entry"),
        ("Oven (°C)", [40, 40, 60, 60, 80], "--stress"),
        ("Site", ["A", "A", "B", "B", "B"], "--group"),
    ],
)
def test_a_column_that_could_change_the_answer_is_refused(tmp_path, heading, cells, option):
    table = pd.read_csv(io.StringIO("hours,status\n" + PLAIN.format("F", "S"))).assign(**{heading: cells})
    with pytest.raises(InputError, match=option):
        corrofleet.fit(table, "weibull")
    assert corrofleet.fit(table, "weibull", ignore=[heading]).columns[2]["role"] is None


@pytest.mark.parametrize(
    ("heading", "failed", "working"),
    [
        ("In service", 0, 1),
        ("Susp", "", "x"),
        ("Remarks", "cracked", "still running"),
        ("Failure mode", "wear", ""),
    ],
)
def test_a_status_under_another_heading_is_not_passed_over(tmp_path, heading, failed, working):
    with pytest.raises(InputError, match="--status"):
        fit(tmp_path, f"hours,{heading}\n" + PLAIN.format(failed, working))


def test_a_blank_removal_date_beside_hours_is_a_part_still_working(tmp_path):
    text = "Installed,Removed,Flight hours\n2020-01-01,2021-01-01,300\n2020-01-01,,700\n"
    assert fit(tmp_path, text, "exponential").parameters.value.rate == pytest.approx(1 / 1000)


def test_paperwork_is_only_listed(tmp_path):
    table = pd.read_csv(io.StringIO("hours,status\n" + PLAIN.format("F", "S")))
    more = table.assign(
        No=range(1, 6),
        Serial=[7, 31, 2, 90, 14],
        Cost=[1200, 900, 900, 0, 0],
        Inspector="Max",
        Weight=1.5 + table.index,
    )
    more = more.assign(**{"Lower spec (h)": 100, "Downtime": [4, 2, 9, 0, 0]})
    assert corrofleet.fit(more, "weibull").block == corrofleet.fit(table, "weibull").block


def test_an_unknown_column_that_sorts_the_lives_is_refused():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"hours": rng.weibull(2, 80) * np.tile([100, 300], 40), "Ort": np.tile(["Kiel", "Ulm"], 40)}
    )
    with pytest.raises(InputError, match="lives differ with it"):
        corrofleet.fit(table)
    shuffled = table.assign(Ort=np.repeat(["Kiel", "Ulm"], 40))
    assert corrofleet.fit(shuffled).block == corrofleet.fit(table[["hours"]]).block


def test_a_power_law_life_test_is_the_maximum_found_by_hand_and_runs_as_fitted():
    rng = np.random.default_rng(2)
    volts = np.repeat([20.0, 30, 45], 25)
    hours = 1000 * (volts / 20) ** -3 * rng.weibull(1.8, 75)
    table = pd.DataFrame({"kV": volts, "hours": hours.clip(max=900), "failed": hours < 900})

    def cost(point):
        law = stats.weibull_min(math.exp(point[1]), scale=math.exp(point[0]) * (volts / 10) ** -point[2])
        return -np.where(table.failed, law.logpdf(table.hours), law.logsf(table.hours)).sum()

    best = optimize.minimize(
        cost, [9, 0.5, 3], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10}
    ).x
    result = corrofleet.fit(table, "weibull", stress="kV", law="power", at_stress=10)
    assert tuple(result.parameters.value) == pytest.approx((*np.exp(best[:2]), best[2]), rel=1e-4)
    part = {"acceleration": result.block["acceleration"]}
    scenario = single(
        result.block["model"], part=part, asset={"count": 2000}, environments={"site": {"stress": {"kV": 25}}}
    )
    lives = 24 * events(corrofleet.trace(scenario, engine="compiled"), "failed").day
    law = stats.weibull_min(math.exp(best[1]), scale=math.exp(best[0]) * 2.5 ** -best[2])
    assert stats.kstest(lives, law.cdf).pvalue > 1e-3


def test_fahrenheit_is_the_same_test_as_celsius():
    rng = np.random.default_rng(3)
    heat = np.repeat([40.0, 60, 80], 10)
    hours = rng.lognormal(6000 / (heat + 273.15) - 10, 0.5)
    celsius = corrofleet.fit(
        pd.DataFrame({"T (C)": heat, "hours": hours}), "lognormal", stress="T (C)", at_stress=20
    )
    other = corrofleet.fit(
        pd.DataFrame({"T (F)": heat * 1.8 + 32, "hours": hours}), "lognormal", stress="T (F)", at_stress=68
    )
    assert list(other.parameters.value) == pytest.approx(list(celsius.parameters.value), rel=1e-6)
    assert celsius.parameters.value.acceleration == pytest.approx(
        np.polyfit(1 / (heat + 273.15), np.log(hours), 1)[0], rel=1e-5
    )


def test_the_factor_between_exponential_lives_is_the_ratio_of_rates():
    rng = np.random.default_rng(4)
    table = pd.DataFrame(
        {"hours": rng.exponential(np.tile([100, 400], 30)), "Station": np.tile(["reef", "Inland"], 30)}
    )
    result = corrofleet.fit(table, "exponential", group="base")
    means = table.groupby("Station").hours.mean()
    assert list(result.environments) == ["Inland", "reef"]
    assert result.environments["reef"]["factor"] == pytest.approx(means["Inland"] / means["reef"], rel=1e-5)


def test_the_bounds_on_a_life_are_those_of_its_standard_error():
    """The log of a lognormal median is a mean, with standard error sd / √n."""
    logs = np.random.default_rng(5).normal(5, 0.4, 50)
    median = corrofleet.fit(pd.DataFrame({"hours": np.exp(logs)}), "lognormal").details["life"].iloc[1]
    expected = np.exp(stats.norm(logs.mean(), logs.std() / math.sqrt(50)).ppf([0.025, 0.975]))
    assert (median.low, median.high) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "last good,hours,status\n0,300,F\n100,400,F\n,150,S\n",
        "hours,event,count\n10,left,5\n10,right,5\n20,left,2\n20,right,8\n",
    ],
)
def test_lives_with_no_best_weibull_are_refused(tmp_path, text):
    with pytest.raises(InputError, match="no maximum"):
        fit(tmp_path, text)
    assert fit(tmp_path, text, "auto").model == "exponential"


def test_the_interval_of_a_mean_log_life_is_students():
    logs = np.random.default_rng(6).normal(5, 0.4, 8)
    row = corrofleet.fit(pd.DataFrame({"hours": np.exp(logs)}), "lognormal").parameters.loc["log_mean"]
    assert (row.low, row.high) == pytest.approx(
        stats.t.interval(0.95, 7, logs.mean(), stats.sem(logs)), abs=1e-3
    )


def test_every_life_of_an_exponential_is_bounded_by_the_count_of_failures(tmp_path):
    """The log of the mean life has a standard error of one over the root of that count."""
    life = fit(tmp_path, "hours,status\n" + PLAIN.format("F", "S"), "exponential").details["life"]
    expected = np.outer(
        4850 / 3 * np.array([-math.log(0.999), math.log(2), 1]),
        np.exp(stats.norm.ppf([0.5, 0.025, 0.975]) / math.sqrt(3)),
    )
    assert life[["value", "low", "high"]].to_numpy() == pytest.approx(expected, rel=1e-4)


def test_a_shape_must_earn_its_place_by_aic():
    """The Weibull's log likelihood is higher by between a half and one, which is too little."""
    hours = stats.weibull_min(1.2, scale=100).ppf((np.arange(20) + 0.5) / 20)
    plain, weibull = (
        law(*law.fit(hours, floc=0)).logpdf(hours).sum() for law in (stats.expon, stats.weibull_min)
    )
    assert 0.5 < weibull - plain < 1
    result = corrofleet.fit(pd.DataFrame({"hours": hours}))
    assert list(
        result.details["ranking"].set_index("model").aic[["exponential", "weibull"]]
    ) == pytest.approx([2 - 2 * plain, 4 - 2 * weibull])
    assert (result.model, result.aic) == ("exponential", pytest.approx(2 - 2 * plain))


def test_the_uncertainty_of_a_lognormal_life_test_is_that_of_a_regression():
    heat = np.repeat([40.0, 60, 80], 10)
    logs = np.random.default_rng(7).normal(6000 / (heat + 273.15) - 10, 0.5)
    design = np.column_stack([np.ones(30), 1 / (heat + 273.15) - 1 / 293.15])
    covariance = np.linalg.lstsq(design, logs, rcond=None)[1][0] / 30 * np.linalg.inv(design.T @ design)
    sd = np.sqrt(np.diag(covariance))
    r = covariance[0, 1] / sd.prod()
    table = pd.DataFrame({"T (C)": heat, "hours": np.exp(logs)})
    found = corrofleet.fit(table, "lognormal", stress="T (C)", at_stress=20).block["uncertainty"]
    assert found["sd"] == pytest.approx(
        {"log_mean": sd[0], "log_sd": 60**-0.5, "acceleration": sd[1]}, rel=1e-3
    )
    assert np.array(found["correlation"]) == pytest.approx(
        np.array([[1, 0, r], [0, 1, 0], [r, 0, 1]]), abs=1e-3
    )


@pytest.mark.parametrize(
    ("heading", "failed", "working"),
    [
        ("censored", 0, 1),
        ("Uncensored", 1, 0),
        ("Not censored", "yes", "no"),
        ("Status", "uncensored", "censored"),
    ],
)
def test_a_censored_part_is_one_still_working(tmp_path, heading, failed, working):
    result = fit(
        tmp_path, f"hours,{heading}\n" + PLAIN.format(failed, working), "exponential", status=heading
    )
    assert result.parameters.value.rate == pytest.approx(3 / 4850)


def test_with_no_failures_the_refusal_gives_the_bound_on_the_rate(tmp_path):
    """That is the rule of three: −ln 0.05 over 1,000 hours."""
    with pytest.raises(InputError, match=r"below 0\.003 with 95%"):
        fit(tmp_path, "hours,status\n400,S\n600,S\n")


def test_each_base_has_its_own_median_life_and_its_factor_the_error_of_two_counts():
    table = pd.DataFrame(
        {"hours": [50, 100, 150, 200, 300, 400, 500, 600], "Base": ["reef"] * 3 + ["inland"] * 5}
    )
    result = corrofleet.fit(table, "exponential", group="Base")
    assert list(result.details["factors"].median_life) == pytest.approx(
        np.log(2) * np.array([400, 100]), rel=1e-5
    )
    assert result.environments["reef"]["factor_cv"] == pytest.approx(
        stats.lognorm.std(s := math.sqrt(1 / 3 + 1 / 5)) / stats.lognorm.mean(s), abs=5e-4
    )
