"""Work on a part, as surveys really log it, must never flatten a fit or hide a worn part."""

import numpy as np
import pandas as pd
import pytest

import corrofleet
from corrofleet import InputError
from corrofleet.fitting import unit_lives
from corrofleet.fitting.life_likelihood import NoMaximum
from support import WIENER, single

LIFE = 15  # years: 3 mm at 0.2 mm a year


def survey(event, level, as_thickness=True):
    """Eight plates, each renewed at the age of nine."""
    rng, rows = np.random.default_rng(1), []
    for plate in range(8):
        for fitted, ages in ((0, (3, 6, 9)), (9.1, (3, 6))):
            losses = np.cumsum(rng.normal(0.6, 0.03, len(ages)))
            rows += [(plate, fitted + age, loss, "") for age, loss in zip(ages, losses, strict=True)]
        rows += [(plate, 9.1, level, event)] * bool(event)
    table = pd.DataFrame(rows, columns=["Item", "Years", "Depth (mm)", "Action"])
    if as_thickness:
        table["Thickness (mm)"] = 10 - table.pop("Depth (mm)")
    return table


def fit(table, **options):
    keys = {"limit": 7, "nominal": 10} if "Thickness (mm)" in table else {"limit": 3}
    return corrofleet.fit(table, "wiener", **keys | options)


def life(answer):
    return answer.block["model"]["limit"] / answer.block["model"]["drift"]


def told(answer, words):
    return any(words in warning for warning in answer.warnings)


@pytest.mark.parametrize("as_thickness", [True, False])
@pytest.mark.parametrize("level", [0, 0.04, -0.1])
def test_a_new_parts_level_in_the_row_of_its_fitting_is_not_the_old_parts(level, as_thickness):
    answer = fit(survey("replaced", level, as_thickness))
    assert answer.block == fit(survey("replaced", np.nan, as_thickness)).block
    assert life(answer) == pytest.approx(LIFE, rel=0.03) and told(answer, "read after the work")


def test_the_old_parts_last_level_is_still_used():
    answer = fit(survey("replaced", 1.85))
    assert answer.block != fit(survey("replaced", np.nan)).block and not told(answer, "read after the work")


def test_a_level_read_after_a_repair_is_left_out():
    assert fit(survey("repaired", 0.2)).block == fit(survey("repaired", np.nan)).block


def test_a_failed_part_does_not_mend():
    with pytest.raises(InputError, match="had failed, and now reads far sounder"):
        fit(survey("failed", np.nan))
    assert life(fit(survey("failed", np.nan), words={"failed": "replaced"})) == pytest.approx(LIFE, rel=0.03)


def test_a_renewal_that_was_not_logged_gets_a_warning():
    assert told(fit(survey("", np.nan)), "rows 4, 9, 14, 19, 24, 29, 34, 39: the damage falls sharply")
    assert not told(fit(survey("replaced", np.nan)), "falls sharply")


def test_noisy_readings_get_no_such_warning():
    rng, years = np.random.default_rng(2), np.tile(np.arange(1, 9), 30)
    table = pd.DataFrame({"Item": np.repeat(range(30), 8), "Years": years})
    assert not told(fit(table.assign(Depth=0.2 * years + rng.normal(0, 0.4, len(years)))), "falls sharply")


def test_an_option_that_a_column_overrules_says_so():
    table = survey("replaced", np.nan).assign(**{"Minimum thickness (mm)": 7.5})
    assert told(fit(table, limit=8), "--limit is not used where column Minimum thickness (mm) has a value")
    assert fit(table, limit=8, ignore=["Minimum thickness (mm)"]).block["model"]["limit"] == 2


@pytest.fixture
def forecast(tmp_path):
    def run(text, **options):
        (path := tmp_path / "records.csv").write_text(text)
        part, records = {"unit": "mm", "nominal": 10}, {"file": str(path), **options}
        return corrofleet.forecast(single(WIENER | {"limit": 3}, part=part, records=records))

    return run


