"""Records, registers and weather files that were once misread, or refused with no way round."""

import numpy as np
import pandas as pd
import pytest

import corrofleet
from support import FAULTS

FOLDER = FAULTS / "records"


@pytest.fixture
def forecast(cli):
    def run(file, *options, unit="mm", code=0):
        units = ["--set", f"components.skin.unit={unit}"] if unit else []
        return cli(
            "forecast",
            FOLDER / "base.yaml",
            "--records",
            FOLDER / file,
            *units,
            *options,
            "--json",
            code=code,
        )

    return run


def first(data):
    part = data["parts"][0]
    return part["action"], round(part["median_days"])


@pytest.mark.parametrize("file", ["mm.csv", "own.csv", "loc.csv", "wide.csv", "none.csv", "total.csv"])
def test_the_same_reading_however_it_is_kept(forecast, file):
    assert first(forecast(file)) == ("replace", 117)


@pytest.mark.parametrize("file", ["inch.csv", "inch-cell.csv", "unitcol.csv"])
def test_inches_are_converted_or_get_a_note(forecast, file):
    assert first(forecast(file)) == ("replace", 124)
    assert "has no `unit`" in " ".join(forecast(file, unit=None)["warnings"])


def test_microns(forecast):
    assert forecast("um.csv")["parts"][0]["level"] == pytest.approx(0.4)
    assert "past its limit" in " ".join(forecast("um.csv", unit=None)["warnings"])


@pytest.mark.parametrize("file", ["thick.csv", "thick-reading.csv"])
def test_a_thickness_needs_a_nominal(forecast, file):
    assert first(forecast(file, "--set", "components.skin.nominal=2")) == ("replace", 117)
    assert "`nominal" in forecast(file, code=2)


def test_two_zones_are_two_positions(forecast):
    assert "components: {skin: [wing root, tail]}" in forecast("own2.csv", code=2)
    parts = forecast("own2.csv", "--set", "assets.patrol.components.skin=[Tail, Wing root]")["parts"]
    assert [(part["position"], part["level"]) for part in parts] == [("Wing root", 1.4), ("Tail", 0.2)]


def test_a_replacement_under_another_heading_starts_a_new_life(forecast):
    part = forecast("actiontaken.csv")["parts"][0]
    assert part["level"] is None and part["median_days"] > 3000


def test_the_user_says_what_a_word_means(forecast):
    assert "--word NCF=MEANING" in forecast("ncf.csv", code=2)
    assert (
        first(forecast("ncf.csv", "--word", "NCF=0"))
        == first(forecast("ncf.csv", "--word", "ncf=undamaged"))
        == ("replace", 117)
    )


def test_every_column_is_accounted_for(forecast):
    columns = [column for column in forecast("own.csv")["columns"] if column["table"] == "records"]
    assert [(column["heading"], column["role"], column["unit"]) for column in columns] == [
        ("Tail No.", "asset", None),
        ("BuNo", None, None),
        ("Zone", "position", None),
        ("Insp Date", "date", None),
        ("Depth (mm)", "level", "mm"),
    ]


def test_error_cells_are_refused_by_row(cli):
    changes = ["--set", "records=null", "--set"]
    assert "row 5, column Base: an error cell (#REF!)" in cli(
        "check", "todays-fleet", *changes, f"register={FOLDER / 'reg-error.xlsx'}", code=2
    )
    assert cli("check", "todays-fleet", *changes, f"register={FOLDER / 'reg-ok.xlsx'}", "--json")["ok"]
    dates = f"register={{file: {FOLDER / 'reg-error.xlsx'}, ignore: [Base]}}"
    assert "row 2, column Date in service: an error cell (#N/A)" in cli(
        "check", "todays-fleet", *changes, dates, code=2
    )
    assert "row 35, column Event: an error cell" in cli(
        "forecast", "todays-fleet", "--records", FOLDER / "event-error.xlsx", code=2
    )


HOURS = pd.date_range("2023-01-01", "2023-12-31 23:00", freq="h")
SWING = np.sin(np.arange(len(HOURS)) * 2 * np.pi / 24)
HEAT, WET = (12 + 4 * SWING).round(1), (76 - 16 * SWING).round()
SITE = "latitude,longitude,elevation\n52.5,13.4,38.0\n\n"
METEO = "time,temperature_2m (°C),relative_humidity_2m (%)"
SECONDS = (HOURS - pd.Timestamp("1970")) // pd.Timedelta(seconds=1)


