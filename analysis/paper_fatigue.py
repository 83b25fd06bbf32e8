"""Pre-corrosion shortens fatigue life by C(T), and leaves its scatter alone."""

import numpy as np

import corrofleet
from common import mean_of, show

MODEL = {
    "type": "fatigue",
    "time_unit": "d",
    "usage": "hours",
    "log_mean": 8.7645,
    "log_sd": 0.2228,
    "beta": -0.0677,
}


def flight_hours(days):
    """Corrode for so many days, then fly in clean air, as the paper's test did."""
    schedule = [
        {"environment": "chamber", "duration": f"{days} d", "usage": {"hours": "0/h"}},
        {"environment": "air", "duration": "10 y", "usage": {"hours": "1/h"}},
    ]
    scenario = {
        "horizon": "5 y",
        "environments": {"chamber": {"factor": 1}, "air": {"factor": 0}},
        "components": {"spar": {"model": MODEL}},
        "assets": {"specimen": {"count": 20_000, "components": {"spar": 1}, "schedule": schedule}},
        "policies": {"test": {}},
    }
    trace = corrofleet.trace(corrofleet.load(scenario), engine="compiled")
    return 24 * (trace.day[trace.event == "failed"] - days)


def rows():
    logs = np.log(flight_hours(9.5))
    yield "Mean log life after 9.5 days, 0.8 mm", "8.0854", f"{8.7645 - 0.0677 * 9.5:.4f}", mean_of(logs, 4)


if __name__ == "__main__":
    show(rows())
