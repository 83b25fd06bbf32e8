"""Factors from tables, the standard and weather."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import corrofleet
import iso_stations
from support import events, lasting, public, single

SALTY = {"chloride": 100, "so2": 5}
HONOLULU = {"temperature": 24.91, "humidity": 68.06, **SALTY}


def placed(site, model=None, material="steel", horizon="30 y", **others):
    environments = {"site": site, **{key: value for key, value in others.items() if isinstance(value, dict)}}
    rest = {key: value for key, value in others.items() if key not in environments}
    return single(
        model or lasting(100), part={"material": material}, environments=environments, horizon=horizon, **rest
    )


def factor(site, **others):
    check = corrofleet.check(placed(site, **others).with_changes({"policies.plan.inspect_every": "1 y"}))
    return check.lives.factor[0], " ".join(check.warnings)


@pytest.mark.parametrize(
    ("site", "expected", "note"),
    [
        ({"currents": {"measured": 30, "reference": 12}, "factor": 2}, 5, ""),
        ({"salt": 3.5}, 8.264, ""),
        ({"salt": 2}, (1.634 + 8.264) / 2, ""),
        ({"salt": 9}, 10.309, "salt 9 is outside"),
        ({"air": {"temperature": 35, "humidity": 80}}, 53.755 / 12.027, ""),
        (
            {"air": {"temperature": 27.5, "humidity": 75}},
            (15.963 + 19.954 + 19.750 + 29.281) / 4 / 12.027,
            "",
        ),
        ({"air": {"temperature": 20, "humidity": 90}}, 1.264 / 12.027, "physically odd"),
        ({"air": {"temperature": 30, "humidity": 50}}, 19.954 / 12.027, "humidity 50 is outside"),
        ({"sea_distance": 20}, 0.157 / 0.04, "assumes"),
        (
            {"sea_distance": {"metres": 0.6, "power": 0.5, "reference_metres": 200}},
            (0.38 / 0.071) ** 0.5,
            "power 0.5",
        ),
        ({"spectrum": [{"hours": 2190, "salt": 7}, {"hours": 6570, "factor": 2}]}, 10.309 / 4 + 1.5, ""),
        ({"spectrum": [{"hours": 876, "factor": {"steel": 5}}]}, 0.5, "leaves out 7884 hours"),
    ],
)
def test_factors(site, expected, note):
    value, notes = factor(site)
    assert value == pytest.approx(expected)
    assert note in notes if note else not notes


def test_the_users_own_tables(tmp_path):
    (tmp_path / "air.csv").write_text("温度;湿度;K\n10;50;1\n30;50;2\n10;90;3\n30;90;8,5\n")
    (tmp_path / "salt.csv").write_text("NaCl (%),factor\n4,9\n0,1\n")
    assert factor({"air": {"temperature": 20, "humidity": 70, "table": tmp_path / "air.csv"}})[
        0
    ] == pytest.approx(14.5 / 4)
    assert factor({"salt": {"percent": 1, "table": tmp_path / "salt.csv"}})[0] == pytest.approx(3)


def test_the_standards_worked_figure(cli):
    data = cli(
        "environment", *(word for key, value in HONOLULU.items() for word in (f"--{key}", value)), "--json"
    )
    assert data["metals"]["steel"]["first_year_loss_um"] == pytest.approx(52.495, abs=1e-3)
    assert data["metals"]["steel"]["category"] == "C4"
    assert (
        "temperature 31 is outside" in corrofleet.environments(**HONOLULU | {"temperature": 31}).warnings[0]
    )


@pytest.mark.parametrize(
    ("material", "exponent"), [("steel", 0.523), ("Zinc", 0.813), ("copper", 0.667), ("aluminum", 0.728)]
)
def test_a_ratio_of_losses_goes_through_the_root(material, exponent):
    """A part with the standard's own curve must lose, in its first year here, what the standard says for here."""
    mild = {"temperature": 5, "humidity": 60, "chloride": 3, "so2": 10}
    metal = material.lower().replace("num", "nium")
    there, here = (
        corrofleet.environments(**climate).to_dict()["metals"][metal]["first_year_loss_um"]
        for climate in (mild, HONOLULU)
    )
    model = {"type": "power-law", "time_unit": "y", "coefficient": there, "exponent": exponent, "limit": here}
    scenario = placed({"iso": HONOLULU, "relative_to": "mild"}, model, material, mild={"iso": mild})
    assert events(corrofleet.trace(scenario), "failed").day.iloc[0] == pytest.approx(365.25)


