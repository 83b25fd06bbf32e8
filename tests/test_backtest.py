"""Backtests of fleets whose true histories are made here, a day at a time, without the product's code."""

import json

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet import plots

START, CUT, YEAR = pd.Timestamp("2027-01-01"), "2022-12-31", 365.25
HIDDEN = (START - pd.Timestamp(CUT)).days
LIFE = {"type": "weibull", "time_unit": "y", "scale": 30, "shape": 2}
WIENER = {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.08, "drift_cv": 0.25, "limit": 50}
GAMMA = {"type": "gamma", "time_unit": "y", "shape": 5, "scale": 0.04, "scale_cv": 0.25, "limit": 50}
CURVE = {
    "type": "power-law",
    "time_unit": "y",
    "coefficient": 0.3,
    "coefficient_cv": 0.25,
    "exponent": 0.6,
    "limit": 50,
}


def path(rng, model, exposure):
    """The true level at each of these exposures."""
    wear = np.diff(exposure ** model.get("exponent", 1), prepend=0)
    spread = np.sqrt(np.log1p(sum(value for key, value in model.items() if key.endswith("_cv")) ** 2))
    own = np.exp(spread * rng.normal() - spread**2 / 2)
    if model["type"] == "gamma":
        return np.cumsum(rng.gamma(model["shape"] * wear, model["scale"] * own))
    noise = model.get("sigma", 0) * np.sqrt(wear) * rng.normal(size=len(wear))
    return np.cumsum(model.get("drift", model.get("coefficient")) * own * wear + noise)


def steady(days, asset):
    return np.ones(len(days))


def made(
    model, *, seed=0, count=150, pace=steady, error=0.0, replace_at=np.inf, coating=lambda rng: 0, every=365
):
    """The register and the records. `pace` gives the exposure of each day, counted from the start."""
    rng, register, rows = np.random.default_rng(seed), [], []
    for asset in range(count):
        fitted = -int(rng.integers(8 * 365, 12 * 365))
        register.append((f"A{asset}", START + pd.Timedelta(days=fitted)))
        while len(visits := np.arange(fitted + every, 0, every)):
            exposure = np.cumsum(pace(np.arange(fitted, 0) + 0.5, asset))[visits - fitted - 1] / YEAR
            levels = path(rng, model, np.maximum(exposure - coating(rng), 0))
            for fitted, level in zip(visits, levels + error * rng.normal(size=len(visits)), strict=True):
                event = "replaced" if level >= replace_at else ""
                rows.append((f"A{asset}", START + pd.Timedelta(days=int(fitted)), round(level, 4), event))
                if event:
                    break
    return (
        pd.DataFrame(register, columns=["asset", "in service"]),
        pd.DataFrame(rows, columns=["asset", "date", "level (mm)", "event"]),
    )


def written(folder, tables, model, part=None, asset=None, **top):
    files = {}
    for key, table in zip(("register", "records"), tables, strict=True):
        if table is not None:
            table.to_csv(file := folder / f"{key}.csv", index=False)
            files[key] = str(file)
    return {
        "horizon": "5 y",
        "start": str(START.date()),
        "environments": {"site": {"factor": 1}},
        "components": {"skin": {"model": model, "unit": "mm", **(part or {})}},
        "assets": {"jet": {"components": {"skin": 1}, **(asset or {"environment": "site"})}},
        "policies": {"plan": {"inspect_every": "1 y"}},
        **files,
        **top,
    }


@pytest.fixture
def run(tmp_path):
    def tested(tables, model, keep_model=False, **keys):
        return corrofleet.backtest(written(tmp_path, tables, model, **keys), CUT, keep_model=keep_model)

    return tested


def assert_right(tested, refitted=True):
    """With 150 parts, coverage has a standard error of about 0.015, and bias of about 0.03."""
    assert tested.coverage == pytest.approx(0.95, abs=0.045)
    assert abs(tested.bias) < 0.1
    assert list(tested.components.refitted) == [refitted]
    assert tested.trust == ("yes" if refitted else "unclear"), tested.verdict


def assert_wrong(tested):
    assert tested.trust == "no"
    assert tested.verdict.startswith("Do not trust")


@pytest.mark.parametrize(
    ("model", "error"),
    [
        (WIENER, 0),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [(WIENER | {"exponent": 1.4}, 0.05), (GAMMA, 0), (CURVE, 0.03)]
        ),
    ],
    ids=["wiener", "curved", "gamma", "power-law"],
)
def test_a_right_model_is_trusted(run, model, error):
    tables = made(model, error=error)
    tested = run(tables, model, part={"inspection": {"error": error}})
    assert_right(tested)
    assert tested.readings == len(tested.scored) == (tables[1].date > CUT).sum()
    assert not tested.parameters.far.any()


