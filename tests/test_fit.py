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
from support import mean, public, single


def paths(rng, items=12, visits=10, drift=0.5, sigma=0.3, exponent=1.0, cv=0.0, error=0.0, scale=None):
    """Readings at uneven times, with none at time zero."""
    days = np.cumsum(rng.uniform(0.5, 1.5, (items, visits)), axis=1)
    wear, spread = np.diff(days**exponent, prepend=0), math.sqrt(math.log1p(cv**2))
    drifts = drift * rng.lognormal(-(spread**2) / 2, spread, (items, 1))
    steps = (
        rng.gamma(drift / scale * wear, scale) if scale else rng.normal(drifts * wear, sigma * np.sqrt(wear))
    )
    levels = np.cumsum(steps, axis=1) + rng.normal(0, error, days.shape)
    return pd.DataFrame(
        {"item": np.repeat(np.arange(items), visits), "days": days.ravel(), "level": levels.ravel()}
    )


def values(result):
    return result.parameters.value.to_dict()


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


def lifetimes(rng):
    lives = 100 * rng.weibull(2, 60)
    return pd.DataFrame({"hours": lives.clip(max=110), "status": np.where(lives < 110, "failed", "running")})


def flaws(rng):
    sizes = rng.uniform(0.2, 4, 150)
    return pd.DataFrame({"size": sizes, "hit": (rng.logistic(1.5, 0.4, 150) < sizes).astype(int)})


def signals(rng):
    sizes = rng.uniform(1, 20, 60)
    return pd.DataFrame({"size": sizes, "signal": 50 + 100 * (np.log(sizes) + rng.normal(0, 0.3, 60))})


def pre_corroded(rng):
    days = np.repeat([0, 3, 6, 9], 6)
    return pd.DataFrame({"days": days, "life": rng.lognormal(8 - 0.07 * days, 0.2)})


def accelerated(rng, exponents=(0.6, 0.6, 0.6)):
    return pd.concat(
        paths(rng, 8, 6, 0.5 * math.exp(3000 * (1 / 323.15 - 1 / (heat + 273.15))), 0, n, 0.2, 0.03).assign(
            celsius=heat
        )
        for heat, n in zip((50, 70, 90), exponents, strict=True)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "model", "options", "truth"),
    [
        (lambda rng: paths(rng, 3, 5), "wiener", {}, {"drift": 0.5, "sigma": 0.3}),
        (
            lambda rng: paths(rng, exponent=0.7),
            "wiener",
            {"exponent": "free"},
            {"drift": 0.5, "exponent": 0.7},
        ),
        (
            lambda rng: paths(rng, 20, cv=0.3),
            "wiener",
            {"drift_varies": True},
            {"drift": 0.5, "drift_cv": 0.3},
        ),
        (
            lambda rng: paths(rng, error=0.25),
            "wiener",
            {"measurement_error": True},
            {"sigma": 0.3, "error": 0.25},
        ),
        (lambda rng: paths(rng, 60, 1), "wiener", {"destructive": True}, {"drift": 0.5, "sigma": 0.3}),
        (lambda rng: paths(rng, scale=0.25), "gamma", {}, {"shape": 2, "scale": 0.25}),
        (
            lambda rng: paths(rng, sigma=0, exponent=0.5, cv=0.2, error=0.05),
            "power-law",
            {},
            {"coefficient": 0.5, "exponent": 0.5},
        ),
        (accelerated, "accelerated", {}, {"coefficient": 0.5, "exponent": 0.6, "acceleration": 3000}),
        (lifetimes, "weibull", {}, {"scale": 100, "shape": 2}),
        (pre_corroded, "fatigue", {}, {"log_mean": 8, "log_sd": 0.2, "beta": -0.07}),
        (flaws, "hit-miss", {}, {"a50": 1.5, "a90": 1.5 + 0.4 * math.log(9)}),
        (signals, "signal", {"threshold": 200, "floor": 110}, {"mu": 1.5, "sigma": 0.3}),
    ],
)
def test_intervals_cover_at_their_stated_rate(make, model, options, truth):
    rng, trials = np.random.default_rng(1), 100
    tables = [fit(make(rng), model, **options).parameters for _ in range(trials)]
    for name, value in truth.items():
        rows = pd.DataFrame([table.loc[name] for table in tables])
        assert ((rows.low <= value) & (value <= rows.high)).sum() >= stats.binom.ppf(0.001, trials, 0.95), (
            name
        )
        # And they are no wider than the scatter of the estimates calls for.
        assert (rows.high - rows.low).median() < 1.5 * 2 * 1.96 * rows.value.std(), name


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


