"""The models and features that calibration.py tries together."""

from dataclasses import replace
from typing import Any

from true_histories import World

RUN_YEARS = (1, 2, 3, 5, 10)

# Without any feature, each model lasts for about ten years.
MODELS: dict[str, dict[str, Any]] = {
    "wiener": {"type": "wiener", "drift": 0.1, "sigma": 0.08},
    "wiener-0.6": {"type": "wiener", "drift": 0.25, "sigma": 0.1, "exponent": 0.6},
    "wiener-cv": {"type": "wiener", "drift": 0.1, "sigma": 0.05, "drift_cv": 0.35},
    "gamma": {"type": "gamma", "shape": 2.5, "scale": 0.04},
    "gamma-cv": {"type": "gamma", "shape": 4.0, "scale": 0.025, "scale_cv": 0.35},
    "gamma-small": {"type": "gamma", "shape": 0.3, "scale": 0.35},
    "power-0.45": {"type": "power-law", "coefficient": 0.36, "exponent": 0.45, "coefficient_cv": 0.2},
    "power-1": {"type": "power-law", "coefficient": 0.1, "exponent": 1, "coefficient_cv": 0.35},
    "power-1.6": {"type": "power-law", "coefficient": 0.027, "exponent": 1.6, "coefficient_cv": 0.5},
    "fatigue": {"type": "fatigue", "usage": "flight_hours", "log_mean": 8.4, "log_sd": 0.4, "beta": -0.075},
}
CLOCKED = {"type": "wiener", "clock": "flight_hours", "drift": 3e-4, "sigma": 3e-3, "drift_cv": 0.3}
FAMILIES = ("wiener-cv", "gamma-cv", "power-0.45", "fatigue")

FEATURES: dict[str, dict[str, Any]] = {
    "plain": {},
    "error": {"error": 0.05},
    "coating": {"coating": True},
    "washing": {"washing": True},
    "repairs": {"repairs": True},
    "replacements": {"replacements": True},
    "all": {"error": 0.05, "coating": True, "washing": True, "repairs": True, "replacements": True},
    "recoats": {"coating": True, "repairs": True, "recoats": True},
    "unread": {"read_every": None},
    "evident": {"evident": True, "replacements": True, "read_every": 910},
    "schedule": {"schedule": True},
    "usage": {"usage_cv": 0.4},
    "moved": {"moved": True},
    "factor": {"factor_cv": 0.4, "ages": (0.1, 8.0)},
    "fitted": {"ages": (3.0, 7.0)},
}
FOR_EVERY_MODEL = (
    "plain",
    "error",
    "coating",
    "coating+error",
    "washing",
    "repairs",
    "repairs+error",
    "replacements",
    "all",
)
FOR_EVERY_FAMILY = (
    "recoats",
    "recoats+error",
    "unread",
    "unread+coating+washing",
    "evident+error",
    "schedule+error",
    "moved+error",
    "all+recoats+schedule+usage+moved",
    "factor+error",
)
OTHERS = (
    "wiener/moved",
    "wiener/factor",
    "fatigue/usage",
    "fatigue/usage+unread",
    "fatigue/usage+error",
    "wiener-clock/usage+unread",
    "wiener-clock/usage+schedule+error",
    "wiener/fitted",
    "wiener-cv/fitted",
    "wiener-cv/fitted+error",
    "gamma/fitted",
    "gamma-cv/fitted",
    "power-0.45/fitted+error",
)
CELLS = (
    *(f"{model}/{features}" for model in MODELS for features in FOR_EVERY_MODEL),
    *(f"{model}/{features}" for model in FAMILIES for features in FOR_EVERY_FAMILY),
    *OTHERS,
)


def features_of(cell: str) -> list[str]:
    return cell.split("/")[1].split("+")


def has_many_fleets(cell: str) -> bool:
    """Whether a fleet's parts share an unknown, so that one fleet is only one trial."""
    return bool({"factor", "fitted"} & set(features_of(cell)))


def is_run(cell: str) -> bool:
    chosen = {"plain", "error", "all", "recoats", "unread", "evident", "moved", "usage"}
    features = features_of(cell)
    return features[0] in chosen and not has_many_fleets(cell)


def world_of(cell: str) -> World:
    name = cell.split("/")[0]
    world = World(CLOCKED if name == "wiener-clock" else MODELS[name])
    for feature in features_of(cell):
        world = replace(world, **FEATURES[feature])
    return world