def test_categories_stand_at_their_middles():
    expected = (140 / 37.5) ** (1 / 0.523)
    assert factor({"iso": "c5", "relative_to": "mild"}, mild={"iso": "C3"})[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("site", "others", "words"),
    [
        ({"iso": "C4"}, {"mild": {"iso": "C2"}}, "relative_to: missing"),
        ({"iso": "C4", "relative_to": "mild"}, {"mild": {"factor": 1}}, "must be given by iso or weather"),
        ({"iso": "C4"}, {"material": "titanium"}, "set `metal`"),
        ({"iso": {"temperature": 9}}, {}, "all of temperature"),
        ({"iso": "C4", "salt": 1}, {}, "not both"),
        ({"spectrum": [{"hours": 9000}]}, {}, "more than a year"),
        ({"weather": {"file": "nowhere.epw", **SALTY}}, {}, "no file"),
    ],
)
def test_bad_environments(site, others, words):
    with pytest.raises(corrofleet.InputError, match=words):
        placed(site, **others)


def test_a_trend_compounds():
    failed = events(corrofleet.trace(placed({"trend": 0.1}, lasting(3652.5))), "failed").day.iloc[0]
    assert failed / 365.25 == pytest.approx(np.log1p(10 * np.log(1.1)) / np.log(1.1), rel=1e-4)


def test_an_uncertain_factor_is_drawn_once_a_replication_for_all_parts():
    scenario = single(
        lasting(100),
        horizon="2000 d",
        asset={"count": 5},
        environments={"site": {"factor": 2, "factor_cv": 0.4}},
    )
    factors = 100 / (corrofleet.run(scenario, 3000).samples.availability * 2000)
    spread = np.sqrt(np.log(1.16))
    assert stats.kstest(factors, stats.lognorm(spread, scale=2 / np.sqrt(1.16)).cdf).pvalue > 1e-3


def year(start="2023-01-01", end="2023-12-31 23:00"):
    """Made-up weather: hot and wet from July to September, and mild and dry otherwise."""
    times = pd.date_range(start, end, freq="h")
    summer = times.month.isin([7, 8, 9])
    return pd.DataFrame(
        {"time": times, "temperature": np.where(summer, 28.0, 15), "humidity": np.where(summer, 90.0, 50)}
    )


def as_epw(weather):
    rows = [
        f"{t.year},{t.month},{t.day},{t.hour + 1},0,?9?9,{heat},9,{wet},101000"
        for t, heat, wet in weather.to_numpy()
    ]
    return "\n".join(
        ["LOCATION,Made up", 'COMMENTS 1,a stray " mark', "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31", *rows]
    )


def as_tmy3(weather):
    rows = [f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{heat},A,{wet},A" for t, heat, wet in weather.to_numpy()]
    return "\n".join(
        [
            '1,"MADE UP",XX,0',
            "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,RHum (%),RHum source",
            *rows,
        ]
    )


def as_lcd(weather):
    rows = [
        f"1,{t:%Y-%m-%dT%H}:52:00,FM-15,{heat * 1.8 + 32},{wet},29.9" for t, heat, wet in weather.to_numpy()
    ]
    extra = ["1,2023-07-01T23:59:00,SOD  ,,,", "1,2023-07-02T01:10:00,FM-16,120s,5,29.9", *rows[5000:5900]]
    return "\n".join(
        [
            "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlyRelativeHumidity,HourlyStationPressure",
            *rows,
            *extra,
        ]
    )


def as_open_meteo(weather):
    rows = [f"{int(t.timestamp())},{heat * 1.8 + 32},{wet}" for t, heat, wet in weather.to_numpy()]
    head = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "1,2,3,0,GMT,GMT",
        "",
    ]
    return "\n".join(
        [
            *head,
            "time,temperature_2m (°F),relative_humidity_2m (%)",
            *rows,
            "",
            "time,rain_sum (mm)",
            "1672531200,3",
        ]
    )


def as_table(weather):
    return weather.assign(humidity=weather.humidity / 100).to_csv(index=False, sep=";", decimal=",")