def rows(*columns, gap=","):
    return "\n" + "".join(gap.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


ISO = HOURS.strftime("%Y-%m-%dT%H:%M")
MONTHS = "Elevation (m): 250\nmonth,year" + rows(range(1, 13), [2023] * 12)
WEATHER = {
    "tenths": "date,temperature (0.1 C),humidity" + rows(ISO, (10 * HEAT).round(), WET),
    "ordinal sign for degrees": "date,temperature (ºF),humidity" + rows(ISO, HEAT * 1.8 + 32, WET),
    "unit as a word": "date,Temp deg F,RH %" + rows(ISO, HEAT * 1.8 + 32, WET),
    "daily block after": SITE
    + METEO
    + rows(ISO, HEAT, WET)
    + "\ntime,a_max (°C),a_min (°C),rain (mm)\n2023-01-01,3,1,0\n",
    "current block before": f"{SITE}{METEO},wind (km/h)\n2023-03-01T12:00,30,55,3\n\n{METEO}"
    + rows(ISO, HEAT, WET),
    "named model": SITE + METEO.replace("2m", "2m_era5") + rows(ISO, HEAT, WET),
    "before 1970": SITE + METEO + rows(SECONDS - SECONDS[0] - 284_083_200, HEAT, WET),
    "date and hour run together": "date;temperature (C);humidity"
    + rows(HOURS.strftime("%Y%m%d%H"), HEAT, WET, gap=";"),
    "day of year": "year,doy,hour,temperature (C),humidity"
    + rows(HOURS.year, HOURS.day_of_year, HOURS.hour, HEAT, WET),
    "pvgis": MONTHS
    + "time(UTC),T2m,RH,Gb(n)"
    + rows(HOURS.strftime("%Y%m%d:%H%M"), HEAT, WET, 0 * WET)
    + "\nT2m: 2-m air temperature (degree Celsius)\nRH: relative humidity (%)\n",
}


def climate(tmp_path, text, **options):
    (tmp_path / "weather.csv").write_text(text, "utf-8")
    data = corrofleet.environments(tmp_path / "weather.csv", chloride=50, so2=5, **options).to_dict()
    return data["temperature"], data["humidity"], data["hours_read"]


@pytest.mark.parametrize("form", WEATHER)
def test_weather_as_it_is_exported(tmp_path, form):
    assert climate(tmp_path, WEATHER[form]) == pytest.approx((12, 76, 8760))


@pytest.mark.parametrize("heading", ["site", "Ort"])
def test_two_sites_are_not_averaged(tmp_path, heading):
    text = (
        f"{heading},date,temperature (C),humidity"
        + rows(["A"] * 8760, ISO, HEAT, WET)
        + rows(["B"] * 8760, ISO, HEAT + 9, WET)
    )
    with pytest.raises(corrofleet.InputError, match=f"--where {heading}=A"):
        climate(tmp_path, text)
    assert climate(tmp_path, text, where={heading: "A"}) == pytest.approx((12, 76, 8760))


def test_tenths_with_no_unit_are_not_taken_for_kelvin(tmp_path):
    text = "date,temperature,humidity" + rows(ISO, (10 * HEAT + 150).round(), WET)
    with pytest.raises(corrofleet.InputError, match="cannot tell the unit"):
        climate(tmp_path, text)
    assert climate(tmp_path, text, temperature_unit="0.1C")[0] == pytest.approx(27)


def test_two_places_with_no_column_to_tell_them_apart_are_refused(tmp_path):
    with pytest.raises(corrofleet.InputError, match="row 8763: has the same time"):
        climate(tmp_path, "date,temperature (C),humidity" + rows(ISO, HEAT, WET) + rows(ISO, HEAT + 9, WET))


def test_a_column_may_give_the_unit_of_each_temperature(tmp_path):
    units = np.where(HOURS.month < 7, "C", "F")
    text = "Datum,Uhrzeit,temperature,Unit,humidity" + rows(
        HOURS.date, HOURS.strftime("%H:%M"), np.where(units == "C", HEAT, HEAT * 1.8 + 32), units, WET
    )
    assert climate(tmp_path, text) == pytest.approx((12, 76, 8760))
