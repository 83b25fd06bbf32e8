"""How well do four years of outdoor steel corrosion predict years 8 and 16?

    python analysis/steel_forecast.py steel-atmospheric.csv

The data are not shipped: they are in the GitHub repository ChengChen-ai/Carbon-steel-corrosion-prediction_RF_BP.
The file states no units; its periods are taken as months. Each series is fitted alone, to years 1, 2 and 4.
"""

import sys

import pandas as pd

import corrofleet

MONTHS = [12, 24, 48, 96, 192]
METHODS = {"least squares": {}, "log-log (`--destructive`)": {"destructive": True}}


def series(path):
    data = pd.read_csv(path).head(151).rename(columns={"测试周期": "months", "腐蚀厚度": "loss"})
    groups = data.groupby(["试验站", "牌号/工艺编号"], sort=False)
    return [rows[["months", "loss"]] for _, rows in groups if list(rows.months) == MONTHS]


def predictions(path):
    rows = []
    for method, options in METHODS.items():
        for one in series(path):
            fit = corrofleet.fit(one.head(3), "power-law", predict=MONTHS[3:], **options)
            rows.append(fit.details["predictions"].assign(method=method, measured=one.loss.to_numpy()[3:]))
    return pd.concat(rows, ignore_index=True)


def summary(table):
    table = table.assign(
        error=100 * (table.level / table.measured - 1),
        covered=table.measured.between(table.item_low, table.item_high),
        width=(table.item_high - table.item_low) / table.level,
    )
    print(
        "| Method | Year | Median error | Median size of error | Worst | In the 95% interval | Its median width |"
    )
    print("|---|---|---|---|---|---|---|")
    for (method, months), own in table.groupby(["method", "time"], sort=False):
        print(
            f"| {method} | {months / 12:g} | {own.error.median():+.0f}% | {own.error.abs().median():.0f}% | "
            f"{own.error[own.error.abs().idxmax()]:+.0f}% | {own.covered.sum()} of {len(own)} | "
            f"{own.width.median():.1f} × the prediction |"
        )


if __name__ == "__main__":
    summary(predictions(sys.argv[1]))
