"""ISO 9223's prediction for steel against one-year exposures at 54 stations.

    python analysis/iso_stations.py steel-atmospheric.csv

The data are not shipped: they are in the GitHub repository ChengChen-ai/Carbon-steel-corrosion-prediction_RF_BP.
The file states no units. Loss is taken to be in mm, and sulfation and sea salt in mg/(100 cm² d).
"""

import sys

import pandas as pd

import corrofleet

CATEGORY_TOPS = {"C1": 1.3, "C2": 25, "C3": 50, "C4": 80, "C5": 200, "CX": float("inf")}


def stations(path):
    data = pd.read_csv(path)
    rows = []
    for _, row in data[data["试验站"].str.match(r"M\d", na=False)].iterrows():
        climate = {"temperature": row["年均温度"], "humidity": row["年均湿度"]}
        answer = corrofleet.environments(
            chloride=100 * row["海盐粒子"], so2=100 * row["硫酸盐化速率"], **climate
        )
        rows.append({"measured": 1000 * row["腐蚀厚度"], **answer.to_dict()["metals"]["steel"]})
    table = pd.DataFrame(rows)
    return table.assign(ratio=table.measured / table.first_year_loss_um)


if __name__ == "__main__":
    table = stations(sys.argv[1])
    low, median, high = table.ratio.quantile([0.1, 0.5, 0.9])
    category = pd.cut(table.measured, [0, *CATEGORY_TOPS.values()], labels=list(CATEGORY_TOPS))
    print(
        f"{len(table)} exposures. Measured over predicted: median {median:.2f}, 10% to 90% {low:.2f} to {high:.2f}."
    )
    print(f"Within the standard's stated range: {table.measured.between(table.low_um, table.high_um).sum()}.")
    print(f"In the predicted category: {(category.astype(str) == table.category).sum()}.")
