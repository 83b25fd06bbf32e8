"""Pre-corrosion shortens fatigue life by C(T), and leaves its scatter alone."""

import numpy as np
import pandas as pd

import corrofleet
from common import mean_of, show

MODEL = {
    "type": "fatigue",
    "time_unit": "d",
    "usage": "hours",
    "log_mean": 8.7645,
    "log_sd": 0.2242,
    "beta": -0.0677,
}
# Table 1 of Jin, Wang and Tan: flight hours to a crack of so many mm, after so many days in the chamber.
LIVES = {
    (0.4, 0): [4967.1, 6662.1, 4788.4, 5913.8],
    (0.4, 3): [5471.3, 4352.4, 3244.3, 5142.8],
    (0.4, 6): [2678.4, 4890.0, 3966.0, 2722.8],
    (0.4, 9.5): [1978.5, 2711.9, 2008.8, 3655.7, 3054.3],
    (0.6, 0): [5442.9, 7244.4, 5008.0, 6438.8],
    (0.6, 3): [5967.0, 4909.8, 3682.8, 5629.0],
    (0.6, 6): [3111.2, 5340.3, 4410.3, 3128.6],
    (0.6, 9.5): [2264.6, 3045.9, 2529.9, 4071.2, 3413.4],
    (0.8, 0): [5853.6, 7680.5, 5396.4, 6927.7],
    (0.8, 3): [6789.7, 5336.8, 4017.6, 6026.4],
    (0.8, 6): [3470.0, 5619.6, 4751.2, 3487.7],
    (0.8, 9.5): [2517.3, 3348.0, 2664.6, 4328.9, 3711.1],
    (1.0, 0): [6213.2, 8072.8, 5720.1, 7291.5],
    (1.0, 3): [7500.0, 5708.4, 4549.7, 6377.4],
    (1.0, 6): [3785.7, 5987.9, 5050.2, 3798.8],
    (1.0, 9.5): [2744.2, 3592.7, 2680.5, 4573.3, 3980.1],
}
TABLE = pd.DataFrame(
    [(*key, life) for key, own in LIVES.items() for life in own], columns=["crack", "days", "life"]
)
PUBLISHED = {
    0.4: ("-0.0752", "0.06656"),
    0.6: ("-0.0693", "0.06156"),
    0.8: ("-0.0677", "0.05811"),
    1.0: ("-0.0659", "0.05351"),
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
    fit = corrofleet.fit(TABLE, "fatigue")
    forms = fit.details["forms"].set_index(["form", "group"])
    yield "C after 9.5 days, 0.4 mm", "0.4824", f"{fit.details['groups'].C[3]:.4f}", ""
    for crack, (beta, alpha) in PUBLISHED.items():
        yield f"β of exp(βT), {crack} mm", beta, f"{forms.beta['exp(βT)', crack]:.4f}", ""
        yield f"α of 1 − αT^β, {crack} mm", alpha, f"{forms.alpha['1 − αT^β', crack]:.5f}", ""
    yield "Mean β", "-0.069525", f"{fit.parameters.value.beta:.6f}", ""
    yield (
        "Tests of equal variances and slopes that fail at 5%",
        "0",
        f"{(fit.details['tests'].p < 0.05).sum()}",
        "",
    )
    logs = np.log(flight_hours(9.5))
    yield "Mean log life after 9.5 days, 0.8 mm", "8.0854", f"{8.7645 - 0.0677 * 9.5:.4f}", mean_of(logs, 4)
    yield "Log standard deviation", "0.2228", f"{fit.parameters.value.log_sd:.4f}", f"{logs.std():.4f}"


if __name__ == "__main__":
    show(rows())
