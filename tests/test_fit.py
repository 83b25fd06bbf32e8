"""Fits against published figures, SciPy, and data drawn with NumPy from known parameters."""

import math

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from scipy import optimize, stats

import corrofleet
import paper_fatigue
import paper_power_law
from corrofleet import fit
from made_data import accelerated, flaws, lifetimes, paths, pre_corroded, values
from support import mean, public, single


@pytest.mark.parametrize(
    ("model", "expected", "likelihood"),
    [
        ("wiener", {"drift": 0.00203791, "sigma": 0.0126597}, 45.5195),
        ("gamma", {"shape": 0.0287836, "scale": 0.070801}, 69.6352),
    ],
)
def test_the_lasers(cli, model, expected, likelihood):
    data = cli("fit", public("degradation/gaaslaser.csv"), "--model", model, "--json")
    assert {name: row["value"] for name, row in data["parameters"].items()} == pytest.approx(
        expected, rel=1e-5
    )
    assert data["log_likelihood"] == pytest.approx(likelihood, abs=1e-4)


def test_the_handbooks_detection_curves():
    hits = fit(public("detection/hit-miss.csv"), "hit-miss")
    assert values(hits) == pytest.approx(
        {"b0": -4.5974, "b1": 39.765, "a50": 0.1156, "a90": 0.1709, "a90_95": 0.1974}, rel=3e-4
    )
    signal = fit(public("detection/signal-vs-size.csv"), "signal", threshold=200, floor=50, ceiling=1375)
    assert values(signal) == pytest.approx(
        {"mu": 2.175, "sigma": 0.28542, "a50": 8.8, "a90": 12.69, "a90_95": 13.68}, rel=4e-4
    )


def test_awkward_public_files():
    assert (
        values(fit(public("degradation/alloya.csv"), "gamma", exponent="free", limit=1.6))["exponent"] > 1.2
    )
    assert "68 item" in fit(public("degradation/virkler.csv"), "gamma").verdict
    assert values(fit(public("degradation/resistor.csv"), stress="celsius"))["acceleration"] > 0


def test_the_power_law_paper():
    exact = [row[2] for row in paper_power_law.rows()]
    assert exact == ["0.2091·t^0.4264", "0.2073·t^0.4332", "0.1464", "0.4479"]
    assert "One reading" in " ".join(fit(paper_power_law.FIELD, "power-law", exponent=0.45).warnings)


def test_the_fatigue_paper():
    result = fit(paper_fatigue.TABLE, "fatigue")
    forms = result.details["forms"].set_index(["form", "group"])
    assert len(paper_fatigue.TABLE) == 68
    assert list(forms.beta["exp(βT)"]) == pytest.approx([-0.0752, -0.0693, -0.0677, -0.0659], abs=5e-5)
    assert list(forms.alpha["1 − αT^β"]) == pytest.approx([0.06656, 0.05595, 0.04290, 0.02905], abs=5e-5)
    assert list(forms.beta["1 − αT^β"]) == pytest.approx([0.9194, 0.9751, 1.0964, 1.2759], abs=1e-3)
    assert list(forms.beta["1 − exp(−αT^β)"]) == pytest.approx([-0.8210, -0.8118, -0.8683, -0.9494], abs=1e-3)
    assert list(forms.beta["exp(αT^β)"]) == pytest.approx([1.1278, 1.1732, 1.3020, 1.4920], abs=1e-3)
    assert (values(result)["log_sd"], values(result)["beta"]) == pytest.approx((0.2242, -0.069525), abs=5e-5)
    assert result.details["tests"].test.str.contains("variance").sum() == 12
    assert result.details["tests"].p[:12].min() > 0.05


def test_the_full_wiener_likelihood_is_the_multivariate_normal():
    data = paths(np.random.default_rng(2), 8, exponent=0.8, cv=0.4, error=0.3)
    result = fit(data, "wiener", exponent="free", drift_varies=True, measurement_error=True)
    p, total = result.parameters.value, 0
    for _, rows in data.groupby("item"):
        z = rows.days.to_numpy() ** p.exponent
        covariance = (
            p.sigma**2 * np.minimum.outer(z, z)
            + (p.drift * p.drift_cv) ** 2 * np.outer(z, z)
            + p.error**2 * np.eye(10)
        )
        total += stats.multivariate_normal(p.drift * z, covariance).logpdf(rows.level)
    assert result.log_likelihood == pytest.approx(total)


