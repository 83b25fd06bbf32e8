"""Carrier aircraft: the published intervals are too short by √2, and simulation sides with the exact ones."""

import numpy as np

import corrofleet
from common import fleet, show, with_margin

PART = {
    "model": {"type": "exponential", "time_unit": "h", "rate": 0.0004},
    "inspection": {"cost": 1000},
    "corrective": {"cost": 20000},
}
GRID = np.geomspace(6, 24, 9)


def rows():
    for factor, published in ((1, "11.2"), (2, "7.9")):
        policies = {
            "exact": "cost-optimal",
            "shortcut": "cost-optimal-first-order",
            "target": {"availability": 0.99},
        }
        policies |= {f"{hours:.2f}": f"{hours} h" for hours in GRID}
        policies = {name: {"inspect_every": rule} for name, rule in policies.items()}
        scenario = fleet(PART, "10 y", policies, {"factor": factor}, downtime_cost="20000/h")
        exact, summary = (
            corrofleet.interval(scenario, availability=0.99).to_dict(),
            corrofleet.run(scenario, 1500).summary,
        )
        # Cost is close to a + b/T + cT, so the simulated optimum is √(b/c).
        costs = [summary.loc[(f"{hours:.2f}", "cost_per_year"), "mean"] for hours in GRID]
        _, b, c = np.linalg.lstsq(np.column_stack([GRID**0, 1 / GRID, GRID]), costs)[0]
        yield (
            f"Best interval at K = {factor}, h",
            published,
            f"{exact['cost_optimal']['interval_hours']:.2f}",
            f"{np.sqrt(b / c):.2f}",
        )
        for name, rule in (("shortcut", "first_order"), ("exact", "cost_optimal")):
            quantity = f"Cost an hour at {exact[rule]['interval_hours']:.2f} h, K = {factor}"
            yield (
                quantity,
                "",
                f"{exact[rule]['cost_per_hour']:.3f}",
                with_margin(summary.loc[name, "cost_per_year"], 1 / 8766),
            )
        quantity = f"Availability at {exact['availability_target']['interval_hours']:.3f} h, K = {factor}, %"
        yield quantity, "", "99", with_margin(summary.loc["target", "availability"], 100, 3)


if __name__ == "__main__":
    show(rows())
