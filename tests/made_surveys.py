"""Made-up thickness surveys, and scenarios that read them."""

import math

import numpy as np
import pandas as pd

from support import single

YEARS = [2014, 2017, 2020, 2023, 2026]


WALLS = {"LH wing": (12.7, 9.5), "RH wing": (8.0, 6.0)}


def survey(rng, tails=4, factors=(1.0,)):
    """Walls that thin by 0.1 mm a year, times their base's factor."""
    rows = []
    for tail in range(tails):
        base = tail % len(factors)
        for zone, (nominal, least) in WALLS.items():
            lost = np.cumsum([0, *rng.normal(0.3 * factors[base], 0.05 * math.sqrt(3 * factors[base]), 4)])
            rows += [
                (f"T-{tail}", f"B{base}", zone, year, nominal, least, nominal - loss)
                for year, loss in zip(YEARS, lost, strict=True)
            ]
    return pd.DataFrame(
        rows, columns=["Tail", "Base", "Zone", "Year", "Nominal (mm)", "Tmin (mm)", "Thickness (mm)"]
    )


def numbers(model):
    return {key: value for key, value in model.items() if isinstance(value, float)}


def wide(table):
    fixed = [column for column in table if column not in ("Year", "Thickness (mm)")]
    return table.pivot(index=fixed, columns="Year", values="Thickness (mm)").reset_index()


def fleet(tmp_path, table, block, environments=None, policy=None, **records):
    table.to_csv(path := tmp_path / "survey.csv", index=False)
    part = {key: value for key, value in block.items() if key not in ("model", "uncertainty")}
    places = environments or {"B0": {}}
    asset = {"components": {"part": list(WALLS)}, "environment": next(iter(places))}
    return single(
        block["model"],
        policy,
        part=part,
        asset=asset,
        environments=places,
        start="2026-01-01",
        register=path,
        records={"file": str(path), **records},
    )
