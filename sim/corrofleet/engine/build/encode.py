"""Writing a scenario's models, jobs and rules into the records that the engines read."""

import math

import numpy as np
from scipy.special import ndtri

from corrofleet.engine import state
from corrofleet.engine.state import Record
from corrofleet.models import lives
from corrofleet.models.durations import ExponentialTime, LognormalTime, Time, TriangularTime
from corrofleet.scenario.policy import Rule
from corrofleet.scenario.spec import Component
from corrofleet.scenario.work import DetectionCurve, Inspection


def fill(record: Record, **fields: object) -> None:
    for name, value in fields.items():
        record[name] = value


def encode_model(record: Record, model: lives.LifeModel) -> None:
    """The parameters may be arrays, with one value for each of several records."""
    fill(record, exponent=model.power, has_level=model.has_level)
    match model:
        case lives.Exponential():
            fill(record, kind=state.WEIBULL, amplitude=1 / model.rate, shape=1)
        case lives.Weibull():
            fill(record, kind=state.WEIBULL, amplitude=model.scale, shape=model.shape)
        case lives.Lognormal():
            fill(record, kind=state.WIENER, amplitude=np.exp(-model.log_mean), spread=model.log_sd)
        case lives.Wiener():
            fill(record, kind=state.WIENER, noise=model.sigma, **_varying(model.drift, model.drift_cv))
        case lives.PowerLaw():
            fill(record, kind=state.WIENER, **_varying(model.coefficient, model.coefficient_cv))
        case lives.Gamma():
            fill(record, kind=state.GAMMA, shape=model.shape, **_varying(model.scale, model.scale_cv))
        case lives.Fatigue():
            fill(record, kind=state.FATIGUE, amplitude=np.exp(-model.log_mean), spread=model.log_sd)
            fill(record, beta=model.beta)


def _varying(mean: float, cv: float) -> dict[str, float]:
    spread = lives.log_spread(cv)
    return {"amplitude": mean * np.exp(-spread * spread / 2), "spread": spread}


def encode_time(record: Record, time: Time, unit: float = 1.0) -> None:
    match time:
        case ExponentialTime():
            fill(record, law=state.EXPONENTIAL_TIME, a=time.mean / unit)
        case LognormalTime():
            fill(record, law=state.LOGNORMAL_TIME, a=time.median / unit, b=time.spread)
        case TriangularTime():
            fill(record, law=state.TRIANGULAR_TIME, a=time.min / unit, b=time.mode / unit, c=time.max / unit)
        case _:
            fill(record, law=state.FIXED_TIME, a=time / unit)


def encode_inspection(installation: Record, inspection: Inspection) -> None:
    fill(
        installation,
        imperfect=not inspection.perfect,
        error=inspection.error,
        false_call=inspection.false_call,
    )
    if isinstance(curve := inspection.detection, DetectionCurve):
        fill(
            installation,
            log_a50=math.log(curve.a50),
            detection_spread=math.log(curve.a90 / curve.a50) / ndtri(0.9),
        )
    else:
        installation["detection"] = curve


def encode_rule(installation: Record, rule: Rule) -> None:
    fill(
        installation,
        # A part that reads past its limit comes out under any policy.
        replace_at=min(rule.number("replace_at"), 1),
        repair_at=rule.number("repair_at"),
        opportunity_at=rule.number("opportunistic_at"),
        replace_after=rule.number("replace_after"),
        opportunity_after=rule.number("opportunistic_after"),
        wash_every=rule.number("wash_every"),
    )


def alert_share(component: Component, rule: Rule) -> float:
    """The lowest share of the limit at which an exact reading leads to anything."""
    lowest = min(map(rule.number, ("replace_at", "repair_at", "opportunistic_at")))
    if not component.inspection.perfect or rule.risk or (component.model.type == "gamma" and lowest < 1):
        return -math.inf
    return lowest if lowest < 1 else math.inf