def test_a_run_draws_uncertain_parameters_once_a_replication():
    model = {"type": "power-law", "time_unit": "d", "coefficient": 0.01, "exponent": 1, "limit": 1}
    law = {"stress": "speed", "coefficient": 10, "reference": 10}
    uncertainty = {"sd": {"coefficient": 0.2, "acceleration": 4}, "correlation": [[1, 0.5], [0.5, 1]]}
    part, places = {"uncertainty": uncertainty, "acceleration": [law]}, {"site": {"stress": {"speed": 20}}}
    scenario = single(model, horizon="1000 d", part=part, asset={"count": 5}, environments=places)
    logs = np.log(corrofleet.run(scenario, 3000).samples.availability * 1000)
    assert stats.kstest(logs, stats.norm(math.log(100) - 0.5, math.sqrt(0.12)).cdf).pvalue > 1e-3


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


def test_destroyed_samples_have_the_bands_and_the_uncertainty_of_a_line_in_logs():
    days = np.repeat([5.0, 10, 20, 40], 3)
    logs = np.random.default_rng(14).normal(0.5 * np.log(days), 0.2)
    result = fit(
        pd.DataFrame({"days": days, "loss": np.exp(logs)}), "power-law", destructive=True, predict=[60]
    )
    design, there = np.column_stack([np.ones(12), np.log(days)]), np.array([1, math.log(60)])
    line, (squares,), *_ = np.linalg.lstsq(design, logs, rcond=None)
    inverse = np.linalg.inv(design.T @ design)
    for columns, own in ((["low", "high"], 0), (["item_low", "item_high"], 1)):
        band = stats.t.interval(
            0.95, 10, there @ line, math.sqrt(squares / 10 * (there @ inverse @ there + own))
        )
        assert list(result.details["predictions"].loc[0, columns]) == pytest.approx(np.exp(band), rel=1e-3)
    # The coefficient is a mean, so half the variance is in its log, with that half's own error.
    covariance = squares / 12 * inverse + np.diag([(squares / 12) ** 2 / 24, 0])
    sd, found = np.sqrt(np.diag(covariance)), result.block["uncertainty"]
    assert [found["sd"]["coefficient"], found["sd"]["exponent"]] == pytest.approx(sd, rel=1e-3)
    assert found["correlation"][0][1] == pytest.approx(covariance[0, 1] / sd.prod(), abs=1e-3)


def test_an_accelerated_life_is_bounded_by_leaving_items_out_in_turn():
    heat = np.repeat([50.0, 70, 90], 4)
    harshness = 1 / 298.15 - 1 / (heat + 273.15)
    logs = np.random.default_rng(15).normal(3000 * harshness - 3, 0.1)
    rows = [(item, heat[item], day, math.exp(logs[item]) * day) for item in range(12) for day in (1, 2, 3)]
    data = pd.DataFrame(rows, columns=["item", "celsius", "days", "level"])
    result = fit(data, stress="celsius", at_stress=25, limit=3, exponent=1)
    others = [np.polyfit(np.delete(harshness, n), np.delete(logs, n), 1)[1] for n in range(12)]
    se = math.sqrt(11 * np.var(others))
    life = result.details["at_stress"].iloc[-1]
    assert life.value == pytest.approx(3 / math.exp(np.polyfit(harshness, logs, 1)[1]))
    # The scatter between items, which parts the mean from the median, adds a little error of its own.
    assert np.log([life.value / life.low, life.high / life.value]) == pytest.approx(
        stats.t.ppf(0.975, 10) * se, rel=0.02
    )
    assert result.block["uncertainty"]["sd"]["coefficient"] == pytest.approx(se, rel=0.02)