def test_a_word_that_may_only_call_for_the_work_gets_a_note(forecast):
    text = "Date,Thickness,Action\n2024-12-01,7.8,\n2026-12-01,7.4,Replace\n"
    assert told(forecast(text), "'replace' in row 3 is taken as work that has been done")
    assert not told(forecast(text.replace("Replace", "Replaced")), "taken as work")
    settled = forecast(text, words={"Replace": "inspected"})
    assert settled.parts["level"][0] == pytest.approx(2.6) and not told(settled, "taken as work")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Thickness,Installed\n2020-01-01,7.5,2010-01-01\n2026-01-01,9.5,2024-01-01\n",
        "Date,Thickness,Action\n2020-01-01,7.5,\n2024-01-01,10,replaced\n2026-01-01,9.5,\n",
    ],
)
def test_a_rise_across_a_recorded_renewal_is_not_remarked_on(forecast, text):
    answer = forecast(text)
    assert answer.parts["level"][0] == pytest.approx(0.5) and not told(answer, "rise")


def test_a_later_serial_number_is_not_as_old_as_its_asset(tmp_path):
    table = survey("", np.nan, as_thickness=False).drop(columns="Action")
    table = table.assign(
        Asset=table.pop("Item"), Date=pd.Timestamp("2005") + pd.to_timedelta(table.Years * 365.25, "D")
    )
    table["Serial number"] = [
        f"S{asset}-{int(years > 9)}" for asset, years in zip(table.Asset, table.pop("Years"), strict=True)
    ]
    register = pd.DataFrame({"Asset": range(8), "In service": "2005-01-01"})
    answer = fit(table, register=register, time_unit="y")
    assert life(answer) == pytest.approx(LIFE, rel=0.03) and told(answer, "may be younger than its asset")


@pytest.mark.parametrize("logged", [True, False])
def test_hours_that_start_again_are_each_parts_own(logged):
    table = survey("", np.nan, as_thickness=False)
    table["Action"] = np.where((table.Years == 9) & logged, "replaced", "")
    years = table.pop("Years")
    table["Date"] = (pd.Timestamp("2005") + pd.to_timedelta(years * 365.25, "D")).dt.date
    table["Flight hours"] = 100 * years.where(years <= 9, years - 9.1).round(6)
    assert life(fit(table.sample(frac=1, random_state=1), time="Flight hours")) == pytest.approx(
        100 * LIFE, rel=0.03
    )


@pytest.mark.parametrize(
    ("text", "level", "failed"),
    [
        ("Date,Depth,Failed?\n2024-01-01,0.8,no\n2025-12-01,0.9,yes\n", 0.9, True),
        (
            "Date,Depth,Action,Status\n2024-06-01,1.1,,closed\n2025-06-01,1.4,replacement,deferred\n",
            1.4,
            False,
        ),
        (
            "Date,Depth,Action,Status\n2024-06-01,1.1,,open\n2025-06-01,1.4,replacement,closed\n",
            np.nan,
            False,
        ),
        ("Date,Depth,Action,Kind of job\n2025-06-01,1.4,replacement,planned\n", np.nan, False),
        ("Date,Depth,Date replaced\n2020-01-01,1.0,\n2021-01-01,1.2,2021-01-01\n", np.nan, False),
        ("Date,Depth,Installed\n2021-01-01,1.2,2015-01-01\n2021-01-01,0,2021-01-01\n", 0, False),
    ],
)
def test_other_ways_to_log_what_became_of_a_part(forecast, text, level, failed):
    part = forecast(text).parts.iloc[0]
    assert (part["level"], part.action == "failed") == (pytest.approx(level, nan_ok=True), failed)


def test_the_old_parts_reading_on_the_day_of_a_fitting_is_not_the_new_parts(forecast):
    text = "Date,Depth,Installed\n2020-01-01,1.0,2015-01-01\n2021-01-01,1.2,2015-01-01\n2025-01-01,0.8,2021-01-01\n"
    assert forecast(text).parts.long_term_rate[0] == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize("heading", ["Date failed", "Date repaired", "Date removed"])
