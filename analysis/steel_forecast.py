"""How well do four years of outdoor steel corrosion predict years 8 and 16?

    python analysis/steel_forecast.py steel-atmospheric.csv

The data are not shipped: they are in the GitHub repository ChengChen-ai/Carbon-steel-corrosion-prediction_RF_BP.
The file states no units; its periods are taken as months, and its losses as mm. Only years 1, 2 and 4 are shown
to corrofleet. The series are fitted together and then forecast, and for comparison each is also fitted alone.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import corrofleet

MONTHS = [12, 24, 48, 96, 192]
KNOWN, HIDDEN = MONTHS[:3], MONTHS[3:]
MONTH = 365.25 / 12
EXPOSED = pd.Timestamp("2000-01-01")  # any date will do
LIMIT = 2.0  # mm. A forecast needs a limit, and this one is far above the losses
POOLED: dict[str, dict[str, Any]] = {
    "pooled, `auto`": {"model": "auto", "start_level": 0},
    "pooled, `power-law`": {"model": "power-law", "start_level": 0},
    "pooled, `auto`, start not given": {"model": "auto"},
}
ALONE: dict[str, dict[str, Any]] = {"alone, least squares": {}, "alone, log-log": {"destructive": True}}


def read(path: str) -> pd.DataFrame:
    data = pd.read_csv(path).head(151).rename(columns={"测试周期": "months", "腐蚀厚度": "loss"})
    groups = data.groupby(["试验站", "牌号/工艺编号"], sort=False)
    whole = [rows[["months", "loss"]] for _, rows in groups if list(rows.months) == MONTHS]
    return pd.concat(rows.assign(item=f"S{number}") for number, rows in enumerate(whole, 1))


def alone(early: pd.DataFrame, options: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for item, own in early.groupby("item"):
        fit = corrofleet.fit(own[["months", "loss"]], "power-law", predict=HIDDEN, **options)
        for one in fit.details["predictions"].itertuples():
            rows.append((item, int(one.time), one.item_low, one.level, one.item_high))
    return pd.DataFrame(rows, columns=["item", "months", "low", "median", "high"])


def forecast(early: pd.DataFrame, component: dict[str, Any]) -> corrofleet.Forecast:
    """Each series is an asset with one part, and the forecast is made on the day of its third reading."""
    dates = EXPOSED + pd.to_timedelta((early.months * MONTH).round(), unit="D")
    survey = pd.DataFrame({"asset": early["item"], "date": dates, "level": early.loss})
    with tempfile.TemporaryDirectory() as folder:
        register, records = Path(folder, "register.csv"), Path(folder, "records.csv")
        survey[["asset"]].drop_duplicates().assign(in_service=EXPOSED).to_csv(register, index=False)
        survey.to_csv(records, index=False)
        scenario = {
            "horizon": "12 y",
            "register": str(register),
            "records": str(records),
            "environments": {"outdoors": {"factor": 1}},
            "components": {"steel": component},
            "assets": {"rack": {"components": {"steel": 1}, "environment": "outdoors"}},
            "policies": {"watch": {"inspect_every": "4 y"}},
        }
        return corrofleet.forecast(scenario, charts=[f"{item}/steel/1" for item in survey.asset.unique()])


def reading_at(fan: pd.DataFrame, months: int, error: float) -> tuple[float, float, float]:
    """The fan is of the true level, so the range of a reading is wider by any error that was fitted."""
    ages = fan.day / MONTH + KNOWN[-1]
    if ages.max() < months:
        raise SystemExit(f"The fan of {fan.part.iloc[0]} ends before month {months}.")
    low, median, high = (
        np.interp(np.log(months), np.log(ages), fan[name]) for name in ("low", "median", "high")
    )
    return (
        median - np.hypot(median - low, 1.96 * error),
        median,
        median + np.hypot(high - median, 1.96 * error),
    )


def pooled(early: pd.DataFrame, options: dict[str, Any]) -> pd.DataFrame:
    block = corrofleet.fit(early, limit=LIMIT, **options).block
    print(options, "gives", block["model"], file=sys.stderr)
    error = block.get("inspection", {}).get("error", 0.0)
    rows = [
        (part.split("/")[0], months, *reading_at(fan, months, error))
        for part, fan in forecast(early, block).fans.groupby("part")
        for months in HIDDEN
    ]
    table = pd.DataFrame(rows, columns=["item", "months", "low", "median", "high"])
    table[["low", "median", "high"]] += block.get("start_level", 0.0)
    return table


def predictions(data: pd.DataFrame) -> pd.DataFrame:
    early = data[data.months.isin(KNOWN)]
    tables = [pooled(early, options).assign(method=name) for name, options in POOLED.items()]
    tables += [alone(early, options).assign(method=name) for name, options in ALONE.items()]
    return pd.concat(tables).merge(data, on=["item", "months"], how="left")


def summary(table: pd.DataFrame) -> None:
    table = table.assign(
        error=100 * (table["median"] / table.loss - 1),
        covered=table.loss.between(table.low, table.high),
        above=table.loss > table.high,
        width=(table.high - table.low) / table["median"],
    )
    print(
        "| Fit | Year | Median error | Median size of error | Worst | In the 95% range | Above it | "
        "Median width ÷ prediction |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for (method, months), own in table.groupby(["method", "months"], sort=False):
        print(
            f"| {method} | {months / 12:g} | {own.error.median():+.0f}% | {own.error.abs().median():.0f}% | "
            f"{own.error[own.error.abs().idxmax()]:+.0f}% | {own.covered.sum()} of {len(own)} | "
            f"{own.above.sum()} | {own.width.median():.2f} |"
        )


if __name__ == "__main__":
    summary(predictions(read(sys.argv[1])))