def read(tmp_path, text):
    (tmp_path / "weather.txt").write_text(text, "utf-8")
    return corrofleet.environments(tmp_path / "weather.txt", **SALTY).to_dict()


@pytest.mark.parametrize("write", [as_epw, as_tmy3, as_lcd, as_open_meteo, as_table])
def test_each_format_gives_the_same_year(tmp_path, write):
    data = read(tmp_path, write(year()))
    assert (data["temperature"], data["humidity"], data["wet_hours"]) == pytest.approx(
        (year().temperature.mean(), year().humidity.mean(), 92 * 24)
    )


def test_missing_codes_gaps_and_leap_days_are_reported_and_do_not_tilt_the_means(tmp_path):
    weather = year("2024-01-01", "2024-12-31 23:00")
    weather.loc[4500:4799, "temperature"], weather.loc[10:19, "humidity"] = 99.9, 999
    data = read(tmp_path, as_epw(weather.drop(range(6000, 6200))))
    assert (data["temperature"], data["wet_hours"]) == pytest.approx((year().temperature.mean(), 92 * 24))
    notes = " ".join(data["warnings"])
    assert all(words in notes for words in ("rows 14, 15", "302 more", "510 hour(s)", "29 February"))


def test_part_years(tmp_path):
    assert "only part of a year (Jan, Feb" in read(tmp_path, as_epw(year(end="2023-02-28")))["warnings"][0]
    with pytest.raises(corrofleet.InputError, match="2 of the 12 months"):
        placed({"weather": {"file": str(tmp_path / "weather.txt"), **SALTY}})
    with pytest.raises(corrofleet.InputError, match="too short"):
        read(tmp_path, as_epw(year(end="2023-01-03")))


def test_seasons_follow_the_start_date_and_keep_the_yearly_factor(tmp_path):
    (tmp_path / "year.epw").write_text(as_epw(year()))
    site = {"weather": {"file": str(tmp_path / "year.epw"), **SALTY}}

    def failure(life, start):
        return events(corrofleet.trace(placed(site, lasting(life), start=start)), "failed").day.iloc[0]

    wet, dry = (
        corrofleet.environments(temperature=t, humidity=h, **SALTY).materials.factor[0]
        for t, h in ((28, 90), (15, 50))
    )
    assert failure(10, "2027-01-01") / failure(10, "2027-07-01") == pytest.approx(wet / dry)
    assert failure(365, "2025-08-15") == pytest.approx(365)


@pytest.mark.parametrize(
    ("name", "expected"), [("honolulu.epw", (24.91, 68.06, 1559)), ("phoenix.epw", (23.80, 34.23, 304))]
)
def test_public_years(cli, name, expected):
    data = cli(
        "environment", public(f"weather/{name}"), "--chloride", 100, "--so2", 5, "--out", "out", "--json"
    )
    assert (data["temperature"], data["humidity"], data["wet_hours"]) == pytest.approx(expected, abs=0.005)


def test_the_other_public_weather_files():
    def summary(name):
        return corrofleet.environments(public(f"weather/{name}.csv"), **SALTY).to_dict()

    assert summary("greensboro-tmy3")["temperature"] == pytest.approx(
        pd.read_csv(public("weather/greensboro-tmy3.csv"), skiprows=1)["Dry-bulb (C)"].mean()
    )
    for name, to_celsius in (("atlanta-lcd", lambda f: (f - 32) / 1.8), ("lincoln-lcd", lambda c: c)):
        routine = pd.read_csv(public(f"weather/{name}.csv"), low_memory=False).query("REPORT_TYPE == 'FM-15'")
        assert summary(name)["temperature"] == pytest.approx(
            to_celsius(routine.HourlyDryBulbTemperature.mean()), abs=0.1
        )
    with pytest.raises(corrofleet.InputError, match="24 hour"):
        summary("berlin-open-meteo")


def test_the_standard_against_measured_stations():
    ratios = iso_stations.stations(public("corrosion/steel-atmospheric.csv")).ratio
    assert [len(ratios), *ratios.quantile([0.1, 0.5, 0.9])] == pytest.approx(
        [54, 0.62, 1.38, 3.01], abs=0.005
    )