def test_ranges_are_those_of_the_formula(run):
    model, tables = WIENER | {"drift_cv": 0}, made(WIENER, count=10)
    scored = run(tables, model, keep_model=True).scored
    last = tables[1][tables[1].date <= CUT].groupby("asset").last().loc[scored.asset]
    years = (pd.to_datetime(scored.date).to_numpy() - last.date).dt.days.to_numpy() / YEAR
    middle = last["level (mm)"].to_numpy() + 0.2 * years
    for end, sign in (("low", -1), ("median", 0), ("high", 1)):
        assert scored[end].to_numpy() == pytest.approx(middle + sign * 1.96 * 0.08 * years**0.5, abs=0.003)


@pytest.mark.parametrize("multiple", [2, pytest.param(0.5, marks=pytest.mark.slow)])
def test_a_change_of_rate_after_the_date_is_caught(run, multiple):
    tested = run(made(WIENER, pace=lambda days, _: np.where(days > -HIDDEN, multiple, 1)), WIENER)
    assert_wrong(tested)
    # Growth is counted from the last reading, which is half a year before the date, to half a year before the end.
    assert tested.bias == pytest.approx((multiple - 1) * 3.5 / 4, abs=0.15)
    assert ("faster" if multiple > 1 else "slower") in tested.verdict


@pytest.mark.slow
def test_a_straight_line_for_growth_that_speeds_up_is_caught(run):
    tested = run(made(WIENER | {"exponent": 1.6}, count=40), WIENER)
    assert_wrong(tested)
    assert tested.bias > 0.3


@pytest.mark.slow
def test_wrong_values_are_not_saved_by_the_refit(run):
    tested = run(made(WIENER), WIENER | {"drift": 0.05, "sigma": 0.02})
    assert_wrong(tested)
    assert tested.coverage > 0.9 > tested.components.scenario_coverage[0]
    assert set(tested.parameters.parameter[tested.parameters.far]) == {"drift", "sigma"}


def test_nothing_after_the_date_reaches_the_forecast(run):
    register, records = made(WIENER, count=30)
    plain = run((register, records), WIENER).scored
    records.loc[records.date > CUT, "level (mm)"] *= 3
    register.loc[len(register)] = ["New", pd.Timestamp("2024-01-01")]
    records.loc[len(records)] = ["New", pd.Timestamp("2025-01-01"), 9.0, ""]
    model, part = WIENER | {"drift": 0.6, "sigma": 0.3}, {"uncertainty": {"sd": {"drift": 0.5}}}
    changed = run((register, records), model, part=part)
    columns = ["asset", "date", "low", "median", "high"]
    pd.testing.assert_frame_equal(changed.scored[columns], plain[columns])
    assert any(note.startswith("1 later reading(s) were not scored") for note in changed.warnings)


@pytest.mark.slow
def test_a_fitted_factor_is_fitted_again(run):
    register, records = made(WIENER, pace=lambda days, asset: np.full(len(days), 1 + 2 * (asset % 2)))
    register["base"] = np.where(register.index % 2, "coast", "site")
    places = {"site": {"factor": 1}, "coast": {"factor": 9, "factor_cv": 0.05}}
    tested = run((register, records), WIENER, environments=places)
    factor = tested.parameters.set_index("parameter").loc["factor of coast"]
    assert (factor.refitted, factor.far) == (pytest.approx(3, rel=0.15), True)
    assert tested.coverage == pytest.approx(0.95, abs=0.045)
    assert tested.trust != "yes"


@pytest.mark.slow
def test_the_past_keeps_its_schedule_and_washes_whatever_the_what_if(tmp_path):
    def pace(days, _):
        return np.where(days % 1100 < 400, 5, 1) * np.where(days % 900 < 300, 0.2, 1)

    schedule = [{"environment": "sea", "duration": "400 d"}, {"environment": "site", "duration": "700 d"}]
    scenario = written(
        tmp_path,
        made(WIENER, pace=pace),
        WIENER,
        part={"washing": {"factor": 0.2, "lasts": "300 d"}},
        asset={"schedule": schedule},
        environments={"site": {"factor": 1}, "sea": {"factor": 5}},
        policies={"plan": {"inspect_every": "1 y", "wash_every": "900 d"}},
    )
    assert_right(tested := corrofleet.backtest(scenario, CUT))
    what_if = corrofleet.backtest(corrofleet.load(scenario, {"environments.sea.factor": 1}), CUT)
    pd.testing.assert_frame_equal(what_if.scored, tested.scored)