def test_a_column_that_dates_an_event_is_not_passed_over(forecast, heading):
    with pytest.raises(InputError, match="a row for each such date"):
        forecast(f"Date,Depth,{heading}\n2024-01-01,0.8,\n2025-06-01,0.9,2025-10-01\n")


def test_a_reading_after_a_failure_asks_for_the_replacement(forecast):
    assert told(
        forecast("Date,Depth,Event\n2022-06-01,,failed\n2025-06-01,0.5,\n"),
        "read again after they had failed",
    )


def test_a_backtest_uses_the_reading_in_the_row_of_a_replacement(tmp_path):
    rng, rows = np.random.default_rng(1), []
    for asset in range(1, 21):
        level = 0.0
        for year in range(2000, 2022, 2):
            rows.append((f"unit-{asset}", f"{year}-01-01", level, "replaced" * bool(level > 0.7)))
            level = level * (level <= 0.7) + rng.gamma(4, 0.1)
    together = pd.DataFrame(rows, columns=["Asset", "Date", "Level", "Event"])
    apart = pd.concat([together.assign(Event=""), together[together.Event != ""].assign(Level=np.nan)])

    def refitted(table):
        table.to_csv(path := tmp_path / "records.csv", index=False)
        model = {"type": "gamma", "time_unit": "y", "shape": 2, "scale": 0.1, "limit": 3}
        return corrofleet.backtest(single(model, asset={"count": 20}, records=str(path))).parameters.refitted

    assert list(refitted(together)) == pytest.approx(list(refitted(apart)))
    assert refitted(together).prod() == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("heading", ["Date replaced", "Installed"])
@pytest.mark.parametrize("first_row_only", [True, False])
def test_a_date_of_fitting_may_be_blank_until_the_first_renewal(heading, first_row_only):
    table = survey("", np.nan).drop(columns="Action").rename(columns={"Item": "Asset"})
    years, new = table.pop("Years"), pd.Timestamp("2005")
    table["Date"] = (new + pd.to_timedelta(years * 365.25, "D")).dt.date
    table[heading] = np.where((years > 9.1) & ((years < 13) | (not first_row_only)), "2014-02-06", "")
    answer = fit(table, register=pd.DataFrame({"Asset": range(8), "In service": "2005-01-01"}), time_unit="y")
    assert life(answer) == pytest.approx(LIFE, rel=0.03) and not told(answer, "first reading")


def test_many_renewals_that_were_not_logged_do_not_hide_each_other():
    rng, years = np.random.default_rng(1), np.tile(np.arange(2, 16, 2), 10)
    depths = 0.2 * ((years + np.repeat(rng.uniform(0, 5, 10), 7)) % 5)
    assert told(
        fit(pd.DataFrame({"Item": np.repeat(range(10), 7), "Years": years, "Depth": depths})), "falls sharply"
    )


def test_walls_that_were_first_read_at_different_ages_were_not_made_different():
    rng = np.random.default_rng(1)
    years = (np.linspace(1, 12, 12)[:, None] + [0, 1, 2]).ravel()
    table = pd.DataFrame({"Item": np.repeat(range(12), 3), "Years": years})
    table["Thickness (mm)"] = 10 - 0.2 * years + rng.normal(0, 0.01, len(years))
    assert life(corrofleet.fit(table, "wiener", limit=7)) == pytest.approx(LIFE, rel=0.05)


def test_a_spell_with_no_damage_gets_a_warning():
    rng, years = np.random.default_rng(1), np.tile([3, 5, 7, 9], 16)
    depths = (0.2 * np.maximum(years - 5, 0) * np.repeat(rng.normal(1, 0.1, 16), 4)).round(1)
    table = pd.DataFrame({"Item": np.repeat(range(16), 4), "Years": years, "Depth": depths})
    assert told(corrofleet.fit(table, limit=3), "as under a coating")


def test_a_cross_check_that_cannot_be_fitted_is_left_out(monkeypatch):
    def fail(lives):
        raise NoMaximum

    monkeypatch.setattr(unit_lives, "rank", fail)
    answer = corrofleet.fit(survey("replaced", np.nan, as_thickness=False), "power-law", limit=3)
    assert "items" in answer.details and "life" not in answer.details
