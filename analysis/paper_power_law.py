"""Laboratory to field: the exponent comes from a test, and the amplitude from one field reading."""

import pandas as pd

import corrofleet
from common import fleet, show

# Mass loss in g, from the paper's accelerated test and its one field reading.
TEST = pd.DataFrame({"hours": [1, 2, 3, 4, 5], "loss": [0.201, 0.302, 0.332, 0.350, 0.432]})
FIELD = pd.DataFrame({"months": [2], "loss": [0.2]})


def rows():
    direct, logged = (
        corrofleet.fit(TEST, "power-law", destructive=logs).parameters.value for logs in (False, True)
    )
    median = logged.coefficient / (1 + logged.coefficient_cv**2) ** 0.5
    yield "Test curve by least squares", "0.2·t^0.45", f"{direct.coefficient:.4f}·t^{direct.exponent:.4f}", ""
    yield "Test curve as a log-log line", "0.2·t^0.45", f"{median:.4f}·t^{logged.exponent:.4f}", ""
    field = corrofleet.fit(FIELD, "power-law", exponent=0.45, limit=1, predict=[12])
    trace = corrofleet.trace(fleet(field.block, "1 y", {"plan": {"inspect_every": "1 y"}}), engine="compiled")
    yield "Field amplitude, with n = 0.45", "", f"{field.parameters.value.coefficient:.4f}", ""
    yield (
        "Loss after 12 months, g",
        "",
        f"{field.details['predictions'].level[0]:.4f}",
        f"{trace.level.max():.4f}",
    )


if __name__ == "__main__":
    show(rows())