@pytest.mark.parametrize(
    ("model", "law", "keys"),
    [("weibull", stats.weibull_min, "shape scale"), ("lognormal", stats.lognorm, "log_sd log_mean")],
)
def test_censored_lifetimes_match_scipy(model, law, keys):
    data = lifetimes(np.random.default_rng(3)).assign(
        seen=lambda rows: np.where(rows.index % 2, rows.hours // 20 * 20, np.nan)
    )
    failed, between = data[data.status == "failed"], data.seen.notna()
    censored = stats.CensoredData(
        failed.hours[~between],
        right=data.hours[data.status != "failed"],
        interval=failed[between[failed.index]][["seen", "hours"]],
    )
    shape, _, scale = law.fit(censored, floc=0)
    ours = fit(data, model, last_good="seen")
    assert list(ours.parameters.value[keys.split()]) == pytest.approx(
        [shape, scale if model == "weibull" else math.log(scale)], rel=1e-4
    )
    frozen = law(shape, scale=scale)
    assert list(ours.details["life"].value) == pytest.approx(
        [frozen.ppf(0.001), frozen.median(), frozen.mean()], rel=1e-3
    )


def test_an_exponential_rate_is_failures_over_time():
    data = lifetimes(np.random.default_rng(3))
    assert values(fit(data, "exponential"))["rate"] == pytest.approx(
        (data.status == "failed").sum() / data.hours.sum()
    )
    assert fit(data).model == "weibull"


def test_shape_direction_and_start_do_not_change_the_fit():
    data = paths(np.random.default_rng(4), 4).assign(days=list(range(1, 11)) * 4)
    expected, wide = values(fit(data, "wiener")), data.pivot(index="days", columns="item", values="level")
    with_zero = pd.concat([data, pd.DataFrame({"item": range(4), "days": 0, "level": 0})])
    forms = [
        data.sample(frac=1, random_state=1),
        wide.add_prefix("s").reset_index(),
        wide.T.reset_index(),
        with_zero.assign(level=with_zero.level + 7),
        with_zero.assign(level=100 - with_zero.level),
    ]
    for form in forms:
        assert values(fit(form, "wiener")) == pytest.approx(expected)
    assert fit(forms[-1], "wiener", limit=90).block["model"]["limit"] == 10


def test_an_unstated_starting_level_is_noticed():
    data = paths(np.random.default_rng(5), 30)
    result = fit(data.assign(level=data.level + 20), "wiener")
    assert result.parameters.low.drift < 0.5 < result.parameters.high.drift
    assert "--start-level" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "best"),
    [
        ({"scale": 0.5}, "gamma"),
        ({"cv": 0.5}, "wiener, varying drift"),
        ({"sigma": 0, "exponent": 0.5, "cv": 0.2, "error": 0.05}, "power-law"),
    ],
)
def test_auto_finds_the_model_that_made_the_data(options, best):
    ranking = fit(paths(np.random.default_rng(6), 25, **options)).details["ranking"].set_index("model")
    assert ranking.aic[best] < ranking.aic.min() + 4 < ranking.aic["wiener"]


def test_auto_does_not_rank_a_likelihood_of_another_kind():
    data = paths(np.random.default_rng(7), scale=1.0).round({"level": 1})
    ranking = fit(data).details["ranking"].set_index("model")
    assert math.isnan(ranking.aic["gamma"]) and "steps of zero" in ranking.note["gamma"]


