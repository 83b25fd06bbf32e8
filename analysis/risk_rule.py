"""Failures per interval under the risk rule, as a multiple of its risk: python analysis/risk_rule.py [RISK]."""

import sys

import corrofleet
from common import fleet

FAILURES = 1000  # to expect in each case, which gives a standard error of about 3%
MODELS = {
    "Wiener": {"type": "wiener", "drift": 0.1, "sigma": 0.08, "limit": 1},
    "Wiener, varying": {"type": "wiener", "drift": 0.2, "sigma": 0.05, "limit": 1, "drift_cv": 0.4, "exponent": 0.7},
    "Gamma": {"type": "gamma", "shape": 1, "scale": 0.1, "limit": 1},
    "Gamma, varying": {"type": "gamma", "shape": 2, "scale": 0.025, "limit": 1, "scale_cv": 0.4, "exponent": 1.3},
    "Power law": {"type": "power-law", "coefficient": 0.3, "exponent": 0.5, "limit": 1, "coefficient_cv": 0.25},
    "Fatigue": {"type": "fatigue", "usage": "flights", "log_mean": 7.5, "log_sd": 0.35, "beta": -0.1},
}  # fmt: skip
ERROR, CURVE = {"error": 0.08}, {"detection": {"a50": 0.4, "a90": 0.7}}
COATING = {"coating": {"life": {"distribution": "lognormal", "mean": "6 y", "sd": "3 y"}}}
FLAWS = {
    "None": {},
    "Error": {"inspection": ERROR},
    "Half missed": {"inspection": {"detection": 0.5}},
    "Curve and error": {"inspection": CURVE | ERROR},
    "Coating": COATING,
    "Long coating, error": {
        "coating": {"life": {"distribution": "exponential", "mean": "20 y"}},
        "inspection": ERROR,
    },
    "All, with recoats": COATING
    | {
        "inspection": CURVE | ERROR,
        "repair": {"removes": 0.6, "allowance": 1.2, "recoats": True},
        "washing": {"factor": 0.5, "lasts": "1 y"},
    },
}


def multiple(model, flaws, risk, replace_at):
    rule = {"inspect_every": {"risk": risk, "shortest": "1 h"}, "replace_at": replace_at}
    rule |= {"repair_at": 0.5, "wash_every": "3 y"} if "repair" in flaws else {}
    part = {"model": model | {"time_unit": "y"}} | flaws
    scenario = fleet(part, "1000 y", {"plan": rule}, count=2, usage={"flights": "100/y"})
    pilot = corrofleet.run(scenario, 2, workers=1).samples.inspections_per_year.mean() * 1000
    samples = corrofleet.run(scenario, 2 + round(FAILURES / risk / pilot), workers=1).samples
    return samples.failures_per_year.mean() / samples.inspections_per_year.mean() / risk


def cell(model, flaws, risk):
    return " / ".join(f"{multiple(model, flaws, risk, share):.2f}" for share in (0.8, "never"))


if __name__ == "__main__":
    risk = float(sys.argv[1]) if len(sys.argv) > 1 else 0.02
    print("| Flaws |", " | ".join(MODELS), "|\n|" + "---|" * (len(MODELS) + 1))
    for name, flaws in FLAWS.items():
        print(
            f"| {name} |", " | ".join(cell(model, flaws, risk) for model in MODELS.values()), "|", flush=True
        )