def test_the_uncorroded_fatigue_life_has_students_interval_and_trades_off_with_beta():
    data = pre_corroded(np.random.default_rng(16))
    result, logs = fit(data, "fatigue"), np.log(data.life).groupby(data.days)
    expected = stats.t.interval(0.95, 20, logs.mean()[0], math.sqrt(logs.var().mean() / 6))
    assert list(result.parameters.loc["log_mean", ["low", "high"]]) == pytest.approx(expected)
    # Beta goes as 3, 6 and 9 times the corroded means, less 18 times the uncorroded one.
    assert result.block["uncertainty"]["correlation"][0][2] == pytest.approx(
        -18 / math.hypot(18, 3, 6, 9), abs=1e-6
    )


def test_the_bounds_on_a90_from_signals_are_those_of_the_regression():
    data = signals(np.random.default_rng(17))
    design, z = np.column_stack([np.ones(60), np.log(data["size"])]), stats.norm.ppf(0.9)
    (level, slope), (squares,), *_ = np.linalg.lstsq(design, data.signal, rcond=None)
    sd = math.sqrt(squares / 60)
    there = np.array([1, (200 - level + z * sd) / slope])
    a90 = stats.lognorm(
        sd / slope * math.sqrt(there @ np.linalg.inv(design.T @ design) @ there + z**2 / 120),
        scale=math.exp(there[1]),
    )
    found = fit(data, "signal", threshold=200).parameters
    assert [*found.loc["a90"], found.value.a90_95] == pytest.approx(
        a90.ppf([0.5, 0.025, 0.975, 0.95]), rel=1e-4
    )


def test_the_rate_of_a_decay_has_the_interval_of_a_line_through_the_origin():
    """Maximum likelihood puts the scatter of 60 samples 0.8% below the regression's."""
    days = np.repeat([10.0, 20, 40, 80], 15)
    falls = np.random.default_rng(18).normal(0.03 * days, 0.1)
    data = pd.DataFrame({"days": days, "strength": 70 * np.exp(-falls)})
    result = fit(data, destructive=True, start_level=70, exponent=1)
    (rate,), (squares,), *_ = np.linalg.lstsq(days[:, None], falls, rcond=None)
    row = result.parameters.loc["coefficient"]
    assert (result.model, row.value) == ("decay", pytest.approx(rate, rel=1e-5))
    assert (row.high - row.low) / 2 == pytest.approx(
        stats.t.ppf(0.975, 59) * math.sqrt(squares / 59 / (days @ days)), rel=0.01
    )


def test_a_drawn_exponent_is_normal_and_a_stress_still_multiplies_the_amplitude():
    """The stress doubles the coefficient, so a life is the exponent's root of 5,000."""
    model = {"type": "power-law", "time_unit": "d", "coefficient": 1, "exponent": 2, "limit": 10000}
    law = {"stress": "speed", "law": "power", "coefficient": 1, "reference": 10}
    part = {"uncertainty": {"sd": {"exponent": 0.1}}, "acceleration": [law]}
    scenario = single(model, horizon="1000 d", part=part, environments={"site": {"stress": {"speed": 20}}})
    lives = 1000 * corrofleet.run(scenario, 20000).samples.availability
    assert stats.kstest(math.log(5000) / np.log(lives), stats.norm(2, 0.1).cdf).pvalue > 1e-3


def test_no_drawn_beta_lets_corrosion_lengthen_a_fatigue_life():
    model = {
        "type": "fatigue",
        "time_unit": "d",
        "usage": "cycles",
        "log_mean": math.log(300),
        "log_sd": 0,
        "beta": -0.001,
    }
    asset = {
        "usage": {"cycles": "1/d"},
        "schedule": [{"environment": name, "duration": "50 d"} for name in ("site", "sea")],
    }
    scenario = single(
        model,
        horizon="1000 d",
        part={"uncertainty": {"sd": {"beta": 0.002}}},
        asset=asset,
        environments={"site": {}, "sea": {"factor": 2}},
    )
    assert 1000 * corrofleet.run(scenario, 100).samples.availability.max() == pytest.approx(300)