@pytest.mark.slow
def test_usage_to_date_sets_each_assets_pace(run):
    model = {key: value for key, value in WIENER.items() if key != "time_unit"} | {"clock": "sorties"}
    register, records = made(WIENER, pace=lambda days, asset: np.full(len(days), 1 + asset % 3))
    register["sorties"] = (START - register["in service"]).dt.days / YEAR * (1 + register.index % 3)
    assert_right(run((register, records), model, asset={"environment": "site", "usage": {"sorties": "1/y"}}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("life", "draw"),
    [
        ("3 y", lambda rng: 3),
        (
            {"distribution": "triangular", "min": "1 y", "mode": "3 y", "max": "5 y"},
            lambda rng: rng.triangular(1, 3, 5),
        ),
    ],
    ids=["fixed", "random"],
)
def test_a_coating_is_allowed_for(run, life, draw):
    assert_right(run(made(GAMMA, coating=draw), GAMMA, part={"coating": {"life": life}}))


@pytest.mark.slow
def test_parts_of_unknown_age_are_scored(run):
    register, records = made(WIENER)
    assert_right(run((register[["asset"]], records[records.date > "2018"]), WIENER))


@pytest.mark.slow
def test_parts_are_scored_until_they_are_replaced_and_failures_are_counted(run):
    model = WIENER | {"limit": 1.6}
    tables = made(model, replace_at=1.6)
    tested, later = run(tables, model), tables[1][tables[1].date > CUT]
    ends = later.event == "replaced"
    assert tested.readings == (ends.groupby(later.asset).cumsum() == ends).sum()
    row = tested.components.iloc[0]
    assert row.failed == later.asset[ends].nunique()
    assert row.failures_forecast == pytest.approx(row.failed, abs=3 * 150**0.5 / 2)
    assert_right(tested)


@pytest.mark.slow
def test_an_earlier_repair_is_allowed_for_and_a_later_one_ends_the_scoring(run):
    register, records = made(WIENER)
    for year in (2020, 2025):
        repaired = records.date.dt.year == year
        removed = (records["level (mm)"] / 2).where(repaired).groupby(records.asset).shift()
        records["level (mm)"] -= removed.groupby(records.asset).ffill().fillna(0)
        records.loc[repaired, "event"] = "repaired"
    tested = run((register, records), WIENER, part={"repair": {"removes": 0.5}})
    assert_right(tested)
    assert (tested.scored.date.max()[:4], tested.components.removed[0]) == ("2025", 150)


@pytest.mark.slow
def test_failures_that_no_reading_foretold_are_caught(run):
    register, records = made(WIENER, count=60)
    lost = records.asset.isin(register.asset[:20]) & (records.date > CUT)
    failures = records[lost].groupby("asset").head(1).assign(**{"level (mm)": np.nan, "event": "failed"})
    tested = run((register, pd.concat([records[~lost], failures])), WIENER)
    assert_wrong(tested)
    assert "20 parts failed" in tested.verdict


@pytest.mark.slow
def test_a_few_parts_cannot_tell_however_often_they_are_read(run):
    tested = run(made(WIENER, count=4, every=30), WIENER)
    assert tested.readings > 150
    assert "cannot tell" in tested.verdict


@pytest.mark.slow
def test_a_model_that_is_kept_is_said_to_be_flattered(run):
    register, records = made(WIENER)
    once = (register[["asset"]], records[records.date > "2022-01-01"])
    for tested in (run((register, records), WIENER, keep_model=True), run(once, WIENER)):
        assert_right(tested, refitted=False)
        assert "flatters" in " ".join(tested.warnings)


def test_the_command_saves_what_report_opens(cli, tmp_path):
    name = "<b>$x_1$</b>"
    scenario = written(tmp_path, made(WIENER, count=10), WIENER)
    scenario["components"] = {name: scenario["components"]["skin"], "pump": {"model": LIFE}}
    scenario["assets"]["jet"]["components"] = {name: ["Left"], "pump": 1}
    pd.read_csv(scenario["records"]).assign(component=name).to_csv(scenario["records"], index=False)
    (tmp_path / "fleet.yaml").write_text(json.dumps(scenario))
    found = cli("backtest", "fleet.yaml", "--json", "--out", "out")
    for key in ("coverage", "bias", "readings"):
        assert found[key] == found["components"][name][key]
    assert (found["readings"], found["scored"][0]["position"]) == (len(found["scored"]), "Left")
    assert f"after {found['from_date']} were hidden" in " ".join(found["warnings"])
    assert "says nothing of pump" in " ".join(found["warnings"])
    cli("report", "out")
    assert name not in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert name in plots.forecast_against_readings(corrofleet.load_results("out")).get_title("left")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["rudders"], "needs readings"),
        (["todays-fleet", "--from", "2001-01-01"], "no readings before"),
        (["todays-fleet", "--from", "2030-01-01"], "no readings after"),
        *(
            (["todays-fleet", "--from", text], "not a date")
            for text in ("soon", "", "2023-02-30", "03/04/2023", "5")
        ),
    ],
)
def test_bad_input_is_refused(cli, words, message):
    assert message in cli("backtest", *words, code=2)


def test_records_with_no_level_are_refused(tmp_path):
    register, records = made(WIENER, count=3)
    tables = register, records[["asset", "date"]].assign(level=np.nan, event="replaced")
    with pytest.raises(corrofleet.InputError, match="no level"):
        corrofleet.backtest(written(tmp_path, tables, LIFE, part={"unit": None}))