def test_a_scenarios_environments_say_how_they_were_derived(cli):
    data = cli("environment", "inland-to-reef", "--out", "out", "--json")["environments"]
    assert data["inland"]["metals"]["steel"]["factor"] == 1 < data["coast"]["metals"]["steel"]["factor"]
    assert "against inland" in data["reef"]["method"]


def by_the_standard(temperature, humidity, chloride, so2):
    """The four equations of ISO 9223, for the first year's loss in µm."""
    t, rh, cold, warm = temperature, humidity, min(temperature - 10, 0), max(temperature - 10, 0)
    return {
        "steel": 1.77 * so2**0.52 * np.exp(0.020 * rh + 0.150 * cold - 0.054 * warm)
        + 0.102 * chloride**0.62 * np.exp(0.033 * rh + 0.040 * t),
        "zinc": 0.0129 * so2**0.44 * np.exp(0.046 * rh + 0.038 * cold - 0.071 * warm)
        + 0.0175 * chloride**0.57 * np.exp(0.008 * rh + 0.085 * t),
        "copper": 0.0053 * so2**0.26 * np.exp(0.059 * rh + 0.126 * cold - 0.080 * warm)
        + 0.01025 * chloride**0.27 * np.exp(0.036 * rh + 0.049 * t),
        "aluminium": 0.0042 * so2**0.73 * np.exp(0.025 * rh + 0.009 * cold - 0.043 * warm)
        + 0.0018 * chloride**0.60 * np.exp(0.020 * rh + 0.094 * t),
    }


@pytest.mark.parametrize("temperature", [2, 22])
def test_each_metal_follows_its_equation_in_the_cold_and_in_the_warm(temperature):
    climate = {"temperature": temperature, "humidity": 75, "chloride": 40, "so2": 20}
    metals = corrofleet.environments(**climate).to_dict()["metals"]
    assert {name: row["first_year_loss_um"] for name, row in metals.items()} == pytest.approx(
        by_the_standard(**climate)
    )


def test_aluminiums_categories_are_in_grams():
    """C3 runs from 0.6 to 2 g/m² a year, and a µm of aluminium weighs 2.7 g/m²."""
    site = {"iso": HONOLULU, "relative_to": "mild"}
    assert factor(site, material="aluminium", mild={"iso": "C3"})[0] == pytest.approx(
        (2.7 * by_the_standard(**HONOLULU)["aluminium"] / 1.3) ** (1 / 0.728)
    )


@pytest.mark.parametrize(("keys", "exponent"), [({}, 0.813), ({"exponent": 0.5}, 0.5)])
def test_another_material_may_borrow_a_metal_and_bring_its_own_exponent(keys, exponent):
    """For zinc, C5 runs from 4.2 to 8.4 µm and C3 from 0.7 to 2.1."""
    site = {"iso": "C5", "relative_to": "mild", "metal": "zinc", **keys}
    assert factor(site, material="cadmium", mild={"iso": "C3", "metal": "zinc"})[0] == pytest.approx(
        (6.3 / 1.4) ** (1 / exponent)
    )


def test_airborne_salt_is_interpolated_in_logs():
    """Halfway in logs from 20 m to 200 m."""
    assert factor({"sea_distance": (20 * 200) ** 0.5})[0] == pytest.approx((0.157 * 0.071) ** 0.5 / 0.04)


def test_a_wet_hour_is_over_80_percent_and_over_freezing(tmp_path):
    weather = year()
    for month, air in {1: (-5, 95), 2: (0, 95), 3: (15, 80), 4: (1, 81)}.items():
        weather.loc[weather.time.dt.month == month, ["temperature", "humidity"]] = air
    assert read(tmp_path, as_epw(weather))["wet_hours"] == pytest.approx((30 + 92) * 24)


def test_an_uncertain_factor_is_shared_by_a_places_components_and_not_by_other_places():
    both = {"first": 1, "second": 1}
    scenario = single(
        None,
        components={name: {"model": lasting(100)} for name in both},
        assets={name: {"components": both, "environment": name} for name in ("port", "reef")},
        environments={name: {"factor_cv": 0.4} for name in ("port", "reef")},
    )
    failed = events(corrofleet.trace(scenario), "failed")
    assert list(failed.groupby("day").asset.agg(list).sort_values()) == [["port-1"] * 2, ["reef-1"] * 2]