def test_an_accelerated_test_predicts_an_untested_stress_and_notices_a_changing_exponent():
    rng = np.random.default_rng(8)
    data = accelerated(rng)
    result = fit(data, stress="celsius", at_stress=25, limit=3)
    life = (3 / (0.5 / math.sqrt(1.04) * math.exp(3000 * (1 / 323.15 - 1 / 298.15)))) ** (1 / 0.6)
    predicted = result.details["at_stress"].iloc[-1]
    assert predicted.low < life < predicted.high
    assert result.details["tests"].p[0] > 0.01 and len(result.details["life"]) == 3
    one = data[(data.item == 0) & (data.celsius == 50)]
    a, b = optimize.curve_fit(lambda t, a, b: a * t**b, one.days, one.level)[0]
    assert tuple(result.details["items"].iloc[0][["coefficient", "exponent"]]) == pytest.approx(
        (a, b), rel=1e-4
    )
    assert "changes with stress" in " ".join(
        fit(accelerated(rng, (0.5, 0.6, 0.8)), stress="celsius").warnings
    )


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (pd.DataFrame({"days": [1, 2, 3], "level": [1, 0.5, 2]}), "gamma", "row 2 is a step back"),
        (pd.DataFrame({"days": [1], "level": [1]}), "wiener", "cannot fix"),
        (pd.DataFrame({"days": [0, 1, 2], "level": [1, 1, 1]}), "wiener", "never change"),
        (pd.DataFrame({"hours": [5, 6], "failed": [0, 0]}), "weibull", "nothing has failed"),
        (pd.DataFrame({"size": [1, 2, 3, 4], "hit": [0, 0, 1, 1]}), "hit-miss", "overlap"),
    ],
)
def test_data_that_cannot_support_a_fit_are_refused(data, model, words):
    with pytest.raises(corrofleet.InputError, match=words):
        fit(data, model)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            paths,
            [
                "--model",
                "wiener",
                "--limit",
                9,
                "--exponent",
                "free",
                "--drift-varies",
                "--measurement-error",
            ],
        ),
        (lambda rng: paths(rng, scale=0.2), ["--model", "gamma", "--limit", 9]),
        (accelerated, ["--stress", "celsius", "--limit", 9]),
        (lifetimes, ["--model", "lognormal"]),
        (pre_corroded, ["--model", "fatigue"]),
        (flaws, ["--model", "hit-miss"]),
    ],
)
def test_the_yaml_pastes_into_a_scenario_that_runs(cli, tmp_path, make, words):
    make(np.random.default_rng(9)).to_csv("data.csv", index=False)
    assert "95%" in cli("fit", "data.csv", *words, "--out", "out")
    block = YAML(typ="safe").load(tmp_path / "out" / "model.yaml")
    model = block.pop(
        "model", {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 1, "limit": 9}
    )
    places = {"site": {"stress": {"temperature": 60}}}
    scenario = single(
        model,
        {"inspect_every": "9 d"},
        horizon="1 y",
        part=block,
        asset={"usage": {"flight_hours": "99/d"}},
        environments=places,
    )
    fast, slow = (corrofleet.run(scenario, 3, engine=engine) for engine in ("compiled", "simpy"))
    assert mean(fast, "failures_per_year") > 0
    pd.testing.assert_frame_equal(fast.samples, slow.samples)
    assert (tmp_path / "out" / "residuals.png").exists()


def test_a_large_file_is_fitted_in_full():
    data = paths(np.random.default_rng(10), 3000)
    steps = data.groupby("item")[["days", "level"]].diff().fillna(data)
    drift = steps.level.sum() / steps.days.sum()
    sigma = math.sqrt(((steps.level - drift * steps.days) ** 2 / steps.days).mean())
    assert values(fit(data, "wiener")) == pytest.approx({"drift": drift, "sigma": sigma}, rel=1e-5)


def test_a_curve_of_the_wrong_shape_gets_a_warning():
    assert "wrong shape" in " ".join(
        fit(paths(np.random.default_rng(11), exponent=1.6), "wiener", start_level=0).warnings
    )


def test_aic_charges_two_for_each_parameter():
    data = paths(np.random.default_rng(12), 4, 6)
    steps = data.groupby("item")[["days", "level"]].diff().fillna(data)
    drift = steps.level.sum() / steps.days.sum()
    sigma = math.sqrt(((steps.level - drift * steps.days) ** 2 / steps.days).mean())
    likelihood = stats.norm(drift * steps.days, sigma * np.sqrt(steps.days)).logpdf(steps.level).sum()
    assert fit(data, "wiener").aic == pytest.approx(2 * 2 - 2 * likelihood)


def test_the_lives_of_a_wiener_fit_are_inverse_gaussian_and_shorter_by_each_bases_factor():
    rng = np.random.default_rng(13)
    data = pd.concat([paths(rng, 3).assign(base="dry"), paths(rng, 3, drift=1.5).assign(base="wet")])
    result = fit(data.assign(item=data.base + data.item.astype(str)), "wiener", limit=60, group="base")
    shape = (60 / values(result)["sigma"]) ** 2
    life = stats.invgauss(60 / values(result)["drift"] / shape, scale=shape)
    assert list(result.details["model_life"].value) == pytest.approx(
        [life.ppf(0.001), life.median(), life.mean()], rel=1e-4
    )
    factors = result.details["factors"]
    assert list(factors.median_life) == pytest.approx(
        [life.median(), life.median() / factors.factor[1]], rel=1e-4
    )
